import type { Executor } from '@sqlgen/core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, isPooled, type TestDatabase } from '../drivers/engines.js';
import {
  doomedSession,
  eventually,
  executorOn,
  failureOf,
  isMysql,
  killSession,
  sessionIdSql,
  statementsFor,
} from '../drivers/executors.js';
import { startProxy } from './proxy.js';

const LOST = { name: 'ConnectionError', outcomeUnknown: false };
const UNKNOWN = { name: 'ConnectionError', outcomeUnknown: true };

describe.each(engines.filter(({ dialect }) => dialect !== 'sqlite'))('$name', (engine) => {
  const { run, number, statement } = statementsFor(engine);
  let database: TestDatabase;
  let proxy: Awaited<ReturnType<typeof startProxy>>;
  let db: ReturnType<typeof executorOn>;
  const add = (on: Executor, name: string) => run(on, 'insert into items values (?)', [name]);
  const stored = async () => (await database.rows('select name from items order by name')).map((row) => row.name);
  beforeAll(async () => {
    database = await createTestDatabase(engine, 'create table items (name varchar(20))');
  });
  beforeEach(async () => {
    await database.exec('delete from items');
    proxy = await startProxy(database.url);
    db = executorOn(engine, proxy.url, { poolSize: 1 });
  });
  afterEach(async () => {
    // The pool has one place, so this needs the broken connection to have been discarded.
    expect(await db.transaction((tx) => number(tx, 'select 1'))).toBe(1);
    await db.close();
    await proxy[Symbol.asyncDispose]();
  });
  afterAll(() => database.drop());

  it('begins on another connection when one dies before BEGIN, and runs the callback once', async () => {
    proxy.lose('request', /begin|start transaction/);
    await db.transaction((tx) => add(tx, 'once'));
    expect(await stored()).toEqual(['once']);
  });

  it('gives up when every connection dies before BEGIN', async () => {
    proxy.lose('request', /begin|start transaction/, 2);
    await expect(db.transaction(() => expect.unreachable())).rejects.toMatchObject(LOST);
  });

  it.each([
    ['request', []],
    ['answer', ['made']],
  ] as const)('reports a COMMIT whose %s is lost as outcome unknown, and does not retry', async (loses, rows) => {
    proxy.lose(loses, /commit\0?$/);
    await expect(db.transaction((tx) => add(tx, 'made'), { retries: 3 })).rejects.toMatchObject(UNKNOWN);
    expect(await stored()).toEqual(rows);
  });

  it("keeps the callback's error when the connection dies before ROLLBACK", async () => {
    const first = new Error('first');
    const fail = (tx: Executor) => add(tx, 'undone').then(() => Promise.reject(first));
    for (const work of [fail, (tx: Executor) => tx.transaction(fail)]) {
      proxy.lose('request', /rollback/);
      await expect(db.transaction(work)).rejects.toBe(first);
    }
    expect(await stored()).toEqual([]);
  });

  it('keeps the first error when a connection is killed inside a transaction, and refuses the rest', async () => {
    let first: unknown;
    const transaction = db.transaction(async (tx) => {
      await add(tx, 'undone');
      await killSession(engine, database, await doomedSession(engine, tx));
      first = await failureOf(add(tx, 'lost'));
      await add(db, 'refused');
    });
    expect(await failureOf(transaction)).toBe(first);
    expect(first).toMatchObject(LOST);
    expect(await stored()).toEqual([]);
  });

  it('never sends a write again whose answer was lost', async () => {
    proxy.lose('answer', /single/);
    await expect(add(db, 'single')).rejects.toMatchObject(UNKNOWN);
    await eventually(async () => expect(await stored()).toEqual(['single']));
  });

  it('sends a read again whose answer was lost', async () => {
    proxy.lose('answer', /again/);
    expect(await number(db, 'select count(*) from items where name = ?', ['again'])).toBe(0);
  });

  it.runIf(isMysql(engine))(
    'takes the error of a stream for a lost connection where the server then hangs up',
    async () => {
      const failing = () => db.stream(statement('select (select 1 union select 2)')).next();
      await expect(failing()).rejects.toMatchObject({ kind: 'too-many-rows' });
      proxy.lose('request', /do 0/, 2);
      await expect(failing()).rejects.toMatchObject(LOST);
    },
  );

  // Behind a pooler an idle connection has no session, and the one that it had may be serving another client.
  it.skipIf(isPooled(engine))('replaces an idle connection that was killed', async () => {
    const id = await doomedSession(engine, db);
    await killSession(engine, database, id);
    expect(await number(db, sessionIdSql(engine))).not.toBe(id);
  });

  it.runIf(/^(mariadb|postgres)$/.test(engine.name))(
    'does not fail a request for an attempt that an earlier one gave up',
    async () => {
      await using thawing = executorOn(engine, { url: proxy.url, poolSize: 1, connectTimeout: 2000 });
      proxy.silence(true);
      await expect(run(thawing, 'select 1', [], { timeout: 1 })).rejects.toMatchObject({ kind: 'timeout' });
      await eventually(() => expect(proxy.dropped()).toBeGreaterThan(0));
      proxy.silence(false);
      expect(await number(thawing, 'select 1')).toBe(1);
    },
  );

  it('fails every waiting request, however many, when the server is not there', async () => {
    await using nowhere = executorOn(engine, { url: proxy.url, port: 1 });
    const failures = await Promise.all(Array.from({ length: 150 }, () => failureOf(run(nowhere, 'select 1'))));
    for (const { message } of failures) expect(message).toContain('ECONNREFUSED');
  });

  it.skipIf(engine.name === 'mysql')('gives up on a server that has gone silent', async () => {
    await run(db, 'select 1');
    proxy.silence(true);
    await expect(run(db, "insert into items values ('x')", [], { timeout: 20 })).rejects.toMatchObject(UNKNOWN);
    proxy.silence(false);
  });
});
