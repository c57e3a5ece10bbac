import type { JsonValue } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { column, connectTo, describeSchema, kept, offices, refused } from '../queries/fixture/open.js';
import { createTestDatabase } from '../support/engines.js';

describe.each(await offices())('$name', (office) => {
  const { db, dialect, has, same } = office;
  const people = db.from('people');

  test('stringAgg takes each text once', async () => {
    const cities = db.from('teams').select((e) => ({
      plain: e.stringAgg('city', { distinct: true, orderBy: 'city' }),
      down: e.stringAgg('city', { distinct: true, orderBy: 'city', direction: 'desc', separator: ' – ' }),
      some: e.stringAgg('city', { distinct: true, separator: '; ', filter: { 'id <': 4 } }),
      none: e.stringAgg('city', { distinct: true, separator: '; ', filter: { id: 2 } }),
      constant: e.stringAgg(e.val('x'), { distinct: true, separator: '; ' }),
    }));
    expect(await cities.one()).toEqual({
      plain: 'Lima,Oslo',
      down: 'Oslo – Lima',
      some: 'Oslo',
      none: null,
      constant: 'x',
    });
    const levels = db.from('teams').orderBy('id');
    expect(
      await column(
        levels.select((e) => ({
          all: e.stringAgg('people.level', { distinct: true, orderBy: 'level', separator: '/' }),
        })),
      ),
    ).toEqual([dialect === 'sqlite' ? 'chief/junior/senior' : 'junior/senior/chief', 'junior/senior', 'junior', null]);
  });

  test("a distinct stringAgg keeps every character, and goes by the column's collation", async () => {
    const [exact, loose] = isMysql(dialect)
      ? ['latin1_bin', 'utf8mb4_general_ci']
      : dialect === 'sqlite'
        ? ['binary', 'nocase']
        : ['"C"', '"C"'];
    const { url } = await kept(
      createTestDatabase(office, `create table t (a varchar(9) collate ${exact}, b varchar(9) collate ${loose})`),
    );
    const own = connectTo(await describeSchema(url), url);
    const texts = ['!0', '!1,', '","', 'A', 'a', 'é'];
    await own
      .insert('t')
      .values([...texts, ...texts].map((a, i) => ({ a, b: i % 2 ? 'x' : 'X' })))
      .run();
    for (const separator of [',', '', '!1', '😀,!']) {
      const row = await own
        .from('t')
        .select((e) => ({
          a: e.stringAgg('a', { distinct: true, orderBy: 'a', separator }),
          b: e.length(e.stringAgg('b', { distinct: true, separator: '' })),
        }))
        .one();
      expect(row).toEqual({ a: texts.join(separator), b: dialect === 'postgres' ? 2 : 1 });
    }
  });

  test('jsonAgg gives each value as a select does', async () => {
    const names = ['id', 'name', 'age', 'score', 'active', 'level', 'joined', 'profile'] as const;
    const { all } = await people
      .select((e) => ({
        all: e.jsonAgg(
          {
            id: 'id',
            name: 'name',
            age: 'age',
            score: 'score',
            active: 'active',
            level: 'level',
            joined: 'joined',
            profile: 'profile',
            budget: 'team.budget',
            next: e.add('id', 1),
          },
          { orderBy: 'id', direction: 'desc' },
        ),
      }))
      .one();
    const rows = await people
      .select(...names, 'team.budget')
      .select((e) => ({ next: e.add('id', 1) }))
      .orderBy('id', 'desc')
      .all();
    expectTypeOf(all).toEqualTypeOf(rows);
    expect(all).toStrictEqual(rows);
  });

  test('arrayAgg keeps NULLs, and takes an order, a filter and distinct', async () => {
    const rows = await people
      .where('team_id', '<', 3)
      .groupBy('team_id')
      .select((e) => ({
        ages: e.arrayAgg('age', { orderBy: 'id' }),
        once: e.arrayAgg('age', { orderBy: 'id', direction: 'desc', distinct: true }),
        idle: e.arrayAgg('name', { filter: { active: false } }),
        profiles: e.arrayAgg(e.json('profile', 'tags'), { filter: (f) => f.cmp('id', '=', 2) }),
      }))
      .orderBy('team_id')
      .all();
    expectTypeOf(rows).toEqualTypeOf<
      { ages: (number | null)[]; once: (number | null)[]; idle: string[]; profiles: JsonValue[] }[]
    >();
    expect(rows).toEqual([
      { ages: [50, 30, 30], once: [30, 50], idle: ['Cy'], profiles: [[]] },
      { ages: [null, 41], once: [41, null], idle: [], profiles: [] },
    ]);
    expect(
      await people
        .where({ id: 0 })
        .select((e) => ({ ids: e.arrayAgg('id') }))
        .one(),
    ).toEqual({ ids: [] });
  });

  test('over a to-many path each is a value of the row', async () => {
    const rows = await db
      .from('teams')
      .where('id', 'in', [2, 4])
      .select('id')
      .select((e) => ({
        joined: e.arrayAgg('people.joined', { filter: { 'age >': 0 } }),
        members: e.jsonAgg({ who: 'people.name', age: 'people.age' }, { orderBy: 'name' }),
      }))
      .orderBy('id')
      .all();
    expectTypeOf(rows).toEqualTypeOf<
      { id: number; joined: Date[]; members: { who: string; age: number | null }[] }[]
    >();
    expect(rows).toEqual([
      {
        id: 2,
        joined: [new Date('2022-12-31T23:59:59Z')],
        members: [
          { who: 'Di', age: null },
          { who: 'Ed', age: 41 },
        ],
      },
      { id: 4, joined: [], members: [] },
    ]);
  });

  test('a list comes through a derived table, a subquery, an include and another list', async () => {
    const lists = people
      .groupBy('team_id')
      .select('team_id')
      .select((e) => ({ ids: e.arrayAgg('id', { orderBy: 'id' }) }));
    const joined = db.from('teams as t').leftJoin(lists.as('l'), 'l.team_id', 't.id');
    expect(await column(joined.select('l.ids').orderBy('t.id'))).toEqual([[1, 2, 3], [4, 5], [6], null]);
    expect(
      await db
        .from(lists.as('l'))
        .where('team_id', '>', 1)
        .select((e) => ({ all: e.arrayAgg('ids', { orderBy: 'team_id' }) }))
        .one(),
    ).toEqual({ all: [[4, 5], [6]] });
    const row = await db
      .from('teams')
      .where({ id: 2 })
      .select((e) => ({ skills: e.from('skills').select((s) => ({ all: s.arrayAgg('id', { orderBy: 'id' }) })) }))
      .include('people', (each) => each.select((e) => ({ skills: e.arrayAgg('people_skills.skill_id') })).orderBy('id'))
      .one();
    expect(row).toEqual({ skills: [1, 2, 3], people: [{ skills: [2] }, { skills: [] }] });
    await refused(
      () =>
        db
          .update('people')
          // @ts-expect-error: its stored form is not JSON of the values
          .set((e) => ({ profile: e.arrayAgg('people_skills.skill_id') }))
          .where({ id: 1 })
          .run(),
      'can only be selected',
    );
  });

  test.runIf(has('window'))("a window's aggregates take a filter", async () => {
    const query = people.orderBy('id').select((e) => ({
      n: e
        .over()
        .orderBy('id')
        .count('*', { filter: { active: true } }),
      top: e
        .over()
        .partitionBy('team_id')
        .max('id', { filter: (f) => f.cmp('age', '=', 30) }),
    }));
    expectTypeOf(await query.all()).toEqualTypeOf<{ n: number; top: number | null }[]>();
    await same(
      query,
      `select count(case when active then 1 end) over (order by id) as n,
         max(case when age = 30 then id end) over (partition by team_id) as top from people order by id`,
    );
  });
});
