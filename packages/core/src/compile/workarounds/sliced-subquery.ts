/** MySQL refuses a limit in the subquery of IN, and ignores an offset in that of EXISTS. There SQLite ignores DISTINCT. */

import { isRowForRow } from '../../model/merging.js';
import type { SelectState } from '../../model/state.js';
import { isSliced, knownCount } from '../../model/state.js';
import type { SqlPart } from '../../pieces/piece.js';
import { q } from '../../pieces/piece.js';

/** Whether the subquery must be read through a derived table, or through `firstRowOf`. */
export function losesSlice(state: SelectState, operator: 'in' | 'exists'): boolean {
  const isAtRisk = operator === 'in' ? isSliced(state) : state.offset !== undefined;
  return isAtRisk && (!state.scope.context.dialect.correlatedDerived || state.distinct);
}

/** For EXISTS: a row if the query has any. Unlike a derived table, it may refer to the query around it. */
export function firstRowOf(
  state: SelectState,
  args: readonly unknown[],
  select: (first: SelectState) => SqlPart,
): SqlPart | undefined {
  const limit = knownCount(state.limit ?? 1, args);
  if (limit === undefined || state.distinct || !(state.groups.length > 0 || isRowForRow(state))) return undefined;
  return q`(select 1 from dual where (${select({ ...state, order: [], limit: Math.min(limit, 1) })}) = 1)`;
}

/** For EXISTS: without its limit, a distinct query needs no derived table to be sorted in. */
export const hasIdleLimit = ({ distinct, limit, offset }: SelectState, args: readonly unknown[]): boolean =>
  distinct && offset === undefined && !!knownCount(limit, args);
