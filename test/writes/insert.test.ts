import { type JsonValue, jsonNull, param, QueryBuildError, sql, ValueError } from 'sqlgen';
import { beforeEach, describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { connectTo, describeSchema, refused } from '../queries/fixture/open.js';
import { stores } from './fixture/open.js';
import { stock } from './fixture/store.js';

describe.each(await stores())('$name', ({ db, dialect, database, sent, has, reset, contents }) => {
  beforeEach(() => reset());
  const makers = () => contents('makers', 'name, country');

  test('one row is one statement, and tells its id where the engine does', async () => {
    const result = await db.insert('makers').values({ name: "O'Neil ?; -- 🔨", country: undefined }).run();
    expectTypeOf(result).toEqualTypeOf<{ count: number; insertId?: number }>();
    expect(sent).toHaveLength(1);
    const { id, name } = await db.from('makers').one();
    expect(result).toStrictEqual(dialect === 'postgres' ? { count: 1 } : { count: 1, insertId: id });
    expect(name).toBe("O'Neil ?; -- 🔨");
  });

  test('rows may leave out different columns, in any order, and get the defaults', async () => {
    const rows = [{ sku: 'a' }, { stock: 3, sku: 'b' }, { sku: 'c', status: 'live', code: null, held: 2 }] as const;
    expect(await db.insert('products').values(rows).run()).toStrictEqual({ count: 3 });
    expect(await contents('products', 'sku, stock, held, twice, status')).toEqual([
      'a 0 0 0 draft',
      'b 3 0 6 draft',
      'c 0 2 0 live',
    ]);
  });

  test('a row may be nothing but defaults', async () => {
    await db.insert('events').values({}).run();
    await db
      .insert('events')
      .values([{}, {}, { kind: 'x' }])
      .run();
    expect(await db.insert('tickets').values([{}, {}]).ids()).toHaveLength(2);
    expect(await contents('events')).toEqual(['- 7', '- 7', '- 7', 'x 7']);
  });

  test('no rows is no write', async () => {
    expect(await db.insert('makers').values([]).run()).toEqual({ count: 0 });
    expect(await db.insert('makers').values([]).ids()).toEqual([]);
    expect(sent.join()).not.toContain('insert');
  });

  test('every kind of value reads back as it was written', async () => {
    const row = {
      sku: 'é',
      stock: -2,
      status: 'gone' as const,
      active: false,
      specs: { a: [1, 'é', null] },
      added: new Date('2024-03-10T02:30:00.123Z'),
      picture: new Uint8Array([0, 255, 39]),
    };
    await db
      .insert('products')
      .values({ ...row, price: '1234.56' })
      .run();
    const read = await db.from('products').one();
    expect({ ...read, picture: new Uint8Array(read.picture ?? []) }).toMatchObject(row);
    expect(Number(read.price)).toBe(1234.56);
  });

  test('JSON values read back as written, and both nulls can be written', async () => {
    const values: JsonValue[] = [{ a: 1 }, [1, 2], '12', 'é', 12, false];
    await db
      .insert('products')
      .values(values.map((specs, i) => ({ sku: `v${i}`, specs })))
      .run();
    expect((await db.from('products').orderBy('sku').all()).map(({ specs }) => specs)).toEqual(values);
    await reset();
    await db
      .insert('products')
      .values([
        { sku: 'json', specs: jsonNull },
        { sku: 'sql', specs: null },
      ])
      .run();
    expect(await contents('products where specs is null', 'sku')).toEqual(['sql']);
    await db.update('products').set({ specs: jsonNull }).where({ sku: 'sql' }).run();
    await db.update('products').set({ specs: null }).where({ sku: 'json' }).run();
    expect(await contents('products where specs is null', 'sku')).toEqual(['json']);
  });

  test('positional rows follow their list of columns, from an array or an iterable', async () => {
    await db
      .insert('makers')
      .values(
        ['country', 'name'],
        [
          ['NO', 'a'],
          [null, 'b'],
          [undefined, 'c'],
        ],
      )
      .run();
    await db
      .insert('makers')
      .values(['name', 'country'], new Map([['d', 'SE']]))
      .run();
    const short = db.untyped().insert('makers');
    await expect(async () => short.values(['name', 'country'], JSON.parse('[["e"]]')).run()).rejects.toThrow(
      'array of 2 values',
    );
    expect(await makers()).toEqual(['a NO', 'b -', 'c -', 'd SE']);
  });

  test('values may be expressions, subqueries and raw SQL', async () => {
    await reset(stock);
    await db
      .insert('products')
      .values((e) => [
        { sku: e.upper(e.val('x')), stock: sql`${2} + 3`, added: e.now(), status: e.val('live') },
        { sku: 'Y', stock: db.from('products').select('max(stock) as most') },
      ])
      .run();
    expect(await contents("products where sku in ('X', 'Y')", 'sku, stock, status')).toEqual([
      'X 5 live',
      'Y 50 draft',
    ]);
    const added = await db.from('products').select('added').where({ sku: 'X' }).value();
    expect(Math.abs(Number(added) - Date.now())).toBeLessThan(60_000);
  });

  test.runIf(isMysql(dialect))('a point is written by an expression or as text', async () => {
    await database.exec('create table places (id integer primary key, spot point not null)');
    const places = connectTo(await describeSchema(database.url), database.url).insert('places');
    await places
      .values([
        { id: 1, spot: sql`point(${1.5}, ${2})` },
        { id: 2, spot: 'POINT(3 4)' },
      ])
      .run();
    expect(await contents('places', 'st_astext(spot)')).toEqual(['POINT(1.5 2)', 'POINT(3 4)']);
  });

  test('the rows of a query are matched with the columns by name', async () => {
    await reset(stock);
    const query = db.from('products').select('maker.country', 'sku as name').where('stock', '>', 10);
    expect(await db.insert('makers').select(query).run()).toStrictEqual({ count: 2 });
    const copies = db
      .from('makers')
      .select((e) => ({ name: e.concat('name', e.val('2')) }))
      .orderBy('id', 'desc');
    await db
      .insert('makers')
      .select(copies.where({ country: 'US' }).limit(1))
      .run();
    expect(await makers()).toEqual(['Acme US', 'Acme2 -', 'Birk NO', 'Cato NO', 'bolt NO', 'cog NO'].sort());
  });

  test('an include is not stored, even by a program without types', async () => {
    const loose = db.untyped();
    const nested = loose.from('products').select('sku').include('maker as specs');
    await refused(() => loose.insert('products').select(nested).run(), /"specs" is an include/);
  });

  test('a union and a common table expression can be inserted', async () => {
    await reset(stock);
    const skus = db.from('products').select('sku as kind').where({ stock: 0 });
    await db.insert('events').select(skus.unionAll(skus)).run();
    await db.insert('events').select(db.with('empty', skus).from('empty')).run();
    expect(await contents('events')).toEqual(['drum 7', 'drum 7', 'drum 7']);
  });

  test('a prepared insert takes new values at each run', async () => {
    const insert = db
      .insert('makers')
      .values({ name: param('name'), country: param('country') })
      .prepare();
    expectTypeOf(insert.run).parameter(0).toEqualTypeOf<{ name: string; country: string | null }>();
    await insert.run({ name: 'a', country: 'NO' });
    const [id] = await insert.ids({ name: 'b', country: null });
    await expect(insert.run(JSON.parse('{ "name": 0, "country": null }'))).rejects.toThrow(
      'makers.name takes a string',
    );
    expect(await makers()).toEqual(['a NO', 'b -']);
    expect(await contents(`makers where id = ${id}`, 'name')).toEqual(['b']);
  });

  test('a builder can be run again, and toSql gives what it runs', async () => {
    const insert = db.insert('events').values([
      { kind: 'a', n: 1 },
      { kind: 'b', n: 2 },
    ]);
    await insert.run();
    await insert.run();
    expect(insert.toSql()).toEqual({ text: sent.at(-1), values: ['a', 1, 'b', 2] });
    expect(await contents('events')).toEqual(['a 1', 'a 1', 'b 2', 'b 2']);
  });

  test.runIf(has('insertReturning'))('returning gives the written rows, decoded', async () => {
    const insert = db.insert('products').values([{ sku: 'a', stock: 2, specs: [1] }, { sku: 'b' }]);
    const rows = await insert.returning('sku as name', 'twice', 'active', 'specs').all();
    expectTypeOf(rows).toEqualTypeOf<{ name: string; twice: number | null; active: boolean; specs: JsonValue }[]>();
    expect(rows).toEqual([
      { name: 'a', twice: 4, active: true, specs: [1] },
      { name: 'b', twice: 0, active: true, specs: null },
    ]);
    const row = await db.insert('makers').values({ name: 'a' }).returning().one();
    expect(row).toEqual(await db.from('makers').one());
    const two = db.insert('makers').values([{ name: 'b' }, { name: 'c' }]);
    await expect(two.returning().one()).rejects.toMatchObject({ kind: 'too-many-rows' });
    expect(await makers()).toEqual(['a -']);
  });

  test('a request body is taken by the compiler, and checked when it runs', async () => {
    const body = JSON.parse('{ "name": "a", "country": "NO" }');
    const fields: Record<string, ReturnType<typeof JSON.parse>> = { name: 'd' };
    await db.insert('makers').values(body).run();
    await db.insert('makers').values({ name: 'b', country: body.country }).run();
    await db
      .insert('makers')
      .values([{ name: body.country }])
      .run();
    await db
      .insert('makers')
      .values([{ ...body, name: 'c' }])
      .run();
    await db.insert('makers').values(fields).run();
    expect(await makers()).toEqual(['NO -', 'a NO', 'b NO', 'c NO', 'd -']);
  });

  test.each([
    ['{ "sku": { "k": 1 } }', ValueError, 'products.sku takes a string, not an object'],
    ['{ "sku": null }', ValueError, 'products.sku takes a string, not null'],
    ['{ "sku": "a", "stock": 1.5 }', ValueError, 'products.stock takes an integer'],
    ['{ "sku": "a", "status": "lost" }', ValueError, 'products.status takes one of'],
    ['{ "sku": "a", "twice": 2 }', QueryBuildError, 'products.twice is computed'],
    ['{ "sku": "a", "stok": 2 }', QueryBuildError, 'Unknown column "stok" of products'],
    ['{ "stock": 2 }', QueryBuildError, 'needs sku'],
    ['null', ValueError, 'is an object of its columns'],
    ['"a"', ValueError, 'is an object of its columns'],
  ])('the row %s is refused, alone or after a good one', async (text, error, message) => {
    for (const rows of [text, `[{ "sku": "good" }, ${text}]`, `[{ "sku": "good", "stock": 1 }, ${text}]`]) {
      const attempt = (async () => db.insert('products').values(JSON.parse(rows)).run())();
      await expect(attempt).rejects.toThrow(error);
      await expect(attempt).rejects.toThrow(message);
    }
    expect(await contents('products')).toEqual([]);
  });

  test('a broken key is a portable error, and leaves no row of the batch', async () => {
    const twice = db.insert('makers').values([{ name: 'a' }, { name: 'b' }, { name: 'a' }]);
    await expect(twice.run()).rejects.toMatchObject({ kind: 'unique' });
    await expect(twice.ids()).rejects.toMatchObject({ kind: 'unique' });
    const orphan = db.insert('products').values([{ sku: 'a' }, { sku: 'b', maker_id: 1 }]);
    await expect(orphan.run()).rejects.toMatchObject({ kind: 'foreign-key' });
    expect([await makers(), await contents('products')]).toEqual([[], []]);
  });

  test('a view takes no write', () => refused(() => db.untyped().insert('stocked'), 'is a view'));
});
