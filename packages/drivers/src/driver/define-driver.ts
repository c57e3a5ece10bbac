import {
  createDatabase,
  type Database,
  type DatabaseOptions,
  type Hook,
  mariadb,
  mysql,
  postgres,
  type Refused,
  type SchemaDescriptor,
  type SchemaShape,
  sqlite,
} from '@sqlgen/core';
import { checkFlags, checkKeys, checkSchema, checkWhole, misconfigured } from '../config/checks.js';
import { checkEntry } from '../config/clients.js';
import type { ExecutionOptions } from '../config/options.js';
import { Turns, turnsOn } from '../connections/turns.js';
import { observer } from '../execution/observe.js';
import { RootExecutor } from '../execution/root-executor.js';
import { Router } from '../execution/router.js';
import { withWideFloats } from '../mysql/text-protocol.js';
import { BatchExecutor } from './batch-executor.js';
import { DriverConnection, type DriverSource } from './connection.js';
import type { Driver } from './driver.js';
import { engineRules } from './engines.js';

/** What the `connect` of a driver takes. How connections are made is the client's own business. */
export interface ConnectOptions extends DatabaseOptions, Omit<ExecutionOptions, 'readOnly' | 'statementCacheSize'> {}

type NoTransactions = Refused<'This client has no transactions: use db.batch([...]), which is atomic'>;
type NeedsTransaction = Refused<'This needs a transaction, which this client lacks: use upsert or ignoreDuplicates'>;

/** A database on a client without transactions. It can be passed wherever a `Database` is taken. */
export interface DatabaseWithoutTransactions<in out S extends SchemaShape> extends Database<S> {
  transaction(this: NoTransactions, ...args: unknown[]): never;
  begin(this: NoTransactions, ...args: unknown[]): never;
  merge(this: NeedsTransaction, ...args: unknown[]): never;
  findOrInsert(this: NeedsTransaction, ...args: unknown[]): never;
  withSchema(...args: Parameters<Database<S>['withSchema']>): DatabaseWithoutTransactions<S>;
  withoutHooks(...hooks: Hook[]): DatabaseWithoutTransactions<S>;
}

/** What `defineDriver` gives. */
export type Connect<Client, HasTransactions extends boolean = true> = <S extends SchemaShape>(
  schema: SchemaDescriptor<S>,
  client: Client,
  options?: ConnectOptions,
) => HasTransactions extends true ? Database<S> : DatabaseWithoutTransactions<S>;

/**
 * Makes the `connect` of a client that sqlgen has no entry for. Decoding, hooks, logs, traces, timeouts and the kinds of
 * errors come with it, and what the driver cannot do is refused. The client is left open by `db.close()`.
 *
 * @example
 * import type { Database } from 'better-sqlite3';
 * import { defineDriver } from 'sqlgen/driver';
 *
 * export const connect = defineDriver((client: Database) => ({
 *   name: 'my reader',
 *   dialect: 'sqlite',
 *   query: async ({ text, values }) => ({ rows: client.prepare(text).raw().safeIntegers().all(values) as unknown[][] }),
 * }));
 */
export function defineDriver<Client>(
  driverFor: (client: Client) => Driver & Required<Pick<Driver, 'reserve'>>,
): Connect<Client>;
export function defineDriver<Client>(driverFor: (client: Client) => Driver): Connect<Client, false>;
export function defineDriver<Client>(driverFor: (client: Client) => Driver): unknown {
  if (typeof driverFor !== 'function') misconfigured('defineDriver takes a function from a client to its driver.');
  return (schema: SchemaDescriptor<SchemaShape>, client: Client, options: ConnectOptions = {}) => {
    if (!schema?.dialect) checkSchema(schema, []);
    const driver = checked(driverFor(client));
    if (schema.dialect.replace('mariadb', 'mysql') !== driver.dialect)
      misconfigured(`The schema was pulled from ${schema.dialect}, and ${driver.name} runs ${driver.dialect}.`);
    const settings = settingsOf(options, engineRules[driver.dialect].system);
    const setup = { settings, router: new Router([sourceOf(driver, client, schema.dialect)], [], settings) };
    const executor = driver.reserve ? new RootExecutor(setup) : new BatchExecutor(setup, driver);
    const whole = { mysql, mariadb, postgres, sqlite }[schema.dialect];
    const dialect = { ...whole, maxValues: Math.min(whole.maxValues, driver.maxValues ?? Infinity) };
    return createDatabase(schema, driver.inlineValues ? withWideFloats(dialect) : dialect, executor, options);
  };
}

/**
 * Refuses what lacks one of `methods`. A client that another entry of sqlgen takes is named, with that entry.
 *
 * @example
 * import { checkClient } from 'sqlgen/driver';
 * declare const client: unknown;
 * checkClient(client, 'a database of sql.js', ['prepare', 'getRowsModified']);
 */
export function checkClient(client: unknown, expected: string, methods: readonly string[]): void {
  if (methods.every((name) => typeof Reflect.get(Object(client), name) === 'function')) return;
  checkEntry(client);
  const isPromise = typeof Reflect.get(Object(client), 'then') === 'function';
  misconfigured(`connect takes the schema, and then ${expected}.${isPromise ? ' Await it first.' : ''}`);
}

function checked(driver: Driver): Driver {
  if (typeof driver?.name !== 'string' || typeof driver.query !== 'function')
    misconfigured('A driver needs a name, a dialect and a query function.');
  const { dialect, reserve, inlineValues, maxValues, maxBytes } = driver;
  if (!Object.hasOwn(engineRules, dialect)) misconfigured("A driver's dialect must be mysql, postgres or sqlite.");
  if (dialect === 'mysql' && !reserve)
    misconfigured("A MySQL driver needs reserve, since sqlgen counts on a session's settings.");
  if (inlineValues && dialect !== 'mysql') misconfigured('inlineValues is for MySQL drivers.');
  checkWhole('maxValues', maxValues, 1);
  checkWhole('maxBytes', maxBytes, 1);
  return driver;
}

function settingsOf(options: ConnectOptions, system: string) {
  checkKeys(
    'option of connect',
    options,
    'timezone prefix strict timeout acquireTimeout joinTransactions logger logValues tracer',
  );
  const { timeout, acquireTimeout = 30_000, joinTransactions, logger } = options;
  checkWhole('timeout', timeout, 1);
  checkWhole('acquireTimeout', acquireTimeout, 1);
  checkFlags({ joinTransactions });
  if (logger && typeof logger.debug !== 'function') misconfigured('logger must have a debug method, as console has.');
  return { ...options, acquireTimeout, observe: observer(options, system) };
}

function sourceOf(driver: Driver, client: unknown, dialect: DriverSource['dialect']): DriverSource {
  const turns = !driver.single ? undefined : Object(client) === client ? turnsOn(client as object) : new Turns();
  const source: DriverSource = {
    driver,
    client,
    dialect,
    address: { host: driver.name },
    single: !!turns,
    explain: engineRules[driver.dialect].explain,
    ready: () => !turns?.taken,
    async acquire() {
      await turns?.take();
      return new DriverConnection(source, () => turns?.pass());
    },
    native: async () => client,
    close: async () => {},
  };
  return source;
}
