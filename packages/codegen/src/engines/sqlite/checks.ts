/** SQLite has no ENUM and enforces no sizes. Their usual stand-ins are checks, which only the table's SQL shows. */

import type { ValueType } from '@sqlgen/core';
import { tokensOf, unquoted } from './tokens.js';

/** What the SQL of a table says of one column. */
export type Checked = Pick<ValueType, 'labels' | 'length' | 'bits' | 'unsigned' | 'collation'>;

const ranges = new Map<string, Checked>(
  [8, 16, 24, 32].flatMap((bits) => [
    [`between 0 and ${2 ** bits - 1}`, { bits, unsigned: true }],
    [`between - ${2 ** (bits - 1)} and ${2 ** (bits - 1) - 1}`, { bits }],
  ]),
);

/** Knows `c in ('a', 'b')`, `length(c) <= 9` and `c between -128 and 127`, with nothing else in the check. */
function readCheck(tokens: readonly string[]): [column: string | undefined, checked: Checked] | undefined {
  const shape = tokens.map((each) => (each.startsWith("'") ? "'" : each.toLowerCase()));
  const rest = shape.slice(1).join(' ');
  if (/^in \( '( , ')* \)$/.test(rest) && shape[0] !== "'") {
    return [tokens[0], { labels: [...new Set(tokens.filter((_, at) => shape[at] === "'").map(unquoted))] }];
  }
  const length = /^length \( c \) < = (\d{1,9})$/.exec(shape.with(Math.min(2, shape.length - 1), 'c').join(' '))?.[1];
  if (length) return [tokens[2], { length: Number(length) }];
  const range = ranges.get(rest);
  return range && [tokens[0], range];
}

/** By the column's name in lower case. */
export function checksOf(createTable: string): Map<string, Checked> {
  const found = new Map<string, Checked>();
  if (!/\b(check|collate)\b/i.test(createTable)) return found;
  const tokens = tokensOf(createTable).map(([text]) => text);
  const is = (at: number, word: string) => tokens[at]?.toLowerCase() === word;
  const add = (name: string | undefined, checked: Checked) => {
    const key = unquoted(name).toLowerCase();
    found.set(key, { ...found.get(key), ...checked });
  };
  let [depth, column, opened] = [0, 0, 0];
  for (const [at, text] of tokens.entries()) {
    if (text === '(' && ++depth === 2) opened = at;
    if (text === ')' && --depth === 1 && is(opened - 1, 'check')) {
      const read = readCheck(tokens.slice(opened + 1, at));
      if (read) add(...read);
    }
    if (depth === 1 && (text === '(' || text === ',')) column = at + 1;
    if (depth === 1 && is(at, 'collate') && !is(at + 1, 'binary')) {
      add(tokens[column], { collation: unquoted(tokens[at + 1]).toLowerCase() });
    }
  }
  return found;
}

export function narrowed(type: ValueType, checked: Checked | undefined): ValueType {
  if (!checked) return type;
  const { labels, length, bits = type.bits, unsigned, collation } = checked;
  // Under another collation, a check lets through other spellings of a label.
  if (type.kind === 'text' && labels && !collation) return { ...type, kind: 'enum', labels };
  if (type.kind === 'text') return { ...type, length, collation, caseInsensitive: collation === 'nocase' };
  if (type.kind === 'binary') return { ...type, length };
  return type.kind === 'int' ? { ...type, bits, unsigned } : type;
}
