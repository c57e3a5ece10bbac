/** Only the SQL of an index shows its expressions and its predicate. */

import { tokensOf } from './tokens.js';

/** Each part of the key without its direction, and the predicate. Both are on one line, and hold no comment. */
export function readIndexSql(createIndex: string): { parts: string[]; where: string | undefined } {
  const parts = [''];
  let [depth, end, closed] = [0, 0, false];
  for (const { 0: text, index } of tokensOf(createIndex)) {
    const spaced = index > end ? ` ${text}` : text;
    end = index + text.length;
    if (text === ')') depth--;
    if (!closed && ((depth === 1 && text === ',') || (depth === 0 && text === ')'))) {
      parts.push('');
      closed = depth === 0;
    } else if (depth > 0 || closed) parts[parts.length - 1] += spaced;
    if (text === '(') depth++;
  }
  const where = parts.pop()?.replace(/^ ?where ?/i, '');
  return { parts: parts.map((part) => part.trim().replace(/ ?\b(asc|desc)$/i, '')), where: where || undefined };
}
