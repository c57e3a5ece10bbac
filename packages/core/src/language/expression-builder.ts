/** The `e` of callbacks. `typing/expression-builder.ts` describes it for the compiler. */

import { refuse, shown } from '../errors/refuse.js';
import { need } from '../model/context.js';
import { Expression, Subquery } from '../model/expression.js';
import { and, not, or } from '../model/junction.js';
import { asExpression, Literal, operand } from '../model/operands.js';
import { resolveRelation } from '../model/resolve.js';
import type { NameScope } from '../model/scope.js';
import { scopeOfAlias } from '../model/scope.js';
import { q } from '../pieces/piece.js';
import { isDate } from '../values/realms.js';
import { BOOLEAN } from '../values/value-types.js';
import { type AggregateName, type AggregateOptions, aggregate } from './aggregates.js';
import { CaseBuilder } from './case.js';
import { tupleIn } from './compare.js';
import { comparison, condition, resultOf } from './condition.js';
import { listAggregates } from './list-aggregates.js';
import { scalars } from './scalars.js';
import { quantify } from './to-many.js';
import { WindowBuilder } from './windows.js';

const conditions = (scope: NameScope, inputs: unknown[]) =>
  (inputs.some(Array.isArray) ? inputs.flat() : inputs).map((input) => condition(scope, input));

const aggregating = (name: AggregateName) => (scope: NameScope, input?: unknown, options?: AggregateOptions) =>
  aggregate(scope, name, input, options);

const quantifying =
  (quantifier: 'some' | 'none' | 'every') =>
  (scope: NameScope, relation: unknown, ...filter: unknown[]) =>
    quantify(scope, quantifier, resolveRelation(scope, relation), filter);

/** Puts the columns of `tupleIn` in the order of a subquery's outputs. */
function pairedByName(inputs: unknown[], rows: unknown): unknown[] {
  if (!(rows instanceof Subquery) || rows.outputs.length !== inputs.length) return inputs;
  const named = (name: string) => inputs.find((input) => input === name || String(input).endsWith(`.${name}`));
  return rows.outputs.map(
    ({ name }) =>
      named(name) ?? refuse(`The subquery selects ${shown(name)}, which is none of the columns of tupleIn.`),
  );
}

type ExpressionFunction = (scope: NameScope, ...args: never[]) => unknown;

const SCOPE = Symbol('scope');

const createFunctions = () =>
  ({
    ...scalars,
    ref: operand,
    val: (scope, value: unknown) => new Literal(scope.context, isDate(value) ? new Date(value) : value),
    use: (scope, ...args: unknown[]) => {
      const helper = args.at(-1);
      if (typeof helper !== 'function') refuse('e.use takes a function of e, after the alias of its table.');
      const result = resultOf(scopeOfAlias(scope, args.length > 1 ? args[0] : scope.root), helper);
      return asExpression(result) ?? refuse('The function of e.use must return an expression.');
    },
    cmp: comparison,
    and: (scope, ...inputs: unknown[]) => and(conditions(scope, inputs)),
    or: (scope, ...inputs: unknown[]) => or(conditions(scope, inputs)),
    not: (scope, input: unknown) => not(condition(scope, input)),
    exists: (_, query: unknown) =>
      query instanceof Subquery
        ? new Expression(q`exists ${query.rowSet()}`, BOOLEAN, false)
        : refuse('exists takes a query.'),
    tupleIn: (scope, inputs: unknown, rows: unknown) =>
      tupleIn(
        scope.context,
        pairedByName([inputs].flat(), rows).map((input) => operand(scope, input)),
        rows,
      ),
    some: quantifying('some'),
    none: quantifying('none'),
    every: quantifying('every'),
    from: (scope, ...tables: unknown[]) => scope.context.subquery(scope, tables),
    when: (scope, test: unknown, result: unknown) => new CaseBuilder(scope).when(test, result),
    count: aggregating('count'),
    sum: aggregating('sum'),
    avg: aggregating('avg'),
    min: aggregating('min'),
    max: aggregating('max'),
    stringAgg: aggregating('stringAgg'),
    ...listAggregates,
    over: (scope) => {
      need(scope.context, 'window', 'window functions');
      return new WindowBuilder(scope);
    },
  }) satisfies Record<string, ExpressionFunction>;

export type ExpressionFunctions = ReturnType<typeof createFunctions>;

/** Each function is bound when it is asked for, so that `({ and, cmp }) => ...` works and an `e` costs one object. */
function createPrototype(): object {
  const prototype = {};
  for (const [name, run] of Object.entries<ExpressionFunction>(createFunctions())) {
    Object.defineProperty(prototype, name, {
      get(this: { [SCOPE]: NameScope }) {
        return run.bind(undefined, this[SCOPE]);
      },
    });
  }
  return prototype;
}

const prototype = /* @__PURE__ */ createPrototype();

export function expressionBuilder(scope: NameScope): unknown {
  const builder = Object.create(prototype);
  builder[SCOPE] = scope;
  return builder;
}
