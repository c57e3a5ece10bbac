import { existsSync } from 'node:fs';
import { generate } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { workspace } from '../codegen/workspace.js';
import { engines } from '../support/engines.js';
import { mysqls, only, project, typescript, writeMigrations } from './project.js';

const FILES = {
  '1_people.sql':
    "create table people (id int primary key, name varchar(20) not null); insert into people values (1, 'Ada King');",
  '2_split.ts': typescript(
    `await db.run(alterTable('people').addColumn('last', column.varchar(20).nullable()));
    const now = await introspect(db);
    for (const { id, name } of await now.from('people').all()) {
      await now.update('people').set({ last: name.split(' ')[1] }).where({ id }).run();
    }
    await db.run(alterTable('people').changeColumn('last', column.varchar(30)));`,
    "down: (db) => db.run(alterTable('people').dropColumn('last'))",
  ),
  '3_seed.ts':
    "import { writeFileSync } from 'node:fs';\n// export default defineMigration(\nwriteFileSync('seeded', '');",
};

describe.each(engines)('$name', (engine) => {
  test('a TypeScript file changes tables and moves rows, and one without the marker never runs', async () => {
    const { run, rows } = await project(engine, FILES);
    expect(await run('up')).toMatchObject({ code: 0, stderr: expect.stringContaining('3_seed.ts is not run') });
    expect(await rows('select * from people')).toEqual([{ id: 1, name: 'Ada King', last: 'King' }]);
    expect([(await run('down')).code, await rows('select * from people')]).toEqual([0, [{ id: 1, name: 'Ada King' }]]);
    expect(existsSync('seeded')).toBe(false);
  });

  test.each(['', 'transaction: false'])('after a failure, no db.run takes effect twice (%s)', async (option) => {
    const file = (table: string) =>
      typescript(
        `await db.run(createTable('t', { n: column.int() }));
        const { count } = await db.run(sql\`insert into t values (\${1}), (2)\`);
        await db.run(sql\`insert into ${table} values (\${count * 10})\`);`,
        option,
      );
    const { run, column } = await project(engine, { '1.ts': file('gone') });
    expect((await run('up')).stderr).toMatch(/^error: migrations\/1.ts:7: .*gone/);
    writeMigrations({ '1.ts': file('t') });
    expect([(await run('up')).stderr, await column('select n from t order by n')]).toEqual(['', [1, 2, 20]]);
  });
});

describe.each(mysqls.slice(0, 1))('$name', (engine) => {
  test('a file that fails after writes of the query builder asks for a decision', async () => {
    const file = (last: string) =>
      typescript(`await db.run(createTable('t', { n: column.int() }));
        await (await introspect(db)).insert('t').values({ n: 1 }).run();
        ${last}`);
    const { run, exec, column } = await project(engine, { '1.ts': file("throw new Error('Out of paper');") });
    expect((await run('up')).stderr).toMatch(/1.ts:7: Out of paper\. Some of its writes may have taken effect/);
    writeMigrations({ '1.ts': file('') });
    expect((await run('up')).stderr).toContain('whether the rest of this migration took effect is unknown');
    await exec('delete from t');
    await run('resolve', '--not-applied');
    expect([(await run('up')).code, await column('select n from t')]).toEqual([0, [1]]);
  });
});

describe.each(only('mariadb', 'postgres', 'sqlite'))('$name', ({ dialect }) => {
  test('--from applies TypeScript files too', async () => {
    workspace();
    writeMigrations(FILES);
    const { snapshot } = await generate({ from: dialect === 'sqlite' ? 'migrations/*' : 'migrations', dialect });
    expect(snapshot.tables[0]?.columns.map(({ name, nullable }) => [name, !!nullable]).slice(1)).toEqual([
      ['name', false],
      ['last', false],
    ]);
    expect(existsSync('seeded')).toBe(false);
  });
});

describe.each(only('sqlite'))('$name', (engine) => {
  test.each([
    [typescript('\nawait db.run(;'), '1.ts:6: cannot be loaded: Unexpected token'],
    [typescript("await db.from('t').all();"), /1.ts:5: .*introspect\(db\)/],
    [typescript('await db.run(sql`commit`);'), '1.ts:5: Use db.transaction()'],
    [typescript('db.run(sql`create table t (n int)`);'), 'returned while a statement was still running'],
    [typescript("throw 'Out of paper';"), '1.ts: Out of paper'],
    [typescript('').replace('async up', 'async upp'), '1.ts:4: defineMigration needs an up function'],
  ])('a mistake is reported by file and line (%#)', async (text, message) => {
    const { run, tables } = await project(engine, { '1.ts': text });
    expect([(await run('up')).stderr, await tables()]).toEqual([
      expect.stringMatching(typeof message === 'string' ? message.replace(/[().]/g, '\\$&') : message),
      [],
    ]);
  });
});
