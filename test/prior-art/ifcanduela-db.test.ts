import { fromObject, offline, sql } from 'sqlgen';
import { expect, it } from 'vitest';
import { column, configOf, connectTo, onEveryEngine } from './fixture/open.js';

onEveryEngine(({ db, hives, schema, database, engine }) => {
  it('connects by a config object that names its engine', async () => {
    const other = connectTo(schema, { engine: engine.dialect, ...configOf(database.url) });
    expect(await other.from('keepers').find(2)).toEqual({ id: 2, name: 'Joss', town: null });
  });

  it('logs builders and raw statements', async () => {
    const entries: unknown[] = [];
    const log = (entry: unknown) => entries.push(entry);
    const logged = connectTo(schema, database.url, { logger: { debug: log, error: log } });
    await logged.from('yards').all();
    await logged.query(sql`select 1 as one`);
    expect(entries).toMatchObject([
      { sql: expect.stringContaining('yards'), rows: 3 },
      { sql: 'select 1 as one', rows: 1 },
    ]);
  });

  it('gives the text and values of a query, positional or named, with no connection', async () => {
    const query = offline(schema).from('hives').select('code').where({ frames: 12 });
    const { text, values } = query.toSql();
    expect(await database.rows(text, values)).toEqual([{ code: 'O1' }]);
    const named = query.toSql({ named: true });
    expect(Object.values(named.values)).toEqual([12]);
    expect(named.text).toContain(`:${Object.keys(named.values)[0]}`);
  });

  it('runs a query that was built with no connection, and shows it as text', async () => {
    const built = offline(schema);
    await db.attach(built.update('hives').set({ frames: 12 }).where({ code: 'R1' })).run();
    const query = built.from('hives').select('code').where({ frames: 12 }).orderBy('code');
    expect(await db.attach(query).all()).toEqual([{ code: 'O1' }, { code: 'R1' }]);
    expect(`${query}`).toBe(query.toSql().text);
  });

  it("selects a table's columns, from several tables, and counts", async () => {
    const pairs = db.from('yards as y', 'keepers as k').where((e) => e.cmp('k.id', '=', e.ref('y.keeper_id')));
    expect(await pairs.select('k.*').where({ 'y.name': 'Heath' }).all()).toEqual([
      { id: 1, name: 'Imke', town: 'Celle' },
    ]);
    expect(await pairs.count()).toBe(2);
  });

  it('turns distinct on and off', async () => {
    const sizes = db.from('hives').select('frames').orderBy('frames').distinct();
    expect(await column(sizes)).toEqual([8, 10, 12]);
    expect(await column(sizes.clear('distinct'))).toEqual([8, 8, 10, 12]);
  });

  it('joins inner, left, right and full', async () => {
    const yards = db.from('yards as y');
    const pairs = async (query: { all(): Promise<object[]> }) =>
      (await query.all()).map((row) => Object.values(row).join('/')).sort();
    const names = ['y.name as yard', 'k.name as keeper'] as const;
    const both = ['Heath/Imke', 'Orchard/Joss'];
    expect(await pairs(yards.join('keepers as k', 'k.id', 'y.keeper_id').select(...names))).toEqual(both);
    expect(await pairs(yards.leftJoin('keepers as k', 'k.id', 'y.keeper_id').select(...names))).toEqual([
      ...both,
      'Roof/',
    ]);
    expect(await pairs(yards.rightJoin('keepers as k', 'k.id', 'y.keeper_id').select(...names))).toEqual([
      '/Kaja',
      ...both,
    ]);
    expect(await pairs(yards.fullJoin('keepers as k', 'k.id', 'y.keeper_id').select(...names))).toEqual([
      '/Kaja',
      ...both,
      'Roof/',
    ]);
  });

  it('folds where and orWhere from the left', async () => {
    expect(await column(hives.where({ code: 'H2' }).orWhere({ code: 'O1' }).where({ 'frames >': 8 }))).toEqual(['O1']);
  });

  it('takes nested conditions as plain data', async () => {
    const where = { frames: 8, or: [{ breed: null }, { yard_id: 2 }] };
    expect(await fromObject(db, { from: 'hives', select: ['code'], where }).all()).toEqual([{ code: 'H2' }]);
  });

  it('groups, filters groups by and and or, sorts and slices', async () => {
    const totals = db
      .from('harvests')
      .groupBy('hive_id')
      .select('hive_id')
      .having('sum(jars)', '>', 10)
      .having('count(*)', '=', 1)
      .orHaving('min(jars)', '<', 6)
      .orderBy('hive_id', 'desc');
    expect(await column(totals)).toEqual([3, 1]);
    expect(await column(totals.limit(1).offset(1))).toEqual([1]);
  });

  it('inserts several rows, and updates and deletes by and and or', async () => {
    await db
      .insert('keepers')
      .values([{ name: 'Lev' }, { name: 'Mio', town: 'Gifu' }])
      .run();
    await db.update('keepers').set({ town: 'Ufa' }).where({ name: 'Lev' }).orWhere({ name: 'Joss' }).run();
    await db.delete('keepers').where({ town: 'Ufa' }).where({ name: 'Lev' }).orWhere({ id: 3 }).run();
    expect(await column(db.from('keepers').select('town').orderBy('name'))).toEqual(['Celle', 'Ufa', 'Gifu']);
  });
});
