import { fromObject, lookup, param } from 'sqlgen';
import { expect, it } from 'vitest';
import { column, connectTo, describeSchema, onEveryEngine } from './fixture/open.js';

onEveryEngine(({ db, hives, schema, database }) => {
  const jars = db.from('harvests').select('jars').orderBy('id');

  it('reads chains of parents and children, with sums and lists, in one statement', async () => {
    const statements: unknown[] = [];
    const log = (entry: unknown) => statements.push(entry);
    const query = connectTo(schema, database.url, { logger: { debug: log, error: log } })
      .from('hives')
      .select('code', 'yard.keeper.name as keeper', 'sum(yard.hives.harvests.jars) as yield')
      .select((e) => ({ neighbours: e.stringAgg('yard.hives.code', { separator: '+', orderBy: 'code' }) }))
      .include('harvests', (harvests) => harvests.select('jars').orderBy('jars'))
      .where({ 'yard.keeper.town': 'Celle' })
      .orderBy('code', 'desc')
      .limit(1)
      .offset(1);
    expect(await query.all()).toEqual([
      { code: 'H1', keeper: 'Imke', yield: 33, neighbours: 'H1+H2', harvests: [{ jars: 5 }, { jars: 20 }] },
    ]);
    expect(statements).toHaveLength(1);
  });

  it("gives a child's values as flat rows, one at a time", async () => {
    const rows = [];
    for await (const row of db
      .from('yards')
      .join('hives as h')
      .select('name', 'h.code')
      .where({ 'yards.id': 1 })
      .orderBy('code')
      .stream())
      rows.push(row);
    expect(rows).toEqual([
      { name: 'Heath', code: 'H1' },
      { name: 'Heath', code: 'H2' },
    ]);
  });

  it('builds a query once, and runs it with other values', async () => {
    const inYard = hives.where('yard.name', '=', param('yard')).prepare();
    expect(await inYard.all({ yard: 'Roof' })).toEqual([{ code: 'R1' }]);
    expect(await inYard.all({ yard: 'Orchard' })).toEqual([{ code: 'O1' }]);
  });

  it('answers a request that names its own fields', async () => {
    const request = { from: 'keepers', select: ['name', 'sum(yards.hives.frames) as frames'], where: { id: 1 } };
    expect(await fromObject(db, request).all()).toEqual([{ name: 'Imke', frames: 18 }]);
  });

  it('follows a declared relation, with a condition each for reading, updating and deleting', async () => {
    const where = { select: { sold: true }, update: { sold: false }, delete: { 'jars <': 10 } };
    const batches = { table: 'harvests', columns: ['id'], targetColumns: ['hive_id'], where };
    const localKeeper = { table: 'keepers', columns: ['keeper_id'], where: { town: 'Celle' } };
    const relations = { hives: { batches }, yards: { localKeeper } };
    const declared = connectTo(await describeSchema(database.url, { relations }), database.url);
    expect(await column(declared.from('yards').select('localKeeper.name').orderBy('id'))).toEqual(['Imke', null, null]);
    expect(await declared.from('hives').select('sum(batches.jars) as jars').find(1)).toEqual({ jars: 20 });
    await declared.update('hives').set({ 'batches.jars': 6 }).where({ id: 1 }).run();
    expect(await column(jars)).toEqual([20, 6, 8, 30]);
    await declared.delete('hives').including('batches').where({ id: 2 }).run();
    expect(await column(jars)).toEqual([20, 6, 30]);
  });

  it('follows a relation whose conditions compare columns by any operator', async () => {
    const larger = { select: { 'jars >': { column: 'frames' } }, delete: { 'jars <': { column: 'frames' } } };
    const relations = {
      hives: {
        smaller: { table: 'hives', columns: [], where: { 'frames <': { column: 'frames' } } },
        rich: { table: 'harvests', columns: ['id'], targetColumns: ['hive_id'], where: larger },
        home: { rename: 'yard', where: { 'id <=': { column: 'id' }, 'name !=': 'Heath' } },
      },
    };
    const declared = connectTo(await describeSchema(database.url, { relations }), database.url);
    const all = declared.from('hives').orderBy('hives.id');
    expect(await all.select('count(smaller) as n', 'sum(rich.jars) as jars', 'home.name').all()).toEqual([
      { n: 2, jars: 20, name: null },
      { n: 0, jars: null, name: null },
      { n: 3, jars: 30, name: 'Orchard' },
      { n: 0, jars: null, name: 'Roof' },
    ]);
    expect(
      await all
        .select('code')
        .include('smaller', (rows) => rows.select('id').orderBy('id'))
        .first(),
    ).toEqual({
      code: 'H1',
      smaller: [{ id: 2 }, { id: 4 }],
    });
    expect(await all.join('smaller as s').count()).toBe(5);
    expect(await column(all.select('code').where({ 'smaller.code': 'H1' }))).toEqual(['O1']);

    await declared
      .update('hives')
      .set({ 'smaller.breed': 'small' })
      .where({ 'id in': [1, 2] })
      .run();
    expect(await column(hives.where({ breed: 'small' }))).toEqual(['H2', 'R1']);
    await declared.update('hives').set({ 'rich.jars': 11 }).everyRow().run();
    expect(await column(jars)).toEqual([11, 5, 8, 11]);
    await declared.delete('hives').including('rich').where({ id: 3 }).run();
    expect(await column(jars)).toEqual([11, 5, 8]);

    // To follow the relation would tell of a column that is hidden.
    const request = { from: 'hives', select: ['count(rich) as n'] };
    const allow = { hives: ['id'], harvests: '*' } as const;
    expect(() => fromObject(declared, request, { allow })).toThrow('"rich"');
  });

  it.each([
    [{ columns: [], where: { jars: 1 } }, 'each of its conditions must compare a column'],
    [{ columns: [], where: { update: { jars: { column: 'id' } } } }, 'each of its conditions must compare a column'],
    [{ columns: [], where: { jars: { column: 'id' } }, inverse: 'back' }, 'has no inverse'],
    [{ columns: [], where: { 'jars in': { column: 'id' } } }, 'cannot take a column'],
    [{ columns: [], where: { jars: { column: 'code' } } }, 'cannot be compared'],
  ])('refuses the relation %j', (relation, message) =>
    expect(
      describeSchema(database.url, { relations: { hives: { odd: { table: 'harvests', ...relation } } } }),
    ).rejects.toThrow(message),
  );

  it("updates a row's own columns and its children's", async () => {
    const update = db.update('yards').set({ name: 'Moor', 'hives.frames': 6, 'hives.harvests.jars': 0 });
    expect(await update.where({ 'keeper.name': 'Imke' }).run()).toEqual({ count: 1 });
    expect(await column(hives.where({ frames: 6, 'yard.name': 'Moor' }))).toEqual(['H1', 'H2']);
    expect(await column(jars)).toEqual([0, 0, 0, 30]);
  });

  it('picks a parent by its columns or by a chain from it, and writes nothing if there is none', async () => {
    await db
      .update('hives')
      .set({ yard_id: lookup({ 'hives.code': 'O1' }) })
      .where({ code: 'R1' })
      .run();
    await db
      .insert('hives')
      .values({ code: 'O2', yard_id: lookup({ 'keeper.name': 'Joss' }) })
      .run();
    const nowhere = db
      .update('hives')
      .set({ yard_id: lookup({ name: 'Moor' }), frames: 0 })
      .where({ code: 'O1' });
    expect(await nowhere.run()).toEqual({ count: 0 });
    expect(await column(hives.where({ yard_id: 2, 'frames >': 0 }))).toEqual(['O1', 'O2', 'R1']);
  });

  it('ignores a duplicate, updates it with the row or an expression, and tells an insert from an update', async () => {
    const again = db.insert('hives').values({ code: 'H1', yard_id: 1, frames: 3 });
    const frames = db.from('hives').select('frames').where({ code: 'H1' });
    expect(await again.ignoreDuplicates().run()).toMatchObject({ count: 0 });
    await again.upsert({ key: ['code'], update: (e) => ({ frames: e.add('frames', 'incoming.frames') }) }).run();
    expect(await frames.value()).toBe(13);
    await again.upsert({ key: ['code'] }).run();
    expect(await frames.value()).toBe(3);
    expect(await db.merge('hives', { code: 'H1' }, { yard_id: 1 })).toEqual({ inserted: false });
  });

  it('deletes along chains of children and parents', async () => {
    await db.delete('yards').including('hives.harvests', 'keeper').where({ name: 'Heath' }).run();
    expect(await column(hives)).toEqual(['O1', 'R1']);
    expect(await column(jars)).toEqual([30]);
    expect(await column(db.from('keepers').select('name').orderBy('id'))).toEqual(['Joss', 'Kaja']);
  });
});
