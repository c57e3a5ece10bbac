/** A real PgBouncer in transaction mode on loopback. */

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chown, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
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
