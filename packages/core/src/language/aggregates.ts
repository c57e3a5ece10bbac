import { oneOf, refuse } from '../errors/refuse.js';
import { AggregateCall } from '../model/calls.js';
import { computed } from '../model/combine.js';
import type { Context } from '../model/context.js';
import { Expression, isSame } from '../model/expression.js';
import { bare } from '../model/junction.js';
import { rowsBeyond } from '../model/link.js';
import { isAlwaysNull, Literal, ofKind, ofOperands, operand, sortable } from '../model/operands.js';
import { nullsApart, orderClause } from '../model/order.js';
import { isToMany, outputNamed, tryResolve, tryResolveRelation } from '../model/resolve.js';
import type { NameScope } from '../model/scope.js';
import type { SelectState, SortKey } from '../model/state.js';
import { q, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { withoutCodec } from '../values/stored-form.js';
import { FLOAT, INT, isList, numberKinds, TEXT, textKinds, UNKNOWN } from '../values/value-types.js';
import { aggregateOver, reachMany, scopeAt } from './to-many.js';

export type AggregateName = 'count' | 'sum' | 'avg' | 'min' | 'max' | 'stringAgg';

export interface AggregateOptions {
  readonly distinct?: boolean;
  readonly filter?: unknown;
  readonly separator?: unknown;
  readonly orderBy?: unknown;
  readonly direction?: unknown;
}

export function sortTerm(expression: Expression, direction: unknown = 'asc', nulls?: unknown): SortKey {
  return {
    expression: sortable(expression, 'orderBy'),
    descending: oneOf('direction', direction, ['asc', 'desc']) === 'desc',
    nulls:
      nulls === undefined
        ? nulls
        : oneOf('place for NULLs', nulls, ['nulls first', 'nulls last']) === 'nulls first'
          ? 'first'
          : 'last',
  };
}

/** What an aggregate is given, and the type of its result. `undefined` is the `*` of `count(*)`. */
export function aggregateInput(
  context: Context,
  name: AggregateName,
  value: Expression | undefined,
): [SqlPart, ValueType] {
  const { functions, comparable } = context.dialect;
  if (!value) return name === 'count' ? ['*', INT] : refuse(`${name} needs a column.`);
  if (name === 'count') return [comparable(value), INT];
  if (name === 'stringAgg') return [ofKind(value, textKinds, name), TEXT];
  if (value.type.codec && name !== 'avg' && !isList(value.type)) {
    // The least, the greatest and the sum are of the same unit as each value.
    const [sql, type] = aggregateInput(
      context,
      name,
      new Expression(value, withoutCodec(value.type), true, false, value.label),
    );
    return [sql, { ...type, codec: value.type.codec }];
  }
  if (name === 'min' || name === 'max') {
    return [comparable(ofKind(value, [...numberKinds, ...textKinds, 'date', 'time', 'datetime'], name)), value.type];
  }
  const { type } = ofKind(value, numberKinds, name);
  if (type === UNKNOWN) return [isAlwaysNull(value) ? functions.cast(value, 'float') : value, type];
  // MySQL averages integers to four places only, and PostgreSQL adds up 32-bit floats in 32 bits.
  const asFloat = type.kind === 'float' || (name === 'avg' && type.kind !== 'decimal');
  return asFloat ? [functions.cast(value, 'float'), FLOAT] : [value, computed(type)];
}

export const filterOf = (scope: NameScope, options: AggregateOptions): Expression | undefined =>
  'filter' in options ? scope.context.condition(scope, options.filter) : undefined;

/** An aggregate passes over NULL. `*` has no value to keep. */
export const filtered = (input: SqlPart, filter: Expression | undefined): SqlPart =>
  filter ? q`case when ${bare(filter)} then ${input === '*' ? '1' : input} end` : input;

export function orderOf(scope: NameScope, { orderBy, direction }: AggregateOptions): SqlPart {
  const { dialect } = scope.context;
  return orderBy === undefined
    ? ''
    : orderClause(dialect, nullsApart(dialect, sortTerm(operand(scope, orderBy), direction)));
}

function joinedTexts(scope: NameScope, value: Expression, input: SqlPart, options: AggregateOptions): SqlPart {
  const { codecs, dialect } = scope.context;
  const { distinct, separator = ',', orderBy } = options;
  const between = codecs.encoder(TEXT, 'A separator')(separator) as string;
  if (!distinct) return dialect.functions.stringAgg(input, between, orderOf(scope, options));
  const key = orderBy === undefined ? orderBy : sortTerm(operand(scope, orderBy), options.direction);
  if (key && !isSame(key.expression, value)) refuse('A distinct stringAgg can only be sorted by its own value.');
  // A constant would be taken for a place in the list of arguments.
  if (value instanceof Literal) return q`min(${input})`;
  return dialect.functions.distinctStringAgg(input, between, key && (key.descending ? 'desc' : 'asc'), value);
}

function aggregateOf(
  scope: NameScope,
  name: AggregateName,
  value: Expression | undefined,
  options: AggregateOptions,
): Expression {
  const { distinct } = options;
  const [all, type] = aggregateInput(scope.context, name, value);
  if (distinct) sortable(value ?? refuse(`${name} cannot be distinct here.`), 'distinct');
  const input = filtered(all, filterOf(scope, options));
  const sql =
    value && name === 'stringAgg'
      ? joinedTexts(scope, value, input, options)
      : q`${name}(${distinct ? 'distinct ' : ''}${input})`;
  return ofOperands([value], new Expression(new AggregateCall(name, sql), type, name !== 'count'));
}

/** The subquery has no other aggregate, so the filter can go in its WHERE, where an index serves it. */
function overPath(
  rows: SelectState,
  scope: NameScope,
  name: AggregateName,
  value: Expression | undefined,
  options: AggregateOptions,
): Expression {
  const { filter, ...rest } = options;
  const where = 'filter' in options ? scope.context.condition(scope, filter) : undefined;
  return aggregateOver({ ...rows, where }, aggregateOf(scope, name, value, rest));
}

/** Over a to-many path it is a value for each row, and no aggregate of the query itself. */
export function aggregate(
  scope: NameScope,
  name: AggregateName,
  input: unknown,
  options: AggregateOptions = {},
): Expression {
  const rowScope = { ...scope, outputs: undefined };
  if (input === undefined || input === '*') return aggregateOf(rowScope, name, undefined, options);
  const reach = typeof input === 'string' ? tryResolve(scope, input) : undefined;
  if (typeof reach === 'object' && isToMany(reach)) {
    const [rows, column] = reachMany(scope, reach);
    return overPath(rows, scopeAt(rows, column), name, column, options);
  }
  const route =
    name === 'count' && typeof reach === 'function' ? tryResolveRelation(scope, input as string) : undefined;
  if (typeof route === 'object' && isToMany(route)) {
    const rows = rowsBeyond(scope, route);
    return overPath(rows, rows.scope, name, undefined, options);
  }
  return aggregateOf(rowScope, name, operand(rowScope, input), options);
}

/** An operand, which as a string may also be `aggregate(reference)`. */
export function term(scope: NameScope, input: unknown): Expression {
  const parts = typeof input === 'string' && /^(count|sum|avg|min|max)\((distinct )?(.+)\)$/s.exec(input);
  if (!parts || outputNamed(scope, input) || typeof tryResolve(scope, input) === 'object') return operand(scope, input);
  return aggregate(scope, parts[1] as AggregateName, parts[3], { distinct: !!parts[2] });
}
