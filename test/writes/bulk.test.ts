import { beforeEach, describe, expect, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { stores } from './fixture/open.js';
import { stock } from './fixture/store.js';

const times = <T>(length: number, make: (i: number) => T) => Array.from({ length }, (_, i) => make(i));

describe.each(await stores())('$name', ({ db, dialect, database, sent, reset, contents }) => {
  beforeEach(() => reset(stock));
  async function idsOf(names: string[]) {
    const rows = await database.rows('select id, name from makers');
    const ids = new Map(rows.map(({ id, name }) => [name, Number(id)]));
    return names.map((name) => ids.get(name));
  }

  test('an upsert of rows with different columns is one statement, and each updates only its own', async () => {
    const insert = db.insert('products');
    await insert.values(times(300, (i) => ({ sku: `p${i}`, stock: 1, held: 1 }))).run();
    sent.length = 0;
    const rows = times(600, (i) =>
      i % 2 ? { sku: `p${i}`, stock: 7 } : { sku: `p${i}`, held: 8, status: 'live' as const },
    );
    expect(
      await insert
        .values(rows)
        .upsert({ key: ['sku'] })
        .run(),
    ).toEqual({ count: 600 });
    expect(sent.filter((text) => text.startsWith('insert'))).toHaveLength(1);
    const kept = (i: number) => (i < 300 ? 1 : 0);
    expect(await contents("products where sku like 'p%'", 'sku, stock, held, status')).toEqual(
      times(600, (i) => (i % 2 ? `p${i} 7 ${kept(i)} draft` : `p${i} ${kept(i)} 8 live`)).sort(),
    );
  });

  test.runIf(isMysql(dialect))(
    'such rows are applied in turn where only a collation makes their keys equal',
    async () => {
      const rows = [
        { sku: 'cog', stock: 1 },
        { sku: 'COG', held: 2 },
        { sku: 'bolt', held: 3 },
      ];
      await db
        .insert('products')
        .values(rows)
        .upsert({ key: ['sku'] })
        .run();
      expect(await contents('products where id in (9002, 9003)', 'sku, stock, held')).toEqual(['bolt 50 3', 'cog 1 2']);
    },
  );

  test('the ids of many rows take few statements: counted, given, or by the key of an upsert', async () => {
    const names = times(300, (i) => `m${299 - i}`);
    const makers = db.insert('makers');
    expect(await makers.values(names.map((name) => ({ name }))).ids()).toEqual(await idsOf(names));
    const given = times(300, (i) => 8000 - i);
    expect(await makers.values(given.map((id) => ({ id, name: `g${id}` }))).ids()).toEqual(given);
    const mixed = names.flatMap((name) => [name, `new ${name}`]);
    const upsert = makers.values(mixed.map((name) => ({ name, country: 'SE' }))).upsert({ key: ['name'] });
    expect(await upsert.ids()).toEqual(await idsOf(mixed));
    expect(sent.length).toBeLessThan(16);
  });

  test('concurrent inserts each get their own ids, also under read committed', async () => {
    const lists = times(6, (n) => times(40, (i) => `m${n} ${i}`));
    const ids = await Promise.all(
      lists.map((names) =>
        db.transaction(
          (tx) =>
            tx
              .insert('makers')
              .values(names.map((name) => ({ name })))
              .ids(),
          {
            isolation: dialect === 'sqlite' ? 'serializable' : 'read committed',
          },
        ),
      ),
    );
    expect(ids.flat()).toEqual(await idsOf(lists.flat()));
    expect(await contents('makers', 'count(*)')).toEqual(['243']);
  });

  test('a generator may give one object again and again', async () => {
    function* rows() {
      const row = { name: '' };
      for (row.name of ['x', 'Birk', 'y']) yield row;
    }
    expect(await db.insert('makers').values(rows()).ignoreDuplicates().ids()).toEqual(await idsOf(['x', 'y']));
  });
});
