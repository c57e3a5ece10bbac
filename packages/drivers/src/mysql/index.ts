import {
  createDatabase,
  type Database,
  type DatabaseOptions,
  mariadb,
  mysql,
  type SchemaDescriptor,
  type SchemaShape,
} from '@sqlgen/core';
import { checkSchema } from '../config/checks.js';
import type { Later, ServerOptions } from '../config/options.js';
import type { ServerSource } from '../connections/server-connection.js';
import { createExecutor } from '../execution/create-executor.js';
import { type MysqlTarget, mysqlEngine } from './engine.js';
import { prepares, withWideFloats } from './text-protocol.js';

export type { LogEntry, Logger, ServerConfig, SslOptions, Tracer } from '../config/options.js';
export type { MysqlTarget } from './engine.js';

export interface ConnectOptions extends DatabaseOptions, ServerOptions<MysqlTarget> {}

/**
 * Gives a database on MySQL or MariaDB. Connections are made when they are first needed. `target` is a URL, a config
 * object, or your own mysql2 pool or connection, which is left open; a list of them is the nodes of a cluster.
 * A function that gives the target is called on first use.
 *
 * @example
 * ```ts
 * // mysql
 * import { connect } from 'sqlgen/mysql';
 * import { schema } from './db/schema.js';
 *
 * const shop = connect(schema, process.env.DATABASE_URL!, { poolSize: 20, logger: console });
 * const books = await shop.from('books').select('title').all();
 * await shop.close();
 * ```
 */
export function connect<S extends SchemaShape>(
  schema: SchemaDescriptor<S>,
  target: MysqlTarget | readonly MysqlTarget[] | Later<MysqlTarget | readonly MysqlTarget[]>,
  options: ConnectOptions = {},
): Database<S> {
  checkSchema(schema, ['mysql', 'mariadb']);
  const dialect = schema.dialect === 'mysql' ? mysql : mariadb;
  const executor = createExecutor(mysqlEngine, target, options, schema.dialect);
  const isPrepared = (executor.sources as readonly ServerSource[] | undefined)?.every(prepares);
  return createDatabase(schema, isPrepared ? dialect : withWideFloats(dialect), executor, options);
}
