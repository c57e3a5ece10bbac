import {
  createDatabase,
  type Database,
  type DatabaseOptions,
  type SchemaDescriptor,
  type SchemaShape,
  sqlite,
} from '@sqlgen/core';
import { checkSchema } from '../config/checks.js';
import type { ExecutionOptions, Later } from '../config/options.js';
import { createExecutor } from '../execution/create-executor.js';
import { type SqliteTarget, sqliteEngine } from './engine.js';

export type { LogEntry, Logger, SqliteConfig, Tracer } from '../config/options.js';
export type { SqliteTarget } from './engine.js';

export interface ConnectOptions extends DatabaseOptions, ExecutionOptions {}

/**
 * Gives a database on SQLite. The file is opened when it is first needed, and must exist. `target` is a path, a
 * `sqlite:` URL, a config object, or your own database of better-sqlite3, `node:sqlite` or `bun:sqlite`, which is left
 * open. A function that gives the target is called on first use.
 *
 * @example
 * ```ts
 * import { connect } from 'sqlgen/sqlite';
 * import { schema } from './db/schema.js';
 *
 * const shop = connect(schema, 'bookshop.db');
 * const books = await shop.from('books').select('title').all();
 * await shop.close();
 * ```
 */
export function connect<S extends SchemaShape>(
  schema: SchemaDescriptor<S>,
  target: SqliteTarget | Later<SqliteTarget>,
  options: ConnectOptions = {},
): Database<S> {
  checkSchema(schema, ['sqlite']);
  return createDatabase(schema, sqlite, createExecutor(sqliteEngine, target, options, 'sqlite'), options);
}
