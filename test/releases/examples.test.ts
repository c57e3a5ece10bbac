import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync } from 'node:fs';
import { check } from 'sqlgen/codegen';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connectTo } from '../codegen/connect-to.js';
import { compilerOptions, ROOT, spawnScript, sqlite, workspace, write } from '../codegen/workspace.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { releases } from './releases.js';

const mariadb = engines.find(({ name }) => name === 'mariadb');

describe.each(releases)('the examples of $version', ({ path, read }) => {
  test('compile', async () => {
    const { default: ts } = await import('typescript');
    const types = { types: ['node'], typeRoots: [`${ROOT}/node_modules/@types`] };
    const config = { compilerOptions: { ...compilerOptions, ...types } };
    const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, path('examples'));
    const program = ts.createProgram(fileNames, options);
    const failing = fileNames.filter((name) => program.getSemanticDiagnostics(program.getSourceFile(name)).length > 0);
    expect(failing).toEqual([path('examples/bookshop/src/mistake.ts')]);
  });

  test('the bookshop prints the same report, and has no drift', async () => {
    cpSync(path('examples/bookshop'), workspace(), { recursive: true });
    write({ 'package.json': '{ "type": "module" }' });
    mkdirSync('.tmp');
    sqlite(read('examples/bookshop/schema.sql') + read('examples/bookshop/data.sql'), '.tmp/bookshop.db');
    const drift = await check({ url: 'sqlite:.tmp/bookshop.db', out: 'db', config: false });
    expect(drift).toMatchObject({ ok: true, changes: [], code: 'current' });

    const { code, stdout } = await spawnScript('src/report.ts');
    expect(code).toBe(0);
    expect(stdout).toMatch(/'Frankenstein' +│ 'Mary Shelley' +│ 8\.25 /);
    expect(stdout).toMatch(/title: 'The Last Man',\s+published: '1826-01-23'/);
    expect(stdout).toMatch(/\{ id: \d+, status: 'pending', customer: '/);
  });

  test.runIf(mariadb)('the service answers, and has no drift', async () => {
    if (!mariadb) return;
    const files = readdirSync(path('examples/service/migrations')).sort();
    const tables = files.map((file) => read('examples/service/migrations', file)).join('');
    await using database = await createTestDatabase(mariadb, tables);
    const drift = await check({ url: database.url, out: path('examples/service/src/db'), config: false });
    expect(drift).toMatchObject({ ok: true, changes: [], code: 'current' });

    const load = (file: string) => import(path('examples/service/src', file));
    await using db = connectTo((await load('db/schema.ts')).schema, database.url);
    const server = (await load('http.ts')).serve((await load('routes.ts')).routesOn(db)).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    async function send(method: string, route: string, body?: object) {
      const url = `http://127.0.0.1:${server.address().port}${route}`;
      const response = await fetch(url, { method, body: JSON.stringify(body) });
      return [response.status, await response.json()];
    }
    const borrower = { name: 'Reader', email: 'reader@example.com' };
    expect(await send('POST', '/tools', { name: 'Drill', category: 'workshop' })).toEqual([200, { id: 1 }]);
    expect(await send('POST', '/tools/1/loans', borrower)).toMatchObject([200, {}]);
    expect(await send('POST', '/tools/1/loans', borrower)).toMatchObject([409, {}]);
    expect(await send('GET', '/tools')).toMatchObject([200, { rows: [{ available: false, timesLent: 1 }] }]);
    expect(await send('PATCH', '/tools/1', { deposit: 5 })).toMatchObject([200, { deposit: '5.00' }]);
    expect(await send('POST', '/tools', { name: 1 })).toMatchObject([422, {}]);
  });
});
