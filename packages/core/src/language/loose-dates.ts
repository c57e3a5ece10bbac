/** Filters on SQLite's dates and datetimes, which another program may have stored in any form. */

import type { LooseDates } from '../dialects/dialect.js';
import type { Context } from '../model/context.js';
import { ColumnRef, Expression } from '../model/expression.js';
import { and, FALSE, predicate } from '../model/junction.js';
import { asExpression, bindAs, isValue, Literal } from '../model/operands.js';
import { onClockOf } from '../model/time-zones.js';
import type { SqlPart } from '../pieces/piece.js';
import { isDate } from '../values/realms.js';

export type Compare = (context: Context, left: Expression, word: string, given: unknown) => Expression;

export const mirrored: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** Without its column's type, it is taken to be in the form that sqlgen writes. */
const inOwnForm = (given: Expression, sql: SqlPart = given) =>
  new Expression(sql, { ...given.type, native: undefined }, given.nullable, false, given.label);

function bound(context: Context, dates: LooseDates, column: Expression, sign: string, limit: unknown) {
  if (!(column instanceof ColumnRef)) return undefined;
  const { type, label, place } = column;
  const { definition, sql: table } = place.source.table;
  const side = sign[0] === '>' ? '>=' : '<=';
  const leads = definition?.indexes?.some(({ columns, where }) => columns[0] === column.column.name && !where);
  const sql = isValue(limit)
    ? bindAs(
        context,
        type,
        limit instanceof Literal ? limit.value : limit,
        'compared',
        context.codecs.encoder(type, label),
      )
    : onClockOf(context, asExpression(limit) as Expression, type);
  // An upper limit goes into a subquery, where an aggregate cannot.
  const index = leads && (side === '>=' || isValue(limit)) ? { table, column: column.column.sql } : undefined;
  return predicate(dates.bound(column, side, sql, index), false);
}

/** A wide range of the column finds the rows, each of which is then tested in one form. */
export function compareLoosely(
  context: Context,
  dates: LooseDates,
  left: Expression,
  word: string,
  given: unknown,
  compare: Compare,
) {
  const isLoose = ({ type }: Expression) =>
    type.kind === left.type.kind && !!type.native && type.native !== context.dialect.instant && !type.stored;
  const right = word === 'in' || word === 'between' ? undefined : asExpression(given);
  const other = right && isLoose(right) ? right : undefined;
  if (!isLoose(left))
    return other && !left.type.stored ? compare(context, other, mirrored[word] ?? word, left) : undefined;
  const values = Array.isArray(given) ? given : undefined;
  if (word === 'between') {
    return values?.length === 2
      ? and([compare(context, left, '>=', values[0]), compare(context, left, '<=', values[1])])
      : undefined;
  }
  // Two columns are taken to be alike, so that a join on them keeps its index.
  if (word === 'in' ? !values?.every(isValue) : other && !mirrored[word]) return undefined;

  const checked = (each: Expression) => inOwnForm(each, dates.checked(each, !!context.codecs.zoneFor(each.type)));
  const test = compare(context, checked(left), word, other ? checked(other) : given);
  if (test === FALSE) return test;
  if (left.type.kind === 'date' || left.type.mode) {
    return and([test, compare(context, inOwnForm(left), word, other ? inOwnForm(other) : given)]);
  }
  const within = (column: Expression, sign: string, limit: unknown) => bound(context, dates, column, sign, limit);
  const opposite = mirrored[word];
  if (opposite) return and([test, within(left, word, given), other && within(other, opposite, left)]);
  const ends = word === '=' ? [given] : values?.every(isDate) ? values.toSorted((a, b) => +a - +b) : [];
  return ends.length > 0 ? and([test, within(left, '>', ends[0]), within(left, '<', ends.at(-1))]) : test;
}
