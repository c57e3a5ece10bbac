import { defined } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { connectTo, describeSchema, ids, kept, offices } from '../queries/fixture/open.js';
import { createTestDatabase } from '../support/engines.js';

describe.each(await offices())('$name', (office) => {
  const { db, same } = office;
  const people = db.from('people').select('id').orderBy('people.id');

  test('a join inside when gives optional outputs, and its alias ends with it', async () => {
    const query = (flag: boolean) =>
      people
        .when(flag, (q) => q.join('team as t').where({ 't.city': 'Oslo' }).select('t.name as team'))
        .select('name')
        .leftJoin('badges as t')
        .select('t.code');
    expectTypeOf(await query(true).all()).toEqualTypeOf<
      { id: number; team: string | undefined; name: string; code: string | null }[]
    >();
    await same(
      query(true),
      "select p.id, t.name as team, p.name, b.code from people p join teams t on t.id = p.team_id left join badges b on b.person_id = p.id where t.city = 'Oslo' order by p.id",
    );
    await same(
      query(false),
      'select p.id, p.name, b.code from people p left join badges b on b.person_id = p.id order by p.id',
    );
  });

  test('rows that an optional join repeats are paged once each', async () => {
    const query = people
      .when(true, (q) => q.leftJoin('tasks_by_author as t').select('t.title'))
      .when(true, (q) => q.leftJoin('team as t'));
    const rows = [];
    for (let after: string | null | undefined; after !== null; ) {
      const page = await query.cursorPage({ size: 2, after });
      rows.push(...page.rows);
      after = page.next;
    }
    expect(rows).toHaveLength(await query.count());
    expect(rows).toEqual(expect.arrayContaining(await query.all()));
  });

  test('omit leaves columns out of the default select, or of what was selected', async () => {
    const team = await db.from('teams').omit('budget', 'founded').find(1);
    expectTypeOf(team).toEqualTypeOf<{ id: number; name: string; city: string | null } | undefined>();
    expect(team).toEqual({ id: 1, name: 'Atlas', city: 'Oslo' });
    const row = await db
      .from('teams')
      .select('id', 'name')
      .when(true, (q) => q.omit('name'))
      .find(1);
    expectTypeOf(row).toEqualTypeOf<{ id: number; name: string | undefined } | undefined>();
    expect(row).toEqual({ id: 1 });
    const hidden: ('city' | 'name')[] = ['city'];
    const some = await db
      .from('teams')
      .select('id', 'name', 'city')
      .omit(...hidden)
      .find(1);
    expectTypeOf(some).toEqualTypeOf<
      { id: number; name: string | undefined; city: string | null | undefined } | undefined
    >();
    expect(some).toEqual({ id: 1, name: 'Atlas' });
  });

  test('defined leaves out the keys that are undefined, and keeps null', async () => {
    const search = (level?: 'junior' | 'senior', age?: number | null) =>
      ids(people.where(defined({ level, age, 'id <': 5 })));
    expect(await search()).toEqual([1, 2, 3, 4]);
    expect(await search('senior')).toEqual([2, 4]);
    expect(await search('senior', null)).toEqual([4]);
  });

  test('whereNotNull narrows columns, before or after they are selected', async () => {
    const query = db
      .from('people')
      .select('age')
      .whereNotNull('age', 'team.city')
      .select('team.city', 'score')
      .orderBy('people.id');
    expectTypeOf(await query.all()).toEqualTypeOf<{ age: number; city: string; score: number | null }[]>();
    await same(
      query,
      'select age, city, score from people p join teams t on t.id = p.team_id where age is not null and city is not null order by p.id',
    );
    const whole = await db.from('people').whereNotNull('age', 'profile', 'joined').first();
    expectTypeOf(whole?.age).toEqualTypeOf<number | undefined>();
    expectTypeOf<null>().toExtend<NonNullable<typeof whole>['profile']>();
    const optional = await people
      .select('age')
      .when(true, (q) => q.whereNotNull('age'))
      .all();
    expectTypeOf(optional).toEqualTypeOf<{ id: number; age: number | null }[]>();
  });

  test('orWhere and clear leave whereNotNull in place, also that of a fragment', async () => {
    const aged = db.fragment('people', (q) => q.whereNotNull('age'));
    for (const query of [people.whereNotNull('age'), people.use(aged)]) {
      expect(await ids(query.where({ id: 1 }).orWhere({ id: 4 }))).toEqual([1]);
      expect(await ids(query.orWhere({ 'id in': [2, 4] }))).toEqual([2]);
      expect(await ids(query.where({ id: 1 }).clear('where'))).toEqual(await ids(people.where({ 'age !=': null })));
    }
    expectTypeOf(
      await people
        .use(aged)
        .select('age')
        .one()
        .catch(() => undefined),
    ).toEqualTypeOf<{ id: number; age: number } | undefined>();
  });

  test.runIf(office.dialect !== 'postgres')('whereNotNull drops a zero date, which reads as null', async () => {
    const lax = office.dialect === 'sqlite' ? '' : "set sql_mode = '';";
    const table = `${lax} create table logs (id int primary key, day date, at datetime);
      insert into logs values (1, '2024-01-02', '2024-01-02 03:04:05'), (2, '0000-00-00', '0000-00-00 00:00:00'), (3, null, null);`;
    const { url } = await kept(createTestDatabase(office, table));
    const logs = connectTo(await describeSchema(url), url)
      .from('logs')
      .select('id');
    expect(await logs.whereNotNull('day').all()).toEqual([{ id: 1 }]);
    expect(await logs.whereNotNull('at').all()).toEqual([{ id: 1 }]);
  });

  test('grouping by a NOT NULL unique key admits the columns of its table', async () => {
    await same(
      db
        .from('teams as t')
        .join('t.people as p')
        .groupBy('t.name')
        .select('t.id', 't.city', 'count(*) as n')
        .having('t.id', '>', 0)
        .orderBy('t.id'),
      'select t.id, t.city, count(*) as n from teams t join people p on p.team_id = t.id group by t.id, t.city order by t.id',
    );
    const rows = await db.from('teams').groupBy('name').select('id', 'count(people) as n').orderBy('id').limit(1).all();
    expect(rows).toEqual([{ id: 1, n: 3 }]);
  });

  test("a join's pair takes a bare name that only one table has", async () => {
    await same(
      db.from('people as p').join('teams as t', 't.id', 'team_id').select('city').orderBy('p.id'),
      'select city from people p join teams t on t.id = p.team_id order by p.id',
    );
  });
});
