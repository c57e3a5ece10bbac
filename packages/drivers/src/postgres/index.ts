import {
  createDatabase,
  type Database,
  type DatabaseOptions,
  postgres,
  type SchemaDescriptor,
  type SchemaShape,
} from '@sqlgen/core';
import { checkSchema } from '../config/checks.js';
import type { Later, ServerOptions } from '../config/options.js';
import { createExecutor } from '../execution/create-executor.js';
import { type PostgresTarget, postgresEngine } from './engine.js';

export type { LogEntry, Logger, ServerConfig, SslOptions, Tracer } from '../config/options.js';
export type { PostgresTarget } from './engine.js';

export interface ConnectOptions extends DatabaseOptions, ServerOptions<PostgresTarget> {}

/**
 * Gives a database on PostgreSQL. Connections are made when they are first needed. `target` is a URL, a config object,
 * or your own pg pool or client, which is left open; a list of them is a primary and its standbys.
 * A function that gives the target is called on first use.
 *
 * @example
 * ```ts
 * // postgres
 * import { connect } from 'sqlgen/postgres';
 * import { schema } from './db/schema.js';
 *
 * const shop = connect(schema, process.env.DATABASE_URL!, { poolSize: 20, logger: console });
 * const books = await shop.from('books').select('title').all();
 * await shop.close();
 * ```
 */
export function connect<S extends SchemaShape>(
  schema: SchemaDescriptor<S>,
  target: PostgresTarget | readonly PostgresTarget[] | Later<PostgresTarget | readonly PostgresTarget[]>,
  options: ConnectOptions = {},
): Database<S> {
  checkSchema(schema, ['postgres']);
  return createDatabase(schema, postgres, createExecutor(postgresEngine, target, options, 'postgres'), options);
}
