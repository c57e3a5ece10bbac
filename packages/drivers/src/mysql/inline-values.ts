/** Writes a statement's values into its text, for the protocol that has no placeholders. */

import { QueryBuildError, type Statement } from '@sqlgen/core';

/** How the session reads text, as far as the driver knows. A literal stays one literal even where that is wrong. */
export interface Lexing {
  readonly backslashEscapes: boolean;
  readonly isUtf8: boolean;
}

/** The start of a string, name or comment; a placeholder; a parenthesis; and the words that start and end a list of sort keys. */
const TOKEN = /['"`#?()]|--(?=[\s\p{Cc}])|\/\*(?!M?!)|(?<![\w$.])(?:by|limit|offset|fetch)(?![\w$])/giu;

const hex = (bytes: Buffer) => `x'${bytes.toString('hex')}'`;

/**
 * Only a quoted literal has the collation of a bound string. A quote is doubled, which holds in every `sql_mode`. In
 * GBK and the like a backslash can be the second byte of a character, so none is written right after one.
 */
function stringLiteral(text: string, { backslashEscapes, isUtf8 }: Lexing): string {
  const hasBackslash = text.includes('\\');
  if ((hasBackslash && !backslashEscapes) || (!isUtf8 && /\P{ASCII}/u.test(text))) {
    return `_utf8mb4 ${hex(Buffer.from(text))}`;
  }
  const doubled = text.replace(/['\\]/g, '$&$&');
  return `'${hasBackslash ? doubled.replace(/(?<=[^\0-\x7f])\\/g, "' '\\") : doubled}'`;
}

function numberLiteral(number: number | bigint, isSortKey: boolean): string {
  if (typeof number === 'number' && !Number.isFinite(number))
    throw new QueryBuildError('MySQL has no NaN or Infinity.');
  const isInteger = typeof number === 'bigint' || Number.isSafeInteger(number);
  // A bare integer in ORDER BY or GROUP BY is the position of a column. Without an exponent, a fraction is a DECIMAL.
  if (isInteger) return isSortKey ? `${number} + 0` : String(number);
  return number.toExponential();
}

/** Where the string, name or comment that `opening` starts at `from` ends. */
function endOf(text: string, opening: string, from: number, { backslashEscapes }: Lexing): number {
  const closing = opening === '/*' ? '*/' : opening === '#' || opening === '--' ? '\n' : opening;
  const escapes = backslashEscapes && (opening === "'" || opening === '"');
  let at = from;
  while (at < text.length && !text.startsWith(closing, at)) at += escapes && text[at] === '\\' ? 2 : 1;
  return at + closing.length;
}

export function inlineValues({ text, values }: Statement, lexing: Lexing): string {
  if (values.length === 0) return text;
  let written = '';
  let copied = 0;
  let count = 0;
  let clause = '';
  const outerClauses: string[] = [];
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(text); token; token = TOKEN.exec(text)) {
    const [found] = token;
    if (/^[a-z]/i.test(found)) clause = found.toLowerCase();
    else if (found === ')') clause = outerClauses.pop() ?? '';
    else if (found === '(') {
      outerClauses.push(clause);
      // A sort key in parentheses is still one, and a function's argument is not.
      if (clause !== 'by' || !startsItem(text.slice(0, token.index))) clause = '';
    } else if (found !== '?') TOKEN.lastIndex = endOf(text, found, TOKEN.lastIndex, lexing);
    else {
      const before = text.slice(copied, token.index);
      const value = values[count++];
      let literal: string;
      if (value === null || value === undefined) literal = 'null';
      else if (ArrayBuffer.isView(value)) {
        literal = `_binary ${hex(Buffer.from(value.buffer, value.byteOffset, value.byteLength))}`;
      } else if (typeof value === 'number' || typeof value === 'bigint') {
        literal = numberLiteral(value, clause === 'by' && startsItem(before));
      } else if (/^\d+$/.test(value as string) && isRowCount(clause, before)) literal = value as string;
      else literal = stringLiteral(String(value), lexing);
      written += `${before} ${literal} `;
      copied = TOKEN.lastIndex;
    }
  }
  if (count === values.length) return written + text.slice(copied);
  throw new QueryBuildError(
    `This statement has ${count} placeholders for ${values.length} values. A value cannot stand inside quotes or a comment.`,
  );
}

const startsItem = (before: string) => /(\bby|,|\*\/|\n)[\s(+-]*$/i.test(before.slice(-200));

/** A row count comes as a string of digits, and must be written bare. */
const isRowCount = (clause: string, before: string) =>
  clause !== '' &&
  clause !== 'by' &&
  (/\b(limit(\s+\d+\s*,)?|offset|fetch\s+(first|next))\s*$/i.test(before.slice(-200)) ||
    (clause === 'limit' && before.trim() === ','));
