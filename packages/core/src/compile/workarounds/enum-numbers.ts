/** MySQL and MariaDB sort an ENUM or a SET by its number. Out of a union or a function it is text, whose number is 0. */

import { AggregateCall } from '../../model/calls.js';
import { ColumnRef, type Expression, NumberedRef } from '../../model/expression.js';
import type { SelectState } from '../../model/state.js';
import type { SqlPart } from '../../pieces/piece.js';
import { lastEmulated, withNarrowedJoins } from './full-join.js';

/** Whether an output of the query still has its column's SQL type, as `min` and `max` do. */
export function keepsSqlType(state: SelectState, output: Expression): boolean {
  if (!(output instanceof ColumnRef)) return output.body instanceof AggregateCall;
  const at = state.from.findIndex(({ source }) => source === output.place.source);
  return !output.column.losesSqlType && (at < 0 || at > lastEmulated(withNarrowedJoins(state)));
}

/** The number that a key sorts by, if it has one. */
export function sortNumberOf(state: SelectState, key: Expression): SqlPart | undefined {
  const isColumn = key instanceof ColumnRef && keepsSqlType(state, key);
  return isColumn ? state.scope.context.dialect.sortKey?.(new NumberedRef(key.place, key.column)) : undefined;
}
