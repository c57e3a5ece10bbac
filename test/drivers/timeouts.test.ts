import { getEventListeners } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, isPooled, type TestDatabase } from './engines.js';
import {
  DIGITS,
  executorOn,
  failureOf,
  manyRows,
  sessionIdSql,
  sessionsOn,
  sleepSql,
  statementsFor,
  untilRunning,
} from './executors.js';

describe.each(engines)('$name', (engine) => {
  const { run, number } = statementsFor(engine);
  const isSqlite = engine.dialect === 'sqlite';
  const SLOW = isSqlite ? manyRows(11) : sleepSql(engine);
  let database: TestDatabase;
  let db: ReturnType<typeof executorOn>;
  beforeAll(async () => {
    database = await createTestDatabase(engine, DIGITS);
    db = executorOn(engine, database.url, { poolSize: 1 });
    await run(db, 'select 1');
  });
  afterAll(() => db.close().then(database.drop));

  it("applies the database's timeout unless the statement has its own", async () => {
    await using impatient = executorOn(engine, database.url, { timeout: 50 });
    await expect(run(impatient, SLOW)).rejects.toMatchObject({ name: 'DatabaseError', kind: 'timeout' });
    const lasting = isSqlite ? manyRows(5) : sleepSql(engine, 0.1);
    expect((await run(impatient, lasting, [], { timeout: Number.POSITIVE_INFINITY })).count).toBeGreaterThan(0);
  });

  it('sends nothing when the signal has fired, and leaves no listener on one that has not', async () => {
    const reason = new Error('gone');
    const aborted = run(db, 'delete from digits', [], { signal: AbortSignal.abort(reason) });
    await expect(aborted).rejects.toMatchObject({ kind: 'aborted', cause: reason });
    const { signal } = new AbortController();
    expect(await number(db, 'select count(*) from digits', [], { signal })).toBe(10);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  it('gives up waiting for a connection or a turn, and never sends the statement', async () => {
    const tx = await db.begin();
    const savepoint = await tx.begin();
    await expect(run(db, 'delete from digits', [], { timeout: 20 })).rejects.toMatchObject({ kind: 'timeout' });
    await expect(run(tx, 'delete from digits', [], { timeout: 20 })).rejects.toMatchObject({ kind: 'timeout' });
    await savepoint.commit();
    await tx.commit();
    expect(await number(db, 'select count(*) from digits')).toBe(10);
  });

  it.each([0, -1, Number.NaN, '5'])('refuses a timeout of %o', async (timeout) => {
    await expect(run(db, 'select 1', [], { timeout: timeout as number })).rejects.toThrow(/timeout must be/);
  });

  describe.skipIf(isSqlite)('on a server', () => {
    it('stops the statement there, and keeps the connection', async () => {
      const id = await number(db, sessionIdSql(engine));
      const controller = new AbortController();
      const failure = failureOf(run(db, SLOW, [], { signal: controller.signal }));
      await untilRunning(engine, database, 'sleep');
      controller.abort();
      expect(await failure).toMatchObject({ kind: 'aborted' });
      await expect(run(db, SLOW, [], { timeout: 30 })).rejects.toMatchObject({ kind: 'timeout' });
      if (!isPooled(engine)) expect(await number(db, sessionIdSql(engine))).toBe(id);
      expect((await sessionsOn(engine, database)).filter(({ running }) => running.includes('sleep'))).toEqual([]);
    });

    it('stops a write that waits for a lock, which then never happens', async () => {
      await database.exec('begin; update digits set d = d');
      await expect(run(db, 'delete from digits', [], { timeout: 50 })).rejects.toMatchObject({ kind: 'timeout' });
      await database.exec('commit');
      expect(await number(db, 'select count(*) from digits')).toBe(10);
    });

    it('never lets a late cancel hit the next statement, or misreport a write', async () => {
      let acknowledged = 0;
      for (let i = 0; i < 15; i++) {
        const controller = new AbortController();
        const write = run(db, 'insert into digits values (?)', [100], { signal: controller.signal });
        setImmediate(() => controller.abort());
        await write.then(
          () => acknowledged++,
          (error) => expect(error.kind).toBe('aborted'),
        );
        expect((await run(db, sleepSql(engine, 0.01))).rows).toEqual([[engine.dialect === 'postgres' ? '' : 0]]);
      }
      expect(await number(db, 'select count(*) from digits where d = 100')).toBe(acknowledged);
    });

    // A race that few rounds meet, so the statement's length sweeps across the time that a cancel takes.
    it.runIf(engine.name === 'mysql')('spares the next statement a cancel that lands as one ends', async () => {
      for (let i = 0; i < 2000; i++) {
        await run(db, sleepSql(engine, (10 + (i % 20)) / 10_000), [], { timeout: 1 }).catch((error) =>
          expect(error.kind).toBe('timeout'),
        );
        expect(await number(db, 'select count(*) from digits a, digits b where a.d < 10 and b.d < 10')).toBe(100);
      }
    });

    it('leaves a transaction usable after a timeout inside a savepoint', async () => {
      await db.transaction(async (tx) => {
        await expect(tx.transaction((inner) => run(inner, SLOW, [], { timeout: 30 }))).rejects.toMatchObject({
          kind: 'timeout',
        });
        await run(tx, 'insert into digits values (200)');
      });
      expect(await number(db, 'select count(*) from digits where d = 200')).toBe(1);
    });
  });
});
