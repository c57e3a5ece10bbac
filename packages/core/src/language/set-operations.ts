/** Union, intersect and except. The result is a derived table, so every clause can follow. */

import { Compound, compoundOf, Query } from '../compile/query.js';
import { countedCopies } from '../compile/workarounds/multiset.js';
import { evenNullability } from '../compile/workarounds/set-nullability.js';
import { refuse, shown } from '../errors/refuse.js';
import type { Column } from '../model/catalog.js';
import { mustShareCollation } from '../model/collations.js';
import { combine } from '../model/combine.js';
import { need } from '../model/context.js';
import { derivedTable, sqlNamesOf } from '../model/derived.js';
import { ColumnRef, Expression, isSame, type OutputColumn } from '../model/expression.js';
import { isAlwaysNull } from '../model/operands.js';
import { Source, scopeOf } from '../model/scope.js';
import { isInclude, isSliced, type SelectState, stateOf } from '../model/state.js';
import type { SqlPart } from '../pieces/piece.js';
import { UNKNOWN } from '../values/value-types.js';

/** SQLite's limit. */
const MAX_SELECTS = 500;

export type SetOperator = 'union' | 'union all' | 'intersect' | 'except' | 'intersect all' | 'except all';

export interface MatchedSides {
  readonly columns: Pick<Column, 'name' | 'type' | 'nullable' | 'isNull' | 'losesSqlType'>[];
  /** The outputs of each side, in one order and as one type. */
  readonly sides: [left: OutputColumn[], right: OutputColumn[]];
}

export function matchByName(left: Query, right: Query): MatchedSides {
  const { context } = left.state.scope;
  const [lefts, rights] = [left.outputs, right.outputs];
  const others = new Map(rights.map((output) => [output.name, output]));
  const names = new Set(lefts.map(({ name }) => name));
  const odd = lefts.find(({ name }) => !others.has(name)) ?? rights.find(({ name }) => !names.has(name));
  if (odd) refuse(`Only one side of this set operation selects ${shown(odd.name)}. The sides are matched by name.`);
  const matched: MatchedSides = { columns: [], sides: [[], []] };
  for (const one of lefts) {
    const pair = [one, others.get(one.name) as OutputColumn];
    if (pair.some(isInclude)) refuse(`${shown(one.name)} is an include, which a set operation cannot have.`);
    // PostgreSQL asks for a collation only when it sorts the result.
    if (one.expression.type.charset) mustShareCollation(context, one.expression, (pair[1] as OutputColumn).expression);
    const [type, written] = combine(
      context,
      pair.map(({ expression }) => expression),
    );
    for (const [i, output] of pair.entries()) {
      // PostgreSQL takes a NULL for text as soon as anything is done to it.
      const isBareNull = written[i] === 'null' && type !== UNKNOWN;
      const sql = (isBareNull && context.dialect.typedNull?.('null', type)) || (written[i] as SqlPart);
      matched.sides[i]?.push(
        sql === output.expression ? output : { ...output, expression: new Expression(sql, type, true) },
      );
    }
    matched.columns.push({
      name: one.name,
      type,
      nullable: pair.some(({ nullable }) => nullable),
      isNull: pair.every(({ expression }) => isAlwaysNull(expression)),
      losesSqlType: true,
    });
  }
  return matched;
}

/** A side with a limit or lock of its own needs parentheses, which SQLite takes only around a derived table. One with `distinctOn` must pick its rows before they are converted. */
export function asSide(given: unknown): Query {
  if (!(given instanceof Query)) return refuse('A set operation takes a query, or a callback that returns one.');
  const { state } = given;
  return isSliced(state) || state.lock || state.distinctOn ? given.wrapped() : given.asSet();
}

const countsCopies = (operator: string) => operator === 'intersect all' || operator === 'except all';

export function setOperation(first: Query, operator: SetOperator, second: unknown): SelectState {
  const { scope } = first.state;
  const { dialect } = scope.context;
  if (countsCopies(operator)) need(scope.context, 'intersectAll', 'intersectAll or exceptAll');
  if (!operator.startsWith('union')) need(scope.context, 'intersect', 'intersect or except');
  const [left, right] = [asSide(first), asSide(second)];
  const { columns, sides } = matchByName(left, right);
  if (!operator.startsWith('union')) evenNullability(dialect, sides, operator);
  const write = (query: Query, outputs: OutputColumn[]) => {
    // A distinct query sorts by its outputs, which may have been converted.
    const order = query.state.order.map((term) => {
      const sorted = query.outputs.find(({ expression }) => isSame(expression, term.expression));
      return { ...term, expression: outputs.find(({ name }) => name === sorted?.name)?.expression ?? term.expression };
    });
    return query.body({}, { ...query.state, outputs, order });
  };
  // Engines disagree on whether INTERSECT binds first, so only a run that has no such doubt stays flat.
  const earlier = compoundOf(left.state);
  const staysFlat =
    earlier &&
    ![operator, earlier.operator].some(countsCopies) &&
    earlier.parts.length < 2 * MAX_SELECTS - 1 &&
    (operator !== 'intersect' || earlier.operator === operator) &&
    (earlier.operator !== 'intersect' || operator === 'intersect') &&
    sides[0].every(({ expression }) => expression instanceof ColumnRef);
  const names = sqlNamesOf(dialect, columns);
  const [before, after] = [staysFlat ? earlier.parts : [write(left, sides[0])], write(right, sides[1])];
  const parts =
    countsCopies(operator) && !dialect.intersectAll
      ? [countedCopies(operator, before, after, names)]
      : [...before, ` ${operator} `, after];
  const table = derivedTable(scope.root, columns, new Compound(operator, parts), names);
  return stateOf(scopeOf(scope, new Source(table, scope.root), scope.outer));
}
