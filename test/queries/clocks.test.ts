/** The `timezone` option, where columns that hold instants meet columns that keep the zone's clock. */

import { describe, expect, test } from 'vitest';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';
import { connectTo, describeSchema, kept } from './fixture/open.js';

async function open(engine: Engine) {
  const { dialect } = engine;
  const [local, instant] =
    dialect === 'postgres' ? ['timestamp(3)', 'timestamptz(3)'] : ['datetime(3)', 'timestamp(3) null'];
  const { url } = await kept(
    createTestDatabase(engine, `create table t (id integer primary key, wall ${local}, instant ${instant})`),
  );
  const connect = async (pulling = {}) => connectTo(await describeSchema(url, pulling), url, { timezone: '+05:00' });
  return { ...engine, connect, db: await connect(), texts: await connect({ datetime: 'string' }) };
}

const noon = new Date('2024-06-01T12:00:00Z');
const minutesAhead = (moment: unknown) => Math.round((Number(moment) - Date.now()) / 600_000) * 10 + 0;
let lastId = 0;

describe.each(await Promise.all(engines.map(open)))('$name', ({ db, texts, connect, dialect }) => {
  async function rowWith(values: object) {
    const id = ++lastId;
    await db
      .insert('t')
      .values({ id, ...values })
      .run();
    return { id, row: db.from('t').where({ id }), update: db.update('t').where({ id }) };
  }

  describe.each(['wall', 'instant'])('a column of the kind %s', (name) => {
    test('is compared with what is computed from now', async () => {
      const { row } = await rowWith({ [name]: new Date() });
      expect(await row.where(name, '<', (e) => e.dateAdd(e.now(), -30, 'minute')).count()).toBe(0);
      expect(await row.where(name, '>', (e) => e.dateAdd(e.now(), 30, 'minute')).count()).toBe(0);
      const near = row.where((e) =>
        e.cmp(e.now(), 'between', [e.dateAdd(name, -30, 'minute'), e.dateAdd(name, 30, 'minute')]),
      );
      expect(await near.count()).toBe(1);
    });

    test('is given what is computed from now or from a Date', async () => {
      const { id, row, update } = await rowWith({});
      const read = () => row.select(name).value();
      await update.set((e) => ({ [name]: e.dateAdd(e.coalesce(e.now(), noon), 1, 'hour') })).run();
      expect(minutesAhead(await read())).toBe(60);
      const joined = update.join('t as same', 'same.id', 't.id');
      await joined.set((e) => ({ [name]: e.when({ 'same.id': id }, noon).end() })).run();
      expect(await read()).toEqual(noon);
      expect(await row.select((e) => ({ first: e.least(noon, name) })).value()).toEqual(noon);
    });

    test('is given both by an insert from a query', async () => {
      const { row } = await rowWith({});
      const [a, b] = [++lastId, ++lastId];
      await db
        .insert('t')
        .select(row.select((e) => ({ id: e.val(a), [name]: e.val(noon) })))
        .run();
      await db
        .insert('t')
        .select(row.select((e) => ({ id: e.val(b), [name]: e.now() })))
        .run();
      expect(await db.from('t').select(name).where({ id: a }).value()).toEqual(noon);
      expect(minutesAhead(await db.from('t').select(name).where({ id: b }).value())).toBe(0);
    });

    test.runIf(dialect !== 'sqlite')('takes a string with an offset as that instant', async () => {
      const { id, row } = await rowWith({});
      await texts
        .update('t')
        .set({ [name]: '2024-06-01T09:00:00.250-03:00' })
        .where({ id })
        .run();
      expect(await row.select(name).value()).toEqual(new Date(+noon + 250));
      expect(
        await texts
          .from('t')
          .where({ id, [name]: '2024-06-01T12:00:00.250Z' })
          .count(),
      ).toBe(1);
    });
  });

  test("the parts of a moment that no column gives are those of the zone's clock", async () => {
    const { row } = await rowWith({ wall: new Date('2024-06-01T20:00:00Z') });
    const parts = row.select((e) => ({
      hour: e.extract('hour', e.dateAdd(noon, 1, 'hour')),
      day: e.cast(e.dateAdd(noon, 8, 'hour'), 'date'),
      days: e.daysBetween(e.dateAdd(noon, 8, 'hour'), 'wall'),
    }));
    expect(await parts.one()).toEqual({ hour: 18, day: '2024-06-02', days: 0 });
  });

  test.runIf(dialect !== 'sqlite')('a relation never pairs columns on different clocks', async () => {
    const related = await connect({
      relations: { t: { twin: { table: 't', columns: ['wall'], targetColumns: ['instant'], many: false } } },
    });
    expect(() => related.from('t').select('twin.id').toSql()).toThrow(
      't.wall is in the time zone of the timezone option',
    );
  });

  test.runIf(dialect !== 'sqlite')('columns on different clocks never meet', async () => {
    const t = db.from('t');
    const meetings = [
      () => t.where('wall', '=', (e) => e.ref('instant')),
      () => t.where('wall', 'in', t.select('instant')),
      () => t.select((e) => ({ either: e.coalesce('wall', 'instant') })),
      () => t.select((e) => ({ days: e.daysBetween('instant', 'wall') })),
      () => t.select('wall').union(t.select('instant as wall')),
      () =>
        db
          .update('t')
          .set((e) => ({ wall: e.ref('instant') }))
          .everyRow(),
      () => db.insert('t').select(t.select('id', 'wall as instant')),
    ];
    for (const meeting of meetings) {
      expect(() => meeting().toSql()).toThrow(
        /t\.wall is in the time zone of the timezone option.*t\.instant, which is in UTC/,
      );
    }
  });
});
