/**
 * Whether a wrong answer is the engine's own. It is, only if hand-written SQL shows a known fault on that very server,
 * the statement has that fault's form, and the remedy that cures the hand-written SQL cures the statement too.
 */

import { isDeepStrictEqual } from 'node:util';
import { createTestDatabase, type Engine } from '../../support/engines.js';
import { ENGINE_FAULTS, type EngineFault, SAMPLE_TABLES } from './engine-faults.js';
import type { Installation, Variant } from './installation.js';
import type { Fault } from './outcome.js';

/** The rows that the bare driver gets for the fault's SQL, sorted, or the error's message. */
export async function answerOf(engine: Engine, { sql }: EngineFault, { off, rewrite }: Variant = {}): Promise<unknown> {
  const database = await createTestDatabase(engine, SAMPLE_TABLES);
  try {
    if (off) await database.exec(`set optimizer_switch = '${off.map((name) => `${name}=off`)}'`);
    const rows = await database.rows(rewrite?.(sql) ?? sql);
    return rows.map((row) => Object.values(row).map(String).join(' ')).sort();
  } catch (error) {
    return String(error);
  } finally {
    await database.drop();
  }
}

const reproduced = new Map<string, Promise<boolean>>();

function reproduces(engine: Engine, known: EngineFault): Promise<boolean> {
  const key = `${engine.name} ${known.name}`;
  const answer =
    reproduced.get(key) ?? answerOf(engine, known).then((rows) => !isDeepStrictEqual(rows, known.right.toSorted()));
  reproduced.set(key, answer);
  return answer;
}

const SHARED_REWRITES = ['derived_merge', 'semijoin', 'index_condition_pushdown'];
const MYSQL8_REWRITES = [
  ...SHARED_REWRITES,
  'materialization',
  'derived_condition_pushdown',
  'hash_set_operations',
  'use_index_extensions',
];
const REWRITES: { readonly [Name in Engine['name']]?: readonly string[] } = {
  mysql: [...SHARED_REWRITES, 'materialization', 'use_index_extensions'],
  mysql8: MYSQL8_REWRITES,
  mysql9: MYSQL8_REWRITES,
  mariadb: [
    ...SHARED_REWRITES,
    'exists_to_in',
    'subquery_cache',
    'table_elimination',
    'split_materialized',
    'derived_with_keys',
    'condition_pushdown_for_derived',
    'condition_pushdown_for_subquery',
    'condition_pushdown_from_having',
  ],
};

/** The engine's fault, if it is one. Otherwise, a hint for whoever writes its reproduction. */
export async function explanationOf(
  fault: Fault,
  installation: Installation,
  all: readonly Installation[],
  isRightOn: (installation: Installation) => Promise<boolean>,
): Promise<Partial<Fault>> {
  const { engine, variant } = installation;
  if (!variant || fault.kind === 'crash' || fault.kind === 'cache' || /^ConnectionError/.test(fault.detail)) return {};
  const cures = (how: Variant) => variant(how, (db) => isRightOn({ ...installation, db }));
  for (const known of ENGINE_FAULTS) {
    if (!known.engines.includes(engine.name) || !known.form.test(fault.sql ?? '')) continue;
    const { remedy } = known;
    const siblings = all.filter((each) => each.variant && each !== installation).map((on) => ({ on }));
    for (const how of remedy === 'another server' ? siblings : [remedy])
      if ((await reproduces(engine, known)) && (await cures(how))) return { engineFault: known.name };
  }
  const rewrites = REWRITES[engine.name] ?? [];
  if (!(await cures({ off: rewrites }))) return {};
  const culprits = [];
  for (const name of rewrites) if (await cures({ off: [name] })) culprits.push(name);
  return { detail: `${fault.detail} (It is right with the optimizer's ${culprits.join(' or ') || 'rewrites'} off.)` };
}
