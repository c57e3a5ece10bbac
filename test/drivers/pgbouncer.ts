/** A real PgBouncer in transaction mode on loopback, and a plain pg client that watches the sessions behind it. */

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chown, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { expect } from 'vitest';
import { onPath } from '../../packages/drivers/src/testing/local/binaries.js';
import { spawnGuarded } from '../../packages/drivers/src/testing/local/process.js';
import { createScratch } from '../../packages/drivers/src/testing/local/scratch.js';

const binary = onPath('pgbouncer').find(existsSync);
if (!binary && process.env.CI === 'true')
  throw new Error('With CI=true PgBouncer must be there: apt-get install pgbouncer');

export const hasPgbouncer = binary !== undefined;
export const BACKENDS = 3;

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** Serves every database of the server. `more` are lines of its configuration. */
export async function startPgbouncer(serverUrl: string, ...more: string[]) {
  const { hostname, port: serverPort, username, password } = new URL(serverUrl);
  const scratch = await createScratch('pgbouncer');
  // PgBouncer refuses to run as root.
  const account = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
  if (account) await chown(scratch.path, account.uid, account.gid);
  await writeFile(join(scratch.path, 'users'), `"${username}" "${decodeURIComponent(password)}"\n`);
  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    const config = [
      ...['[databases]', `* = host=${hostname} port=${serverPort}`, '[pgbouncer]'],
      ...['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir =', 'max_client_conn = 300'],
      ...['auth_type = md5', 'auth_file = users', 'log_connections = 0', 'log_disconnections = 0'],
      // Each transaction of a client gets another session than its last.
      ...[
        'pool_mode = transaction',
        `default_pool_size = ${BACKENDS}`,
        'server_round_robin = 1',
        'server_login_retry = 0',
      ],
      ...more,
    ];
    await writeFile(join(scratch.path, 'pgbouncer.ini'), `${config.join('\n')}\n`);
    const running = spawnGuarded({ file: binary as string, args: ['pgbouncer.ini'] }, scratch, 'SIGKILL', account);
    while (running.succeeded() === undefined && !running.log().includes('process up')) await sleep(10);
    if (running.succeeded() === undefined) {
      let stopped: Promise<void> | undefined;
      const stop = () => (stopped ??= running.kill().then(scratch.remove));
      const through = (url: string) => Object.assign(new URL(url), { host: `127.0.0.1:${port}` }).href;
      return { through, stop, [Symbol.asyncDispose]: stop };
    }
    // Another process may have taken the port in between.
    if (attempt === 3) throw new Error(`PgBouncer did not start:\n${running.log()}`);
  }
}

/** Defaults that differ from all that sqlgen needs, so that a setting which it leaves behind shows. */
export const unusualDefaults = (database: string) =>
  ["TimeZone = 'Asia/Tokyo'", 'DateStyle = German', 'bytea_output = escape', 'extra_float_digits = 0']
    .map((setting) => `alter database ${database} set ${setting};`)
    .join('');

const WATCHED = `TimeZone DateStyle bytea_output extra_float_digits search_path role statement_timeout
  transaction_read_only transaction_isolation`.split(/\s+/);

const SESSION = `select ${WATCHED.map((name) => `current_setting('${name}') as "${name}"`)},
  coalesce(current_setting('app.tenant', true), '') as tenant, pg_my_temp_schema()::int as temporary,
  (select count(*)::int from pg_prepared_statements) as prepared, (select count(*)::int from pg_cursors) as cursors`;

/** Another program on the same pool, with more clients than there are backends. `stop` fails if it was ever affected. */
export async function startBystander(url: string) {
  const clients = Array.from({ length: BACKENDS + 1 }, () => new pg.Client(url).on('error', () => {}));
  for (const client of clients) await client.connect();
  const first = clients[0] as pg.Client;
  await first.query('create schema bystander; create table bystander.writes (n int)');
  const expected = (await first.query(SESSION)).rows;
  let rounds = 0;
  async function round() {
    const client = clients[rounds % clients.length] as pg.Client;
    expect((await client.query(SESSION)).rows).toEqual(expected);
    await client.query('insert into bystander.writes values ($1)', [rounds++]);
  }
  let isRunning = true;
  const watching = (async () => {
    while (isRunning) await round().then(() => sleep(25));
  })();
  watching.catch(() => {});
  async function stop() {
    isRunning = false;
    try {
      await watching;
      for (const _ of [...clients, ...clients]) await round();
      expect((await first.query('select count(*)::int as n from bystander.writes')).rows).toEqual([{ n: rounds }]);
    } finally {
      await Promise.all(clients.map((client) => client.end()));
    }
  }
  return { stop, [Symbol.asyncDispose]: stop };
}
