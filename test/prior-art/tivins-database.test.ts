import Sqlite from 'better-sqlite3';
import { createPool } from 'mysql2/promise';
import pg from 'pg';
import {
  ConnectionError,
  codec,
  column as columnOf,
  createTable,
  DatabaseError,
  escapeLike,
  QueryBuildError,
  sql,
} from 'sqlgen';
import { expect, it, onTestFinished } from 'vitest';
import { column, configOf, connectTo, describeSchema, onEveryEngine } from './fixture/open.js';

onEveryEngine(({ db, hives, schema, database, engine }) => {
  it('works on a handle that the program opened', async () => {
    const handle =
      engine.dialect === 'sqlite'
        ? new Sqlite(database.name)
        : engine.dialect === 'postgres'
          ? new pg.Pool({ connectionString: database.url })
          : createPool(database.url.replace(/^mariadb/, 'mysql'));
    onTestFinished(async () => void (await (handle instanceof Sqlite ? handle.close() : handle.end())));
    await using own = connectTo(schema, handle);
    expect(await column(own.from('yards').select('name').where({ id: 1 }))).toEqual(['Heath']);
  });

  it('tells errors of connecting, building and running apart', async () => {
    const missing =
      engine.dialect === 'sqlite'
        ? { file: `${database.name}.absent` }
        : { ...configOf(database.url), database: 'absent' };
    await expect(connectTo(schema, missing).from('yards').all()).rejects.toThrow(ConnectionError);
    expect(() => db.untyped().from('yards').where({ size: 1 })).toThrow(QueryBuildError);
    const duplicate = db.insert('keepers').values({ name: 'Imke' }).run();
    await expect(duplicate).rejects.toThrow(DatabaseError);
    await expect(duplicate).rejects.toMatchObject({ kind: 'unique' });
  });

  it("selects one table's columns, another's under an alias, and expressions with values", async () => {
    const query = db
      .from('yards as y')
      .leftJoin('keepers as k', 'k.id', 'y.keeper_id')
      .select('y.*', 'k.name as keeper')
      .select((e) => ({ sign: e.concat('y.name', e.val(' apiary')) }))
      .where((e) => e.cmp(e.concat('y.name', e.val('!')), '=', 'Roof!'));
    expect(await query.all()).toEqual([{ id: 3, name: 'Roof', keeper_id: null, keeper: null, sign: 'Roof apiary' }]);
  });

  it('counts by group, filters groups, and gives one value', async () => {
    const query = db
      .from('yards as y')
      .join('hives as h', 'h.yard_id', 'y.id')
      .groupBy('y.id')
      .select('y.*', 'count(h.id) as hives')
      .having('y.keeper_id', 'is not', null)
      .orderBy('hives')
      .orderBy('y.name', 'desc');
    expect(await query.offset(1).limit(5).all()).toEqual([{ id: 1, name: 'Heath', keeper_id: 1, hives: 2 }]);
    expect(await db.from('hives').select('count(*) as n').value()).toBe(4);
  });

  it('filters by an expression that is selected, with no groups', async () => {
    const query = hives.select((e) => ({ sides: sql`${e.ref('frames')} * 2`.as(codec.int) })).having('sides', '>', 20);
    expect(await query.all()).toEqual([{ code: 'O1', sides: 24 }]);
  });

  it('uses one nested condition in a select, an update and a delete', async () => {
    const odd = db.condition('hives', (e) => e.or({ 'code like': `%${escapeLike('R')}%` }, { 'id >': 9, breed: null }));
    expect(await column(hives.where(odd))).toEqual(['R1']);
    expect(await db.update('hives').set({ frames: 0 }).where(odd).run()).toEqual({ count: 1 });
    await db.delete('hives').where(odd).where('frames', 'in', [0, 1]).run();
    expect(await column(hives)).toEqual(['H1', 'H2', 'O1']);
  });

  it('inserts objects, arrays and expressions', async () => {
    await db
      .insert('keepers')
      .values([{ name: 'Lev' }, { name: 'Mio', town: sql`upper(${'gifu'})` }])
      .run();
    await db
      .insert('keepers')
      .values(
        ['town', 'name'],
        [
          ['Fes', 'Nur'],
          ['Ayr', 'Oda'],
        ],
      )
      .run();
    expect(await column(db.from('keepers').select('town').where('id', '>', 3).orderBy('name'))).toEqual([
      null,
      'GIFU',
      'Fes',
      'Ayr',
    ]);
  });

  it('merges, also with an expression', async () => {
    expect(await db.merge('keepers', { name: 'Joss' }, { town: 'Ayr' })).toEqual({ inserted: false });
    expect(await db.merge('keepers', { name: 'Lev' }, { town: sql`upper(${'ufa'})` })).toEqual({ inserted: true });
    expect(await column(db.from('keepers').select('town').orderBy('name'))).toEqual(['Celle', 'Ayr', 'Bled', 'UFA']);
  });

  it('finds a row or inserts it, and says which', async () => {
    const first = await db.findOrInsert('keepers', { name: 'Lev' }, { town: 'Ufa' });
    expect(first).toMatchObject({ inserted: true, row: { name: 'Lev', town: 'Ufa' } });
    expect(await db.findOrInsert('keepers', { name: 'Lev' }, {})).toEqual({ inserted: false, row: first.row });
  });

  it('creates a table with a counter, unsigned integers, JSON and enums', async () => {
    enum Temper {
      Calm,
      Fierce,
    }
    await db.run(
      createTable('queens', {
        id: columnOf.int().autoIncrement(),
        hive_id: columnOf.int().unsigned(),
        eggs: columnOf.int().unsigned().default(0),
        marks: columnOf.json().nullable(),
        temper: columnOf.enum(Temper),
        dot: columnOf.enum(['white', 'blue']).default('blue'),
      }),
    );
    const later = connectTo(await describeSchema(database.url), database.url);
    await later
      .insert('queens')
      .values({ hive_id: 1, marks: { clipped: true }, temper: 'Fierce' })
      .run();
    expect(await later.from('queens').all()).toEqual([
      { id: 1, hive_id: 1, eggs: 0, marks: { clipped: true }, temper: 'Fierce', dot: 'blue' },
    ]);
    await expect(later.update('queens').set({ eggs: -1 }).everyRow().run()).rejects.toThrow(/eggs|check/i);
  });

  it('rolls back by hand after an error', async () => {
    const tx = await db.begin();
    await tx.delete('hives').where({ id: 4 }).run();
    await expect(tx.delete('yards').where({ id: 1 }).run()).rejects.toMatchObject({ kind: 'foreign-key' });
    await tx.rollback();
    expect(await column(hives)).toContain('R1');
  });
});
