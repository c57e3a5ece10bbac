import { beforeEach, describe, expect, expectTypeOf, test } from 'vitest';
import { stores } from './fixture/open.js';
import { stock } from './fixture/store.js';

const times = <T>(length: number, call: (i: number) => Promise<T>) =>
  Promise.all(Array.from({ length }, (_, i) => call(i)));

describe.each(await stores())('$name', ({ db, reset, contents }) => {
  beforeEach(() => reset(stock));
  const makers = () => contents('makers', 'name, country');
  const before = ['Acme US', 'Birk NO', 'Cato NO'];

  test('merge updates the row or inserts it, and tells which', async () => {
    expect(await db.merge('makers', { name: 'Acme' }, { country: 'CA' })).toEqual({ inserted: false });
    expect(await db.merge('makers', { name: 'Birk' }, { country: 'NO' })).toEqual({ inserted: false });
    expect(await db.merge('makers', { name: 'Cato' }, {})).toEqual({ inserted: false });
    expect(await db.merge('makers', { name: 'Dahl' }, { country: 'SE' })).toEqual({ inserted: true });
    expect(await makers()).toEqual(['Acme CA', 'Birk NO', 'Cato NO', 'Dahl SE']);
  });

  test('findOrInsert leaves a row that is there, and gives a new one with its defaults', async () => {
    const found = await db.findOrInsert('makers', { name: 'Acme' }, { country: 'CA' });
    expectTypeOf(found.row).toEqualTypeOf<{ id: number; name: string; country: string | null }>();
    expect(found).toEqual({ row: { id: 9001, name: 'Acme', country: 'US' }, inserted: false });
    const made = await db.findOrInsert('products', { sku: 'ewer' }, { stock: 2, status: 'live' });
    expect(made).toMatchObject({ row: { sku: 'ewer', twice: 4, active: true }, inserted: true });
    expect([await makers(), await contents("products where sku = 'ewer'", 'id')]).toEqual([before, [`${made.row.id}`]]);
  });

  test('a clash on another unique key is an error, and changes no other row', async () => {
    await expect(db.merge('products', { sku: 'x' }, { code: 'A', stock: 1 })).rejects.toMatchObject({ kind: 'unique' });
    await expect(db.findOrInsert('makers', { name: 'Acme', country: 'SE' }, {})).rejects.toMatchObject({
      kind: 'unique',
    });
    expect(await contents("products where code = 'A'", 'sku, stock')).toEqual(['anvil 5']);
  });

  test('columns that are no unique key, or are null, cannot pick a row', async () => {
    // @ts-expect-error
    await expect(db.findOrInsert('makers', { country: 'SE' }, { name: 'x' })).rejects.toThrow(
      '(country) is not a unique key',
    );
    // @ts-expect-error
    await expect(db.merge('products', { code: null }, { sku: 'x' })).rejects.toThrow('needs a value that is not null');
    expect(await makers()).toEqual(before);
  });

  test.each([
    ['alone', (i: number) => db.findOrInsert('makers', { name: 'Dahl' }, { country: `c${i}` })],
    [
      'each in a transaction',
      (i: number) => db.transaction((tx) => tx.findOrInsert('makers', { name: 'Dahl' }, { country: `c${i}` })),
    ],
  ])('50 concurrent findOrInsert calls, %s, make one row and all return it', async (_, call) => {
    const results = await times(50, call);
    const row = await db.from('makers').where({ name: 'Dahl' }).one();
    expect(results.map((result) => result.row)).toEqual(Array(50).fill(row));
    expect(results.filter(({ inserted }) => inserted)).toHaveLength(1);
  });

  // InnoDB's gap locks can deadlock inserts of different keys, and only the caller can begin its transaction again.
  test.each([
    ['alone', (i: number) => db.merge('makers', { name: `m${i % 5}` }, { country: 'SE' })],
    [
      'each in a transaction',
      (i: number) =>
        db.transaction((tx) => tx.merge('makers', { name: `m${i % 5}` }, { country: 'SE' }), { retries: 9 }),
    ],
  ])('50 concurrent merges of five keys, %s, insert five rows', async (_, call) => {
    expect((await times(50, call)).filter(({ inserted }) => inserted)).toHaveLength(5);
    expect(await makers()).toEqual([...before, ...[0, 1, 2, 3, 4].map((i) => `m${i} SE`)]);
  });

  test('concurrent calls inside one transaction make one row, which its rollback takes away', async () => {
    const work = db.transaction(async () => {
      const results = await times(5, () => db.findOrInsert('makers', { name: 'Dahl' }));
      expect(results.filter(({ inserted }) => inserted)).toHaveLength(1);
      throw new Error('undo');
    });
    await expect(work).rejects.toThrow('undo');
    expect(await makers()).toEqual(before);
  });
});
