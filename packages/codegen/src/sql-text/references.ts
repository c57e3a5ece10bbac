/** Which column of which table a name in a statement means. */

import { type Block, isSubquery, type Source } from './blocks.js';
import { named, type TableIndex, type TableName } from './names.js';
import { dottedName, is, type Token, type Tokens } from './tokens.js';

export interface NamedTable extends TableName {
  readonly columns: readonly { readonly name: string }[];
}

export interface Reference<T extends NamedTable> {
  readonly source: Source;
  /** Neither is there for a subquery's column. */
  readonly table?: T | undefined;
  readonly column?: T['columns'][number] | undefined;
  /** The functions that it stands in, innermost last. */
  readonly calls: readonly string[];
}

function resolve<T extends NamedTable>(parts: readonly string[], block: Block, tables: TableIndex<T>) {
  const [name = '', alias] = [parts.at(-1), parts.at(-2)?.toLowerCase()];
  for (let each: Block | undefined = block; each; each = each.outer) {
    const found = each.sources.flatMap((source): Omit<Reference<T>, 'calls'>[] => {
      if (alias !== undefined && source.alias !== alias) return [];
      const table = source.table && tables.find(source.table);
      if (table && name === '*') return table.columns.map((column) => ({ source, table, column }));
      const column = table && named(table.columns, name);
      return column ? [{ source, table, column }] : alias === undefined ? [] : [{ source }];
    });
    if (found.length > 0 || (name === '*' && !alias)) return found;
  }
  return [];
}

/** A star that is all columns, and no product. */
const isAllColumns = (before: Token | undefined, after: Token | undefined) =>
  (!after || is(after, ',')) && (!before || before.kind === 'group' || is(before, ',', 'distinct', 'all'));

/** The columns that some tokens of a block refer to, apart from those in subqueries. */
export function referencesIn<T extends NamedTable>(
  tokens: Tokens,
  block: Block,
  tables: TableIndex<T>,
  calls: readonly string[] = [],
): Reference<T>[] {
  const found: Reference<T>[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const [before, token] = [tokens[at - 1], tokens[at] as Token];
    if (token.kind === 'group' && !isSubquery(token)) {
      const within = before?.kind === 'word' ? [...calls, before.text] : calls;
      for (const each of referencesIn(token.inner, block, tables, within)) found.push(each);
    }
    const isStar = is(token, '*') && calls.at(-1) !== 'count' && isAllColumns(before, tokens[at + 1]);
    const { parts, next } = isStar ? { parts: ['*'], next: at + 1 } : dottedName(tokens, at);
    if (parts.length === 0) continue;
    at = next - 1;
    if (is(before, 'as', '::', 'collate') || (tokens[next]?.text === '(' && tokens[next]?.kind === 'group')) continue;
    for (const each of resolve(parts, block, tables)) found.push({ ...each, calls });
  }
  return found;
}
