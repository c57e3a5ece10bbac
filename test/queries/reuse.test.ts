import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { offline, QueryBuildError, ValueError } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { type CacheNode, MAX_CACHE_BYTES } from '../../packages/core/src/reads/query-cache.js';
import { statementsOf, unsent } from '../support/statements.js';
import { schema } from './fixture/db/schema.js';
import { ids, offices } from './fixture/open.js';
import { seeded } from './fixture/random.js';

const all = await offices();

describe.each(all)('$name', ({ db }) => {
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

test.each(all)('$name: a query is written the same with the cache on and off', async (office) => {
  const { pick, below, several } = seeded(11);
  const [on, off] = [unsent(office.schema, 'cached'), unsent(office.schema, 'uncached')];
  const decimal = () => pick([`${below(99)}`, `1.${'5'.repeat(1 + below(40))}`, below(99) / 8, 1e-7, null]);
  const steps: (() => [string, ...unknown[]])[] = [
    () => [
      'where',
      pick(['id', 'age']),
      pick(['=', '>', '<=>', 'in']),
      pick([below(99), 1.5, null, [below(9)], 'text']),
    ],
    () => ['where', 'team.budget', pick(['=', '>', '<=>']), decimal()],
    () => ['where', 'count(tasks_by_author)', '>', pick([below(9), 0.5, 2 ** 60])],
    () => [
      pick(['where', 'orWhere']),
      pick([{ name: `n${below(99)}` }, { id: below(99), age: pick([null, 3]) }, { 'team.budget': decimal() }, {}]),
    ],
    () => ['select', ...several(2, () => pick(['id', 'name', 'age as id', 15, 13, undefined]))],
    () => ['orderBy', ...several(3, () => pick(['id', 'desc', 15, 13, 1, undefined]))],
    () => [pick(['limit', 'offset']), pick([0, 1, below(99), '1', -1])],
    () => {
      const count = below(4);
      return ['include', 'tasks_by_author', (rows: Loose) => rows.limit?.(count)];
    },
    () => ['distinct'],
    () => ['clear', pick(['where', 'limit'])],
  ];
  const outcome = async (db: typeof on, calls: [string, ...unknown[]][]) => {
    try {
      const query = calls.reduce((each, [name, ...args]) => each[name]?.(...args) as Loose, db as unknown as Loose);
      return await statementsOf(query as never);
    } catch (error) {
      if (error instanceof QueryBuildError || error instanceof ValueError) return error.message;
      throw error;
    }
  };
  let written = 0;
  for (let round = 0; round < 3000; round++) {
    const calls: [string, ...unknown[]][] = [
      pick<[string, ...unknown[]]>([
        ['from', 'people'],
        ['from', 'people'],
        ['from', 'people', 15],
      ]),
      ...several(4, () => pick(steps)()),
    ];
    const expected = await outcome(off, calls);
    expect(await outcome(on, calls), JSON.stringify(calls)).toEqual(expected);
    if (Array.isArray(expected)) written++;
  }
  expect(written).toBeGreaterThan(700);
});

describe('the cache', () => {
  const sizeOf = (node: CacheNode): number =>
    [...(node.next?.values() ?? [])].reduce((sum, next) => sum + sizeOf(next), 1);
  const nodesUnder = (query: unknown) => sizeOf((query as { node: CacheNode }).node);

  test('holds one query for all limits and offsets, which toSql still writes out', () => {
    const kept = offline(schema).from('people').where({ id: 5 });
    for (let page = 0; page < 1000; page++) kept.limit(page).offset(page).toSql();
    expect(nodesUnder(kept)).toBe(3);
    expect(kept.limit(2).offset(3).toSql()).toEqual({ text: expect.stringMatching(/limit 2 offset 3$/), values: [5] });
  });

  test('keeps to its size on the heap, with wide queries and under a builder that is kept', () => {
    setFlagsFromString('--expose-gc');
    const heap = () => {
      runInNewContext('gc')();
      return process.memoryUsage().heapUsed;
    };
    const kept = offline(schema).untyped().from('people');
    const start = heap();
    let most = 0;
    for (let n = 1; n <= 3000; n++) {
      const names = Array.from({ length: 20 }, (_, i) => `name as n${n}_${i}`);
      kept
        .select(...names)
        .include(`tasks_by_author as p${n}`)
        .toSql();
      if (n % 300 === 0) most = Math.max(most, heap() - start);
    }
    expect(most).toBeLessThan(MAX_CACHE_BYTES);
    expect(nodesUnder(kept)).toBeGreaterThan(1);
  });
});
