/** Takes a stored CREATE TABLE apart, so that one part can change while every other keeps its exact text. */

import { refuse } from '../../errors/refuse.js';

export interface Constraint {
  /** Its first keyword after any name: `primary`, `unique`, `foreign`, `references`, `check`, `not`... */
  readonly kind: string;
  readonly name?: string | undefined;
  /** What a key covers. For a column's own constraint, that column. */
  readonly columns: readonly string[];
  readonly text: string;
}

export interface ColumnText {
  readonly name: string;
  /** Its name and type. */
  readonly head: string;
  readonly constraints: readonly Constraint[];
}

export interface TableText {
  readonly columns: readonly ColumnText[];
  readonly constraints: readonly Constraint[];
  /** What follows the parenthesis: WITHOUT ROWID, STRICT. */
  readonly options: string;
}

/** A word, a quoted name or string, a sign, or all that a pair of parentheses holds. */
interface Token {
  readonly text: string;
  readonly at: number;
  inside?: Token[];
  end?: number;
}

const lexeme =
  /(\s+|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$))|(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]|[\w$\u0080-\uffff]+|[\s\S]/g;

function tokenize(source: string): Token[] {
  const top: Token[] = [];
  const open: Token[] = [];
  for (const { 0: text, 1: blank, index: at } of source.matchAll(lexeme)) {
    if (blank) continue;
    const parent = open.at(-1);
    if (text === ')' && parent) {
      parent.end = at;
      open.pop();
      continue;
    }
    const token: Token = text === '(' ? { text, at, inside: [] } : { text, at };
    (parent?.inside ?? top).push(token);
    if (token.inside) open.push(token);
  }
  return top;
}

/** SQLite ignores the case of ASCII letters in names. */
const folded = (name: string) => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

export const sameName = (a: string | undefined, b: string): boolean => a !== undefined && folded(a) === folded(b);

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && b.every((name, i) => sameName(a[i], name));

const wordOf = (token: Token | undefined) => token?.text.toLowerCase() ?? '';

function nameOf(token: Token | undefined): string {
  const text = token?.text ?? '';
  const quote = text.charAt(0);
  if (quote === '[') return text.slice(1, -1);
  return /['"`]/.test(quote) ? text.slice(1, -1).replaceAll(quote + quote, quote) : text;
}

/** The runs of tokens between commas, each with the bounds of its text. */
function itemsOf({ at, inside = [], end = at }: Token): { tokens: Token[]; from: number; to: number }[] {
  let item = { tokens: [] as Token[], from: at + 1, to: end };
  const items = [item];
  for (const token of inside) {
    if (token.text !== ',') item.tokens.push(token);
    else {
      item.to = token.at;
      item = { tokens: [], from: token.at + 1, to: end };
      items.push(item);
    }
  }
  return items;
}

const startsTableConstraint = /^(constraint|primary|unique|check|foreign)$/;

function startsColumnConstraint(tokens: readonly Token[], at: number): boolean {
  const [previous = '', word = '', next] = [at - 1, at, at + 1].map((i) => wordOf(tokens[i]));
  if (word === 'not') return next === 'null';
  if (word === 'null') return !['not', 'set', 'default'].includes(previous);
  if (word === 'default') return previous !== 'set';
  if (word === 'as') return previous !== 'always';
  return /^(constraint|primary|unique|check|collate|references|generated)$/.test(word);
}

/** Gives the text ahead of the first constraint, and the constraints. `column` is the one that they belong to. */
function split(
  source: string,
  { tokens, from, to }: ReturnType<typeof itemsOf>[number],
  column?: string,
): [string, Constraint[]] {
  const starts = [...tokens.keys()].filter((at) => {
    if (wordOf(tokens[at - 1]) === 'constraint' || wordOf(tokens[at - 2]) === 'constraint') return false;
    return column === undefined
      ? startsTableConstraint.test(wordOf(tokens[at]))
      : at > 0 && startsColumnConstraint(tokens, at);
  });
  const offset = (i: number) => tokens[starts[i] ?? tokens.length]?.at ?? to;
  const constraints = starts.map((start, i): Constraint => {
    const own = tokens.slice(start, starts[i + 1]);
    const named = wordOf(own[0]) === 'constraint';
    const kind = wordOf(own[named ? 2 : 0]);
    const list = kind === 'check' ? undefined : own.find((token) => token.inside);
    const columns = column !== undefined ? [column] : list ? itemsOf(list).map((item) => nameOf(item.tokens[0])) : [];
    const text = source.slice(i === 0 && column === undefined ? from : offset(i), offset(i + 1));
    return { kind, name: named ? nameOf(own[1]) : undefined, columns, text };
  });
  return [source.slice(from, offset(0)), constraints];
}

export function parseTable(source: string): TableText {
  const top = tokenize(source);
  const list = top.find((token) => token.inside);
  if (!list || wordOf(top[1]) !== 'table')
    refuse('A virtual table cannot be changed this way. Drop it and create it again.');
  const columns: ColumnText[] = [];
  const constraints: Constraint[] = [];
  for (const item of itemsOf(list)) {
    if (startsTableConstraint.test(wordOf(item.tokens[0]))) constraints.push(...split(source, item)[1]);
    else {
      const name = nameOf(item.tokens[0]);
      const [head, own] = split(source, item, name);
      columns.push({ name, head, constraints: own });
    }
  }
  return { columns, constraints, options: source.slice((list.end ?? source.length) + 1) };
}

/** All of a CREATE TABLE that follows its name. */
export function printTable({ columns, constraints, options }: TableText): string {
  // Only a space can be dropped from the end of a part: a line break may end a comment.
  const joined = (parts: string[]) => parts.map((part) => (part.endsWith(' ') ? part : `${part} `)).join('');
  const items = [
    ...columns.map((column) => joined([column.head, ...column.constraints.map(({ text }) => text)]).slice(0, -1)),
    ...constraints.map(({ text }) => text),
  ];
  return `(${items.join(',')})${options}`;
}
