import {
  createDatabase,
  type Database,
  type DynamicSchema,
  type Executor,
  mariadb,
  mysql,
  postgres,
  type SchemaShape,
  SqlgenError,
  sqlite,
} from '@sqlgen/core';
import { readCatalog } from '../catalog/read-catalog.js';
import type { SchemaOptions } from '../config/config.js';
import { validateSchemaOptions } from '../config/validate.js';
import { buildSnapshot } from '../snapshot/build-snapshot.js';
import { descriptorOf } from '../snapshot/descriptor.js';

export interface IntrospectOptions extends SchemaOptions {
  /** As for `connect`. */
  readonly timezone?: string | undefined;
}

const engines = {
  mysql: [mysql, 'version()'],
  mariadb: [mariadb, 'version()'],
  postgres: [postgres, "current_setting('server_version')"],
  sqlite: [sqlite, 'sqlite_version()'],
} as const;

/**
 * Gives a database that knows the tables as they are now, on the same connection and in the same transaction as `db`. It
 * is how a TypeScript migration moves rows with the query builder. Names are checked when a query is built.
 *
 * @example
 * import { introspect } from 'sqlgen/codegen';
 * import { defineMigration } from 'sqlgen/migrate';
 *
 * export default defineMigration({
 *   async up(db) {
 *     const shop = await introspect(db);
 *     await shop.update('books').set({ in_print: false }).where({ stock: 0 }).run();
 *   },
 * });
 */
export async function introspect<S extends SchemaShape>(
  db: Database<S>,
  { timezone, ...options }: IntrospectOptions = {},
): Promise<Database<DynamicSchema>> {
  validateSchemaOptions(options, 'the options');
  const executor = (db as { session?: { executor: Executor } } | undefined)?.session?.executor;
  if (!executor) throw new SqlgenError('introspect takes a database, such as the one that a migration is given.');
  const { dialect } = db.schema;
  const [spelling, versionSql] = engines[dialect];
  const { rows } = await executor.query({ text: `select ${versionSql}`, values: [], action: 'select', once: true });
  const catalog = await readCatalog({ dialect, version: String(rows[0]?.[0]), executor }, options.schemas);
  return createDatabase(descriptorOf(buildSnapshot(catalog, options).snapshot), spelling, executor, { timezone });
}

/** What a migration can import even where sqlgen runs through npx and is not installed. */
export const providedModules = { 'sqlgen/codegen': { introspect } };
