/** The keys of new rows, on an engine that does not return them. */

import { refuse } from '../../errors/refuse.js';
import { plainValues } from '../../model/before-hooks.js';
import type { StoredTable } from '../../model/catalog.js';
import { asExpression } from '../../model/operands.js';
import type { NameScope } from '../../model/scope.js';
import { stateOf } from '../../model/state.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { uniqueKeysOf } from '../columns.js';
import { hasKey } from '../keyed-rows.js';
import type { Run } from '../run.js';
import { returned, tableOf } from '../target.js';
import type { Inserter } from './inserter.js';

function counterOf({ columns }: StoredTable) {
  for (const column of columns.values()) if (column.type.autoIncrement) return column;
  return undefined;
}

/** The id that the engine reports, as its column's type. */
export function decodedId(run: Run, scope: NameScope, raw: unknown): unknown {
  const column = raw === undefined ? undefined : counterOf(tableOf(scope));
  if (!column) return undefined;
  const { mode, unsigned } = column.type;
  if (!mode && Number.isSafeInteger(raw) && (raw as number) >= 0) return raw;
  // The protocol has no sign, and the driver guesses one.
  const id = (unsigned ? BigInt.asUintN : BigInt.asIntN)(64, BigInt(raw as string));
  return run.decoded(returned(scope, [column.name]), [[String(id)]])[0]?.[column.name];
}

/** The primary key of the one row that was just written. */
export async function idOf(
  run: Run,
  { scope, table, upsert }: Inserter,
  row: PlainRow,
  insertId: unknown,
): Promise<PlainRow> {
  const counter = insertId === undefined ? undefined : counterOf(table);
  if (counter && table.primaryKey.length === 1 && table.primaryKey[0] === counter) return { [counter.name]: insertId };
  const known = { ...plainValues(row, run.params), ...(counter && { [counter.name]: insertId }) };
  const all = stateOf(scope);
  const outputs = returned(scope, table.definition.primaryKey ?? []);
  for (const names of [...(upsert ? [upsert.key.map(({ name }) => name)] : []), ...uniqueKeysOf(table)]) {
    const key = names.map((name) => known[name] ?? null);
    if (key.some((value) => value === null || asExpression(value))) continue;
    const where = hasKey(scope, names, [key]);
    // Only a locking read sees a row that an upsert has left as it was, and that is newer than the transaction.
    const lock = run.context.features.has('rowLocks') ? ({ shared: false, wait: '' } as const) : undefined;
    const [found] = await run.read({ ...all, from: [{ ...all.from[0], hooked: true }], outputs, where, lock });
    if (found) return found;
  }
  return refuse(
    `This engine cannot tell the key that it gave a row of ${table.name}. Give each row its primary key, or a unique one.`,
  );
}
