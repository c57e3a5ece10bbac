import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { checkEngine, checkKeys, misconfigured } from '../config/checks.js';
import { driverFailure } from '../config/load-driver.js';
import type { ServerConfig, SqliteConfig } from '../config/options.js';
import { engineOfUrl } from '../config/server-url.js';
import { isBusy } from './errors.js';
import { type Handle, handleOf } from './handles.js';

const MEMORY = ':memory:';

/** Text that is shown as a missing path must not be a server's URL with a slip in it, which holds a password. */
function checkIsPath(text: string): void {
  if (/:\/|:.*@|password=/i.test(text.replace(/^[a-z]:[\\/](?!\/)/i, ''))) {
    misconfigured(
      'The database URL must start with mysql://, mariadb://, postgres:// or sqlite:, or be the path of a SQLite file.',
    );
  }
}

function parseUrl(url: string): SqliteConfig {
  const [, scheme, path = '', query] = /^(sqlite3?|file):([^?]*)(?:\?(.*))?$/is.exec(url) ?? [];
  if (!scheme) {
    checkEngine(['sqlite'], engineOfUrl(url) ?? 'sqlite');
    if (!statSync(url, { throwIfNoEntry: false })) checkIsPath(url);
    return { file: url };
  }
  // Prisma's limits on its pool mean nothing for one connection.
  const rest = query?.split('&').filter((pair) => !/^(connection_limit|pool_timeout|socket_timeout)=\d+$/.test(pair));
  const mode = rest?.length ? /^mode=(ro|rw|rwc)$/.exec(rest.join('&'))?.[1] : 'rw';
  if (!mode) misconfigured('A SQLite URL takes one parameter: mode=ro, mode=rw or mode=rwc.');
  const file = /^file:\/\/\//i.test(url) ? fileURLToPath(`file:${path}`) : path.replace(/^\/\//, '');
  return { file, readOnly: mode === 'ro', create: mode === 'rwc' };
}

export function sqliteConfigOf(target: string | SqliteConfig): SqliteConfig {
  const config = typeof target === 'string' ? parseUrl(target) : target;
  checkEngine(['sqlite'], (config as ServerConfig | SqliteConfig).engine ?? 'sqlite');
  checkKeys('SQLite setting', config, 'engine file create readOnly driver');
  if (typeof config.file !== 'string' || !config.file) misconfigured('Name the SQLite file, or :memory:.');
  if (![undefined, 'better-sqlite3', 'node:sqlite', 'bun:sqlite'].includes(config.driver)) {
    misconfigured('driver must be better-sqlite3, node:sqlite or bun:sqlite.');
  }
  return config;
}

type Open = (file: string, readOnly: boolean) => object;

async function betterSqlite(): Promise<Open> {
  try {
    const { default: Database } = await import('better-sqlite3');
    // The native part is loaded only by the first database.
    new Database(MEMORY).close();
    return (file, readonly) => new Database(file, { readonly, timeout: 0 });
  } catch (cause) {
    throw driverFailure(cause, 'better-sqlite3', 'better-sqlite3@12');
  }
}

function nodeSqlite(): Open | undefined {
  const builtIn = process.getBuiltinModule('node:sqlite') as
    | { DatabaseSync: new (...args: unknown[]) => object }
    | undefined;
  return builtIn && ((file, readOnly) => new builtIn.DatabaseSync(file, { readOnly }));
}

function bunSqlite(): Open {
  if (!process.versions.bun) misconfigured('bun:sqlite needs Bun.');
  const { Database } = process.getBuiltinModule('bun:sqlite') as { Database: new (...args: unknown[]) => object };
  return (file, readonly) => new Database(file, readonly ? { readonly } : { readwrite: true, create: true });
}

async function driverFor({ driver }: SqliteConfig): Promise<Open> {
  if (driver ? driver === 'bun:sqlite' : process.versions.bun) return bunSqlite();
  if (driver === 'node:sqlite') return nodeSqlite() ?? misconfigured('node:sqlite needs Node 22.16 or later.');
  try {
    return await betterSqlite();
  } catch (error) {
    const fallback = driver ? undefined : nodeSqlite();
    if (fallback) return fallback;
    throw error;
  }
}

export async function openFile(config: SqliteConfig): Promise<Handle> {
  const { file, create, readOnly = false } = config;
  if (file !== MEMORY && !create && !statSync(file, { throwIfNoEntry: false })?.isFile()) {
    misconfigured(
      `There is no SQLite file at ${JSON.stringify(file)}. Check the path; to make one, use sqlite:path?mode=rwc.`,
    );
  }
  const handle = handleOf((await driverFor(config))(file, readOnly && file !== MEMORY));
  handle.prepare('pragma foreign_keys = on').run([]);
  if (readOnly) handle.prepare('pragma query_only = on').run([]);
  try {
    // SQLite finds out that a file is no database only when it reads it.
    handle.prepare('pragma schema_version').all([], false);
  } catch (error) {
    if (isBusy(error as Error)) return handle;
    handle.close();
    throw error;
  }
  return handle;
}
