import pg from 'pg';
import { codec, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, it } from 'vitest';
import { BANK, connectBank } from '../drivers/databases.js';
import { createTestDatabase, pooledEngines } from '../drivers/engines.js';
import { executorOn, statementsFor } from '../drivers/executors.js';
import { BACKENDS, startPgbouncer } from '../drivers/pgbouncer.js';
import { createTestDatabase as createDirect, urlWith } from '../support/engines.js';
import { shareStatements } from './shared-statements.js';

const times = <T>(count: number, work: (i: number) => T) =>
  Promise.all(Array.from({ length: count }, (_, i) => work(i)));

const APP = `${BANK} insert into accounts values (1, 0);
  create schema "My App"; create table "My App".accounts (id int, balance int); insert into "My App".accounts values (2, 0)`;

// Each database fails its test when it is dropped, if the client beside it was ever affected.
describe.each(pooledEngines)('$name', (engine) => {
  const { run, number } = statementsFor(engine);

  it('reads a schema and leaves the sessions writable', async () => {
    await using database = await createTestDatabase(engine, BANK);
    for (const schema of await times(6, () => loadSchema(database.url, { maxAge: 0 }))) {
      expect([...schema.tables.keys()]).toEqual(['accounts', 'transfers']);
    }
  });

  it.each(['', '?pgbouncer=true', '?pgbouncer=false&prepare=false'])(
    'stays read-only on every session, with %j',
    async (query) => {
      await using database = await createTestDatabase(
        engine,
        `${BANK} insert into accounts values (2, 0); create sequence numbers`,
      );
      await using db = connectBank('postgres', database.url + query, { readOnly: true, poolSize: 1 });
      const writes = [
        () => db.insert('accounts').values({ id: 1, balance: 0 }).run(),
        () => db.run(sql`insert into accounts values (1, 0)`),
        () => db.transaction((tx) => tx.delete('accounts').where({ id: 1 }).run()),
        () => db.query(sql`select nextval('numbers')`),
        () =>
          db
            .from('accounts')
            .select(() => ({ n: sql`nextval('numbers')`.as(codec.int) }))
            .all(),
      ];
      for (const write of writes)
        await times(BACKENDS + 1, () => expect(write()).rejects.toMatchObject({ kind: 'read-only' }));
      expect(await db.from('accounts').count()).toBe(1);
    },
  );

  it('reads the same values from sessions that another client has changed', async () => {
    await using database = await createDirect(engine);
    await using pooler = await startPgbouncer(engine.url);
    const url = pooler.through(database.url);
    await using db = connectBank('postgres', url);
    const read = sql`select 0.1::float8 + 0.2::float8 as sum, ${new Uint8Array([65, 92, 0])}::bytea as bytes`;
    const check = async () =>
      expect(await db.query(read, { sum: codec.float, bytes: codec.binary })).toEqual([
        { sum: 0.1 + 0.2, bytes: new Uint8Array([65, 92, 0]) },
      ]);
    await times(10, check);
    const other = new pg.Client(url);
    await other.connect();
    await other.query('set extra_float_digits = 0; set bytea_output = escape').finally(() => other.end());
    await times(30, (i) => (i % 2 ? check() : db.transaction(check)));
  });

  it.each([
    ['schema=public', 1],
    ['schema=My%20App', 2],
    ['schema=My%20App&pgbouncer=true', 2],
    [`options=${encodeURIComponent('-c search_path="My\\ App",PUBLIC')}`, 2],
  ])('finds its tables with %s, in statements, transactions and streams', async (query, id) => {
    await using database = await createTestDatabase(engine, APP);
    await using db = connectBank('postgres', urlWith(database.url, query));
    const ids = db.from('accounts').select('id');
    expect(await times(5, () => ids.value())).toEqual(Array(5).fill(id));
    expect(await db.transaction(() => ids.value())).toBe(id);
    for await (const row of ids.stream()) expect(row).toEqual({ id });
  });

  it('keeps the settings of a URL where the pooler drops them in silence', async () => {
    await using database = await createDirect(engine, APP);
    await using pooler = await startPgbouncer(engine.url, 'ignore_startup_parameters = options');
    await using db = connectBank('postgres', `${pooler.through(database.url)}?schema=My%20App&statement_timeout=2000`);
    expect(await db.from('accounts').select('id').value()).toBe(2);
    expect(await db.query(sql`show statement_timeout`)).toEqual([{ statement_timeout: '2s' }]);
  });

  it("runs what cannot be in a transaction, but never without the URL's schema", async () => {
    await using database = await createTestDatabase(engine, APP);
    await using db = connectBank('postgres', `${database.url}?schema=public`);
    await using app = connectBank('postgres', `${database.url}?schema=My%20App`);
    await db.run(sql`vacuum accounts`);
    await db.run(sql`create index concurrently by_balance on accounts (balance)`);
    await db.run(sql`do $$ begin insert into accounts values (7, 0); commit; end $$`);
    await expect(app.run(sql`drop index concurrently by_balance`)).rejects.toThrow(/direct connection/);
    expect(await database.rows("select count(*) as n from pg_indexes where indexname = 'by_balance'")).toEqual([
      { n: 1 },
    ]);
    expect(await db.from('accounts').count()).toBe(2);
  });

  it('lets a transaction set its own isolation and search path first', async () => {
    await using database = await createTestDatabase(engine, APP);
    await using db = connectBank('postgres', `${database.url}?schema=public`);
    await db.transaction(async (tx) => {
      await tx.run(sql`set transaction isolation level serializable`);
      await tx.run(sql`set local search_path = "My App"`);
      expect(await tx.from('accounts').select('id').value()).toBe(2);
    });
  });

  it.each([undefined, false])(
    'reads a widened column where statements are shared by text, with pooler: %s',
    async (told) => {
      await using database = await createDirect(engine, 'create table t (n int); insert into t values (1)');
      await using pooler = await startPgbouncer(engine.url, 'default_pool_size = 1');
      await using sharing = await shareStatements(pooler.through(database.url));
      const open = () => executorOn(engine, sharing.url, { pooler: told, poolSize: 1 });
      await using db = open();
      await Promise.all([run(db, 'select n from t'), run(db, 'select 7 from t where n < ?', [5])]);
      expect(sharing.texts()).toHaveLength(told === false ? 2 : 0);
      await database.exec('alter table t alter n type bigint');
      await using fresh = open();
      expect(await fresh.transaction((tx) => number(tx, 'select n from t'))).toBe(1);
      for (const each of [db, fresh, db, fresh]) {
        expect(await number(each, 'select n from t')).toBe(1);
        expect(await number(each, 'select 7 from t where n < ?', [2 ** 40])).toBe(7);
      }
    },
  );
});
