/** The distances of pgvector. Each is the bare operator, which is the form that its indexes serve. */

import { refuse } from '../errors/refuse.js';
import { Expression } from '../model/expression.js';
import { asExpression, bindAs, operand } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { q } from '../pieces/piece.js';
import { FLOAT } from '../values/value-types.js';

function vector({ context }: NameScope, given: Expression, what: string): Expression {
  if (context.dialect.name === 'postgres' && /^(vector|halfvec)$/.test(given.type.native ?? '')) return given;
  return refuse(`${what} takes a vector of pgvector, on PostgreSQL. ${given.label} is none.`);
}

const distance = (what: string, sign: string) => (scope: NameScope, input: unknown, given: unknown) => {
  const { context } = scope;
  const left = vector(scope, operand(scope, input), what);
  const other = typeof given === 'string' ? operand(scope, given) : asExpression(given);
  const right = other
    ? vector(scope, other, what)
    : bindAs(context, left.type, given, 'alone', context.codecs.encoder(left.type, left.label));
  return new Expression([left, sign, right], FLOAT, left.nullable || !!other?.nullable, true);
};

const create = () => ({
  l2Distance: distance('l2Distance', ' <-> '),
  cosineDistance: distance('cosineDistance', ' <=> '),
  negativeInnerProduct: distance('negativeInnerProduct', ' <#> '),
  innerProduct(scope: NameScope, input: unknown, given: unknown) {
    const negative = distance('innerProduct', ' <#> ')(scope, input, given);
    return new Expression(q`0 - ${negative}`, FLOAT, negative.nullable, true);
  },
});

export const vectors = /* @__PURE__ */ create();
