import { param } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { offices, refused } from '../queries/fixture/open.js';

describe.each(await offices())('$name', ({ db, has }) => {
  const teams = db.from('teams').select('id').orderBy('id');
  const staffed = teams.include('people', (rows) => rows.select('id').orderBy('id', 'desc').limit(2));
  const expected = [[3, 2], [5, 4], [6], []].map((list, i) => ({ id: i + 1, people: list.map((id) => ({ id })) }));

  test('stream', async () => {
    const rows = [];
    for await (const row of staffed.stream()) rows.push(row);
    expect(rows).toEqual(expected);
  });

  test('page and cursorPage count parents', async () => {
    expect(await staffed.page({ size: 3 })).toMatchObject({ rows: expected.slice(0, 3), total: 4, pages: 2 });
    const first = await staffed.cursorPage({ size: 3 });
    expect(first.rows).toEqual(expected.slice(0, 3));
    expect(await staffed.cursorPage({ size: 3, after: first.next })).toEqual({ rows: expected.slice(3), next: null });
  });

  test('count, exists and first', async () => {
    expect([await staffed.count(), await staffed.limit(2).count(), await staffed.exists()]).toEqual([4, 2, true]);
    expect(await staffed.first()).toEqual(expected[0]);
  });

  test('prepare takes params of every level', async () => {
    const prepared = teams
      .where('id', 'in', param('teams'))
      .include('people', (rows) =>
        rows.select('id').where('age', '>', param('age')).orderBy('id').limit(param('size')).offset(param('skip')),
      )
      .prepare();
    expect(await prepared.all({ teams: [1, 2], age: 0, size: 1, skip: 0 })).toEqual([
      { id: 1, people: [{ id: 1 }] },
      { id: 2, people: [{ id: 5 }] },
    ]);
    expect(await prepared.one({ teams: [1], age: 29, size: 5, skip: 1 })).toEqual({
      id: 1,
      people: [{ id: 2 }, { id: 3 }],
    });
    expect(await prepared.one({ teams: [1], age: 0, size: 0, skip: 0 })).toEqual({ id: 1, people: [] });
  });

  test.runIf(has('rowLocks'))('a locking read', async () => {
    const locked = await db.transaction((tx) =>
      tx
        .from('teams')
        .select('id')
        .include('people', (rows) => rows.select('id'))
        .where({ id: 3 })
        .forUpdate()
        .all(),
    );
    expect(locked).toEqual([expected[2]]);
  });

  test('what a level cannot have is refused', async () => {
    const everyone = db.from('people');
    const level = (build: (rows: typeof everyone) => unknown) => () => teams.include('people', build as never).all();
    const merging = 'cannot have groups, aggregates, windows or distinct';
    await refused(
      level((rows) => rows.select('count(*) as n')),
      merging,
    );
    await refused(
      level((rows) => rows.select('age').groupBy('age')),
      merging,
    );
    await refused(
      level((rows) => rows.select('age').distinct()),
      merging,
    );
    await refused(
      level((rows) => rows.select('id').groupBy('id').having('count(*)', '>', 0)),
      merging,
    );
    if (has('window'))
      await refused(
        level((rows) => rows.select((e) => ({ n: e.over().rowNumber() }))),
        merging,
      );
    await refused(
      level((rows) => rows.forUpdate()),
      'lock',
    );
    await refused(
      level((rows) => rows.rightJoin('skills', 'skills.id', 'people.id')),
      'right or full join',
    );
    for (const other of [undefined, everyone, Promise.resolve()])
      await refused(
        level(() => other),
        'must return the query',
      );
    // @ts-expect-error
    await refused(() => teams.include('people').distinct().all(), 'a distinct query cannot have');
    // @ts-expect-error
    await refused(() => teams.include('people as id'), 'Two outputs are called');
    // @ts-expect-error
    await refused(() => teams.include('peeple'), /relation "peeple" of teams.*people/s);
  });
});
