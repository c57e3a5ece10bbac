import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { dropTable, formatter, lookup, offline, sql } from 'sqlgen';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, engines } from '../support/engines.js';
import { schema as pulled } from './fixture/db/schema.js';
import { officeSql } from './fixture/office.js';
import { column, connectTo, kept, offices, refused } from './fixture/open.js';

describe.each(await offices())('$name', async ({ name, dialect, schema, database }) => {
  const isPostgres = dialect === 'postgres';
  const db = connectTo(schema, database.url, dialect === 'sqlite' ? {} : { poolSize: 1 });
  let place = 'tenant "7"?';
  if (isPostgres) {
    await database.exec(
      `create schema "tenant ""7""?"; set search_path to "tenant ""7""?"; ${officeSql(dialect)} reset search_path`,
    );
  } else {
    const other = await kept(
      createTestDatabase(engines.find((engine) => engine.name === name) as never, officeSql(dialect)),
    );
    if (dialect === 'sqlite') await db.run(sql`attach ${other.name} as ${sql.id(place)}`);
    else place = other.name;
  }
  const tenant = db.withSchema(place, { enums: true });
  await tenant
    .update('teams')
    .set((e) => ({ name: e.upper('name') }))
    .everyRow()
    .run();
  const contents = () =>
    Promise.all(
      (['teams', 'people', 'tasks', 'skills', 'people_skills'] as const).map((table) => db.table(table).all()),
    );
  const before = await contents();

  test('reads, paths, includes and sql.table go to that schema', async () => {
    const teamOf = (from: typeof db) =>
      from
        .from('people')
        .select('team.name')
        .include('team', (team) => team.select('name'))
        .find(1);
    expect(await teamOf(db)).toEqual({ name: 'Atlas', team: { name: 'Atlas' } });
    expect(await teamOf(tenant)).toEqual({ name: 'ATLAS', team: { name: 'ATLAS' } });
    expect(await teamOf(db)).toEqual({ name: 'Atlas', team: { name: 'Atlas' } });
    expect(await tenant.query(sql`select name from ${sql.table('teams')} where id = 1`)).toEqual([{ name: 'ATLAS' }]);
    const both = db
      .from('teams as a')
      .join(tenant.from('teams').as('b'), 'a.id', 'b.id')
      .select('a.name', 'b.name as other');
    expect(await both.find(1)).toEqual({ name: 'Atlas', other: 'ATLAS' });
  });

  test('every kind of write goes there, and leaves the default schema alone', async () => {
    await tenant
      .insert('skills')
      .values([
        { id: 8, name: 'a' },
        { id: 9, name: 'b' },
      ])
      .run();
    await tenant
      .insert('skills')
      .values({ id: 8, name: 'c' })
      .upsert({ key: ['id'], update: (e) => ({ name: e.concat('name', 'incoming.name') }) })
      .run();
    await tenant
      .update('skills')
      .setEach([
        { id: 9, name: 'd' },
        { id: 3, name: 'e' },
      ])
      .run();
    await tenant.merge('skills', { id: 10 }, { name: 'f' });
    await tenant.delete('skills').including('people_skills').where({ id: 2 }).run();
    expect(await column(tenant.from('skills').select('name').orderBy('id'))).toEqual(['sql', 'e', 'ac', 'd', 'f']);

    await tenant
      .update('people')
      .set({ team_id: lookup({ name: 'DUNE' }) })
      .where('id', 'in', tenant.from('people').select('max(id) as id'))
      .run();
    await tenant
      .update('people as p')
      .join('p.team as t')
      .set((e) => ({ age: e.ref('t.id') }))
      .where({ 't.name': 'DUNE' })
      .run();
    await tenant
      .update('people')
      .setEach([
        { id: 7, level: 'chief' },
        { id: 6, level: 'senior' },
      ])
      .run();
    expect(await tenant.from('people').select('age', 'level').find(7)).toEqual({ age: 4, level: 'chief' });
    expect(await tenant.delete('tasks').join('author as a').where({ 'a.name': 'Di' }).run()).toEqual({ count: 1 });
    expect(await contents()).toEqual(before);
  });

  test('hooks, guards and transactions hold', async () => {
    const hook = db.before('select', 'teams', ({ where }) => where({ city: 'Lima' }));
    const guard = db.guard('teams', { update: formatter(['budget']) });
    onTestFinished(() => void [hook.remove(), guard.remove()]);
    expect(await column(tenant.from('teams').select('name'))).toEqual(['DUNE']);
    expect(await tenant.withoutHooks().from('teams').select('name').find(1)).toEqual({ name: 'ATLAS' });
    expect(await db.withoutHooks().withSchema(place).from('teams').count()).toBe(4);
    const tx = await db.begin();
    const dune = (from: typeof db) => from.withSchema(place).from('teams').select('name').where('budget', '>', 0);
    await tx.withSchema(place).update('teams').set({ name: 'x', budget: 1 }).everyRow().run();
    expect(await column(dune(tx))).toEqual(['DUNE']);
    await tx.rollback();
    expect(await column(dune(db))).toEqual([]);
  });

  test.runIf(isPostgres)('enum types are those that were pulled, unless the schema has its own', async () => {
    await database.exec('create schema copied; create table copied.people as table people');
    const levels = (from: typeof db) =>
      from
        .from('people')
        .select('level')
        .where({ id: 1 })
        .unionAll(db.select((e) => ({ level: e.val(null) })));
    for (const from of [db.withSchema('copied'), tenant]) expect(await column(levels(from))).toEqual(['chief', null]);
    await expect(levels(db.withSchema(place)).all()).rejects.toThrow('level');
  });

  test('refuses a command, and what is no name', async () => {
    await refused(() => tenant.run(dropTable('lefts')), 'would change the default schema');
    for (const odd of ['', undefined, 'a\0', '\ud800'])
      await refused(() => db.withSchema(odd as string), 'cannot be the name');
    if (isPostgres) await refused(() => db.withSchema('é'.repeat(32)), 'at most 63 bytes');
  });
});

test('memory stays flat over thousands of schemas', () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const db = offline(pulled);
  let latest = db;
  const heapAfter = (from: number, to: number) => {
    for (let i = from; i < to; i++) {
      latest = latest.withSchema(`tenant_${i}`);
      latest.from('people').select('name', 'team.name as team').where({ id: i }).toSql();
    }
    collect();
    return process.memoryUsage().heapUsed;
  };
  const start = heapAfter(0, 500);
  // Each schema that was kept would take over 10 kB.
  expect(heapAfter(500, 3500) - start).toBeLessThan(3_000_000);
  expect(db.from('skills').toSql().text).not.toContain('tenant');
});
