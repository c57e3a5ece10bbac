import { type CursorOptions, type CursorPage, codec, sql, ValueError } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { offices, refused } from './fixture/open.js';
import { seeded } from './fixture/random.js';

/** The rows of all pages. */
async function walk<Row>(query: { cursorPage(options: CursorOptions): Promise<CursorPage<Row>> }, size: number) {
  const rows: Row[] = [];
  let after: string | null = null;
  do {
    const page: CursorPage<Row> = await query.cursorPage({ size, after });
    expect(page.rows.length).toBeLessThanOrEqual(size);
    expect(rows.push(...page.rows)).toBeLessThan(100);
    after = page.next;
  } while (after !== null);
  return rows;
}

const parsed = (cursor: string | null): unknown[] => JSON.parse(Buffer.from(cursor ?? '', 'base64url').toString());
const forged = (parts: unknown) => Buffer.from(JSON.stringify(parts)).toString('base64url');

describe.each(await offices())('$name', ({ db }) => {
  const people = db.from('people').select('id');

  test('a page comes with the total', async () => {
    const page = (number: number) => people.orderBy('id').page({ size: 3, number });
    expect(await page(2)).toEqual({ rows: [{ id: 4 }, { id: 5 }, { id: 6 }], total: 7, pages: 3, number: 2, size: 3 });
    expect(await page(3)).toMatchObject({ rows: [{ id: 7 }], total: 7 });
    expect(await page(9)).toMatchObject({ rows: [], total: 7, pages: 3 });
    expect(await people.where({ id: 0 }).page({ size: 3 })).toMatchObject({ rows: [], total: 0, pages: 0, number: 1 });
  });

  test('pages break ties, by the key or else by all outputs', async () => {
    expect((await people.orderBy('active', 'desc').page({ size: 3 })).rows).toEqual([{ id: 7 }, { id: 5 }, { id: 4 }]);
    const both = db
      .from('rights')
      .select('r as name')
      .unionAll(db.from('lefts').select('max(l) as name') as never);
    expect((await both.page({ size: 2 })).rows).toEqual([{ name: 'c' }, { name: 'x' }]);
  });

  test('pages of groups, of distinct rows and of one aggregate', async () => {
    const groups = db.from('people').groupBy('level').select('count(*) as n').orderBy('n', 'desc');
    expect(await groups.page({ size: 2 })).toMatchObject({ rows: [{ n: 3 }, { n: 3 }], total: 3 });
    expect(await db.from('people').select('age').distinct().page({ size: 2 })).toMatchObject({ total: 5 });
    expect(await db.from('people').select('max(id) as id').page({ size: 1 })).toMatchObject({
      rows: [{ id: 7 }],
      total: 1,
    });
  });

  test('a wrong size or number is refused', async () => {
    for (const bad of [0, -1, 1.5, '2', Number.NaN, 2 ** 53] as number[]) {
      await refused(() => people.page({ size: bad }), 'The size of a page');
      await refused(() => people.page({ size: 2, number: bad }), 'The number of a page');
      await refused(() => people.cursorPage({ size: bad }), 'The size of a page');
    }
    await refused(() => people.limit(3).page({ size: 2 }), 'cannot have a limit');
  });

  test('a cursor gives each row once and in order, with ties, NULLs and mixed directions', async () => {
    const { pick, several, below } = seeded(7);
    const keys = [
      'age',
      'score',
      'active',
      'level',
      'joined',
      'name',
      'mentor_id',
      'team.city',
      'team.budget',
      'team.founded',
    ] as const;
    for (let round = 0; round < 40; round++) {
      const order = several(
        3,
        () =>
          [
            pick(keys),
            pick(['asc', 'desc'] as const),
            pick([undefined, 'nulls first', 'nulls last'] as const),
          ] as const,
      );
      const query = order.reduce(
        (sorted, [key, direction, nulls]) => sorted.orderBy(key as string, direction, nulls) as typeof sorted,
        db.untyped().from('people').select('id'),
      );
      const expected = await query.orderBy('id', order.at(-1)?.[1]).all();
      expect(await walk(query, 1 + below(3)), order.join(' | ')).toEqual(expected);
    }
  });

  test('a cursor follows expressions, joins, groups, distinct rows and unions', async () => {
    const third = people.orderBy((e) => e.divide('age', 3), 'desc', 'nulls last');
    expect(await walk(third, 1)).toEqual(await third.orderBy('id', 'desc').all());
    const joined = db
      .from('teams as t')
      .fullJoin('people as p', 'p.team_id', 't.id')
      .select('t.id', 'p.name')
      .orderBy('t.city');
    expect(await walk(joined, 1)).toEqual(await joined.orderBy('t.id').orderBy('p.id').all());
    const groups = db
      .from('people')
      .groupBy('level', 'team_id')
      .select('count(*) as n', 'avg(age) as age')
      .orderBy('age', 'desc');
    expect(await walk(groups, 1)).toEqual(await groups.orderBy('level', 'desc').orderBy('team_id', 'desc').all());
    const bands = db
      .from('people')
      .select((e) => ({ band: e.mod('age', 20) }))
      .groupBy('band');
    expect(await walk(bands, 1)).toEqual(await bands.orderBy('band').all());
    const pairs = db.from('people').select('level', 'joined').distinct();
    expect(await walk(pairs, 1)).toEqual(await pairs.orderBy('level').orderBy('joined').all());
    const names = db.from('teams').select('city').union(db.from('skills').select('name as city'));
    expect(await walk(names, 2)).toEqual(await names.orderBy('city').all());
    const sprints = db.from('sprints').where({ week: 2 }).orWhere({ season: 2 });
    expect(await walk(sprints, 1)).toEqual(await sprints.orderBy('season').orderBy('week').all());
    const own = people.orderBy((e) => sql`length(${e.ref('name')})`.as(codec.int));
    expect(await walk(own, 2)).toEqual(await own.orderBy('id').all());
  });

  test('a cursor is refused where nothing breaks ties', () =>
    refused(
      () => db.table('lefts').cursorPage({ size: 1 }),
      'needs a primary key on every table, groupBy or distinct',
    ));

  test('a forged cursor, or one of another order, is refused', async () => {
    const byName = people.orderBy('name');
    const { next } = await byName.cursorPage({ size: 2 });
    const [mark] = parsed(next);
    const keys = [[{ k: 1 }, 2], [0, 2], [['Bo'], 2], ['Bo', '1 or 1'], ['Bo'], ['Bo', 2, 3], ['Bo', { hex: '00' }]];
    const cursors = [
      '',
      '!',
      'é',
      5,
      {},
      'a'.repeat(1e6),
      forged(null),
      forged({}),
      ...keys.map((each) => forged([mark, ...each])),
    ];
    for (const after of cursors)
      await expect(byName.cursorPage({ size: 2, after: after as string })).rejects.toThrow(ValueError);
    for (const other of [people.orderBy('name', 'desc'), people.orderBy('team.name'), people]) {
      await expect(other.cursorPage({ size: 2, after: next })).rejects.toThrow('This cursor is not from this query');
    }
    const hostile = forged([mark, "Fz' or 1 = 1 -- ", 0]);
    expect((await byName.cursorPage({ size: 9, after: hostile })).rows).toEqual([{ id: 7 }]);
  });

  test('a key too long for a cursor fails on the page that would give it', async () => {
    const long = people.orderBy((e) => e.concat('name', e.val('x'.repeat(70_000))));
    await expect(long.cursorPage({ size: 1 })).rejects.toThrow('Sort by something else');
  });
});
