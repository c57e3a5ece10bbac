/** Runs a write in a transaction that is rolled back, and holds the tables' contents against its matching selects. */

import { type Database, type DynamicSchema, sql } from 'sqlgen';
import type { Generated } from '../grammar/queries.js';
import type { Effect } from '../grammar/writes.js';
import { agree } from './agreement.js';
import type { Runnable } from './endings.js';
import { evaluate, Finding, type Outcome, PATIENCE, shown } from './outcome.js';

type Row = Record<string, unknown>;
type Db = Database<DynamicSchema>;

/** Random values seldom find a parent, and most rows have children. */
const WITHOUT_FOREIGN_KEYS = {
  mysql: sql`set foreign_key_checks = 0`,
  mariadb: sql`set foreign_key_checks = 0`,
  postgres: sql`set local session_replication_role = replica`,
  sqlite: sql`pragma defer_foreign_keys = on`,
};

const keyOf = ({ keys }: Effect, row: Row) => keys.map((key) => row[key]).join();

/** The keys and new values. Where a join repeats a row, any of its values may be written. */
async function changesOf({ keys, matching, given }: Effect, db: Db): Promise<Row[]> {
  const values = given ? evaluate<Row[]>(given) : [{}];
  if (!matching) return values;
  const fits = (row: Row, each: Row) => keys.every((key) => !(key in each) || each[key] === row[key]);
  const rows = await evaluate<Runnable>(matching, db).all(PATIENCE);
  return rows.flatMap((row) => values.filter((each) => fits(row, each)).map((each) => ({ ...row, ...each })));
}

interface Expectation {
  /** By key, what the row may be afterwards. */
  readonly rows: Map<string, Row[]>;
  /** The keys of the rows that count as written. */
  readonly written: Set<string>;
}

function expectationOf(
  effect: Effect,
  before: readonly Row[],
  changes: readonly Row[],
  columns: string[],
): Expectation {
  const stored = new Map(before.map((row) => [keyOf(effect, row), row]));
  const blank = Object.fromEntries(columns.map((name) => [name, null]));
  const rows = new Map([...stored].map(([key, row]) => [key, [row]]));
  const written = new Set<string>();
  for (const change of changes) {
    const key = keyOf(effect, change);
    const old = stored.get(key);
    if (old ? effect.found === 'kept' : !effect.inserts) continue;
    const row = { ...(old && effect.found === 'updated' ? old : blank), ...change };
    if (effect.found === 'deleted') rows.delete(key);
    else rows.set(key, [...(written.has(key) ? (rows.get(key) ?? []) : []), row]);
    written.add(key);
  }
  return { rows, written };
}

function checkContents(
  effect: Effect,
  { rows }: Expectation,
  after: readonly Row[],
  { hasRoughValues }: Generated,
): void {
  const leeway = { sorted: new Set<string>(), hasRoughValues, isStored: true };
  const keys = after.map((row) => keyOf(effect, row));
  if (!agree(keys, [...rows.keys()], leeway))
    throw new Finding('effect', `${effect.table} has the keys ${shown(keys)}, not ${shown([...rows.keys()])}`);
  for (const row of after) {
    const choices = rows.get(keyOf(effect, row)) ?? [];
    if (!choices.some((each) => agree([row], [each], leeway)))
      throw new Finding('effect', `${effect.table} has ${shown(row)}, not ${shown(choices[0])}`);
  }
}

type Ending = (...args: unknown[]) => Promise<Row[] | { count: number }>;
type Writable = Record<'run' | 'all', Ending> & { prepare(): Writable };

function send(query: Generated, db: Db) {
  const { code, prepared } = query;
  const ending = query.returned ? 'all' : 'run';
  if (!prepared) return evaluate<Writable>(code, db)[ending](PATIENCE);
  return evaluate<Writable>(prepared.code, db).prepare()[ending](evaluate(prepared.values), PATIENCE);
}

async function writeAndCompare(tx: Db, query: Generated, effects: readonly Effect[]): Promise<Outcome> {
  // Hidden rows too, which must stay as they are.
  const contents = ({ table }: Effect) => tx.withoutHooks().from(table).all() as Promise<Row[]>;
  if (query.mistake || query.unsettled === 'ties') {
    const result = await send(query, tx);
    return { rows: [], typed: Array.isArray(result) ? result : undefined };
  }
  const plans = [];
  for (const effect of effects) {
    const [before, changes] = [await contents(effect), await changesOf(effect, tx)];
    const columns = tx.schema.tables.get(effect.table)?.columns ?? [];
    const lacking = columns.filter(({ name, nullable }) => !nullable && changes.some((row) => row[name] === null));
    const names = columns.map(({ name }) => name);
    plans.push({ effect, changes, lacking, expected: expectationOf(effect, before, changes, names) });
  }
  const [first] = plans as [(typeof plans)[0]];
  const readReturnable = () => (query.returned ? evaluate<Runnable>(query.returned, tx).all(PATIENCE) : []);
  const isDelete = first.effect.found === 'deleted';
  let returnable = isDelete ? await readReturnable() : [];
  const result = await send(query, tx).catch((error) => {
    // MySQL has other words for a NULL in JSON, and sqlgen checks the rows of a select that it has to read first.
    if (error.kind !== 'not-null' && !/^Data truncated|, not null\.$/.test(error.message)) throw error;
    if (first.lacking.length === 0) throw new Finding('effect', `The matching select has no NULL there: ${error}`);
  });
  // MariaDB and MySQL 5.7 take a NULL for the current time there.
  const getsNow = first.lacking.some(({ native }) => native === 'timestamp') && /^m/.test(tx.schema.dialect);
  if (!result || getsNow) return { excuse: 'does not fit its column' };
  for (const { effect, expected } of plans) checkContents(effect, expected, await contents(effect), query);
  if (!isDelete) returnable = await readReturnable();
  const { written } = first.expected;
  const count = Array.isArray(result) ? result.length : result.count;
  if (count !== written.size) throw new Finding('effect', `It counts ${count} rows, not ${written.size}`);
  const rows = returnable.filter((row) => written.has(keyOf(first.effect, row)));
  if (Array.isArray(result) && !agree(result, rows, query))
    throw new Finding('effect', `It returns ${shown(result)}, not ${shown(rows)}`);
  return {
    rows: plans.flatMap(({ changes }) => changes),
    typed: Array.isArray(result) ? result : undefined,
    checks: ['held against the tables'],
  };
}

export async function checkWrite(db: Db, query: Generated, effects: readonly Effect[]): Promise<Outcome> {
  const undo = new Error('The write is undone.');
  let outcome: Outcome = {};
  try {
    await db.transaction(async (tx) => {
      await tx.run(WITHOUT_FOREIGN_KEYS[db.schema.dialect]);
      outcome = await writeAndCompare(tx as unknown as Db, query, effects);
      throw undo;
    });
  } catch (error) {
    if (error !== undo) throw error;
  }
  return outcome;
}
