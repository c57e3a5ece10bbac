import type { IndexPart } from '@sqlgen/core';
import type { CatalogRow, CatalogTable } from '../catalog.js';

/** A server runs what a comment holds only if it is of that make, and of that version or later. */
export const indexFields = {
  table: 'TABLE_NAME',
  name: 'INDEX_NAME',
  position: 'SEQ_IN_INDEX',
  column: 'COLUMN_NAME',
  prefix: 'SUB_PART',
  type: 'INDEX_TYPE',
  unique: 'NON_UNIQUE = 0',
  expression: 'coalesce(/*!80013 EXPRESSION, */ null)',
  invisible: "coalesce(/*!80000 IS_VISIBLE = 'NO', */ /*M!100600 IGNORED = 'YES', */ 0)",
};

type Row = CatalogRow<keyof typeof indexFields>;

function partOf({ column, prefix, type, expression }: Row): IndexPart {
  // MySQL puts a backslash before each quote and backslash of an expression.
  if (column === null) return { expression: (expression ?? '').replace(/\\(['\\])/g, '$1') };
  return prefix === null || type === 'SPATIAL' ? column : { column, prefix: Number(prefix) };
}

/** Adds an index to its table, and the key that it makes. */
export function addIndex(table: CatalogTable, rows: readonly [Row, ...Row[]], isVersioned: boolean): void {
  const [{ name, type, unique, invisible }] = rows;
  const parts = [...rows];
  // The keys of a versioned table end in the end of a row's period, which is the same in all current rows.
  const last = isVersioned ? table.columns.find((column) => column.name === parts.at(-1)?.column) : undefined;
  if (isVersioned && unique === '1' && parts.length > 1 && (!last || last.computed)) parts.pop();
  table.indexes.push({
    name: name ?? '',
    columns: parts.map(partOf),
    unique: unique === '1',
    method: type === 'BTREE' ? undefined : type?.toLowerCase(),
    invisible: invisible === '1',
  });
  if (parts.some((part) => part.column === null)) return;
  const key = parts.map((part) => part.column ?? '');
  if (type === 'FULLTEXT') table.fullTextKeys.push(key);
  else if (name === 'PRIMARY') table.primaryKey = key;
  else if (unique === '1' && parts.every((part) => part.prefix === null)) table.uniqueKeys.push(key);
}
