import { param } from 'sqlgen';
import { beforeEach, describe, expect, expectTypeOf, test } from 'vitest';
import { refused } from '../queries/fixture/open.js';
import { stores } from './fixture/open.js';
import { baskets, stock } from './fixture/store.js';

describe.each(await stores())('$name', ({ db, dialect, has, sent, reset, contents }) => {
  beforeEach(() => reset(stock + baskets));
  const bySku = <Row extends { sku: string }>(rows: Row[]) => rows.sort((a, b) => a.sku.localeCompare(b.sku));

  test('an insert returns defaults, expressions, paths and includes, in the order of its rows', async () => {
    const insert = (...skus: string[]) =>
      db.insert('products').values(skus.map((sku, i) => ({ sku, stock: i + 1, maker_id: i ? null : 9002 })));
    expect(await insert('z').returning().one()).toMatchObject({ sku: 'z', twice: 2, status: 'draft', active: true });
    expect(
      await insert('y', 'x')
        .returning((e) => ({ more: e.add('twice', 1) }), 'sku')
        .all(),
    ).toEqual([
      { sku: 'y', more: 3 },
      { sku: 'x', more: 5 },
    ]);
    const rows = await insert('w', 'v')
      .returning('sku', 'maker.name as by')
      .include('maker', (maker) => maker.select('country').where({ country: 'NO' }))
      .all();
    expectTypeOf(rows).toEqualTypeOf<{ sku: string; by: string | null; maker: { country: string | null } | null }[]>();
    expect(rows).toEqual([
      { sku: 'w', by: 'Birk', maker: { country: 'NO' } },
      { sku: 'v', by: null, maker: null },
    ]);
  });

  test('an upsert returns the rows as they now are, and an ignored row is left out', async () => {
    const insert = db.insert('products').values([
      { sku: 'ewer', stock: 1 },
      { sku: 'bolt', stock: 2 },
    ]);
    expect(await insert.ignoreDuplicates().returning('sku').all()).toEqual([{ sku: 'ewer' }]);
    expect(
      await insert
        .upsert({ key: ['sku'] })
        .returning('held', 'twice', 'maker.name')
        .all(),
    ).toEqual([
      { held: 0, twice: 2, name: null },
      { held: 2, twice: 4, name: 'Birk' },
    ]);
  });

  test('an update returns the new values of the rows that its filter picked before', async () => {
    const update = db
      .update('products')
      .set((e) => ({ stock: e.subtract('stock', 20), maker_id: 9003 }))
      .where('stock', '>=', 20);
    const returning = update
      .returning('sku', 'twice', 'maker.name')
      .include('items', (items) => items.select('quantity').orderBy('quantity'));
    expect(bySku(await returning.all())).toEqual([
      { sku: 'bolt', twice: 60, name: 'Cato', items: [{ quantity: 2 }, { quantity: 3 }] },
      { sku: 'cog', twice: 0, name: 'Cato', items: [] },
    ]);
    if (dialect === 'postgres') expect(sent).toEqual([returning.toSql().text]);
    else await refused(() => returning.toSql(), 'takes several statements');
  });

  test('an update returns a row whose key it changes', async () => {
    const moved = await db
      .update('items')
      .set((e) => ({ basket_id: 9003, product_id: e.add('product_id', 1) }))
      .where({ basket_id: 9001, product_id: 9002 })
      .returning()
      .all();
    expect(moved).toEqual([{ basket_id: 9003, product_id: 9003, quantity: 2 }]);
  });

  test('a joined row is returned as it was matched, also where the update changes what the join is on', async () => {
    const rows = await db
      .update('products')
      .leftJoin('maker as m')
      .set((e) => ({ maker_id: null, code: e.concat(e.ref('m.name'), 'sku') }))
      .where('stock', '<', 30)
      .returning((e) => ({ both: e.add('m.id', 'held') }), 'id', 'sku', 'code', 'm.name')
      .all();
    expect(bySku(rows)).toEqual([
      { id: 9001, sku: 'anvil', code: 'Acmeanvil', name: 'Acme', both: 9002 },
      { id: 9003, sku: 'cog', code: 'Birkcog', name: 'Birk', both: 9005 },
      { id: 9004, sku: 'drum', code: null, name: null, both: null },
    ]);
  });

  test('a limited update returns its rows, and one() undoes several', async () => {
    const update = db.update('products').set({ held: 0 }).everyRow();
    await expect(update.returning('sku').one()).rejects.toMatchObject({ kind: 'too-many-rows' });
    expect(await update.orderBy('stock', 'desc').limit(1).returning('sku', 'held').one()).toEqual({
      sku: 'bolt',
      held: 0,
    });
    expect(await contents('products where held = 0', 'sku')).toEqual(['bolt']);
  });

  test('a delete returns its rows with what they were related to', async () => {
    const wishes = await db
      .delete('wishes')
      .where({ wish: 'wrap' })
      .returning((e) => ({ loud: e.upper('wish') }), 'wish')
      .all();
    expect(wishes).toEqual([{ wish: 'wrap', loud: 'WRAP' }]);
    const gone = db.delete('baskets').including('items.wishes').join('address as a').where({ owner: 'bob' });
    expect(
      await gone
        .returning('owner', 'a.street')
        .include('items', (items) => items.select('quantity'))
        .all(),
    ).toEqual([{ owner: 'bob', street: 'Low St', items: [{ quantity: 3 }] }]);
    expect(await contents('baskets', 'owner')).toEqual(['ann', 'cy']);
  });

  test('setEach and prepared writes return their rows too', async () => {
    const each = db
      .update('products')
      .setEach([
        { id: 9001, stock: 1 },
        { id: 9002, stock: 2 },
        ...Array.from({ length: 300 }, (_, id) => ({ id, stock: 3 })),
      ]);
    expect(bySku(await each.returning('sku', 'twice').all())).toEqual([
      { sku: 'anvil', twice: 2 },
      { sku: 'bolt', twice: 4 },
    ]);
    const prepared = db
      .update('products')
      .set({ stock: param('stock') })
      .where({ sku: param('sku') })
      .returning('twice')
      .prepare();
    expect([await prepared.one({ sku: 'cog', stock: 4 }), await prepared.first({ sku: 'none', stock: 5 })]).toEqual([
      { twice: 8 },
      undefined,
    ]);
  });

  test('concurrent updates each return their own value', async () => {
    const next = db
      .update('products')
      .set((e) => ({ stock: e.add('stock', 1) }))
      .where({ sku: 'drum' })
      .returning('stock');
    const rows = await Promise.all(Array.from({ length: 9 }, () => next.one()));
    expect(rows.map((row) => row.stock).sort()).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  });

  test('a table with no key needs the RETURNING of its engine', async () => {
    const insert = () => db.insert('events').values({ kind: 'a' }).returning('n').all();
    if (has('insertReturning')) expect(await insert()).toEqual([{ n: 7 }]);
    else await refused(insert, 'has no unique key');
  });
});
