/** The third law: a value is the same by whatever way it is read. */

import { isDeepStrictEqual } from 'node:util';
import { byName, comparable, mustEqual, picked } from './assertions.js';
import type { Bench, Column, Group, Loose } from './bench.js';
import { isExact } from './columns/specimen.js';

const hasMinimum = ({ kind }: Column) => /int|float|decimal|text|enum|date|time/.test(kind);

export async function readsTheSame(bench: Bench, { columns: all, rows }: Group, table: string): Promise<void> {
  const { db } = bench;
  const select = (columns: readonly Column[]) => db.from(table).select('id', ...columns.map(({ name }) => name));
  const computed = (columns: readonly Column[], value: (e: Loose, name: string) => unknown) =>
    db.from(table).select((e: Loose) => ({ id: e.ref('id'), ...byName(columns, (name) => value(e, name)) }));
  const halves = (columns: readonly Column[], operator: string) =>
    select(columns)
      .where('id', '<', 8)
      [operator](select(columns).where('id', '>=', 8));
  const sorted = (query: Loose) => query.orderBy('id').all();
  const hold = (what: string, some: readonly Column[], read: (columns: readonly Column[]) => Promise<unknown>) =>
    bench.hold(what, some, async (columns) =>
      mustEqual(
        await read(columns),
        rows.map((row) => ({ id: row.id, ...picked(row, columns) })),
      ),
    );

  await hold('a select', all, (columns) => sorted(select(columns)));
  await hold('an include', all, async (columns) => {
    const query = db.from(table).include('self', (q: Loose) => q.select('id', ...columns.map(({ name }) => name)));
    return (await sorted(query.select('id'))).map((row: Loose) => row.self);
  });
  await hold('union all', all, (columns) => sorted(halves(columns, 'unionAll')));
  await hold('a union', comparable(all), (columns) => sorted(halves(columns, 'union')));
  await hold('distinct', comparable(all), (columns) => sorted(select(columns).distinct()));
  await hold('a derived table', all, (columns) => sorted(db.from(select(columns).limit(99).as('d'))));
  await hold('coalesce', all, (columns) => sorted(computed(columns, (e, name) => e.coalesce(name, `self.${name}`))));
  await hold(
    'coalesce with a value',
    all.filter((column) => isExact(column) && !/json|set|array/.test(column.kind)),
    async (columns) => {
      const some = byName(columns, (name) => rows.find((row) => row[name] !== null)[name]);
      const read = await sorted(computed(columns, (e, name) => e.coalesce(name, e.val(some[name]))));
      return read.map((row: Loose, at: number) => {
        const unfilled = (name: string) =>
          rows[at][name] === null && isDeepStrictEqual(row[name], some[name]) ? null : row[name];
        return { id: row.id, ...byName(columns, unfilled) };
      });
    },
  );
  await hold('a case', all, (columns) =>
    sorted(computed(columns, (e, name) => e.when({ 'id >': 0 }, e.ref(name)).end())),
  );
  await hold('min', all.filter(hasMinimum), (columns) =>
    sorted(computed(columns, (e, name) => e.min(name)).groupBy('id')),
  );
  await hold('a stream', all, async (columns) => {
    const streamed = [];
    for await (const row of select(columns).orderBy('id').stream()) streamed.push(row);
    return streamed;
  });

  for (const column of comparable(all).filter(isExact)) {
    await bench.hold('a group', [column], async () => {
      const { name } = column;
      const groups = await db.from(table).groupBy(name).select(name, 'sum(id) as ids').all();
      const keyOf = ({ id }: Loose) => groups.find(({ ids }: Loose) => ids & id)[name];
      mustEqual(
        rows.map(keyOf),
        rows.map((row) => row[name]),
      );
      mustEqual(groups.filter((group: Loose) => group[name] === null).length <= 1, true);
    });
  }
}
