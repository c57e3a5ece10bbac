/** The table that a statement writes. */

import type { Frame } from '../compile/frame.js';
import type { StatementWriter } from '../compile/statement-writer.js';
import { openFrame } from '../compile/write-select.js';
import { refuse, shown } from '../errors/refuse.js';
import { columnOf, type StoredTable } from '../model/catalog.js';
import { sqlNamesOf } from '../model/derived.js';
import { ColumnRef, ConvertedRef, type OutputColumn } from '../model/expression.js';
import { splitAlias } from '../model/resolve.js';
import { type NameScope, rootOf } from '../model/scope.js';
import { columnsAt, distinctlyNamed, outputOf } from '../model/state.js';
import { list, type SqlPart } from '../pieces/piece.js';

export const tableOf = (scope: NameScope): StoredTable => scope.places.get(scope.root)?.source.table as StoredTable;

/** The target goes by its own name, since MariaDB's DELETE takes no alias. Nothing is joined to it. */
export function openTarget(out: StatementWriter, scope: NameScope): Frame {
  const { dialect } = scope.context;
  const table = tableOf(scope);
  const frame = openFrame(out, scope);
  out.aliases.reserve(table.sqlName);
  frame.add(rootOf(scope).source, table.ownSql);
  frame.close();
  if (!dialect.writing.readsTarget) out.target = { table, read: false };
  return frame;
}

/** `column` or `column as name`; with none, every column. */
export function returned(scope: NameScope, items: readonly unknown[]): readonly OutputColumn[] {
  const root = rootOf(scope);
  const { table } = root.source;
  const outputs = (items.length > 0 ? items : ['*']).flatMap((item) => {
    if (typeof item !== 'string') refuse(`returning takes the names of columns, not ${shown(item)}.`);
    if (item === '*') return columnsAt(root);
    const [column, name = column] = table.columns.has(item) ? [item] : splitAlias(item);
    return outputOf(name, new ColumnRef(root, columnOf(table, column)));
  });
  return distinctlyNamed(outputs);
}

export function returningClause(
  { context }: NameScope,
  outputs: readonly OutputColumn[] | undefined,
  table = '',
): SqlPart {
  if (!outputs) return '';
  const items = outputs.map(({ name, expression }) => {
    const { sql, name: own } = (expression as ColumnRef).column;
    const value = expression instanceof ConvertedRef ? expression.conversion.value(table + sql) : table + sql;
    const read = context.dialect.read({ sql: value, type: expression.type });
    return name === own ? read : [read, ' as ', sqlNamesOf(context.dialect, [{ name }])];
  });
  return [' returning ', list(items)];
}
