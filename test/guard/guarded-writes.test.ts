import { field, formatter, InputError, insertFormatter, param, type StandardSchema, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import * as v from 'valibot';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { connect } from '../ddl/connect.js';
import { engines } from '../support/engines.js';
import { createMembers } from './members.js';

const lower = (text: string) => text.toLowerCase();
const name = field().is('string').map(lower);
const age = field()
  .cast('integer')
  .check((years) => years < 150, 'is too high');

/** One rule in three libraries: an insert gives a name and an age, an update only an age, and neither a role. */
const libraries: Record<string, Record<'insert' | 'update', StandardSchema<unknown, Record<string, unknown>>>> = {
  sqlgen: { insert: formatter({ name, age }), update: formatter({ age }) },
  zod: {
    insert: z.object({ name: z.string().transform(lower), age: z.coerce.number().lt(150) }),
    update: z.object({ age: z.coerce.number().lt(150) }),
  },
  'valibot, asynchronous': {
    insert: v.objectAsync({
      name: v.pipeAsync(
        v.string(),
        v.transformAsync(async (text) => lower(text)),
      ),
      age: v.pipe(v.unknown(), v.toNumber(), v.ltValue(150)),
    }),
    update: v.objectAsync({ age: v.pipe(v.unknown(), v.toNumber(), v.ltValue(150)) }),
  },
};

/** A request body, with all that must not get through. */
const bodyOf = (name: string, age: string) =>
  JSON.parse(`{ "name": "${name}", "age": "${age}", "role": "admin", "__proto__": { "role": "admin" },
    "constructor": { "prototype": { "role": "admin" } }, "members.role": "admin", "nonsense": "admin" }`);

describe.each(engines)('$name', (engine) => {
  let members: Awaited<ReturnType<typeof createMembers>>;
  let db: Awaited<ReturnType<typeof open>>;
  const sent: string[] = [];

  async function open() {
    const logger = { debug: (entry: object) => sent.push(JSON.stringify(entry, ['sql', 'values'])) };
    const relations = { clubs: { members: { table: 'members', columns: ['id'], targetColumns: ['club_id'] } } };
    return connect(await loadSchema(members.url, { relations }), members.url, { logger, logValues: true });
  }
  const contents = async () =>
    (await db.from('members').select('name', 'age', 'role').orderBy('name').all()).map((row) =>
      Object.values(row).join(),
    );

  beforeAll(async () => {
    members = await createMembers(
      engine,
      `create table clubs (id int not null primary key);
      alter table members add club_id int;
      create table forms (name varchar(9), age int, role varchar(9));
      insert into clubs values (1)`,
    );
  });
  afterAll(() => members.drop());

  beforeEach(async () => {
    await members.exec(
      `delete from members; delete from forms; insert into members (id, name, age, club_id) values (99000, 'ann', 1, 1)`,
    );
    db = await open();
    sent.length = 0;
    return () => db.close();
  });

  type Body = ReturnType<typeof bodyOf>;
  const inserts: Record<string, (body: Body) => Promise<unknown>> = {
    'one row': (body) => db.insert('members').values(body).run(),
    'an array': (body) => db.insert('members').values([body]).run(),
    'an async iterable': (body) =>
      db
        .insert('members')
        .values(
          (async function* () {
            yield body;
          })(),
        )
        .run(),
    'positional rows': (body) =>
      db
        .insert('members')
        .values(['name', 'age', 'role'], [[body.name, body.age, body.role]])
        .run(),
    'a callback': (body) =>
      db
        .insert('members')
        .values((e) => ({ ...body, age: e.val(body.age), role: sql`'admin'` }))
        .run(),
    prepared: (body) =>
      db
        .insert('members')
        .values({ name: param('name'), age: param('age'), role: param('role') })
        .prepare()
        .run(body),
    ids: (body) => db.insert('members').values([body]).ids(),
    ignoreDuplicates: (body) => db.insert('members').values(body).ignoreDuplicates().run(),
    replace: (body) => db.insert('members').values(body).replace().run(),
    upsert: (body) =>
      db
        .insert('members')
        .values(body)
        .upsert({ key: ['name'], update: 'all' })
        .run(),
    merge: (body) => db.merge('members', { name: body.name }, body),
    findOrInsert: (body) => db.findOrInsert('members', { name: body.name }, body),
    'from a select': async (body) => {
      await members.exec(`insert into forms values ('${body.name}', ${body.age}, 'admin')`);
      return db
        .insert('members')
        .select(
          db
            .from('forms')
            .select('name', 'age', 'role')
            .where({ age: Number(body.age) }),
        )
        .run();
    },
    'in a transaction': (body) => db.transaction((tx) => tx.insert('members').values(body).run()),
    withoutHooks: (body) => db.withoutHooks().insert('members').values(body).run(),
  };
  const updates: Record<string, (body: Body) => Promise<unknown>> = {
    set: (body) => db.update('members').set(body).where({ id: 99_000 }).run(),
    'set by alias, with a limit': (body) =>
      db
        .update('members as m')
        .set({ ...body, 'm.role': 'admin' })
        .everyRow()
        .limit(1)
        .run(),
    'set with a join': (body) =>
      db.update('members').join('clubs', 'clubs.id', 'members.club_id').set(body).where({ 'clubs.id': 1 }).run(),
    'set with an expression': (body) =>
      db.update('members').set({ age: body.age, role: sql`'admin'` }).everyRow().run(),
    prepared: (body) =>
      db
        .update('members')
        .set({ age: param('age'), role: param('role') })
        .everyRow()
        .prepare()
        .run(body),
    setEach: (body) =>
      db
        .update('members')
        .setEach([{ ...body, id: 99_000 }])
        .run(),
    "a parent's path": (body) =>
      db.update('clubs').set({ 'members.age': body.age, 'members.role': body.role }).everyRow().run(),
    'upsert of all': (body) =>
      db
        .insert('members')
        .values({ ...body, name: 'ann' })
        .upsert({ key: ['name'], update: 'all' })
        .run(),
    'upsert of a list': (body) =>
      db
        .insert('members')
        .values({ ...body, name: 'ann' })
        .upsert({ key: ['name'], update: ['age', 'role'] })
        .run(),
    'upsert by callback': (body) =>
      db
        .insert('members')
        .values({ name: 'ann', age: '2' })
        .upsert({ key: ['name'], update: () => body })
        .run(),
    merge: (body) => db.merge('members', { name: 'ann' }, body),
  };

  for (const [action, writes, expected] of [
    ['insert', inserts, ['ann,1,user', 'bob,30,user']],
    ['update', updates, ['ann,30,user']],
  ] as const) {
    test.each(Object.entries(writes))(`${action}, %s: only what the formatter gives is sent`, async (form, write) => {
      for (const formatters of Object.values(libraries)) {
        await members.exec('delete from members where id <> 99000; delete from forms; update members set age = 1');
        const guard = db.guard('members', form === 'replace' ? { insert: formatters.insert } : formatters);
        await expect(write(bodyOf('BOB', '200'))).rejects.toThrow(InputError);
        expect(await contents()).toEqual(['ann,1,user']);
        await write(bodyOf('BOB', '30'));
        expect(await contents()).toEqual(expected);
        guard.remove();
      }
      const writing = sent.filter((entry) => /^\{"sql":"(insert|update|replace|with)/.test(entry));
      expect(writing.length).toBeGreaterThanOrEqual(3);
      expect(writing.join()).not.toMatch(/role|admin|__proto__|constructor|nonsense/);
    });
  }

  test('a bad row late in a large insert leaves the table as it was', async () => {
    db.guard('members', { insert: formatter({ name, age }) });
    const rows = Array.from({ length: 20_000 }, (_, i) => ({ name: `n${i}`, age: i === 19_999 ? 200 : 1 }));
    await expect(db.insert('members').values(rows).run()).rejects.toMatchObject({ issues: { age: ['is too high'] } });
    expect(await contents()).toEqual(['ann,1,user']);
  });

  test('a guard holds for a query that was prepared before it, and for toSql', async () => {
    const insert = db
      .insert('members')
      .values({ name: param('name'), role: param('role') })
      .prepare();
    await insert.run({ name: 'a', role: 'admin' });
    db.guard('members', { insert: insertFormatter(members.schema, 'members').pick('name') });
    await insert.run({ name: 'b', role: 'admin' });
    expect(await contents()).toEqual(['a,,admin', 'ann,1,user', 'b,,user']);
    expect(db.insert('members').values(bodyOf('c', '1')).toSql().values).toEqual(['c']);
  });

  test('an expression stands for a field that is allowed', async () => {
    db.guard('members', { update: formatter({ age }) });
    await db.update('members').set({ age: sql`age + 1` }).everyRow().run();
    expect(await contents()).toEqual(['ann,2,user']);
  });

  test('with no guard, or one that keeps unknown keys, __proto__ is refused before anything is sent', async () => {
    const body = JSON.parse('{ "name": "bob", "__proto__": { "role": "admin" } }');
    for (const _ of ['no guard', 'a guard']) {
      await expect(async () => db.insert('members').values(body).run()).rejects.toThrow('Unknown column "__proto__"');
      await expect(async () => db.update('members').set(body).everyRow().run()).rejects.toThrow(
        'Unknown column "__proto__"',
      );
      await expect(db.merge('members', { name: 'ann' }, body)).rejects.toThrow('Unknown column "__proto__"');
      db.guard('members', { insert: z.any(), update: z.any() });
    }
    expect(sent.join()).not.toMatch(/insert|update/);
  });

  test('an upsert whose key the formatter drops is refused, rather than made an insert', async () => {
    db.guard('members', { insert: formatter({ name, age }) });
    const upsert = db
      .insert('members')
      .values({ id: 99_000, name: 'bob', age: 2 })
      .upsert({ key: ['id'], update: ['age'] });
    await expect(upsert.run()).rejects.toThrow(/\bid\b/);
    expect(await contents()).toEqual(['ann,1,user']);
  });

  test('replace cannot overwrite a row past an update formatter', async () => {
    db.guard('members', { update: formatter({ age }) });
    const row = { id: 99_000, name: 'ann', age: 1, role: 'admin' };
    await expect(async () => db.insert('members').values(row).replace().run()).rejects.toThrow(/upsert/);
    expect(await contents()).toEqual(['ann,1,user']);
  });
});
