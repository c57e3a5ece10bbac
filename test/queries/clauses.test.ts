/** Multiset operations, tables of values, HAVING with no groups, materialized CTEs and plans. */

import { codec, param, sql, ValueError } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from './fixture/office.js';
import { column, ids, offices, refused } from './fixture/open.js';

describe.each(await offices())('$name', ({ db, same, has, dialect }) => {
  describe.runIf(has('intersect'))('intersectAll and exceptAll', () => {
    const ages = db.from('people').select('age as k');
    const [lefts, rights] = [db.from('lefts').select('k'), db.from('rights').select('k')];
    const sorted = async (query: { all(): Promise<object[]> }) => (await column(query)).map(String).sort().join();

    test('count the copies of each row, NULLs too', async () => {
      expect(await sorted(lefts.intersectAll(rights))).toBe('1,1,null');
      expect(await sorted(lefts.exceptAll(rights))).toBe('2,2');
      expect(await sorted(ages.exceptAll(ages.where('id', '>', 2).where('id', '!=', 4)))).toBe('30,50,null');
      expect(await sorted(db.from('people').select('id as k').exceptAll(lefts))).toBe('3,4,5,6,7');
      expect(
        await db
          .from('lefts')
          .intersectAll(db.from('lefts').where({ l: 'a' }))
          .count(),
      ).toBe(2);
      const page = await lefts.exceptAll(rights).page({ size: 1, number: 2 });
      expect(page).toMatchObject({ rows: [{ k: 2 }], total: 2 });
      expect(await ids(db.from('people').where('id', 'in', lefts.exceptAll(rights)))).toEqual([2]);
      expect(await ids(db.from('people').where('id', 'not in', lefts.intersectAll(rights)))).toEqual([]);
    });

    test('apply from left to right beside every other operator', async () => {
      type Bag = (number | null)[];
      const less = (a: Bag, b: Bag) =>
        b.reduce((rest: Bag, k) => (rest.includes(k) ? rest.toSpliced(rest.indexOf(k), 1) : rest), a);
      const operators = {
        unionAll: (a: Bag, b: Bag) => [...a, ...b],
        union: (a: Bag, b: Bag) => [...new Set([...a, ...b])],
        intersect: (a: Bag, b: Bag) => [...new Set(a)].filter((k) => b.includes(k)),
        except: (a: Bag, b: Bag) => [...new Set(a)].filter((k) => !b.includes(k)),
        exceptAll: less,
        intersectAll: (a: Bag, b: Bag) => less(a, less(a, b)),
      };
      const teams = db.from('people').select('team_id as k');
      const [a, b, c] = (await Promise.all([teams, rights, lefts].map(column))) as [Bag, Bag, Bag];
      for (const [first, one] of Object.entries(operators)) {
        for (const [second, other] of Object.entries(operators)) {
          const query = teams[first as 'union'](rights)[second as 'union'](lefts);
          expect(await sorted(query), `${first}, ${second}`).toBe(other(one(a, b), c).map(String).sort().join());
        }
      }
    });
  });

  describe('a select with no table', () => {
    test('gives one row, which clauses can follow', async () => {
      const query = db.select((e) => ({ two: e.add(1, 1), people: e.from('people').select('count(*) as n') }));
      expectTypeOf(await query.one()).toEqualTypeOf<{ two: number; people: number }>();
      expect(await query.all()).toEqual([{ two: 2, people: 7 }]);
      expect(await query.where((e) => e.exists(e.from('teams').where({ id: 9 }))).count()).toBe(0);
      expect((await query.page({ size: 5 })).total).toBe(1);
      await same(
        db.select((e) => ({ name: e.val('None') })).unionAll(db.from('skills').select('name').where({ id: 1 })),
        "select 'None' as name union all select name from skills where id = 1",
      );
      await refused(() => db.select(() => ({})).all(), 'at least one output');
    });

    test.runIf(has('cte'))('starts a recursion, and reads a CTE', async () => {
      const counted = db.withRecursive(
        'counted',
        db.select((e) => ({ n: e.val(1) })),
        (db) =>
          db
            .from('counted')
            .where('n', '<', 4)
            .select((e) => ({ n: e.add('n', 1) })),
      );
      expect(await counted.select((e) => ({ sum: e.from('counted').select('sum(n) as n') })).value()).toBe(10);
    });
  });

  describe('a list of values', () => {
    test('is a table that is typed by its values', async () => {
      const rows = [
        {
          id: 1,
          part: 1,
          name: "O'Neil 😀",
          on: true,
          at: null,
          big: 2n ** 62n + 1n,
          bytes: Uint8Array.of(0, 255),
          none: null,
        },
        {
          id: 2,
          part: 0.1,
          name: 'a longer text than the first',
          on: false,
          at: new Date(1234),
          big: -1n,
          bytes: Uint8Array.of(),
          none: null,
        },
      ];
      const read = await db.from(db.values(rows).as('v')).orderBy('id').all();
      expect(read.map((row) => ({ ...row, bytes: Uint8Array.from(row.bytes) }))).toEqual(rows);
      expectTypeOf(read[0]?.at).toEqualTypeOf<Date | null | undefined>();
      expectTypeOf(read[0]?.name).toEqualTypeOf<string | undefined>();
    });

    test('is joined, filtered and grouped as any table', async () => {
      const wanted = db
        .values([
          { name: 'Di', n: 2 },
          { name: 'Zed', n: 5 },
          { name: 'Di', n: 1 },
        ])
        .as('w');
      await same(
        db
          .from(wanted)
          .leftJoin('people as p', 'p.name', 'w.name')
          .groupBy('p.id')
          .select('p.id', 'count(*) as copies')
          .orderBy('copies'),
        'select null as id, 1 as copies union all select 4, 2',
      );
      const levels = db.values([{ level: 'chief' }, { level: 'intern' }]).as('l');
      expect(await ids(db.from('people').where('level', 'in', db.from(levels)))).toEqual([1]);
    });

    test('takes codecs, which let it be empty', async () => {
      const codecs = {
        day: codec.date,
        cost: codec.decimal,
        doc: codec.nullable(codec.json),
        id: codec.nullable(codec.int),
      };
      const rows = [
        { day: '2020-02-29', cost: '800.25', doc: { a: [1] }, id: null },
        { day: '2021-01-01', cost: '0.75', doc: null, id: null },
      ];
      const given = db
        .values(
          rows.map((row) => ({ ...row, more: 1 })),
          codecs,
        )
        .as('v');
      expect(await db.from(given).orderBy('day').all()).toEqual(rows);
      const teams = db.from('teams as t').select('t.id');
      expect(
        await ids(teams.join(given, 'v.day', 't.founded').where((e) => e.cmp('v.cost', '=', e.ref('t.budget')))),
      ).toEqual([2]);
      expect(await teams.join(given, 'v.id', 't.id').count()).toBe(0);
      expect(
        await teams.leftJoin(db.values([], codecs).as('v'), 'v.day', 't.founded').select('v.cost').find(1),
      ).toEqual({ id: 1, cost: null });
    });

    test('holds 10,000 rows', async () => {
      const rows = Array.from({ length: 10_000 }, (_, id) => ({ id, name: `n${id}` }));
      expect(
        await db.from(db.values(rows).as('v')).select('count(distinct name) as n', 'max(id) as last').one(),
      ).toEqual({ n: 10_000, last: 9999 });
    });

    test('refuses what does not fit', async () => {
      const values = (rows: unknown, codecs?: unknown) => () => db.values(rows as never, codecs as never);
      for (const rows of [
        [{ a: 1 }, { a: 'x' }],
        [{ a: 1 }, {}],
        [{ a: 1 }, { a: 1, b: 2 }],
        [{ a: {} }],
        [{ a: Number.NaN }],
      ])
        expect(values(rows)).toThrow(ValueError);
      expect(values([{ a: null }], { a: codec.int })).toThrow(ValueError);
      await refused(values([]), 'Give db.values codecs');
      await refused(values([null]), 'an array of objects');
      await refused(values([{}]), 'at least one column');
      await refused(values(Array(70_000).fill({ a: 1 })), 'Split the list');
    });
  });

  describe('having with no groups', () => {
    const doubled = db
      .from('people')
      .select('id')
      .select((e) => ({ twice: e.multiply('age', 2) }))
      .orderBy('id');

    test('filters rows by an output', async () => {
      const query = doubled
        .having('twice', '>', 60)
        .orHaving('twice', '<', 60)
        .where({ id: 1 })
        .orWhere({ id: 7 })
        .orWhere({ id: 2 });
      await same(query, 'select id, age * 2 as twice from people where id in (1, 7) order by id');
      expect(await query.count()).toBe(2);
      expect(await query.page({ size: 1 })).toMatchObject({ rows: [{ id: 1 }], total: 2 });
      const { next } = await query.cursorPage({ size: 1 });
      expect((await query.cursorPage({ size: 5, after: next })).rows).toEqual([{ id: 7, twice: 50 }]);
      const counted = db.from('people').select('id', 'count(tasks_by_author) as n').having('n', '>', param('n'));
      expect(await counted.prepare().all({ n: 2 })).toEqual([{ id: 1, n: 3 }]);
    });

    test("still makes one group of a query that reads no column outside the user's own SQL", async () => {
      const oldest = db.from('people').select((e) => ({ age: sql`max(${e.ref('age')})`.as(codec.int) }));
      expect(await oldest.having('age', '>', 1).all()).toEqual([{ age: 50 }]);
    });
  });

  test('a CTE is materialized or merged as it is told', async () => {
    const drawn = (materialized: boolean) =>
      db.with(
        'drawn',
        db
          .from('people')
          .select('id')
          .select((e) => ({ lot: e.random() })),
        { materialized },
      );
    if (isMysql(dialect)) return refused(() => drawn(true), 'whether a CTE is materialized');
    expect(await drawn(true).from('drawn as a').join('drawn as b', 'a.lot', 'b.lot').count()).toBe(7);
    const planOf = async (materialized: boolean) =>
      (await db.with('p', db.from('people'), { materialized }).from('p').where({ id: 1 }).explain())
        .flatMap(Object.values)
        .join();
    expect(await planOf(true)).toMatch(/CTE Scan|MATERIALIZE/);
    expect(await planOf(false)).not.toMatch(/CTE Scan|MATERIALIZE/);
  });

  test('explain with analyze gives what was measured', async () => {
    const query = db.from('people').where('age', '>', param('age')).prepare();
    const analyzed = () => query.explain({ age: 35 }, { analyze: true });
    if (dialect === 'sqlite' || !has('cte')) return refused(analyzed, 'has no explain with analyze');
    expect(JSON.stringify(await analyzed())).toMatch(/actual time=\S+ rows=2|"r_rows":"7/);
    expect(JSON.stringify(await db.from('people').explain({ analyze: false }))).not.toMatch(/actual|r_rows/);
  });
});
