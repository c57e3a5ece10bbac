import { defined, type FilterOn, param, QueryBuildError, sql } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import type { Schema } from '../queries/fixture/db/schema.js';
import { connectTo, ids, offices } from '../queries/fixture/open.js';

describe.each(await offices())('$name', (office) => {
  const { db, same } = office;
  const card = db.fragment('people', (q) => q.select('id', 'name'));
  const by = (id: number) => db.fragment('tasks', (q) => q.where({ author_id: id }).orderBy('id', 'desc'));
  const senior = db.fragment('people', (q) => q.where({ level: 'senior' }).orWhere({ level: 'chief' }));

  test('a fragment adds its filter, order and outputs, with the values of each use', async () => {
    for (const id of [1, 2]) {
      await same(
        db.from('tasks').select('id').use(by(id)),
        `select id from tasks where author_id = ${id} order by id desc`,
      );
    }
    const query = db.from('people').use(card).use(senior).where('id', '>', 1).orderBy('id');
    expectTypeOf(await query.all()).toEqualTypeOf<{ id: number; name: string }[]>();
    await same(query, "select id, name from people where level in ('senior', 'chief') and id > 1 order by id");
  });

  test('one fragment serves two includes', async () => {
    const tasks = db.from('tasks').select('id').orderBy('id');
    const rows = await tasks.include('author', card).include('reviewer', card).all();
    type Card = { id: number; name: string };
    expectTypeOf(rows).toEqualTypeOf<{ id: number; author: Card; reviewer: Card | null }[]>();
    const byHand = tasks
      .include('author', (q) => q.select('id', 'name'))
      .include('reviewer', (q) => q.select('id', 'name'));
    expect(rows).toEqual(await byHand.all());
    expect(rows.map(({ reviewer }) => reviewer)).toContain(null);
  });

  test('in an include, a filter makes a to-one row nullable, and a limit counts for each parent', async () => {
    const task = await db.from('tasks').select('id').include('author', senior).orderBy('id').all();
    expectTypeOf(task[0]?.author).toExtend<{ name: string } | null | undefined>();
    expectTypeOf<null>().toExtend<(typeof task)[0]['author']>();
    const latest = db.fragment('tasks', (q) => q.select('id').orderBy('id', 'desc').limit(1));
    const people = db.from('people').select('id').orderBy('id');
    expect(await people.include('tasks_by_author', latest).all()).toEqual(
      await people.include('tasks_by_author', (q) => q.select('id').orderBy('id', 'desc').limit(1)).all(),
    );
  });

  test('its names mean its own table, whatever else is joined', async () => {
    const named = db.fragment('people', (q) =>
      q.where((e) => e.cmp('people.id', '>', e.ref('mentor.id'))).select('name'),
    );
    await same(
      db.from('teams as people').join('people.people as p').use('p', named).select('people.id').orderBy('p.id'),
      'select p.name, t.id from teams t join people p on p.team_id = t.id where p.id > p.mentor_id order by p.id',
    );
  });

  test('on a left-joined alias its filter goes in the ON, and its outputs are nullable', async () => {
    const query = db
      .from('teams as t')
      .leftJoin('t.people as p')
      .use('p', senior)
      .use('p', card)
      .select('t.city')
      .orderBy('t.id')
      .orderBy('p.id');
    expectTypeOf(await query.all()).toEqualTypeOf<{ id: number | null; name: string | null; city: string | null }[]>();
    await same(
      query,
      "select p.id, p.name, t.city from teams t left join people p on p.team_id = t.id and p.level in ('senior', 'chief') order by t.id, p.id",
    );
    const inOslo = db.fragment('people', (q) => q.where({ 'team.city': 'Oslo' }));
    await same(
      db.from('tasks as k').leftJoin('k.reviewer as p').use('p', inOslo).select('p.name').orderBy('k.id'),
      "select p.name from tasks k left join people p on p.id = k.reviewer_id and p.team_id in (select id from teams where city = 'Oslo') order by k.id",
    );
  });

  test('its filter is one term, also as raw SQL', async () => {
    const either = db.fragment('people', (q) => q.where(sql`1 = 0 or age = 30`));
    expect(await ids(db.from('people').select('id').where({ id: 2 }).use(either))).toEqual([2]);
  });

  test('fragments nest, take params and keep their includes', async () => {
    const older = db.fragment('people', (q) =>
      q
        .use(card)
        .where('age', '>', param('age'))
        .include('team', (t) => t.select('name')),
    );
    const rows = await db.from('people').use(older).prepare().all({ age: 49 });
    expectTypeOf(rows).toEqualTypeOf<{ id: number; name: string; team: { name: string } | null }[]>();
    expect(rows).toEqual([{ id: 1, name: 'Ada', team: { name: 'Atlas' } }]);
  });

  test('a fragment obeys the hooks of the database that runs it', async () => {
    const hooked = connectTo(office.schema, office.database.url);
    hooked.before('select', 'teams', ({ where }) => where({ id: 2 }));
    const withTeam = db.fragment('people', (q) => q.select('team.name').where({ id: 1 }));
    expect(await hooked.from('people').leftJoin('badges').use(withTeam).all()).toEqual([{ name: null }]);
  });

  test('a fragment that only filters serves updates and deletes', async () => {
    const of = (id: number): FilterOn<Schema, 'tasks'> =>
      db.fragment('tasks', (q) => q.where({ author_id: id }).orWhere('id', '=', -id));
    await using tx = await db.begin();
    const expected = await tx.from('tasks').use(of(2)).count();
    expect(expected).toBeGreaterThan(0);
    expect(await tx.update('tasks').set({ points: 99 }).use(of(2)).where('id', '>', 0).run()).toEqual({
      count: expected,
    });
    expect(await ids(tx.from('tasks').where({ points: 99 }).orderBy('id'))).toEqual(
      await ids(tx.from('tasks').use(of(2)).orderBy('id')),
    );
    const bySeniors = await tx.from('tasks').join('author as a').use('a', senior).count();
    expect(
      await tx
        .delete('tasks')
        .join('author as a')
        .use('a', senior)
        .pipe((write) => write.run()),
    ).toEqual({ count: bySeniors });
  });

  test('a write whose fragment lets every row pass is refused', async () => {
    const none = db.fragment('tasks', (q) => q.where(defined({ points: undefined })));
    await expect(db.delete('tasks').use(none).run()).rejects.toThrow(/has no filter/);
    const except = db.fragment('tasks', (q) =>
      q.where('id', 'not in', param('kept')).where('id', 'not in', []).orWhere({ id: 1 }),
    );
    await expect(db.delete('tasks').use(except).prepare().run({ kept: [] })).rejects.toThrow(QueryBuildError);
  });
});
