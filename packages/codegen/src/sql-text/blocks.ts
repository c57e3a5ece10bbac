/** The SELECTs and writes of a statement, with their tables and clauses. It is no validator: engines are asked for that. */

import type { TableName } from './names.js';
import { dottedName, is, isName, split, type Token, type Tokens } from './tokens.js';

/** One use of a table. */
export interface Source {
  /** None for a subquery, a function or a common table expression. */
  readonly table: TableName | undefined;
  /** In lower case. */
  readonly alias: string;
  readonly isLeftJoined: boolean;
  readonly block: Block;
}

export interface Clause {
  /** `outputs` is a select list or RETURNING, and `assigned` is what SET gives a column. */
  readonly kind: 'outputs' | 'assigned' | 'filter' | 'other';
  readonly tokens: Tokens;
  /** Of an ON: the table that it joins. */
  readonly joined?: Source | undefined;
}

export interface Write {
  readonly action: 'insert' | 'update' | 'delete';
  readonly source: Source;
  /** None for an insert that has no column list. */
  readonly columns: readonly string[] | undefined;
}

export interface Block {
  readonly outer: Block | undefined;
  readonly sources: Source[];
  readonly clauses: Clause[];
  readonly writes: Write[];
}

const VERBS = ['select', 'with', 'insert', 'replace', 'update', 'delete', 'values', 'table'];
const CLAUSES = `select from where group having window order limit offset fetch for lock returning set values value
  update delete insert replace using conflict duplicate table`.split(/\s+/);
const JOINS = ['join', 'straight_join', 'left', 'right', 'full', 'inner', 'cross', 'natural', 'outer'];
const MODIFIERS = `into lateral only ignore low_priority high_priority delayed quick or replace rollback abort
  fail`.split(/\s+/);
const NO_ALIASES = ['on', 'using', 'use', 'force', 'ignore', 'indexed', 'not', 'default', 'overriding', 'with'];

/** Whether it is a query in parentheses. `replace` and `insert` are also functions. */
export function isSubquery(token: Token | undefined): boolean {
  const [first, second] = token?.inner ?? [];
  if (first?.kind !== 'group')
    return is(first, ...VERBS) && (second?.kind !== 'group' || is(first, 'select', 'values'));
  return isSubquery(first) && (!second || is(second, 'union', 'intersect', 'except', 'order', 'limit'));
}

/** Whether a word opens a clause, and is not part of an expression, a join or a lock. */
function opensClause(tokens: Tokens, at: number, current: string): boolean {
  const [before, token, after] = [tokens[at - 1], tokens[at] as Token, tokens[at + 1]];
  if (token.kind !== 'word' || !CLAUSES.includes(token.text) || is(before, '.', 'as')) return false;
  switch (token.text) {
    case 'from':
      return !(is(before, 'distinct') && is(tokens[at - 2], 'is', 'not'));
    case 'group':
    case 'order':
      return is(after, 'by');
    case 'insert':
    case 'replace':
    case 'delete':
    case 'table':
      return current === '';
    case 'update':
      return current === '' || current === 'duplicate';
    case 'values':
    case 'value':
      return current === 'insert' || current === 'replace' || current === '';
    case 'set':
      return ['update', 'insert', 'replace'].includes(current) || is(before, 'update');
    case 'using':
      return after?.kind !== 'group';
    case 'conflict':
    case 'duplicate':
      return is(before, 'on');
    case 'lock':
      return is(after, 'in');
    case 'window':
      return is(tokens[at + 2], 'as');
    default:
      return true;
  }
}

class Reader {
  readonly blocks: Block[] = [];

  /** A statement, or what a pair of parentheses holds. */
  query(given: Tokens, outer: Block | undefined, outerCtes: readonly string[]): void {
    let [tokens, ctes] = [given, outerCtes];
    if (is(tokens[0], 'with')) {
      const end = tokens.findIndex((token, at) => tokens[at - 1]?.kind === 'group' && !is(token, ',', 'as'));
      const isRecursive = is(tokens[1], 'recursive');
      for (const part of split(tokens.slice(isRecursive ? 2 : 1, end))) {
        const withOwn = [...ctes, part[0]?.text.toLowerCase() ?? ''];
        this.query(part.at(-1)?.inner ?? [], outer, isRecursive ? withOwn : ctes);
        ctes = withOwn;
      }
      tokens = tokens.slice(end);
    }
    for (const part of split(tokens, (token) => is(token, 'union', 'intersect', 'except')))
      this.block(is(part[0], 'all', 'distinct') ? part.slice(1) : part, outer, ctes);
  }

  private subqueries(tokens: Tokens, block: Block, ctes: readonly string[]): void {
    for (const token of tokens) {
      if (isSubquery(token)) this.query(token.inner, block, ctes);
      else this.subqueries(token.inner, block, ctes);
    }
  }

  private source(given: Tokens, block: Block, ctes: readonly string[], isLeftJoined = false, isTarget = false) {
    const tokens = given.slice(
      Math.max(
        0,
        given.findIndex((token) => !is(token, ...MODIFIERS)),
      ),
    );
    const { parts, next } = dottedName(tokens, 0);
    const [name = '', schema] = [parts.at(-1), parts.at(-2)];
    const isCall = !isTarget && tokens[next]?.kind === 'group';
    const after = next + Number(isCall);
    const alias = tokens[after + Number(is(tokens[after], 'as'))];
    const isTable = !isCall && name && (schema || isTarget || !ctes.includes(name.toLowerCase()));
    const source = {
      table: isTable ? { schema, name } : undefined,
      alias: (alias && isName(alias) && !is(alias, ...NO_ALIASES) ? alias.text : name).toLowerCase(),
      isLeftJoined,
      block,
    };
    block.sources.push(source);
    if (isCall) block.clauses.push({ kind: 'outputs', tokens: tokens.slice(next, after) });
    return source;
  }

  private from(tokens: Tokens, block: Block, ctes: readonly string[]): void {
    const isJoinWord = (token: Token, at: number) =>
      is(token, ...JOINS) && !(is(token, 'left', 'right') && tokens[at + 1]?.kind === 'group');
    let isLeft = false;
    let start = 0;
    for (let at = 0; at <= tokens.length; at++) {
      const token = tokens[at];
      if (token && !is(token, ',') && !isJoinWord(token, at)) continue;
      const part = tokens.slice(start, at);
      start = at + 1;
      const [first] = part;
      if (first) {
        const on = part.findIndex((each) => is(each, 'on', 'using'));
        const table = on < 0 ? part : part.slice(0, on);
        if (first.kind === 'group' && !isSubquery(first)) this.from(first.inner, block, ctes);
        else this.source(table, block, ctes, isLeft);
        const kind = is(part[on], 'on') ? 'filter' : 'other';
        if (on >= 0) block.clauses.push({ kind, tokens: part.slice(on + 1), joined: block.sources.at(-1) });
        isLeft = false;
      }
      isLeft ||= is(token, 'left');
    }
  }

  private assignments(tokens: Tokens, block: Block, action: Write['action']): void {
    for (const part of split(tokens)) {
      const equals = part.findIndex((token) => is(token, '='));
      const [first] = part;
      const targets = first?.kind === 'group' ? split(first.inner) : [part.slice(0, equals)];
      for (const { parts } of targets.map((target) => dottedName(target, 0))) {
        const alias = parts.at(-2)?.toLowerCase();
        // On MySQL, a bare name may be a column of any of the tables.
        for (const source of block.sources.filter((each) => (alias ? each.alias === alias : each.table))) {
          const known = block.writes.find((write) => write.source === source && write.action === action);
          const write = { action, source, columns: [...(known?.columns ?? []), parts.at(-1) ?? ''] };
          block.writes.splice(known ? block.writes.indexOf(known) : 0, Number(!!known), write);
        }
      }
      block.clauses.push({ kind: 'assigned', tokens: part.slice(equals + 1) });
    }
  }

  private block(tokens: Tokens, outer: Block | undefined, ctes: readonly string[]): void {
    const own: Block = { outer, sources: [], clauses: [], writes: [] };
    this.blocks.push(own);
    const sections: [word: string, tokens: Token[]][] = [['', []]];
    for (const [at, token] of tokens.entries()) {
      const [current = '', rest = []] = sections.at(-1) ?? [];
      if (opensClause(tokens, at, current)) sections.push([token.text, []]);
      else rest.push(token);
    }
    let block = own;
    let previous = '';
    for (const [word, rest] of sections) {
      const isAfterRows = word === 'conflict' || word === 'duplicate' || word === 'returning';
      if (isAfterRows) block = own;
      if (is(rest.at(-1), 'on')) rest.pop();
      // The SELECT of an insert does not see the target.
      if (word === 'select' && own.writes.length > 0) {
        block = { outer, sources: [], clauses: [], writes: [] };
        this.blocks.push(block);
      }
      if (word === 'insert' || word === 'replace') {
        const list = rest.find((token) => token.kind === 'group' && !isSubquery(token));
        const columns = list && split(list.inner).flatMap((part) => part.at(-1)?.text ?? []);
        const source = this.source(rest, block, ctes, false, true);
        const hasNoList = is(rest.at(-1), 'default') || sections[2]?.[0] === 'set';
        block.writes.push({ action: 'insert', source, columns: columns ?? (hasNoList ? [] : undefined) });
      } else if (word === 'set') this.assignments(rest, block, /insert|replace/.test(previous) ? 'insert' : 'update');
      else if (word === 'update' && previous === 'duplicate') this.assignments(rest, block, 'update');
      else if (['from', 'update', 'using', 'table'].includes(word)) this.from(rest, block, ctes);
      else if (word !== 'delete' && word !== 'for') {
        const isFilter = word === 'where' && own.writes.every(({ action }) => action !== 'insert' || block !== own);
        const kind = word === 'select' || word === 'returning' ? 'outputs' : isFilter ? 'filter' : 'other';
        block.clauses.push({ kind, tokens: rest });
      }
      if (word === 'table') block.clauses.push({ kind: 'outputs', tokens: [STAR] });
      this.subqueries(rest, block, ctes);
      previous = word;
    }
    const [verb, listed = []] = sections[1] ?? [];
    const aliases = listed.map(({ text }) => text.toLowerCase());
    const deleted = own.sources.filter(({ alias }) => aliases.includes(alias));
    for (const source of verb !== 'delete' ? [] : deleted.length > 0 ? deleted : own.sources.slice(0, 1))
      own.writes.push({ action: 'delete', source, columns: [] });
  }
}

const STAR: Token = { kind: 'sign', text: '*', start: 0, end: 0, inner: [] };

/** Outer blocks come before those inside them, but for common table expressions. */
export function blocksOf(tokens: Tokens): Block[] {
  const reader = new Reader();
  reader.query(tokens, undefined, []);
  return reader.blocks;
}

/** Whether it reads or writes rows, so that an engine can prepare it. */
export const isQuery = (tokens: Tokens): boolean => is(tokens[0], 'merge', ...VERBS) || isSubquery(tokens[0]);
