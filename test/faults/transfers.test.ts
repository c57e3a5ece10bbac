import { describe, expect, it, vi } from 'vitest';
import { BANK, connectBank } from '../drivers/databases.js';
import { isPooled, pooledEngines } from '../drivers/engines.js';
import { eventually, isMysql, killSql, mayOutliveKill, sessionsOn } from '../drivers/executors.js';
import { BACKENDS, startPgbouncer } from '../drivers/pgbouncer.js';
import { createTestDatabase, engines, serverEngines, startOwnServer } from '../support/engines.js';
import { openRawClient } from '../support/raw-clients.js';
import { audit, moveMoney, openAccounts } from './transfers.js';

const POOL_SIZE = 10;

describe.each([...serverEngines, ...pooledEngines])('$name', (engine) => {
  it('keeps the books of 200 workers while connections are killed and the server crashes', async () => {
    await using server = await startOwnServer(engine, isMysql(engine) ? [] : ['--deadlock_timeout=10ms']);
    let admin = await openRawClient(engine.dialect, server.url);
    await admin.exec(BANK);
    await using pooler = isPooled(engine) ? await startPgbouncer(server.url) : undefined;
    const db = connectBank(engine.dialect, pooler?.through(server.url) ?? server.url, {
      poolSize: POOL_SIZE,
      acquireTimeout: 60_000,
    });
    await openAccounts(db);

    async function crash() {
      await admin.close();
      await server.restart();
      admin = await openRawClient(engine.dialect, server.url);
    }
    async function noneKilled() {
      expect(await admin.rows("select id from information_schema.processlist where command = 'Killed'")).toEqual([]);
    }

    const outcomes = await moveMoney([db], async (progress) => {
      for (let round = 0; round < 12; round++) {
        await progress(20);
        for (const { id } of (await sessionsOn(engine, admin)).slice(round % 3, 5)) {
          // The session may have ended since it was listed.
          await admin.exec(killSql(engine, id)).catch(() => {});
        }
        // A restart frees such a session's locks. A short wait_timeout would too, but would hide a leaked connection.
        if (mayOutliveKill(engine)) await vi.waitFor(noneKilled, { timeout: 1000, interval: 5 }).catch(crash);
        if (round !== 6) continue;
        await progress(20);
        await crash();
      }
      await progress(20);
    });
    await audit(admin.rows, outcomes);
    expect(outcomes.failed.length).toBeGreaterThan(20);

    // Every place in the pool is free, no lock is left, and closing leaves nothing on the server.
    const all = await Promise.all(Array.from({ length: pooler ? BACKENDS : POOL_SIZE }, () => db.begin()));
    await admin.exec('update accounts set balance = balance');
    await eventually(async () => expect(await sessionsOn(engine, admin)).toHaveLength(all.length));
    await db.close();
    await pooler?.stop();
    await eventually(async () => {
      expect(await sessionsOn(engine, admin)).toEqual([]);
      if (isMysql(engine))
        expect(await admin.rows("show status like 'Prepared_stmt_count'")).toMatchObject([{ Value: '0' }]);
    });
    await admin.close();
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'sqlite'))('$name', (engine) => {
  it('keeps the books of 200 workers on two connections to one file', async () => {
    await using database = await createTestDatabase(engine, `pragma journal_mode = wal; ${BANK}`);
    await using first = connectBank('sqlite', database.url);
    await using second = connectBank('sqlite', database.url);
    await openAccounts(first);
    const outcomes = await moveMoney([first, second], (progress) => progress(300));
    await audit(database.rows, outcomes);
    expect(outcomes).toMatchObject({ failed: [], unknown: [] });
  });
});
