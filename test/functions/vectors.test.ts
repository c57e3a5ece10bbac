import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { param, type SchemaDescriptor, ValueError } from 'sqlgen';
import { check, pull } from 'sqlgen/codegen';
import { afterAll, describe, expect, expectTypeOf, test } from 'vitest';
import { contents, strictErrors, workspace } from '../codegen/workspace.js';
import type { Schema as Office } from '../queries/fixture/db/schema.js';
import { column, connectTo, describeSchema, ids } from '../queries/fixture/open.js';
import { createTestDatabase, engines, startOwnServer } from '../support/engines.js';

interface Schema extends Pick<Office, 'dialect' | 'features'> {
  names: 'items';
  views: never;
  tables: {
    items: {
      row: { id: number; v: number[]; half: number[] | null };
      kinds: { id: 'int'; v: 'other codec'; half: 'other codec' };
      required: 'id' | 'v';
      computed: never;
      primaryKey: ['id'];
      uniqueKeys: ['id'];
      relations: Record<never, never>;
    };
  };
}

/** Where scripts/install-pgvector.js puts it. */
const binary = fileURLToPath(new URL('../../.servers/pgvector/bin/postgres', import.meta.url));
const postgres = engines.find(({ name }) => name === 'postgres');
const overrides = { types: { vector: 'number[]', halfvec: { as: 'number[]' } } } as const;

describe.skipIf(!postgres || (!existsSync(binary) && !process.env.CI))('pgvector', async () => {
  if (!postgres || !existsSync(binary)) return void test('is installed', () => expect(existsSync(binary)).toBe(true));
  const server = await startOwnServer({ ...postgres, options: { binary } });
  const database = await createTestDatabase(
    server.engine,
    `create extension vector;
     create table items (id integer primary key, v vector(3) not null, half halfvec(3));
     insert into items select n, array[sin(n), cos(n * 1.7), n % 17 + 1] from generate_series(1, 2000) as n;
     update items set half = v where id = 1;
     create index by_l2 on items using hnsw (v vector_l2_ops) with (m = 4, ef_construction = 8);
     create index by_cosine on items using hnsw (v vector_cosine_ops) with (m = 4, ef_construction = 8);
     create index by_product on items using hnsw (v vector_ip_ops) with (m = 4, ef_construction = 8);
     analyze`,
  );
  const schema = (await describeSchema(database.url, { overrides })) as unknown as SchemaDescriptor<Schema>;
  const db = connectTo(schema, database.url);
  const items = db.from('items');
  afterAll(async () => {
    await db.close();
    await database.drop();
    await server.stop();
  });

  test('a vector is text unless an override makes it numbers', async () => {
    const untyped = connectTo(await describeSchema(database.url), database.url);
    expect(await column(untyped.from('items').select('v').where({ id: 1 }))).toEqual([
      expect.stringMatching(/^\[0\.84/),
    ]);
    await untyped.close();
    workspace();
    await pull({ url: database.url, overrides });
    expect(contents()?.['schema.ts']).toMatch(/v: Decoded<string, typeof vectorCodec>;[\s\S]*v: 'other codec'/);
    expect(await strictErrors()).toEqual([]);
    expect(await check({ url: database.url, overrides })).toMatchObject({ ok: true, changes: [] });
  });

  test('it is written, found and read back', async () => {
    const row = { id: 0, v: [0.1, -2, 1e-7], half: [1, 0.5, 3] };
    expect(await db.insert('items').values(row).returning('id', 'v', 'half').one()).toEqual(row);
    expect(await items.where({ v: row.v }).one()).toEqual(row);
    expect(await ids(items.where('v', 'in', [row.v, [1, 1, 1]]))).toEqual([0]);
    expect(
      await items
        .where({ id: 0 })
        .select((e) => ({ all: e.arrayAgg('v') }))
        .one(),
    ).toEqual({ all: [row.v] });
    for (const v of [[1, Number.NaN, 3], '[1,2,3]', [1, '2', 3]])
      await expect(async () => db.untyped().update('items').set({ v }).where({ id: 0 }).run()).rejects.toThrow(
        ValueError,
      );
    await db.delete('items').where({ id: 0 }).run();
  });

  test('the distances match hand-written SQL', async () => {
    const rows = await items
      .where('id', '<', 4)
      .orderBy('id')
      .select((e) => ({
        l2: e.l2Distance('v', [1, 2, 3]),
        cosine: e.cosineDistance('v', [1, 2, 3]),
        product: e.innerProduct('v', [1, 2, 3]),
        own: e.l2Distance('half', 'v'),
      }))
      .all();
    expectTypeOf(rows).toEqualTypeOf<{ l2: number; cosine: number; product: number; own: number | null }[]>();
    expect(rows).toEqual(
      await database.rows(`select l2_distance(v, '[1,2,3]') as l2, cosine_distance(v, '[1,2,3]') as cosine,
        inner_product(v, '[1,2,3]') as product, half <-> v as own from items where id < 4 order by id`),
    );
  });

  test.for([
    ['l2Distance', 'by_l2', '<->'],
    ['cosineDistance', 'by_cosine', '<=>'],
    ['negativeInnerProduct', 'by_product', '<#>'],
  ] as const)('an index serves the nearest rows by %s', async ([distance, index, sign]) => {
    const expected = await database.rows(`select id from items order by v ${sign} '[1,2,3]' limit 5`);
    const direct = items
      .select('id')
      .orderBy((e) => e[distance]('v', [1, 2, 3]))
      .limit(5);
    const named = items
      .select('id')
      .select((e) => ({ far: e[distance]('v', [1, 2, 3]) }))
      .orderBy('far')
      .limit(5);
    for (const query of [direct, named]) {
      expect(JSON.stringify(await query.explain())).toContain(`Index Scan using ${index}`);
      expect(await query.all()).toMatchObject(expected);
    }
    const prepared = items
      .select('id')
      .orderBy((e) => e[distance]('v', param('to')))
      .limit(5)
      .prepare();
    expect(await prepared.all({ to: [1, 2, 3] })).toEqual(expected);
  });
});
