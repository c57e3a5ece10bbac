/** Pagination, by page number and by keyset. */

import { Query } from '../compile/query.js';
import { refuse, wholeNumber } from '../errors/refuse.js';
import type { RunOptions } from '../execution/executor.js';
import { compare } from '../language/compare.js';
import { ColumnRef, Expression, isSame, type OutputColumn } from '../model/expression.js';
import { and } from '../model/junction.js';
import { mergingOf } from '../model/merging.js';
import { sortable } from '../model/operands.js';
import { expressionsOf, isSliced, outputsOf, type SelectState, type SortKey } from '../model/state.js';
import type { Params } from '../pieces/bound.js';
import { RowCount } from '../pieces/row-count.js';
import type { PlainRow } from '../values/row-decoder.js';
import { TEXT } from '../values/value-types.js';
import { markOf, readCursor, writeCursor } from './cursor.js';
import { cursorKeyOf, watchLongKeys } from './cursor-keys.js';
import { after, afterLabel, type Bound } from './keyset.js';
import { unshared } from './query-cache.js';
import { type Readable, read } from './reader.js';
import { neededTerms, rowKeys, totalOrder } from './total-order.js';

const withState = (query: Readable, state: SelectState): Readable => ({
  session: query.session,
  args: query.args,
  state,
  node: unshared(state),
});

function sizeOf({ state }: Readable, size: unknown): number {
  if (isSliced(state)) refuse('A query that is paged cannot have a limit or offset of its own.');
  return wholeNumber('The size of a page', size, 1, 2 ** 31);
}

export async function page(
  query: Readable,
  params: Params | undefined,
  options: { number?: unknown; size: unknown } & RunOptions,
) {
  const size = sizeOf(query, options?.size);
  const number = wholeNumber(
    'The number of a page',
    options.number ?? 1,
    1,
    Math.floor(Number.MAX_SAFE_INTEGER / size),
  );
  const { state } = query;
  const offset = (number - 1) * size;
  // Without a total order, a row could be on two pages or on none.
  const isOneGroup = mergingOf(state).isOneGroup;
  const order = totalOrder(state, isOneGroup ? [] : (rowKeys(state) ?? expressionsOf(outputsOf(state))));
  const rows = (await read(
    withState(query, {
      ...state,
      order: neededTerms(state, order),
      limit: new RowCount('The size', size),
      offset: new RowCount('The offset', offset),
    }),
    'all',
    params,
    options,
    true,
  )) as unknown[];
  const isLast = rows.length < size && (rows.length > 0 || offset === 0);
  const total = isLast ? offset + rows.length : ((await read(query, 'count', params, options)) as number);
  return { rows, total, pages: Math.ceil(total / size), number, size };
}

/** A query in a total order, and for each term of that order what the cursor holds of it. */
interface Keyed {
  readonly state: SelectState;
  readonly keys: readonly Expression[];
}

/** A filter would change what a window sees, so it goes around the query. */
function beyondWindows({ args }: Readable, { state, keys }: Keyed, hidden: readonly OutputColumn[]): Keyed {
  const outer = new Query(
    { ...state, outputs: [...state.outputs, ...hidden], order: state.distinctOn ? state.order : [] },
    args,
  ).wrapped();
  const columns = outer.outputs.slice(-keys.length).map(({ expression }) => expression);
  const order = state.order.map((term, i) => ({ ...term, expression: columns[i] as Expression }));
  return { state: { ...outer.state, outputs: outer.outputs.slice(0, -keys.length), order }, keys: columns };
}

export async function cursorPage(
  query: Readable,
  params: Params | undefined,
  options: { after?: unknown; size: unknown } & RunOptions,
) {
  const size = sizeOf(query, options?.size);
  const { state } = query;
  const { context } = state.scope;
  const { dialect } = context;
  const unique =
    rowKeys(state) ??
    refuse('A cursor needs a primary key on every table, groupBy or distinct, to break ties. Use page instead.');
  const terms = totalOrder(
    state,
    unique.map((key) => sortable(key, 'a cursor')),
  );
  const keys = terms.map(({ expression }) => cursorKeyOf(state, expression));
  const mark = markOf(
    JSON.stringify(terms.map(({ expression, descending, nulls }) => [expression.label, descending, nulls])),
  );

  const outputs = outputsOf(state);
  let prefix = 'key';
  while (outputs.some(({ name }) => name.startsWith(prefix))) prefix += '_';
  const named = (expression: Expression, i: number) => ({ name: prefix + i, expression, nullable: true });
  let keyed: Keyed = { state: { ...state, outputs, order: terms }, keys };
  if (mergingOf(state).hasWindow) keyed = beyondWindows(query, keyed, keys.map(named));

  // The cursor holds every key, so that it stays valid whatever is known of the schema. The query takes those that it needs.
  const needed = neededTerms(state, terms).map((term) => terms.indexOf(term));
  const sorted = { ...keyed.state, order: needed.map((i) => keyed.state.order[i] as SortKey) };
  // A filter on columns of GROUP BY can go in WHERE, where an index serves it.
  const isGroupedColumn = ({ expression }: SortKey) =>
    expression instanceof ColumnRef && sorted.groups.some((key) => isSame(key, expression));
  const clause = sorted.groups.length === 0 || sorted.order.every(isGroupedColumn) ? 'where' : 'having';
  const given = sorted[clause];
  const filtersFor = (values: readonly unknown[]) => {
    const bounds = keyed.keys.map((key, i) => ({
      term: keyed.state.order[i] as SortKey,
      key,
      name: prefix + i,
      value: values[i],
    }));
    for (const { key, value } of bounds) compare(context, key, '<=>', value);
    const used = needed.map((i) => bounds[i] as Bound);
    return [after(sorted, given, used), afterLabel(sorted, used)];
  };
  const isFirst = options.after === undefined || options.after === null;
  const [filter, byLabels] = isFirst ? [given] : readCursor(options.after, mark, keys.length, filtersFor);
  // As text, a zero date stays one, and microseconds stay too.
  const hidden = keyed.keys.map((key, i) =>
    named(key.type.kind.startsWith('date') ? new Expression(key, TEXT, true) : key, i),
  );
  const long = watchLongKeys(dialect, keyed.keys, prefix);
  let count = 0;
  let last: unknown[] = [];
  // The row after the page only tells that there is another.
  const map = (row: PlainRow) => {
    long.check(row, count === 0);
    if (++count > size) return undefined;
    if (count === size) last = hidden.map(({ name }) => row[name]);
    const visible = Object.fromEntries(outputs.map(({ name }) => [name, row[name]]));
    return state.map ? state.map(visible as never) : visible;
  };
  const fetch = async (where: Expression | undefined) => {
    count = 0;
    const limit = new RowCount('The size', size + 1);
    const paged = { ...sorted, outputs: [...sorted.outputs, ...hidden, ...long.outputs], limit, map, [clause]: where };
    return (await read(withState(query, paged), 'all', params, options)) as unknown[];
  };
  /** Whether a row has a label that was added since the schema was pulled. Those sort last. */
  const hasNewLabel = async ({ expression }: SortKey) => {
    const top = { ...sorted, outputs: hidden.slice(0, 1), order: [{ expression, descending: true }], limit: 1 };
    const [row] = (await read(
      withState(query, { ...top, map: undefined, lock: undefined }),
      'inner',
      params,
      options,
    )) as PlainRow[];
    return Number(row?.[`${prefix}0`]) > (expression.type.labels?.length ?? 0);
  };
  let rows = await fetch(byLabels ? and([given, byLabels]) : filter);
  const first = sorted.order[0] as SortKey;
  if (byLabels && count <= size && !first.descending && (await hasNewLabel(first))) rows = await fetch(filter);
  return { rows: rows.slice(0, size), next: count > size ? writeCursor(mark, last) : null };
}
