/** A run: for each schema, install it on every engine, write statements, try them and compile them. */

import type { Engine } from '../support/engines.js';
import { tableSql } from './data/table-sql.js';
import { randomTables, randomView } from './data/tables.js';
import { type Kind, randomClimate } from './data/values.js';
import type { Table } from './grammar/draft.js';
import { randomQuery } from './grammar/queries.js';
import { Compiler } from './judge/compiler.js';
import { type Installation, install } from './judge/installation.js';
import { tryQuery } from './judge/trial.js';
import { judge } from './judge/verdicts.js';
import { Random } from './random.js';
import { Tally } from './tally.js';

export interface Plan {
  readonly engines: readonly Engine[];
  /** The seed of the first schema. Each further one takes the next. */
  readonly seed: number;
  readonly schemas: number;
  /** The queries and writes for each schema. A tenth as many mutants come on top. */
  readonly statements: number;
  /** Tries only the statements with these numbers. */
  readonly only?: readonly number[] | undefined;
  /** Whether to cut each failing statement down. */
  readonly shrinks?: boolean | undefined;
  readonly onSchema?: (seed: number, tally: Tally) => void;
}

/** The grammar takes the names of relations from the pull, as a user would. */
const tablesOf = ({ snapshot }: Installation, empty: readonly string[]): Table[] =>
  snapshot.tables.flatMap((table) => {
    const columns = table.columns.map(({ name, kind, labels, mode, nullable }) => ({
      name,
      kind: kind as Kind,
      labels,
      inText: mode === 'string',
      takesNull: nullable,
    }));
    // A table with rows is listed more often, so that most queries find some.
    const weight = empty.includes(table.sqlName ?? table.name) ? 1 : table.view ? 2 : 4;
    return Array<Table>(weight).fill({ ...table, columns });
  });

export function schemaOf(seed: number) {
  const random = new Random(seed);
  const climate = randomClimate(random);
  const tables = randomTables(random, climate);
  const view = randomView(random, tables);
  const empty = tables.filter(({ rows }) => rows.length === 0).map(({ name }) => name);
  return { climate, empty, sqlFor: ({ dialect }: Engine) => tableSql(dialect, tables, view, climate) };
}

async function trySchema(seed: number, plan: Plan, compiler: Compiler): Promise<Tally> {
  const { climate, empty, sqlFor } = schemaOf(seed);
  const attempts = await Promise.allSettled(plan.engines.map((engine) => install(engine, sqlFor(engine), climate)));
  const installations = attempts.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
  try {
    for (const each of attempts) if (each.status === 'rejected') throw each.reason;
    const tables = tablesOf(installations[0] as Installation, empty);
    const cases = [];
    for (const number of plan.only ?? Array(Math.round(plan.statements * 1.1)).keys()) {
      const query = { number, ...randomQuery([seed, number], tables, climate, number % 11 === 10) };
      cases.push({ query, trial: await tryQuery(installations, query) });
    }
    const tally = new Tally();
    const names = plan.engines.map(({ name }) => name);
    const shrinker = plan.shrinks ? await import('./shrink.js') : undefined;
    for (const [i, judged] of judge(compiler, installations, cases, seed).entries()) {
      const { query } = cases[i] as (typeof cases)[0];
      const faults = [];
      for (const fault of judged.faults) faults.push((await shrinker?.shrink(installations, query, fault)) ?? fault);
      tally.add(seed, query, { ...judged, faults }, names);
    }
    const traits = {
      '': true,
      ' with edge values': climate.edges,
      ' with hooks': climate.unhooked,
      ' with a time zone': climate.zone,
      ' in camel case': climate.case === 'camel',
    };
    for (const [trait, holds] of Object.entries(traits)) tally.note(`schemas${trait}`, holds);
    return tally;
  } finally {
    await Promise.allSettled(installations.map(({ remove }) => remove()));
  }
}

export async function campaign(plan: Plan): Promise<Tally> {
  const [compiler, total] = [new Compiler(), new Tally()];
  try {
    for (let seed = plan.seed; seed < plan.seed + plan.schemas; seed++) {
      const tally = await trySchema(seed, plan, compiler);
      total.merge(tally);
      plan.onSchema?.(seed, tally);
    }
    return total;
  } finally {
    compiler.close();
  }
}
