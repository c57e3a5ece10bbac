import { checkBorrowed, misconfigured } from '../config/checks.js';
import type { ServerConfig, ServerOptions } from '../config/options.js';
import { type Server, serverOf } from '../config/server-config.js';
import type { DriverParameters } from '../config/server-url.js';
import type { Address, Connection } from '../connections/connection.js';
import type { ServerSource } from '../connections/server-connection.js';
import { singleSource } from '../connections/single-source.js';
import type { Engine } from '../execution/create-executor.js';
import { PostgresConnection } from './connection.js';
import type { DriverClient, DriverPool } from './driver.js';
import { explain } from './errors.js';
import { createPool, type OwnPool, placeOf } from './pool.js';

/** A `Pool` or a connected `Client` of `pg`. */
export interface PostgresHandle {
  connect(...args: never[]): unknown;
  query(...args: never[]): unknown;
}

/** A URL, a config object, or your own pool or client. */
export type PostgresTarget = string | ServerConfig | PostgresHandle;

/** Databases that were given the same pool share what is known of its connections. */
const borrowedConnections = new WeakMap<DriverClient, PostgresConnection>();

const TIMEOUTS = ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'];

const driverParameters: DriverParameters = (take) => {
  const [schema, path] = [take('schema'), take('search_path', 'currentSchema')];
  const settings = [
    ['search_path', schema ? `"${schema.replaceAll('"', '""')}"` : path],
    ...TIMEOUTS.map((name) => [name, take(name)]),
  ].map(([name, value]) => value && `-c ${name}=${value.replace(/[\s\\]/g, '\\$&')}`);
  const binding = take('channel_binding');
  return {
    application_name: take('application_name', 'fallback_application_name'),
    options: [take('options'), ...settings].filter(Boolean).join(' ') || undefined,
    enableChannelBinding: binding === undefined ? undefined : binding.toLowerCase() !== 'disable',
    sslnegotiation: take('sslnegotiation'),
  };
};

function addressOf({ host, port, database, connectionString }: DriverPool['options']): Address {
  const url = connectionString && URL.canParse(connectionString) ? new URL(connectionString) : undefined;
  return {
    host: url?.hostname || host || process.env.PGHOST || 'localhost',
    port: Number(url?.port || port || process.env.PGPORT || 5432),
    database: url?.pathname.slice(1) || database,
  };
}

function source(target: PostgresTarget, options: ServerOptions<PostgresTarget>): ServerSource {
  const borrowed = typeof target === 'object' && 'query' in target;
  const connections = borrowed ? borrowedConnections : new WeakMap<DriverClient, PostgresConnection>();
  const connectionOf = (driver: DriverClient) => {
    let connection = connections.get(driver);
    if (!connection) {
      if (!driver.connection?.parse) misconfigured('This is not a pool or client of pg. pg-native is not supported.');
      connection = new PostgresConnection(driver, options.statementCacheSize ?? server?.defaults?.statementCacheSize);
      connections.set(driver, connection);
    }
    return connection;
  };
  let pool: DriverPool | undefined;
  let server: Server | undefined;
  if (borrowed) {
    checkBorrowed(options);
    const handle = target as unknown as DriverPool | DriverClient;
    if (!('idleCount' in handle))
      return singleSource(connectionOf(handle), handle, target, addressOf(handle), explain, options);
    pool = handle;
  } else {
    server = serverOf(target, ['postgres'], driverParameters, options);
    if (server.collation) misconfigured('PostgreSQL has no collation of a connection. Leave it out.');
  }
  let own: OwnPool | undefined;
  let loading: Promise<OwnPool> | undefined;
  const load = async () => {
    loading ??= createPool(server as Server);
    own = await loading;
    pool = own.pool;
    return pool;
  };
  const lease = (from: DriverPool): Promise<Connection> =>
    new Promise((resolve, reject) => {
      from.connect((error, driver, release) => {
        if (error) return own?.adaptsTo(error) ? resolve(lease(from)) : reject(error);
        try {
          resolve(connectionOf(driver).lease(self, release));
        } catch (unsupported) {
          release(false);
          reject(unsupported);
        }
      });
    });
  const self: ServerSource = {
    address: addressOf(server ? { ...placeOf(server), database: server.database } : (pool as DriverPool).options),
    single: false,
    borrowed,
    size: server?.poolSize ?? pool?.options.max,
    pooler: (server ?? options).pooler,
    prepare: (server ?? options).prepare,
    accepts: server?.accepts,
    defaults: server?.defaults,
    settings: (pooled) => own?.settings(pooled) ?? [],
    explain,
    ready: () => !borrowed && pool !== undefined && pool.idleCount > pool.waitingCount,
    acquire: () => (pool ? lease(pool) : load().then(lease)),
    native: async () => pool ?? load(),
    close: async () => (await loading?.catch(() => {}))?.pool.end(),
  };
  return self;
}

export const postgresEngine: Engine<PostgresTarget> = { system: () => 'postgresql', source };
