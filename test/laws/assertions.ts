import { inspect, isDeepStrictEqual } from 'node:util';
import type { Column, Loose } from './bench.js';

const shown = (value: unknown) =>
  inspect(value, { breakLength: Number.POSITIVE_INFINITY, depth: 4, maxStringLength: 30, compact: true });

/** Names the first difference. */
export function mustEqual(got: Loose, wanted: Loose): void {
  if (isDeepStrictEqual(got, wanted)) return;
  const isList = Array.isArray(got) && Array.isArray(wanted) && got.length === wanted.length;
  if (isList && typeof got[0] === 'object') for (const [at, each] of got.entries()) mustEqual(each, wanted[at]);
  throw new Error(`${shown(got)}, not ${shown(wanted)}`);
}

/** An object with a value for each column. */
export const byName = (columns: readonly Column[], value: (name: string, column: Column) => unknown): Loose =>
  Object.fromEntries(columns.map((column) => [column.name, value(column.name, column)]));

export const picked = (row: Loose, columns: readonly Column[]): Loose => byName(columns, (name) => row[name]);

/** The compiler refuses to compare or sort JSON. */
export const comparable = (columns: readonly Column[]): Column[] => columns.filter(({ kind }) => kind !== 'json');
