/** A column's type makes SQLite turn text into numbers and back, to 15 digits, and integers into floats. */

import type { Executor } from '../../execution/executor.js';
import type { ColumnSpec, TableRef } from '../definition.js';
import { hasRow, requireValues, send, sendAll, wouldLoseValues } from '../engine.js';
import type { Spelling } from '../spelling.js';
import { storageClassOf } from '../stored-column.js';
import { firstColumn } from './catalog.js';
import { misfitOf, typeOf } from './columns.js';

const TRIAL = 'sqlgen_trial';

/** What a rebuild copies into the changed column. No type makes bytes of text by itself. */
export function converted(spell: Spelling, column: ColumnSpec): string {
  const name = spell.name(column.name);
  return storageClassOf(typeOf(spell, column)) === 'binary' ? `cast(${name} as blob)` : name;
}

const unpadded = (value: string) =>
  `case when instr(${value}, '.') and ${value} not like '%e%' then rtrim(rtrim(${value}, '0'), '.') else cast(${value} as text) end`;

/** Whether a value is the same in its old type and its new one. A plus keeps a comparison from converting it. */
const sameValue = (was: string, now: string) => `case
  when +${was} = +${now} then 1
  when typeof(${was}) = 'text' and typeof(${now}) = 'blob' then 1
  when typeof(${was}) = 'text' then ${unpadded(was)} = ${unpadded(now)}
  when typeof(${now}) in ('text', 'blob') then +${was} = cast(${now} as text) + 0
end`;

/** Copies the column into one of its new type, and refuses the change unless each value comes out as it went in. */
export async function requireKept(
  executor: Executor,
  spell: Spelling,
  table: TableRef,
  column: ColumnSpec,
): Promise<void> {
  const [name, owner] = [spell.name(column.name), spell.tableName(table)];
  const known = 'select name from pragma_table_xinfo(?) where name = ? collate nocase';
  // The rebuild reports a column that is not there.
  if ((await firstColumn(executor, known, owner, column.name)).length === 0) return;
  await requireValues(executor, spell, table, column);
  await sendAll(executor, [
    `create table ${TRIAL} (sqlgen_was, ${name} ${typeOf(spell, column)})`,
    `insert into ${TRIAL} select ${name}, ${converted(spell, column)} from ${spell.table(table)} where ${name} is not null`,
  ]);
  const lost = `(${sameValue('sqlgen_was', name)}) is not 1 or ${misfitOf(spell, column) ?? '0'}`;
  if (await hasRow(executor, TRIAL, lost)) wouldLoseValues(owner, column.name);
  await send(executor, `drop table ${TRIAL}`);
}
