import Sqlite from 'better-sqlite3';
import mysql2 from 'mysql2';
import mysql2Promise from 'mysql2/promise';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, isPooled, type TestDatabase } from './engines.js';
import { executorOn, failureOf, isMysql, sleepSql, statementsFor } from './executors.js';

describe.each(engines.filter(isMysql))('$name', (engine) => {
  const { statement, run, number } = statementsFor(engine);
  let database: TestDatabase;
  let uri: string;
  const ROW = ['9007199254740993', 5, '1234567890123456.7800', '2024-03-10 12:00:00', '{"a": 9007199254740993}', 'é😀'];
  beforeAll(async () => {
    database = await createTestDatabase(
      engine,
      `set time_zone = '+00:00';
       create table t (big bigint, small bigint, price decimal(20, 4), at timestamp null, doc json, name varchar(9));
       insert into t values (${ROW.map((value) => `'${value}'`)}); create table items (id int primary key)`,
    );
    uri = database.url.replace(/^mariadb/, 'mysql');
  });
  afterAll(() => database.drop());

  it.each<mysql2.PoolOptions>([
    { typeCast: () => 'cast' },
    { typeCast: false },
    { nestTables: true, decimalNumbers: true, dateStrings: ['DATE'], timezone: '+09:00' },
    { nestTables: '_', namedPlaceholders: true, supportBigNumbers: true, bigNumberStrings: true },
    { charset: 'latin1', flags: ['-FOUND_ROWS'] },
    { charset: 'utf8', compress: true, multipleStatements: true },
    { resetOnRelease: true, disableEval: true, pipelining: true },
  ])('gives raw values and rows matched on a pool with %o', async (options) => {
    const pool = mysql2Promise.createPool({ uri, connectionLimit: 1, ...options });
    const theirs = async () => (await pool.execute("select *, 'é' as e, @@collation_connection as c from t"))[0];
    await pool.query('do 0');
    // A function that reads nothing leaves mysql2's own parser mid-row.
    const before = typeof options.typeCast === 'function' ? undefined : await theirs();
    const db = executorOn(engine, pool);
    const read = statement("select * from t where name = ? and ':x' <> ''", ['é😀']);
    for (const _ of [1, 2]) expect((await db.query(read)).rows).toEqual([ROW]);
    for await (const batch of db.stream(read)) expect(batch).toEqual([ROW]);
    expect((await run(db, 'update t set small = 5')).count).toBe(1);
    expect(await db.native()).toBe(pool);
    await db.close();
    if (before) expect(await theirs()).toEqual(before);
    await pool.end();
  });

  it('works in its own session, and hands the connection back as it was', async () => {
    const pool = mysql2.createPool({ uri, connectionLimit: 1 });
    const SESSION =
      'select @@time_zone a, @@sql_mode b, @@group_concat_max_len c, @@sql_select_limit d, @@autocommit e, @@net_write_timeout f';
    await using db = executorOn(engine, pool);
    await run(db, 'select 1');
    await pool
      .promise()
      .query(`set time_zone = '+09:00', sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES', group_concat_max_len = 4,
      sql_select_limit = 1, autocommit = 0`);
    const [before] = await pool.promise().query(SESSION);
    expect(
      (
        await run(
          db,
          "select at, length('\\n'), group_concat(name, name, name) from t group by at union all select 1, 2, 3",
        )
      ).rows,
    ).toEqual([
      [ROW[3], 1, 'é😀é😀é😀'],
      ['1', 2, '3'],
    ]);
    await expect(run(db, 'update t set name = ?', ['much too long'])).rejects.toMatchObject({ kind: 'data' });
    await run(db, 'insert into items values (1)');
    expect(await database.rows('select * from items')).toEqual([{ id: 1 }]);
    expect((await pool.promise().query(SESSION))[0]).toEqual(before);
    await pool.promise().end();
  });

  it('sends nothing but its statements on a pool whose sessions already suit it', async () => {
    const pool = mysql2.createPool({ uri, connectionLimit: 1 });
    await pool.promise().query("set time_zone = '+00:00'");
    await using db = executorOn(engine, pool);
    const asked = async () => Number((await run(db, "show session status like 'Questions'")).rows[0]?.[1]);
    await asked();
    const before = await asked();
    for (const _ of [1, 2, 3]) await run(db, 'select 1');
    expect((await asked()) - before).toBe(4);
    await pool.promise().end();
  });

  it("takes turns on one connection, and nests in its owner's transaction", async () => {
    const connection = await mysql2Promise.createConnection(uri);
    const db = executorOn(engine, connection);
    await connection.query('delete from items');
    await connection.beginTransaction();
    await Promise.all([2, 3].map((id) => db.transaction((tx) => run(tx, 'insert into items values (?)', [id]))));
    await expect(run(db, sleepSql(engine), [], { timeout: 30 })).rejects.toMatchObject({ kind: 'timeout' });
    expect(await number(db, 'select count(*) from items')).toBe(2);
    await db.close();
    await connection.rollback();
    expect((await connection.query('select * from items'))[0]).toEqual([]);
    await connection.end();
    await expect(run(executorOn(engine, connection), 'select 1')).rejects.toMatchObject({ name: 'ConnectionError' });
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'postgres'))('$name', (engine) => {
  const { statement, run, number } = statementsFor(engine);
  let database: TestDatabase;
  const READ =
    "select '2024-03-10 12:00+00'::timestamptz, '\\x01'::bytea, 0.1::float8 + 0.2::float8, 9007199254740993, ?::jsonb";
  const ROW = ['2024-03-10 12:00:00+00', '\\x01', '0.30000000000000004', '9007199254740993', '{"a": 1}'];
  const ODD = '-c TimeZone=Asia/Tokyo -c DateStyle=German -c bytea_output=escape -c extra_float_digits=0';
  /** PgBouncer takes no options at login, and the database behind it has these as its defaults. */
  const odd = isPooled(engine) ? {} : { options: ODD };
  beforeAll(async () => {
    database = await createTestDatabase(engine, 'create table items (id int primary key)');
  });
  afterAll(() => database.drop());

  it.each([
    { types: { getTypeParser: () => () => 'parsed' } },
    { binary: true },
    { pipeline: true },
    { query_timeout: 60_000 },
    odd,
  ])('gives text forms on a pool with %o, and hands the connection back as it was', async (options) => {
    const pool = new pg.Pool({ connectionString: database.url, max: 1, ...(options as object) });
    const theirs = async () => (await pool.query(READ.replace('?', "'1'").replace('tz,', 'tz::text,'))).rows;
    const before = await theirs();
    const db = executorOn(engine, pool);
    for (const _ of [1, 2]) expect((await run(db, READ, ['{"a":1}'])).rows).toEqual([ROW]);
    for await (const batch of db.stream(statement(READ, ['{"a":1}']))) expect(batch).toEqual([ROW]);
    await failureOf(db.transaction((tx) => run(tx, 'select 1 / 0')));
    await db.close();
    expect(await theirs()).toEqual(before);
    await pool.end();
  });

  it('sets up the sessions that it opens itself', async () => {
    await using db = executorOn(engine, `${database.url}?options=${encodeURIComponent(ODD)}`);
    expect((await run(db, READ, ['{"a":1}'])).rows).toEqual([ROW]);
  });

  it("takes turns on one client, and nests in its owner's transaction", async () => {
    const client = new pg.Client({ connectionString: database.url, ...odd });
    const db = executorOn(engine, client);
    await expect(run(db, 'select 1')).rejects.toThrow(/Call its connect\(\) first/);
    await client.connect();
    await client.query('begin');
    await Promise.allSettled(
      [2, 2, 3].map((id) => db.transaction((tx) => run(tx, 'insert into items values (?)', [id]))),
    );
    expect(await number(db, 'select count(*) from items')).toBe(2);
    expect((await run(db, READ, ['{"a":1}'])).rows).toEqual([ROW]);
    expect((await client.query('show bytea_output')).rows).toEqual([{ bytea_output: 'escape' }]);
    await client.query('rollback');
    await expect(run(db, sleepSql(engine), [], { timeout: 30 })).rejects.toMatchObject({ kind: 'timeout' });
    await db.close();
    expect(
      (await client.query("select count(*)::int as n, current_setting('TimeZone') as zone from items")).rows,
    ).toEqual([{ n: 0, zone: 'Asia/Tokyo' }]);
    await client.end();
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'sqlite'))('$name', (engine) => {
  const { run } = statementsFor(engine);

  it("leaves its owner's database as it was, and nests in their transaction", async () => {
    const file = new Sqlite(':memory:')
      .defaultSafeIntegers(true)
      .exec('pragma foreign_keys = off; create table items (id); begin');
    const [db, second] = [executorOn(engine, file), executorOn(engine, file)];
    await Promise.all(
      [db, second].map((each) => each.transaction((tx) => run(tx, 'insert into items values (?)', [1]))),
    );
    expect((await run(db, 'select sum(id), typeof(id) from items')).rows).toEqual([[2, 'integer']]);
    expect(await db.native()).toBe(file);
    await db.close();
    expect(file.exec('rollback').prepare('select count(*) as n from items').get()).toEqual({ n: 0n });
    expect(file.pragma('foreign_keys', { simple: true })).toBe(0n);
    file.close();
    await expect(run(second, 'select 1')).rejects.toMatchObject({ name: 'ConnectionError' });
  });
});
