import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { init } from 'sqlgen/codegen';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { compilerOptions, ROOT, read, SHOP, spawnScript, sqlgen, sqlite, workspace, write } from './workspace.js';

test('with no database, init goes the whole way on SQLite', async () => {
  workspace({ 'package.json': '{}' });
  expect(await sqlgen('init')).toMatchObject({ code: 0, stdout: expect.stringContaining('_create_notes.sql, app.db') });
  expect(await spawnScript('src/db/first-query.ts')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Hello from the first migration'),
  });
  expect(read('src/db/first-query.ts')).toContain('{ strict: true }');
  write({ 'migrations/99990101000000_done.sql': 'alter table notes add done boolean;' });
  expect((await sqlgen('migrate', 'up', '--pull')).stdout).toContain('column notes.done was added');
  expect((await sqlgen('check', '--from', 'migrations')).code).toBe(0);
});

test.each([[{ 'shop.db': '' }], [{ 'migrations/1.sql': SHOP }], [{ src: 'a file where the folder would go' }]])(
  'init makes no database beside traces of another, and leaves none if it fails (%#)',
  async (files) => {
    workspace(files);
    const before = readdirSync('.');
    expect([(await sqlgen('init')).code, readdirSync('.')]).toEqual([2, before]);
  },
);

test('what init says of a new project is all that its files need in order to compile', async () => {
  workspace({
    'package.json': '{ "type": "commonjs", "dependencies": { "better-sqlite3": "12" } }',
    '.env': 'DATABASE_URL=sqlite:shop.db',
  });
  sqlite(SHOP);
  execFileSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), '--init']);
  expect((await init()).warnings).toEqual([
    expect.stringContaining('lacks sqlgen'),
    expect.stringContaining('Run: npm pkg set type=module'),
    expect.stringContaining('Run: npm install --save-dev @types/node'),
    expect.stringContaining('Write "types": ["node"]'),
  ]);

  mkdirSync('node_modules/@types', { recursive: true });
  symlinkSync(join(ROOT, 'node_modules/@types/node'), 'node_modules/@types/node', 'junction');
  write({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': read('tsconfig.json').replace('"types": []', '"types": ["node"]'),
  });
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
    ts.sys,
    process.cwd(),
  );
  const program = ts.createProgram(fileNames, { ...options, paths: compilerOptions.paths });
  const errors = fileNames.flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(name)));
  expect([fileNames.length, errors.map(({ messageText }) => messageText)]).toEqual([3, []]);
});

test.each([
  [{ compilerOptions: { strict: true, module: 'nodenext' } }, []],
  [{ compilerOptions: { module: 'esnext', rootDir: 'src' } }, ['"moduleResolution"', '"strict"', '"rootDir"']],
  [{ include: ['lib'] }, ['does not cover src/db']],
  [{ extends: './gone.json' }, ['gone.json']],
])('init names what tsconfig.json lacks (%#)', async (tsconfig, gaps) => {
  const dependencies = { sqlgen: '*', 'better-sqlite3': '*' };
  workspace({ 'package.json': JSON.stringify({ dependencies }), 'tsconfig.json': JSON.stringify(tsconfig) });
  sqlite(SHOP);
  expect((await init({ url: 'shop.db' })).warnings).toEqual(gaps.map((gap) => expect.stringContaining(gap)));
});
