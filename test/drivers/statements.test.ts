import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, isPooled, type TestDatabase } from './engines.js';
import { DIGITS, executorOn, isMysql, statementsFor } from './executors.js';

describe.each(engines)('$name', (engine) => {
  const { statement, run, number } = statementsFor(engine);
  const isPostgres = engine.dialect === 'postgres';
  const isSqlite = engine.dialect === 'sqlite';
  let database: TestDatabase;
  let db: ReturnType<typeof executorOn>;
  beforeAll(async () => {
    database = await createTestDatabase(
      engine,
      `${DIGITS} create table things (id int primary key, name varchar(20), big bigint, bytes ${isPostgres ? 'bytea' : 'blob'});`,
    );
    db = executorOn(engine, database.url, { poolSize: 1, statementCacheSize: 5 });
  });
  afterAll(() => db.close().then(database.drop));

  it('binds values and gives them back raw, in arrays', async () => {
    const bytes = new Uint8Array([9, 0, 255, 39, 9]).subarray(1, 4);
    await run(db, 'insert into things values (?, ?, ?, ?)', [1, "é😀'\\?", 9007199254740993n, bytes]);
    await run(db, 'insert into things values (?, ?, ?, ?)', [2, 7, null, new Uint8Array()]);
    const { rows } = await db.query(
      statement('select * from things where id < 3 order by id', [], { exactIntegers: true }),
    );
    const plain = rows.map((row) => row.map((cell) => (cell instanceof Uint8Array ? [...cell] : cell)));
    const id = isPostgres ? String : isSqlite ? BigInt : Number;
    expect(plain).toEqual([
      [id(1), "é😀'\\?", isSqlite ? 9007199254740993n : '9007199254740993', isPostgres ? '\\x00ff27' : [0, 255, 39]],
      [id(2), '7', null, isPostgres ? '\\x' : []],
    ]);
  });

  it('names the columns of a raw statement, also where it gives no row', async () => {
    const result = await db.query(
      statement("select d as a, '?:x$1' as b from digits where d < 0", [], {
        action: 'raw',
        text: "select d as a, '?:x$1' as b from digits where d < 0",
      }),
    );
    expect(result).toEqual({ rows: [], count: 0, columns: ['a', 'b'] });
    expect(await run(db, 'create table made (id int)')).toEqual({ rows: [], count: 0 });
  });

  it('counts the rows that a write matched, changed or not', async () => {
    expect((await run(db, 'update digits set d = d where d < ?', [4])).count).toBe(4);
    expect((await run(db, 'delete from digits where d > ?', [100])).count).toBe(0);
  });

  it.skipIf(isPostgres)('reports an insert id past 2^53 exactly', async () => {
    await database.exec(`create table ids (id ${isSqlite ? 'integer' : 'bigint auto_increment'} primary key);
      insert into ids values (9007199254740992)`);
    expect(String((await run(db, 'insert into ids values (null)')).insertId)).toBe('9007199254740993');
  });

  it('refuses two statements in one text, and runs neither', async () => {
    await expect(db.query(statement('delete from digits; select 1', [], { action: 'raw' }))).rejects.toMatchObject({
      kind: 'syntax',
    });
    expect(await number(db, 'select count(*) from digits')).toBe(10);
  });

  it.each(['outside', 'inside'])(
    'keeps a prepared statement working after a schema change, %s a transaction',
    async (where) => {
      await database.exec(`create table ${where}_t (id int, v int); insert into ${where}_t values (1, 5)`);
      const query = (value: unknown) => run(db, `select * from ${where}_t where v = ?`, [value]);
      const read = (value: unknown) => (where === 'inside' ? db.transaction(() => query(value)) : query(value));
      await read(5);
      expect((await read(5)).rows[0]).toHaveLength(2);
      await database.exec(`alter table ${where}_t add column w int`);
      expect((await read(5)).rows[0]).toHaveLength(3);
      await database.exec(
        `drop table ${where}_t; create table ${where}_t (v varchar(9)); insert into ${where}_t values ('five')`,
      );
      expect((await read('five')).rows).toEqual([['five']]);
    },
  );

  it.skipIf(isSqlite)(
    'keeps no more statements prepared than its cache holds, and none that is marked once',
    async () => {
      const held = async () => {
        if (isPostgres)
          return Number(
            (await db.query(statement('select count(*) from pg_prepared_statements', [], { once: true }))).rows[0]?.[0],
          );
        const { rows } = await run(
          db,
          "show session status where variable_name in ('Com_stmt_close', 'Com_stmt_prepare')",
        );
        return Number(rows[1]?.[1]) - Number(rows[0]?.[1]) - 1;
      };
      await using fresh = executorOn(engine, database.url, { poolSize: 1, statementCacheSize: 5 });
      const shared = db;
      db = fresh;
      try {
        for (let i = 0; i < 10; i++) await db.query(statement(`select ${i}`, [], { once: true }));
        expect(await held()).toBe(0);
        for (let i = 0; i < 60; i++)
          expect(await number(db, `select d + ${i % 20} from digits where d = ?`, [1])).toBe((i % 20) + 1);
        expect(await held()).toBe(isPooled(engine) ? 0 : 5);
      } finally {
        db = shared;
      }
    },
  );

  it.skipIf(isSqlite)('does not let a raw BEGIN back into the pool', async () => {
    await expect(run(db, 'begin')).rejects.toThrow(/Use db.transaction/);
    await run(db, 'insert into things (id) values (?)', [50]);
    expect(await database.rows('select id from things where id = 50')).toHaveLength(1);
  });

  it('refuses writes when it is read-only', async () => {
    await using reader = executorOn(engine, database.url, { readOnly: true });
    await expect(run(reader, 'delete from digits')).rejects.toMatchObject({ kind: 'read-only' });
    const raw = (text: string) => statement(text, [], { action: 'raw' });
    const texts = ['delete from digits', 'drop table digits'];
    if (isMysql(engine)) {
      await database.exec('create procedure sneaky() begin commit; delete from digits; end');
      texts.push('call sneaky()');
    }
    await expect(
      reader.transaction((tx) => run(tx, 'explain select 1').then(() => run(tx, 'delete from digits'))),
    ).rejects.toMatchObject({ kind: 'read-only' });
    for (const text of texts) {
      await expect(reader.query(raw(text))).rejects.toMatchObject({ kind: 'read-only' });
      const afterOther = reader.transaction((tx) => run(tx, 'explain select 1').then(() => tx.query(raw(text))));
      await expect(afterOther).rejects.toMatchObject({ kind: 'read-only' });
    }
    const deleting = raw(`delete from digits${isMysql(engine) ? '' : ' returning d'}`);
    await expect(reader.stream(deleting).next()).rejects.toMatchObject({ kind: 'read-only' });
    for await (const batch of reader.stream(raw('select d from digits'))) expect(batch).toHaveLength(10);
    expect(await reader.transaction((tx) => number(tx, 'select count(*) from digits'))).toBe(10);
  });

  it('lets statements that were already given finish when it closes, and refuses later ones', async () => {
    const closing = executorOn(engine, database.url, { poolSize: 1 });
    const writes = [60, 61, 62].map((id) => run(closing, 'insert into things (id) values (?)', [id]));
    await Promise.all([closing.close(), closing.close(), ...writes]);
    expect(await database.rows('select id from things where id >= 60')).toHaveLength(3);
    await expect(run(closing, 'select 1')).rejects.toThrow('This database has been closed.');
  });

  it.runIf(isPostgres)('prepares again after the session has dropped its statements', async () => {
    await run(db, 'select 1 + ?', [1]);
    await run(db, 'deallocate all');
    expect(await number(db, 'select 1 + ?', [2])).toBe(3);
  });

  it.runIf(isPostgres)('answers COPY FROM STDIN with an error rather than hang', async () => {
    await expect(run(db, 'copy digits from stdin')).rejects.toThrow(/native client/);
    expect(await number(db, 'select 2')).toBe(2);
  });

  describe.runIf(isMysql(engine))('the MySQL family', () => {
    it('gives the whole of a long GROUP_CONCAT', async () => {
      expect(await number(db, "select length(group_concat(repeat('x', 200000) separator '')) from digits")).toBe(
        2_000_000,
      );
    });

    it('turns a result that the server cut short into an error', async () => {
      const tooLong = statement("select repeat('x', @@max_allowed_packet + 1)");
      await expect(db.query(tooLong)).rejects.toMatchObject({ kind: 'too-large' });
      await expect(async () => {
        for await (const _ of db.stream(tooLong));
      }).rejects.toMatchObject({ kind: 'too-large' });
      await using cutting = executorOn(engine, database.url, { poolSize: 1 });
      await run(cutting, 'set group_concat_max_len = 4');
      await expect(run(cutting, 'select group_concat(d) from digits')).rejects.toMatchObject({ kind: 'too-large' });
      expect((await run(db, "select concat('a', 1 + 'x')")).rows).toEqual([['a1']]);
    });

    it.runIf(engine.name !== 'mysql')('turns a recursion that the server stopped into an error', async () => {
      const upTo = (last: number) =>
        `with recursive c (n) as (select 1000 union all select n + 1 from c where n < ${last}) select n from c`;
      expect((await run(db, upTo(1099))).count).toBe(100);
      await expect(run(db, upTo(4000))).rejects.toMatchObject({ kind: 'too-large' });
      await expect(run(db, `insert into things (id) ${upTo(4000)}`)).rejects.toMatchObject({ kind: 'too-large' });
      expect(await number(db, 'select count(*) from things where id >= 1000')).toBe(0);
    });

    it('refuses a statement larger than a packet, and keeps its connection', async () => {
      const value = new Uint8Array((await db.packetLimit()) + 1);
      await expect(run(db, 'insert into things (id, bytes) values (9, ?)', [value])).rejects.toMatchObject({
        kind: 'too-large',
      });
      expect(await number(db, 'select 3')).toBe(3);
    });

    it.each(['call halfway()', 'set autocommit = 0'])('commits the write that follows %s', async (text) => {
      await database.exec(`delete from things where id > 50; drop procedure if exists halfway;
        create procedure halfway() begin start transaction; insert into things (id) values (51); select * from nope; end`);
      await expect(run(db, text)).rejects.toThrow(/nope|autocommit off/);
      await run(db, 'insert into things (id) values (?)', [52]);
      expect(await database.rows('select id from things where id > 50')).toEqual([{ id: 52 }]);
    });

    it('keeps its session on a pool that resets each connection', async () => {
      const target = { url: database.url, poolSize: 1, driverOptions: { resetOnRelease: true } };
      await using reader = executorOn(engine, target, { readOnly: true });
      for (const _ of [1, 2]) {
        expect((await run(reader, 'select group_concat(repeat(d, 200000)) from digits')).rows[0]?.[0]).toHaveLength(
          2_000_009,
        );
        await expect(run(reader, 'delete from digits')).rejects.toMatchObject({ kind: 'read-only' });
      }
    });

    it('runs what cannot be prepared, and gives the first result of a CALL', async () => {
      await run(db, 'create procedure two() begin select 1 as a; select 2 as b; end');
      expect(await run(db, 'call two()')).toEqual({ rows: [[1]], count: 1, columns: ['a'] });
    });
  });

  it.runIf(isSqlite)('enforces foreign keys, but not in a transaction that rebuilds a table', async () => {
    await database.exec('create table kids (thing int references things (id))');
    await db.transaction((tx) => run(tx, 'insert into kids values (404)'), { withoutForeignKeys: true });
    await expect(run(db, 'insert into kids values (404)')).rejects.toMatchObject({ kind: 'foreign-key' });
  });
});
