/** Where the rows of an insert come from. */

import { ValueError } from '../../errors/errors.js';
import { refuse } from '../../errors/refuse.js';
import type { StoredTable } from '../../model/catalog.js';
import { writableColumn } from '../columns.js';

export type Rows = Iterable<unknown> | AsyncIterable<unknown>;

export const isRows = (given: unknown): given is Rows =>
  typeof given === 'object' && given !== null && (Symbol.iterator in given || Symbol.asyncIterator in given);

const begun = /* @__PURE__ */ new WeakSet<object>();

/** A second run over one generator, as in a transaction that is tried again, would write only what the first left. */
export function iteratorOf(rows: Rows): Iterator<unknown> | AsyncIterator<unknown> {
  if ('next' in rows) {
    if (begun.has(rows))
      refuse('These rows are an iterator that an earlier run has read. Make a new one for each run.');
    begun.add(rows);
  }
  return Symbol.iterator in rows ? rows[Symbol.iterator]() : rows[Symbol.asyncIterator]();
}

/** Rows as arrays, in the order of `columns`. */
export function positional(table: StoredTable, columns: unknown, rows: unknown): Rows {
  if (!Array.isArray(columns) || !isRows(rows) || new Set(columns).size < columns.length) {
    refuse('values takes rows, or a list of different columns and then rows as arrays.');
  }
  const names = columns.map((name) => writableColumn(table, name).name);
  const named = (row: unknown) => {
    if (Array.isArray(row) && row.length === names.length) {
      return Object.fromEntries(names.map((name, i) => [name, row[i]]));
    }
    throw new ValueError(`Each row for ${table.name} must be an array of ${names.length} values: ${names.join(', ')}.`);
  };
  if (Array.isArray(rows)) return Array.from(rows, named);
  return {
    async *[Symbol.asyncIterator]() {
      const once = { [Symbol.asyncIterator]: () => iteratorOf(rows) as AsyncIterator<unknown> };
      for await (const row of once) yield named(row);
    },
  };
}
