import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { run, succeed } from './commands.js';
import { commitCopy, createProject, lendDriver, pack, ROOT } from './user-project.js';

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const tool = (path: string) => join(ROOT, 'test/node_modules', path);
const tsc = (project: string, compiler: string, ...args: string[]) =>
  run(project, 'node', tool(`${compiler}/bin/tsc`), ...args);

const PASSED = { code: 0, output: '' };
const PULL = ['--no', 'sqlgen', 'pull', '--url', 'sqlite:shop.db'];
const ROWS = [
  [
    { title: 'Five Weeks in a Balloon', author: 'Jules Verne' },
    { title: 'Frankenstein', author: 'Mary Shelley' },
  ],
  { title: 'Emma', name: 'Jane Austen' },
];

const folder = mkdtempSync(join(tmpdir(), 'sqlgen-install-'));
const projects = { 'npm pack': join(folder, 'packed'), 'git+file': join(folder, 'cloned') };
const packed = projects['npm pack'];
let tarball: string;

beforeAll(async () => {
  async function fromTarball() {
    tarball = await pack(folder);
    await createProject(packed, tarball);
  }
  async function fromGit() {
    mkdirSync(join(folder, 'repository'));
    await createProject(projects['git+file'], await commitCopy(join(folder, 'repository')));
  }
  await Promise.all([fromTarball(), fromGit()]);
  for (const project of Object.values(projects)) {
    const sql = ['schema.sql', 'data.sql'].map((file) => read(ROOT, 'examples/bookshop', file)).join('');
    new Database(join(project, 'shop.db')).exec(sql).close();
  }
}, 400_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

// The tests run in order, as a user would take the steps.
test('before the optional driver is installed, pull names the command that installs it', async () => {
  expect(await run(packed, 'npx', ...PULL)).toEqual({
    code: 2,
    output: expect.stringMatching(/npm install better-sqlite3/),
  });
});

test.each(Object.entries(projects))('installed from %s, it pulls, compiles and queries', async (_source, project) => {
  lendDriver(project, 'better-sqlite3');
  await succeed(project, 'npx', ...PULL);
  expect(await tsc(project, 'typescript')).toEqual(PASSED);
  expect(JSON.parse(await succeed(project, 'node', 'out/main.js'))).toEqual(ROWS);
});

test('both installs hold the same build, and nothing of the workspace', () => {
  const [fromTarball, fromGit] = Object.values(projects).map((project) => {
    const installed = join(project, 'node_modules/sqlgen');
    const files = readdirSync(installed, { recursive: true, encoding: 'utf8' }).filter((file) => /\.[jt]s$/.test(file));
    return Object.fromEntries(files.map((file) => [file, read(installed, file)]));
  });
  expect(fromGit).toEqual(fromTarball);
  expect(Object.keys(fromTarball ?? {}).filter((file) => !/^(dist|bin)\//.test(file))).toEqual([]);
});

test.each(Object.entries(projects))('installed from %s, it has the docs and the changelog', (_source, project) => {
  for (const file of ['docs/tutorial.md', 'CHANGELOG.md'])
    expect(read(project, 'node_modules/sqlgen', file)).toBe(read(ROOT, file));
});

test('it loads by require, with one copy of the error classes', async () => {
  const [line = ''] = (await succeed(packed, 'node', 'require.cjs')).split('\n');
  expect(JSON.parse(line)).toEqual({ books: 7, kind: 'unique', sharedClass: true });
});

test('query code runs without ts-morph', async () => {
  const [here, away] = [join(packed, 'node_modules/ts-morph'), join(packed, 'ts-morph')];
  renameSync(here, away);
  onTestFinished(() => renameSync(away, here));
  const imports = ['sqlgen/migrate', 'sqlgen/mysql', 'sqlgen/postgres', 'sqlgen/testing'].map(
    (entry) => `--import=${entry}`,
  );
  expect(JSON.parse(await succeed(packed, 'node', ...imports, 'out/main.js'))).toEqual(ROWS);
});

describe.each(['typescript-5.4', 'typescript', 'typescript-7'])('with %s', (compiler) => {
  test("the queries compile and emit declarations, and sqlgen's own declarations have no error", async () => {
    const { output } = await tsc(packed, compiler, '--skipLibCheck', 'false', '--outDir', `out-${compiler}`);
    // Other packages' declarations may need a newer compiler; that is what skipLibCheck is for.
    const ours = output.split('\n').filter((line) => /^\S/.test(line) && !/^node_modules\/(?!sqlgen\/)/.test(line));
    expect(ours).toEqual([]);
    const declarations = read(packed, `out-${compiler}/queries.d.ts`);
    expect(declarations).toContain('export declare const cheapBooks');
    expect(declarations).not.toMatch(/node_modules|\/dist\/|\bany\b/);
  });
});

test('publint and are-the-types-wrong find nothing', async () => {
  expect(await succeed(folder, tool('.bin/publint'), 'run', tarball, '--strict')).toContain('All good');
  await succeed(folder, tool('.bin/attw'), tarball, '--no-definitely-typed');
});

// Here because it needs the build.
test('the demo prints rows and a compiler error, and its committed types are current', async () => {
  const generated = () => ['schema.ts', 'schema.json'].map((file) => read(ROOT, 'examples/bookshop/db', file));
  const committed = generated();
  const output = await succeed(ROOT, 'node', 'examples/bookshop/demo.js');
  expect(output).toMatch(/Frankenstein.*Mary Shelley/);
  expect(output).toMatch(/TS\d+.*author\.nmae/);
  expect(generated(), 'examples/bookshop/db was stale. It is now regenerated: commit it.').toEqual(committed);
});
