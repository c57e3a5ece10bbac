/**
 * The rows for which a condition is true, false and NULL make up the table, and agree with that condition selected as
 * a column. This needs no second engine.
 */

import { QueryBuildError } from 'sqlgen';
import type { Filter } from '../grammar/draft.js';
import { agree } from './agreement.js';
import type { Runnable } from './endings.js';
import { evaluate, Finding, PATIENCE, shown } from './outcome.js';

const EXACT = { sorted: new Set<string>(), hasRoughValues: false };

/** The selected condition, and the rows that it takes as a filter for each of its values. */
function queriesOf({ clause, args, truth }: Filter, base: string): string[] {
  return [
    `${base}.select((e) => ({ truth: (${truth})(e) }))`,
    `${base}.${clause}(...${args})`,
    `${base}.${clause}((e) => e.not((${truth})(e)))`,
    `${base}.${clause}((e) => e.cmp((${truth})(e), 'is', null))`,
  ];
}

function build(filter: Filter, db: unknown): { codes: string[]; built: Runnable[] } | undefined {
  for (const base of filter.bases) {
    const codes = queriesOf(filter, base);
    try {
      const built = codes.map((code) => evaluate<Runnable>(code, db));
      built[0]?.toSql();
      built[1]?.toSql();
      return { codes, built };
    } catch (error) {
      // A lateral table needs the query that it was taken from, and that query's `e`.
      if (!(error instanceof QueryBuildError || error instanceof ReferenceError)) throw error;
    }
  }
  return undefined;
}

/** Gives whether the filter could stand on its own. */
export async function checkPartition(filter: Filter, db: unknown): Promise<boolean> {
  const found = build(filter, db);
  if (!found) return false;
  const [selected, ...parts] = found.built as [Runnable, ...Runnable[]];
  const all = await selected.all(PATIENCE);
  for (const [i, value] of [true, false, null].entries()) {
    const part = parts[i] as Runnable;
    const expected = all.flatMap(({ truth, ...row }) => (truth === value ? [row] : []));
    const rows = await part.all(PATIENCE);
    if (agree(rows, expected, EXACT)) continue;
    const detail = `Selected, it is ${value} for ${expected.length} of ${all.length} rows, but for ${rows.length} in ${found.codes[i + 1]}`;
    const statements = [part, selected].map((each) => each.toSql());
    throw new Finding(
      'partition',
      detail,
      statements.map(({ text, values }) => `${text} -- ${shown(values)}`).join('\n  '),
    );
  }
  return true;
}
