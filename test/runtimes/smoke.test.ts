/** The packed package in a CommonJS project, under each runtime and tool. */

import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { Miniflare } from 'miniflare';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { succeed } from '../install/commands.js';
import { pack } from '../install/user-project.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { bun, deno, installed } from './programs.js';

const TABLES = `create table authors (id int primary key, name varchar(40) not null);
  create table books (
    id int primary key, author_id int not null, title varchar(40) not null, added datetime not null,
    foreign key (author_id) references authors (id)
  );
  insert into authors values (1, 'Jane Austen');
  insert into books values (1, 1, 'Emma', '2020-01-02 03:04:05');`;

const EXPECTED = {
  authors: [{ name: 'Jane Austen', books: [{ title: 'Emma', added: '2020-01-02T03:04:05.000Z' }] }],
  kind: 'unique',
};

describe.each(engines.filter(({ name }) => name === 'mariadb'))('on $name', { timeout: 180_000 }, (engine) => {
  const project = mkdtempSync(join(tmpdir(), 'sqlgen-runtimes-'));
  let url: string;
  const printed = async (file: string, ...args: string[]) =>
    JSON.parse((await succeed(project, file, ...args, url)).split('\n')[0] ?? '');
  const bundle = (entry: string, options: BuildOptions) =>
    build({
      absWorkingDir: project,
      entryPoints: [entry],
      bundle: true,
      platform: 'node',
      logLevel: 'silent',
      ...options,
    });

  beforeAll(async () => {
    const database = await createTestDatabase(engine, TABLES);
    url = database.url;
    cpSync(new URL('project', import.meta.url), project, { recursive: true });
    writeFileSync(join(project, 'package.json'), '{ "private": true }');
    await succeed(
      project,
      'npm',
      'install',
      '--no-audit',
      '--no-fund',
      '--prefer-offline',
      await pack(project),
      '@types/node@20',
    );
    for (const name of ['jest', 'ts-jest', 'typescript', '@types/jest'])
      symlinkSync(installed(name), join(project, 'node_modules', name));
    await succeed(project, 'npx', '--no', 'sqlgen', 'pull', '--url', url, '--out', 'db');
    await succeed(project, 'node', 'node_modules/typescript/bin/tsc');
    return database.drop;
  }, 600_000);
  afterAll(() => rmSync(project, { recursive: true, force: true }));

  test('Node, compiled to CommonJS, also where it cannot require ESM', async () => {
    expect(await printed('node', 'out/print.js')).toEqual(EXPECTED);
    expect(await printed('node', '--no-experimental-require-module', 'out/print.js')).toEqual(EXPECTED);
  });

  test('Jest with ts-jest', async () => {
    const config = {
      preset: 'ts-jest',
      testMatch: ['**/*.spec.ts'],
      moduleNameMapper: { '^(\\./(app|db/schema))\\.js$': '$1' },
      globals: { DATABASE_URL: url },
    };
    await succeed(
      project,
      'node',
      'node_modules/jest/bin/jest.js',
      '--runInBand',
      '--no-cache',
      '--config',
      JSON.stringify(config),
    );
    expect(JSON.parse(readFileSync(join(project, 'jest-result.json'), 'utf8'))).toEqual(EXPECTED);
  });

  test('Bun', async () => {
    expect(await printed('env', 'DO_NOT_TRACK=1', bun(), '--no-install', 'print.ts')).toEqual(EXPECTED);
  });

  test('Deno', async () => {
    const flags = [
      '--quiet',
      '--no-remote',
      '--sloppy-imports',
      '--allow-env',
      '--allow-read',
      '--allow-sys',
      '--allow-net=127.0.0.1',
    ];
    const settings = ['DENO_NO_UPDATE_CHECK=1', `DENO_DIR=${join(project, '.deno')}`];
    expect(await printed('env', ...settings, deno(), 'run', ...flags, 'print.ts')).toEqual(EXPECTED);
  });

  test('an esbuild bundle', async () => {
    await bundle('print.ts', { outfile: 'bundle.cjs', minify: true });
    expect(await printed('node', 'bundle.cjs')).toEqual(EXPECTED);
  });

  test('a bundle needs no optional driver until it uses one', async () => {
    await bundle('absent.ts', { outfile: 'absent.cjs' });
    const output = await succeed(project, 'node', 'absent.cjs');
    for (const name of ['pg', 'better-sqlite3'])
      expect(output).toContain(`The driver ${name} is not installed. Run: npm install ${name}`);
  });

  test('workerd, where mysql2 may not compile code', async () => {
    // Wrangler does the same for the built-in modules that CommonJS code requires.
    const banner = { js: "import { getBuiltinModule as require } from 'node:process';" };
    await bundle('worker.ts', { outfile: 'worker.mjs', format: 'esm', conditions: ['workerd'], banner });
    const worker = new Miniflare({
      host: '127.0.0.1',
      cf: false,
      modulesRoot: project,
      modules: [{ type: 'ESModule', path: join(project, 'worker.mjs') }],
      compatibilityDate: '2026-01-01',
      compatibilityFlags: ['nodejs_compat'],
    });
    onTestFinished(() => worker.dispose());
    const response = await worker.dispatchFetch('http://localhost/', { method: 'POST', body: url });
    expect(await response.text()).toBe(JSON.stringify(EXPECTED));
  });

  test('require and import share one copy, and two copies know the errors, pieces and transactions of each other', async () => {
    const mixed = { found: [{ n: 4 }], inside: 2, after: 1, classes: ['SqlgenError', 'DatabaseError'] };
    expect(await printed('node', 'copies.mjs')).toEqual({
      sharesByRequire: true,
      areTwo: true,
      results: [mixed, mixed],
    });
  });
});
