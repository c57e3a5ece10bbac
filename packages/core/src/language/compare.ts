/** One comparison: an expression, an operator, and what stands on its right. */

import type { StatementWriter } from '../compile/statement-writer.js';
import { unindexed } from '../compile/workarounds/fraction-lookup.js';
import { leftOfIn } from '../compile/workarounds/in-subquery.js';
import { ValueError } from '../errors/errors.js';
import { oneOf, refuse } from '../errors/refuse.js';
import { mayBeMerged } from '../model/catalog.js';
import { mustShareCollation } from '../model/collations.js';
import { mustMatch } from '../model/combine.js';
import type { Context } from '../model/context.js';
import { ColumnRef, Expression, Subquery } from '../model/expression.js';
import { and, FALSE, not, or, Pending, predicate } from '../model/junction.js';
import { asExpression, bindAs, isAlwaysNull, isNull, Literal, nullAs, sortable } from '../model/operands.js';
import { encodeUntyped, RawSql } from '../model/raw-sql.js';
import { floats, mustShareClock, onClockOf } from '../model/time-zones.js';
import { isFraction, Param, type Params } from '../pieces/bound.js';
import { Deferred, list, Piece, q, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { FLOAT, TEXT, typeOfValue, UNKNOWN } from '../values/value-types.js';
import { containment } from './collections.js';
import { areValues, compareStored } from './compare-stored.js';
import { mirrored } from './loose-dates.js';
import { isStoredColumn, like, regexp } from './patterns.js';

/** Those of two words come first, so that a filter's key is split at the longest. */
export const basicOperators =
  /* @__PURE__ */ 'not like,not ilike,not in,not between,is not,=,!=,<>,<,<=,>,>=,<=>,like,ilike,in,between,is'.split(
    ',',
  );

/** Queries as objects have these only by an option. */
export const searchOperators = ['not regexp', 'regexp', 'contains', 'overlaps'];
export const operators = /* @__PURE__ */ basicOperators.concat(searchOperators);

/** MySQL 5.7 takes the minimum of a computed time for text. */
function comparedAs({ dialect }: Context, side: Expression, other?: ValueType): SqlPart {
  const isMisread = side.type.kind === 'time' && dialect.name === 'mysql' && !(side instanceof ColumnRef);
  return isMisread ? q`cast(${side} as time(6))` : dialect.comparable(side, other);
}

/** What stands opposite `other`, in its type. */
function beside(context: Context, other: Expression, given: unknown): SqlPart {
  const expression = asExpression(given);
  if (expression && !(expression instanceof Literal && other.type !== UNKNOWN)) {
    if (isAlwaysNull(expression)) return nullAs(context, expression, other.type);
    mustMatch(other, expression, 'compared with');
    mustShareCollation(context, expression, other);
    return comparedAs(context, onClockOf(context, sortable(expression, 'a comparison'), other.type), other.type);
  }
  const value = expression instanceof Literal ? expression.value : given;
  if (value === null)
    throw new ValueError(`${other.label} cannot be compared with null, which matches nothing. Use 'is'.`);
  const { type, label } = other;
  if (type.kind.endsWith('int') && !type.codec && isFraction(value))
    return bindAs(context, FLOAT, value, 'alone', Number);
  const encode =
    type === UNKNOWN
      ? (each: unknown) => encodeUntyped({ context }, each ?? Number.NaN)
      : context.codecs.encoder(expression instanceof Literal ? expression.form(type) : type, label);
  // MySQL 5.7 compares the aggregate of a computed datetime, or any computed time, with a bare value as text.
  const isComputed = type.kind.endsWith('time') && !(other instanceof ColumnRef);
  return bindAs(context, type, value, isComputed ? 'alone' : 'compared', encode);
}

/** Both sides of a comparison. A value on the left takes its type from the right. */
function sides(context: Context, left: Expression, given: unknown): [SqlPart, SqlPart] {
  const right = asExpression(given);
  if (!right || right instanceof Literal) return [comparedAs(context, left), beside(context, left, given)];
  if (!floats(context, left) && !floats(context, right)) mustShareClock(context, left, right);
  // No type has held a string on the left to the labels of an enum.
  if (left instanceof Literal && left.type === TEXT && right.type.labels?.includes(left.value as string) === false)
    return [left, beside(context, left, right)];
  return [
    beside(context, right, left),
    left instanceof Literal ? comparedAs(context, right) : beside(context, left, right),
  ];
}

function written(
  { dialect }: Context,
  left: Expression,
  sign: string,
  given: unknown,
  [one, other]: [SqlPart, SqlPart],
): SqlPart {
  const special = dialect.comparison?.(left.type);
  // MySQL 8 has no order of geometries.
  if (special && (areValues(given) || (sign in mirrored && dialect.name === 'mysql')))
    return special(left, sign, other);
  const opposite = left instanceof Literal && given instanceof Expression && dialect.comparison?.(given.type);
  if (opposite) return opposite(given, mirrored[sign] ?? sign, one);
  return sign === '<=>' ? dialect.nullSafeEqual(one, other) : [one, ` ${sign} `, other];
}

const mayBeNull = (left: Expression, right: unknown) => left.nullable || !!asExpression(right)?.nullable;

function inValues(context: Context, left: Expression, values: unknown): Expression {
  if (!Array.isArray(values)) throw new ValueError(`'in' on ${left.label} takes an array or a subquery.`);
  if (values.length === 0) return FALSE;
  if (
    left instanceof Literal ||
    isAlwaysNull(left) ||
    values.some((value) => value instanceof Param || asExpression(value))
  ) {
    return or(Array.from(values, (value) => compare(context, left, '=', value)));
  }
  const type = left.type === UNKNOWN ? (typeOfValue(values[0]) ?? TEXT) : left.type;
  const encode = context.codecs.encoder(type, left.label);
  const encoded: unknown[] = [];
  for (const value of values) encoded.push(encode(value));
  return predicate(context.dialect.inList({ sql: left, type }, encoded), left.nullable);
}

function inSubquery(context: Context, lefts: readonly Expression[], query: Subquery): Expression {
  const { outputs } = query;
  if (outputs.length !== lefts.length)
    refuse(`This 'in' takes a subquery that selects exactly ${lefts.length} column(s).`);
  for (const [i, left] of lefts.entries()) {
    if (!floats(context, left)) mustShareClock(context, left, outputs[i]?.expression as Expression);
  }
  const cells = outputs.map(({ expression }, i) => beside(context, sortable(expression, 'a comparison'), lefts[i]));
  const types = lefts.map((left, i) => (left instanceof Literal ? outputs[i]?.expression.type : left.type) ?? UNKNOWN);
  const subject = lefts.length > 1 ? q`(${list(cells)})` : leftOfIn(context, lefts[0] as Expression, cells);
  return predicate(q`${subject} in ${query.rowSet(types)}`, true);
}

function isIn(context: Context, left: Expression, given: unknown): Expression {
  if (given instanceof Subquery) return inSubquery(context, [left], given);
  if (given instanceof RawSql)
    return predicate(q`${leftOfIn(context, left, left)} in ${given.typed(UNKNOWN, true)}`, true);
  if (!(given instanceof Param)) return inValues(context, left, given);
  // The text depends on the list's length, so it is written at each run.
  const settle = (params: Params | undefined) => {
    const values = given.read(params);
    return Array.isArray(values) ? compare(context, left, 'in', values) : inValues(context, left, values);
  };
  const late = new Deferred((out: StatementWriter) => {
    out.reusable = false;
    const test = settle(out.inputs.params);
    out.add(test.loose ? test.body : test);
  }, left);
  return new Pending(late, left.nullable, settle);
}

/** A short list stays one, which an index serves also inside an OR. */
const MAX_LISTED_ROWS = 100;

/** `(a, b) in (...)`, against rows of values or a subquery. */
export function tupleIn(context: Context, lefts: readonly Expression[], given: unknown): Expression {
  for (const left of lefts) sortable(left, 'a comparison');
  if (given instanceof Subquery) return inSubquery(context, lefts, given);
  if (!Array.isArray(given) || !given.every((row) => Array.isArray(row) && row.length === lefts.length)) {
    throw new ValueError(`tupleIn takes a subquery, or an array of rows with ${lefts.length} values each.`);
  }
  const [only] = lefts;
  if (!only) refuse('tupleIn needs at least one column.');
  if (lefts.length === 1)
    return inValues(
      context,
      only,
      given.map(([value]) => value),
    );
  const { comparable, comparison, tuples, convertsTuples } = context.dialect;
  const needsNoConversion = (left: Expression) =>
    left.type.kind === 'text'
      ? left.type.charset === 'utf8mb4' && isStoredColumn(left) && !given.some((row) => row.some(asExpression))
      : left.type.kind.endsWith('int') && !left.type.mode;
  // Under NOT, MySQL and MariaDB drop the rows that an outer join has not matched, though another column decides.
  const mayBeUnmatched = (left: Expression) =>
    left instanceof ColumnRef &&
    (left.place.nullable || !!left.place.source.via || mayBeMerged(left.place.source.table));
  const needsOwnTest = (left: Expression) =>
    comparison?.(left.type) || !(convertsTuples || (needsNoConversion(left) && !mayBeUnmatched(left)));
  // MariaDB finds no index for a list of one row in a write.
  if (given.length === 1 || lefts.some(needsOwnTest))
    return or(given.map((row) => and(lefts.map((left, i) => compare(context, left, '=', row[i])))));
  const isPlain = (value: unknown) =>
    value !== null && !(value instanceof Piece || value instanceof Param || isFraction(value));
  const joined =
    given.length > MAX_LISTED_ROWS &&
    given.every((row) => row.every(isPlain)) &&
    context.dialect.inRows?.(lefts, () =>
      lefts.map(({ type, label }, i) => {
        const encode = context.codecs.encoder(type, label);
        return given.map((row) => encode(row[i]));
      }),
    );
  if (joined) return predicate(joined, true);
  const columns = list(lefts.map((left) => comparable(left)));
  // PostgreSQL recurses once for each row of a list.
  const runs = Array.from({ length: Math.ceil(given.length / 500) }, (_, i) => given.slice(i * 500, (i + 1) * 500));
  const rowSql = (row: unknown[]) => q`(${list(lefts.map((left, i) => beside(context, left, row[i])))})`;
  return or(runs.map((rows) => predicate(q`(${columns}) in (${tuples}${list(rows.map(rowSql))})`, true)));
}

/** `(a, b) > (x, y)`, for values that are not null. */
export function compareRows(
  context: Context,
  lefts: readonly Expression[],
  sign: string,
  values: readonly unknown[],
): Expression {
  if (lefts.length === 1) return compare(context, lefts[0] as Expression, sign, values[0]);
  const pairs = lefts.map((left, i) => sides(context, left, values[i]));
  return predicate(q`(${list(pairs.map(([left]) => left))}) ${sign} (${list(pairs.map(([, right]) => right))})`, true);
}

function between(context: Context, left: Expression, given: unknown): Expression {
  if (!Array.isArray(given) || given.length !== 2)
    throw new ValueError(`'between' on ${left.label} takes [low, high].`);
  const [low, high] = given;
  // In an index, MariaDB takes ends that differ only in case or accents for one value, even where the collation does not.
  const isMisread = /uca1400.*_(as|cs)/.test(left.type.collation ?? '');
  // Each end may need the left side in another type.
  if (isMisread || given.some(asExpression) || isAlwaysNull(left) || context.dialect.comparison?.(left.type))
    return and([compare(context, left, '>=', low), compare(context, left, '<=', high)]);
  const [subject, from] = sides(context, left, low);
  const to = beside(context, left, high);
  return predicate(q`${subject} between ${from} and ${to}`, left.nullable);
}

function nullSafe(context: Context, left: Expression, given: unknown): Expression {
  const { dialect } = context;
  const isParam = given instanceof Param && left.type !== UNKNOWN;
  const encode = (value: unknown) => (value === null ? null : context.codecs.encoder(left.type, left.label)(value));
  const [one, other] = isParam
    ? [dialect.comparable(left), bindAs(context, left.type, given, 'compared', encode)]
    : sides(context, left, given);
  const isValue = !asExpression(given) || given instanceof Literal;
  const isOdd = dialect.mayBeComposite?.(left.type) || dialect.comparison?.(left.type);
  if (dialect.indexesNullSafe || !isValue || !isStoredColumn(left) || isOdd)
    return predicate(written(context, left, '<=>', given, [one, other]), false);
  const same = q`${one} = ${other} and ${left} is not null`;
  return predicate(
    isParam ? q`(${same} and ${other} is not null or ${left} is null and ${other} is null)` : q`(${same})`,
    false,
  );
}

/** What is always NULL takes the type of a value opposite it. PostgreSQL would find none, or take it for text. */
function typedBy(context: Context, left: Expression, given: unknown): Expression {
  const right = asExpression(given);
  if (right && !(right instanceof Literal)) return left;
  const type = right?.type ?? typeOfValue(given) ?? UNKNOWN;
  return new Expression(context.dialect.typedNull?.(left, type === UNKNOWN ? TEXT : type) ?? left, type, true);
}

export function compare(context: Context, left: Expression, operator: unknown, given: unknown): Expression {
  const word = oneOf('operator', operator, operators);
  if ((given === null || isNull(given)) && (word === 'is' || word === 'is not' || word === '<=>')) {
    const stored = compareStored(context, left, word, null, compare, compareAsItIs);
    if (stored) return stored;
    if (context.dialect.mayBeComposite?.(left.type)) {
      const same = predicate(context.dialect.nullSafeEqual(left, 'null'), false);
      return word === 'is not' ? not(same) : same;
    }
    return predicate(q`${left} is ${word === 'is not' ? 'not ' : ''}null`, false);
  }
  if (word === 'contains' || word === 'overlaps') return containment(context, left, word, given);
  sortable(left, 'a comparison');
  if (word.includes('not')) return not(compare(context, left, word.replace(/^not | not$/, ''), given));
  if (word === 'is' && left.type.kind !== 'boolean' && left.type !== UNKNOWN) {
    throw new ValueError(`'is' on ${left.label} takes null. Use '=' for other values.`);
  }
  return compareStored(context, left, word, given, compare, compareAsItIs) ?? compareAsItIs(context, left, word, given);
}

function compareAsItIs(context: Context, left: Expression, word: string, given: unknown): Expression {
  if (word === 'like' || word === 'ilike') return like(context, left, given, word === 'ilike');
  if (word === 'regexp') return regexp(context, left, given);
  if (word === 'in') return isIn(context, left, given);
  if (word === 'between') return between(context, left, given);
  if (isAlwaysNull(left)) left = typedBy(context, left, given);
  if (word === '=' || word === '<=>') [left, given] = [unindexed(left, given) as Expression, unindexed(given, left)];
  if (word === 'is' || word === '<=>') return nullSafe(context, left, given);
  const sql = written(context, left, word === '!=' ? '<>' : word, given, sides(context, left, given));
  return predicate(sql, mayBeNull(left, given));
}
