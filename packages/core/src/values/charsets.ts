/** MySQL's character sets. The server fails on a value that a column's cannot hold, even in a comparison. */

import type { ValueType } from '../schema/definition.js';

export const isNarrow = ({ charset }: ValueType): boolean =>
  !!charset && !/^(utf8mb4|utf16|utf32|gb18|bin)/.test(charset);

export const isUnicode = ({ charset = '' }: ValueType): boolean => /^u[tc]/.test(charset);

export const isAscii = (value: unknown): boolean => typeof value === 'string' && /^\p{ASCII}*$/u.test(value);

const alphabets = new Map<string, string | undefined>();

/** The characters past ASCII in a set of one byte, where the runtime knows them. */
function alphabetOf(charset: string): string | undefined {
  if (!alphabets.has(charset)) {
    let alphabet = charset === 'ascii' ? '' : undefined;
    const bytes = Uint8Array.from({ length: 128 }, (_, at) => 128 + at);
    // MySQL's latin1 is Windows-1252, which some versions of Node decode as ISO 8859-1.
    if (charset === 'latin1')
      alphabet = `€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ${String.fromCharCode(...bytes.slice(32))}`;
    try {
      if (/^(cp125\d|cp866|latin2)$/.test(charset)) alphabet = new TextDecoder(charset).decode(bytes);
    } catch {}
    alphabets.set(charset, alphabet);
  }
  return alphabets.get(charset);
}

/** Whether it is a text that no value of the type can hold. Where the alphabet is unknown, that is sure only of an emoji's plane. */
export function isForeign(type: ValueType, value: unknown): boolean {
  if (typeof value !== 'string' || !isNarrow(type) || isAscii(value)) return false;
  const alphabet = alphabetOf(type.charset as string);
  return [...value].some((each) => each.length > 1 || (each > '\x7f' && alphabet?.includes(each) === false));
}
