/** Codecs of the user's own, which stand between a column's stored form and the program. */

import { refuse } from '../errors/refuse.js';

/** Turns what a column stores into a value of your own, and back. Neither function is given SQL's NULL. */
export interface ColumnCodec<in out Stored, in out Value> {
  readonly decode: (stored: Stored) => Value;
  readonly encode: (value: Value) => Stored;
}

/** What a column reads as through a codec. The generated `schema.ts` compiles only if the codec takes what is stored. */
export type Decoded<Stored, C extends { readonly decode: (stored: Stored) => unknown }> = ReturnType<C['decode']>;

/**
 * A codec for a column. Export it, and name it in an override of the config.
 *
 * @example
 * import { defineCodec } from 'sqlgen';
 * export const link = defineCodec({ decode: (text: string) => new URL(text), encode: (url) => url.href });
 */
export function defineCodec<Stored, Value extends NonNullable<unknown>>(
  codec: ColumnCodec<Stored, Value>,
): ColumnCodec<Stored, Value> {
  if (typeof codec?.decode === 'function' && typeof codec.encode === 'function') return codec;
  return refuse('defineCodec takes an object of two functions, decode and encode.');
}

/** Reads a vector of pgvector as numbers. The override `'number[]'` names it. */
export const vectorCodec: ColumnCodec<string, number[]> = {
  decode: (text) => JSON.parse(text),
  encode(numbers) {
    // A spread turns the holes of a sparse array into `undefined`.
    if (Array.isArray(numbers) && [...numbers].every(Number.isFinite)) return `[${numbers}]`;
    throw new TypeError('A vector is an array of finite numbers.');
  },
};
