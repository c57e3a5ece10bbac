/** What at least two engines do alike. A dialect starts from this and names its differences. */

import { Literals, PlainRows, Value } from '../pieces/bound.js';
import { call, list, q, type SqlPart } from '../pieces/piece.js';
import type { Dialect, Documents, Functions, JsonPath, Writing } from './dialect.js';

/** Lists longer than this are written as literals. */
const MAX_BOUND_LIST = 1024;

/** The characters or bytes that a sort is sure to see on MySQL, under the `max_sort_length` that sqlgen sets. */
export const SORTED_LENGTH = 1000;

export const quoteWith = (mark: string) => (name: string) =>
  mark + (name.includes(mark) ? name.replaceAll(mark, mark + mark) : name) + mark;

export const standard = {
  quote: /* @__PURE__ */ quoteWith('"'),
  numbered: false,
  maxValues: 65_535,
  holdsNul: true,
  read: ({ sql }) => sql,
  comparable: ({ sql }) => sql,
  tuples: '',
  hasZeroDates: true,
  nullsAreLow: true,
  placesNulls: true,
  fullJoin: true,
  ordersRanges: true,
  indexesNullSafe: true,
  correlatedDerived: true,
  testsCorrelatedOn: true,
  ctesInSubqueries: true,
  inTestsResult: true,
  convertsTuples: true,
  distinctGroups: true,
  groupsByKey: true,
  groupedValue: (expression) => expression,
  widest: ({ sql }) => sql,
  exactDecimals: true,
  needsFullTextKey: false,
  explain: 'explain ',
  explainAnalyze: 'explain analyze ',
  intersectAll: true,
  valuesLists: true,
  sortsWholeValues: true,
} satisfies Partial<Dialect>;

export const standardFunctions = {
  concat: (parts) => q`(${list(parts, ' || ')})`,
  length: (text) => call('length', text),
  substring: (text, start, length) => q`substr(${text}, ${String(start)}${length === undefined ? '' : `, ${length}`})`,
  collate: (text, name) => q`(${text} collate ${name})`,
  round: ({ sql }, digits) => call('round', sql, String(digits)),
} satisfies Partial<Functions>;

export const standardWriting: Writing = {
  defaultOf: () => 'default',
  assigned: ({ sql }) => sql,
  incoming: (column) => `excluded.${column}`,
  givenRows: (_, rows) => q`(values ${new PlainRows(rows)})`,
  replace: false,
  rowId: undefined,
  refusesSeveral: true,
  limited: false,
  joinsTarget: false,
  readsTarget: true,
  assignsInOrder: false,
};

/**
 * The inside of IN (...) for engines without array values. A list is padded to a power of two with its last value, so
 * that lists of every length share a few prepared statements.
 */
export function listOfValues(
  values: readonly unknown[],
  bind: (placeholder: Value) => SqlPart,
  literal: (value: unknown) => string,
  maxBound = MAX_BOUND_LIST,
): SqlPart {
  if (values.length > Math.min(maxBound, MAX_BOUND_LIST)) return new Literals(values.map(literal).join());
  const length = values.length <= 4 ? values.length : 2 ** Math.ceil(Math.log2(values.length));
  const items = [bind(new Value(values[0]))];
  for (let i = 1; i < length; i++) items.push(', ', bind(new Value(values[Math.min(i, values.length - 1)])));
  return items;
}

/** A path in the `$."key"[0]` notation, as a bound value. */
export function boundJsonPath(path: JsonPath): SqlPart {
  return new Value(
    `$${path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`)).join('')}`,
  );
}

export const aggregateFilter = (filter: SqlPart | undefined): SqlPart => (filter ? q` filter (where ${filter})` : '');

export const standardDocuments = {
  set: (document, path, value) => call('json_set', document, boundJsonPath(path), value),
  merge: (object, entries) =>
    call('json_set', object, ...entries.flatMap(([key, value]) => [boundJsonPath([key]), value])),
  remove: (document, path) => call('json_remove', document, boundJsonPath(path)),
} satisfies Partial<Documents>;
