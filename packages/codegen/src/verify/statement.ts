/** A recorded statement while it is judged. */

import type { CatalogColumn } from '../engines/catalog.js';
import type { RecordedStatement, TableUse } from '../record/queries-file.js';
import { blocksOf, isQuery } from '../sql-text/blocks.js';
import { labelOf, named, type TableName } from '../sql-text/names.js';
import type { Tokens } from '../sql-text/tokens.js';
import type { ExaminedSchema } from './schemas.js';

export interface Problem {
  readonly level: 'broken' | 'risk' | 'unchecked';
  readonly table: string | null;
  readonly column?: string;
  readonly message: string;
}

export interface Parsed extends RecordedStatement {
  readonly tokens: Tokens;
}

export const tableOf = ({ schema, table }: TableUse): TableName => ({ schema, name: table });

export function columnIn({ tables }: ExaminedSchema, table: TableName, name: string): CatalogColumn | undefined {
  return named(tables.find(table)?.columns ?? [], name);
}

/** Also those that the program's types leave out. */
export function writesOf({ tokens }: Parsed) {
  return blocksOf(tokens).flatMap(({ writes }) =>
    writes.flatMap(({ source: { table }, ...write }) => (table ? { table, ...write } : [])),
  );
}

export function mainTable(statement: Parsed): string | null {
  const blocks = isQuery(statement.tokens) ? blocksOf(statement.tokens) : [];
  const table = blocks.flatMap(({ sources }) => sources).find((source) => source.table)?.table;
  return table ? labelOf(table) : null;
}
