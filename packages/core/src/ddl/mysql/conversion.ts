/** Even in strict mode a change of type rounds numbers, drops parts of dates and takes labels for their positions. */

import type { Executor } from '../../execution/executor.js';
import type { ColumnSpec, TableRef } from '../definition.js';
import { hasRow, requireValues, send, wouldLoseValues } from '../engine.js';
import type { Spelling } from '../spelling.js';
import { type ExistingColumn, isNumber, isPadded, isSafe, storageClassOf } from '../stored-column.js';
import { collatedType, typeOf } from './columns.js';

const TRIAL = 'sqlgen_trial';
const WAS = 'sqlgen_was';

export interface MysqlColumn extends ExistingColumn {
  readonly tableCollation: string;
}

export async function storedColumn(executor: Executor, table: string, name: string): Promise<MysqlColumn | undefined> {
  const here = 'table_schema = database() and table_name = ?';
  const rows = await send(
    executor,
    `select cast(column_name as char), cast(column_type as char), is_nullable = 'YES', cast(collation_name as char),
    (select cast(table_collation as char) from information_schema.tables where ${here} limit 1)
    from information_schema.columns where ${here}`,
    table,
    table,
  );
  const row = rows.find(([each]) => String(each).toLowerCase() === name.toLowerCase());
  if (!row) return undefined;
  const [, type, nullable, collation, tableCollation] = row;
  return {
    type: String(type),
    nullable: Number(nullable) === 1,
    collation: collation === null ? undefined : String(collation),
    tableCollation: String(tableCollation),
  };
}

const isBit = (type: string) => /^bit\b/i.test(type);
const familyHere = (type: string) => (isBit(type) || /^bool/i.test(type) ? 'integer' : storageClassOf(type));

function textOf(value: string, type: string): string {
  return storageClassOf(type) === 'binary' ? value : `convert(${value}${isBit(type) ? ' + 0' : ''} using utf8mb4)`;
}

function unpadded(text: string): string {
  const short = `if(locate('.', ${text}), trim(trailing '.' from trim(trailing '0' from ${text})), ${text})`;
  return `trim(trailing ' 00:00:00' from ${short})`;
}

/** Whether a value reads the same in its old type and its new one. */
function sameValue(now: string, from: string, to: string): string {
  const [old, next] = [familyHere(from), familyHere(to)];
  const texts = [textOf(WAS, from), textOf(now, to)];
  const equal = (form: (text: string) => string) => texts.map(form).join(' = ');
  const sameText = equal((text) => `cast(${isPadded(old) || isPadded(next) ? unpadded(text) : text} as binary)`);
  // The members of a set come in the order of its labels.
  if ([from, to].every((type) => type.startsWith('set('))) return equal((text) => `length(${text})`);
  // A document is written out anew, with any long number in it rounded.
  if (old === 'text' && next === 'json') return `${sameText} or ${WAS} not regexp '(^|[^"0-9a-z.])[0-9.]{17}'`;
  // Only floats are written with an exponent, and a decimal takes the smallest of them for zero.
  const same =
    isNumber(old) && isNumber(next)
      ? `${equal((text) => `cast(${text} as decimal(65, 30))`)} and ${equal((text) => `${text} + 0e0`)}`
      : sameText;
  // The text of a float has fewer digits than its value.
  return old === 'float' ? `${same} and ${WAS} = ${now}` : same;
}

/** Labels that are only added at the end leave the others where they are. */
function addsLabels(spell: Spelling, from: string, { type, labels = [] }: ColumnSpec): boolean {
  const listed = `${type}(${labels.map((label) => `${spell.text(label)},`).join('')}`;
  return listed.startsWith(from.replace(/\)$/, ',')) && labels.length > 0 && from.endsWith(')');
}

/** Makes the change to a temporary copy of the column, and refuses it unless each value comes out as it went in. */
export async function requireKept(
  executor: Executor,
  spell: Spelling,
  table: TableRef,
  column: ColumnSpec,
  stored: MysqlColumn,
): Promise<void> {
  if (stored.nullable) await requireValues(executor, spell, table, column);
  const [name, to] = [spell.name(column.name), typeOf(spell, column)];
  // These two are integer types that take more than their name says.
  const limits = column.type === 'boolean' ? '0 and 1' : column.type === 'year' ? '1901 and 2155' : undefined;
  if (limits ? stored.type === to : isSafe(stored.type, to) || addsLabels(spell, stored.type, column)) return;
  if (!(await hasRow(executor, spell.table(table), `${name} is not null`))) return;
  const drop = () => send(executor, `drop temporary table if exists ${TRIAL}`);
  try {
    // Some servers take no table without a primary key.
    await send(
      executor,
      `create temporary table ${TRIAL} (sqlgen_row bigint auto_increment primary key) collate ${stored.tableCollation}
      select ${name} as ${WAS}, ${name} from ${spell.table(table)} where ${name} is not null`,
    );
    await send(executor, `alter table ${TRIAL} modify ${name} ${collatedType(spell, column, stored.collation)} null`);
    const kept = `(${sameValue(name, stored.type, to)})${limits ? ` and ${name} + 0 between ${limits}` : ''}`;
    if (await hasRow(executor, TRIAL, `(${kept}) is not true`)) wouldLoseValues(spell.tableName(table), column.name);
  } catch (error) {
    await drop().catch(() => undefined);
    throw error;
  }
  await drop();
}
