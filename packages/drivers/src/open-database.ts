import type { DialectName, Executor } from '@sqlgen/core';
import { checkGiven, misconfigured } from './config/checks.js';
import type { ServerConfig, ServerOptions, SqliteConfig } from './config/options.js';
import { engineOfUrl } from './config/server-url.js';
import { createExecutor, type Engine } from './execution/create-executor.js';

export type DatabaseTarget = string | ServerConfig | SqliteConfig;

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

function engineOf(target: DatabaseTarget): DialectName {
  if (typeof target === 'string') return engineOfUrl(target) ?? 'sqlite';
  const name = target.engine ?? ('file' in target ? 'sqlite' : engineOfUrl(target.url ?? ''));
  if (name && Object.hasOwn(engines, name)) return name;
  return misconfigured('The connection config needs an engine: mysql, mariadb, postgres or sqlite.');
}

/** Connects without a schema, and fails at once with a one-line `ConnectionError` if that cannot be done. */
export async function openDatabase(
  target: DatabaseTarget,
  options: ServerOptions<DatabaseTarget> = {},
): Promise<OpenDatabase> {
  checkGiven(target);
  const engine = (await engines[engineOf(target)]()) as Engine<DatabaseTarget>;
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
