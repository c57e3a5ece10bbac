import type { DialectName, Executor } from '@sqlgen/core';
import { checkGiven, misconfigured } from './config/checks.js';
import type { ServerConfig, ServerOptions, SqliteConfig } from './config/options.js';
import { engineOfUrl } from './config/server-url.js';
import { createExecutor, type Engine } from './execution/create-executor.js';
import type { MysqlHandle } from './mysql/engine.js';
import type { PostgresHandle } from './postgres/engine.js';
import type { SqliteHandle } from './sqlite/engine.js';

export type DatabaseTarget = string | ServerConfig | SqliteConfig;

/** A pool, connection or open database of one of the drivers. */
export type DatabaseHandle = MysqlHandle | PostgresHandle | SqliteHandle;

export interface OpenDatabase {
  /** What the server is, whatever the URL's scheme said. */
  readonly dialect: DialectName;
  /** As the server reports it. */
  readonly version: string;
  readonly executor: Executor;
}

/** Only the driver that is needed is loaded. */
const engines: Record<DialectName, () => Promise<unknown>> = {
  mysql: async () => (await import('./mysql/engine.js')).mysqlEngine,
  mariadb: () => engines.mysql(),
  postgres: async () => (await import('./postgres/engine.js')).postgresEngine,
  sqlite: async () => (await import('./sqlite/engine.js')).sqliteEngine,
};

/** A method by which each driver's handles differ from those after it. */
const marks = [
  ['exec', 'sqlite'],
  ['execute', 'mysql'],
  ['query', 'postgres'],
] as const;

export function engineOf(given: DatabaseTarget | DatabaseHandle): DialectName {
  checkGiven(given);
  if (typeof given === 'string') return engineOfUrl(given) ?? 'sqlite';
  const mark = marks.find(([method]) => typeof Reflect.get(given, method) === 'function');
  if (mark) return mark[1];
  const target = given as Exclude<DatabaseTarget, string>;
  const name = target.engine ?? ('file' in target ? 'sqlite' : engineOfUrl(target.url ?? ''));
  if (name && Object.hasOwn(engines, name)) return name;
  return misconfigured('The connection config needs an engine: mysql, mariadb, postgres or sqlite.');
}

/** Connects without a schema, and fails at once with a one-line `ConnectionError` if that cannot be done. */
export async function openDatabase(
  target: DatabaseTarget | DatabaseHandle,
  options: ServerOptions<DatabaseTarget> = {},
): Promise<OpenDatabase> {
  const engine = (await engines[engineOf(target)]()) as Engine<typeof target>;
  const executor = createExecutor(engine, target, options);
  try {
    const { dialect, version } = await executor.about();
    return { dialect, version, executor };
  } catch (error) {
    await executor.close();
    throw error;
  }
}

/** An executor on a connection of the bare driver. It keeps no prepared statement there, and leaves it open. */
export async function executorOn(dialect: DialectName, connection: object): Promise<Executor> {
  return createExecutor((await engines[dialect]()) as Engine<object>, connection, { statementCacheSize: 0 }, dialect);
}
