import { refuse, shown } from '../errors/refuse.js';
import { toUtf8 } from '../values/bytes.js';

/** PostgreSQL's limit is the lowest of the engines', and it cuts a longer name in silence. */
export const MAX_NAME_BYTES = 63;

/** Text that can stand in a statement. A NUL ends the statement for some engines. */
export function checkedText(what: string, text: unknown): string {
  if (typeof text !== 'string') refuse(`${what} must be a string, not ${shown(text)}.`);
  if (text.includes('\0') || !text.isWellFormed()) refuse(`${what} cannot hold a NUL or half of a surrogate pair.`);
  return text;
}

export function checkedName(what: string, name: unknown): string {
  return checkedText(`The name of ${what}`, name) || refuse(`The name of ${what} cannot be empty.`);
}

/** Makes a name that sqlgen derives short enough, and keeps it apart from others that start alike. */
export function fitted(name: string): string {
  const bytes = toUtf8(name);
  if (bytes.length <= MAX_NAME_BYTES) return name;
  const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
  const start = [...name].slice(0, MAX_NAME_BYTES - 9);
  while (toUtf8(start.join('')).length > MAX_NAME_BYTES - 9) start.pop();
  return `${start.join('')}_${hash.toString(16).padStart(8, '0')}`;
}

export function distinct(what: string, names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) refuse(`${shown(name)} stands twice in ${what}. Remove one.`);
    seen.add(name);
  }
}
