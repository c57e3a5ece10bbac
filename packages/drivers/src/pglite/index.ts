import { type Connect, checkClient, type DriverResult, type DriverStatement, defineDriver } from 'sqlgen/driver';

interface Queries {
  query(
    text: string,
    values: unknown[],
    options: object,
  ): Promise<{ rows: unknown[]; fields: { name: string }[]; affectedRows?: number | undefined }>;
}

/** A `PGlite` of `@electric-sql/pglite`. */
export interface PgliteClient extends Queries {
  readonly parsers?: object;
  transaction(work: (tx: Queries) => Promise<void>): Promise<unknown>;
}

/** Whatever the type, a value goes in and comes out as text. */
function rawOptions({ parsers = {} }: PgliteClient): object {
  const asText = new Proxy(parsers, { get: () => (text: string) => text });
  return { rowMode: 'array', parsers: asText, serializers: asText };
}

async function query(on: Queries, { text, values }: DriverStatement, options: object): Promise<DriverResult> {
  const { rows, fields, affectedRows } = await on.query(text, values, options);
  return { rows: rows as unknown[][], columns: fields.map(({ name }) => name), count: affectedRows };
}

/**
 * Gives a database on your own `PGlite`, which is left open.
 *
 * @example
 * ```ts
 * // postgres
 * import { connect, type PgliteClient } from 'sqlgen/pglite';
 * import { schema } from './db/schema.js';
 *
 * declare const pglite: PgliteClient; // new PGlite('./data')
 * const books = await connect(schema, pglite).from('books').select('title').all();
 * ```
 */
export const connect: Connect<PgliteClient> = defineDriver((client: PgliteClient) => {
  checkClient(client, 'a PGlite', ['execProtocolRaw', 'transaction']);
  const raw = rawOptions(client);
  return {
    name: 'PGlite',
    dialect: 'postgres',
    single: true,
    query: (statement) => query(client, statement, raw),
    // A cursor would hold the only connection, so that the reader could run nothing else.
    async *stream(statement) {
      const settings = "select set_config('TimeZone', 'UTC', true), set_config('DateStyle', 'ISO', true)";
      let rows: unknown[][] = [];
      await client.transaction(async (tx) => {
        await tx.query(settings, [], raw);
        ({ rows } = await query(tx, statement, raw));
      });
      yield rows;
    },
    // PGlite's own transaction keeps the queries that others give the client waiting until it ends.
    reserve: () =>
      new Promise((resolve, reject) => {
        const ended = client.transaction(
          (tx) =>
            new Promise((end) => {
              const release = () => {
                end();
                return ended;
              };
              resolve({ isBegun: true, native: tx, query: (statement) => query(tx, statement, raw), release });
            }),
        );
        ended.catch(reject);
      }),
  };
});
