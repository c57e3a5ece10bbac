/** Everything that `where` takes, as one expression. */

import { refuse, shown } from '../errors/refuse.js';
import { ColumnTest } from '../model/column-test.js';
import { ColumnRef, Expression } from '../model/expression.js';
import { and, FALSE, TRUE } from '../model/junction.js';
import { asExpression, ofKind } from '../model/operands.js';
import { columnAt, isToMany, outputNamed, tryResolve } from '../model/resolve.js';
import { type NameScope, rootOf, scopeOfAlias } from '../model/scope.js';
import { Slot } from '../pieces/bound.js';
import { Piece } from '../pieces/piece.js';
import { isPlainObject } from '../values/json.js';
import { term } from './aggregates.js';
import { compare, operators } from './compare.js';
import { anyRow } from './to-many.js';

/** What `db.condition` gives: a condition that is resolved against the `from` table of the query that takes it. */
export class ConditionOnTable {
  constructor(
    readonly table: string,
    readonly condition: unknown,
  ) {}
}

/** Calls what is a callback. */
export const resultOf = (scope: NameScope, given: unknown): unknown =>
  typeof given === 'function' ? given(scope.context.expressions(scope)) : given;

const rejectsNull = /* @__PURE__ */ new Set<unknown>([
  '=',
  '!=',
  '<>',
  '<',
  '<=',
  '>',
  '>=',
  'in',
  'between',
  'like',
  'ilike',
]);

export function comparison(scope: NameScope, left: unknown, operator: unknown, right: unknown): Expression {
  const test = (subject: Expression) => compare(scope.context, subject, operator, right);
  const reach = typeof left === 'string' && !outputNamed(scope, left) && tryResolve(scope, left);
  if (typeof reach !== 'object') return test(term(scope, left));
  if (isToMany(reach)) return anyRow(scope, reach, test);
  const column = columnAt(scope, reach);
  const tested = test(column);
  if (tested.constructor !== Expression || tested === FALSE || tested === TRUE || !rejectsNull.has(operator))
    return tested;
  const isValue = !(right instanceof Piece) || right instanceof Slot;
  return column instanceof ColumnRef ? new ColumnTest(tested, column, operator === '=' && isValue) : tested;
}

/** A column whose name ends like an operator is that column. */
function splitKey(scope: NameScope, key: string): [reference: string, operator: string] {
  const operator =
    key.includes(' ') && operators.find((word) => key.endsWith(word) && key.at(-1 - word.length) === ' ');
  if (!operator || typeof tryResolve(scope, key) === 'object') return [key, '='];
  return [key.slice(0, -operator.length - 1), operator];
}

function objectFilter(scope: NameScope, filter: Record<string, unknown>): Expression {
  const tests = Object.keys(filter).map((key) => {
    const [reference, operator] = splitKey(scope, key);
    const value = filter[key];
    const forNull = operator === '=' ? 'is' : operator === '!=' || operator === '<>' ? 'is not' : operator;
    return comparison(scope, reference, value === null ? forNull : operator, value);
  });
  return and(tests);
}

export function condition(scope: NameScope, input: unknown): Expression {
  const given = resultOf(scope, input);
  const expression = asExpression(given);
  if (expression) return ofKind(expression, ['boolean'], 'a condition');
  if (isPlainObject(given)) return objectFilter(scope, given);
  if (!(given instanceof ConditionOnTable)) {
    return refuse(
      `${shown(given)} is not a condition. Give a column, an operator and a value; an object; or a callback.`,
    );
  }
  const root = rootOf(scope);
  const { name } = root.source.table;
  if (name !== given.table) refuse(`This condition is on ${given.table}, and the query is from ${name}.`);
  return condition(scopeOfAlias(scope, scope.root), given.condition);
}
