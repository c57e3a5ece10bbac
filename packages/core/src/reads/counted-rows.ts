/** `count` and `exists` ask only how many rows there are, so they leave out what cannot change that. */

import { isRowForRow, mergingOf } from '../model/merging.js';
import { holdsRawSql } from '../model/raw-sql.js';
import { asSet, expressionsOf, isInclude, isSliced, type SelectState } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import { q, type SqlPart } from '../pieces/piece.js';
import { RowCount } from '../pieces/row-count.js';

export function atMost(state: SelectState, count: number): SelectState {
  const { limit } = state;
  return { ...state, limit: limit instanceof RowCount ? limit.atMost(count) : count };
}

/** SQL of the user's may hide an aggregate, or name an output. */
const isTransparent = ({ outputs, where, groups, having, order }: SelectState) =>
  !holdsRawSql([expressionsOf(outputs), where ?? '', groups, having ?? '', expressionsOf(order)]);

function overRows(state: SelectState, list: string): SqlPart {
  const outputs = state.distinct ? state.outputs : state.outputs.filter((output) => !isInclude(output));
  const counted = { ...state, outputs };
  const needsNoOutputs =
    !state.lock &&
    (isRowForRow(state) || (state.groups.length > 0 && !state.distinct && !state.distinctOn && isTransparent(counted)));
  const rows = needsNoOutputs ? selectSql({ ...state, order: [] }, { list: '1 as one' }) : selectSql(asSet(counted));
  return q`select ${list} from (${rows}) as counted`;
}

export const countSql = (state: SelectState): SqlPart =>
  isRowForRow(state) && !isSliced(state) && !state.lock
    ? selectSql({ ...state, order: [] }, { list: 'count(*)' })
    : overRows(state, 'count(*)');

/** There is a distinct row, a window or a group if there is any row. */
export function existsSql(state: SelectState): SqlPart {
  const isAnyRow =
    state.offset === undefined &&
    !state.lock &&
    (isRowForRow(state) ||
      (!state.having && !mergingOf(state).isOneGroup && !state.outputs.some(isInclude) && isTransparent(state)));
  if (!isAnyRow) return [overRows(state, '1'), ' limit 1'];
  const rows = { ...state, outputs: [], distinct: false, distinctOn: undefined, groups: [], order: [] };
  return selectSql(atMost(rows, 1), { list: '1' });
}
