import { type Connect, checkClient, type DriverResult, type DriverStatement, defineDriver } from 'sqlgen/driver';

interface Rows extends Array<(Uint8Array | null)[]> {
  readonly count: number | null;
  readonly columns: readonly { name: string }[] | null;
}

interface Query extends PromiseLike<Rows> {
  raw(): Query;
  cancel(): unknown;
  /** From version 4 on. Before it, `raw` alone turns the transforms of values off. */
  transform?(on: false): Query;
}

interface Sql {
  unsafe(text: string, values: never[], options: object): unknown;
  typed(value: string | null, oid: number): unknown;
}

/** What `postgres()` of postgres.js gives. */
export interface PostgresJsClient extends Sql {
  readonly options: { readonly prepare?: unknown };
  reserve(): Promise<Sql & { release(): void }>;
}

/** The server infers the type of such a value, and postgres.js has no serializer for it that would convert it again. */
const UNKNOWN = 705;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

async function query(sql: Sql, statement: DriverStatement, prepares: boolean): Promise<DriverResult> {
  const values = statement.values.map((value) => sql.typed(value as string | null, UNKNOWN));
  const options = { prepare: prepares && !statement.once, simple: false };
  const running = (sql.unsafe(statement.text, values as never[], options) as Query).raw();
  running.transform?.(false);
  statement.onCancel(() => running.cancel());
  try {
    const rows = await running;
    return {
      rows: Array.from(rows, (row) => row.map((value) => value && utf8.decode(value))),
      columns: rows.columns?.map(({ name }) => name),
      count: rows.count ?? 0,
    };
  } catch (error) {
    // Its errors have other names for these than those of pg, and may carry the statement's values.
    const { message, code, detail, routine, ...rest } = error as Record<string, unknown>;
    const names = ['table', 'column', 'constraint'].map((name) => [name, rest[`${name}_name`] ?? rest[name]]);
    throw Object.assign(new Error(String(message)), { code, detail, routine }, Object.fromEntries(names));
  }
}

/**
 * Gives a database on your own postgres.js client, which is left open.
 *
 * @example
 * ```ts
 * // postgres
 * import { connect, type PostgresJsClient } from 'sqlgen/postgres-js';
 * import { schema } from './db/schema.js';
 *
 * declare const client: PostgresJsClient; // postgres(process.env.DATABASE_URL)
 * const books = await connect(schema, client).from('books').select('title').all();
 * ```
 */
export const connect: Connect<PostgresJsClient> = defineDriver((client: PostgresJsClient) => {
  checkClient(client, 'what postgres() gives, outside sql.begin', ['unsafe', 'reserve']);
  const prepares = client.options.prepare !== false;
  return {
    name: 'postgres.js',
    dialect: 'postgres',
    maxValues: 65_533,
    query: (statement) => query(client, statement, prepares),
    async reserve() {
      const sql = await client.reserve();
      return { native: sql, query: (statement) => query(sql, statement, prepares), release: () => sql.release() };
    },
  };
});
