import { checkBorrowed, misconfigured } from '../config/checks.js';
import type { ServerConfig, ServerOptions } from '../config/options.js';
import { type Server, serverOf } from '../config/server-config.js';
import type { Address } from '../connections/connection.js';
import type { ServerSource } from '../connections/server-connection.js';
import { singleSource } from '../connections/single-source.js';
import type { Engine } from '../execution/create-executor.js';
import { MysqlConnection } from './connection.js';
import { type DriverConfig, type DriverConnection, type DriverPool, isBefore } from './driver.js';
import { explain } from './errors.js';
import { createPool } from './pool.js';

/** A pool or connection of `mysql2` or `mysql2/promise`. */
export interface MysqlHandle {
  execute(...args: never[]): unknown;
  query(...args: never[]): unknown;
}

/** A URL, a config object, or your own pool or connection. */
export type MysqlTarget = string | ServerConfig | MysqlHandle;

/** Databases that were given the same pool share what is known of its connections. */
const borrowedConnections = new WeakMap<DriverConnection, MysqlConnection>();

function addressOf({ socketPath, host, port, database }: DriverConfig): Address {
  return socketPath ? { host: socketPath, database } : { host, port, database };
}

function source(target: MysqlTarget, options: ServerOptions<MysqlTarget>): ServerSource {
  const borrowed = typeof target === 'object' && 'query' in target;
  const connections = borrowed ? borrowedConnections : new WeakMap<DriverConnection, MysqlConnection>();
  const connectionOf = (driver: DriverConnection) => {
    let connection = connections.get(driver);
    if (!connection) {
      connection = new MysqlConnection(driver, options.statementCacheSize ?? server?.defaults?.statementCacheSize);
      connections.set(driver, connection);
    }
    return connection;
  };
  let pool: DriverPool;
  let server: Server | undefined;
  if (borrowed) {
    // The promise API wraps the callback API, under one of these names.
    const { pool: inner, connection } = target as { pool?: object; connection?: object };
    const handle = (inner ?? connection ?? target) as DriverPool | DriverConnection;
    if (!('promise' in handle && 'config' in handle)) misconfigured('This is not a pool or connection of mysql2.');
    checkBorrowed(options);
    if (isBefore('getConnection' in handle ? handle.config.connectionConfig : handle.config, '3.11')) {
      misconfigured('This pool or connection is of a mysql2 before 3.11. Upgrade it, or pass a URL.');
    }
    if (!('getConnection' in handle)) {
      return singleSource(connectionOf(handle), handle, target, addressOf(handle.config), explain, options);
    }
    pool = handle;
  } else {
    server = serverOf(
      target,
      ['mysql', 'mariadb'],
      (take) => ({ allowPublicKeyRetrieval: take('allowpublickeyretrieval') }),
      options,
    );
    pool = createPool(server);
  }
  const self: ServerSource = {
    address: addressOf(pool.config.connectionConfig),
    single: false,
    // A pool that resets its connections takes their settings away as other code would.
    borrowed: borrowed || Boolean(server?.driverOptions?.resetOnRelease),
    readOnly: options.readOnly,
    size: pool.config.connectionLimit,
    pooler: (server ?? options).pooler,
    prepare: (server ?? options).prepare,
    accepts: server?.accepts,
    defaults: server?.defaults,
    collation: server?.collation,
    explain,
    ready: () => !borrowed && (pool._freeConnections?.length ?? 0) > 0,
    acquire: () =>
      new Promise((resolve, reject) => {
        pool.getConnection((error, driver) => {
          if (error) reject(error);
          else resolve(connectionOf(driver).lease(self, (lost) => (lost ? driver.destroy() : driver.release())));
        });
      }),
    native: async () => (borrowed ? target : pool.promise()),
    close: () => new Promise((resolve) => (borrowed ? resolve() : pool.end(() => resolve()))),
  };
  return self;
}

export const mysqlEngine: Engine<MysqlTarget> = { system: (dialect) => dialect ?? 'mysql', source };
