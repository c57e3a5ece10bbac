import { children, insertFormatter, lookup, updateFromObject } from 'sqlgen';
import { beforeEach, describe, expect, test } from 'vitest';
import { connectTo, refused } from '../queries/fixture/open.js';
import { stores } from './fixture/open.js';
import { baskets, stock } from './fixture/store.js';

describe.each(await stores())('$name', ({ db, schema, database, sent, reset, contents }) => {
  beforeEach(() => reset(stock + baskets));
  const items = () => contents('items join baskets on baskets.id = basket_id', 'owner, product_id, quantity');
  const before = ['ann 9001 1', 'ann 9002 2', 'bob 9002 3'];

  test('children get the key of their own parent, a table at a time', async () => {
    const rows = await db
      .insert('baskets')
      .values([
        { owner: 'di', items: children([{ product_id: 9003, quantity: 4, wishes: children([{ wish: 'soon' }]) }]) },
        { owner: 'ed' },
        { owner: 'flo', items: children([{ product_id: lookup({ sku: 'drum' }), quantity: 5 }]) },
      ])
      .returning('owner')
      .include('items', (rows) => rows.select('quantity'))
      .all();
    expect(rows).toEqual([
      { owner: 'di', items: [{ quantity: 4 }] },
      { owner: 'ed', items: [] },
      { owner: 'flo', items: [{ quantity: 5 }] },
    ]);
    expect(await items()).toEqual([...before, 'di 9003 4', 'flo 9004 5']);
    expect(
      await contents("wishes join baskets on baskets.id = basket_id where wish = 'soon'", 'owner, product_id'),
    ).toEqual(['di 9003']);
    expect(sent.filter((text) => text.startsWith('insert'))).toHaveLength(3);
  });

  test('a child that fails, or whose lookup finds nothing, undoes its parent', async () => {
    const insert = db.insert('baskets');
    await expect(
      insert.values({ owner: 'di', items: children([{ product_id: 1, quantity: 1 }]) }).run(),
    ).rejects.toMatchObject({ kind: 'foreign-key' });
    expect(
      await insert.values({ owner: 'di', items: children([{ product_id: lookup({ sku: 'x' }), quantity: 1 }]) }).run(),
    ).toEqual({ count: 0 });
    expect(await contents('baskets', 'owner')).toEqual(['ann', 'bob', 'cy']);
  });

  test('a parent that is skipped gets no children', async () => {
    const makers = ['Acme', 'Dahl'].map((name) => ({ name, products: children([{ sku: `${name} 1` }]) }));
    const [id] = await db.insert('makers').values(makers).ignoreDuplicates().ids();
    expect(await contents("products where sku like '% 1'", 'sku, maker_id')).toEqual([`Dahl 1 ${id}`]);
  });

  test('a request body cannot write to a second table, nor children() into a document', async () => {
    const body = JSON.parse('{ "owner": "di", "items": [{ "product_id": 9001, "quantity": 1 }] }');
    await refused(() => db.insert('baskets').values(body).run(), '"items"');
    await expect(
      db
        .untyped()
        .update('products')
        .set({ specs: children([]) })
        .everyRow()
        .run(),
    ).rejects.toThrow();
    expect([await items(), await contents('products where specs is not null')]).toEqual([before, []]);
  });

  test('children that do not fit are refused, and their parent is undone', async () => {
    const insert = (row: object) => () =>
      db
        .untyped()
        .insert('baskets')
        .values<object>({ owner: 'di', ...row })
        .run();
    await refused(insert({ address: children([]) }), 'does not lead to children');
    await refused(insert({ items: children([{ quantity: 1 }]) }), 'needs product_id');
    await refused(
      insert({ items: children([{ basket_id: 9002, product_id: 9001, quantity: 1 }]) }),
      'comes from the parent',
    );
    expect(await contents('baskets', 'owner')).toEqual(['ann', 'bob', 'cy']);
  });

  test('hooks and guards hold for children and links, and cannot drop the link', async () => {
    const watched = connectTo(schema, database.url);
    const heard: string[] = [];
    watched.guard('products', { insert: insertFormatter(schema, 'products').pick('sku') });
    watched.before('insert', 'items', ({ set }) => set({ quantity: 9 }));
    watched.before('select', 'items', ({ where }) => where({ 'quantity >': 1 }));
    watched.after(['insert', 'delete'], '*', ({ action, table, count }) => heard.push(`${action} ${table} ${count}`));
    const [id] = await watched
      .insert('makers')
      .values({ name: 'Dahl', products: children([{ sku: 'ewer', stock: 5 }]) })
      .ids();
    expect(await contents("products where sku = 'ewer'", 'maker_id, stock')).toEqual([`${id} 0`]);
    await watched
      .links('items', { basket_id: 9001 })
      .replace([{ product_id: 9004, quantity: 1 }])
      .run();
    expect(await items()).toEqual(['ann 9001 1', 'ann 9004 9', 'bob 9002 3']);
    expect(heard).toEqual(['insert makers 1', 'insert products 1', 'delete items 1', 'insert items 1']);
  });

  test("links are added, removed and replaced, and another owner's stay", async () => {
    await database.exec('delete from wishes');
    const links = db.links('items', { basket_id: 9001 });
    const link = (product_id: number, quantity: number) => ({ product_id, quantity });
    expect(await links.add([link(9001, 7), link(9003, 7)]).run()).toEqual({ count: 1 });
    expect(await links.remove([{ product_id: lookup({ sku: 'bolt' }) }, { product_id: 9004 }]).run()).toEqual({
      count: 1,
    });
    expect(await links.remove([]).run()).toEqual({ count: 0 });
    expect(await items()).toEqual(['ann 9001 1', 'ann 9003 7', 'bob 9002 3']);
    expect(await links.replace([link(9003, 8), link(9004, 8)]).run()).toEqual({ count: 3 });
    await expect(links.replace([link(1, 1)]).run()).rejects.toMatchObject({ kind: 'foreign-key' });
    for (const write of [links.add, links.replace]) {
      const misspelt = write([link(9001, 1), { product_id: lookup({ sku: 'blot' }), quantity: 1 }]);
      await expect(misspelt.run()).rejects.toMatchObject({ kind: 'no-rows' });
    }
    expect(await items()).toEqual(['ann 9003 8', 'ann 9004 8', 'bob 9002 3']);
    expect(await links.replace([]).run()).toEqual({ count: 2 });
    expect(await items()).toEqual(['bob 9002 3']);
  });

  test('links with no owner are refused', async () => {
    const basket_id = undefined as unknown as number;
    await expect(db.links('items', { basket_id }).replace([]).run()).rejects.toThrow('needs a value for basket_id');
    expect(await items()).toEqual(before);
  });

  test("updateFromObject sets children's columns only with its option, and only those that are writable", async () => {
    const update = (values: object, options: object) =>
      updateFromObject(db, { table: 'baskets', values, where: { id: 9001 } }, options).run();
    const options = { children: true, writable: { baskets: ['owner'], items: ['quantity'] } };
    const attempts = [
      () => update({ 'items.quantity': 0 }, {}),
      () => update({ 'items.product_id': 9003 }, options),
      () => update({ 'items.quantity': 'none' }, options),
      () => update({ 'items.wishes.wish': 'x' }, options),
      () => update({ 'address.street': 'x' }, { children: true }),
    ];
    for (const attempt of attempts) expect(attempt).toThrow(expect.objectContaining({ name: 'InputError' }));
    expect(await update({ owner: 'al', 'items.quantity': 0 }, options)).toEqual({ count: 1 });
    expect(await items()).toEqual(['al 9001 0', 'al 9002 0', 'bob 9002 3']);
  });
});
