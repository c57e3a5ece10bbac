/** The first and the fifth law: which rows a condition finds. */

import { isDeepStrictEqual } from 'node:util';
import { escapeLike, param } from 'sqlgen';
import { byName, comparable, mustEqual } from './assertions.js';
import { type Bench, type Column, type Group, IDS, type Loose } from './bench.js';
import { isExact } from './columns/specimen.js';

/** For each column, the sum of the ids of the rows that its query gives. */
async function found({ db }: Bench, columns: readonly Column[], query: (name: string) => Loose, params = {}) {
  const sums = byName(columns, (name) => query(name).select((e: Loose) => ({ ids: e.sum('a.id') })));
  const outer = db.from(db.from('t0').select('id').where({ id: 1 }).as('one'));
  const row = await outer
    .select(() => sums)
    .prepare()
    .one(params);
  return byName(columns, (name) => row[name] ?? 0);
}

const idsWhere = (rows: readonly Loose[], test: (row: Loose) => boolean) =>
  rows.reduce((sum, row) => sum + (test(row) ? row.id : 0), 0);

export async function findsItsRow(bench: Bench, { columns: all, rows }: Group, table: string): Promise<void> {
  const from = () => bench.db.from(`${table} as a`);
  const exact = comparable(all).filter(isExact);
  for (const row of rows) {
    const wanted = (columns: readonly Column[]) =>
      byName(columns, (name) => idsWhere(rows, (other) => isDeepStrictEqual(other[name], row[name])));
    const hold = (what: string, some: readonly Column[], query: (name: string) => Loose) =>
      bench.hold(what, some, async (columns) => mustEqual(await found(bench, columns, query, row), wanted(columns)));
    const given = exact.filter(({ name }) => row[name] !== null);
    const own = (name: string) => bench.db.from(`${table} as b`).select(name).where({ id: row.id });
    await hold('=', given, (name) => from().where(name, '=', row[name]));
    await hold('in', given, (name) => from().where(name, 'in', [row[name], row[name]]));
    await hold('a param', given, (name) => from().where(name, '=', param(name)));
    await hold('a param of <=>', exact, (name) => from().where(name, '<=>', param(name)));
    await hold('in a subquery', given, (name) => from().where(name, 'in', own(name)));
    await hold('a join', given, (name) =>
      from().join(`${table} as b`, `b.${name}`, `a.${name}`).where('b.id', '=', row.id),
    );
    const absent = all.filter(({ name }) => row[name] === null);
    await hold('is null', absent, (name) => from().where(name, 'is', null));
  }
}

export async function partitions(bench: Bench, { columns: every, rows }: Group, table: string): Promise<void> {
  const { db, random } = bench;
  const all = every.filter(({ loss }) => loss !== 'refused');
  const draw = () => byName(all, (name) => random.pick(rows.filter((row) => row[name] !== null))[name]);
  const [one, other] = [draw(), draw()];
  const texts = all.filter(({ kind }) => kind === 'text');
  // Before version 18, PostgreSQL has no LIKE under a nondeterministic collation.
  const deterministic = texts.filter(({ type }) => !type.endsWith('blind'));
  type Condition = [what: string, columns: readonly Column[], test: (e: Loose, name: string) => unknown];
  const conditions: Condition[] = [
    ...['=', '!=', '<', '>=', '<=>'].map(
      (sign): Condition => [sign, comparable(all), (e, name) => e.cmp(name, sign, one[name])],
    ),
    ['is not null', all, (e, name) => e.cmp(name, 'is not', null)],
    ['not in', comparable(all), (e, name) => e.cmp(name, 'not in', [one[name], other[name]])],
    ['between', comparable(all), (e, name) => e.cmp(name, 'between', [one[name], other[name]])],
    ['<= a column', comparable(all), (e, name) => e.cmp(name, '<=', e.ref(`self.${name}`))],
    ...['=', '<', 'like', 'ilike'].map(
      (sign): Condition => [
        `${sign} an emoji`,
        sign === 'like' ? deterministic : texts,
        (e, name) => e.cmp(name, sign, 'é🙃'),
      ],
    ),
    ['ilike', texts, (e, name) => e.cmp(name, 'ilike', `${escapeLike(one[name])}%`)],
    ['lower = an emoji', texts, (e, name) => e.cmp(e.lower(name), '=', '🙃')],
    ['concat', texts, (e, name) => e.cmp(e.concat(name, e.val(one[name])), '=', 'b🙃')],
    ['concat with an emoji', texts, (e, name) => e.cmp(e.concat(name, e.val('🙃')), '=', 'b🙃')],
    ['in with an emoji', texts, (e, name) => e.cmp(name, 'in', [one[name], '🙃'])],
  ];
  for (const [what, some, test] of conditions) {
    await bench.hold(what, some, async (columns) => {
      const selected = await db
        .from(table)
        .select((e: Loose) => ({ id: e.ref('id'), ...byName(columns, (name) => test(e, name)) }))
        .all();
      mustEqual(selected.length, IDS.length);
      const parts = [
        [true, test],
        [false, (e: Loose, name: string) => e.not(test(e, name))],
        [null, (e: Loose, name: string) => e.cmp(test(e, name), 'is', null)],
      ] as const;
      for (const [truth, filter] of parts) {
        const got = await found(bench, columns, (name) =>
          db.from(`${table} as a`).where((e: Loose) => filter(e, name)),
        );
        mustEqual([truth, got], [truth, byName(columns, (name) => idsWhere(selected, (row) => row[name] === truth))]);
      }
      // What reads as null is NULL to a comparison, and nothing else is.
      const isTwoValued = what === '<=>' || what === 'is not null';
      mustEqual(
        byName(columns, (name) => idsWhere(selected, (row) => row[name] === null)),
        byName(columns, (name) => idsWhere(rows, (row) => !isTwoValued && row[name] === null)),
      );
    });
  }
}
