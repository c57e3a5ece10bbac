import { readdirSync, renameSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import Sqlite from 'better-sqlite3';
import { MigrationError, migrate } from 'sqlgen/migrate';
import { describe, expect, test, vi } from 'vitest';
import { read, sqlgen, workspace, write } from '../codegen/workspace.js';
import { engines } from '../support/engines.js';
import { only, project, writeMigrations } from './project.js';

const A = '-- up\ncreate table a (id int primary key);\n-- down\ndrop table a;\n';
const B = A.replaceAll(' a', ' b');

describe.each(engines)('$name', (engine) => {
  test('up applies what is pending, once, and down reverts the last', async () => {
    const { run, tables, states } = await project(engine, { '1_a.sql': A, '10_é.sql': B, 'seed.ts': 'throw 1' });
    expect((await run('up', '--dry-run')).stdout).toMatch(/1_a.sql.*\ncreate table a.*Would apply 2/s);
    expect(await states()).toEqual(['1_a pending', '10_é pending']);
    expect((await run('up', '--to', '1')).stdout).toMatch(/^Applied 1_a \(.*\nApplied 1 migration\.\n$/);
    expect(await run('up', '--pull')).toMatchObject({ code: 0, stderr: '' });
    expect(Object.keys(JSON.parse(read('src/db/schema.json')).tables)).toEqual(['a', 'b']);
    expect((await run('up')).stdout).toBe('Nothing to apply.\n');

    expect((await run('down', '--dry-run')).stdout).toMatch(/Would revert 10_é:.*drop table b;/s);
    expect(await tables()).toEqual(['a', 'b']);
    expect((await run('down')).stdout).toMatch(/Reverting 10_é:.*drop table b;.*Reverted 10_é/s);
    expect([await tables(), await states()]).toEqual([['a'], ['1_a applied', '10_é pending']]);
  });

  test('eight runners at once apply each of 50 files once', async () => {
    const numbers = Array.from({ length: 50 }, (_, at) => at + 1);
    const text = (n: number) => `${n === 1 ? 'create table log (n int);' : ''} insert into log values (${n});`;
    const { url, column } = await project(engine, Object.fromEntries(numbers.map((n) => [`${n}.sql`, text(n)])));
    const results = await Promise.all(Array.from({ length: 8 }, () => migrate({ url })));
    expect(results.map(({ applied }) => applied.length).sort()).toEqual([0, 0, 0, 0, 0, 0, 0, 50]);
    expect(await column('select n from log order by n')).toEqual(numbers);
  });

  test('a failure names its file and line, and up goes on once it is mended', async () => {
    const file = (last: string) => `create table b (id int);\ninsert into a values (1);\n\n${last};`;
    const { url, run, column, tables, states } = await project(engine, {
      '1_a.sql': A,
      '2_b.sql': file('insert into gone values (2)'),
    });
    const error = await migrate({ url }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(MigrationError);
    expect(error).toMatchObject({
      file: 'migrations/2_b.sql',
      line: 4,
      message: expect.stringMatching(/^migrations\/2_b.sql:4: .*gone/),
    });
    const isAtomic = engine.dialect === 'postgres' || engine.dialect === 'sqlite';
    expect([await tables(), await states()]).toEqual(
      isAtomic
        ? [['a'], ['1_a applied', '2_b pending']]
        : [
            ['a', 'b'],
            ['1_a applied', '2_b partial'],
          ],
    );
    writeMigrations({ '2_b.sql': file('insert into a values (2)') });
    expect((await run('up')).code).toBe(0);
    expect([await column('select id from a order by id'), await states()]).toEqual([
      [1, 2],
      ['1_a applied', '2_b applied'],
    ]);
  });

  test("a file's own transaction is undone as a whole, and one without goes on from the failed statement", async () => {
    const file = (first: number, last: string) =>
      `-- no-transaction\ninsert into a values (${first});\nbegin;\ninsert into a values (2);\ninsert into ${last} values (3);\ncommit;`;
    const { run, column } = await project(engine, { '1_a.sql': A, '2_b.sql': file(1, 'gone') });
    expect((await run('up')).stderr).toMatch(/2_b.sql:5: .* The first statement of this file took effect/);
    expect((await run('down')).stderr).toContain('2_b.sql:5: this migration is partly applied');
    writeMigrations({ '2_b.sql': file(7, 'a') });
    expect((await run('up')).stderr).toContain('the file no longer starts that way');
    expect(await column('select id from a')).toEqual([1]);
    writeMigrations({ '2_b.sql': `-- A comment changes nothing.\n${file(1, 'a')}` });
    expect((await run('up')).code).toBe(0);
    expect(await column('select id from a order by id')).toEqual([1, 2, 3]);
  });

  test('a database with tables and no history needs a baseline', async () => {
    const { run, tables, states } = await project(engine, { '1_a.sql': A, '2_b.sql': B }, 'create table a (id int)');
    expect(await run('up')).toMatchObject({ code: 2, stderr: expect.stringContaining('sqlgen migrate baseline') });
    expect((await run('status')).code).toBe(1);
    expect((await run('baseline')).stdout).toContain('Recorded 2 migrations as applied');
    await run('baseline', '--to', 'a');
    expect(await states()).toEqual(['1_a applied', '2_b pending']);
    await run('up');
    expect(await tables()).toEqual(['a', 'b']);
    expect((await run('baseline')).stderr).toContain('already has a history');
  });
});

describe.each(only('sqlite'))('the files and the history', (engine) => {
  test('line endings, a byte-order mark and the encoding are no edit', async () => {
    const { run, states } = await project(engine, { '1_a.sql': A });
    await run('up');
    for (const text of [`\ufeff${A.replaceAll('\n', '\r\n')}`, A.trimEnd(), Buffer.from(`\ufeff${A}`, 'utf16le')]) {
      writeMigrations({ '1_a.sql': text });
      expect(await states()).toEqual(['1_a applied']);
    }
  });

  test.each([
    ['--allow-edited', () => writeMigrations({ '2_a.sql': `${A}-- more` }), 'migrations/2_a.sql was edited'],
    ['--allow-missing', () => rmSync('migrations/2_a.sql'), '2_a is applied, but its file is missing'],
    [
      '--allow-out-of-order',
      () => writeMigrations({ '1_late.sql': 'select 1' }),
      '1_late.sql is new, but comes before 2_a',
    ],
  ])('%s allows what is otherwise an error', async (flag, change, message) => {
    const { run, tables } = await project(engine, { '2_a.sql': A });
    await run('up');
    change();
    writeMigrations({ '3_b.sql': B });
    const { code, stderr } = await run('up');
    expect([code, stderr, stderr, await tables()]).toEqual([
      2,
      expect.stringContaining(message),
      expect.stringContaining(flag),
      ['a'],
    ]);
    expect(await run('status')).toMatchObject({ code: 1, stdout: expect.stringContaining(message) });
    expect([(await run('up', flag)).code, await tables()]).toEqual([0, ['a', 'b']]);
  });

  test('a renamed file does not run again, whatever is allowed', async () => {
    const { run, column } = await project(engine, {
      '1_a.sql': A,
      '2_row.sql': 'insert into a select count(*) from a',
    });
    await run('up');
    renameSync('migrations/2_row.sql', 'migrations/3_row.sql');
    expect((await run('up', '--allow-missing')).stderr).toContain('seems to have been renamed to migrations/3_row.sql');
    expect(await column('select id from a')).toEqual([0]);
  });

  test.each([
    ["create table b (id int);\nselect 'a;", '2_b.sql:2: the string or quoted name that starts here is never closed'],
    ['create table b (id int);\n-- down\ndrop table a;', '2_b.sql:2: This comment marks no down section'],
    ['-- up\nselect 1;\n-- DOWN:\ndrop table a;', '2_b.sql:3: This comment marks no down section'],
    ['create table b (\n\u00a0\u00a0id int);', '2_b.sql:1: This statement holds a no-break'],
    [Buffer.from("\ninsert into a values ('\xe9');", 'latin1'), '2_b.sql:2: this line is not UTF-8'],
  ])('a file that cannot be read stops all before the first runs (%#)', async (text, message) => {
    const { run, tables } = await project(engine, { '1_a.sql': A, '2_b.sql': text });
    expect([(await run('up')).stderr, await tables()]).toEqual([expect.stringContaining(message), []]);
  });

  test('down runs only what is written, for all that it is asked or for none', async () => {
    const { run, tables } = await project(engine, {
      '1_a.sql': '-- up\ncreate table a (id int);\n-- down\n-- later',
      '2_b.sql': B,
    });
    await run('up');
    expect((await run('down', '--steps', '2')).stderr).toContain('1_a.sql has no statement in a down section');
    writeMigrations({ '1_a.sql': A });
    expect((await run('down', '--steps', '2')).stderr).toContain('1_a.sql was edited after it was applied');
    expect(await tables()).toEqual(['a', 'b']);
    writeMigrations({ '1_a.sql': A.replace(' primary key', '') });
    expect([(await run('down', '--steps', '2')).code, await tables()]).toEqual([0, []]);
  });

  test.each([
    ['1_a.up.sql', '1_a.down.sql'],
    ['1-a-up.sql', '1-a-down.sql'],
    ['1_a.sql', '1_a_rollback.sql'],
    ['1.do.a.sql', '1.undo.a.sql'],
    ['1_a/up.sql', '1_a/down.sql'],
    ['1_a/migration.sql', '1_a/down.sql'],
    ['V1.1__a.sql', 'undo/U1_1__b.sql'],
    ['deploy/a.sql', 'revert/a.sql'],
  ])('the down of %s is %s', async (up, down) => {
    const { run, tables } = await project(engine, {
      [up]: 'create table a (id int);',
      [down]: '-- Down migration\ndrop table a;',
    });
    expect([(await run('up')).code, await tables(), (await run('down')).code, await tables()]).toEqual([
      0,
      ['a'],
      0,
      [],
    ]);
  });

  test("Flyway's repeatable files, callbacks, placeholders and baselines keep their meaning", async () => {
    const note = (text: string) => `insert into log values ('${text}');`;
    const { url, column } = await project(engine, {
      'V1__log.sql': 'create table log (note text);',
      'R__view.sql': note(`\${who}`),
      'afterMigrate.sql': note('after'),
    });
    await expect(migrate({ url })).rejects.toThrow(`R__view.sql:1: no value is given for \${who}`);
    await migrate({ url, placeholders: { who: 'a' } });
    await migrate({ url, placeholders: { who: 'a' } });
    writeMigrations({ 'B2__all.sql': 'create table log (note text);', 'V2__two.sql': note('two') });
    expect((await migrate({ url, placeholders: { who: 'b' } })).applied).toEqual(['V2__two', 'R__view']);
    expect(await column('select note from log')).toEqual(['a', 'after', 'two', 'b', 'after']);
    expect((await migrate({ url: 'new.db', placeholders: false })).applied).toEqual(['B2__all', 'R__view']);
  });

  test('a history of a newer format is left alone', async () => {
    const { run, exec } = await project(engine, { '1_a.sql': A });
    await run('up');
    await exec('update sqlgen_migrations set format = 2');
    expect((await run('down')).stderr).toContain('has format 2, and this sqlgen reads 1. Upgrade sqlgen');
  });
});

test('new writes files that come last, in the layout of the folder', async () => {
  workspace();
  await sqlgen('migrate', 'new', 'Add', 'isbn/../x');
  await sqlgen('migrate', 'new', 'a', '--ts');
  const [first = '', second = ''] = readdirSync('migrations');
  expect([first, second]).toEqual([
    expect.stringMatching(/^\d{14}_Add_isbn_x\.sql$/),
    expect.stringMatching(/^\d{14}_a\.ts$/),
  ]);
  expect(read(`migrations/${first}`)).toMatch(/^-- up\n+-- down\n+$/);
  expect(await migrate({ url: 'a.db' })).toEqual({
    applied: [first.slice(0, -4), second.slice(0, -3)],
    warnings: [expect.stringContaining('has no statement')],
  });
  write({ 'sqlgen.config.json': '{ "migrations": "db" }', 'db/V3__a.sql': '' });
  expect((await sqlgen('migrate', 'new', 'b')).stdout).toMatch(/db\/V\d{14}__b\.sql/);
  expect((await sqlgen('migrate', 'new', '!')).code).toBe(2);
});

test('only up makes a SQLite file, and an open database is left as it was found', async () => {
  const folder = workspace({ 'migrations/1_a.sql': A, 'migrations/2_b.sql.txt': B });
  vi.stubEnv('DATABASE_URL', 'sqlite:a.db');
  expect(await sqlgen('migrate', 'status')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('2_b.sql.txt is not run'),
  });
  await migrate({ dryRun: true });
  expect(readdirSync('.')).toEqual(['migrations']);
  const connection = new Sqlite(':memory:');
  const options = { connection, migrations: pathToFileURL(`${folder}/migrations`) };
  expect((await Promise.all([migrate(options), migrate(options)])).flatMap(({ applied }) => applied)).toEqual(['1_a']);
  expect([connection.prepare('select * from a').all(), connection.pragma('foreign_keys', { simple: true })]).toEqual([
    [],
    1,
  ]);
});

test.each([
  ['postgres://u:hunter2@127.0.0.1/shop', 'migrate takes options'],
  [{ folder: 'm' }, 'Unknown option "folder"'],
  [{ lockTimeout: -1 }, 'lockTimeout of migrate must be a whole number'],
  [{ connection: { query() {} } }, 'opens a connection of its own'],
  [{}, 'No database is named'],
  [{ url: 'a.db', migrations: 'typo' }, 'There is no folder typo'],
  [{ url: 'a.db', to: '7' }, 'There is no migration "7"'],
])('wrong options are named (%#)', async (options, message) => {
  workspace({ 'migrations/1_a.sql': A });
  await expect(migrate(options as never)).rejects.toThrow(message);
});
