import type {
  Database,
  ExpressionsOn,
  InsertRow,
  QueryOn,
  RowKey,
  Runnable,
  UpdateRow,
  WritableTableName,
} from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import type { Schema } from '../queries/fixture/db/schema.js';
import { offices } from '../queries/fixture/open.js';

const latest = <Q extends QueryOn<Schema, 'tasks'>>(query: Q, count: number) =>
  query
    .where('id', '>', 1)
    .where((e) => e.or({ 'author.active': true }, { id: 2 }))
    .orderBy('id', 'desc')
    .limit(count)
    .offset(0);

const secondPage = <Row>(query: Runnable<Row>) => query.page({ number: 2, size: 1 });

const label = (e: ExpressionsOn<Schema, 'people'>) => e.concat('name', e.val(': '), 'level');

function repository<T extends WritableTableName<Schema>>(db: Database<Schema>, table: T) {
  const writer = db.writer(table);
  return {
    find: (key: RowKey<Schema, T>) => db.table(table).find(key),
    create: (row: InsertRow<Schema, T>) => writer.insert(row).ids(),
    change: (key: RowKey<Schema, T>, changes: UpdateRow<Schema, T>) => writer.update(changes).whereKey(key).run(),
    remove: (key: RowKey<Schema, T>) => writer.delete().whereKey(key).run(),
  };
}

describe.each(await offices())('$name', ({ db, same }) => {
  test("a helper on QueryOn keeps the caller's row, and its bare names mean its table", async () => {
    const query = latest(db.from('tasks as t').join('t.author as a').select('t.title', 'a.name'), 2);
    expectTypeOf(await query.all()).toEqualTypeOf<{ title: string; name: string }[]>();
    await same(
      query,
      'select t.title, a.name from tasks t join people a on a.id = t.author_id where t.id > 1 and (a.active or t.id = 2) order by t.id desc limit 2',
    );
    const nested = await db
      .from('tasks')
      .select('id')
      .include('author')
      .pipe((q) => latest(q, 1))
      .all();
    expectTypeOf(nested[0]?.author.name).toEqualTypeOf<string | undefined>();
    expect(nested).toHaveLength(1);
  });

  test('a helper pages any query', async () => {
    const grouped = db.from('people').whereNotNull('age').groupBy('age').select('age', 'count(*) as n').orderBy('age');
    const { rows } = await secondPage(grouped);
    expectTypeOf(rows).toEqualTypeOf<{ age: number; n: number }[]>();
    expect(rows).toEqual((await grouped.all()).slice(1, 2));
    const mapped = await secondPage(
      db
        .from('people')
        .orderBy('id')
        .map(({ name }) => name),
    );
    expectTypeOf(mapped.rows).toEqualTypeOf<string[]>();
    expect(mapped.rows).toEqual(['Bo']);
  });

  test('an expression helper serves any alias of its table, and is nullable where that is', async () => {
    const row = await db
      .from('people')
      .leftJoin('mentor as m')
      .select((e) => ({ own: e.use((own) => label(own)), mentor: e.use('m', label) }))
      .find(2);
    expectTypeOf(row).toEqualTypeOf<{ own: string; mentor: string | null } | undefined>();
    expect(row).toEqual({ own: 'Bo: senior', mentor: 'Ada: chief' });
  });

  test('a function can be generic over the column that it selects', async () => {
    const pluck = <K extends 'id' | 'name'>(key: K) => db.from('people').where({ id: 1 }).select(key);
    expectTypeOf(await pluck('name').one()).toEqualTypeOf<{ name: string }>();
    expect(await pluck('id').one()).toEqual({ id: 1 });
  });

  test('a repository can be generic over its table', async () => {
    await using tx = await db.begin();
    const [skills, sprints] = [repository(tx, 'skills'), repository(tx, 'sprints')];
    expect(await skills.create({ id: 90, name: 'Knots' })).toEqual([90]);
    expect(await skills.change(90, { name: 'Ropes' })).toEqual({ count: 1 });
    const skill = await skills.find(90);
    expectTypeOf(skill?.name).toEqualTypeOf<string | undefined>();
    expect(skill).toEqual({ id: 90, name: 'Ropes' });
    const key = { season: 90, week: 1 };
    expect(await sprints.create({ ...key, goal: 'Rest' })).toEqual([key]);
    expect(await sprints.remove(key)).toEqual({ count: 1 });
    // @ts-expect-error
    await expect(skills.change(90, { goal: 'x' })).rejects.toThrow(/goal/);
  });
});
