import { deleteFromObject, field, formatter, insertFromObject, updateFromObject } from 'sqlgen';
import { describe, expect, expectTypeOf, it, onTestFinished } from 'vitest';
import { column, offices } from '../queries/fixture/open.js';
import { refusalOf } from './refusal.js';

describe.each(await offices())('$name', ({ db: outer }) => {
  /** A transaction that is undone when the test ends. */
  async function begin() {
    const db = await outer.begin();
    onTestFinished(() => db.rollback());
    return db;
  }
  const hal = { id: 8, name: 'Hal', active: true, level: 'junior', joined: '2024-05-06T07:08:09.250Z' };

  it('inserts one row or many, and takes more by method calls', async () => {
    const db = await begin();
    const profile = JSON.parse('{"__proto__": {"admin": true}, "or": []}');
    const { count } = await insertFromObject(db, { table: 'people', values: { ...hal, profile } }).run();
    expectTypeOf(count).toBeNumber();
    const stored = await db.from('people').where({ id: 8 }).one();
    expect(stored).toMatchObject({ name: 'Hal', joined: new Date(hal.joined), age: null });
    expect(Object.keys(stored.profile as object).sort()).toEqual(['__proto__', 'or']);

    const values = [
      { id: 3, name: 'brazing' },
      { id: 4, name: 'go' },
    ];
    await insertFromObject(db, { table: 'skills', values })
      .upsert({ key: ['id'], update: ['name'] })
      .run();
    expect(await db.from('skills').where('id', '>', 2).orderBy('id').all()).toEqual(values);
  });

  it('updates the rows that a join, a filter, an order and a limit pick', async () => {
    const db = await begin();
    const object = {
      table: 'people as p',
      values: { age: 99, score: null },
      joins: [{ table: 'teams as t', on: { 't.id': 'p.team_id' } }],
      where: { or: [{ 't.name': 'Atlas' }, { 't.city': null }] },
      orderBy: [{ by: 'p.id', direction: 'desc' }],
      limit: 2,
    };
    expect(await updateFromObject(db, object).where('p.id', '<', 5).set({ active: false }).run()).toEqual({ count: 2 });
    const changed = db.from('people').select('name').where({ age: 99, score: null, active: false }).orderBy('id');
    expect(await column(changed)).toEqual(['Cy', 'Di']);
  });

  it('deletes the rows that a path picks', async () => {
    const db = await begin();
    expect(await deleteFromObject(db, { table: 'tasks', where: { 'author.name': 'Ada' } }).run()).toEqual({ count: 3 });
    expect(await column(db.from('tasks').select('id').orderBy('id'))).toEqual([3, 4, 5]);
  });

  it('leaves it to the program to mean every row', async () => {
    const db = await begin();
    for (const where of [undefined, {}, { and: [] }, { not: { or: [] } }, { 'k not in': [] }]) {
      await expect(deleteFromObject(db, { table: 'lefts', where }).run()).rejects.toThrow('has no filter');
    }
    expect(refusalOf(() => deleteFromObject(db, { table: 'lefts', everyRow: true }))[0]).toBe('everyRow');
    expect(await deleteFromObject(db, { table: 'lefts' }).everyRow().run()).toEqual({ count: 5 });
  });

  it('keeps hooks and guards', async () => {
    const db = await begin();
    const hooks = [
      db.before('select', 'tasks', ({ where }) => where({ author_id: 2 })),
      db.before('insert', 'tasks', ({ set }) => set({ author_id: 2 })),
      db.guard('tasks', { update: formatter({ points: field().cast('integer') }) }),
    ];
    onTestFinished(() => hooks.forEach((hook) => void hook.remove()));
    const options = { allow: { tasks: ['id', 'title', 'points'] } } as const;
    await insertFromObject(db, { table: 'tasks', values: { id: 7, title: 'Sweep' } }, options).run();
    const everything = { table: 'tasks', where: { or: [{ id: 1 }, { 'id >': 0 }] } };
    await updateFromObject(db, { ...everything, values: { points: '13', title: 'Dropped' } }, options).run();
    const tasks = db.withoutHooks().from('tasks').orderBy('id');
    expect(await column(tasks.select('id').where({ points: 13, 'title !=': 'Dropped' }))).toEqual([3, 4, 7]);
    await deleteFromObject(db, everything, options).run();
    expect(await column(tasks.select('id'))).toEqual([1, 2, 5, 6]);
  });

  it('filters by what is allowed, and writes only what is writable', async () => {
    const db = await begin();
    const options = {
      allow: { people: ['id', 'name', 'team_id'], teams: '*' },
      writable: { people: ['name'] },
    } as const;
    const update = (more: object) =>
      updateFromObject(db, { table: 'people', values: { name: 'Flora' }, where: { 'team.id': 3 }, ...more }, options);
    expect(await update({}).run()).toEqual({ count: 1 });
    expect(await db.from('people').find(6)).toMatchObject({ name: 'Flora' });

    for (const key of ['team_id', 'age', 'nothing', 'people.age', 'team.people.name', '__proto__']) {
      expect(refusalOf(() => update({ values: { [key]: 1 } }))).toEqual([
        `values.${key}`,
        `is wrong: Unknown column "${key}" of people to write. Choose from: name`,
      ]);
    }
    expect(refusalOf(() => update({ where: { age: 30 } }))[0]).toBe('where.age');
    expect(refusalOf(() => update({ orderBy: ['age'], limit: 1 }))[0]).toBe('orderBy.0');
    expect(refusalOf(() => update({ table: 'teams as people' }))[1]).toBe('names a table that may not be written');
    expect(refusalOf(() => deleteFromObject(db, { table: 'teams' }, options))[1]).toContain('may not be written');
    for (const table of ['badges', 'nothing']) {
      expect(refusalOf(() => insertFromObject(db, { table, values: {} }, options))[1]).toBe(
        `is wrong: Unknown table "${table}". Choose from: people, teams`,
      );
    }
    expect(refusalOf(() => insertFromObject(db, { table: 'people', values: { name: 'Hal' } }, options))[1]).toBe(
      'cannot be inserted, since the table needs a column that may not be written',
    );
  });

  it('names the place of a fault before anything is sent', () => {
    const insert = (values: unknown, table = 'people') => refusalOf(() => insertFromObject(outer, { table, values }));
    expect(insert([hal, { ...hal, age: 'old' }])).toEqual(['values.1.age', 'takes an integer, not this string']);
    expect(insert({ ...hal, name: null })).toEqual(['values.name', 'takes a string, not null']);
    expect(insert([{ id: 9, name: 'Ivy', active: true }])).toEqual(['values.0', 'needs level, joined']);
    expect(insert([[8, 'Hal']])).toEqual(['values.0', 'takes an object of columns and their values']);
    expect(insert(new Array(1001).fill({}))).toEqual(['values', 'takes at most 1000 rows. Send fewer at a time']);
    expect(insert({}, 'team_sizes')).toEqual(['table', 'names a view, which cannot be written']);
    expect(refusalOf(() => updateFromObject(outer, { table: 'people', values: {} }))[1]).toContain(
      'at least one column',
    );
    expect(refusalOf(() => deleteFromObject(outer, { from: 'people', where: { id: 1 } }))[0]).toBe('from');
    expect(refusalOf(() => deleteFromObject(outer, { table: 'people', values: { age: 1 } }))[0]).toBe('values');
  });

  it("holds the program's kept condition to the written table, whatever the object's aliases", async () => {
    const db = await begin();
    const own = db.untyped().condition('tasks', { author_id: 2 });
    const joins = [{ table: 'tasks', on: { 'tasks.points': 'other.points' } }];
    const swapped = { table: 'tasks as other', joins, where: { 'other.id in': [2, 3] } };
    expect(await deleteFromObject(db, swapped).where(own).run()).toEqual({ count: 1 });
    expect(await column(db.from('tasks').select('id').orderBy('id'))).toEqual([1, 2, 4, 5, 6]);
    expect(() => deleteFromObject(db, { table: 'lefts as tasks' }).where(own)).toThrow('This condition is on tasks');
  });
});
