/** Queries that were built offline, comments, and queries as text. */

import { inspect } from 'node:util';
import { formatter, offline, param } from 'sqlgen';
import { describe, expect, expectTypeOf, onTestFinished, test } from 'vitest';
import { column, connectTo, ids, offices, refused } from './fixture/open.js';

describe.each(await offices())('$name', ({ db, schema, database, dialect }) => {
  const built = offline(schema);

  describe('attach', () => {
    test('runs a query with its types, and steps can follow', async () => {
      const query = built.from('people').where('age', '>', 28).select('name', 'joined').orderBy('id');
      const row = await db.attach(query).where({ active: false }).one();
      expectTypeOf(row).toEqualTypeOf<{ name: string; joined: Date }>();
      expect(row).toEqual({ name: 'Cy', joined: new Date('2021-06-15T12:30:45.123Z') });
      expect(
        await db
          .attach(query.where({ id: param('id') }))
          .prepare()
          .count({ id: 1 }),
      ).toBe(1);
      await expect(query.all()).rejects.toThrow('offline');
      const unprepared = connectTo(schema, database.url, dialect === 'sqlite' ? {} : { prepare: false });
      expect(
        await ids(
          unprepared.attach(
            built.from('teams').where('id', 'in', built.from('badges').select('person_id')).orderBy('id'),
          ),
        ),
      ).toEqual([1, 4]);
    });

    test('applies the hooks of the running database at every depth', async () => {
      const seniors = built.from('people').select('id');
      const query = db.attach(
        built
          .with('seniors', seniors)
          .from('teams')
          .select('count(people) as n')
          .select((e) => ({ all: e.from('seniors').select('count(*) as n') }))
          .include('people', (people) => people.select('id', 'mentor.name').orderBy('id'))
          .where({ id: 1 }),
      );
      expect(await query.one()).toMatchObject({ n: 3, all: 7 });
      const tables: string[] = [];
      const hooks = [
        db.before('select', 'people', ({ where }) => where({ level: 'senior' })),
        db.after('select', '*', ({ table }) => tables.push(table)),
      ];
      onTestFinished(() => hooks.forEach((hook) => void hook.remove()));
      expect(await query.one()).toEqual({ n: 1, all: 3, people: [{ id: 2, name: null }] });
      expect(tables).toEqual(['teams']);
      expect(await ids(db.attach(seniors.union(seniors).orderBy('id')))).toEqual([2, 4, 7]);
      expect(await db.from(seniors.as('s')).count()).toBe(3);
      expect(await db.withoutHooks().attach(seniors).count()).toBe(7);
    });

    test('runs a write under its hooks and guards, in its transaction', async () => {
      const hooks = [
        db.before('select', 'people', ({ where }) => where({ team_id: 2 })),
        db.guard('people', { update: formatter(['age']) }),
        db.guard('skills', { insert: formatter(['id', 'name']) }),
      ];
      onTestFinished(() => hooks.forEach((hook) => void hook.remove()));
      await using tx = await db.begin();
      const update = tx.attach(built.update('people').set({ age: 1, name: 'x' }));
      expect(await update.where((e) => e.exists(e.from('people'))).run()).toEqual({ count: 2 });
      expect(await column(tx.attach(db.from('people').where({ age: 1 }).select('name').orderBy('id')))).toEqual([
        'Di',
        'Ed',
      ]);
      expect(
        await tx.attach(built.insert('skills').select(built.from('people').select('id', 'name'))).run(),
      ).toMatchObject({ count: 2 });
      expect(await tx.attach(built.delete('badges').where((e) => e.some('person'))).run()).toEqual({ count: 1 });
    });

    test('refuses a query that would mean something else here', async () => {
      const hooked = offline(schema);
      hooked.before('select', 'people', () => {});
      const others = {
        'another prefix': offline(schema, { prefix: 'a_' }),
        'another timezone': offline(schema, { timezone: '+09:00' }),
        'another withSchema': built.withSchema('a'),
        'another schema file': offline({ ...schema }),
        'would be lost': hooked,
        'built on offline': db.withoutHooks(),
      };
      for (const [message, other] of Object.entries(others))
        await refused(() => db.attach(other.from('people')), message);
      await refused(() => db.withSchema('a').attach(built.from('people')), 'another withSchema');
      await refused(() => db.attach(built.from('people').prepare() as never), 'before its ending');
      expect(String(db.withSchema('a').attach(built.withSchema('a').from('skills')))).toMatch(/a["`]\.["`]skills/);
    });
  });

  describe('comment', () => {
    const sent: string[] = [];
    const logger = { debug: ({ sql }: { sql: string }) => sent.push(sql) };
    const logged = connectTo(schema, database.url, { logger });
    const unprepared = connectTo(schema, database.url, dialect === 'sqlite' ? {} : { prepare: false });

    test('ends each statement of a read or write, and no other', async () => {
      await using tx = await logged.begin();
      const people = tx.from('people').select('id');
      sent.length = 0;
      await people.comment('a').where({ active: true }).comment('b').page({ size: 1 });
      for await (const _ of people.comment('a').union(people).comment('b').stream());
      await tx.insert('skills').values({ id: 9, name: 'x' }).comment('a').comment('b').run();
      await tx.delete('skills').comment('a').including('people_skills').where({ id: 1 }).comment('b').run();
      const statements = sent.filter((sql) => !/^(savepoint|release)/i.test(sql));
      expect(statements.length).toBeGreaterThan(5);
      expect(statements.filter((sql) => !sql.endsWith(' /* a */ /* b */'))).toEqual([]);
      expect(people.where({ active: true }).toSql().text).not.toContain('/*');
    });

    test.each([
      '*/ or 1 = 1 /*',
      '/*/',
      '**//',
      '*',
      '/',
      '! or 1 */',
      '+ x',
      '? $1 :a \' " ` \\',
      '\n-- x\r# \0;',
      '😀',
    ])('holds %j as text', async (text) => {
      for (const from of [db, unprepared])
        expect(await ids(from.from('people').where({ id: 2 }).comment(text))).toEqual([2]);
      const update = db.update('people').set({ age: 30 }).where({ id: 2 }).comment(text);
      expect(await update.run()).toEqual({ count: 1 });
      expect(update.toSql({ named: true }).text).toMatch(/ \/\* [^?:\n\0]+ \*\/$/);
    });
  });

  test('a query as text is its SQL, with no values', () => {
    const list = Array.from({ length: 2000 }, (_, i) => 731_000 + i);
    const read = db.from('people').where({ name: 'secret', 'id in': list }).limit(731).comment('hello');
    const writes = [
      db.update('people').set({ name: 'secret' }).where({ age: 731 }),
      db.insert('skills').values({ id: 731, name: 'secret' }),
    ];
    for (const query of [read, ...writes]) {
      expect(`${query}`).toMatch(/^(select|update|insert) .*(people|skills)/);
      expect(`${query}`).not.toMatch(/secret|731/);
      expect(inspect(query, { depth: null })).toBe(`${query}`);
    }
    expect(`${read}`).toContain('/* hello */');
    expect(`${db.from('people').where({ id: param('id') })}`).toMatch(/^select .* where/);
    expect(`${db.delete('people')}`).toMatch(/^\[delete on people: This delete has no filter/);
  });
});
