import { describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from './fixture/office.js';
import { column, ids, offices, refused } from './fixture/open.js';

const all = await offices();

test.for(all.filter(({ has }) => !has('window')))('$name refuses distinctOn', ({ db }) =>
  refused(() => db.from('people').distinctOn('team_id'), 'which distinctOn needs'),
);

describe.each(all.filter(({ has }) => has('window')))('$name', ({ db, same, dialect }) => {
  /** Each author's task with the most points: 2, 3 and 5. */
  const largest = db.from('tasks').distinctOn('author_id').orderBy('points', 'desc', 'nulls last');
  const newest = db.from('tasks').distinctOn('author_id').orderBy('author_id').orderBy('id', 'desc');

  test('keeps the first row of each key', async () => {
    await same(
      newest,
      'select * from tasks where id in (select max(id) from tasks group by author_id) order by author_id',
    );
    expectTypeOf(await newest.select('title', 'points').first()).toEqualTypeOf<
      { title: string; points: number | null } | undefined
    >();
    expect(newest.toSql().text).toContain(dialect === 'postgres' ? 'distinct on' : 'row_number()');
  });

  test('the order picks the rows and sorts the result, wherever it has the keys', async () => {
    expect(await ids(largest.orderBy('id'))).toEqual([5, 2, 3]);
    expect(await ids(largest.orderBy('author_id', 'desc').orderBy('id'))).toEqual([5, 3, 2]);
    expect(await ids(largest.orderBy('id').limit(1).offset(1))).toEqual([2]);
    expect(await db.from('tasks').distinctOn('author_id').all()).toHaveLength(3);
  });

  test('keys are columns, paths, outputs and expressions, and NULLs are one key', async () => {
    const people = db.from('people').select('id').orderBy('id');
    expect(await ids(people.distinctOn('age'))).toEqual([1, 2, 4, 5, 7]);
    expect(await ids(people.distinctOn('team.city'))).toEqual([1, 4]);
    expect(await ids(people.distinctOn('level').distinctOn('active', 'level'))).toEqual([1, 2, 3, 5]);
    expect(await ids(people.distinctOn((e) => e.mod('id', 3)))).toEqual([1, 2, 3]);
    expect(await ids(people.select((e) => ({ rest: e.mod('id', 2) })).distinctOn('rest'))).toEqual([1, 2]);
    expect(await ids(people.distinctOn((e) => e.val(1)))).toEqual([1]);
    expect(await ids(people.distinctOn('age').clear('distinct'))).toHaveLength(7);
  });

  test('every value reads as it does without it', async () => {
    const people = db
      .from('people')
      .select('*')
      .select((e) => ({ none: e.val(null), c0: e.ref('team.budget') }))
      .orderBy('level')
      .orderBy('id');
    expect(await people.distinctOn('id').all()).toEqual(await people.all());
  });

  test('long keys that start alike stay apart, in any window too', async () => {
    const start = 'x'.repeat(5000);
    const rows = db.from(
      db.values(['a', 'b', 'a', 'b', 'A', 'a'].map((end, id) => ({ id, text: start + end }))).as('v'),
    );
    const firsts = await ids(db.from(rows.groupBy('text').select('min(id) as id').as('g')).orderBy('id'));
    expect(firsts).toEqual(isMysql(dialect) ? [0, 1] : [0, 1, 4]);
    expect(await ids(rows.distinctOn('text').select('id').orderBy('id'))).toEqual(firsts);
    const places = rows
      .select((e) => ({ place: e.over().partitionBy('text').orderBy('id').rowNumber() }))
      .orderBy('id');
    expect(await column(places)).toEqual(isMysql(dialect) ? [1, 1, 2, 2, 3, 4] : [1, 1, 2, 2, 1, 3]);
  });

  test('it comes after groups and windows', async () => {
    const commonest = db
      .from('people')
      .where('team_id', 'is not', null)
      .groupBy('team_id', 'active')
      .select('team_id', 'active', 'count(*) as n')
      .distinctOn('team_id')
      .orderBy('n', 'desc')
      .orderBy('team_id');
    expect(await commonest.all()).toEqual([
      { team_id: 1, active: true, n: 2 },
      { team_id: 2, active: true, n: 2 },
      { team_id: 3, active: false, n: 1 },
    ]);
    expect(await column(newest.select((e) => ({ of: e.over().partitionBy('author_id').count() })))).toEqual([3, 2, 1]);
  });

  test('counts and pages are of the rows that it keeps', async () => {
    expect([await largest.count(), await largest.limit(2).count(), await largest.offset(3).exists()]).toEqual([
      3,
      2,
      false,
    ]);
    const query = largest.select('id');
    const sorted = [{ id: 5 }, { id: 3 }, { id: 2 }];
    expect(await query.page({ size: 2 })).toMatchObject({ rows: sorted.slice(0, 2), total: 3 });
    const walked = [];
    for (let after: string | null | undefined; after !== null; ) {
      const { rows, next } = await query.cursorPage({ size: 1, after });
      walked.push(...rows);
      after = next;
    }
    expect(walked).toEqual(sorted);
  });

  test('it takes includes, however large', async () => {
    const long = 'x'.repeat(40_000);
    const query = db
      .from('people')
      .select('id')
      .include('tasks_by_author', (tasks) =>
        tasks
          .select('id')
          .select((e) => ({ long: e.val(long) }))
          .orderBy('id'),
      )
      .orderBy('id');
    expect(await query.distinctOn('team_id').all()).toEqual(await query.where('id', 'in', [1, 4, 6, 7]).all());
  });

  test('it keeps its order as a subquery, a derived table, a CTE and a side', async () => {
    const picked = newest.select('id');
    const tasks = db.from('tasks').select('id').orderBy('id');
    expect(await ids(tasks.where('id', 'in', picked))).toEqual([4, 5, 6]);
    expect(await ids(db.from(picked.as('p')).orderBy('id'))).toEqual([4, 5, 6]);
    expect(await ids(db.with('p', picked).from('p').orderBy('id'))).toEqual([4, 5, 6]);
    expect(await ids(picked.unionAll(picked.where({ author_id: 1 })).orderBy('id'))).toEqual([4, 5, 6, 6]);
  });

  test('it can refer to the query around it, where a derived table can', async () => {
    const query = db
      .from('people as p')
      .select((e) => ({
        id: e
          .from('tasks')
          .where({ author_id: e.ref('p.id') })
          .distinctOn('author_id')
          .orderBy('id', 'desc')
          .select('id'),
      }))
      .orderBy('p.id')
      .limit(3);
    if (isMysql(dialect)) await refused(() => query.all(), 'out of reach');
    else expect(await column(query)).toEqual([6, 4, null]);
  });

  test('a hook filters the rows before they are picked', async () => {
    const hook = db.before('select', 'tasks', ({ where }) => where({ 'id <': 4 }));
    expect(await ids(newest).finally(() => hook.remove())).toEqual([2, 3]);
  });
});
