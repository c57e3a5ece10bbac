/**
 * DISTINCT on MySQL and MariaDB. With groups, MySQL 5.7 takes NULL for zero and MariaDB keeps long texts twice. And it
 * sorts only by what is selected, which the test that places NULLs is not. Both are mended in a query around it.
 */

import { mayBeMerged } from '../../model/catalog.js';
import { ColumnRef, Expression } from '../../model/expression.js';
import { Literal } from '../../model/operands.js';
import { limitClause, movesNulls, orderClause, sortedName } from '../../model/order.js';
import type { SelectState, SortKey } from '../../model/state.js';
import { isInclude, isSliced, knownCount, outputsOf } from '../../model/state.js';
import type { Listing } from '../../model/subselect.js';
import { selectSql } from '../../model/subselect.js';
import type { SqlPart } from '../../pieces/piece.js';
import { q } from '../../pieces/piece.js';

/** `distinct` moves DISTINCT outside too. */
function sortedOutside(state: SelectState, listing: Listing, distinct: boolean): SqlPart {
  const { dialect } = state.scope.context;
  const outputs = outputsOf(state);
  const order = state.order
    .filter(({ expression }) => !(expression instanceof Literal))
    .map((key) => {
      const name = sortedName(outputs, state, key.expression);
      // A geometry has become its text by then.
      const { type } = dialect.cursorKey?.(key.expression) ?? key.expression;
      return { ...key, expression: new Expression(`sorted.${name}`, type, true) };
    });
  const rows = selectSql({ ...state, distinct: !distinct, order: [], limit: undefined, offset: undefined }, listing);
  return q`select ${distinct ? 'distinct ' : ''}* from (${rows}) as sorted${orderClause(dialect, state.orderIsIdle ? [] : order)}${limitClause(dialect, state.limit, state.offset)}`;
}

/** What to write in place of a distinct query, if anything. `args` are given for a subquery. */
export function mendedDistinct(
  state: SelectState,
  listing: Listing,
  isSubquery: boolean,
  args?: readonly unknown[],
): SqlPart | undefined {
  const { dialect } = state.scope.context;
  if (state.groups.length > 0 && !dialect.distinctGroups && !isSubquery && !state.outputs.some(isInclude))
    return sortedOutside(state, listing, true);
  const isColumn = (key: Expression) => key instanceof ColumnRef && !mayBeMerged(key.place.source.table);
  const testsForNull = (key: SortKey) => movesNulls(dialect, key) && !isColumn(key.expression);
  if (dialect.placesNulls || state.orderIsIdle || !state.order.some(testsForNull)) return undefined;
  // A subquery may be correlated, which a derived table may not. Mostly it needs no order, or no DISTINCT.
  if (isSubquery && !isSliced(state)) return selectSql({ ...state, order: [] }, listing);
  const isFirstRow = knownCount(state.limit, args) === 1 && knownCount(state.offset ?? 0, args) === 0;
  return isSubquery && isFirstRow
    ? selectSql({ ...state, distinct: false }, listing)
    : sortedOutside(state, listing, false);
}
