/** A runner that dies at each point of a history, and is run again. */

import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import Sqlite from 'better-sqlite3';
import { migrate } from 'sqlgen/migrate';
import { describe, expect, test } from 'vitest';
import { spawnSqlgen } from '../codegen/workspace.js';
import type { Engine } from '../support/engines.js';
import { only, project, typescript } from './project.js';

/** Each statement leaves a trace if it runs twice. */
const FILES = {
  '1.sql': 'create table a (n int);\ninsert into a values (1);',
  '2.sql':
    '-- no-transaction\ninsert into a values (2);\ncreate table b (n int);\nbegin; insert into a values (3); commit;',
};
/** The table that a statement makes whose outcome can be unknown, by its place. */
const MADE: Record<string, string> = { '1.sql:1': 'a', '2.sql:3': 'b' };

const writes = /\b(create|insert|begin|start|commit)\b/;

/** To the server, a runner that is killed is a connection that closes. This one closes once its `count`th write is sent. */
async function migrateOnServer(url: string, count: number): Promise<unknown> {
  const { hostname, port } = new URL(url);
  let left = count;
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ port: Number(port), host: hostname, noDelay: true });
    for (const socket of [client, server]) socket.on('error', () => {});
    server.on('data', (data) => client.destroyed || client.write(data));
    client.on('close', () => server.end());
    client.on('data', (data) => {
      server.write(data);
      if (writes.test(data.toString('latin1')) && --left === 0) client.destroy();
    });
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const through = Object.assign(new URL(url), { hostname: '127.0.0.1', port: (proxy.address() as AddressInfo).port });
  return migrate({ url: through.href }).finally(() => proxy.close());
}

function migrateOnFile(url: string, count: number): Promise<unknown> {
  const connection = new Sqlite(url.slice('sqlite:'.length));
  const exec = connection.exec.bind(connection);
  let left = count;
  connection.exec = (text) => (exec(text) && writes.test(text) && --left === 0 ? connection.close() : connection);
  return migrate({ connection }).finally(() => connection.close());
}

describe.each(only('mariadb', 'mysql8', 'postgres', 'sqlite'))('$name', (engine: Engine) => {
  test('ends with the rows of a clean run, or asks for a decision about DDL that commits by itself', async () => {
    const { url, run, exec, tables, column } = await project(engine, FILES);
    const decisions = new Set<string>();
    let count = 1;
    for (; ; count++) {
      const dying = engine.dialect === 'sqlite' ? migrateOnFile(url, count) : migrateOnServer(url, count);
      const hasDied = await dying.then(
        () => false,
        () => true,
      );
      const asked = await migrate({ url }).then(() => undefined, String);
      if (asked) {
        expect(asked).toMatch(/whether this statement took effect is unknown.*sqlgen migrate resolve/);
        const decision = (await tables()).includes(MADE[/\d\.sql:\d/.exec(asked)?.[0] ?? ''])
          ? '--applied'
          : '--not-applied';
        decisions.add(decision);
        await run('resolve', decision);
        await migrate({ url });
      }
      expect([await tables(), await column('select n from a order by n')], `after write ${count}`).toEqual([
        ['a', 'b'],
        [1, 2, 3],
      ]);
      if (!hasDied) break;
      await exec('drop table a; drop table b; drop table sqlgen_migrations');
    }
    expect(count).toBeGreaterThan(15);
    expect([...decisions].sort()).toEqual(/^m/.test(engine.dialect) ? ['--applied', '--not-applied'] : []);
  }, 180_000);
});

describe.each(only('sqlite'))('$name', (engine) => {
  test('the lock and the open transaction die with a process that is killed', async () => {
    const killing =
      "await db.run(sql`insert into a values (2)`); if (process.argv.includes('up')) process.kill(process.pid, 'SIGKILL');";
    const { url, column } = await project(engine, { '1.sql': FILES['1.sql'], '2.ts': typescript(killing) });
    expect((await spawnSqlgen(['migrate', 'up', '--url', url])).code).toBe('SIGKILL');
    expect((await migrate({ url })).applied).toEqual(['2']);
    expect(await column('select n from a')).toEqual([1, 2]);
  });
});
