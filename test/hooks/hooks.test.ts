import { type Hook, param, sql, ValueError } from 'sqlgen';
import { afterEach, beforeEach, describe, expect, expectTypeOf, test } from 'vitest';
import { refused } from '../queries/fixture/open.js';
import { stores } from '../writes/fixture/open.js';
import { baskets, stock } from '../writes/fixture/store.js';
import { projects } from './tenants.js';

describe.each(await stores())('$name', ({ db, dialect, database, sent, reset, contents }) => {
  const hooks: Hook[] = [];
  beforeEach(() => reset(stock + projects));
  afterEach(() => {
    for (const hook of hooks.splice(0)) hook.remove();
  });
  const products = db.from('products');

  test('filters add up, each can be removed, and bypassing is explicit', async () => {
    const stocked = db.before('select', 'products', ({ where }) => where({ 'stock >': 0 }));
    const cheap = db.before('select', 'products', ({ where }) => where((e) => e.or({ 'price <': 3 }, { stock: 0 })));
    hooks.push(stocked, cheap);
    expect(await products.count()).toBe(1);
    expect(await db.withoutHooks(cheap).from('products').count()).toBe(3);
    expect(await db.withoutHooks(cheap).withoutHooks(stocked).from('products').count()).toBe(4);
    expect(await db.withoutHooks().transaction((tx) => tx.from('products').count())).toBe(4);
    expect(await db.query(sql`select sku from products`)).toHaveLength(4);
    const everyId = db.withoutHooks().from('products').select('maker_id');
    expect(await db.from('makers').where('id', 'in', everyId).count()).toBe(2);
    expect(await db.withoutHooks().from('makers').where('id', 'in', products.select('maker_id')).count()).toBe(1);
    stocked.remove();
    expect(await products.count()).toBe(2);
    cheap.remove();
    expect(await products.count()).toBe(4);
  });

  test('a hook sets expressions through a callback, and nothing but columns', async () => {
    const stamp = db.before(['insert', 'update'], 'products', ({ set }) => set((e) => ({ added: e.now() })));
    hooks.push(stamp);
    await db.insert('products').values({ sku: 'ewer' }).run();
    await db.update('products').set({ stock: 1 }).where({ sku: 'bolt' }).run();
    expect(await contents('products where added is not null', 'sku')).toEqual(['bolt', 'ewer']);
    hooks.push(db.before('update', 'products', ({ set }) => set(JSON.parse('7'))));
    await refused(() => db.update('products').set({ stock: 1 }).everyRow().run(), 'an object of columns');
  });

  test('a hook for all tables can tell which have a column', async () => {
    hooks.push(
      db.before('select', '*', ({ columns, where }) => void (columns.includes('tenant') && where({ tenant: 2 }))),
    );
    expect(await db.from('plans').select('count(projects) as n').orderBy('id').all()).toEqual([
      { n: 1 },
      { n: 1 },
      { n: 0 },
    ]);
  });

  test("a hook's filter is not the filter that a write needs", async () => {
    hooks.push(db.before('delete', 'products', ({ where }) => where({ stock: 0 })));
    await refused(() => db.delete('products').where(JSON.parse('{}')).run(), 'has no filter');
    expect(await products.count()).toBe(4);
    expect(await db.delete('products').everyRow().run()).toEqual({ count: 1 });
  });

  test('replace cannot overwrite a row that an update hook protects', async () => {
    hooks.push(db.before('update', 'products', ({ where }) => where({ stock: 0 })));
    await expect(db.insert('products').values({ sku: 'anvil' }).replace().run()).rejects.toMatchObject({
      kind: 'unique',
    });
    await db.insert('products').values({ sku: 'drum', stock: 1 }).replace().run();
    expect(await contents('products', 'stock')).toEqual(['1', '20', '5', '50']);
  });

  test('a missing tenant fails the statement rather than lifts the filter', async () => {
    const { tenant } = JSON.parse('{}');
    hooks.push(db.before('select', 'projects', ({ where }) => where({ tenant })));
    hooks.push(db.before('insert', 'projects', ({ set }) => set({ tenant })));
    await expect(db.from('projects').all()).rejects.toThrow(ValueError);
    await expect(db.delete('projects').everyRow().run()).rejects.toThrow(ValueError);
    await refused(() => db.insert('projects').values({ name: 'x' }).run(), 'set tenant to undefined');
    expect(sent).toEqual([]);
  });

  test('a hook may read its own table, and two hooks each other’s', async () => {
    const best = db.from('products').select('max(stock) as most');
    hooks.push(db.before('select', 'products', ({ where }) => where({ 'stock <': best, 'maker.country': 'NO' })));
    hooks.push(db.before('select', 'makers', ({ where }) => where((e) => e.some('products'))));
    expect(await products.select('sku').all()).toEqual([{ sku: 'cog' }]);
    expect(await db.from('makers').select('name').all()).toEqual([{ name: 'Birk' }]);
  });

  test('a before hook sees each row with its params, sets columns, and can stop the write', async () => {
    hooks.push(
      db.before(['insert', 'update'], 'makers', ({ action, table, values, set }) => {
        expectTypeOf(action).toEqualTypeOf<'insert' | 'update'>();
        expectTypeOf(table).toEqualTypeOf<'makers'>();
        if (values.name === 'bad') throw new Error('not that name');
        set({ country: `${action} ${values.name}` });
      }),
    );
    await db
      .insert('makers')
      .values({ name: param('name') })
      .prepare()
      .run({ name: 'a' });
    await db
      .insert('makers')
      .values([{ name: 'b' }, { name: 'c', country: 'NO' }])
      .run();
    await db
      .update('makers')
      .setEach([
        { id: 9001, name: 'd' },
        { id: 9002, name: 'e' },
      ])
      .run();
    await db.update('makers').set({ name: 'f' }).where({ id: 9003 }).run();
    await expect(
      db
        .insert('makers')
        .values([{ name: 'g' }, { name: 'bad' }])
        .run(),
    ).rejects.toThrow('not that name');
    expect(await contents('makers', 'country')).toEqual([
      'insert a',
      'insert b',
      'insert c',
      'update d',
      'update e',
      'update f',
    ]);
  });

  test('a hook on updates holds for the update of an upsert', async () => {
    hooks.push(db.before('update', 'products', ({ set }) => set({ held: sql`${9}` })));
    await db
      .insert('products')
      .values([{ sku: 'cog' }, { sku: 'ewer' }])
      .upsert({ key: ['sku'] })
      .run();
    expect(await contents("products where sku in ('cog', 'ewer')", 'held')).toEqual(['0', '9']);
  });

  test('what a hook sets does not make an empty update one that writes', async () => {
    hooks.push(db.before('update', 'products', ({ set }) => set({ held: 9 })));
    await refused(() => db.update('products').set({ stock: undefined }).everyRow().run(), 'sets no column');
    expect(await contents('products where held = 9')).toEqual([]);
  });

  test('a before hook that is asynchronous is refused', async () => {
    hooks.push(db.before('select', 'products', async ({ where }) => where({ stock: await Promise.resolve(0) })));
    await refused(() => products.all(), 'must be synchronous');
  });

  test('names are checked by the compiler and at run time', async () => {
    // @ts-expect-error
    await refused(() => db.before('select', 'produce', () => {}), 'Unknown table');
    // @ts-expect-error
    await refused(() => db.after('upsert', 'products', () => {}), 'action');
    // @ts-expect-error
    hooks.push(db.before('select', 'products', ({ where }) => where({ stok: 0 })));
    await refused(() => products.all(), 'Unknown column "stok"');
  });

  test('an after hook hears of each table once, and only when the write has succeeded', async () => {
    await database.exec(baskets);
    const heard: string[] = [];
    hooks.push(
      db.after(['insert', 'update', 'delete'], '*', async ({ action, table, count }) => {
        await new Promise((resolve) => setImmediate(resolve));
        heard.push(`${action} ${table} ${count}`);
      }),
    );
    await db
      .insert('events')
      .values(Array(20_000).fill({ n: 1 }))
      .run();
    await db.merge('makers', { name: 'Dahl' }, { country: 'SE' });
    await db.merge('makers', { name: 'Dahl' }, { country: 'DK' });
    await db.findOrInsert('makers', { name: 'Dahl' });
    await db.delete('baskets').including('items.wishes').where({ owner: 'ann' }).run();
    await expect(
      db.delete('products').including('items.wishes', 'maker').where({ sku: 'bolt' }).run(),
    ).rejects.toThrow();
    expect(heard).toEqual([
      'insert events 20000',
      'insert makers 1',
      'update makers 1',
      'delete wishes 1',
      'delete items 2',
      'delete baskets 1',
    ]);
  });

  test('an after hook is given the rows and text of a select, and the id of an insert', async () => {
    const events: object[] = [];
    hooks.push(db.after(['select', 'insert'], 'makers', (event) => events.push(event)));
    await db.insert('makers').values({ name: 'Dahl' }).run();
    const rows = await db.from('makers').where({ name: 'Dahl' }).all();
    await products.all();
    expect(events).toMatchObject([
      { action: 'insert', count: 1, insertId: dialect === 'postgres' ? undefined : rows[0]?.id },
      { action: 'select', table: 'makers', rows, count: 1, sql: sent[1], durationMs: expect.any(Number) },
    ]);
  });

  test("an after hook's own writes and errors belong to the caller's transaction", async () => {
    hooks.push(
      db.after('delete', 'products', async ({ count }) => {
        await db.insert('events').values({ n: count }).run();
        if (count > 1) throw new Error('too many');
      }),
    );
    await db.transaction((tx) => tx.delete('products').where({ sku: 'cog' }).run());
    await expect(db.transaction((tx) => tx.delete('products').everyRow().run())).rejects.toThrow('too many');
    expect([await contents('events', 'n'), await products.count()]).toEqual([['1'], 3]);
  });
});
