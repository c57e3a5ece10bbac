import { describe, expect, expectTypeOf, test } from 'vitest';
import { column, offices, refused } from '../queries/fixture/open.js';

describe.each(await offices())('$name', ({ db, same }) => {
  test('a join by relation gives flat rows', async () => {
    const query = db.from('teams as t').join('t.people as p').select('t.name as team', 'p.name').orderBy('p.id');
    expectTypeOf(await query.all()).toEqualTypeOf<{ team: string; name: string }[]>();
    await same(query, 'select t.name as team, p.name from teams t join people p on p.team_id = t.id order by p.id');
  });

  test('a left join keeps rows with no match', async () => {
    const query = db.from('teams').leftJoin('people').select('teams.id', 'people.name').orderBy('teams.id', 'desc');
    expectTypeOf(await query.all()).toEqualTypeOf<{ id: number; name: string | null }[]>();
    expect(await query.limit(2).all()).toEqual([
      { id: 4, name: null },
      { id: 3, name: 'Flo' },
    ]);
  });

  test('an inner join drops rows whose key is NULL, and its columns are not nullable', async () => {
    const query = db.from('tasks').join('sprints as s').select('s.goal').orderBy('tasks.id');
    expectTypeOf(await query.all()).toEqualTypeOf<{ goal: string }[]>();
    expect(await column(query)).toEqual(['Plan', 'Plan', 'Ship', 'Ship']);
  });

  test('a join follows several hops', async () => {
    await same(
      db
        .from('people')
        .leftJoin('people_skills.skill as s')
        .select('people.id', 's.name')
        .orderBy('people.id')
        .orderBy('s.id'),
      `select p.id, s.name from people p left join people_skills k on k.person_id = p.id
       left join skills s on s.id = k.skill_id order by p.id, s.id`,
    );
  });

  test('one table is joined by two keys, and paths go on from each', async () => {
    await same(
      db
        .from('tasks')
        .join('author as a')
        .join('reviewer as r')
        .leftJoin('r.mentor as m')
        .select('tasks.id', 'a.team.name as team', 'r.name as reviewer', 'm.name as mentor')
        .orderBy('tasks.id'),
      `select t.id, e.name as team, r.name as reviewer, m.name as mentor from tasks t join people a on a.id = t.author_id
       join people r on r.id = t.reviewer_id left join people m on m.id = r.mentor_id
       left join teams e on e.id = a.team_id order by t.id`,
    );
  });

  test('a page of a join through a many-to-many table has each row once', async () => {
    const query = db.from('people').join('people_skills.skill as s').select('people.id', 's.name');
    const first = await query.cursorPage({ size: 3 });
    const second = await query.cursorPage({ size: 3, after: first.next });
    expect([...first.rows, ...second.rows].map(({ id, name }) => id + name)).toEqual([
      '1sql',
      '1rust',
      '2sql',
      '4rust',
    ]);
  });

  test('only join and leftJoin follow a relation, and only one that exists', async () => {
    // @ts-expect-error
    await refused(() => db.from('teams').rightJoin('people'), 'needs a condition');
    // @ts-expect-error
    await refused(() => db.from('teams').join('tasks'), /relation "tasks" of teams.*people/s);
  });
});
