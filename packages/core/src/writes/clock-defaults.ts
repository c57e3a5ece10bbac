/**
 * Sessions run in UTC, so the server would fill a column that defaults to the current time with UTC's reading, which
 * the `timezone` option then takes for the zone's. With that option, sqlgen fills such columns itself.
 */

import type { StoredColumn, StoredTable } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { Expression } from '../model/expression.js';
import { refTo } from '../model/link.js';
import { type NameScope, rootOf } from '../model/scope.js';
import { LateValue } from '../pieces/bound.js';
import { list, q } from '../pieces/piece.js';
import { formatClock } from '../values/datetime.js';
import type { PlainRow } from '../values/row-decoder.js';
import { fromStored } from '../values/stored-form.js';
import { DATETIME } from '../values/value-types.js';
import { bytesOf, cellSql, definedIn, givenNames, isConstant, stored, writableColumn } from './columns.js';
import { DEFAULT } from './default-value.js';
import { tableOf } from './target.js';

/** A larger value is taken to be a change, rather than sent twice. */
const MAX_COMPARED_BYTES = 10_000;

export function clockColumns({ codecs }: Context, table: StoredTable, when: 'defaultsToNow' | 'updatesToNow') {
  if (!codecs.zoneFor(DATETIME)) return [];
  return [...table.columns.values()].filter(({ type }) => type[when] && /^(date|time)/.test(type.kind));
}

/** Cut to the column's precision, since an engine would round it into the future. */
export function currentValue({ codecs }: Context, { type }: StoredColumn): unknown {
  const step = 10 ** Math.max(3 - (type.scale ?? 0), 0);
  const now = new Date(Math.floor(Date.now() / step) * step);
  const text = formatClock(now, codecs.zoneFor(type));
  const value =
    type.kind === 'date' ? text.slice(0, 10) : type.kind === 'time' ? text.slice(11) : type.mode ? text : now;
  return fromStored(type, value);
}

/** The same, read at each run. */
export function currentExpression(context: Context, column: StoredColumn): Expression {
  const value = new LateValue(() => stored(context, column, currentValue(context, column)));
  return new Expression(context.dialect.bind(column.type, value, 'alone'), column.type, false);
}

/** Adds what ON UPDATE would set. As there, a row that the other values leave as it is keeps its time. */
export function withUpdateTimes(scope: NameScope, given: PlainRow): PlainRow {
  const { context } = scope;
  const table = tableOf(scope);
  let values = given;
  for (const column of clockColumns(context, table, 'defaultsToNow'))
    if (given[column.name] === DEFAULT) values = { ...values, [column.name]: currentExpression(context, column) };
  const due = clockColumns(context, table, 'updatesToNow').filter(({ name }) => values[name] === undefined);
  const { isUnchanged } = context.dialect.writing;
  if (due.length === 0 || !isUnchanged || givenNames(values).length === 0) return values;
  const old = (name: string) => refTo(rootOf(scope), name);
  const tests = givenNames(values).map((name) => {
    const [column, value] = [writableColumn(table, name), values[name]];
    const isLarge = isConstant(value) && bytesOf(value) > MAX_COMPARED_BYTES;
    return isLarge || value === DEFAULT
      ? 'false'
      : isUnchanged({ sql: old(name), type: column.type }, cellSql(context, column, value));
  });
  const times = due.map((column) => {
    const sql = q`case when ${list(tests, ' and ')} then ${old(column.name)} else ${currentExpression(context, column)} end`;
    return [column.name, new Expression(sql, column.type, true)];
  });
  // They come first, to see the old row.
  return { ...Object.fromEntries(times), ...definedIn(values) };
}
