import mysql2 from 'mysql2/promise';
import { column, createTable, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { connect } from 'sqlgen/mysql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startProxy } from '../faults/proxy.js';
import { createTestDatabase, engines, type TestDatabase } from '../support/engines.js';
import { failureOf, isMysql } from './executors.js';

const TEXTS = [
  "'",
  '\\',
  "\\'",
  "'; drop table t; -- ",
  '中\\',
  "中\\' or 1 -- ",
  "¥' or 1 -- ",
  '?',
  ':a',
  '\0\n\x1a',
  '😀',
  '',
  '7',
  '/*',
];
const FLOATS = [1234567.5, 11.4, 1e-30, -3.4e38, 16777216];
const [COM_QUERY, COM_STMT_PREPARE] = [3, 22];

describe.each(engines.filter(isMysql))('$name', (engine) => {
  let database: TestDatabase;
  let schema: Awaited<ReturnType<typeof loadSchema>>;
  const open = (options: Parameters<typeof connect>[2] = { prepare: false }, url = database.url) =>
    connect(schema, url, { poolSize: 1, ...options });
  beforeAll(async () => {
    database = await createTestDatabase(
      engine,
      `create table t (id int primary key, text varchar(40) collate utf8mb4_bin, bytes blob, f float, d double, fixed double(12, 2),
         exact decimal(30, 10), z bigint zerofill, at datetime(3), span time(2), bits bit(9), y year, doc json)`,
    );
    schema = await loadSchema(database.url);
    await using db = open();
    const rows = TEXTS.map((text, id) => ({
      ...{ id, text, bytes: new TextEncoder().encode(text), f: FLOATS[id % 5], d: 0.1 + id / 3, fixed: id / 7, z: id },
      ...{ exact: '12345678901234567890.0123456789', at: new Date(1e12 + id), span: '-100:00:01.50', y: 1999 },
      ...{ bits: new Uint8Array([1, id]), doc: { text } },
    }));
    await db.insert('t').values(rows).run();
  });
  afterAll(() => database.drop());

  it('stores and reads what prepared statements do', async () => {
    await using unprepared = open();
    await using prepared = open({});
    await using later = connect(schema, () => database.url, { prepare: false });
    const reads = (db: typeof prepared) => [
      db.from('t').orderBy('id'),
      db.from('t').orderBy('id').limit(3).offset(2),
      db.from('t').select('f').distinct().orderBy('f'),
      db.from('t').select('f').groupBy('f').orderBy('f'),
      db.from('t').select((e) => ({ least: e.min('f'), sum: e.sum('f'), mean: e.avg('fixed') })),
      db.from('t').select('f').unionAll(db.from('t').select('f')).orderBy('f'),
      db.from('t').select('id').where({ f: 1234567.5 }).orderBy('id'),
    ];
    const expected = await Promise.all(reads(prepared).map((read) => read.all()));
    expect(expected[0]).toMatchObject(TEXTS.map((text, id) => ({ text, f: FLOATS[id % 5], doc: { text } })));
    for (const db of [unprepared, later])
      expect(await Promise.all(reads(db).map((read) => read.all()))).toEqual(expected);
    const streamed = [];
    for await (const row of unprepared.from('t').orderBy('id').stream()) streamed.push(row);
    expect(streamed).toEqual(expected[0]);
    expect(await unprepared.from('t').where({ id: 1 }).explain()).toHaveLength(1);
  });

  it.each([
    'do 0',
    "set sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES'",
    'set character_set_client = gbk',
    'set character_set_client = sjis',
  ])('keeps a value a value after %s', async (setting) => {
    await using db = open();
    await db.run(sql.text(setting));
    for (const [id, text] of TEXTS.entries()) {
      expect(await db.from('t').select('id').where({ text }).all()).toEqual([{ id }]);
    }
  });

  it('cannot be broken out of where the server changes its character set without telling', async () => {
    await using db = open();
    await db.run(sql`set session_track_system_variables = ''`);
    await db.run(sql`set character_set_client = gbk`);
    for (const text of ["中\\' or 1 -- ", "中' or 1 -- "]) {
      const found = await db.query(sql`select length(${text}) > 0 as one from t where id = 0`);
      expect(found).toEqual([{ one: 1 }]);
    }
  });

  it('takes no value for a position, and no question mark in text or a comment for a placeholder', async () => {
    await using db = open();
    const rows =
      await db.query(sql`select -id as \`a?\`, '\\'?' as b /* ? */, ${-5} as c, ${0.5} as d, ${'3'} as e -- it's ?
      from t # "?
      where id <${3} order by ${1}, (${1}), id limit ${1}, ${'1'}`);
    expect(rows).toEqual([{ 'a?': -1, b: "'?", c: -5, d: 0.5, e: '3' }]);
    if (engine.name !== 'mysql') {
      const lags = sql`select lag(id, ${1}) over (order by id) as a, lag(id, ${2}) over (order by id) as b from t`;
      expect((await db.query(lags))[2]).toEqual({ a: 1, b: 0 });
    }
    await expect(db.query(sql`select '${'x'}'`)).rejects.toThrow(/0 placeholders for 1 values/);
  });

  it('refuses a FLOAT that the server would round, and shows no value in an error', async () => {
    await using db = open();
    await expect(db.query(sql`select f from t`)).rejects.toThrow(/rounds the FLOAT "f"/);
    expect(await db.query(sql`select f + 0e0 as f from t where id = 0`)).toEqual([{ f: 1234567.5 }]);
    const error = await failureOf(db.query(sql`select from t where text = ${"s3cr3t'".repeat(30)}`));
    expect(JSON.stringify([error, error.message, error.cause, error.cause?.message])).not.toContain('s3cr3t');
  });

  it("keeps its values from a pool's own formatter", async () => {
    const queryFormat = (text: string) => text.replace(':a', "' or ''='");
    const pool = mysql2.createPool({ uri: database.url.replace(/^mariadb/, 'mysql'), queryFormat });
    expect(await connect(schema, pool, { prepare: false }).from('t').where({ text: ':a' }).count()).toBe(1);
    await pool.end();
  });

  it('behind a pooler prepares nothing, and sets nothing outside a transaction or for longer than one', async () => {
    await using proxy = await startProxy(database.url);
    await using db = open({ pooler: true }, proxy.url);
    const SESSION = sql`select @@time_zone as zone, @@sql_mode as mode, @@group_concat_max_len as list`;
    const long = sql`select length(group_concat(repeat('x', 200000))) as n from t`;
    await db.from('t').count();
    proxy.heard();
    expect(await db.query(long)).toEqual([{ n: 200_001 * TEXTS.length - 1 }]);
    await db.transaction((tx) => tx.query(long));
    await failureOf(db.query(sql`select group_concat(nope) from t`));
    for await (const row of db.from('t').select('id').where({ id: 1 }).stream()) expect(row).toEqual({ id: 1 });
    const packets = proxy.heard();
    expect(packets.map((packet) => packet[4])).not.toContain(COM_STMT_PREPARE);
    const verbs = packets
      .filter((packet) => packet[4] === COM_QUERY)
      .map((packet) => /[a-z]+/.exec(packet.toString('latin1', 5))?.[0]);
    expect(`${verbs.join(' ')} `).toMatch(/^(do |start (set |select |do )+(commit|rollback) )+$/);
    const pool = (await db.native()) as mysql2.Pool;
    const fresh = await mysql2.createConnection(database.url.replace(/^mariadb/, 'mysql'));
    const { text } = db.toSql(SESSION);
    expect((await pool.query(text))[0]).toEqual((await fresh.query(text).finally(() => fresh.end()))[0]);
    await expect(db.run(createTable('made', { id: column.int() }))).rejects.toThrow(/direct connection/);
  });
});
