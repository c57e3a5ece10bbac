import type { Executor, RunOptions } from '@sqlgen/core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, isPooled, type TestDatabase } from './engines.js';
import {
  DIGITS,
  doomedSession,
  eventually,
  executorOn,
  killSession,
  manyRows,
  sessionsOn,
  statementsFor,
} from './executors.js';

const IN_TRANSACTION = `select pid from pg_stat_activity where datname = current_database() and state = 'idle in transaction'`;

describe.each(engines)('$name', (engine) => {
  const { statement, run, number } = statementsFor(engine);
  const isSqlite = engine.dialect === 'sqlite';
  /** Too many to ever read: a test that reads or drains them all does not end. */
  const ENDLESS = statement(manyRows(11).replace(/ \+ d9.*? as n/, ' as n'));
  let database: TestDatabase;
  let db: ReturnType<typeof executorOn>;
  const started = async (on: Executor, options?: RunOptions) => {
    const batches = on.stream(ENDLESS, options)[Symbol.asyncIterator]();
    expect((await batches.next()).value.length).toBeGreaterThan(0);
    return batches;
  };
  const rest = async (batches: AsyncIterator<unknown>) => {
    while (!(await batches.next()).done);
  };
  beforeAll(async () => {
    database = await createTestDatabase(engine, `${DIGITS} create table copies (n int)`);
    db = executorOn(engine, database.url, { poolSize: 1 });
  });
  afterAll(() => db.close().then(database.drop));

  it('gives every row, in order, in several batches', async () => {
    const batches: unknown[][][] = [];
    for await (const batch of db.stream(statement(`${manyRows(4)} where d0.d >= ? order by n`, [0])))
      batches.push(batch);
    expect(batches.length).toBeGreaterThan(1);
    expect(batches.flat().map(([n]) => Number(n))).toEqual(Array.from({ length: 10_000 }, (_, i) => i));
  });

  it('gives no batch for no rows, and the error of a wrong statement', async () => {
    for await (const _ of db.stream(statement('select d from digits where d < 0'))) expect.unreachable();
    await expect(rest(db.stream(statement('select * from nope')))).rejects.toMatchObject({ kind: 'schema' });
    expect(await number(db, 'select 1')).toBe(1);
  });

  it('frees a pool of one when its reader breaks out', async () => {
    await using single = executorOn(engine, database.url, { poolSize: 1 });
    for (const rows of [statement(manyRows(5)), ENDLESS]) {
      for await (const _ of single.stream(rows)) break;
      await run(single, 'insert into copies values (-1)');
    }
    await single.close();
    expect(await database.rows('select n from copies where n = -1')).toHaveLength(2);
  });

  it('leaves its transaction usable when its reader breaks out', async () => {
    await db.transaction(async (tx) => {
      await run(tx, 'insert into copies values (-2)');
      for await (const _ of db.stream(ENDLESS)) break;
      await run(tx, 'insert into copies values (-2)');
    });
    expect(await database.rows('select n from copies where n = -2')).toHaveLength(2);
  });

  async function copyWhileReading(on: Executor) {
    await run(on, 'delete from copies');
    let count = 0;
    for await (const batch of on.stream(statement(manyRows(4)))) {
      count += batch.length;
      await on.transaction((inner) => run(inner, 'insert into copies values (?)', [batch.length]));
    }
    expect([count, await number(on, 'select sum(n) from copies')]).toEqual([10_000, 10_000]);
  }

  it('lets its reader write in the same transaction', () => db.transaction(copyWhileReading));

  it.runIf(isSqlite)('lets its reader write on the one connection', () => copyWhileReading(db));

  it.runIf(isSqlite)('stays open while other reads run', async () => {
    const [first, second] = [await started(db), await started(db)];
    expect(await number(db, 'select 1')).toBe(1);
    expect((await first.next()).done).toBe(false);
    await Promise.all([first.return?.(), second.return?.()]);
  });

  // PostgreSQL never reads ahead, and MySQL goes through the same code as MariaDB.
  it.runIf(isSqlite || engine.dialect === 'mariadb')('fails rather than read too much ahead for a write', async () => {
    const megabyte = isSqlite ? 'zeroblob(1000000)' : "repeat('x', 1000000)";
    await db.transaction(async (tx) => {
      const wide = statement(`select ${megabyte} from digits a, digits b, digits c where a.d < 3`);
      const batches = tx.stream(wide)[Symbol.asyncIterator]();
      await batches.next();
      await run(tx, 'delete from copies');
      await expect(rest(batches)).rejects.toMatchObject({ kind: 'too-large' });
    });
  });

  it('fails rather than ends when its transaction or database is closed under it', async () => {
    await expect(rest(await db.transaction(started))).rejects.toMatchObject({ kind: 'transaction-closed' });
    const closing = executorOn(engine, database.url);
    const idle = await started(closing);
    await closing.close();
    await expect(rest(idle)).rejects.toThrow(/cut short/);
    const busy = executorOn(engine, database.url);
    await Promise.all([expect(rest(await started(busy))).rejects.toThrow(/cut short/), busy.close()]);
  });

  it('stops on its signal, and frees its connection before its reader comes back', async () => {
    const controller = new AbortController();
    const batches = await started(db, { signal: controller.signal });
    controller.abort();
    await run(db, 'delete from copies');
    await expect(rest(batches)).rejects.toMatchObject({ kind: 'aborted' });
  });

  it('stops at its timeout', async () => {
    await expect(rest(db.stream(ENDLESS, { timeout: 100 }))).rejects.toMatchObject({ kind: 'timeout' });
    if (!isSqlite)
      await eventually(async () =>
        expect((await sessionsOn(engine, database)).filter((each) => each.running)).toEqual([]),
      );
  });

  it.skipIf(isSqlite)('fails when its connection is lost halfway', async () => {
    const id = await doomedSession(engine, db);
    const batches = await started(db);
    const [open] = isPooled(engine) ? await database.rows(IN_TRANSACTION) : [];
    await killSession(engine, database, Number(open?.pid ?? id));
    await expect(rest(batches)).rejects.toMatchObject({ name: 'ConnectionError', outcomeUnknown: false });
    expect(await number(db, 'select 1')).toBe(1);
  });
});
