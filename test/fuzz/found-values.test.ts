/** Values that random queries showed to be read wrongly. */

import { describe, expect, it } from 'vitest';
import { connectTo, describeSchema, kept } from '../queries/fixture/open.js';
import { createTestDatabase, engines } from '../support/engines.js';

async function open(engine: (typeof engines)[number]) {
  const single = engine.dialect === 'postgres' ? 'real' : 'float';
  const moment = engine.dialect === 'postgres' ? 'timestamp' : 'datetime';
  const { url } = await kept(
    createTestDatabase(
      engine,
      `create table t (small ${single} not null, exact decimal(12, 2) not null, seen ${moment}, doc json);
       insert into t values (1048576.5, -123456789.75, null, '[1]');`,
    ),
  );
  const db = connectTo(await describeSchema(url, { datetime: 'string' }), url);
  return { ...engine, db, t: db.from('t') };
}

describe.each(await Promise.all(engines.map(open)))('$name', ({ db, t, dialect }) => {
  it('keeps the digits of a 32-bit float that becomes a decimal', async () => {
    const row = await t
      .select((e) => ({ cast: e.cast('small', 'decimal'), round: e.round('small', 1), mod: e.mod('small', 10) }))
      .one();
    expect(Object.values(row).map(Number)).toEqual([1048576.5, 1048576.5, 6.5]);
  });

  it('adds an amount that is held as a string', async () => {
    const sum = (amount: string) => t.select((e) => ({ sum: e.add('exact', e.val(amount)) })).value();
    expect(String(await sum('0.50'))).toBe('-123456789.25');
    expect(() => sum('1 or 1')).toThrow(/A value beside t.exact takes a decimal/);
  });

  it('keeps the digits of a decimal beside a 32-bit float', async () => {
    const rows = await t.select('exact as n').unionAll(t.select('small as n')).orderBy('n').all();
    expect(rows.map(({ n }) => String(n))).toEqual(['-123456789.75', '1048576.5']);
  });

  it('takes a NULL beside JSON in a union', async () => {
    const rows = await t
      .select('doc')
      .unionAll(t.select((e) => ({ doc: e.val(null) })))
      .all();
    expect(rows).toEqual([{ doc: [1] }, { doc: null }]);
  });

  it.runIf(dialect === 'sqlite')('fails with a product past 64 bits, and says so', async () => {
    const query = t.select((e) => ({ n: e.multiply(e.val(2n ** 53n), 2n ** 53n) }));
    await expect(query.all()).rejects.toThrow('past 64 bits');
  });

  it('gives a decimal zero no sign', async () => {
    expect(String(await t.select((e) => ({ rest: e.mod('exact', 'exact') })).value())).toMatch(/^0(\.0+)?$/);
  });

  it('takes a Date beside a datetime that is read as a string', async () => {
    const query = t.select((e) => ({ seen: e.coalesce('seen', new Date('2024-02-29T23:59:59Z')) }));
    expect(await query.value()).toMatch(/^2024-02-29 23:59:59/);
  });

  it('writes a Date, as an expression, to a datetime that is read as a string', async () => {
    const update = db.update('t').everyRow();
    await update.set((e) => ({ seen: e.val(new Date('2024-02-29T23:59:59Z')) })).run();
    const seen = await t.select('seen').value();
    await update.set({ seen: null }).run();
    expect(seen).toMatch(/^2024-02-29 23:59:59/);
  });

  it('reads a mix of both forms of datetime as a string, whichever comes first', async () => {
    const cast = t.select((e) => ({ seen: e.cast(e.val('2024-02-29 23:59:59'), 'datetime') }));
    const rows = await cast.unionAll(t.select('seen')).orderBy('seen', 'asc', 'nulls last').all();
    expect(rows).toEqual([{ seen: expect.stringMatching(/^2024-02-29 23:59:59/) }, { seen: null }]);

    const matching = t.where((e) =>
      e.cmp(e.coalesce(e.cast(e.val('2024-02-29 23:59:59'), 'datetime'), 'seen'), '>', '2024-02-29 00:00:00'),
    );
    expect(await matching.count()).toBe(1);
  });
});

it.for(engines.filter(({ dialect }) => dialect === 'postgres'))(
  'recurses over texts of two collations',
  async (engine) => {
    const { url } = await kept(
      createTestDatabase(engine, `create table t (name text collate "C"); insert into t values ('b')`),
    );
    const db = connectTo(await describeSchema(url), url);
    const first = db.from('t').select((e) => ({ name: e.val('a') }));
    const names = db.withRecursive('r', first, (db) => db.from('r').crossJoin('t').select('t.name'), {
      distinct: true,
    });
    expect(await names.from('r').orderBy('name').all()).toEqual([{ name: 'a' }, { name: 'b' }]);
  },
);

it.for(engines.filter(({ name }) => name === 'mysql9'))('reads and writes a vector as bytes', async (engine) => {
  const { url } = await kept(
    createTestDatabase(
      engine,
      'create table t (id int primary key, kin_id int, embedding vector(2), foreign key (kin_id) references t (id))',
    ),
  );
  const db = connectTo(await describeSchema(url), url);
  const embedding = new Uint8Array(Float32Array.of(1, -2.5).buffer);
  await db.insert('t').values({ id: 1, kin_id: 1, embedding }).run();
  const row = { id: 1, kin_id: 1, embedding };
  expect(await db.from('t').include('kin').all()).toEqual([{ ...row, kin: row }]);
});
