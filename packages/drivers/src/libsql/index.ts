import { ValueError } from 'sqlgen';
import {
  type Connect,
  checkClient,
  type DriverResult,
  type DriverStatement,
  type DriverValue,
  defineDriver,
} from 'sqlgen/driver';

interface Executes {
  execute(statement: { sql: string; args: DriverValue[] }): Promise<{
    rows: ArrayLike<unknown>[];
    columns: string[];
    rowsAffected: number;
    lastInsertRowid: bigint | undefined;
  }>;
}

/** What `createClient` of `@libsql/client` gives. */
export interface LibsqlClient extends Executes {
  readonly protocol: string;
  transaction(mode: 'write' | 'deferred'): Promise<Executes & { close(): void }>;
}

const isArrayBuffer = (value: unknown): value is ArrayBuffer => typeof value === 'object' && value !== null;

async function query(on: Executes, { text, values, action }: DriverStatement): Promise<DriverResult> {
  try {
    const { rows, columns, rowsAffected, lastInsertRowid } = await on.execute({ sql: text, args: values });
    return {
      rows: rows.map((row) => Array.from(row, (value) => (isArrayBuffer(value) ? new Uint8Array(value) : value))),
      columns,
      count: rowsAffected,
      insertId: lastInsertRowid,
    };
  } catch (cause) {
    if ((cause as Error).name !== 'RangeError') throw cause;
    const { message } = cause as Error;
    if (!message.startsWith('Received')) throw new ValueError(`libSQL refused a value: ${message}.`, { cause });
    const effect = action === 'select' ? '' : ' The statement itself has run.';
    throw new ValueError(`The result has an integer past 2^53. Give createClient intMode: 'bigint'.${effect}`, {
      cause,
    });
  }
}

/**
 * Gives a database on your own libSQL client, which is left open.
 *
 * @example
 * import { connect, type LibsqlClient } from 'sqlgen/libsql';
 * import { schema } from './db/schema.js';
 *
 * declare const client: LibsqlClient; // createClient({ url, authToken, intMode: 'bigint' })
 * const books = await connect(schema, client).from('books').select('title').all();
 */
export const connect: Connect<LibsqlClient> = defineDriver((client: LibsqlClient) => {
  checkClient(client, "what libSQL's createClient gives", ['executeMultiple', 'transaction']);
  return {
    name: 'libSQL',
    dialect: 'sqlite',
    // A second connection to a file would fail on the lock of a transaction, or block the thread that must end it.
    single: client.protocol === 'file',
    query: (statement) => query(client, statement),
    async reserve({ readOnly }) {
      const tx = await client.transaction(readOnly ? 'deferred' : 'write');
      return { isBegun: true, native: tx, query: (statement) => query(tx, statement), release: () => tx.close() };
    },
  };
});
