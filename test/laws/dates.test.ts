import { param, sql as piece } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { engines } from '../support/engines.js';
import type { Loose } from './bench.js';
import { pulled } from './cases.js';

const day = (text: string) => new Date(`${text}T00:00:00Z`);

describe.each(engines.filter(({ dialect }) => dialect !== 'postgres'))('zero dates on $name', (engine) => {
  const sql = `${engine.dialect === 'sqlite' ? '' : "set sql_mode = '';"}
    create table t (id int primary key, at datetime not null default '0000-00-00 00:00:00', marked date not null, n int);
    create index by_at on t (at);
    insert into t values (1, '0000-00-00 00:00:00', '0000-00-00', 0), (2, '2020-01-01 00:00:00', '2020-01-01', 0),
      (3, '2030-01-01 00:00:00', '2030-01-01', 0);`;
  const options = { overrides: { columns: { 't.marked': { zeroDate: true } } } };

  test('a write for old rows leaves the one that reads as null', async () => {
    const { db, ids } = await pulled(engine, sql, options);
    expect(await db.update('t').set({ n: 1 }).where('marked', '<', '2024-01-01').run()).toEqual({ count: 1 });
    await db.delete('t').where('at', 'is not', null).where('at', '<', day('2024-01-01')).run();
    expect(await ids(db.from('t'))).toEqual([1, 3]);
    expect(await db.from('t').select('count(at) as n', 'min(marked) as first').one()).toEqual({
      n: 1,
      first: '2030-01-01',
    });
    expect(await ids(db.from('t').whereNotNull('at'))).toEqual([3]);
    const others = db.from('t').select('id').where('marked', 'not in', param('days')).orderBy('id').prepare();
    expect(await others.all({ days: ['2020-01-01'] })).toEqual([{ id: 3 }]);
    expect(await others.all({ days: [] })).toEqual([{ id: 1 }, { id: 3 }]);
  });

  test('null and a column that is left out are stored as zero, whatever the mode', async () => {
    const { db, ids } = await pulled(engine, sql, options);
    await db.insert('t').values({ id: 4, marked: null }).run();
    expect(await ids(db.from('t').where({ at: null, marked: null }))).toEqual([1, 4]);
    if (engine.dialect === 'sqlite') return;
    const [{ mode }] = await db.query(piece`select @@sql_mode as mode`);
    expect(mode.includes('NO_ZERO_DATE')).toBe(engine.dialect === 'mysql');
  });

  test.runIf(engine.dialect !== 'mysql')('one that is spelled out finds its rows', async () => {
    const { db, ids } = await pulled(engine, sql, options);
    expect(await ids(db.from('t').where({ marked: '2020-01-01' }))).toEqual([2]);
    expect(await ids(db.from('t').where({ marked: '0000-00-00' }))).toEqual([1]);
  });

  test.runIf(engine.dialect !== 'sqlite')('filters and orders keep the index', async () => {
    const rows = Array.from({ length: 300 }, (_, at) => `(${at + 9}, '2025-01-01', '2025-01-01', 0)`);
    const { db } = await pulled(engine, `${sql} insert into t values ${rows}; analyze table t`);
    const plan = async (query: Loose) => (await query.explain())[0];
    expect(await plan(db.from('t').where('at', '<', day('2024-01-01')))).toMatchObject({ type: 'range', key: 'by_at' });
    expect(await plan(db.from('t').where({ at: null }))).toMatchObject({ key: 'by_at' });
    expect(await plan(db.from('t').where({ at: day('2020-01-01') }))).toMatchObject({ type: 'ref', key: 'by_at' });
    expect(await plan(db.from('t').orderBy('at').limit(2))).toMatchObject({ type: 'index', key: 'by_at' });
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'sqlite'))('stored forms on $name', (engine) => {
  const table = (values: string, indexed: boolean, type = 'datetime') =>
    `create table t (id integer primary key, at ${type}); ${indexed ? 'create index by_at on t (at);' : ''}
    insert into t (at) values ${values}`;
  const epochs = '(631152000000), (4102444800000)';

  test.each([true, false])('numbers are refused until an override names their form (index: %s)', async (indexed) => {
    const { db, database } = await pulled(engine, table(epochs, indexed));
    for (const sign of ['<', '>', '=']) {
      await expect(db.delete('t').where('at', sign, day('2000-01-01')).run()).rejects.toMatchObject({
        kind: 'data',
        message: expect.stringContaining("stored: 'milliseconds'"),
      });
    }
    expect(await database.rows('select id from t')).toHaveLength(2);
  });

  test('so are numbers in a date, and in a datetime that is read as a string', async () => {
    for (const type of ['date', 'datetime']) {
      const { db } = await pulled(engine, table(epochs, true, type), { datetime: 'string' });
      await expect(db.delete('t').where('at', '<', '2000-01-01').run()).rejects.toMatchObject({ kind: 'data' });
    }
  });

  test('with the override they are dates to filters, functions and writes', async () => {
    const overrides = { types: { datetime: { stored: 'milliseconds' } } } as const;
    const { db, database, code } = await pulled(engine, table(epochs, true), { overrides }, { timezone: 'Asia/Tokyo' });
    expect(code).toContain('at: Date | null');
    await db.delete('t').where('at', '<', day('2000-01-01')).run();
    await db
      .update('t')
      .set((e: Loose) => ({ at: e.dateAdd('at', 1, 'second') }))
      .where({ id: 2 })
      .run();
    expect(await database.rows('select at from t')).toEqual([{ at: 4102444801000 }]);
    expect(
      await db
        .from('t')
        .select((e: Loose) => ({ year: e.extract('year', 'at') }))
        .value(),
    ).toBe(2100);
    expect(
      await db
        .from('t')
        .where((e: Loose) => e.cmp('at', '>', e.now()))
        .count(),
    ).toBe(1);
    expect(JSON.stringify(await db.from('t').where({ at: new Date() }).explain())).toContain('SEARCH');
  });

  test.each([true, false])('text of any form is compared by its instant (index: %s)', async (indexed) => {
    const values = `('2024-01-01 00:00:00'), ('2024-05-05T01:00:00.000Z'), ('2024-05-05 02:00:00'),
      ('2024-05-05T12:00:00+09:00'), ('2100-01-01 00:00:00'), ('')`;
    const { db, ids } = await pulled(engine, table(values, indexed));
    const at = new Date('2024-05-05T02:00:00Z');
    expect(await ids(db.from('t').where('at', '<', at))).toEqual([1, 2]);
    expect(await ids(db.from('t').where('at', '>', at))).toEqual([4, 5]);
    const prepared = db
      .from('t')
      .select('id')
      .where({ at: param('at') })
      .prepare();
    expect(await prepared.value({ at: new Date('2024-05-05T03:00:00Z') })).toBe(4);
    const plan = JSON.stringify(await db.from('t').where('at', '>', at).explain());
    expect(plan.includes('by_at (at>?)')).toBe(indexed);
  });
});

describe.each(engines.filter(({ dialect }) => dialect !== 'sqlite'))('finer seconds on $name', (engine) => {
  test('are cut, from a Date and from an expression', async () => {
    const type = engine.dialect === 'postgres' ? 'timestamp' : 'datetime';
    const { db } = await pulled(
      engine,
      `create table t (id int primary key, a ${type}(0), b ${type}(1), c ${type}(3))`,
    );
    const last = new Date('2024-12-31T23:59:59.999Z');
    await db
      .insert('t')
      .values([
        { id: 1, a: last, b: last, c: last },
        { id: 2, c: last },
      ])
      .run();
    await db
      .update('t')
      .set((e: Loose) => ({ a: e.ref('c'), b: e.coalesce('b', 'c') }))
      .where({ id: 2 })
      .run();
    const cut = { a: new Date('2024-12-31T23:59:59Z'), b: new Date('2024-12-31T23:59:59.900Z'), c: last };
    expect(await db.from('t').select('a', 'b', 'c').all()).toEqual([cut, cut]);
  });
});
