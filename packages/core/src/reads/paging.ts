/** Pagination, by page number and by keyset. */

import { compoundOf, Query } from '../compile/query.js';
import { refuse, wholeNumber } from '../errors/refuse.js';
import type { RunOptions } from '../execution/executor.js';
import { compare } from '../language/compare.js';
import { ColumnRef, Expression, isSame, NumberedRef, type OutputColumn } from '../model/expression.js';
import { and, FALSE, or } from '../model/junction.js';
import { mergingOf } from '../model/merging.js';
import { Literal, sortable } from '../model/operands.js';
import { nullsComeFirst } from '../model/order.js';
import { mayBeAbsent } from '../model/scope.js';
import { expressionsOf, isSliced, outputsOf, type SelectState, type SortKey } from '../model/state.js';
import type { Params } from '../pieces/bound.js';
import { RowCount } from '../pieces/row-count.js';
import type { PlainRow } from '../values/row-decoder.js';
import { exactly, INT, TEXT, UNKNOWN } from '../values/value-types.js';
import { markOf, readCursor, writeCursor } from './cursor.js';
import { unshared } from './query-cache.js';
import { type Readable, read } from './reader.js';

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
      order,
      limit: new RowCount('The size', size),
      offset: new RowCount('The offset', offset),
    }),
    'all',
    params,
    options,
  )) as unknown[];
  const isLast = rows.length < size && (rows.length > 0 || offset === 0);
  const total = isLast ? offset + rows.length : ((await read(query, 'count', params, options)) as number);
  return { rows, total, pages: Math.ceil(total / size), number, size };
}

/** What tells any two rows of the result apart, where that is known. */
function rowKeys(state: SelectState): readonly Expression[] | undefined {
  const operator = compoundOf({ ...state, order: [], where: undefined, outputs: [] })?.operator;
  if (state.distinct || (operator && !operator.endsWith(' all'))) {
    return expressionsOf(outputsOf(state.distinct ? state : { ...state, outputs: [] }));
  }
  if (state.groups.length > 0) return state.groups;
  if (state.from.some(({ source }) => source.table.primaryKey.length === 0)) return undefined;
  return state.from.flatMap(({ source }) => {
    const nullable = mayBeAbsent(state.scope, source);
    return source.table.primaryKey.map((column) => new ColumnRef({ source, nullable }, column));
  });
}

/** The added keys run the way of the last one, so that an index can serve them all. */
function totalOrder({ order }: SelectState, keys: readonly Expression[]): SortKey[] {
  const descending = order.at(-1)?.descending ?? false;
  const added = keys.filter(
    (key) => key.type.kind !== 'json' && !order.some(({ expression }) => isSame(expression, key)),
  );
  return [...order, ...added.map((expression) => ({ expression, descending }))].filter(
    (term) => !(term.expression instanceof Literal),
  );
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

/** The rows that come after those with the given keys. */
function beyond({ state, keys }: Keyed, values: readonly unknown[]): Expression {
  const { context } = state.scope;
  const outerJoined = state.from.some(({ kind }) => kind === 'right' || kind === 'full');
  return state.order.reduceRight((later: Expression, term, i) => {
    const [key, value] = [keys[i] as Expression, values[i]];
    const test = (operator: string, given: unknown) => compare(context, key, operator, given);
    const nullsFirst = nullsComeFirst(context.dialect, term);
    if (value === null) return or([nullsFirst ? test('is not', null) : FALSE, and([test('is', null), later])]);
    const sign = term.descending ? '<' : '>';
    // The first test alone is a range of an index.
    const ranged = later === FALSE ? test(sign, value) : and([test(`${sign}=`, value), or([test(sign, value), later])]);
    return (key.nullable || outerJoined) && !nullsFirst ? or([ranged, test('is', null)]) : ranged;
  }, FALSE);
}

export async function cursorPage(
  query: Readable,
  params: Params | undefined,
  options: { after?: unknown; size: unknown } & RunOptions,
) {
  const size = sizeOf(query, options?.size);
  const { state } = query;
  const { dialect } = state.scope.context;
  const unique =
    rowKeys(state) ??
    refuse('A cursor needs a primary key on every table, groupBy or distinct, to break ties. Use page instead.');
  const terms = totalOrder(
    state,
    unique.map((key) => sortable(key, 'a cursor')),
  );
  const keys = terms.map(({ expression }) => {
    if (expression.type === UNKNOWN) refuse('An sql piece that a cursor sorts by needs a codec.');
    if (expression.type.element || dialect.comparison?.(expression.type)) {
      refuse(
        `A cursor cannot hold ${expression.label}, whose type sorts otherwise than its value compares. Use page, or sort by something else.`,
      );
    }
    const sortKey =
      expression instanceof ColumnRef
        ? dialect.sortKey?.(new NumberedRef(expression.place, expression.column))
        : undefined;
    return new Expression(sortKey ?? expression, sortKey ? INT : exactly(expression.type), expression.nullable);
  });
  const mark = markOf(
    JSON.stringify(terms.map(({ expression, descending, nulls }) => [expression.label, descending, nulls])),
  );

  const outputs = outputsOf(state);
  let prefix = 'key';
  while (outputs.some(({ name }) => name.startsWith(prefix))) prefix += '_';
  const named = (expression: Expression, i: number) => ({ name: prefix + i, expression, nullable: true });
  let keyed: Keyed = { state: { ...state, outputs, order: terms }, keys };
  if (mergingOf(state).hasWindow) keyed = beyondWindows(query, keyed, keys.map(named));

  const { after } = options;
  const filter =
    after === undefined || after === null
      ? undefined
      : readCursor(after, mark, keys.length, (values) => beyond(keyed, values));
  // As text, a zero date stays one, and microseconds stay too.
  const hidden = keyed.keys.map((key, i) =>
    named(key.type.kind.startsWith('date') ? new Expression(key, TEXT, true) : key, i),
  );
  let count = 0;
  let last: unknown[] = [];
  // The row after the page only tells that there is another.
  const map = (row: PlainRow) => {
    if (++count > size) return undefined;
    if (count === size) last = hidden.map(({ name }) => row[name]);
    const visible = Object.fromEntries(outputs.map(({ name }) => [name, row[name]]));
    return state.map ? state.map(visible as never) : visible;
  };
  const clause = keyed.state.groups.length > 0 ? 'having' : 'where';
  const paged = {
    ...keyed.state,
    outputs: [...keyed.state.outputs, ...hidden],
    limit: new RowCount('The size', size + 1),
    map,
    [clause]: filter ? and([keyed.state[clause], filter]) : keyed.state[clause],
  };
  const rows = (await read(withState(query, paged), 'all', params, options)) as unknown[];
  return { rows: rows.slice(0, size), next: count > size ? writeCursor(mark, last) : null };
}
