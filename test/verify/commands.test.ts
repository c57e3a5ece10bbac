import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { compilerOptions, ROOT, read, sqlgen, sqlite, workspace, write } from '../codegen/workspace.js';

const require = createRequire(import.meta.url);
const QUERIES = 'src/db/queries.json';
const USERS = 'create table users (id integer primary key, name text not null, nickname text);';

const APP = `import { codec, sql } from 'sqlgen';
import { connect } from 'sqlgen/sqlite';
import { schema } from './db/schema.js';

export const db = connect(schema, 'sqlite:shop.db');
export const user = (id: number) => db.from('users').find(id);
export const add = (names: string[]) => db.insert('users').values(names.map((name) => ({ name }))).ids();
export const some = (ids: number[]) =>
  db
    .from('users')
    .where('id', 'in', ids)
    .page({ page: 1, size: 7777 });
export const named = (name: string) => db.query(sql\`select id from users where name = \${name}\`, { id: codec.int });
export const unused = () => db.from('users').count();
`;

const RUN = `import { add, named, some, user } from './app.js';
await Promise.all([add(['secret']), add(['secret', 'secret']), user(424242), named('secret')]);
await some(Array.from({ length: 40_000 }, (_, at) => 424242 + at));
await some([1, 2, 3]);
`;

const git = (...args: string[]) =>
  execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });

function commit(): void {
  git('add', '-A');
  git('commit', '-qm', 'Change', '--allow-empty', '--no-gpg-sign');
}

/** The recorder is TypeScript in this checkout, and so needs tsx before it. */
function record(...args: string[]) {
  const loaders = `--require ${JSON.stringify(require.resolve('tsx/cjs'))} --import ${pathToFileURL(require.resolve('tsx'))}`;
  vi.stubEnv('NODE_OPTIONS', loaders);
  vi.stubEnv('TSX_TSCONFIG_PATH', join(ROOT, 'tsconfig.json'));
  return sqlgen('record', ...args);
}

const verify = async (...args: string[]) => {
  const { code, stdout, stderr } = await sqlgen('verify', '--format', 'json', ...args);
  return { code, stderr, ...(stdout && JSON.parse(stdout)) };
};

const statement = (sql: string) => ({
  sql,
  dialect: 'sqlite',
  raw: true,
  sites: [{ file: 'a.ts', line: 3 }],
  uses: [
    {
      use: 'read',
      table: 'users',
      columns: [{ name: sql.split(' ')[1], kind: 'text', nullable: sql.includes('nickname') }],
    },
  ],
});
const queries = (...texts: string[]) => JSON.stringify({ format: 1, statements: texts.map(statement) });

test('records a program, and names its query that a dropped column breaks', { timeout: 300_000 }, async () => {
  workspace({
    'migrations/1_users.sql': USERS,
    'src/app.ts': APP,
    'src/run.ts': RUN,
    'package.json': '{"type":"module"}',
    '.gitignore': '*.db',
  });
  sqlite(USERS);
  await sqlgen('pull', '--url', 'shop.db');
  expect(await record('--', process.execPath, 'src/run.ts')).toMatchObject({ code: 0, stderr: '' });
  const text = read(QUERIES);
  expect(text).not.toMatch(/secret|4242|7777/);
  const sent = JSON.parse(text).statements as ReturnType<typeof statement>[];
  const places = sent.map(({ sites }) => sites.map(({ file, line }) => `${file}:${line}`).join());
  expect([...new Set(places)].sort()).toEqual([12, 13, 6, 7].map((line) => `src/app.ts:${line}`));
  expect(sent.filter(({ sql }) => sql.startsWith('insert'))).toHaveLength(1);

  git('init', '-q');
  commit();
  write({ 'src/app.ts': `// Moved.\n${APP}`, 'src/run.ts': `${RUN}await user(1);` });
  expect(await record('--check', '--', process.execPath, 'src/run.ts')).toMatchObject({ code: 0 });
  expect(read(QUERIES)).toBe(text);

  write({
    'migrations/2_drop.sql': '\nalter table users drop column nickname;',
    // In this checkout, the project also holds the source of the drivers.
    'sqlgen.config.json': JSON.stringify({ verify: { ignore: [`${relative('.', ROOT)}/**`] } }),
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['src/app.ts'] }),
  });
  const status = git('status', '--porcelain');
  const result = await verify('--deployed', 'HEAD');
  expect(result).toMatchObject({
    code: 1,
    ok: false,
    locks: [{ file: 'migrations/2_drop.sql', line: 2, table: 'users', effect: 'rewrite' }],
    scans: [
      {
        file: 'src/app.ts',
        line: 14,
        table: 'users',
        createIndex: 'CREATE INDEX "users_name_idx" ON "users" ("name");',
      },
    ],
    coverage: { total: 5, recorded: 4, missing: [{ file: 'src/app.ts', line: 15 }] },
  });
  expect(result.broken).toContainEqual(
    expect.objectContaining({ file: 'src/app.ts', line: 6, table: 'users', code: 'old', schema: 'new' }),
  );
  expect(git('status', '--porcelain')).toBe(status);
});

describe('record', () => {
  const node = (code: string) => ['--', process.execPath, '-e', code];
  /** Stands in for a program of several threads, by calling the recorder as core does. */
  const sending = (...texts: string[]) =>
    node(
      `for (const text of ${JSON.stringify(texts)}) new (require('worker_threads').Worker)('./send.cjs', { workerData: text })`,
    );
  const SEND = `process[Symbol.for('sqlgen.recorder.1')](Error).statement(
    { dialect: { name: 'postgres' }, catalog: { prefix: '', schema: { tables: new Map() } } }, require('worker_threads').workerData, false)`;

  test('gives the same bytes whatever the threads do, and finds a stale file', { timeout: 300_000 }, async () => {
    workspace({ 'send.cjs': SEND });
    await record(...sending('select 1 where 1 in ($1, $2) and $3', 'select 2'));
    const text = read(QUERIES);
    expect(text).toContain('"select 1 where 1 in ($1) and $2"');
    await record(...sending('select 2', 'select 1 where 1 in ($1) and $2'));
    expect(read(QUERIES)).toBe(text);
    const stale = await record('--check', ...sending('select 2'));
    expect(stale).toMatchObject({ code: 1, stdout: expect.stringContaining('is stale: 0 new, 1 gone') });
    expect(read(QUERIES)).toBe(text);
  });

  test.each([
    [node('process.exit(3)'), 'failed with exit code 3'],
    [node(''), 'sent no statement'],
    [['--', 'npm test'], 'no such program'],
    [[], 'Give the command'],
  ])('leaves the old file after %j', async (args, message) => {
    workspace({ [QUERIES]: queries('select 1') });
    expect(await record(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
    expect(read(QUERIES)).toBe(queries('select 1'));
  });
});

describe('verify', () => {
  function project(change: string, old: string, now: string): void {
    const deployed = { 'migrations/1.sql': USERS, [QUERIES]: queries(old) };
    workspace(Object.fromEntries(Object.entries(deployed).map(([path, text]) => [`old/${path}`, text])));
    write({ ...deployed, 'migrations/2.sql': change, [QUERIES]: queries(now) });
    vi.stubEnv('DATABASE_URL', 'sqlite:untouched.db');
  }

  test('exits by the order that the team uses, and by --fail-on', async () => {
    project('alter table users drop column nickname', 'select nickname from users', 'select name from users');
    const args = ['--deployed', 'old'];
    expect(await verify(...args)).toMatchObject({ code: 1, order: 'deploy-first', coverage: null });
    expect(await verify(...args, '--order', 'deploy-first')).toMatchObject({ code: 0, ok: true });
    expect(await verify(...args, '--order', 'deploy-first', '--fail-on', 'locks,scans')).toMatchObject({ code: 1 });
    expect(await verify(...args, '--fail-on', 'typo')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('one of locks, scans'),
    });
    write({ 'sqlgen.config.json': '{ "verify": { "order": "deploy-first" } }' });
    expect(await verify(...args)).toMatchObject({ code: 0 });
    write({ 'sqlgen.config.json': '{ "verify": { "ignore": ["*.ts"] } }' });
    expect(await verify(...args)).toMatchObject({ code: 0, order: 'any', statements: { old: 0, new: 0 } });
    expect(existsSync('untouched.db')).toBe(false);
  });

  test('writes text and annotations, with the steps of a split', async () => {
    project(
      'alter table users rename column nickname to handle',
      'select nickname from users',
      'select handle from users',
    );
    const { stdout } = await sqlgen('verify', '--deployed', 'old');
    expect(stdout).toContain(
      'Broken: old code on the new schema\n  a.ts:3: The engine refuses it: no such column: nickname.',
    );
    expect(stdout).toMatch(/Order: split.*Add users.handle.*copy.*omit.*drop users.nickname.*coverage unknown/s);
    const github = await sqlgen('verify', '--deployed', 'old', '--format', 'github');
    expect(github.stdout).toContain('::error file=a.ts,line=3,title=Broken%3A old code on the new schema::The engine');
  });

  test('does not vouch for the locks of an edited file', async () => {
    project('', 'select nickname from users', 'select name from users');
    write({ 'migrations/1.sql': USERS.replace(', nickname text', '') });
    expect(await verify('--deployed', 'old')).toMatchObject({
      order: 'deploy-first',
      unchecked: [{ file: 'migrations/1.sql', message: expect.stringContaining('locks') }],
    });
  });

  test('fails on raw SQL that no schema takes, and lists what it cannot prepare', async () => {
    project('', 'pragma optimize', 'select typo from users');
    expect(await verify('--deployed', 'old')).toMatchObject({
      code: 1,
      order: 'any',
      broken: [{ code: 'new', schema: 'new', table: 'users' }],
      unchecked: [{ sql: 'pragma optimize' }],
    });
  });

  test('explains a first deploy, a missing file and a shallow clone', async () => {
    const folder = workspace({ 'app/readme.txt': '' });
    const problem = async (deployed: string) => (await verify('--deployed', deployed)).stderr;
    git('init', '-q');
    commit();
    process.chdir('app');
    write({ 'migrations/1.sql': USERS });
    commit();
    expect(await problem('HEAD')).toContain('queries.json does not exist. Run sqlgen record');
    write({ [QUERIES]: queries('select name from users') });
    expect(await verify('--deployed', 'HEAD~1')).toMatchObject({
      code: 0,
      order: 'any',
      warnings: [expect.stringContaining('first deploy')],
    });
    expect(await verify('--deployed', 'HEAD')).toMatchObject({
      code: 0,
      warnings: [expect.stringContaining('does not change')],
    });
    write({ 'migrations/2.sql': 'alter table users drop column nickname' });
    expect(await problem('HEAD')).toContain('what the deployed code sends is unknown');
    expect(await problem('origin/main')).toContain('neither a folder nor a git revision');
    expect(await problem('migrations')).toContain('holds none of');
    commit();
    git('clone', '-q', '--depth', '1', pathToFileURL(folder).href, join(folder, 'shallow'));
    process.chdir(join(folder, 'shallow/app'));
    expect(await problem('HEAD~1')).toContain('fetch-depth: 0');
    cpSync('.', join(folder, 'copy'), { recursive: true });
    rmSync(join(folder, 'copy/migrations'), { recursive: true });
    expect(await problem(join(folder, 'copy'))).toContain('but no migrations');
  });

  test.each([
    ['', 'is empty'],
    ['<<<<<<< HEAD\n', 'merge conflict'],
    ['null', 'not a record'],
    ['{"format":2}', 'Upgrade sqlgen'],
    ['{"format":1,"statements":[{"sql":1}]}', 'damaged at statements.0.sql'],
  ])('refuses the file %j', async (text, message) => {
    workspace({ [QUERIES]: text, 'migrations/1.sql': USERS });
    expect(await verify('--deployed', '.')).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
