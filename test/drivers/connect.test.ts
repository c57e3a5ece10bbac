import Sqlite from 'better-sqlite3';
import mysql2 from 'mysql2';
import mysql2Promise from 'mysql2/promise';
import pg from 'pg';
import { ConnectionError, DatabaseError } from 'sqlgen';
import { connect as connectMysql } from 'sqlgen/mysql';
import { connect as connectPostgres } from 'sqlgen/postgres';
import { connect as connectSqlite } from 'sqlgen/sqlite';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { BANK, bankSchema, connectBank } from './databases.js';
import { createTestDatabase, engines, isPooled, type TestDatabase } from './engines.js';
import { DIGITS, eventually, failureOf, gate, isMysql, manyRows, sessionsOn } from './executors.js';

it('refuses at once what can never work', () => {
  const [mysql, sqlite] = [bankSchema('mysql'), bankSchema('sqlite')];
  expect(() => connectMysql(sqlite as never, 'mysql://127.0.0.1:1/d')).toThrow("Import connect from 'sqlgen/sqlite'");
  expect(() => connectSqlite(bankSchema('mariadb') as never, ':memory:')).toThrow("Import connect from 'sqlgen/mysql'");
  expect(() => connectMysql(mysql, 'postgres://127.0.0.1:1/d')).toThrow(/postgres database, where mysql or mariadb/);
  expect(() => connectMysql(mysql, 'sqlite:shop.db')).toThrow(/sqlite database/);
  expect(() => connectSqlite(sqlite, 'mysql://u:p@127.0.0.1:1/d')).toThrow(/mysql database, where sqlite/);
  expect(() => connectMysql(mysql, new pg.Pool() as never)).toThrow(/client of pg.*sqlgen\/postgres/);
  expect(() => connectPostgres(bankSchema('postgres'), mysql2.createPool({}) as never)).toThrow(
    /client of mysql2.*sqlgen\/mysql/,
  );
  expect(() => connectMysql(mysql, undefined as never)).toThrow(/DATABASE_URL/);
  expect(() => connectMysql(mysql, [])).toThrow(ConnectionError);
  expect(() => connectMysql('mysql://127.0.0.1:1/d' as never, undefined as never)).toThrow(/schema first/);
  expect(() => connectSqlite(sqlite, ':memory:', { timeOut: 5 } as never)).toThrow(/Unknown option "timeOut"/);
  expect(() => connectMysql(mysql, 'mysql://127.0.0.1:1/d', { poolSize: 0 })).toThrow(/poolSize must be/);
});

it.each([
  ['mysql', 'mysql://127.0.0.1:1/d'],
  ['postgres', 'postgres://127.0.0.1:1/d'],
  ['sqlite', 'no/such/file.db'],
] as const)('does not touch %s before its first statement', async (dialect, target) => {
  await connectBank(dialect, target).close();
  await using db = connectBank(dialect, target);
  await expect(db.from('accounts').all()).rejects.toThrow(ConnectionError);
});

describe.each(engines)('$name', (engine) => {
  let database: TestDatabase;
  const open = (options = {}) => connectBank(engine.dialect, database.url, options);
  const stored = async () => (await database.rows('select id from accounts order by id')).map((row) => row.id);
  beforeAll(async () => {
    database = await createTestDatabase(engine, `${BANK} ${DIGITS} create view numbers as ${manyRows(5)}`);
  });
  beforeEach(() => database.exec('delete from accounts'));
  afterAll(() => database.drop());

  it('breaks out of a 100,000-row stream on a pool of one, runs a query and closes', async () => {
    const db = open({ poolSize: 1 });
    for await (const _ of db.from('numbers').stream()) break;
    expect(await db.from('numbers').count()).toBe(100_000);
    await db.close();
    // A pooler keeps its sessions.
    if (engine.dialect !== 'sqlite' && !isPooled(engine))
      await eventually(async () => expect(await sessionsOn(engine, database)).toEqual([]));
  });

  it('runs two transactions on a pool of two, each through the outer db', async () => {
    await using db = open({ poolSize: 2 });
    const begun = [gate(), gate()];
    const both = [0, 1].map((id) =>
      db.transaction(async () => {
        begun[id]?.open();
        // SQLite runs one at a time. Elsewhere both hold their connection before either asks for more.
        if (engine.dialect !== 'sqlite') await begun[1 - id]?.opened;
        await db.insert('accounts').values({ id, balance: 0 }).run();
        if (id === 1) throw new Error('undo');
      }),
    );
    await Promise.allSettled(both);
    expect(await stored()).toEqual([0]);
  });

  it('rolls back a transaction that is left open, and refuses it afterwards', async () => {
    await using db = open({ poolSize: 1 });
    const leaked = await (async () => {
      await using tx = await db.begin();
      await tx.insert('accounts').values({ id: 1, balance: 0 }).run();
      return tx.from('accounts');
    })();
    await expect(leaked.all()).rejects.toMatchObject({ kind: 'transaction-closed' });
    expect(await db.from('accounts').all()).toEqual([]);
  });

  it("throws portable errors with the caller's line", async () => {
    await using db = open();
    async function openTwice() {
      for (const _ of [1, 2]) await db.insert('accounts').values({ id: 987654, balance: 0 }).run();
    }
    for (const work of [() => db.transaction(() => db.transaction(openTwice)), openTwice]) {
      const error = await failureOf(work());
      expect(error).toBeInstanceOf(DatabaseError);
      expect(error).toMatchObject({
        kind: 'unique',
        table: 'accounts',
        message: expect.not.stringContaining('987654'),
      });
      expect(error.stack).toMatch(/openTwice .*connect\.test\.ts:\d+/);
    }
  });

  it("takes each driver's own pool or connection, and leaves it open", async () => {
    await database.exec('insert into accounts values (1, 5)');
    const check = async (db: ReturnType<typeof open>) => {
      expect(await db.from('accounts').all()).toEqual([{ id: 1, balance: 5 }]);
      await db.close();
    };
    const schema = bankSchema(engine.dialect);
    if (isMysql(engine)) {
      const pool = mysql2Promise.createPool(database.url.replace(/^mariadb/, 'mysql'));
      const connection = await pool.getConnection();
      for (const own of [pool, pool.pool, connection]) await check(connectMysql(schema, own));
      connection.release();
      await pool.query('do 1').finally(() => pool.end());
    } else if (engine.dialect === 'postgres') {
      const pool = new pg.Pool({ connectionString: database.url });
      const client = await pool.connect();
      for (const own of [pool, client]) await check(connectPostgres(schema, own));
      client.release();
      await pool.query('select 1').finally(() => pool.end());
    } else {
      const file = new Sqlite(database.name);
      await check(connectSqlite(schema, file));
      file.exec('select 1').close();
    }
  });

  it.runIf(isMysql(engine))('refuses a server of the other engine in the family', async () => {
    const other = engine.dialect === 'mysql' ? 'mariadb' : 'mysql';
    await using db = connectBank(other, database.url);
    await expect(db.from('accounts').all()).rejects.toThrow(
      RegExp(`pulled from ${other}, but .* runs ${engine.dialect}`),
    );
  });
});
