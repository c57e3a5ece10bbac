import { sql } from 'sqlgen';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BANK, type Bank, connectBank } from '../drivers/databases.js';
import { createTestDatabase, engines, type TestDatabase } from '../drivers/engines.js';
import { failureOf } from '../drivers/executors.js';

const TENANTS = 10;

describe.each(engines.filter(({ dialect }) => dialect === 'postgres'))('$name', (engine) => {
  const role = `tenant's "role" ${engine.name} ${process.pid}`;
  const quoted = `"${role.replaceAll('"', '""')}"`;
  const as = (tenant: number | string) => ({ role, settings: { 'app.tenant': tenant } });
  const payers = async (on: Bank) =>
    (await on.from('transfers').select('payer').distinct().all()).map((row) => row.payer);
  let database: TestDatabase;
  let db: Bank;
  beforeAll(async () => {
    database = await createTestDatabase(
      engine,
      `${BANK} insert into transfers select -n, n % ${TENANTS}, 0, 0 from generate_series(1, 1000) n;
       create role ${quoted}; grant all on transfers to ${quoted}; alter table transfers enable row level security;
       create policy own on transfers using (payer::text = current_setting('app.tenant', true))`,
    );
    db = connectBank('postgres', database.url, { poolSize: 20 });
  });
  afterAll(async () => {
    await db.close();
    await database.exec(`drop owned by ${quoted}; drop role ${quoted}`);
    await database.drop();
  });

  it("shows none of 100 concurrent requests another tenant's row", async () => {
    async function request(id: number) {
      const tenant = id % TENANTS;
      await db
        .transaction(async (tx) => {
          expect(await payers(tx)).toEqual([tenant]);
          await db.insert('transfers').values({ id, payer: tenant, payee: 0, amount: 1 }).run();
          const forged = tx.transaction(() =>
            db
              .update('transfers')
              .set({ payer: tenant + 1 })
              .where({ id })
              .run(),
          );
          await expect(forged).rejects.toMatchObject({ kind: 'permission' });
          for await (const { payer } of db.from('transfers').stream()) expect(payer).toBe(tenant);
          if (id % 7 === 0) throw new RangeError('undone');
        }, as(tenant))
        .catch((error) => expect(error).toBeInstanceOf(RangeError));
      // Nothing is left for a request that names no tenant, or no role.
      expect(await db.transaction(payers, { role })).toEqual([]);
      expect(await payers(db)).toHaveLength(TENANTS);
    }
    await Promise.all(Array.from({ length: 100 }, (_, id) => request(id)));
    expect(await db.from('transfers').where({ amount: 1 }).count()).toBe(85);
  });

  it('gives a savepoint settings of its own, and the former ones back however it ends', async () => {
    await using tx = await db.begin(as(1));
    expect(await tx.transaction(payers, as(2))).toEqual([2]);
    expect(await payers(tx)).toEqual([1]);
    await failureOf(tx.transaction(() => Promise.reject(new Error('undone')), as(3)));
    await expect(tx.transaction(payers, { role: 'nobody_has_this' })).rejects.toThrow(/does not exist/);
    expect(await payers(tx)).toEqual([1]);
    const rows = tx.from('transfers').stream();
    await rows.next();
    await expect(tx.transaction(payers, as(2))).rejects.toThrow(/while a stream is open/);
    await rows.return?.();
    expect(await tx.transaction(payers, as(2))).toEqual([2]);
  });

  it('takes a value as a value, and runs nothing where a setting or the role is wrong', async () => {
    const text = "1'; reset role; --";
    const read = (tx: Bank) => tx.query(sql`select current_setting('app.tenant') as tenant, current_user as role`);
    expect(await db.transaction(read, as(text))).toEqual([{ tenant: text, role }]);
    const wrong = [
      [as(undefined as never), /"app.tenant" must be a string/],
      [{ role: 'none' }, /must name a role/],
      [{ role: null as never }, /must name a role/],
      [{ role: 'nobody_has_this' }, /does not exist/],
      [{ settings: { no_such_setting: 1 } }, /unrecognized/],
      [{ settings: { TimeZone: 'Asia/Tokyo' } }, /cannot change it/],
      [{ settings: new Map() as never }, /must be an object/],
    ] as const;
    for (const [options, message] of wrong) {
      await expect(db.transaction(() => expect.unreachable(), options)).rejects.toThrow(message);
    }
  });
});

it('refuses settings and a role on another engine', async () => {
  await using db = connectBank('sqlite', ':memory:');
  await expect(db.begin({ role: 'reader' })).rejects.toThrow(/are for PostgreSQL/);
  await db.transaction((tx) => expect(tx.begin({ settings: { a: 1 } })).rejects.toThrow(/are for PostgreSQL/));
});
