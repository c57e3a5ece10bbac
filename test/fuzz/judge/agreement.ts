/** Whether two engines gave the same rows. */

import type { Generated } from '../grammar/queries.js';

interface Leeway extends Pick<Generated, 'sorted' | 'hasRoughValues'> {
  /** Whether one side went through a column, which may keep two places or 32 bits. */
  readonly isStored?: boolean;
}

const isNumeric = (value: unknown) =>
  typeof value === 'number' ||
  typeof value === 'bigint' ||
  (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value));

/** A decimal is a string with the engine's own count of zeros, or on SQLite a number. */
function sameNumber(a: unknown, b: unknown, { hasRoughValues, isStored }: Leeway): boolean {
  const digits = (value: unknown) => String(value).replace(/\.0*$|(\.\d*?)0+$/, '$1');
  if (digits(a) === digits(b)) return true;
  const [x, y] = [Number(a), Number(b)];
  if (!hasRoughValues) return x === y && (typeof a === 'number' || typeof b === 'number');
  if (isStored) return Math.abs(x - y) <= 0.0051 + 1e-7 * Math.abs(x);
  // MySQL divides decimals to four places more than the dividend has.
  return Math.abs(x - y) <= 1e-4 + 1e-9 * Math.abs(x);
}

const ZONE_HOURS = [0, 5.5, -8, -7];

const DATETIME = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:[\d.]+)(\+00)?$/;

/** A datetime that is read as a string has the engine's own count of zeros. NaN, for other values, equals nothing. */
const instant = (value: unknown) =>
  typeof value === 'string' && DATETIME.test(value) ? Date.parse(value.replace(DATETIME, '$1T$2Z')) : Number.NaN;

/** Text that is mostly equal for equal values, whatever the order of their parts. */
function likeness(value: unknown): string {
  if (isNumeric(value)) return Number(value).toFixed(2);
  if (value instanceof Date || instant(value)) return String(instant(value) || Number(value));
  if (typeof value !== 'object' || !value) return String(value);
  return Object.entries(value)
    .map(([key, part]) => `${Array.isArray(value) ? '' : key}:${likeness(part)}`)
    .sort()
    .join();
}

/** The first row that has no partner on the other side. Likeness only speeds the search up. */
function unmatched(a: readonly unknown[], b: readonly unknown[], leeway: Leeway): unknown[] {
  const heaps = new Map<string, unknown[]>();
  for (const row of b) {
    const key = likeness(row);
    if (!heaps.get(key)?.push(row)) heaps.set(key, [row]);
  }
  const takes = (row: unknown, heap: unknown[] = []) => {
    const partner = heap.findLastIndex((other) => same(row, other, leeway));
    return partner >= 0 && heap.splice(partner, 1);
  };
  const strays = a.filter((row) => !takes(row, heaps.get(likeness(row))));
  const left = [...heaps.values()].flat();
  for (const row of strays) if (!takes(row, left)) return [row];
  return [];
}

/** `name` is the key that holds the value. Only the result and includes can be unsorted: other arrays are JSON. */
function same(a: unknown, b: unknown, leeway: Leeway, name?: string): boolean {
  if (a === b || instant(a) === instant(b)) return true;
  // A Date that is written to a column that is read as a string comes back on the clock of the schema's zone.
  if (leeway.isStored && b instanceof Date && typeof a === 'string')
    return ZONE_HOURS.includes((instant(a) - +b) / 3_600_000);
  if (isNumeric(a) && isNumeric(b)) return sameNumber(a, b, leeway);
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  if (a instanceof Date || b instanceof Date) return a instanceof Date && b instanceof Date && +a === +b;
  if (Array.isArray(a) !== Array.isArray(b)) return false;
  if (Array.isArray(a) && Array.isArray(b) && name !== undefined && /^(i\d+)?$/.test(name) && !leeway.sorted.has(name))
    return a.length === b.length && unmatched(a, b, leeway).length === 0;
  const entries = Object.entries(a);
  return (
    entries.length === Object.keys(b).length &&
    entries.every(([key, value]) => same(value, (b as Record<string, unknown>)[key], leeway, key))
  );
}

export const agree = (a: readonly unknown[], b: readonly unknown[], leeway: Leeway) => same(a, b, leeway, '');

/** A row from each side that shows the difference. */
export function difference(a: readonly unknown[], b: readonly unknown[], leeway: Leeway): [unknown[], unknown[]] {
  const only: [unknown[], unknown[]] = [unmatched(a, b, leeway), unmatched(b, a, leeway)];
  return only.flat().length > 0 ? only : [a.slice(0, 6), b.slice(0, 6)];
}
