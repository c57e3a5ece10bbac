/** The filter for the rows after a cursor, in a form that an index can serve. */

import { Ranges } from '../compile/workarounds/index-ranges.js';
import { compare, compareRows } from '../language/compare.js';
import { ColumnRef, type Expression } from '../model/expression.js';
import { and, FALSE, or, predicate } from '../model/junction.js';
import { mergingOf } from '../model/merging.js';
import { nullsComeFirst } from '../model/order.js';
import { isNeverNull } from '../model/presence.js';
import type { SelectState, SortKey } from '../model/state.js';
import { q } from '../pieces/piece.js';

/** A term of the order, with its value in the last row of the page before. */
export interface Bound {
  readonly term: SortKey;
  /** What the cursor holds of the term, and the name of the output that gives it. */
  readonly key: Expression;
  readonly name: string;
  readonly value: unknown;
}

const isIndexed = (key: Expression): key is ColumnRef =>
  key instanceof ColumnRef &&
  !!key.place.source.table.definition?.indexes?.some(({ columns }) => columns.includes(key.column.name));

/** A comparison of rows across tables is no range of any index. */
const isOfOneTable = (a: Expression, b: Expression) =>
  a instanceof ColumnRef &&
  b instanceof ColumnRef &&
  a.place.source.root === b.place.source.root &&
  a.place.source.path === b.place.source.path;

/** Whether rows with NULL for this key come after those with a value. */
function nullsFollow({ scope, from }: SelectState, { term, key }: Bound): boolean {
  const { expression } = term;
  if (nullsComeFirst(scope.context.dialect, term) || isNeverNull(scope, expression)) return false;
  const isPath = expression instanceof ColumnRef && !!expression.place.source.via;
  return key.nullable || isPath || from.some(({ kind }) => kind === 'right' || kind === 'full');
}

/** Filters that no row passes two of. With `apart` each is one range of an index, and otherwise they are as few as can be. */
function rangesAfter(state: SelectState, bounds: readonly Bound[], apart: boolean): Expression[] {
  const [first] = bounds;
  if (!first) return [];
  const { context } = state.scope;
  const { term, key, value } = first;
  const isNull = compare(context, key, 'is', null);
  const tied = (isTied: Expression, width: number) => {
    const later = rangesAfter(state, bounds.slice(width), apart);
    return (apart || later.length === 0 ? later : [or(later)]).map((range) => and([isTied, range]));
  };
  if (value === null) {
    const ties = tied(isNull, 1);
    return nullsComeFirst(context.dialect, term) ? [...ties, compare(context, key, 'is not', null)] : ties;
  }
  const isInRow = (next: Bound) =>
    !context.dialect.ordersRanges &&
    isOfOneTable(term.expression, next.term.expression) &&
    next.term.descending === term.descending &&
    next.value !== null &&
    !nullsFollow(state, next);
  let width = 1;
  while (width < bounds.length && isInRow(bounds[width] as Bound)) width++;
  const row = bounds.slice(0, width);
  const test = (sign: string) =>
    compareRows(
      context,
      row.map((each) => each.key),
      sign,
      row.map((each) => each.value),
    );
  const sign = term.descending ? '<' : '>';
  const ties = tied(test('='), width);
  const each = [...ties, test(sign)];
  // MySQL takes its ranges from the OR. The other engines need a test that is one range.
  const ranges = apart || ties.length === 0 ? each : [and([test(`${sign}=`), or(each)])];
  return nullsFollow(state, first) ? [...ranges, isNull] : ranges;
}

/** `filter`, for the rows after the bounds. */
export function after(state: SelectState, filter: Expression | undefined, bounds: readonly Bound[]): Expression {
  const [first] = bounds;
  // With no index, each range would be a scan of its own.
  const apart =
    !state.scope.context.dialect.ordersRanges &&
    !!first &&
    isIndexed(first.term.expression) &&
    !state.lock &&
    !mergingOf(state).merges;
  const ranges = rangesAfter(state, bounds, apart);
  if (!apart || ranges.length < 2) return and([filter, or(ranges)]);
  return new Ranges(
    ranges.map((range) => and([filter, range])),
    bounds.map(({ name }) => name),
  );
}

/**
 * MySQL looks an enum up in an index only by equality, so this lists the numbers of the labels that follow. It misses
 * labels that were added since the schema was pulled.
 */
export function afterLabel(state: SelectState, [first, ...rest]: readonly Bound[]): Expression | undefined {
  if (typeof first?.value !== 'number') return undefined;
  const { value, term } = first;
  const { expression, descending } = term;
  const count = expression.type.labels?.length ?? 0;
  const isListed = expression.type.kind === 'enum' && isIndexed(expression) && value >= 0 && value <= count;
  const hasNulls = nullsFollow(state, first);
  if (!isListed || value % 1 || (hasNulls && !descending) || mergingOf(state).merges) return undefined;
  // Number 0 is the empty text that a server which is not strict stores for a wrong label.
  const numbers = Array.from({ length: descending ? value : count - value }, (_, i) =>
    descending ? i : value + 1 + i,
  );
  const isAmong = (some: number[]) => (some.length > 0 ? predicate(q`${expression} in (${some.join()})`, true) : FALSE);
  return or([
    and([isAmong([value]), or(rangesAfter(state, rest, false))]),
    isAmong(numbers),
    hasNulls ? predicate(q`${expression} is null`, false) : FALSE,
  ]);
}
