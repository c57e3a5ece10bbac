/** How much an object may hold, and the first pass over it. */

import { oneOf, refuse, wholeNumber } from '../errors/refuse.js';
import { isPlainObject, jsonNull } from '../values/json.js';
import { isBytes, isDate } from '../values/realms.js';
import type { ObjectLimits } from './object-types.js';
import { Part } from './part.js';

export type Limits = Record<keyof ObjectLimits, number>;

const DEFAULTS: Limits = { depth: 20, size: 20_000, characters: 1_000_000, terms: 200, joins: 10, rows: 1000 };

/** Filters are read by recursion, here and in the engines. */
const MAX_DEPTH = 200;

export function limitsOf(given: unknown = {}): Limits {
  if (!isPlainObject(given)) refuse('The limits option takes an object, such as { rows: 100 }.');
  const limits = { ...DEFAULTS };
  for (const [key, value] of Object.entries(given)) {
    const name = oneOf('limit', key, Object.keys(DEFAULTS) as (keyof Limits)[]);
    if (value === undefined) continue;
    const max = name === 'depth' ? MAX_DEPTH : undefined;
    limits[name] = value === Infinity && !max ? value : wholeNumber(`limits.${name}`, value, 0, max);
  }
  return limits;
}

/**
 * A copy that is within the limits and holds only data: no callback or piece, which builders would run, and nothing
 * that could change after it is checked. It stops at the first value too many.
 */
export function measured(object: unknown, limits: Limits): Part {
  let size = 1;
  let characters = 0;

  function spend(part: Part, values: number, length: number): void {
    size += values;
    characters += length;
    if (size > limits.size) part.refuse(`takes the object past ${limits.size} values. Send less at a time`);
    if (characters > limits.characters)
      part.refuse(`takes the object past ${limits.characters} characters. Send less at a time`);
  }

  function copy(part: Part, depth: number): unknown {
    const { value } = part;
    if (typeof value === 'string' || isBytes(value)) spend(part, 0, value.length);
    if (isBytes(value)) return new Uint8Array(value);
    if (isDate(value)) return new Date(value);
    if (value === jsonNull || (Object(value) !== value && typeof value !== 'symbol')) return value;
    const isArray = Array.isArray(value);
    if (!isArray && !isPlainObject(value))
      part.refuse('takes only plain data. Add callbacks and pieces by method calls');
    if (depth >= limits.depth) part.refuse(`is more than ${limits.depth} levels deep. Nest less`);
    if (isArray) {
      spend(part, value.length, 0);
      return Array.from(value, (item, i) => copy(new Part(item, part, String(i)), depth + 1));
    }
    const keys = Object.keys(value);
    spend(part, keys.length, 0);
    // `fromEntries` makes `__proto__` a key like any other.
    return Object.fromEntries(
      keys.map((key) => {
        spend(part, 0, key.length);
        return [key, copy(new Part(value[key], part, key), depth + 1)];
      }),
    );
  }

  return new Part(copy(new Part(object), 0));
}
