import type { TableDefinition, ValueType } from './definition.js';

/** A column of MySQL or MariaDB with what the generated files leave out: its table's collation, and what the name says. */
export function withCollation<Column extends ValueType>(table: TableDefinition, column: Column): Column {
  if (!table.collation || !/char|text|enum|set/.test(column.native ?? '')) return column;
  const { collation = table.collation } = column;
  return { ...column, collation, charset: collation.split('_')[0], caseInsensitive: collation.endsWith('_ci') };
}
