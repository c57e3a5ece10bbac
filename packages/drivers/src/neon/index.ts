import { type Connect, checkClient, type DriverResult, type DriverStatement, defineDriver } from 'sqlgen/driver';

/** What `neon()` of `@neondatabase/serverless` gives. Its `Pool` and `Client` go to `sqlgen/postgres`. */
export interface NeonClient {
  query(text: string, values: unknown[], options: object): PromiseLike<unknown>;
  transaction(queries: never, options: object): Promise<unknown>;
}

interface Answer {
  readonly rows: unknown[][];
  readonly fields: readonly { name: string }[];
  readonly rowCount: number | null;
}

const WHOLE = { arrayMode: true, fullResults: true };
const RAW = { ...WHOLE, types: { getTypeParser: () => (text: string) => text } };

const resultOf = ({ rows, fields, rowCount }: Answer): DriverResult => ({
  rows,
  columns: fields.map(({ name }) => name),
  count: rowCount ?? 0,
});

/**
 * Gives a database on Neon over HTTP, which has no transactions. `db.batch` is atomic.
 *
 * @example
 * ```ts
 * // postgres
 * import { connect, type NeonClient } from 'sqlgen/neon';
 * import { schema } from './db/schema.js';
 *
 * declare const client: NeonClient; // neon(process.env.DATABASE_URL)
 * const books = await connect(schema, client).from('books').select('title').all();
 * ```
 */
export const connect: Connect<NeonClient, false> = defineDriver((client: NeonClient) => {
  checkClient(client, 'what neon() gives', ['query', 'unsafe', 'transaction']);
  const queryOf = ({ text, values }: DriverStatement) => client.query(text, values, RAW);
  return {
    name: 'Neon over HTTP',
    dialect: 'postgres',
    query: async (statement) => resultOf((await queryOf(statement)) as Answer),
    batch: async (statements) =>
      ((await client.transaction(statements.map(queryOf) as never, WHOLE)) as Answer[]).map(resultOf),
  };
});
