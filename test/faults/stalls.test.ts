/** Servers, locks, readers and sources that stop moving. */

import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { BANK, type Bank, connectBank } from '../drivers/databases.js';
import { createTestDatabase, engines, type TestDatabase } from '../drivers/engines.js';
import { DIGITS, eventually, failureOf, gate, isMysql, killSql, manyRows } from '../drivers/executors.js';
import { collectGarbage, liveBytes } from './memory.js';

describe.each(engines)('$name', (engine) => {
  let database: TestDatabase;
  const open = (options = {}) => connectBank(engine.dialect, database.url, { poolSize: 1, ...options });
  beforeAll(async () => {
    database = await createTestDatabase(engine, `${BANK} ${DIGITS} create view numbers as ${manyRows(8)}`);
  });
  beforeEach(() => database.exec('delete from accounts'));
  afterAll(() => database.drop());

  // The line of waiting callers is the same on every engine.
  it.runIf(/^(mariadb|postgres)$/.test(engine.name))('keeps nothing of requests that gave up waiting', async () => {
    await using db = open();
    const held = await db.begin();
    const giveUp = (count: number) =>
      Promise.all(
        Array.from({ length: count }, () =>
          db
            .from('accounts')
            .all({ timeout: 1 })
            .catch(({ kind }) => kind),
        ),
      );
    await giveUp(500);
    const before = liveBytes();
    expect(new Set(await giveUp(10_000))).toEqual(new Set(['timeout']));
    expect(liveBytes() - before).toBeLessThan(1e6);
    const waiting = Array.from({ length: 150 }, () => db.from('accounts').count());
    await held.rollback();
    expect(new Set(await Promise.all(waiting))).toEqual(new Set([0]));
  });

  /** Enough rows for a first statement, and then none until `resumed`. */
  async function* stalling(onStall: () => void, resumed: Promise<void>) {
    for (let id = 0; id < 8100; id++) yield { id, balance: 0 };
    onStall();
    await resumed;
    yield { id: -1, balance: 0 };
  }

  it.each(['aborted', 'timeout'])('undoes an insert whose source has stalled, when it is %s', async (kind) => {
    await using db = open();
    const controller = new AbortController();
    const resumed = gate();
    // The limit is read for each statement and each wait, so the rows before the stall need not be quick.
    const options = { signal: controller.signal, timeout: Infinity };
    const stall = () =>
      kind === 'aborted' ? setImmediate(() => controller.abort()) : Object.assign(options, { timeout: 20 });
    const source = stalling(stall, resumed.opened);
    await expect(db.insert('accounts').values(source).run(options)).rejects.toMatchObject({ kind });
    expect(await db.from('accounts').count()).toBe(0);
    resumed.open();
    expect(await source.next()).toMatchObject({ done: true });
  });

  it('gives up on a write of several statements while it waits for a connection', async () => {
    await using db = open();
    await using _held = await db.begin();
    const rows = [1, 2].map((id) => ({ id, balance: 0 }));
    await expect(db.insert('accounts').values(rows).run({ timeout: 20 })).rejects.toMatchObject({ kind: 'timeout' });
    const copy = db
      .insert('accounts')
      .select(db.from('accounts'))
      .upsert({ key: ['id'] });
    await expect(copy.run({ timeout: 20 })).rejects.toMatchObject({ kind: 'timeout' });
  });

  it('frees the connection of a stream that was dropped, once it is collected, and warns', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    onTestFinished(() => warn.mockRestore());
    await using db = open({ poolSize: 2 });
    const kept = db.from('numbers').stream();
    await kept.next();
    await (async () => void (await db.from('numbers').stream().next()))();
    await eventually(() => {
      collectGarbage();
      expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('return()'), {
        code: 'SQLGEN_STREAM_DROPPED',
      });
    });
    expect(await db.from('accounts').count()).toBe(0);
    for (let i = 0; i < 5000; i++) expect((await kept.next()).done).toBe(false);
    await kept.return?.();
  });

  it.runIf(isMysql(engine) && engine.name !== 'mysql')(
    'says that the connection is lost, wherever a kill finds a stream',
    async () => {
      await using db = open();
      for (let round = 0; round < 4; round++) {
        const [{ id } = {}] = await db.query(sql`select connection_id() as id`);
        const rows = db.from('numbers').stream();
        await rows.next();
        const rest = async () => {
          while (!(await rows.next()).done);
        };
        const reading = round % 3 ? failureOf(rest()) : undefined;
        await sleep(round * 10);
        await database.exec(killSql(engine, Number(id)));
        expect(await (reading ?? failureOf(rest()))).toMatchObject({ name: 'ConnectionError' });
      }
    },
  );

  it.runIf(engine.dialect === 'sqlite').each<[string, (db: Bank) => Promise<unknown>]>([
    [
      'a two-row insert',
      (db) =>
        db
          .insert('accounts')
          .values([1, 2].map((id) => ({ id, balance: 0 })))
          .run(),
    ],
    [
      'setEach',
      (db) =>
        db
          .update('accounts')
          .setEach([1, 2].map((id) => ({ id, balance: 1 })))
          .run(),
    ],
    ['a read-only transaction', (db) => db.transaction((tx) => tx.from('accounts').all(), { readOnly: true })],
    ['a stream', async (db) => await db.from('accounts').stream().next()],
    ['loadSchema', () => loadSchema(database.url, { maxAge: 0 })],
  ])('lets %s on a new connection wait for a lock', async (_, work) => {
    await using db = open();
    await database.exec('begin exclusive');
    const outcome = work(db).then(() => 'done', String);
    const early = await Promise.race([outcome, sleep(100)]);
    await database.exec('commit');
    expect([early, await outcome]).toEqual([undefined, 'done']);
  });
});
