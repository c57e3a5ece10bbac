import { sql } from 'sqlgen';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BANK, connectBank } from '../drivers/databases.js';
import { eventually, isMysql } from '../drivers/executors.js';
import { createTestDatabase, serverEngines, startOwnServer, type TestDatabase } from '../support/engines.js';

// These counts and settings are the whole server's, so these tests need one to themselves.
describe.each(serverEngines.filter(isMysql))('$name', (engine) => {
  let server: Awaited<ReturnType<typeof startOwnServer>>;
  let database: TestDatabase;
  const prepared = async () => Number((await database.rows("show global status like 'Prepared_stmt_count'"))[0]?.Value);
  beforeAll(async () => {
    server = await startOwnServer(engine);
    database = await createTestDatabase(
      server.engine,
      `${BANK} insert into accounts values (0, 0), (1000, 0), (1999, 0)`,
    );
  });
  afterAll(() => database.drop().finally(server.stop));

  it('keeps Prepared_stmt_count small over IN lists of every length from 1 to 2,000', async () => {
    const db = connectBank(engine.dialect, database.url);
    for (const ids = [0]; ids.length <= 2000; ids.push(ids.length)) {
      const rows = await db.from('accounts').where('id', 'in', ids).all();
      expect(rows.length).toBe(1 + Number(ids.length > 1000) + Number(ids.length > 1999));
    }
    expect(await prepared()).toBeLessThanOrEqual(13);
    await db.close();
    await eventually(async () => expect(await prepared()).toBe(0));
  });

  it('keeps no write of several rows prepared', async () => {
    await using db = connectBank(engine.dialect, database.url, { poolSize: 1 });
    for (let size = 51; size < 60; size++) {
      const rows = Array.from({ length: size }, (_, i) => ({ id: 5000 + i, balance: i }));
      await db
        .insert('accounts')
        .values(rows)
        .upsert({ key: ['id'] })
        .run();
      await db.update('accounts').setEach(rows).run();
      await db.run(sql`replace into accounts values ${sql.join(rows.map((row) => sql`(${row.id}, ${row.balance})`))}`);
    }
    await eventually(async () => expect(await prepared()).toBe(0));
    await database.exec('delete from accounts where id >= 5000');
  });

  it('makes room when the server will prepare no more', async () => {
    await database.exec('set global max_prepared_stmt_count = 5');
    await using db = connectBank(engine.dialect, database.url);
    for (let i = 0; i < 30; i++) expect(await db.from('accounts').select(`id as c${i}`).all()).toHaveLength(3);
  });

  it('runs unprepared where other clients hold all the statements, or says why it cannot', async () => {
    await database.exec(
      'set global max_prepared_stmt_count = 0; create table floats (f float); insert into floats values (1234567.5)',
    );
    await using db = connectBank(engine.dialect, database.url);
    await db.transaction((tx) => tx.update('accounts').set({ balance: 5 }).where({ id: 1000 }).run());
    const rich = db.from('accounts').where('balance', '>', 0).limit(5);
    expect(await rich.all()).toEqual([{ id: 1000, balance: 5 }]);
    expect((await rich.stream().next()).value).toEqual({ id: 1000, balance: 5 });
    await expect(db.query(sql`select f from floats`)).rejects.toThrow(/max_prepared_stmt_count is reached/);
    if (engine.dialect !== 'mariadb') return;
    await expect(db.run(sql`delete from accounts where id = ${0} returning id`)).rejects.toMatchObject({
      message: "Can't create more than max_prepared_stmt_count statements (current value: 0)",
    });
  });

  it('commits the write that follows a transaction, whatever completion_type is', async () => {
    for (const id of [1, 2]) {
      await database.exec(`set global completion_type = ${id}`);
      await using db = connectBank(engine.dialect, database.url, { poolSize: 1 });
      const session = () => db.query(sql`select connection_id()`);
      const before = await session();
      await db.transaction((tx) => tx.from('accounts').count());
      await db.insert('accounts').values({ id, balance: 0 }).run();
      await (await db.begin()).rollback();
      await db.insert('accounts').values({ id: -id, balance: 0 }).run();
      expect(await database.rows(`select id from accounts where abs(id) = ${id}`)).toHaveLength(2);
      expect(await session()).toEqual(before);
    }
  });

  it.runIf(engine.name === 'mysql8')(
    'logs in for the first time with a plain URL, and says what a far server needs',
    async () => {
      await database.exec("create user fresh identified by 'fresh'");
      const url = `mysql://fresh:fresh@localhost:${server.port}`;
      await using refused = connectBank('mysql', `${url}?allowPublicKeyRetrieval=false`);
      await expect(refused.run(sql`do 1`)).rejects.toThrow(/Add ssl-mode=REQUIRED to the URL/);
      await using db = connectBank('mysql', url);
      expect(await db.query(sql`select current_user() as name`)).toEqual([{ name: 'fresh@%' }]);
    },
  );
});
