import { DEFAULT, param, refreshView } from 'sqlgen';
import { beforeEach, describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { connectTo, describeSchema, refused } from '../queries/fixture/open.js';
import { stores } from './fixture/open.js';
import { stock } from './fixture/store.js';

describe.each(await stores())('$name', ({ db, dialect, schema, database, sent, reset, contents }) => {
  beforeEach(() => reset(stock));
  const products = () => contents('products', 'sku, stock');
  const before = ['anvil 5', 'bolt 50', 'cog 20', 'drum 0'];
  const isPostgres = dialect === 'postgres';

  test('DEFAULT gives a column its default in every kind of write', async () => {
    await db.update('products').set({ stock: DEFAULT, specs: DEFAULT }).where({ sku: 'anvil' }).run();
    await db.update('products').set({ held: DEFAULT }).where({ 'maker.name': 'Acme' }).run();
    await db
      .update('products')
      .setEach([
        { id: 9002, stock: DEFAULT },
        { id: 9004, stock: 1 },
      ])
      .run();
    await db
      .insert('products')
      .values([
        { sku: 'cog', held: DEFAULT },
        { sku: 'ewer', held: DEFAULT },
      ])
      .upsert({ key: ['sku'] })
      .run();
    expect(await contents('products', 'sku, stock, held')).toEqual([
      'anvil 0 0',
      'bolt 0 2',
      'cog 20 0',
      'drum 1 4',
      'ewer 0 0',
    ]);
  });

  test('an update takes a to-many filter on its own table that no row passes', async () => {
    const update = db.update('products').join('maker').set({ stock: 1 });
    expect(await update.where((e) => e.some('maker.products.maker', { 'id in': [] })).run()).toEqual({ count: 0 });
  });

  test('a write reads the queries that are named before it', async () => {
    const norway = db.with(
      'norway',
      db
        .from('makers')
        .where({ country: param('country') })
        .select('id', 'name'),
    );
    const update = norway
      .update('products')
      .join('norway', 'norway.id', 'maker_id')
      .set((e) => ({ code: e.concat('sku', 'norway.name') }))
      .everyRow();
    expect(await update.prepare().run({ country: 'NO' })).toEqual({ count: 2 });
    await norway
      .insert('products')
      .select(norway.from('norway').select('name as sku'))
      .prepare()
      .run({ country: 'NO' });
    await norway
      .delete('products')
      .where('maker_id', 'in', (e) => e.from('norway').select('id'))
      .prepare()
      .run({ country: 'US' });
    expect(await contents('products', 'sku, code')).toEqual([
      'Birk -',
      'Cato -',
      'bolt boltBirk',
      'cog cogBirk',
      'drum -',
    ]);
  });

  test.runIf(isPostgres)('a write is a CTE, and takes effect once, whether or not it is read', async () => {
    const moved = db.with(
      'moved',
      db.delete('products').where('stock', '>', 10).returning('sku as kind', 'stock as n'),
    );
    const rows = await moved
      .with('kept', (db) => db.insert('events').select(db.from('moved')).returning())
      .from('kept')
      .orderBy('n')
      .all();
    expectTypeOf(rows).toEqualTypeOf<{ kind: string | null; n: number }[]>();
    expect([rows, sent.length]).toEqual([
      [
        { kind: 'cog', n: 20 },
        { kind: 'bolt', n: 50 },
      ],
      1,
    ]);
    const raised = db.with(
      'raised',
      db
        .update('products')
        .set((e) => ({ stock: e.add('stock', 1) }))
        .everyRow()
        .orderBy('id')
        .limit(1)
        .returning('id'),
    );
    expect(await raised.from('makers').count()).toBe(3);
    await raised.delete('events').where({ n: 20 }).run();
    await refused(() => raised.from('makers').page({ size: 1 }), 'would run the write in its WITH');
    const many = Array.from({ length: 20_000 }, (_, n) => ({ n }));
    await refused(() => raised.insert('events').values(many).run(), 'would run the write in its WITH');
    expect([await products(), await contents('events')]).toEqual([['anvil 7', 'drum 0'], ['bolt 50']]);
  });

  test.runIf(isPostgres)('hooks and readOnly hold for a write in a CTE', async () => {
    const emptied = (on: typeof db) =>
      on.with('gone', on.delete('products').everyRow().returning('sku')).from('gone').all();
    await expect(emptied(connectTo(schema, database.url, { readOnly: true }))).rejects.toThrow(/read.?only/i);
    const hooked = connectTo(schema, database.url);
    hooked.before('select', 'products', ({ where }) => where({ stock: 0 }));
    expect(await emptied(hooked)).toEqual([{ sku: 'drum' }]);
    hooked.after('delete', 'products', () => {});
    await refused(() => emptied(hooked), 'after hooks');
  });

  test.runIf(isPostgres)('a materialized view is refreshed', async () => {
    await database.exec(
      'create materialized view totals as select 1 as id, count(*) as n from events; create unique index on totals (id)',
    );
    const pulled = connectTo(await describeSchema(database.url), database.url);
    for (const concurrently of [false, true]) {
      await db.insert('events').values({}).run();
      await pulled.run(refreshView('totals', { concurrently }));
      expect(await contents('totals', 'n')).toEqual([concurrently ? '2' : '1']);
    }
  });

  test.runIf(isMysql(dialect))('an update tells how many rows it changed, if it is asked', async () => {
    const table = db.untyped().update('products');
    const update = table.set({ stock: 20 }).where({ maker_id: 9002 });
    const result = await update.run({ changed: true });
    expectTypeOf(result.changed).toEqualTypeOf<number>();
    expect([result, await update.run()]).toStrictEqual([{ count: 2, changed: 1 }, { count: 2 }]);
    const each = table.setEach([
      { id: 9001, stock: 5 },
      { id: 9002, stock: 1 },
      { id: 9003, held: 0 },
    ]);
    expect(await each.run({ changed: true })).toEqual({ count: 3, changed: 2 });
    const byPath = table.set({ held: 0 }).where({ 'maker.name': 'Birk' }).prepare();
    expect(await byPath.run({}, { changed: true })).toEqual({ count: 2, changed: 1 });
  });

  test('explain of a write changes nothing, with analyze either', async () => {
    const writes = [
      db.update('products').set({ stock: 1 }).where({ sku: 'cog' }),
      db.delete('products').where('stock', '>', 0),
      db.insert('products').select(db.from('makers').select('name as sku')),
    ];
    for (const write of writes as { explain(options?: object): Promise<unknown[]> }[]) {
      expect(await write.explain()).not.toEqual([]);
      const analyzed = () => write.explain({ analyze: true });
      if (isPostgres || dialect === 'mariadb') expect(JSON.stringify(await analyzed())).toMatch(/actual|r_rows/);
      else await refused(analyzed, 'no explain with analyze');
    }
    expect(await products()).toEqual(before);
  });

  const times = <T>(length: number, call: (i: number) => Promise<T>) =>
    Promise.all(Array.from({ length }, (_, i) => call(i)));

  test('50 concurrent findOrInsert calls on a column with no unique key make one row, also in an empty table', async () => {
    for (const street of ['High St', 'Low St']) {
      const results = await times(50, () => db.findOrInsert('addresses', { street }, {}, { lock: true }));
      expect(results.filter(({ inserted }) => inserted)).toHaveLength(1);
      expect(new Set(results.map(({ row }) => row.id)).size).toBe(1);
    }
    expect(await contents('addresses', 'street')).toEqual(['High St', 'Low St']);
  });

  test('concurrent merges under a lock, each in a transaction, insert each row once', async () => {
    await database.exec("insert into events values ('first', 1)");
    const merged = await times(20, (i) =>
      db.transaction((tx) => tx.merge('events', { kind: `k${i % 2}` }, { n: 2 }, { lock: true })),
    );
    expect(merged.filter(({ inserted }) => inserted)).toHaveLength(2);
    expect(await contents('events')).toEqual(['first 1', 'k0 2', 'k1 2']);
  });

  test('a lock is refused where the isolation level would defeat it, and several rows are an error', async () => {
    const isolation = isPostgres ? 'repeatable read' : 'read committed';
    const find = () => db.findOrInsert('events', { kind: 'a' }, {}, { lock: true });
    if (dialect !== 'sqlite') await refused(() => db.transaction(find, { isolation }), 'at this isolation level');
    await database.exec("insert into events values ('a', 1), ('a', 2)");
    await expect(db.merge('events', { kind: 'a' }, { n: 3 }, { lock: true })).rejects.toMatchObject({
      kind: 'too-many-rows',
    });
    expect(await contents('events')).toEqual(['a 1', 'a 2']);
  });
});
