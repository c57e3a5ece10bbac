/** What a row goes through before it is written: its lookups, then the table's formatters. */

import { refuse } from '../errors/refuse.js';
import { plainValues } from '../model/before-hooks.js';
import type { StoredTable } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import type { Params } from '../pieces/bound.js';
import type { PlainRow } from '../values/row-decoder.js';
import { andThen } from '../values/standard-schema.js';
import { rowOf } from './columns.js';
import { hasLookup, withLookups } from './parents.js';
import { type Run, takesSeveral } from './run.js';

export const isGuarded = ({ hooks }: Context, table: StoredTable, action: 'insert' | 'update'): boolean =>
  !hooks.isEmpty && hooks.on('guard', table.name, action).length > 0;

/** Gives a promise only where a formatter does. */
export function formatted(
  context: Context,
  table: StoredTable,
  action: 'insert' | 'update',
  row: PlainRow,
  params: Params | undefined,
): PlainRow | Promise<PlainRow> {
  if (!isGuarded(context, table, action)) return row;
  // A formatter is shown the key that a lookup finds.
  if (hasLookup(row)) takesSeveral();
  let result: PlainRow | Promise<PlainRow> = plainValues(row, params);
  for (const { run } of context.hooks.on('guard', table.name, action)) {
    result = andThen(result, (each) => andThen(run({ action, row: each } as never), (output) => rowOf(table, output)));
  }
  return result;
}

/** For `toSql`, which cannot wait. */
export function atOnce<T>(table: StoredTable, result: T | Promise<T>): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  return refuse(`The formatter of ${table.name} is asynchronous, so this write can only be run.`);
}

export async function admit(
  run: Run,
  table: StoredTable,
  action: 'insert' | 'update',
  row: PlainRow,
): Promise<PlainRow> {
  const admitted = formatted(
    run.context,
    table,
    action,
    hasLookup(row) ? await withLookups(run, table, row) : row,
    run.params,
  );
  return admitted instanceof Promise ? run.wait(admitted) : admitted;
}
