import { offline, QueryBuildError, ValueError } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { type CacheNode, MAX_NODES } from '../../packages/core/src/reads/query-cache.js';
import { schema } from './fixture/db/schema.js';
import { ids, offices } from './fixture/open.js';
import { seeded } from './fixture/random.js';

describe.each(await offices())('$name', ({ db }) => {
  test('a builder can be kept, branched and run many times at once', async () => {
    const base = db.from('people').select('id').where('age', '>', 26).orderBy('id');
    const branches = [base.where({ team_id: 1 }), base.where({ team_id: 2 }), base.limit(1), base];
    expect(await Promise.all(branches.map(ids))).toEqual([[1, 2, 3], [5], [1], [1, 2, 3, 5]]);
    expect(await base).toBe(base);
  });

  test('a query keeps its values when the caller changes them later', async () => {
    const [list, moment, filter] = [[1, 2], new Date('2021-01-01'), { active: true }];
    const query = db.from('people').select('id').where('id', 'in', list).where('joined', '>', moment).where(filter);
    list.pop();
    moment.setFullYear(2030);
    filter.active = false;
    expect(await ids(query)).toEqual([2]);
  });
});

type Loose = Record<string, (...args: unknown[]) => Loose>;

test('a query that shares a shape with earlier ones is written as if it were the first', () => {
  const { pick, below, several } = seeded(11);
  const warm = offline(schema);
  const steps: (() => [string, ...unknown[]])[] = [
    () => ['where', pick(['id', 'age']), pick(['=', '>', '<=>', 'in']), pick([below(99), null, [below(9)], 'text'])],
    () => [
      pick(['where', 'orWhere']),
      pick([{ name: `n${below(99)}` }, { id: below(99), age: pick([null, 3]) }, { id: 1 }, {}]),
    ],
    () => ['select', ...several(2, () => pick(['id', 'name', 'age as id', 15, 13, undefined]))],
    () => ['orderBy', ...several(3, () => pick(['id', 'desc', 15, 13, 1, undefined]))],
    () => [pick(['limit', 'offset']), pick([1, 15, '1'])],
    () => ['distinct'],
    () => ['clear', pick(['where', 'limit'])],
  ];
  const outcome = (db: typeof warm, calls: [string, ...unknown[]][]) => {
    try {
      return calls
        .reduce((query, [name, ...args]) => query[name]?.(...args) as Loose, db as unknown as Loose)
        .toSql?.();
    } catch (error) {
      if (error instanceof QueryBuildError || error instanceof ValueError) return error.message;
      throw error;
    }
  };
  for (let round = 0; round < 5000; round++) {
    const calls: [string, ...unknown[]][] = [
      pick<[string, ...unknown[]]>([
        ['from', 'people'],
        ['from', 'people'],
        ['from', 'people', 15],
      ]),
      ...several(4, () => pick(steps)()),
    ];
    expect(outcome(warm, calls), JSON.stringify(calls)).toEqual(outcome(offline(schema), calls));
  }
});

test('the shapes that are remembered are bounded, also under a builder that is kept', () => {
  const sizeOf = (shape: CacheNode): number =>
    [...(shape.next?.values() ?? [])].reduce((sum, next) => sum + sizeOf(next), 1);
  const kept = offline(schema).from('people').where({ id: 5 });
  for (let offset = 0; offset < 2.5 * MAX_NODES; offset++) kept.offset(offset);
  expect(sizeOf((kept as unknown as { node: CacheNode }).node)).toBeLessThan(MAX_NODES + 10);
  expect(kept.offset(3).toSql()).toEqual({ text: expect.stringMatching(/offset 3$/), values: [5] });
});
