/** How what a user passes to a function or comparison becomes an expression. */

import type { Role } from '../dialects/dialect.js';
import { ValueError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import { boundValue, Param } from '../pieces/bound.js';
import { Piece, q, type SqlPart } from '../pieces/piece.js';
import type { Kind, ValueType } from '../schema/definition.js';
import type { Encode } from '../values/encode.js';
import { isDate } from '../values/realms.js';
import { isList, typeOfValue, UNKNOWN } from '../values/value-types.js';
import type { Context } from './context.js';
import { ColumnRef, Expression, Subquery } from './expression.js';
import { RawSql } from './raw-sql.js';
import { columnAt, outputNamed, resolve } from './resolve.js';
import type { NameScope } from './scope.js';

/** Binds a value, a param or a slot as a type. */
export function bindAs(context: Context, type: ValueType, value: unknown, role: Role, encode: Encode): SqlPart {
  return context.dialect.bind(type, boundValue(value, encode), role);
}

/** A JavaScript value. It has a type of its own until it meets another operand, whose type it then takes. */
export class Literal extends Expression {
  constructor(
    protected readonly context: Context,
    readonly value: unknown,
    type = typeOfValue(value),
  ) {
    if (!type) {
      throw new ValueError('A value on its own must be a string, number, bigint, boolean, Date, Uint8Array or null.');
    }
    const body =
      value === null ? 'null' : bindAs(context, type, value, 'alone', context.codecs.encoder(type, 'A value'));
    super(body, type, value === null);
  }

  /** `type` as it takes this value: a Date goes beside a datetime that is read as a string, too. */
  form(type: ValueType): ValueType {
    const { mode, ...rest } = type;
    return isDate(this.value) ? rest : type;
  }

  as(type: ValueType, role: Role, encode: Encode): SqlPart {
    return this.value === null ? 'null' : bindAs(this.context, type, this.value, role, encode);
  }
}

/** Whether it is `e.val(null)`, also as the column of a derived table, which PostgreSQL would take for text. */
export const isNull = (given: unknown): boolean =>
  given instanceof Literal ? given.value === null : given instanceof ColumnRef && !!given.column.isNull;

/** A function of nothing but such NULLs. It is NULL too, but must be written, since it may hold an aggregate. */
class OfNulls extends Expression {}

export const isAlwaysNull = (given: unknown): boolean => isNull(given) || given instanceof OfNulls;

/** Notes of a result that has no type, if that is because none of its operands has one. */
export const ofOperands = (operands: readonly unknown[], result: Expression): Expression =>
  result.type === UNKNOWN && operands.every(isAlwaysNull) ? new OfNulls(result, UNKNOWN, true) : result;

/** An expression that is always NULL, as a type. PostgreSQL has taken any but a bare NULL for text by then. */
export function nullAs({ dialect }: Context, given: Expression, type: ValueType): SqlPart {
  if (isNull(given)) return 'null';
  if (type === UNKNOWN) return given;
  // To MySQL, a function of NULL alone gives bytes, and makes bytes of whatever it is combined with.
  return dialect.typedNull?.(given, type) ?? q`case when ${given} is null then null end`;
}

/** An expression, a subquery or an `sql` piece; `undefined` for anything else. */
export function asExpression(input: unknown): Expression | undefined {
  if (!(input instanceof Piece)) return undefined;
  if (input instanceof Expression) return input;
  if (input instanceof Subquery) return input.scalar();
  return input instanceof RawSql ? input.typed(UNKNOWN, true) : undefined;
}

/** Whether it is a value, a param or a slot, and no SQL. */
export const isValue = (given: unknown): boolean =>
  given instanceof Literal || !(given instanceof Expression || given instanceof Subquery || given instanceof RawSql);

/** Where anything but an expression is a value. */
export function valueOperand(scope: NameScope, input: unknown): Expression {
  if (input instanceof Param)
    refuse('A param takes its type from a column. Compare it with one, or give it a codec in an sql piece.');
  return asExpression(input) ?? new Literal(scope.context, input);
}

/** Where a string is a reference. */
export function operand(scope: NameScope, input: unknown): Expression {
  if (typeof input !== 'string') return valueOperand(scope, input);
  return outputNamed(scope, input) ?? columnAt(scope, resolve(scope, input));
}

/** The database sees only the stored form of such a value. */
export function refuseCoded({ type, label }: Pick<Expression, 'type' | 'label'>, what: string): never {
  return refuse(
    isList(type)
      ? `The result of arrayAgg or jsonAgg can only be selected, so ${what} cannot take it.`
      : `${label} is read through a codec, so ${what} cannot take it. Wrap it in e.stored.`,
  );
}

export function ofKind(expression: Expression, kinds: readonly Kind[], what: string): Expression {
  const { type, label } = expression;
  if (type.codec) refuseCoded(expression, what);
  if (type === UNKNOWN || kinds.includes(type.kind)) return expression;
  return refuse(`${label} is ${type.kind}, and ${what} takes ${kinds.join(', ')}.`);
}

/** Engines do not agree on when two JSON documents are equal, or which is greater. */
export function sortable(expression: Expression, what: string): Expression {
  if (expression.type.kind !== 'json') return expression;
  if (isList(expression.type)) refuseCoded(expression, what);
  return refuse(`${expression.label} is JSON, which ${what} cannot take. Pick a part of it with e.jsonText.`);
}
