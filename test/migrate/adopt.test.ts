/** The histories of other tools, in the tables that those tools make. */

import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { only, project, writeMigrations } from './project.js';

const A = 'create table a (id int);\n';
const B = 'create table b (id int);\n';
const hash = createHash('sha256').update(A).digest('hex');

const flyway = (...rows: string[]) =>
  `create table flyway_schema_history (installed_rank int, version varchar(50), type varchar(20), script text, checksum int, success boolean);
  insert into flyway_schema_history values ${rows.map((row, at) => `(${at}, ${row})`)};`;
const FLYWAY_A = "'1.1', 'SQL', 'V1_1__a.sql', -897341557, true";
const prisma = (finished: string) =>
  `create table _prisma_migrations (migration_name text, checksum text, started_at int, finished_at int, rolled_back_at int);
  insert into _prisma_migrations values ('2_b', '', 1, null, 2), ('1_a', '${hash}', 3, ${finished}, null);`;

describe.each(only('mariadb', 'postgres', 'sqlite'))('$name', (engine) => {
  const [schema, drizzle] =
    engine.dialect === 'postgres'
      ? ['create schema drizzle;', 'drizzle.__drizzle_migrations']
      : ['', '__drizzle_migrations'];

  test.each([
    [
      'flyway',
      ['V1_1__a.sql', 'V2__b.sql'],
      flyway(FLYWAY_A, "'2', 'SQL', 'V2__b.sql', null, true", "'2', 'UNDO_SQL', 'U2__b.sql', null, true"),
    ],
    ['flyway', ['V1__a.sql', 'V2__b.sql'], flyway("'1', 'BASELINE', '<< Flyway Baseline >>', null, true")],
    [
      'dbmate',
      ['01_a.sql', '02_b.sql'],
      "create table schema_migrations (version text); insert into schema_migrations values ('01');",
    ],
    [
      'dbmate',
      ['01_a.up.sql', '02_b.up.sql'],
      'create table schema_migrations (version bigint, dirty boolean); insert into schema_migrations values (1, false);',
    ],
    ['prisma', ['1_a/migration.sql', '2_b/migration.sql'], prisma('4')],
    [
      'drizzle',
      ['0000_a.sql', '0001_b.sql'],
      `${schema} create table ${drizzle} (hash text, created_at bigint); insert into ${drizzle} values ('${hash}', 17);`,
    ],
  ])('baseline adopts the history of %s (%#)', async (tool, [a = '', b = ''], history) => {
    const { run, tables } = await project(engine, { [a]: A.replace('\n', '\r\n'), [b]: B }, A + history);
    expect((await run('up')).stderr).toContain(`baseline to adopt the history of ${tool}`);
    expect((await run('baseline')).stdout).toContain(`Recorded 1 migration as applied, from the history of ${tool}`);
    expect([(await run('up')).stdout, await tables()]).toEqual([
      expect.stringContaining('Applied 1 migration'),
      expect.arrayContaining(['b']),
    ]);
  });
});

describe.each(only('sqlite'))('$name', (engine) => {
  test.each([
    [{ 'V1_1__a.sql': A }, flyway(FLYWAY_A, "'2', 'SQL', 'V2__b.sql', null, false"), 'says that V2__b.sql failed'],
    [{ 'V1_1__a.sql': B }, flyway(FLYWAY_A), 'V1_1__a.sql was edited after flyway applied it'],
    [{ '1_a/migration.sql': A }, prisma('null'), 'says that 1_a failed'],
    [{ '2_b/migration.sql': B }, prisma('4'), 'has 1_a, and no file of the folder is that one'],
    [{ 'V1_1__a.sql': A }, flyway(FLYWAY_A) + prisma('4'), 'histories of flyway and prisma. Choose one with --adopt'],
  ])('a history that does not fit the files is refused (%#)', async (files, history, message) => {
    const { run } = await project(engine, files, A + history);
    expect(await run('baseline')).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });

  test('a file that Drizzle skipped for being late comes to light', async () => {
    const history =
      "create table __drizzle_migrations (hash text, created_at int); insert into __drizzle_migrations values ('edited', 20);";
    const { run, states } = await project(engine, { '0000_b.sql': B, '0001_a.sql': A }, A + history);
    writeMigrations({
      'meta/_journal.json': '{ "entries": [{ "when": 10, "tag": "0000_b" }, { "when": 20, "tag": "0001_a" }] }',
    });
    await run('baseline', '--allow-edited');
    expect(await states()).toEqual(['0000_b out-of-order', '0001_a applied']);
  });
});
