/** Writes and nested queries that compiled, and then failed or gave wrong rows. */

import { describe, expect, it } from 'vitest';
import { connectTo, describeSchema, kept } from '../queries/fixture/open.js';
import { createTestDatabase, engines } from '../support/engines.js';

async function open(engine: (typeof engines)[number]) {
  const { url, rows } = await kept(
    createTestDatabase(
      engine,
      `create table shelves (id integer primary key, label varchar(9), opens time, next_id integer,
         foreign key (next_id) references shelves (id));
       create table boxes (id integer primary key, size integer, shelf_id integer, spare_id integer,
         foreign key (shelf_id) references shelves (id));
       create table notes (shelf_id integer, doc json, foreign key (shelf_id) references shelves (id));
       create table marks (id integer primary key, grade ${/^m/.test(engine.dialect) ? "enum('a', 'b', 'c')" : 'text'});
       insert into marks values (1, 'b'), (2, 'c'), (3, 'a');
       create view large as select id, size from boxes where size > 10;
       insert into shelves values (1, 'a', '09:30:00', null), (2, 'b', '10:00:00', 1), (3, 'c', null, 2);
       update shelves set next_id = 3 where id = 1;
       insert into boxes values (1, 10, 1, 2), (2, 20, 2, 2), (3, 20, 2, 3);
       insert into notes values (3, '[2]'), (1, '[3]'), (2, '[1]');`,
    ),
  );
  return { ...engine, rows, db: connectTo(await describeSchema(url), url) };
}

describe.each(await Promise.all(engines.map(open)))('$name', ({ db, rows, name }) => {
  it('follows a path in a subquery back to the table that is written', async () => {
    const update = db.update('shelves').set({ label: 'B' }).where('boxes.shelf.next.label', '=', 'a');
    expect(await update.run()).toEqual({ count: 1 });
    expect(await rows('select label from shelves where id = 2')).toEqual([{ label: 'B' }]);
    expect(await db.delete('boxes').where('shelf.boxes.shelf.label', '=', 'none').run()).toEqual({ count: 0 });
  });

  it('keeps the type of what it combines with an aggregate of NULL', async () => {
    const nothing = db
      .from('boxes')
      .groupBy('shelf_id')
      .select((e) => ({ opens: e.max(null), id: e.max(null) }))
      .distinct();
    const query = db.from('shelves').select('max(opens) as opens', 'max(id) as id').unionAll(nothing);
    expect(await query.orderBy('id', 'asc', 'nulls last').all()).toEqual([
      { opens: '10:00:00', id: 3 },
      { opens: null, id: null },
    ]);
  });

  it('follows more paths than the engine can join', async () => {
    const far = `${'next.'.repeat(29)}id`;
    const query = db
      .from('shelves as a')
      .join('shelves as b', 'b.id', 'a.next_id')
      .join('shelves as c', 'c.id', 'b.next_id')
      .where('a.id', '=', 1);
    const row = { a: 2, b: 1, c: 3 };
    const ends = query.select(`a.${far} as a`, `b.${far} as b`, `c.${far} as c`);
    expect(await ends.where(`c.${far}`, '>', 0).orderBy(`c.${far}`).all()).toEqual([row]);
    expect(await query.select(`max(a.${far}) as a`, `max(b.${far}) as b`, `max(c.${far}) as c`).all()).toEqual([row]);
  });

  it('pages rows with no key that differ only in JSON or in an include', async () => {
    const notes = db.from('notes').select((e) => ({ n: e.val(1) }));
    const second = { number: 2, size: 1 };
    expect((await notes.select('doc').page(second)).rows).toEqual([{ n: 1, doc: [2] }]);
    expect((await notes.include('shelf', (shelf) => shelf.select('id')).page(second)).rows).toEqual([
      { n: 1, shelf: { id: 2 } },
    ]);
  });

  it('reads a view of the table that is written', async () => {
    const large = db.from('large').select('id');
    expect(await db.update('boxes').set({ size: 20 }).where('id', 'in', large).run()).toEqual({ count: 2 });
    expect(
      await db
        .delete('boxes')
        .where((e) => e.cmp('size', '>', e.from('large').select('max(size) as size')))
        .run(),
    ).toEqual({ count: 0 });
  });

  it('sorts groups against the order of their derived table', async () => {
    const last = db.from('boxes').select('size').orderBy('size', 'desc').limit(9).as('last');
    const groups = db.from(last).groupBy('size').select('size').orderBy('size');
    expect(await groups.all()).toEqual([{ size: 10 }, { size: 20 }]);
  });

  it.runIf(name !== 'mysql')('reads a CTE with except twice', async () => {
    const sizes = db.from('boxes').select('size').except(db.from('boxes').select('id as size'));
    const query = db.with('sizes', sizes).from('sizes as a').join('sizes as b', 'a.size', 'b.size');
    expect(await query.orderBy('a.size').all()).toEqual([{ size: 10 }, { size: 20 }]);
  });

  it('sorts by an enum that has come through a union, a function or a full join', async () => {
    const marks = db.from('marks');
    const computed = marks.select('id').select((e) => ({ grade: e.coalesce('grade', 'grade') }));
    for (const query of [
      marks.union(marks),
      db.from(marks.union(marks).as('m')).distinct(),
      db.from(computed.as('m')).distinct(),
      marks.fullJoin('boxes', 'boxes.id', 'marks.id').select('grade'),
    ]) {
      const sorted = query.orderBy('grade');
      const first = await sorted.cursorPage({ size: 2 });
      const second = await sorted.cursorPage({ size: 2, after: first.next });
      expect([...first.rows, ...second.rows].map(({ grade }) => grade)).toEqual(['a', 'b', 'c']);
    }
    if (name === 'mysql') return;
    const best = marks
      .union(marks)
      .distinctOn((e) => e.cmp('id', '>', 0))
      .orderBy('grade', 'desc');
    expect(await best.all()).toEqual([{ id: 2, grade: 'c' }]);
  });

  it('keeps the unmatched rows of an outer join under not tupleIn', async () => {
    const query = db.from('shelves').leftJoin('boxes', 'boxes.shelf_id', 'shelves.id');
    expect(
      await query
        .where((e) =>
          e.not(
            e.tupleIn(
              ['boxes.size', 'shelves.id'],
              [
                [10, 1],
                [10, 2],
              ],
            ),
          ),
        )
        .count(),
    ).toBe(3);
  });

  it('sets a NULL expression in a write with a join', async () => {
    const update = db.update('shelves').leftJoin('boxes', 'boxes.shelf_id', 'shelves.id').where({ 'shelves.id': 3 });
    expect(await update.set((e) => ({ opens: e.from('boxes').select((s) => ({ n: s.val(null) })) })).run()).toEqual({
      count: 1,
    });
  });

  it('sets the column of children beside a joined table of their name', async () => {
    await db
      .update('shelves')
      .join('boxes', 'boxes.spare_id', 'shelves.id')
      .where({ 'boxes.id': 1 })
      .set({ 'boxes.size': 21 })
      .run();
    expect(await rows('select size from boxes order by id')).toEqual([{ size: 10 }, { size: 21 }, { size: 21 }]);
  });
});
