import { createConnection } from 'mysql2/promise';
import { defineSchema, sql } from 'sqlgen';
import { beforeEach, describe, expect, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { connectTo, describeSchema } from '../queries/fixture/open.js';
import { stores } from './fixture/open.js';
import { stock } from './fixture/store.js';

describe.each(await stores())('$name', ({ db, name, dialect, database, schema, sent, reset, contents }) => {
  beforeEach(() => reset(stock));
  const products = () => contents('products', 'sku, stock');
  const before = ['anvil 5', 'bolt 50', 'cog 20', 'drum 0'];
  const strict = connectTo(schema, database.url, { strict: true });

  test('ignoreDuplicates is one statement, which keeps nothing in the session', async () => {
    const count = async (...skus: string[]) =>
      (
        await db
          .insert('products')
          .values(skus.map((sku) => ({ sku })))
          .ignoreDuplicates()
          .run()
      ).count;
    expect([await count('anvil'), await count('ewer'), await count('ewer', 'fan', 'fan', 'cog')]).toEqual([0, 1, 1]);
    expect(sent).toHaveLength(3);
    expect(await db.findOrInsert('products', { sku: 'gong' })).toMatchObject({ inserted: true });
    expect(sent.join()).not.toContain('@');
  });

  test.runIf(isMysql(dialect))('counts are the same on a connection without FOUND_ROWS', async () => {
    const connection = await createConnection({
      uri: database.url.replace(/^mariadb/, 'mysql'),
      flags: ['-FOUND_ROWS'],
    });
    const insert = connectTo(schema, connection).insert('products');
    const results = [
      await insert.values({ sku: 'cog' }).ignoreDuplicates().run(),
      await insert
        .values([{ sku: 'cog' }, { sku: 'bolt' }, { sku: 'ewer' }])
        .ignoreDuplicates()
        .run(),
      await insert
        .values([{ sku: 'cog' }, { sku: 'fan' }])
        .upsert({ key: ['sku'] })
        .run(),
    ];
    await connection.end();
    expect(results).toEqual([{ count: 0 }, { count: 1 }, { count: 2 }]);
  });

  test('ignoreDuplicates of a query counts its own duplicates too', async () => {
    await database.exec("insert into makers (name, country) values ('anvil', 'cog'), ('x', 'NO')");
    const from = db.from('makers').where('country', 'is not', null);
    expect(await db.insert('products').select(from.select('name as sku')).ignoreDuplicates().run()).toEqual({
      count: 4,
    });
    expect(sent).toHaveLength(1);
    const countries = from.select((e) => ({ sku: e.coalesce('country', e.val('')) }));
    expect(await db.insert('products').select(countries).ignoreDuplicates().run()).toEqual({ count: 2 });
    expect(await products()).toHaveLength(10);
  });

  test('ignoreDuplicates for one key fails on another', async () => {
    const ignoring = (code: string | null) =>
      db
        .insert('products')
        .values([
          { sku: 'cog', code: null },
          { sku: 'ewer', code },
        ])
        .ignoreDuplicates({ key: ['sku'] });
    await expect(ignoring('A').run()).rejects.toMatchObject({ kind: 'unique' });
    expect(await products()).toEqual(before);
    expect(await ignoring(null).run()).toEqual({ count: 1 });
  });

  test('under strict, an upsert leaves a row that clashes on another key, and fails', async () => {
    const upsert = (sku: string) =>
      strict
        .insert('products')
        .values([
          { sku: 'cog', code: null, stock: 1 },
          { sku, code: 'A', stock: 2 },
        ])
        .upsert({ key: ['sku'], update: ['stock'] });
    await expect(upsert('ewer').run()).rejects.toMatchObject({ kind: 'unique', table: 'products' });
    const byCode = strict
      .insert('products')
      .values({ sku: 'drum', code: null, stock: 9 })
      .upsert({ key: ['code'] });
    await expect(byCode.run()).rejects.toMatchObject({ kind: 'unique' });
    expect(await products()).toEqual(before);
    expect(upsert('anvil').toSql().text).toMatch(/^insert/);
    expect(await upsert('anvil').ids()).toEqual([9003, 9001]);
    expect(await products()).toEqual(['anvil 2', 'bolt 50', 'cog 1', 'drum 0']);
  });

  test.runIf(isMysql(dialect)).each(['stored', 'virtual'])(
    'a strict upsert takes a %s column as its key',
    async (how) => {
      await database.exec(`
      drop table if exists logins;
      create table logins (id integer primary key auto_increment, email varchar(20) not null, n integer,
        folded varchar(20) as (trim(email)) ${how}, unique (folded));
      insert into logins (email, n) values ('a', 1)`);
      const logins = connectTo(await describeSchema(database.url), database.url, { strict: true }).insert('logins');
      const rows = [' a', 'b'].map((email) => ({ email, n: 2 }));
      expect(
        await logins
          .values(rows)
          .upsert({ key: ['folded'], update: ['n'] })
          .run(),
      ).toEqual({ count: 2 });
      expect(await contents('logins', 'email, n')).toEqual(['a 2', 'b 2']);
    },
  );

  test('an upsert updates only the rows that pass its condition, which sees the old row', async () => {
    const upsert = db
      .insert('products')
      .values(['anvil', 'bolt', 'cog', 'ewer'].map((sku) => ({ sku, stock: 20, held: 9 })))
      .upsert({ key: ['sku'], where: (e) => e.and({ 'stock <=': e.ref('incoming.stock') }, { 'held <': 5 }) });
    expect(await upsert.run()).toEqual({ count: 3 });
    expect(await contents('products', 'sku, stock, held')).toEqual([
      'anvil 20 9',
      'bolt 50 2',
      'cog 20 9',
      'drum 0 4',
      'ewer 20 9',
    ]);
    await database.exec("update products set held = 0 where sku = 'cog'");
    expect(await upsert.ids()).toEqual([9003]);
  });

  test('a skipped row is no error in the log, and spoils no transaction', async () => {
    const errors: unknown[] = [];
    const logged = connectTo(schema, database.url, {
      logger: { debug() {}, error: (entry: unknown) => errors.push(entry) },
    });
    await logged.transaction(async (tx) => {
      const insert = tx.insert('products').values({ sku: 'bolt', stock: 1 });
      expect(await insert.upsert({ key: ['sku'], where: sql`1 = 0` }).run()).toEqual({ count: 0 });
      await tx.insert('products').values({ sku: 'ewer' }).run();
    });
    expect([errors, await products()]).toEqual([[], [...before, 'ewer 0']]);
  });

  test.runIf(isMysql(dialect))('an overflow in the update is not taken for a skipped row', async () => {
    const upsert = db
      .insert('products')
      .values({ sku: 'bolt' })
      .upsert({
        key: ['sku'],
        update: { stock: sql`abs(-9223372036854775807 - products.held + 1)` },
        where: { held: 2 },
      });
    await expect(upsert.run()).rejects.toThrow('out of range');
  });

  test('an upsert on an index of an expression, a prefix or some of the rows', async () => {
    const index = !isMysql(dialect)
      ? "(lower(slug)) where state = 'live'"
      : name === 'mysql8'
        ? '((lower(slug)))'
        : '(slug(4))';
    await database.exec(`
      create table pages (id integer not null primary key, slug varchar(20) not null, state varchar(9) not null, hits integer);
      create unique index live_slug on pages ${index};
      insert into pages values (1, 'home', 'live', 1), (2, 'help', 'live', 1)`);
    const pages = connectTo(await describeSchema(database.url), database.url).insert('pages');
    const page = (id: number, slug: string) => ({ id, slug, state: 'live', hits: 7 });
    const upsert = { index: 'live_slug', update: ['hits'] };
    expect(
      await pages
        .values([page(3, 'HOME'), page(4, 'news')])
        .upsert(upsert)
        .run(),
    ).toEqual({ count: 2 });
    expect(await pages.values(page(5, 'Help')).ignoreDuplicates({ index: 'live_slug' }).run()).toEqual({ count: 0 });
    await expect(pages.values(page(2, 'shop')).upsert(upsert).run()).rejects.toMatchObject({ kind: 'unique' });
    expect(await contents('pages', 'id, slug, hits')).toEqual(['1 home 7', '2 help 1', '4 news 7']);
  });

  test.runIf(isMysql(dialect)).each(['names', 'does not name'])(
    'a table that cannot undo a statement is sent no row twice, where the schema %s its engine',
    async (how) => {
      await database.exec(`
        drop table if exists tallies;
        create table tallies (id integer primary key auto_increment, n integer not null) engine = MyISAM;
        insert into tallies values (1, 1), (2, 9)`);
      const pulled = await describeSchema(database.url);
      const tables = [...pulled.tables.values()].map((table) =>
        how === 'names' ? table : { ...table, engine: undefined, indexes: undefined },
      );
      const described = defineSchema({
        format: 1,
        dialect,
        features: pulled.features,
        tables,
      } as never) as typeof pulled;
      const adding = connectTo(described, database.url)
        .insert('tallies')
        .values([1, 2, 3].map((id) => ({ id, n: 1 })))
        .upsert({ key: ['id'], update: { n: sql`n + 1` }, where: { 'n <': 5 } });
      expect(await adding.run()).toEqual({ count: 2 });
      expect(await contents('tallies')).toEqual(['1 2', '2 9', '3 1']);
    },
  );
});
