/** Column types on which an engine would change a value, or miss a row, without a word. */

import { param } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';
import { isMysql } from './fixture/office.js';
import { column, connectTo, describeSchema, kept } from './fixture/open.js';

async function open(engine: Engine, tables: string, pulling: Parameters<typeof describeSchema>[1] = {}) {
  const database = await kept(createTestDatabase(engine, tables));
  return connectTo(await describeSchema(database.url, pulling), database.url, { poolSize: 1 });
}

const on = (dialect: string) => engines.filter((engine) => engine.dialect === dialect);

describe.each(engines.filter(({ dialect }) => dialect !== 'sqlite'))('$name', (engine) => {
  const isFamily = isMysql(engine.dialect);

  test('a statement that was given numbers still takes exact values', async () => {
    const db = await open(engine, 'create table t (id integer, wide decimal(40, 20), big bigint)', {
      bigint: 'bigint',
    });
    const exact = { wide: '12345678901234567890.12345678901234567891', big: 9007199254740993n };
    await db.insert('t').values({ id: 1, wide: 0, big: 0 }).run();
    await db
      .insert('t')
      .values({ id: 2, ...exact })
      .run();
    for (const values of [{ wide: 0.5, big: 2 ** 40 }, exact]) await db.update('t').set(values).where({ id: 1 }).run();
    expect(await db.from('t').select('wide', 'big').all()).toEqual([exact, exact]);
  });

  test('what a column would round or read otherwise is refused', async () => {
    const [single, moment, year] = isFamily ? ['float', 'datetime', 'year'] : ['real', 'timestamp', 'smallint'];
    const db = await open(engine, `create table t (f ${single}, at ${moment}(1), clock time(0), day date, y ${year})`, {
      datetime: 'string',
    });
    const insert = async (values: object) =>
      await db
        .insert('t')
        .values({ ...values })
        .run();
    for (const f of [1e39, -1e39, 1e-50]) await expect(insert({ f })).rejects.toThrow('t.f is a 32-bit float');
    await expect(insert({ at: '2024-12-31 23:59:59.97' })).rejects.toThrow('t.at keeps 1 digits after the seconds');
    await expect(insert({ clock: '12:00:00.7' })).rejects.toThrow('t.clock keeps 0 digits');
    await expect(insert({ clock: '12:00:00+05' })).rejects.toThrow('t.clock takes a time');
    for (const day of ['2024-06-01Z', '2024-06-01-05'])
      await expect(insert({ day })).rejects.toThrow('t.day takes a date');
    if (isFamily) await expect(insert({ y: 24 })).rejects.toThrow('t.y takes a year from 1901 to 2155');

    await insert({ f: 0, at: '2024-12-31 23:59:59.900', clock: '12:00:00.0', day: '2024-06-01', y: 2024 });
    expect(await db.from('t').all()).toEqual([
      { f: 0, at: '2024-12-31 23:59:59.9', clock: '12:00:00', day: '2024-06-01', y: 2024 },
    ]);
  });
});

test.for(engines.filter(({ dialect }) => dialect !== 'mysql'))(
  '$name: an insert from a query keeps the digits of JSON under a hook',
  async (engine) => {
    const json = '{"p": 0.12345678901234567890123}';
    const db = await open(engine, `create table t (id integer, body json); insert into t values (1, '${json}')`);
    db.before('insert', 't', () => {});
    await db.insert('t').select(db.from('t').select('body')).run();
    expect(await column(db.from('t').select((e) => ({ text: e.cast('body', 'text') })))).toEqual([json, json]);
  },
);

describe.each(engines.filter(({ dialect }) => isMysql(dialect)))('$name', (engine) => {
  test('a BIT(n) keeps its bytes through functions, sorts and includes', async () => {
    const db = await open(
      engine,
      `create table t (id int primary key, up_id int, b bit(20), wide bit(64), foreign key (up_id) references t (id));
       insert into t values (1, 1, 255, 18446744073709551615)`,
    );
    const [t, b, wide] = [db.from('t'), Uint8Array.of(0, 0, 255), new Uint8Array(8).fill(255)];
    expect(await t.select('b', 'wide').distinct().orderBy('b').one()).toStrictEqual({ b, wide });
    const computed = t.select((e) => ({
      first: e.coalesce('wide', Uint8Array.of(0)),
      chosen: e.when({ id: 1 }, e.ref('b')).end(),
      inner: e.from('t as u').select('u.b'),
    }));
    expect(await computed.one()).toStrictEqual({ first: wide, chosen: b, inner: b });
    expect(await t.select('b').unionAll(t.select('b')).first()).toStrictEqual({ b });
    expect(
      await t
        .select('id')
        .include('up', (up) => up.select('b'))
        .one(),
    ).toStrictEqual({ id: 1, up: { b } });
  });

  test('a geometry with an SRID, and JSON that is read as a string, equal what they read as', async () => {
    const db = await open(
      engine,
      `create table t (g point, j json); insert into t values (st_geomfromtext('POINT(1 2)', 4326), '{"a": 1}')`,
      { overrides: { columns: { 't.j': 'string' } } },
    );
    const t = db.from('t');
    for (const [name, value] of Object.entries(await t.one())) {
      const counts = ['=', '<=>', '!='].map((operator) => t.where({ [`${name} ${operator}`]: String(value) }).count());
      expect(await Promise.all([...counts, t.where({ [`${name} in`]: [String(value)] }).count()])).toEqual([
        1, 1, 0, 1,
      ]);
    }
  });

  test('a latin1 column meets an ASCII value, and an unsigned BIGINT stays so in an expression', async () => {
    const db = await open(
      engine,
      `create table t (l varchar(5) charset latin1, n bigint unsigned); insert into t values ('é', 18446744073709551615)`,
      { bigint: 'bigint' },
    );
    const row = db
      .from('t')
      .where((e) => e.cmp(e.coalesce('n', 0), '=', 2n ** 64n - 1n))
      .select((e) => ({ first: e.coalesce('l', e.val('none')), joined: e.concat('l', e.val(' '), 'l') }));
    expect(await row.one()).toEqual({ first: 'é', joined: 'é é' });
  });
});

describe.each(on('postgres'))('$name', (engine) => {
  test('arrays of different types keep the type of their elements when they meet', async () => {
    const db = await open(
      engine,
      `create domain whole as int;
       create table t (id int primary key, a int[], b bigint[], d whole[], grid int[][], at timestamp[], instant timestamptz[]);
       insert into t values (1, '{1}', '{2}', '{1}', '{{1}}', null, '{"2024-06-01 10:00Z"}')`,
    );
    const t = db.from('t').where((e) => ({ a: e.ref('d'), 'grid in': ['{{1}}'] }));
    const met = t.select((e) => ({
      n: e.coalesce('a', 'b'),
      d: e.coalesce('d', 'a'),
      at: e.coalesce('at', 'instant'),
    }));
    expect(await met.one()).toEqual({ n: [1], d: [1], at: [new Date('2024-06-01T10:00Z')] });
    expect(await t.select('b').orderBy('b').cursorPage({ size: 1 })).toEqual({ rows: [{ b: [2] }], next: null });
  });

  test('a composite with NULL fields is not NULL, and a point meets a string', async () => {
    const db = await open(
      engine,
      `create type pair as (a int, b text); create table t (id int, p pair, at point);
       insert into t values (1, '(1,)', null), (2, '(,)', null), (3, null, null)`,
    );
    const ids = db.from('t').select('id').orderBy('id');
    expect(await column(ids.where('p', 'is not', null))).toEqual([1, 2]);
    expect(await column(ids.where({ p: null }))).toEqual([3]);
    expect(
      await db
        .from('t')
        .select((e) => ({ at: e.coalesce('at', e.val('(0,0)')) }))
        .first(),
    ).toEqual({ at: '(0,0)' });
  });

  test('arrays are compared by value, and written as they are read', async () => {
    const db = await open(
      engine,
      `create domain tag as text;
       create table t (amounts numeric(5, 2)[], tags tag[], boxes box[], ats timestamp[]);
       insert into t values ('{1.5}', '{a}', '{(1,1),(0,0);(2,2),(1,1)}', '{"2024-06-01 12:00:00.123456"}')`,
    );
    const t = db.from('t');
    const { boxes } = await t.select('boxes').one();
    expect(
      await t.where({ 'amounts in': [['2'], ['1.5']], 'tags in': [['a']], 'boxes in': [boxes ?? []] }).count(),
    ).toBe(1);
    expect(await t.where('amounts', 'not in', [['1.5']]).count()).toBe(0);
    await db.update('t').set({ boxes }).everyRow().run();
    expect(await t.select('boxes').one()).toEqual({ boxes });

    db.before('insert', 't', () => {});
    await db.insert('t').select(t.select('ats')).run();
    expect(await t.select('ats').distinct().count()).toBe(1);
  });

  test('a domain over an enum, and a composite, can be filtered', async () => {
    const db = await open(
      engine,
      `create type role as enum ('user', 'admin'); create domain held as role; create type pair as (a int, b text);
       create table t (id int primary key, r held, plain role, p pair);
       insert into t values (1, 'user', 'user', '(1,x)'), (2, 'admin', 'user', '(2,y)')`,
    );
    const ids = db.from('t').select('id').orderBy('r');
    for (const filter of [
      { r: 'admin' },
      { 'r in': ['admin'] },
      { 'r >': 'user' },
      { p: '(2,y)' },
      { 'p in': ['(2,y)'] },
    ]) {
      expect(await column(ids.where(filter))).toEqual([2]);
    }
    expect(await column(ids.where('r', '=', (e) => e.ref('plain')))).toEqual([1]);
    expect(await db.from('t').select('max(r) as last').value()).toBe('admin');
    await db
      .update('t')
      .set((e) => ({ r: e.coalesce('plain', 'r') }))
      .where({ id: 2 })
      .run();
    expect(await db.from('t').select('r', 'count(*) as n').groupBy('r').all()).toEqual([{ r: 'user', n: 2 }]);
  });

  test('a pull warns of an extension that the search path does not reach', async () => {
    const { url } = await kept(
      createTestDatabase(
        engine,
        'create schema apart; create extension citext schema apart; create table t (h apart.citext)',
      ),
    );
    const warnings: string[] = [];
    await describeSchema(url, { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([expect.stringMatching(/operators of citext are in the schema apart.*search_path/)]);
  });
});

describe.each(on('sqlite'))('$name', (engine) => {
  test('a column with no type is found by what it reads as', async () => {
    const db = await open(
      engine,
      `create table t (id integer primary key, v); insert into t values (1, 2), (2, '2'), (3, 10), (4, '02'), (5, 1.5), (6, null);
       create view totals as select count(*) as n from t`,
    );
    const ids = db.from('t').select('id').orderBy('id');
    for (const filter of [{ v: '2' }, { 'v in': ['2', 'x'] }, { 'v <=>': '2' }, { 'v between': ['2', '2'] as const }]) {
      expect(await column(ids.where(filter))).toEqual([1, 2]);
    }
    expect(await column(ids.where({ v: '02' }))).toEqual([1, 4]);
    expect(await column(ids.where((e) => e.cmp(e.val('5.50'), '<', e.ref('v'))))).toEqual([3]);
    expect(await column(ids.where((e) => e.tupleIn(['id', 'v'], [[3, '10']])))).toEqual([3]);
    expect(await column(ids.where('v', '!=', '2'))).toEqual([3, 4, 5]);
    expect(await ids.where('v', '=', param('v')).prepare().all({ v: '1.5' })).toEqual([{ id: 5 }]);
    expect(await db.from('totals').where('n', '<', '10').all()).toEqual([{ n: '6' }]);
  });

  test("a relation compares by its parent's collation, both ways", async () => {
    const db = await open(
      engine,
      `create table users (name text collate nocase primary key); create table posts (user_id text references users);
       insert into users values ('Bob'); insert into posts values ('bob')`,
    );
    expect(await db.from('posts').select('user.name').value()).toBe('Bob');
    expect(await db.from('users').select('count(posts) as n').value()).toBe(1);
  });

  test('a number in a DATETIME names the override that reads it', async () => {
    const tables = 'create table t (at datetime); insert into t values (1700000000000)';
    await expect((await open(engine, tables)).from('t').all()).rejects.toThrow(
      "t.at holds a number. Override it with stored: 'seconds' or 'milliseconds'",
    );
    const db = await open(engine, tables, { overrides: { columns: { 't.at': 'number' } } });
    expect(await db.from('t').where({ at: 1700000000000 }).all()).toEqual([{ at: 1700000000000 }]);
  });
});
