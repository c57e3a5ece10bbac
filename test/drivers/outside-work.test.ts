/** Work that meets a transaction from another async context, or outlives its callback. */

import { AsyncLocalStorage } from 'node:async_hooks';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { BANK, type Bank, connectBank } from './databases.js';
import { createTestDatabase, engines, type TestDatabase } from './engines.js';

const accounts = (count: number) => Array.from({ length: count }, (_, id) => ({ id, balance: id }));
const transfer = (id: number) => ({ id, payer: 1, payee: 2, amount: 3 });

describe.each(engines)('$name', (engine) => {
  let database: TestDatabase;
  let db: Bank;
  beforeAll(async () => {
    database = await createTestDatabase(engine, BANK);
    db = connectBank(engine.dialect, database.url);
  });
  beforeEach(() => database.exec('delete from accounts; delete from transfers'));
  afterAll(() => db.close().then(database.drop));

  it('feeds an insert of several statements from a stream, through a pipeline', async () => {
    await db.insert('accounts').values(accounts(20_000)).run();
    const { count } = await db.transaction((tx) => {
      const rows = tx.from('accounts').select('id', 'id as payer', 'id as payee', 'balance as amount');
      return pipeline(rows.stream(), new PassThrough({ objectMode: true }), (source) =>
        tx.insert('transfers').values(source).run(),
      );
    });
    expect([count, await db.from('transfers').count()]).toEqual([20_000, 20_000]);
  });

  it('fails a statement that a savepoint is waiting for, but not one behind a busy savepoint', async () => {
    await using hasty = connectBank(engine.dialect, database.url, { acquireTimeout: 1000 });
    const deadlocked = hasty.transaction(async (tx) => {
      const outside = tx
        .from('accounts')
        .count()
        .then(() => tx.from('accounts').count());
      return await tx.transaction(() => outside);
    });
    await expect(deadlocked).rejects.toThrow(/open savepoint.*inside its callback/);

    const counted = hasty.transaction(async (tx) => {
      const until = Date.now() + 1200;
      const busy = tx.transaction(async (inner) => {
        while (Date.now() < until) await inner.from('accounts').count();
      });
      return (await Promise.all([busy, tx.from('accounts').count()]))[1];
    });
    expect(await counted).toBe(0);
  });

  it('lets no write follow work whose transaction then fails to commit', async () => {
    const add = async (id: number) => {
      await db.insert('accounts').values({ id, balance: 0 }).run();
      await db.insert('transfers').values(transfer(id)).run();
    };
    let adding: Promise<unknown> | undefined;
    const ended = db.transaction(async () => {
      adding = Promise.allSettled([1, 2, 1].map(add));
    });
    // Only on PostgreSQL does the duplicate spoil the transaction.
    const kept = await ended.then(
      () => 2,
      () => 0,
    );
    await adding;
    expect(kept).toBe(engine.dialect === 'postgres' ? 0 : 2);
    expect([await db.from('accounts').count(), await db.from('transfers').count()]).toEqual([kept, kept]);
  });

  it('runs the queries of an after hook in a transaction from begin', async () => {
    const hook = db.after('insert', 'accounts', async () => {
      await db.insert('transfers').values(transfer(1)).run();
    });
    onTestFinished(() => hook.remove());
    const tx = await db.begin();
    await tx.insert('accounts').values(accounts(1)).run();
    expect(await tx.from('transfers').count()).toBe(1);
    await tx.rollback();
    expect(await db.from('transfers').count()).toBe(0);
  });

  it('filters a stream for whoever made it, not for whoever reads it', async () => {
    await db.insert('accounts').values(accounts(3)).run();
    const owner = new AsyncLocalStorage<number>();
    const hook = db.before('select', 'accounts', ({ where }) => where({ id: owner.getStore() ?? -1 }));
    onTestFinished(() => hook.remove());
    const rows = owner.run(1, () => db.from('accounts').select('id').stream());
    expect((await owner.run(2, () => rows.next())).value).toEqual({ id: 1 });
    await rows.return?.();
  });
});
