import { sql } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { column, connectTo, describeSchema, ids, kept, offices, refused } from '../queries/fixture/open.js';
import { createTestDatabase } from '../support/engines.js';

const DAY = 86_400_000;

/** The calendar, worked out with no engine. */
const starts = {
  year: (at: Date) => Date.UTC(at.getUTCFullYear(), 0),
  quarter: (at: Date) => Date.UTC(at.getUTCFullYear(), at.getUTCMonth() - (at.getUTCMonth() % 3)),
  month: (at: Date) => Date.UTC(at.getUTCFullYear(), at.getUTCMonth()),
  week: (at: Date) => (Math.floor(+at / DAY) - ((at.getUTCDay() + 6) % 7)) * DAY,
  day: (at: Date) => Math.floor(+at / DAY) * DAY,
  hour: (at: Date) => Math.floor(+at / 3_600_000) * 3_600_000,
  minute: (at: Date) => Math.floor(+at / 60_000) * 60_000,
  second: (at: Date) => Math.floor(+at / 1000) * 1000,
};

function isoWeek(at: Date) {
  const thursday = new Date(starts.week(at) + 3 * DAY);
  return Math.floor((+thursday - starts.year(thursday)) / DAY / 7) + 1;
}

describe.each(await offices())('$name', (office) => {
  const { db, dialect, same } = office;
  const exact = isMysql(dialect) ? 'utf8mb4_bin' : dialect === 'postgres' ? 'C' : 'binary';

  test('collate decides how text sorts and compares', async () => {
    const tasks = db.from('tasks').select('id');
    await same(
      tasks.orderBy((e) => e.collate('title', exact)),
      `select id from tasks order by title collate "${exact}"`,
    );
    const named = (name: string, collation: string) =>
      ids(db.from('people').where((e) => e.cmp(e.collate('name', collation), '=', name)));
    expect([await named('ada', exact), await named('Ada', exact)]).toEqual([[], [1]]);
    if (dialect !== 'postgres')
      expect(await named('ada', dialect === 'sqlite' ? 'nocase' : 'utf8mb4_general_ci')).toEqual([1]);
    const levels = db.from('people').select((e) => ({ level: e.collate('level', exact) }));
    expect(await column(levels.distinct().orderBy('level'))).toEqual(['chief', 'junior', 'senior']);
    await refused(() => tasks.orderBy((e) => e.collate('title', 'C" desc --')), 'is not the name of a collation');
  });

  test.runIf(isMysql(dialect))('collate lets columns of two character sets and collations meet', async () => {
    const { url } = await kept(
      createTestDatabase(
        office,
        `create table t (a varchar(9) collate latin1_german1_ci, b varchar(9) collate utf8mb4_unicode_ci);
         insert into t values ('é', 'é'), ('é', 'E')`,
      ),
    );
    const t = connectTo(await describeSchema(url), url).from('t');
    expect(await t.where((e) => e.cmp(e.collate('a', 'utf8mb4_bin'), '=', e.ref('b'))).all()).toEqual([
      { a: 'é', b: 'é' },
    ]);
  });

  test('dateTrunc, week and quarter follow the calendar', async () => {
    const moment = dialect === 'postgres' ? 'timestamp(3)' : 'datetime(3)';
    const { url } = await kept(createTestDatabase(office, `create table t (id integer, at ${moment}, day date)`));
    const own = connectTo(await describeSchema(url), url);
    const newYears = [1969, 2015, 2020, 2021, 2024, 2026].flatMap((year) =>
      Array.from({ length: 10 }, (_, i) => new Date(Date.UTC(year, 11, 27 + i, 23, 59, 59, 999))),
    );
    const moments = [...newYears, ...Array.from({ length: 40 }, (_, i) => new Date(1.7e9 * 1000 + i * 876_543_211))];
    const dayOf = (at: number) => new Date(at).toISOString().slice(0, 10);
    await own
      .insert('t')
      .values(moments.map((at, id) => ({ id, at, day: dayOf(+at) })))
      .run();
    const t = own.from('t').orderBy('id');
    for (const unit of Object.keys(starts) as (keyof typeof starts)[]) {
      const expected = moments.map(starts[unit]);
      expect(await column(t.select((e) => ({ at: e.dateTrunc(unit, 'at') }))), unit).toEqual(
        expected.map((at) => new Date(at)),
      );
      const last = expected.at(-1) as number;
      expect(await t.where((e) => e.cmp(e.dateTrunc(unit, 'at'), '=', new Date(last))).count()).toBe(
        expected.filter((at) => at === last).length,
      );
      if (/hour|minute|second/.test(unit)) continue;
      expect(await column(t.select((e) => ({ day: e.dateTrunc(unit, 'day') }))), unit).toEqual(expected.map(dayOf));
    }
    const parts = t.select((e) => ({ week: e.extract('week', 'at'), quarter: e.extract('quarter', 'day') }));
    expect(await parts.all()).toEqual(
      moments.map((at) => ({ week: isoWeek(at), quarter: Math.floor(at.getUTCMonth() / 3) + 1 })),
    );
  });

  test('dateAdd takes weeks and quarters', async () => {
    const moved = db
      .from('teams')
      .where({ id: 1 })
      .select((e) => ({ a: e.dateAdd('founded', -2, 'week'), b: e.dateAdd('founded', e.add('id', 0), 'quarter') }));
    expect(await moved.one()).toEqual({ a: '2019-01-17', b: '2019-04-30' });
  });

  test('rows group by a truncated moment', async () => {
    const rows = await db
      .from('people')
      .select((e) => ({ year: e.dateTrunc('year', 'joined'), n: e.count() }))
      .groupBy('year')
      .having('n', '>', 1)
      .orderBy('year')
      .all();
    expectTypeOf(rows).toEqualTypeOf<{ year: Date; n: number }[]>();
    expect(rows).toEqual([
      { year: new Date('2021-01-01Z'), n: 3 },
      { year: new Date('2023-01-01Z'), n: 2 },
    ]);
    const untyped = db.from('teams').select((e) => ({ at: e.dateTrunc('month', sql`'2024-02-29 10:00:00'`) }));
    expect(await untyped.first()).toEqual({ at: '2024-02-01 00:00:00' });
  });

  test('random gives each row a number from 0 up to 1', async () => {
    const rows = db.from('people as a', 'people as b', 'people as c').select((e) => ({ n: e.random() }));
    const drawn = (await rows.orderBy('n').all()).map(({ n }) => n);
    expect(drawn).toEqual([...drawn].sort((a, b) => a - b));
    expect(new Set(drawn).size).toBeGreaterThan(300);
    expect(drawn[0]).toSatisfy((n) => n >= 0 && n < 0.2);
    expect(drawn.at(-1)).toSatisfy((n) => n > 0.8 && n < 1);
  });
});
