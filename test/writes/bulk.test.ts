import { createDatabase, type Executor, mariadb, mysql, postgres, sqlite } from '@sqlgen/core';
import { jsonNull, lookup, sql } from 'sqlgen';
import { beforeEach, describe, expect, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { stores } from './fixture/open.js';
import { stock } from './fixture/store.js';

const times = <T>(length: number, make: (i: number) => T) => Array.from({ length }, (_, i) => make(i));

describe.each(await stores())('$name', ({ db, dialect, schema, database, sent, reset, contents }) => {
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

  test('setEach of many rows is one statement, and stores what an update of each would', async () => {
    const values = [
      {
        code: 'q"\\ \'😀\n',
        price: 0.1,
        active: false,
        specs: { a: ['é', null] },
        picture: Uint8Array.of(0, 255, 39),
        added: new Date(1e12 + 1),
        status: 'gone',
      },
      { code: null, price: 999999.99, active: true, specs: null, picture: null, added: null, status: 'live' },
      {
        code: 'null',
        price: -1,
        active: true,
        specs: jsonNull,
        picture: Uint8Array.of(),
        added: new Date(0),
        status: 'draft',
      },
      { code: '', price: 0, active: false, specs: 'text', picture: Uint8Array.of(1), added: null, status: 'draft' },
    ] as const;
    const stored = () =>
      database.rows(
        'select code, price, active, specs, specs is null as n, picture, added, status from products order by id',
      );
    const skus = ['anvil', 'bolt', 'cog', 'drum'] as const;
    for (const [i, row] of values.entries())
      await db
        .update('products')
        .set(row)
        .where({ id: 9001 + i })
        .run();
    const expected = await stored();
    for (const key of ['id', 'sku']) {
      await reset(stock);
      // Keys that no row has make the list long enough to be joined on every engine.
      const rows = times(300, (i) => ({ ...values[i % 4], [key]: key === 'id' ? 9001 + i : (skus[i] ?? `none ${i}`) }));
      expect(
        await db
          .untyped()
          .update('products')
          .setEach(rows, { key: [key] })
          .run(),
      ).toEqual({ count: 4 });
      expect(await stored()).toEqual(expected);
    }
    const floats = [0.1 + 0.2, 5e-324, 1.7976931348623157e308, 123456789.12345679];
    await db
      .insert('readings')
      .values(times(1000, (id) => ({ id, a: 0, b: '', c: 0, d: false, e: '2020-01-01' })))
      .run();
    sent.length = 0;
    await db
      .update('readings')
      .setEach(times(1000, (id) => ({ id, a: -id, c: floats[id % 4] as number })))
      .run();
    expect(sent.filter((text) => text.startsWith('update')).length).toBe(schema.features.includes('cte') ? 1 : 5);
    expect(await db.from('readings').select('a', 'c').where('id', '>', 995).orderBy('id').all()).toEqual(
      floats.map((c, i) => ({ a: -996 - i, c })),
    );
  });

  test('many rows are stored as a few are', async () => {
    const row = (sku: string, i: number) => ({
      sku,
      code: [null, `NULL${sku}`, `{"\\,${sku}}`][i % 3] ?? null,
      price: i % 2 ? 0.1 : -999999.99,
      active: i % 2 === 0,
      specs: i % 3 ? { a: ['"\\', null] } : null,
      picture: i % 2 ? Uint8Array.of(0, 92, 255) : null,
      added: new Date(1e12 + i),
    });
    const rows = times(120, (i) => row(`p${i}`, i));
    const stored = () =>
      database.rows(
        "select sku, code, price, active, specs, picture, added from products where sku like 'p%' order by id",
      );
    await db.insert('products').values(rows).run();
    const many = await stored();
    await reset();
    for (const some of [rows.slice(0, 60), rows.slice(60)]) await db.insert('products').values(some).run();
    expect([many.length, many]).toEqual([120, await stored()]);
  });

  test('the parents of many different lookups are read together', async () => {
    await db
      .insert('makers')
      .values(times(300, (i) => ({ name: `m${i}`, country: `c${i}` })))
      .run();
    sent.length = 0;
    const rows = times(300, (i) => ({
      sku: `m${i}`,
      maker_id: i % 2 ? lookup({ name: `m${i}` }) : lookup({ country: `c${i}` }),
    }));
    expect(await db.insert('products').values(rows).run()).toEqual({ count: 300 });
    expect(sent).toHaveLength(3);
    expect(await contents('products join makers on makers.id = maker_id where name = sku', 'count(*)')).toEqual([
      '300',
    ]);
    const among = (country: string) =>
      db
        .insert('products')
        .values(['US', country].map((country) => ({ sku: country, maker_id: lookup({ country }) })))
        .run();
    await expect(among('NO')).rejects.toMatchObject({ kind: 'too-many-rows' });
    expect(await among('none')).toEqual({ count: 0 });
  });

  test("every split keeps to a driver's limit on bound values", async () => {
    const { executor } = (db as unknown as { session: { executor: Executor } }).session;
    const limited = createDatabase(
      schema,
      { ...{ mysql, mariadb, postgres, sqlite }[dialect], maxValues: 100 },
      executor,
    );
    const names = times(130, (i) => `m${i}`);
    const ids = await limited
      .insert('makers')
      .values(names.map((name) => ({ name })))
      .ids();
    const products = names.map((name, i) => ({
      sku: name,
      maker_id: lookup({ name }),
      ...(i % 2 ? { held: 1 } : { stock: 1 }),
    }));
    const counts = [
      await limited
        .insert('products')
        .values(products)
        .upsert({ key: ['sku'] })
        .run(),
      await limited
        .update('makers')
        .setEach(ids.map((id) => ({ id, country: 'SE' })))
        .run(),
      await limited
        .update('makers')
        .setEach(ids.map((id) => ({ id, country: sql`${'DK'}` })))
        .run(),
      {
        count: (
          await limited
            .update('makers')
            .set({ country: 'FI' })
            .where({ country: 'DK' })
            .returning('id')
            .include('products')
            .all()
        ).length,
      },
      await limited.delete('makers').including('products').where({ country: 'FI' }).run(),
    ];
    expect(counts).toEqual(times(5, () => ({ count: 130 })));
  });

  test('a generator may give one object again and again', async () => {
    function* rows() {
      const row = { name: '' };
      for (row.name of ['x', 'Birk', 'y']) yield row;
    }
    expect(await db.insert('makers').values(rows()).ignoreDuplicates().ids()).toEqual(await idsOf(['x', 'y']));
  });
});
