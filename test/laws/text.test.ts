import { param, QueryBuildError, ValueError } from 'sqlgen';
import { check, pull } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { workspace } from '../codegen/workspace.js';
import { engines } from '../support/engines.js';
import type { Loose } from './bench.js';
import { pulled } from './cases.js';

describe.each(engines.filter(({ dialect }) => dialect.startsWith('m')))('$name', (engine) => {
  test('two columns are refused exactly where the server refuses their collations', async () => {
    const collations =
      `utf8mb4_general_ci utf8mb4_unicode_ci utf8mb4_bin utf8_general_ci utf8_unicode_ci latin1_swedish_ci
      latin1_bin cp1251_general_ci ascii_general_ci`.split(/\s+/);
    const { db, database } = await pulled(
      engine,
      `create table t (${collations.map((name) => `${name} varchar(9) collate ${name}`)})`,
    );
    for (const [a, b] of collations.flatMap((one) => collations.map((other) => [one, other] as const))) {
      const works = await database.rows(`select 1 from t where ${a} = ${b}`).then(
        () => true,
        () => false,
      );
      const join = () => db.from('t as x').join('t as y', `x.${a}`, `y.${b}`);
      if (works) expect(await join().count()).toBe(0);
      else expect(join).toThrow(/e\.collate/);
    }
  });

  test('a relation, a subquery and a union name collate too, and collate mends them', async () => {
    const { db } = await pulled(
      engine,
      `create table a (code varchar(9) collate utf8mb4_general_ci); create table b (code varchar(9) collate utf8mb4_unicode_ci);
      insert into a values ('x'); insert into b values ('X')`,
      { relations: { a: { bs: { table: 'b', columns: ['code'], targetColumns: ['code'] } } } },
    );
    expect(() => db.from('a').join('bs').toSql()).toThrow(QueryBuildError);
    expect(() => db.from('a').where('code', 'in', db.from('b'))).toThrow(/e\.collate/);
    expect(() => db.from('a').union(db.from('b'))).toThrow(/e\.collate/);
    const joined = (side: (e: Loose) => unknown) =>
      db
        .from('a')
        .join('b', (e: Loose) => e.cmp('b.code', '=', side(e)))
        .count();
    await expect(joined((e) => e.lower('a.code'))).rejects.toThrow(/e\.collate/);
    expect(await joined((e) => e.collate('a.code', 'utf8mb4_unicode_ci'))).toBe(1);
  });

  test.each(['utf8', 'latin1', 'cp1251'])(
    'a text that %s cannot hold finds no row, and cannot be written',
    async (charset) => {
      const { db, ids } = await pulled(
        engine,
        `create table t (id int primary key, name varchar(9) character set ${charset}, key (name));
      insert into t values (1, '?'), (2, 'a'), (3, null)`,
      );
      const foreign = charset === 'utf8' ? '😀' : 'ā';
      for (const name of ['a', foreign, 'a'])
        expect(await ids(db.from('t').where({ name }))).toEqual(name === 'a' ? [2] : []);
      expect(
        await db
          .from('t')
          .where({ name: param('name') })
          .prepare()
          .all({ name: foreign }),
      ).toEqual([]);
      expect(await ids(db.from('t').where('name', '!=', foreign))).toEqual([1, 2]);
      expect(await ids(db.from('t').where('name', 'in', [foreign, 'A']))).toEqual([2]);
      expect(await db.delete('t').where('name', 'like', `%${foreign}%`).run()).toEqual({ count: 0 });
      expect(await ids(db.from('t').where('name', 'regexp', `${foreign}|^a`))).toEqual([2]);
      const filled = db
        .from('t')
        .where({ id: 3 })
        .select((e: Loose) => ({ name: e.coalesce('name', e.val(foreign)) }));
      expect(await filled.value()).toBe(foreign);
      await expect(db.insert('t').values({ id: 4, name: foreign }).run()).rejects.toMatchObject({ kind: 'data' });
      await expect(db.update('t').set({ name: foreign }).where({ id: 1 }).run()).rejects.toMatchObject({
        kind: 'data',
      });
    },
  );

  test('a cursor fails on keys that differ only past the length that is sorted', async () => {
    const { db } = await pulled(
      engine,
      `create table t (id int primary key, body text collate utf8mb4_general_ci);
      insert into t values (1, concat(repeat('x', 2000), 'b')), (2, concat(repeat('X', 2000), 'a')), (3, repeat('a', 3000))`,
    );
    const query = db.from('t').select('id').orderBy('body');
    const { rows, next } = await query.cursorPage({ size: 1 });
    expect(rows).toEqual([{ id: 3 }]);
    await expect(query.cursorPage({ size: 1, after: next })).rejects.toThrow(/share the first 1000 characters/);
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'postgres'))('$name', (engine) => {
  test('columns of two collations are refused', async () => {
    const { db } = await pulled(engine, 'create table t (a text collate "C", b text collate "POSIX", c text)');
    expect(() => db.from('t').where((e: Loose) => e.cmp('a', '=', e.ref('b')))).toThrow(/e\.collate/);
    expect(
      await db
        .from('t')
        .where((e: Loose) => e.cmp('a', '=', e.ref('c')))
        .count(),
    ).toBe(0);
  });

  test.each(['public', 'aside'])('a citext in the schema %s ignores case', async (schema) => {
    const { db, ids } = await pulled(
      engine,
      `create schema aside; create extension citext schema ${schema};
      create table t (id int, name ${schema}.citext); insert into t values (1, 'Ada'), (2, null)`,
    );
    for (const [sign, value] of [
      ['=', 'ADA'],
      ['<=>', 'ADA'],
      ['in', ['ADA']],
      ['like', 'a%'],
      ['between', ['a', 'B']],
    ]) {
      expect(await ids(db.from('t').where('name', sign, value))).toEqual([1]);
    }
    expect(await ids(db.from('t').where((e: Loose) => e.cmp(e.coalesce('name', e.val('Bo')), '=', 'BO')))).toEqual([2]);
  });
});

describe.each(engines.filter(({ dialect }) => dialect !== 'sqlite'))('an open enum on $name', (engine) => {
  test('reads, finds and writes a label that was added after the pull', async () => {
    workspace();
    const isPostgres = engine.dialect === 'postgres';
    const overrides = { columns: { 't.state': { open: true } } };
    const { db, database, ids, code } = await pulled(
      engine,
      isPostgres
        ? "create type state as enum ('a'); create table t (id int, state state, closed state)"
        : "create table t (id int, state enum('a'), closed enum('a'))",
      { overrides },
    );
    expect(code).toContain("state: 'a' | (string & {}) | null");
    await pull({ url: database.url, overrides });
    await database.exec(
      isPostgres
        ? "alter type state add value 'b'"
        : "alter table t modify state enum('a', 'b'), modify closed enum('a', 'b')",
    );
    await db.insert('t').values({ id: 1, state: 'b' }).run();
    await database.exec("update t set closed = 'b'");
    expect(await db.from('t').select('state').value()).toBe('b');
    expect(await ids(db.from('t').where({ state: 'b' }))).toEqual([1]);
    expect(await ids(db.from('t').where('state', 'in', ['a', 'never']))).toEqual([]);
    await expect(db.from('t').select('closed').value()).rejects.toThrow(ValueError);
    await expect(db.insert('t').values({ id: 2, state: 'never' }).run()).rejects.toMatchObject({ kind: 'data' });
    const { changes } = await check({ url: database.url, overrides });
    expect(changes.map(({ name, breaking }) => [name, breaking])).toEqual([
      ['state', false],
      ['closed', true],
    ]);
  });
});
