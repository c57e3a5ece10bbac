import { execFile } from 'node:child_process';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { check } from 'sqlgen/codegen';
import { migrate } from 'sqlgen/migrate';
import { connect } from 'sqlgen/mysql';
import { afterAll, describe, expect, test } from 'vitest';
import { schema } from '../../examples/service/src/db/schema.js';
import { serve } from '../../examples/service/src/http.js';
import { routesOn } from '../../examples/service/src/routes.js';
import { createTestDatabase, engines } from '../support/engines.js';

const folder = fileURLToPath(new URL('../../examples/service', import.meta.url));
const mariadb = engines.find(({ name }) => name === 'mariadb');

describe.skipIf(!mariadb)('the example service', async () => {
  if (!mariadb) return;
  const database = await createTestDatabase(mariadb);
  await migrate({ url: database.url, migrations: join(folder, 'migrations') });
  const db = connect(schema, database.url);
  const server = serve(routesOn(db)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterAll(async () => {
    server.close();
    await db.close();
    await database.drop();
  });

  async function send(method: string, path: string, body?: object) {
    const { port } = server.address() as AddressInfo;
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    return [response.status, await response.json()];
  }

  test('has types that are current', async () => {
    const result = await check({ url: database.url, out: join(folder, 'src/db'), config: false });
    expect(result).toMatchObject({ ok: true, changes: [], code: 'current' });
  });

  test('lends a tool to one of several borrowers, and takes it back', async () => {
    expect(await send('POST', '/tools', { id: 9, name: 'Drill', category: 'workshop' })).toEqual([200, { id: 1 }]);
    const borrow = (name: string) => send('POST', '/tools/1/loans', { name, email: `${name}@example.com` });
    const answers = await Promise.all(['a', 'b', 'c'].map(borrow));
    expect(answers.map(([status]) => status).sort()).toEqual([200, 409, 409]);

    const drill = { id: 1, name: 'Drill', category: 'workshop', timesLent: 1 };
    expect(await send('GET', '/tools?name=dr')).toEqual([200, { rows: [{ ...drill, available: false }], next: null }]);
    expect(await send('POST', '/loans/1/return')).toEqual([200, { id: 1 }]);
    expect(await send('PATCH', '/tools/1', { deposit: 5 })).toMatchObject([200, { deposit: '5.00' }]);
    expect(await send('GET', '/tools/1')).toMatchObject([200, { loans: [{ id: 1, returned_at: expect.any(String) }] }]);
  });

  test('takes its sort, fields and filters from the request', async () => {
    await send('POST', '/tools', { name: 'Whisk', category: 'kitchen', deposit: 2 });
    await send('POST', '/tools', { name: 'Wok', category: 'kitchen', deposit: 3 });
    const rows = [
      { name: 'Wok', deposit: '3.00' },
      { name: 'Whisk', deposit: '2.00' },
    ];
    const path = '/tools?category=kitchen&maxDeposit=4&fields=deposit&sort=deposit&direction=desc';
    expect(await send('GET', path)).toMatchObject([200, { rows }]);
    expect(await send('GET', '/tools?sort=email')).toMatchObject([
      422,
      { fields: { sort: [expect.stringContaining('"name"')] } },
    ]);
  });

  test('passes its own tests, which run in a sandbox', async () => {
    const tsx = fileURLToPath(new URL('../node_modules/tsx/dist/cli.mjs', import.meta.url));
    const args = [
      tsx,
      '--tsconfig',
      join(folder, '../../test/tsconfig.json'),
      '--test',
      '--test-reporter=tap',
      'test/tools.test.ts',
    ];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: folder });
    expect(stdout).toMatch(/^# pass 3\n# fail 0$/m);
  }, 180_000);

  test('answers bad input with its cause', async () => {
    expect(await send('POST', '/tools', { name: { a: 1 }, category: 'attic' })).toMatchObject([
      422,
      { fields: { name: [expect.stringContaining('string')], category: [expect.stringContaining('"garden"')] } },
    ]);
    expect(await send('GET', '/tools?after=x')).toEqual([400, { error: expect.stringContaining('cursor') }]);
    expect(await send('GET', '/tools?name=%25')).toEqual([200, { rows: [], next: null }]);
    expect(await send('GET', '/tools/7')).toEqual([404, { error: 'Not found.' }]);
  });
});
