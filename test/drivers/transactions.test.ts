import { setImmediate } from 'node:timers/promises';
import type { Executor } from '@sqlgen/core';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, type TestDatabase } from './engines.js';
import { eventually, executorOn, failureOf, gate, isMysql, statementsFor } from './executors.js';

const oops = new Error('oops');
const CLOSED = { kind: 'transaction-closed' };

describe.each(engines)('$name', (engine) => {
  const { run, number } = statementsFor(engine);
  const isSqlite = engine.dialect === 'sqlite';
  let database: TestDatabase;
  let db: ReturnType<typeof executorOn>;
  const add = (on: Executor, id: number) => run(on, 'insert into items values (?)', [id]);
  const stored = async () => (await database.rows('select id from items order by id')).map((row) => row.id);
  const failing = async (on: Executor, id: number) => {
    await add(on, id);
    throw oops;
  };
  beforeAll(async () => {
    database = await createTestDatabase(
      engine,
      'create table items (id int primary key); create table locks (id int primary key, n int); insert into locks values (1, 0), (2, 0)',
    );
    db = executorOn(engine, database.url, { poolSize: 2 });
  });
  beforeEach(() => database.exec('delete from items; update locks set n = 0'));
  afterAll(() => db.close().then(database.drop));

  it('commits on return and rolls back on throw', async () => {
    expect(await db.transaction((tx) => add(tx, 1).then(() => 'done'))).toBe('done');
    await expect(db.transaction((tx) => failing(tx, 2))).rejects.toBe(oops);
    expect(await stored()).toEqual([1]);
  });

  it('lets two transactions on a pool of two query through the outer db', async () => {
    const outcomes = await Promise.allSettled([
      db.transaction(async () => {
        expect(db.inTransaction).toBe(true);
        await Promise.all([add(db, 1), add(db, 2)]);
      }),
      db.transaction(() => failing(db, 3)),
    ]);
    expect(outcomes.map((outcome) => outcome.status)).toEqual(['fulfilled', 'rejected']);
    expect(db.inTransaction).toBe(false);
    expect(await stored()).toEqual([1, 2]);
  });

  it('keeps a statement from elsewhere out of a running transaction', async () => {
    const [begun, asked] = [gate(), gate()];
    const transaction = failureOf(
      db.transaction(async (tx) => {
        begun.open();
        await asked.opened;
        await failing(tx, 1);
      }),
    );
    await begun.opened;
    const outside = add(db, 2);
    asked.open();
    await Promise.all([transaction, outside]);
    expect(await stored()).toEqual([2]);
  });

  it('keeps the transactions of two databases apart', async () => {
    await using elsewhere = await createTestDatabase(engine, 'create table items (id int)');
    await using other = executorOn(engine, elsewhere.url);
    await db.transaction(async () => {
      await failureOf(other.transaction(() => add(db, 1).then(() => failing(other, 2))));
      await add(other, 3);
    });
    expect([await stored(), await elsewhere.rows('select id from items')]).toEqual([[1], [{ id: 3 }]]);
  });

  it('nests by savepoint, through whichever handle is used', async () => {
    await db.transaction(async (tx) => {
      await add(tx, 1);
      await failureOf(
        db.transaction(async (inner) => {
          await Promise.all([add(tx, 2), add(db, 3), inner.transaction((deepest) => add(deepest, 4))]);
          throw oops;
        }),
      );
      await expect(tx.transaction((inner) => add(inner, 1))).rejects.toMatchObject({ kind: 'unique' });
      await add(tx, 5);
    });
    expect(await stored()).toEqual([1, 5]);
  });

  it('queues concurrent savepoints, so that each undoes only its own writes', async () => {
    await db.transaction((tx) =>
      Promise.allSettled(
        [1, 2, 3, 4, 5, 6].map((id) => {
          if (id % 3 === 0) return add(tx, id);
          return tx.transaction((inner) => add(inner, id).then(() => (id % 3 === 1 ? failing : add)(inner, id * 10)));
        }),
      ),
    );
    expect(await stored()).toEqual([2, 3, 5, 6, 20, 50]);
  });

  it('runs many concurrent transactions, each all or nothing', async () => {
    const ids = Array.from({ length: 30 }, (_, i) => i);
    await Promise.allSettled(ids.map((id) => db.transaction((tx) => (id % 2 ? failing : add)(tx, id))));
    expect(await stored()).toEqual(ids.filter((id) => id % 2 === 0));
  });

  it('refuses tx after its callback has ended', async () => {
    const tx = await db.transaction(async (tx) => tx);
    await expect(add(tx, 1)).rejects.toMatchObject(CLOSED);
    await expect(tx.transaction(async () => {})).rejects.toMatchObject(CLOSED);
    await expect(tx.native()).rejects.toMatchObject(CLOSED);
    expect(await stored()).toEqual([]);
  });

  it('refuses a write that outlives a rollback, and lets one that outlives a commit run on its own', async () => {
    const ended = gate();
    const late: Promise<unknown>[] = [];
    await db.transaction(async () => void late.push(ended.opened.then(() => add(db, 1))));
    await failureOf(
      db.transaction(async () => {
        late.push(ended.opened.then(() => add(db, 2)));
        throw oops;
      }),
    );
    ended.open();
    expect(await Promise.allSettled(late)).toMatchObject([{ status: 'fulfilled' }, { reason: CLOSED }]);
    expect(await stored()).toEqual([1]);
  });

  it('commits statements and savepoints that were given but not awaited', async () => {
    const pending: Promise<unknown>[] = [];
    await db.transaction(async (tx) => {
      pending.push(
        add(tx, 1),
        tx.transaction((inner) => add(inner, 2).then(() => add(inner, 3))),
        add(tx, 4),
      );
    });
    await Promise.all(pending);
    expect(await stored()).toEqual([1, 2, 3, 4]);
  });

  it('never reports a commit of less than what succeeded', async () => {
    const transaction = db.transaction(async (tx) => {
      await add(tx, 1);
      await failureOf(add(tx, 1));
    });
    // PostgreSQL alone gives up a whole transaction for one failed statement.
    if (engine.dialect === 'postgres') await expect(transaction).rejects.toMatchObject({ kind: 'unique' });
    else await transaction;
    expect(await stored()).toEqual(engine.dialect === 'postgres' ? [] : [1]);
  });

  it('commits and rolls back by hand', async () => {
    const tx = await db.begin();
    await add(tx, 1);
    const undone = await tx.begin();
    await add(undone, 2);
    await undone.rollback();
    await add(await tx.begin(), 3);
    await tx.commit();
    await expect(tx.commit()).rejects.toMatchObject(CLOSED);
    await expect(tx.rollback()).rejects.toMatchObject(CLOSED);
    await tx.close();
    expect(await stored()).toEqual([1]);
  });

  it('rolls back what is left open when the database closes', async () => {
    const closing = executorOn(engine, database.url);
    const tx = await closing.begin();
    await add(tx, 1);
    await closing.close();
    await expect(tx.commit()).rejects.toMatchObject(CLOSED);
    await failureOf(
      (() => {
        const inside = executorOn(engine, database.url);
        return inside.transaction((running) => add(running, 2).then(() => inside.close()));
      })(),
    );
    expect(await stored()).toEqual([]);
  });

  it('says so when it waits in vain for a connection or a savepoint', async () => {
    await using small = executorOn(engine, database.url, { poolSize: 1, acquireTimeout: 100 });
    // On a busy machine, connecting can itself take that long.
    const tx = await eventually(() => small.begin());
    await tx.begin();
    await Promise.all([
      expect(add(small, 1)).rejects.toThrow(/Timed out after 100 ms waiting for a connection/),
      expect(add(tx, 2)).rejects.toThrow(/open savepoint/),
    ]);
    await tx.rollback();
    await add(small, 3);
    expect(await stored()).toEqual([3]);
  });

  it('refuses writes in a read-only transaction, and only there', async () => {
    await expect(db.transaction((tx) => add(tx, 1), { readOnly: true })).rejects.toMatchObject({ kind: 'read-only' });
    await Promise.all([add(db, 2), add(db, 3)]);
    expect(await stored()).toEqual([2, 3]);
  });

  it('refuses options that it cannot honour', async () => {
    const work = async () => {};
    await expect(db.transaction(work, { isolation: 'serializable; drop table items' as never })).rejects.toThrow(
      /isolation must/,
    );
    await expect(db.transaction(work, { retries: -1 })).rejects.toThrow(/retries must/);
    await db.transaction(async (tx) => {
      await expect(tx.transaction(work, { isolation: 'serializable' })).rejects.toThrow(/outermost/);
      await expect(tx.transaction(work, { readOnly: true })).rejects.toThrow(/outermost/);
    });
  });

  describe.skipIf(isSqlite)('on a server', () => {
    it.each([
      ['read committed', 1],
      ['repeatable read', 0],
    ] as const)('runs at isolation %s', async (isolation, seen) => {
      const count = await db.transaction(
        async (tx) => {
          await number(tx, 'select count(*) from items');
          await database.exec('insert into items values (1)');
          return number(tx, 'select count(*) from items');
        },
        { isolation },
      );
      expect(count).toBe(seen);
    });

    /** Two transactions that each lock one row and then want the other's. */
    function crossing(
      second: (tx: Executor, lock: (on: Executor) => Promise<unknown>, id: number) => Promise<unknown>,
      retries = 0,
    ) {
      const holds = [gate(), gate()];
      const lock = (on: Executor, id: number) => run(on, 'update locks set n = n + 1 where id = ?', [id]);
      let attempts = 0;
      const both = [1, 2].map((id) =>
        db.transaction(
          async (tx) => {
            attempts++;
            if (engine.dialect === 'postgres') await run(tx, "set local deadlock_timeout = '20ms'");
            await lock(tx, id);
            holds[id - 1]?.open();
            await holds[2 - id]?.opened;
            await second(tx, (on) => lock(on, 3 - id), id);
          },
          { retries },
        ),
      );
      return Promise.allSettled(both).then((outcomes) => ({ outcomes, attempts }));
    }

    it('is dead as a whole after a deadlock inside a savepoint, though the caller catches it', async () => {
      const refusals: unknown[] = [];
      const { outcomes } = await crossing(async (tx, lock, id) => {
        await tx.transaction(lock).catch(() => {});
        await add(tx, id).catch((error) => refusals.push(error));
        await add(db, id * 10).catch((error) => refusals.push(error));
      });
      const winner = outcomes.findIndex((outcome) => outcome.status === 'fulfilled') + 1;
      expect(outcomes[2 - winner]).toMatchObject({ reason: { kind: 'deadlock' } });
      expect(refusals).toMatchObject([CLOSED, CLOSED]);
      expect(await stored()).toEqual([winner, winner * 10]);
    });

    it('runs the callback again after a deadlock when asked to', async () => {
      const { outcomes, attempts } = await crossing((tx, lock) => lock(tx), 5);
      expect(outcomes).toMatchObject([{ status: 'fulfilled' }, { status: 'fulfilled' }]);
      expect(attempts).toBeGreaterThanOrEqual(3);
      expect(await database.rows('select n from locks')).toEqual([{ n: 2 }, { n: 2 }]);
    });
  });

  it('does not retry other errors', async () => {
    let attempts = 0;
    await failureOf(db.transaction((tx) => failing(tx, ++attempts), { retries: 3 }));
    expect(attempts).toBe(1);
  });

  it.runIf(engine.dialect === 'postgres')('retries a serialization failure, up to the limit', async () => {
    let attempts = 0;
    const work = async (tx: Executor) => {
      attempts++;
      await number(tx, 'select n from locks');
      await database.exec('update locks set n = n + 1');
      await run(tx, 'update locks set n = 0');
    };
    await expect(db.transaction(work, { isolation: 'serializable', retries: 2 })).rejects.toMatchObject({
      kind: 'serialization',
    });
    expect(attempts).toBe(3);
  });

  it.runIf(engine.dialect === 'postgres')('does not take a failure on the native client for a commit', async () => {
    const work = async (tx: Executor) => {
      const client = (await tx.native()) as { query(text: string): Promise<unknown> };
      await failureOf(client.query('select 1 / 0'));
    };
    await expect(db.transaction(work)).rejects.toMatchObject(CLOSED);
  });

  it.runIf(isMysql(engine))('refuses what follows DDL, which has ended the transaction', async () => {
    const work = (tx: Executor) => run(tx, 'create table made (id int)').then(() => add(tx, 1));
    await expect(db.transaction(work)).rejects.toThrow(/ended this transaction/);
    await db.transaction((held) => run(held, 'drop table made').then(() => add(held, 2)), { pinned: true });
    expect(await stored()).toEqual([2]);
  });

  it.runIf(isMysql(engine))('refuses what follows a statement that commits and gives rows', async () => {
    const work = (tx: Executor) => run(tx, 'analyze table locks').then(() => failing(tx, 1));
    await expect(db.transaction(work)).rejects.toThrow(/ended this transaction/);
    expect(await stored()).toEqual([]);
  });

  it.runIf(isSqlite)('notices that a conflict has rolled everything back', async () => {
    const work = async (tx: Executor) => {
      await add(tx, 1);
      await failureOf(run(tx, 'insert or rollback into items values (1)'));
      await add(tx, 2);
    };
    await expect(db.transaction(work)).rejects.toMatchObject({ kind: 'unique' });
    expect(await stored()).toEqual([]);
  });

  it.runIf(isSqlite)("waits for another connection's lock without blocking its holder", async () => {
    await using other = executorOn(engine, database.url);
    const tx = await db.begin();
    await add(tx, 1);
    await expect(run(other, 'insert into items values (3)', [], { timeout: 20 })).rejects.toMatchObject({
      kind: 'timeout',
    });
    // SQLite is first asked before the event loop turns, so the lock is still held then.
    await Promise.all([other.transaction((waiting) => add(waiting, 2)), setImmediate().then(() => tx.commit())]);
    expect(await stored()).toEqual([1, 2]);
  });
});
