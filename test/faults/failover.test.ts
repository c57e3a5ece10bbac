import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventually, executorOn, isMysql, statementsFor } from '../drivers/executors.js';
import { serverEngines, startOwnServer, urlWith } from '../support/engines.js';
import { openRawClient } from '../support/raw-clients.js';
import { startProxy } from './proxy.js';

// MySQL 5.7 goes through the same code, and has the errors of one of the other two.
describe.each(serverEngines.filter(({ name }) => name !== 'mysql'))('$name', (engine) => {
  const { run, number } = statementsFor(engine);

  /** A reader of the kind that Aurora has, or a hot standby. It takes the shared server's login. */
  async function startReader(table: string) {
    const server = await startOwnServer(engine);
    const admin = await openRawClient(engine.dialect, server.url);
    const { username, password } = new URL(engine.url);
    await admin.exec(`create table ${table} (id int);
      alter user ${username} ${isMysql(engine) ? 'identified by' : 'password'} '${password}'`);
    // InnoDB cannot recover from a crash while it is read-only.
    await admin.exec(isMysql(engine) ? 'shutdown' : 'checkpoint').finally(admin.close);
    if (isMysql(engine)) {
      await eventually(() => expect(existsSync(join(server.folder, 'pid'))).toBe(false));
      writeFileSync(join(server.folder, 'init.sql'), '');
    } else writeFileSync(join(server.folder, 'data', 'standby.signal'), '');
    await server.restart(isMysql(engine) ? ['--innodb-read-only'] : []);
    return { ...server, url: Object.assign(new URL(engine.url), { port: server.port }).href };
  }

  it('passes a reader over, and finds the primary once one address leads there', async () => {
    const table = `moved_${process.pid}`;
    await using reader = await startReader(table);
    const primary = await openRawClient(engine.dialect, engine.url);
    await primary.exec(`create table ${table} (id int)`);
    try {
      const add = (on: Parameters<typeof run>[0]) => run(on, `insert into ${table} values (1)`);
      await using cluster = executorOn(engine, [reader.url, engine.url]);
      await add(cluster);
      await using choosy = executorOn(engine, urlWith(reader.url, 'target_session_attrs=read-write'));
      await expect(run(choosy, 'select 1')).rejects.toThrow(/is read-only/);

      await using address = await startProxy(reader.url);
      await using db = executorOn(engine, address.url);
      await expect(db.transaction(add)).rejects.toMatchObject({ kind: 'read-only' });
      const held = await Promise.all(Array.from({ length: 10 }, () => db.begin()));
      await Promise.all(held.map((tx) => tx.commit()));
      address.leadTo(engine.url);
      await expect(db.transaction(add)).rejects.toMatchObject({ kind: 'read-only' });
      await Promise.all(Array.from({ length: 20 }, () => db.transaction(add)));
      expect(await number(db, `select count(*) from ${table}`)).toBe(21);
    } finally {
      await primary.exec(`drop table ${table}`).finally(primary.close);
    }
  });
});
