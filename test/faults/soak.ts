/**
 * Runs mixed work against servers of its own while it kills connections, and fails unless the heap, the connections and
 * the server's prepared statements stay flat. Each server has a process to itself. It is not part of `npm test`:
 *
 *   node test/node_modules/tsx/dist/cli.mjs test/faults/soak.ts [minutes]
 */

import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { ConnectionError, DatabaseError, sql } from 'sqlgen';
import { startLocalServer } from '../../packages/drivers/src/testing/local/server.js';
import type { ServerDialect } from '../../packages/drivers/src/testing/throwaway/database.js';
import { BANK, connectBank } from '../drivers/databases.js';
import { BACKENDS, hasPgbouncer, startPgbouncer } from '../drivers/pgbouncer.js';
import { Random } from '../fuzz/random.js';
import { openRawClient } from '../support/raw-clients.js';
import { type RosterEntry, wantedEngines } from '../support/roster.js';
import { liveBytes } from './memory.js';
import { ACCOUNTS, TRANSFERS, transferRows, work } from './soak-work.js';

const POOL_SIZE = 5;
const SAMPLES = 20;
const [minutes = '10', only] = process.argv.slice(2);

async function soak({ dialect, options }: RosterEntry, name: string): Promise<void> {
  const isPostgres = dialect === 'postgres';
  await using server = await startLocalServer(dialect as ServerDialect, { binary: options.binary });
  await using pooler = name === 'pgbouncer' ? await startPgbouncer(server.url) : undefined;
  const admin = await openRawClient(dialect, server.url);
  await admin.exec(BANK);
  await using db = connectBank(dialect, pooler?.through(server.url) ?? server.url, { poolSize: POOL_SIZE });
  await db
    .insert('accounts')
    .values(Array.from({ length: ACCOUNTS }, (_, id) => ({ id, balance: 0 })))
    .run();
  await db.insert('transfers').values(transferRows(1, TRANSFERS)).run();

  /** The newest first. */
  const sessions = () =>
    admin.rows(
      isPostgres
        ? "select pid as id from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid() order by backend_start desc"
        : "select id from information_schema.processlist where db = database() and id <> connection_id() and command <> 'Killed' order by id desc",
    );

  /** Holds every connection at once, which also shows that none has leaked. Only a session sees PostgreSQL's statements. */
  async function sample() {
    const held = await Promise.all(Array.from({ length: pooler ? BACKENDS : POOL_SIZE }, () => db.begin()));
    const counts = isPostgres
      ? await Promise.all(
          held.map(async (tx) => (await tx.query(sql`select count(*) as n from pg_prepared_statements`))[0]?.n),
        )
      : [(await admin.rows("show global status like 'Prepared_stmt_count'"))[0]?.Value];
    const connections = (await sessions()).length;
    await Promise.all(held.map((tx) => tx.rollback()));
    return { heap: liveBytes() / 1e6, connections, prepared: counts.reduce((sum: number, n) => sum + Number(n), 0) };
  }

  const random = new Random(13);
  const tally = { done: 0, stopped: 0, lost: 0, killed: 0 };
  async function request() {
    try {
      await work(db, random);
      tally.done++;
    } catch (error) {
      if (error instanceof ConnectionError) tally.lost++;
      else if (error instanceof DatabaseError && /^(timeout|aborted|deadlock)$/.test(error.kind)) tally.stopped++;
      else throw error;
    }
  }
  // Only the newest is killed, so that the others live long enough to show what gathers on them.
  async function kill() {
    await sleep(random.between(0, 5));
    const [{ id } = {}] = await sessions();
    await admin.exec(isPostgres ? `select pg_terminate_backend(${id})` : `kill ${id}`).then(
      () => tally.killed++,
      () => {},
    );
  }

  const samples: Awaited<ReturnType<typeof sample>>[] = [];
  const start = Date.now();
  for (let burst = 1; samples.length < SAMPLES; burst++) {
    await Promise.all([...random.times(1, 3 * POOL_SIZE, request), burst % 8 === 0 && kill()]);
    await sleep(400);
    if (Date.now() - start > ((samples.length + 1) / SAMPLES) * Number(minutes) * 60_000) samples.push(await sample());
  }
  assert.deepEqual(
    (await admin.rows('select sum(balance) as total from accounts')).map(({ total }) => Number(total)),
    [0],
  );
  await admin.close();

  // Caches fill during the first quarter. The most of the second is held against the most of the last.
  const most = (key: keyof (typeof samples)[0], quarter: number) =>
    Math.max(...samples.slice((quarter * SAMPLES) / 4, ((quarter + 1) * SAMPLES) / 4).map((each) => each[key]));
  const both = (key: Parameters<typeof most>[0], digits = 0) =>
    [1, 3].map((quarter) => most(key, quarter).toFixed(digits)).join(' to ');
  console.log(
    `${name}: ${JSON.stringify(tally)}, heap ${both('heap', 1)} MB, connections ${both('connections')}, prepared statements ${both('prepared')}`,
  );
  assert(most('heap', 3) < most('heap', 1) + 1.5, 'The heap grows.');
  assert(most('connections', 3) <= POOL_SIZE + 1, 'Connections gather.');
  // The work has few texts, and a connection has room for 200. How many it holds depends on its age.
  assert(most('prepared', 3) <= 30 * POOL_SIZE, 'Prepared statements gather.');
}

const servers = new Map<string, RosterEntry>(wantedEngines().map((entry) => [entry.name, entry]));
servers.delete('sqlite');
if (hasPgbouncer && servers.has('postgres')) servers.set('pgbouncer', servers.get('postgres') as RosterEntry);

if (only) await soak(servers.get(only) as RosterEntry, only);
else {
  const runs = [...servers.keys()].map((name) => once(fork(fileURLToPath(import.meta.url), [minutes, name]), 'exit'));
  process.exitCode = Number((await Promise.all(runs)).some(([code]) => code !== 0));
}
