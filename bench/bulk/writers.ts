/** Each library's way to write many rows at once, all or none. */

import { sql } from 'drizzle-orm-1';
import knex from 'knex';
import { Kysely, sql as kyselySql, MysqlDialect, type MysqlPool, PostgresDialect } from 'kysely';
import { createPool } from 'mysql2';
import { createConnection, type ResultSetHeader } from 'mysql2/promise';
import pg from 'pg';
import { loadSchema } from 'sqlgen/codegen';
import * as mysql from 'sqlgen/mysql';
import * as postgres from 'sqlgen/postgres';
import { range } from '../compiler/wide-schema.js';
import { HAND_WRITTEN, OURS } from '../measure/result.js';
import { asMysqlUrl } from '../runtime/bookshop.js';

export type Engine = 'mariadb' | 'mysql' | 'postgres';
export type Part = { id: number; name: string; quantity: number };
export type NewPart = Omit<Part, 'id'>;

/** What a library has no way to do is left out. */
export interface Writer {
  readonly name: string;
  insert(rows: Part[]): Promise<unknown>;
  upsert(rows: Part[]): Promise<unknown>;
  update?: (rows: Part[]) => Promise<unknown>;
  ids?: ((rows: NewPart[]) => Promise<unknown[]>) | undefined;
  close(): Promise<unknown>;
}

/** The rows of one statement, for all but sqlgen, which splits them by itself. */
const BATCH = 5000;

async function inBatches<Row, Given>(rows: Row[], send: (batch: Row[]) => PromiseLike<Given>): Promise<Given[]> {
  const results = [];
  for (let at = 0; at < rows.length; at += BATCH) results.push(await send(rows.slice(at, at + BATCH)));
  return results;
}

const idsOf = (batches: unknown[]) => (batches as { id: number }[][]).flat().map(({ id }) => id);

async function sqlgenWriter(engine: Engine, url: string): Promise<Writer> {
  const db = ((engine === 'postgres' ? postgres : mysql) as typeof postgres).connect(
    await loadSchema(url, { maxAge: 0 }),
    url,
  );
  return {
    name: OURS,
    insert: (rows) => db.insert('parts').values(rows).run(),
    upsert: (rows) =>
      db
        .insert('parts')
        .values(rows)
        .upsert({ key: ['id'] })
        .run(),
    update: (rows) => db.update('parts').setEach(rows).run(),
    ids: (rows) => db.insert('parts').values(rows).ids(),
    close: () => db.close(),
  };
}

async function mysqlByHand(engine: Engine, url: string): Promise<Writer> {
  const connection = await createConnection(asMysqlUrl(url));
  async function send<Row extends object>(rows: Row[], text: (batch: Row[]) => string) {
    await connection.beginTransaction();
    const results = await inBatches(rows, async (batch) => (await connection.query(text(batch)))[0]);
    await connection.commit();
    return results;
  }
  const values = (batch: object[]) => connection.escape(batch.map(Object.values));
  const insert = (batch: Part[]) => `insert into parts (id, name, quantity) values ${values(batch)}`;
  const given = (batch: Part[]) => `json_table(${connection.escape(JSON.stringify(batch.map(Object.values)))}, '$[*]'
    columns (id int path '$[0]', name varchar(40) path '$[1]', quantity int path '$[2]')) as given`;
  return {
    name: HAND_WRITTEN,
    insert: (rows) => send(rows, insert),
    upsert: (rows) =>
      send(
        rows,
        (batch) => `${insert(batch)} on duplicate key update name = values(name), quantity = values(quantity)`,
      ),
    update: (rows) =>
      send(
        rows,
        (batch) =>
          `update ${given(batch)} straight_join parts p on p.id = given.id set p.name = given.name, p.quantity = given.quantity`,
      ),
    async ids(rows) {
      const text = (batch: NewPart[]) => `insert into parts (name, quantity) values ${values(batch)}`;
      if (engine === 'mariadb') return idsOf(await send(rows, (batch) => `${text(batch)} returning id`));
      // This takes the ids of one statement to be consecutive, which sqlgen does not.
      const results = (await send(rows, text)) as ResultSetHeader[];
      return results.flatMap(({ insertId, affectedRows }) => range(affectedRows).map((index) => insertId + index));
    },
    close: () => connection.end(),
  };
}

async function postgresByHand(url: string): Promise<Writer> {
  const client = new pg.Client(url);
  await client.connect();
  const send = (text: string, rows: Partial<Part>[]) =>
    client.query(
      text,
      (Object.keys(rows[0] ?? {}) as (keyof Part)[]).map((column) => rows.map((row) => row[column])),
    );
  const given = 'unnest($1::int[], $2::text[], $3::int[]) as given (id, name, quantity)';
  const insert = `insert into parts (id, name, quantity) select * from ${given}`;
  return {
    name: HAND_WRITTEN,
    insert: (rows) => send(insert, rows),
    upsert: (rows) =>
      send(`${insert} on conflict (id) do update set name = excluded.name, quantity = excluded.quantity`, rows),
    update: (rows) =>
      send(`update parts p set name = given.name, quantity = given.quantity from ${given} where p.id = given.id`, rows),
    ids: async (rows) =>
      idsOf([
        (
          await send(
            'insert into parts (name, quantity) select * from unnest($1::text[], $2::int[]) returning id',
            rows,
          )
        ).rows,
      ]),
    close: () => client.end(),
  };
}

function kyselyWriter(engine: Engine, url: string): Writer {
  type Db = Kysely<{ parts: Partial<Part> }>;
  const db: Db = new Kysely({
    dialect:
      engine === 'postgres'
        ? new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) })
        : new MysqlDialect({ pool: createPool(asMysqlUrl(url)) as unknown as MysqlPool }),
  });
  const into = (tx: Db, batch: Partial<Part>[]) => tx.insertInto('parts').values(batch);
  const send = (rows: Partial<Part>[], end: (insert: ReturnType<typeof into>) => { execute(): Promise<unknown> }) =>
    db.transaction().execute((tx) => inBatches(rows, (batch) => end(into(tx, batch)).execute()));
  const incoming = (column: string) =>
    kyselySql.raw<never>(engine === 'postgres' ? `excluded.${column}` : `values(${column})`);
  const update = { name: incoming('name'), quantity: incoming('quantity') };
  return {
    name: 'Kysely',
    insert: (rows) => send(rows, (insert) => insert),
    upsert: (rows) =>
      send(rows, (insert) =>
        engine === 'postgres'
          ? insert.onConflict((on) => on.column('id').doUpdateSet(update))
          : insert.onDuplicateKeyUpdate(update),
      ),
    ids:
      engine !== 'postgres' ? undefined : async (rows) => idsOf(await send(rows, (insert) => insert.returning('id'))),
    close: () => db.destroy(),
  };
}

function knexWriter(engine: Engine, url: string): Writer {
  const db = knex(
    engine === 'postgres' ? { client: 'pg', connection: url } : { client: 'mysql2', connection: asMysqlUrl(url) },
  );
  return {
    name: 'knex',
    insert: (rows) => db.batchInsert('parts', rows, BATCH),
    upsert: (rows) =>
      db.transaction((tx) =>
        inBatches(rows, (batch) => tx('parts').insert(batch).onConflict('id').merge(['name', 'quantity'])),
      ),
    ids:
      engine === 'postgres'
        ? async (rows) => idsOf([await db.batchInsert('parts', rows as Part[], BATCH).returning('id')])
        : undefined,
    close: () => db.destroy(),
  };
}

async function drizzleWriter(engine: Engine, url: string): Promise<Writer> {
  if (engine === 'postgres') {
    const { pgTable, integer, serial, text } = await import('drizzle-orm-1/pg-core');
    const parts = pgTable('parts', { id: serial().primaryKey(), name: text(), quantity: integer() });
    const db = (await import('drizzle-orm-1/node-postgres')).drizzle(url);
    const set = { name: sql`excluded.name`, quantity: sql`excluded.quantity` };
    return {
      name: 'Drizzle 1.0',
      insert: (rows) => db.transaction((tx) => inBatches(rows, (batch) => tx.insert(parts).values(batch))),
      upsert: (rows) =>
        db.transaction((tx) =>
          inBatches(rows, (batch) => tx.insert(parts).values(batch).onConflictDoUpdate({ target: parts.id, set })),
        ),
      ids: async (rows) =>
        idsOf(
          await db.transaction((tx) =>
            inBatches(rows, (batch) => tx.insert(parts).values(batch).returning({ id: parts.id })),
          ),
        ),
      close: () => db.$client.end(),
    };
  }
  const { mysqlTable, int, text } = await import('drizzle-orm-1/mysql-core');
  const parts = mysqlTable('parts', { id: int().autoincrement().primaryKey(), name: text(), quantity: int() });
  const client = createPool(asMysqlUrl(url)).promise();
  const db = (await import('drizzle-orm-1/mysql2')).drizzle({ client });
  const set = { name: sql`values(name)`, quantity: sql`values(quantity)` };
  return {
    name: 'Drizzle 1.0',
    insert: (rows) => db.transaction((tx) => inBatches(rows, (batch) => tx.insert(parts).values(batch))),
    upsert: (rows) =>
      db.transaction((tx) => inBatches(rows, (batch) => tx.insert(parts).values(batch).onDuplicateKeyUpdate({ set }))),
    ids: async (rows) =>
      idsOf(await db.transaction((tx) => inBatches(rows, (batch) => tx.insert(parts).values(batch).$returningId()))),
    close: () => client.end(),
  };
}

export const openWriters = (engine: Engine, url: string): Promise<Writer[]> =>
  Promise.all([
    sqlgenWriter(engine, url),
    engine === 'postgres' ? postgresByHand(url) : mysqlByHand(engine, url),
    kyselyWriter(engine, url),
    knexWriter(engine, url),
    drizzleWriter(engine, url),
  ]);
