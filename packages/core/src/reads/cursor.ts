/** The text of a keyset cursor: a mark of the order that it belongs to, and the last row's keys. */

import { ValueError } from '../errors/errors.js';
import { fromHex, fromUtf8, toHex, toUtf8 } from '../values/bytes.js';
import { isBytes } from '../values/realms.js';

const MAX_CURSOR_LENGTH = 65_536;

/** FNV-1a. It tells one order from another; it is no signature. */
export function markOf(description: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < description.length; i++) hash = Math.imul(hash ^ description.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

export function writeCursor(mark: number, keys: readonly unknown[]): string {
  const json = JSON.stringify([mark, ...keys.map((key) => (isBytes(key) ? { hex: toHex(key) } : key))]);
  const binary = Array.from(toUtf8(json), (byte) => String.fromCharCode(byte)).join('');
  const cursor = btoa(binary).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  if (cursor.length > MAX_CURSOR_LENGTH || keys.some((key) => typeof key === 'number' && !Number.isFinite(key))) {
    throw new ValueError('A cursor cannot hold a key that is this long, infinite or NaN. Sort by something else.');
  }
  return cursor;
}

/** `use` turns the keys into a condition, and so checks their types. */
export function readCursor<T>(cursor: unknown, mark: number, count: number, use: (keys: unknown[]) => T): T {
  try {
    if (typeof cursor !== 'string' || cursor.length > MAX_CURSOR_LENGTH) throw new TypeError('Not a short string');
    const binary = atob(cursor.replaceAll('-', '+').replaceAll('_', '/'));
    const [given, ...keys] = JSON.parse(fromUtf8(Uint8Array.from(binary, (byte) => byte.charCodeAt(0))));
    if (given !== mark || keys.length !== count) throw new TypeError('Another order');
    return use(keys.map((key: { hex?: unknown } | null) => (typeof key?.hex === 'string' ? fromHex(key.hex) : key)));
  } catch (cause) {
    if (cause instanceof Error && cause.name === 'QueryBuildError') throw cause;
    throw new ValueError(
      'This cursor is not from this query. Pass the `next` of an earlier page, or none for the first.',
    );
  }
}
