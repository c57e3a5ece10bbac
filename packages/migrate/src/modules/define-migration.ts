import type { Database, DialectName, EmptySchema } from '@sqlgen/core';

/**
 * The database as a migration sees it. It knows no tables, since a migration must still run when later ones have changed
 * them: use the DDL builder and the `sql` tag, or `introspect` from `sqlgen/codegen`.
 */
export type MigrationDatabase = Database<EmptySchema<DialectName>>;

/** What a TypeScript migration exports. */
export interface Migration {
  up(db: MigrationDatabase): Promise<unknown>;
  /** Without it, `sqlgen migrate down` refuses to go past this migration. */
  down?(db: MigrationDatabase): Promise<unknown>;
  /** `false` runs it outside a transaction on PostgreSQL and SQLite too. */
  readonly transaction?: boolean | undefined;
}

/**
 * Makes a TypeScript file a migration. A file counts only if a line of it starts with `export default defineMigration(`.
 *
 * @example
 * import { alterTable, column } from 'sqlgen';
 * import { defineMigration } from 'sqlgen/migrate';
 *
 * export default defineMigration({
 *   up: (db) => db.run(alterTable('books').addColumn('isbn', column.varchar(13).nullable())),
 *   down: (db) => db.run(alterTable('books').dropColumn('isbn')),
 * });
 */
export function defineMigration(migration: Migration): Migration {
  return migration;
}
