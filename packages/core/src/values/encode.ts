/** From a JavaScript value that its type accepts to what a driver binds. */

import type { Kind, ValueType } from '../schema/definition.js';
import { formatClock, withoutOffset, type Zone } from './datetime.js';
import { jsonNull } from './json.js';

export type Encode = (value: unknown) => unknown;

const encoders: { readonly [K in Kind]?: (type: ValueType, zone: Zone | undefined) => Encode | undefined } = {
  bigint: () => (value) => (typeof value === 'string' ? BigInt(value) : value),
  // A FLOAT column equals only the value that it would have stored.
  float: ({ bits }) => (bits === 32 ? (value) => Math.fround(value as number) : undefined),
  decimal: ({ mode }) => (mode === 'number' ? Number : String),
  boolean: () => (value) => (value ? 1 : 0),
  // The engine keeps a set in the order of its labels, and compares it as text. New labels come last.
  set:
    ({ labels = [] }) =>
    (value) =>
      [...new Set([...labels, ...(value as string[])])]
        .filter((label) => (value as string[]).includes(label))
        .join(','),
  datetime: ({ mode }, zone) =>
    mode === 'string' ? (value) => withoutOffset(value as string, zone) : (value) => formatClock(value as Date, zone),
  json: () => (value) => (value === jsonNull ? 'null' : JSON.stringify(value)),
};

/** `undefined` where the value goes as it is. */
export function encoderFor(type: ValueType, zone: Zone | undefined): Encode | undefined {
  return encoders[type.kind]?.(type, zone);
}
