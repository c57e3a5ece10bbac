import { mariadb, mysql } from '../dialects/mysql/dialect.js';
import { postgres } from '../dialects/postgres/dialect.js';
import { sqlite } from '../dialects/sqlite/dialect.js';
import { ConnectionError } from '../errors/errors.js';
import type { Executor } from '../execution/executor.js';
import type { SchemaDescriptor } from '../schema/define-schema.js';
import type { SchemaShape } from '../schema/shape.js';
import { createDatabase } from './create-database.js';
import type { Database, DatabaseOptions } from './database.js';

function unconnected(): never {
  throw new ConnectionError('This database is offline: it only writes SQL. Use toSql, or connect.');
}

/**
 * A database with no connection and no driver, for `toSql`. Any client can run what it writes.
 *
 * @example
 * import { offline } from 'sqlgen';
 * import { schema } from './db/schema.js';
 * const { text, values } = offline(schema).from('books').where('id', '=', 1).toSql();
 */
export function offline<S extends SchemaShape>(schema: SchemaDescriptor<S>, options?: DatabaseOptions): Database<S> {
  const fails = async () => unconnected();
  const executor: Executor = {
    inTransaction: false,
    native: fails,
    query: fails,
    stream: unconnected,
    packetLimit: fails,
    transaction: fails,
    begin: fails,
    outside: async <T>(work: () => T): Promise<Awaited<T>> => await work(),
    afterCommit: async (callback) => void (await callback()),
    close: async () => {},
  };
  return createDatabase(
    schema,
    { mysql, mariadb, sqlite, postgres }[schema.dialect],
    executor,
    options,
    undefined,
    true,
  );
}
