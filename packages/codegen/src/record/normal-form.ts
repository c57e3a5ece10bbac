/** One text for statements that differ only in their values: in the length of a list, the count of rows, or a limit. */

import type { DialectName } from '@sqlgen/core';
import { isSubquery } from '../sql-text/blocks.js';
import { flattened, is, split, type Token, type Tokens, tokensOf } from '../sql-text/tokens.js';

type Edit = readonly [start: number, end: number, text: string];

function edited(sql: string, edits: Edit[]): string {
  let [text, from] = ['', 0];
  for (const [start, end, replacement] of edits.sort((a, b) => a[0] - b[0])) {
    if (start < from) continue;
    text += sql.slice(from, start) + replacement;
    from = end;
  }
  return text + sql.slice(from);
}

/** Cuts each item that repeats an earlier one, with the comma before it. */
function cutRepeats(sql: string, items: readonly Tokens[], edits: Edit[]): void {
  const seen = new Set<string>();
  let previousEnd = 0;
  for (const item of items) {
    const end = item.at(-1)?.end ?? 0;
    const shape = sql.slice(item[0]?.start ?? 0, end).replace(/\$\d+/g, '$');
    if (seen.size === seen.add(shape).size) edits.push([previousEnd, end, '']);
    previousEnd = end;
  }
}

function collect(sql: string, tokens: Tokens, movedTo: string | undefined, edits: Edit[]): Edit[] {
  for (const [at, token] of tokens.entries()) {
    const next = tokens[at + 1];
    if (is(token, 'limit', 'offset') && next?.kind === 'number') edits.push([next.start, next.end, '1']);
    // An include on MariaDB works out its count from its limit and offset, and a decimal is cast to its own scale.
    const isCount = is(token.inner[0], 'count') && is(token.inner[2], '-') && is(tokens[at - 1], 'least', 'greatest');
    const isCast = is(tokens[at - 1], 'decimal') && token.inner[0]?.text === '65';
    for (const { kind, start, end } of isCount || isCast ? token.inner.slice(1) : [])
      if (kind === 'number') edits.push([start, end, '1']);
    if (token.kind === 'name' && token.text === movedTo && next && is(next, '.')) {
      const isTable = is(tokens[at - 1], 'from', 'join', 'into', 'update', 'delete', 'using', '::', 'as');
      if (isTable) edits.push([token.start, next.end, '']);
    }
    if (is(token, 'in') && next?.kind === 'group' && !isSubquery(next)) {
      // A long list is written into the text, and the recorder is given dots in its place.
      if (sql.slice(next.start, next.end) === '(...)') edits.push([next.start, next.end, '(?)']);
      else cutRepeats(sql, split(next.inner), edits);
    }
    if (is(token, 'values') && !is(tokens[at - 1], '=')) {
      const rows: Token[][] = [];
      for (let row = at + 1; tokens[row]?.kind === 'group' && (row === at + 1 || is(tokens[row - 1], ',')); row += 2)
        rows.push(tokens.slice(row, row + 1));
      cutRepeats(sql, rows, edits);
    }
    collect(sql, token.inner, movedTo, edits);
  }
  return edits;
}

/** `movedTo` is the schema of `withSchema`, whose tables are taken for those of the default schema. */
export function normalForm(sql: string, dialect: DialectName, movedTo?: string): string {
  const text = edited(sql, collect(sql, tokensOf(sql, dialect), movedTo, [])).trim();
  if (dialect !== 'postgres') return text;
  const numbers = new Map<string, string>();
  const placeholders = flattened(tokensOf(text, dialect)).filter(({ kind }) => kind === 'placeholder');
  for (const each of placeholders) if (!numbers.has(each.text)) numbers.set(each.text, `$${numbers.size + 1}`);
  return edited(
    text,
    placeholders.map(({ start, end, text: old }) => [start, end, numbers.get(old) ?? old]),
  );
}
