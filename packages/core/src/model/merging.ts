/** Does a query merge rows? That is, are the rows of its result other than those of its tables? */

import type { SqlPart } from '../pieces/piece.js';
import { visit } from '../pieces/piece.js';
import { NESTED } from '../values/value-types.js';
import { AggregateCall, WindowCall } from './calls.js';
import { readsOwnColumn } from './correlation.js';
import { ColumnRef, type Expression } from './expression.js';
import { holdsRawSql, RawSql } from './raw-sql.js';
import type { SelectState } from './state.js';
import { expressionsOf, outputsOf } from './state.js';
import { Subselect } from './subselect.js';

export interface Calls {
  readonly hasAggregate: boolean;
  readonly hasWindow: boolean;
}

const NO_CALLS: Calls = { hasAggregate: false, hasWindow: false };

/** Those of a subquery are its own. The user's SQL may hold any, so its aggregates are left to the engine. */
export function callsIn(part: SqlPart): Calls {
  const calls = { ...NO_CALLS };
  const raw: SqlPart[] = [];
  const search = (within: SqlPart, isRaw: boolean) =>
    visit(within, (piece) => {
      if (piece instanceof WindowCall) calls.hasWindow = true;
      else if (piece instanceof AggregateCall) calls.hasAggregate ||= !isRaw;
      else if (piece instanceof RawSql && !isRaw) return !raw.push(piece);
      return !(piece instanceof Subselect);
    });
  search(part, false);
  if (raw.length > 0) search(raw, true);
  return calls;
}

export interface Merging extends Calls {
  /** By GROUP BY, or as one group. */
  readonly isGrouped: boolean;
  /** By an aggregate, or a HAVING that filters no rows, with no GROUP BY. */
  readonly isOneGroup: boolean;
  /** By groups, windows or DISTINCT. Any HAVING counts, as it does for the compiler. */
  readonly merges: boolean;
}

const isColumn = ({ expression }: { expression: Expression }) =>
  expression instanceof ColumnRef || expression.type === NESTED;

const hasOnlyColumns = ({ outputs, order }: SelectState) => outputs.every(isColumn) && order.every(isColumn);

/** With no groups and no aggregate, HAVING filters rows if the query reads any. SQL of the user's may hide an aggregate. */
function filtersRows(state: SelectState, having: Expression): boolean {
  let readsRows = false;
  visit([expressionsOf(outputsOf(state)), having, expressionsOf(state.order)], (piece) => {
    const isWhole = piece instanceof ColumnRef || piece instanceof Subselect;
    readsRows ||= isWhole && readsOwnColumn(piece, state);
    return !isWhole && !(piece instanceof RawSql);
  });
  return readsRows && !callsIn(having).hasAggregate;
}

/** `list` is what stands in place of its outputs, if anything does. */
export function mergingOf(state: SelectState, list?: SqlPart): Merging {
  const { outputs, order, groups, having, distinct, distinctOn } = state;
  const calls =
    hasOnlyColumns(state) && typeof list !== 'object'
      ? NO_CALLS
      : callsIn([list ?? expressionsOf(outputs), expressionsOf(order)]);
  const { hasAggregate } = calls;
  // `distinctOn` picks rows as a window would, so a filter or a limit cannot be moved across it either.
  const hasWindow = calls.hasWindow || !!distinctOn;
  const isOneGroup = groups.length === 0 && (hasAggregate || (having !== undefined && !filtersRows(state, having)));
  const isGrouped = isOneGroup || groups.length > 0;
  return { hasAggregate, hasWindow, isGrouped, isOneGroup, merges: isGrouped || hasWindow || distinct || !!having };
}

/** Whether each row of its tables that passes the filter is sure to be one row of the result. */
export function isRowForRow(state: SelectState): boolean {
  if (mergingOf(state).merges) return false;
  const computed = [...state.outputs, ...state.order].filter((each) => !isColumn(each));
  // SQL of the user's may hide an aggregate or a function that gives several rows, or name an output.
  return computed.length === 0 || !holdsRawSql([expressionsOf(computed), state.where ?? '']);
}
