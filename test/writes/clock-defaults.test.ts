import { param } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { type Bank, connectors } from '../drivers/databases.js';
import { isMysql } from '../drivers/executors.js';
import { createTestDatabase, engines, type TestDatabase } from '../support/engines.js';

/** In Tokyo it is the next day. */
const NOW = new Date('2031-05-06T20:30:40.999Z');
const SECOND = new Date('2031-05-06T20:30:40Z');
const OLD = new Date('2001-01-01T00:00:00Z');

describe.each(engines)('$name, with a time zone', (engine) => {
  const hasExpressions = engine.name !== 'mysql';
  const columns =
    {
      postgres: 'made timestamp(0) default now(), changed timestamp(3) default localtimestamp(3)',
      sqlite: "made datetime default current_timestamp, changed datetime default (datetime('now'))",
    }[engine.dialect as string] ??
    'made datetime default current_timestamp, changed datetime(3) default current_timestamp(3) on update current_timestamp(3)';
  const fresh = { made: SECOND, changed: engine.dialect === 'sqlite' ? SECOND : NOW };
  let database: TestDatabase;
  let db: Bank;
  const times = () => db.from('t').select('made', 'changed').orderBy('id').all();
  beforeAll(async () => {
    const calendar = hasExpressions ? ', day date default (current_date), hour time default (current_time)' : '';
    database = await createTestDatabase(
      engine,
      `create table t (id int primary key, name varchar(9), price decimal(30, 2), ${columns}${calendar});
       create table ids (id int); insert into ids values (1), (2)`,
    );
    db = connectors[engine.dialect](await loadSchema(database.url), database.url, { timezone: 'Asia/Tokyo' });
  });
  beforeEach(async () => {
    await database.exec('delete from t');
    vi.useFakeTimers({ toFake: ['Date'], now: NOW });
    onTestFinished(() => void vi.useRealTimers());
  });
  afterAll(() => db.close().then(database.drop));

  it('fills a default of the current time in every kind of insert, and leaves a given value', async () => {
    const ids = db.from('ids').select('id');
    await db
      .insert('t')
      .select(ids.where({ id: 1 }).union(ids.where({ id: 1 })))
      .run();
    await db.insert('t').select(ids.distinct()).ignoreDuplicates().run();
    await db
      .insert('t')
      .values({ id: 3, made: undefined })
      .upsert({ key: ['id'] })
      .run();
    await db.findOrInsert('t', { id: 4 }, {});
    await db
      .insert('t')
      .values([{ id: 5 }, { id: 6, made: OLD, changed: null }])
      .run();
    expect(await times()).toEqual([...Array(5).fill(fresh), { made: OLD, changed: null }]);
    if (!hasExpressions) return;
    expect(await db.from('t').select('day', 'hour').distinct().all()).toEqual([
      { day: '2031-05-07', hour: expect.stringMatching(/^05:30:40/) },
    ]);
  });

  it('leaves the time at which a row was made in an upsert', async () => {
    await db.insert('t').values({ id: 1, made: OLD }).run();
    await db
      .insert('t')
      .values({ id: 1, name: 'new' })
      .upsert({ key: ['id'] })
      .run();
    expect(await times()).toMatchObject([{ made: OLD }]);
  });

  const update = () => db.update('t').where({ id: 1 });
  it.runIf(isMysql(engine)).each<[string, (name: string) => Promise<unknown>]>([
    ['an update', (name) => update().set({ name, price: '1.50' }).run()],
    [
      'a prepared update',
      (name) =>
        update()
          .set({ name: param('name') })
          .prepare()
          .run({ name }),
    ],
    [
      'an expression',
      (name) =>
        update()
          .set((e) => ({ name: e.concat(e.val(name), e.val('')) }))
          .run(),
    ],
    ['a join', (name) => db.update('t').join('ids', 'ids.id', 't.id').set({ name }).where({ 't.id': 1 }).run()],
    [
      'setEach',
      (name) =>
        db
          .update('t')
          .setEach([
            { id: 1, name },
            { id: 2, name: 'b' },
          ])
          .run(),
    ],
    [
      'an upsert',
      (name) =>
        db
          .insert('t')
          .values([
            { id: 1, name },
            { id: 2, name: 'b' },
          ])
          .upsert({ key: ['id'] })
          .run(),
    ],
    ['merge', (name) => db.merge('t', { id: 1 }, { name })],
  ])('sets an ON UPDATE column in %s, only where the row changes', async (_, write) => {
    const old = { made: OLD, changed: OLD };
    await db
      .insert('t')
      .values(['a', 'b'].map((name, i) => ({ id: i + 1, name, price: '1.5', ...old })))
      .run();
    await write('a');
    expect(await times()).toEqual([old, old]);
    await write('A');
    expect(await times()).toEqual([{ made: OLD, changed: NOW }, old]);
    vi.setSystemTime(SECOND);
    await write('c');
    expect(await times()).toEqual([{ made: OLD, changed: SECOND }, old]);
    await update().set({ name: 'd', changed: OLD }).run();
    expect(await times()).toEqual([old, old]);
  });
});
