/** The operands of arithmetic, brought to one type. */

import { ValueError } from '../errors/errors.js';
import { combine, computed } from '../model/combine.js';
import type { Context } from '../model/context.js';
import { Expression } from '../model/expression.js';
import { bindAs, isAlwaysNull, Literal, ofKind, operand } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { Param } from '../pieces/bound.js';
import type { SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { FLOAT, INT, numberKinds, UNKNOWN } from '../values/value-types.js';

/** The result is taken for an integer before the value is known, so a fraction would be rounded on its way to a column. */
function integerParam({ codecs, dialect }: Context, left: Expression, given: Param): Expression {
  const label = `param('${given.name}')`;
  const encode = codecs.encoder(INT, label);
  const bound = given.bind((value) => {
    const encoded = encode(value);
    if (Number.isSafeInteger(value)) return encoded;
    throw new ValueError(
      `${label} takes an integer within 2^53, since ${left.label} is one. For other numbers, put e.cast(..., 'float') on its left.`,
    );
  });
  return new Expression(dialect.bind(INT, bound, 'alone'), INT, false);
}

/** A param on the right takes the type of the number on the left, and so does a string of digits. */
function likeLeft({ context }: NameScope, what: string, left: Expression | undefined, input: unknown) {
  if (!left || left.type === UNKNOWN) return undefined;
  const type = computed(left.type);
  const bound = (as: ValueType, given: unknown, label: string) =>
    new Expression(bindAs(context, as, given, 'alone', context.codecs.encoder(as, label)), as, false);
  if (input instanceof Param) {
    if (type === INT && what !== 'divide') return integerParam(context, left, input);
    return bound(type === INT ? FLOAT : type, input, `param('${input.name}')`);
  }
  const takesDigits = type.kind === 'decimal' || type.mode === 'string';
  return takesDigits && input instanceof Literal && typeof input.value === 'string'
    ? bound(type, input.value, `A value beside ${left.label}`)
    : undefined;
}

/** Two numbers, as one type that has room for the result. */
export function numbers(scope: NameScope, what: string, inputs: unknown[]): [ValueType, SqlPart, SqlPart, boolean] {
  const operands: Expression[] = [];
  for (const input of inputs)
    operands.push(likeLeft(scope, what, operands[0], input) ?? ofKind(operand(scope, input), numberKinds, what));
  // A quotient is a float, so an exact integer need not keep a fraction out of it.
  if (what === 'divide' && operands.some(({ type }) => type.kind === 'bigint' && type.mode)) {
    for (const [at, each] of operands.entries())
      if (each.type === FLOAT) operands[at] = new Expression(each, FLOAT, each.nullable);
  }
  const [type, written] = combine(scope.context, operands, true);
  const { widen, cast } = scope.context.dialect.functions;
  const [a, b] = operands.map((each, i) => {
    if (operands.every(isAlwaysNull)) return cast(each, 'decimal');
    // A value is already bound as the common type, so a fraction beside a decimal is exact.
    return each instanceof Literal ? written[i] : widen({ sql: written[i] as SqlPart, type: each.type });
  }) as [SqlPart, SqlPart];
  return [type, a, b, operands.some((each) => each.nullable)];
}
