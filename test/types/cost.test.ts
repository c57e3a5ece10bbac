import { expect, it } from 'vitest';
import { workspace } from './workspace.js';

const times = (count: number, line: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => line(i)).join('\n');

const join = (
  i: number,
  column: string,
) => `db.from('t${i + 2} as a').join('t${i + 1} as b', 'b.id', 'a.owner_id').leftJoin('t${i} as c', 'c.id', 'b.parent_id')
  .where('a.id', '>', 1).select('a.id', 'b.${column} as owner', 'c.parent_id').orderBy('a.name').limit(10).all();`;
const path = (
  i: number,
) => `db.from('t${i + 5}').select('name', 'owner.parent.name as up', 'sum(children.id) as total').where('owner.owner.name', '=', 'x')
  .include('children', (rows) => rows.select('name')).all();`;
const grouped = (
  i: number,
) => `db.from('t${i}').where({ name: 'x', 'id >': 1 }).groupBy('owner_id').select('owner_id', 'count(*) as n')
  .select((e) => ({ last: e.coalesce(e.max('name'), e.val('none')) })).having('count(*)', '>', 1).orderBy('n').all();`;

// The counts are TypeScript 5.9's, and do not vary between runs. Each budget is a little above its count.
it.each([
  ['joins', times(20, (i) => join(i, 'name')), 0, 57_000],
  ['joins with a typo in each', times(20, (i) => join(i, 'nmae')), 20, 59_000],
  ['paths with includes', times(20, path), 0, 88_000],
  ['grouped queries with callbacks', times(20, grouped), 0, 184_000],
])('keeps 20 %s within their budget of instantiations', async (_, code, errorCount, budget) => {
  const { errors, instantiations } = (await workspace(200, code)).check();
  expect(errors).toHaveLength(errorCount);
  expect(instantiations).toBeLessThan(budget);
});

it('costs the same on 2,000 tables as on 200', async () => {
  const code = `${times(5, path)}\n${times(5, (i) => join(i, 'name'))}`;
  expect((await workspace(2000, code)).check()).toEqual((await workspace(200, code)).check());
}, 60_000);

it('compiles 20 joins', async () => {
  const joins = times(
    20,
    (i) =>
      `.${['join', 'leftJoin', 'rightJoin', 'fullJoin'][i % 4]}('t${i + 1} as a${i + 1}', 'a${i + 1}.owner_id', 'a${i}.id').select('a${i}.name as n${i}')`,
  );
  const code = `const rows: { n0: string | null; extra20: string | null }[] = await db.from('t0 as a0')${joins}.where('extra7', '=', 'x').select('extra20').all();`;
  expect((await workspace(200, code)).check().errors).toEqual([]);
});

it('compiles 20 chained CTEs', async () => {
  const ctes = times(
    19,
    (i) =>
      `.with('c${i + 1}', (db) => db.from('c${i} as c').join('t${i} as t', 't.id', 'c.id').select('c.id', 't.name'))`,
  );
  const code = `const rows: { id: number; name: string }[] = await db.with('c0', db.from('t0'))${ctes}.from('c19').all();`;
  expect((await workspace(200, code)).check().errors).toEqual([]);
});

it('compiles 60 steps and 100 outputs', async () => {
  const items = Array.from({ length: 100 }, (_, i) => `'name as n${i}'`).join();
  const steps = times(20, () => `.where('id', '>', 1).where((e) => e.or({ id: 1 })).orderBy('name')`);
  expect(
    (await workspace(200, `const row: { n99: string } = await db.from('t0').select(${items})${steps}.one();`)).check()
      .errors,
  ).toEqual([]);
});
