import Sqlite from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { deleteFromObject, fromObject, insertFromObject, updateFromObject } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { expect, it } from 'vitest';
import { column, connectTo, onEveryEngine } from './fixture/open.js';

async function handlesOn(url: string) {
  if (url.startsWith('sqlite:')) return [new Sqlite(url.slice('sqlite:'.length))];
  if (url.startsWith('postgres')) {
    const client = new pg.Client(url);
    await client.connect();
    return [new pg.Pool({ connectionString: url }), client];
  }
  const uri = url.replace(/^mariadb/, 'mysql').replace(/\?.*/, '');
  return [mysql.createPool(uri), await mysql.createConnection(uri)];
}

onEveryEngine(({ db, hives, database, schema: pulled }) => {
  it('reads table definitions through a pool or connection of the caller, and leaves it open', async () => {
    for (const handle of await handlesOn(database.url)) {
      const schema = await loadSchema(handle);
      expect([schema.dialect, schema.tables]).toEqual([pulled.dialect, pulled.tables]);
      expect(await loadSchema(handle)).toBe(schema);
      expect(await connectTo(schema, handle).from('keepers').count()).toBe(3);
      await ('end' in handle ? handle.end() : handle.close());
    }
  });

  it('reads table definitions at run time, once, and queries by them', async () => {
    const schema = await loadSchema(database.url);
    expect(await loadSchema(database.url)).toBe(schema);
    const texts = schema.tables.get('keepers')?.columns.filter(({ kind }) => kind === 'text') ?? [];
    const object = { from: 'keepers', select: texts.map(({ name }) => name), where: { id: 1 } };
    expect(await fromObject(connectTo(schema, database.url), object).all()).toEqual([{ name: 'Imke', town: 'Celle' }]);
  });

  it('starts a select from an object, and changes each part by method calls', async () => {
    const query = fromObject(db, {
      from: 'hives as h',
      select: ['h.code'],
      joins: [{ table: 'yards as y', on: { 'y.id': 'h.yard_id' } }],
      where: { 'y.name !=': 'Orchard' },
      orderBy: ['h.code'],
      limit: 2,
      offset: 1,
    });
    expect(await column(query)).toEqual(['H2', 'R1']);
    expect(await column(query.clear('where').offset(2).limit(1))).toEqual(['O1']);
    expect(await column(query.clear('select').select('y.name').where({ 'h.frames': 8 }))).toEqual(['Roof']);
  });

  it('joins on nested conditions, and selects every column by default', async () => {
    const query = db
      .from('hives as h')
      .join('harvests as v', (e) => e.and({ 'v.hive_id': e.ref('h.id') }, e.or({ 'v.jars >': 25 }, { 'v.jars': 8 })))
      .where((e) => e.and({ 'v.sold': true }, { 'h.frames >': 8 }));
    expect(await query.all()).toEqual([{ id: 3, code: 'O1', yard_id: 2, frames: 12, breed: 'buckfast' }]);
    expect(Object.values(query.toSql({ named: true }).values)).toEqual(expect.arrayContaining([25, 8]));
  });

  it('inserts sets of values, and updates chosen columns of duplicates', async () => {
    const values = [
      { code: 'H1', yard_id: 3, frames: 4 },
      { code: 'R2', yard_id: 3, frames: 4 },
    ];
    await insertFromObject(db, { table: 'hives', values })
      .upsert({ key: ['code'], update: ['frames'] })
      .run();
    expect(await hives.select('yard_id').where({ frames: 4 }).all()).toEqual([
      { code: 'H1', yard_id: 1 },
      { code: 'R2', yard_id: 3 },
    ]);
  });

  it('updates with a join', async () => {
    const joins = [{ table: 'yards', on: { 'yards.id': 'hives.yard_id' } }];
    await updateFromObject(db, { table: 'hives', values: { frames: 4 }, joins, where: { name: 'Heath' } }).run();
    expect(await column(hives.where({ frames: 4 }))).toEqual(['H1', 'H2']);
  });

  it('deletes with a join and a limit', async () => {
    const joins = [{ table: 'hives', on: { 'hives.id': 'harvests.hive_id' } }];
    await deleteFromObject(db, { table: 'harvests', joins, where: { yard_id: 1 }, limit: 2 })
      .orderBy('jars')
      .run();
    expect(await column(db.from('harvests').select('jars').orderBy('id'))).toEqual([20, 30]);
  });

  it("replaces a write's conditions", async () => {
    const object = { table: 'harvests', where: { sold: true } };
    await deleteFromObject(db, object).clear('where').where({ jars: 8 }).run();
    expect(await column(db.from('harvests').select('jars').orderBy('id'))).toEqual([20, 5, 30]);
  });
});
