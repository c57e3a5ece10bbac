/** A plain pg client that shares a pooler's sessions with sqlgen, and must notice nothing of it. */

import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { expect } from 'vitest';
import { BACKENDS } from './pgbouncer.js';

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
