/** Queues and loaders that requests share, which run one request's work in another's async context. */

import { AsyncLocalStorage } from 'node:async_hooks';
import DataLoader from 'dataloader';
import PQueue from 'p-queue';
import { sql } from 'sqlgen';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { BANK, type Bank, connectBank } from './databases.js';
import { createTestDatabase, engines, type TestDatabase } from './engines.js';
import { failureOf, gate } from './executors.js';

const oops = new Error('oops');
const add = (on: Bank, id: number) => on.insert('accounts').values({ id, balance: 0 }).run();

describe.each(engines)('$name', (engine) => {
  const isSqlite = engine.dialect === 'sqlite';
  let database: TestDatabase;
  const open = (options = {}) => connectBank(engine.dialect, database.url, options);
  const stored = async () => (await database.rows('select id from accounts order by id')).map((row) => row.id);
  beforeAll(async () => {
    database = await createTestDatabase(engine, BANK);
  });
  beforeEach(() => database.exec('delete from accounts'));
  afterAll(() => database.drop());

  type Wrap = <T>(db: Bank, job: () => Promise<T>) => Promise<T>;
  const asItIs: Wrap = (_, job) => job();
  const ways = [
    { way: 'db.outside', options: {}, wrap: ((db, job) => db.outside(job)) as Wrap },
    { way: 'joinTransactions: false', options: { joinTransactions: false }, wrap: asItIs },
  ].slice(Number(isSqlite));

  /** Request B's write waits in the queue, and is started by the end of a job of request A, which then rolls back. */
  async function queuedBehindRollback(db: Bank, wrap: Wrap) {
    const queue = new PQueue({ concurrency: 1 });
    const [busy, queued, started] = [gate(), gate(), gate()];
    const a = failureOf(
      db.transaction(async (tx) => {
        await add(tx, 1);
        busy.open();
        await queue.add(() => queued.opened);
        await started.opened;
        // SQLite's one connection is this transaction's, so there the write waits for its end.
        if (!isSqlite) await queue.onIdle();
        throw oops;
      }),
    );
    await busy.opened;
    const b = queue.add(() => {
      started.open();
      return wrap(db, () => add(db, 2));
    });
    queued.open();
    expect(await a).toBe(oops);
    return await b;
  }

  /** Request A asks first, so the batch runs in its context. Request B asks for the row that A has not committed. */
  async function loadedBesideTransaction(db: Bank, wrap: Wrap) {
    const [asked, answered] = [gate(), gate()];
    const load = (ids: readonly number[]) =>
      wrap(db, () => db.from('accounts').select('id').where('id', 'in', ids).all());
    const loader = new DataLoader(async (ids: readonly number[]) => {
      const loading = load(ids);
      if (isSqlite) answered.open();
      const rows = await loading;
      return ids.map((id) => rows.find((row) => row.id === id));
    });
    const a = failureOf(
      db.transaction(async (tx) => {
        await add(tx, 1);
        void loader.load(0);
        asked.open();
        await answered.opened;
        throw oops;
      }),
    );
    await asked.opened;
    const seen = await loader.load(1);
    answered.open();
    await a;
    return seen;
  }

  it.skipIf(isSqlite)('joins by default, which is the hazard that the docs state', async () => {
    await using db = open();
    expect(await queuedBehindRollback(db, asItIs)).toMatchObject({ count: 1 });
    expect(await stored()).toEqual([]);
    expect(await loadedBesideTransaction(db, asItIs)).toEqual({ id: 1 });
  });

  it.each(ways)('loses no write and shows no uncommitted row with $way', async ({ options, wrap }) => {
    await using db = open(options);
    expect(await queuedBehindRollback(db, wrap)).toMatchObject({ count: 1 });
    expect(await stored()).toEqual([2]);
    expect(await loadedBesideTransaction(db, wrap)).toBeUndefined();
  });

  it('names db.outside to a write that outlives a rollback, and lets it through there', async () => {
    await using db = open();
    let inContext = AsyncLocalStorage.snapshot();
    await failureOf(
      db.transaction(() => {
        inContext = AsyncLocalStorage.snapshot();
        throw oops;
      }),
    );
    await expect(inContext(() => add(db, 1))).rejects.toThrow(/db\.outside/);
    await inContext(() => db.outside(() => add(db, 2)));
    await inContext(() => db.afterCommit(() => add(db, 3)));
    expect(await stored()).toEqual([2]);
  });

  it('refuses db.outside at once where the transaction holds the only connection', async () => {
    await using db = open(isSqlite ? {} : { poolSize: 1 });
    await db.transaction(async (tx) => {
      for (const on of [db, tx]) await expect(on.outside(() => add(db, 1))).rejects.toThrow(/only one.*afterCommit/);
      await add(tx, 2);
    });
    await db.outside(() => add(db, 3));
    expect(await stored()).toEqual([2, 3]);
  });

  it.skipIf(isSqlite)(
    'keeps tx in its savepoint inside db.outside, and a transaction or stream of db out',
    async () => {
      await using db = open();
      const undone = db.transaction(async (tx) => {
        await tx.transaction(() =>
          db.outside(async () => {
            await add(tx, 1);
            await db.transaction(() => add(db, 2));
          }),
        );
        const rows = await db.outside(() => db.from('accounts').select('id').stream());
        for await (const row of rows) expect(row).toEqual({ id: 2 });
        expect(await db.from('accounts').where({ id: 1 }).count()).toBe(1);
        throw oops;
      });
      await expect(undone).rejects.toBe(oops);
      expect(await stored()).toEqual([2]);
    },
  );

  it('calls back after the outermost commit, in order, and not for what was rolled back', async () => {
    await using db = open(isSqlite ? {} : { poolSize: 1 });
    const request = new AsyncLocalStorage<string>();
    const calls: unknown[] = [];
    const note = (on: Bank, name: string) =>
      on.afterCommit(async () => calls.push([name, request.getStore(), await stored()]));
    await db.transaction(async (tx) => {
      await add(tx, 1);
      await request.run('mine', () => note(db, 'first'));
      await tx.transaction(() => note(tx, 'released'));
      await failureOf(
        tx.transaction((inner) => inner.transaction(() => note(db, 'undone')).then(() => Promise.reject(oops))),
      );
      await tx.afterCommit(() => add(db, 2));
      expect(calls).toEqual([]);
    });
    await failureOf(db.transaction((tx) => note(tx, 'rolled back').then(() => Promise.reject(oops))));
    const byHand = await db.begin();
    await note(byHand, 'by hand');
    await add(byHand, 3);
    await byHand.commit();
    await note(db, 'at once');
    expect(calls).toEqual([
      ['first', 'mine', [1]],
      ['released', undefined, [1]],
      ['by hand', undefined, [1, 2, 3]],
      ['at once', undefined, [1, 2, 3]],
    ]);
  });

  it('reports a commit as one though a callback throws, and calls the others', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    onTestFinished(() => warn.mockRestore());
    await using db = open();
    await db.transaction(async (tx) => {
      await tx.afterCommit(() => Promise.reject(oops));
      await tx.afterCommit(() => add(db, 1));
    });
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('oops'), expect.anything());
    expect(await stored()).toEqual([1]);
  });

  it.runIf(engine.dialect === 'postgres')('does not call back when the commit itself fails', async () => {
    await database.exec('create table deferred (id int unique deferrable initially deferred)');
    await using db = open();
    const callback = vi.fn();
    const failing = db.transaction(async (tx) => {
      await tx.run(sql`insert into deferred values (1), (1)`);
      await tx.afterCommit(callback);
    });
    await expect(failing).rejects.toMatchObject({ kind: 'unique' });
    expect(callback).not.toHaveBeenCalled();
  });
});
