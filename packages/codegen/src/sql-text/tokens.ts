/** A statement as words, names and values, nested by its parentheses. */

import { type DialectName, SqlgenError } from '@sqlgen/core';
import { spansOf, syntaxes } from '@sqlgen/migrate';

export interface Token {
  /** A `name` is quoted and a `word` is not. A `group` is in parentheses or brackets. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'placeholder' | 'sign' | 'group';
  /** A word is in lower case, and a name is without its quotes. */
  readonly text: string;
  readonly start: number;
  end: number;
  /** Of a group. */
  readonly inner: Token[];
}

export type Tokens = readonly Token[];

/** Past what core writes, and far short of the stack. */
const MAX_DEPTH = 1000;

const code =
  /(\$\d+|\?\d*)|(\d+(?:\.\d*)?)|([\w\u0080-\uffff@][\w$\u0080-\uffff@]*)|<=>|->>?|#>>?|[<>!]=|<>|::|\|\||&&|<@|\S/g;

export function tokensOf(sql: string, dialect: DialectName): Token[] {
  const top: Token[] = [];
  const open: Token[] = [];
  const add = (kind: Token['kind'], text: string, start: number, end: number) => {
    const token = { kind, text, start, end, inner: [] };
    (open.at(-1)?.inner ?? top).push(token);
    return token;
  };
  function addCode(from: number, to: number): void {
    for (const { 0: text, 1: placeholder, 2: number, 3: word, index } of sql.slice(from, to).matchAll(code)) {
      const [start, end] = [from + index, from + index + text.length];
      if (text === '(' || text === '[') open.push(add('group', text, start, end));
      else if (text === ')' || text === ']') Object.assign(open.pop() ?? {}, { end });
      else if (word && word !== '@') add('word', text.toLowerCase(), start, end);
      // On PostgreSQL a question mark is an operator.
      else if (placeholder?.[0] === (dialect === 'postgres' ? '$' : '?')) add('placeholder', text, start, end);
      else add(number ? 'number' : 'sign', text, start, end);
      if (open.length > MAX_DEPTH) throw new SqlgenError(`A statement nests more than ${MAX_DEPTH} levels deep.`);
    }
  }
  let from = 0;
  for (const { kind, start, end } of spansOf(sql, syntaxes[dialect])) {
    addCode(from, start);
    const quote = sql[end - 1] ?? '';
    if (kind === 'name') add(kind, sql.slice(start + 1, end - 1).replaceAll(quote + quote, quote), start, end);
    else if (kind === 'string') add(kind, sql.slice(start, end), start, end);
    from = end;
  }
  addCode(from, sql.length);
  return top;
}

/** Whether it is one of these keywords or signs. */
export const is = (token: Token | undefined, ...texts: string[]): boolean =>
  (token?.kind === 'word' || token?.kind === 'sign') && texts.includes(token.text);

export const isName = (token: Token | undefined): boolean => token?.kind === 'word' || token?.kind === 'name';

/** The runs of tokens between those for which `isSeparator` is true. */
export function split(tokens: Tokens, isSeparator = (token: Token, _at: number) => is(token, ',')): Token[][] {
  const parts: Token[][] = [[]];
  for (const [at, token] of tokens.entries()) {
    if (isSeparator(token, at)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

/** Every token at every depth, in the order of the text. */
export function flattened(tokens: Tokens, into: Token[] = []): Token[] {
  for (const token of tokens) {
    into.push(token);
    flattened(token.inner, into);
  }
  return into;
}

/** Every word and name, in lower case. */
export const namesIn = (tokens: Tokens): Set<string> =>
  new Set(flattened(tokens).flatMap((token) => (isName(token) ? token.text.toLowerCase() : [])));

/** The parts of a dotted name that starts at `at`, and the position after it. The last part may be a star. */
export function dottedName(tokens: Tokens, at: number): { parts: string[]; next: number } {
  if (!isName(tokens[at])) return { parts: [], next: at };
  const parts = [tokens[at]?.text ?? ''];
  let next = at + 1;
  for (; is(tokens[next], '.') && (isName(tokens[next + 1]) || is(tokens[next + 1], '*')); next += 2)
    parts.push(tokens[next + 1]?.text ?? '');
  return { parts, next };
}
