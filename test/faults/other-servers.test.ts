import { sql } from 'sqlgen';
import { describe, expect, it } from 'vitest';
import { readDatabase } from '../../packages/codegen/src/catalog/read-catalog.js';
import { BANK, connectBank } from '../drivers/databases.js';
import { isMysql } from '../drivers/executors.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { startProxy } from './proxy.js';

// Servers that the suite does not run are played by a real one that is made to give their errors.
describe.each(engines.filter(isMysql))('$name', (engine) => {
  it('pulls from a server without read-only transactions, as TiDB is, but never pretends to have one', async () => {
    await using database = await createTestDatabase(engine, BANK);
    await using proxy = await startProxy(database.url);
    proxy.refuse('start transaction read only', 1235);
    await using reader = connectBank(engine.dialect, proxy.url, { readOnly: true });
    await expect(reader.run(sql`insert into accounts values (1, 1)`)).rejects.toMatchObject({ cause: { errno: 1235 } });
    expect(await database.rows('select * from accounts')).toEqual([]);
    expect((await readDatabase(proxy.url)).tables.map(({ name }) => name).sort()).toEqual(['accounts', 'transfers']);
  });

  it.each([1180, 3100])('does not retry a COMMIT that a cluster answers with error %i', async (errno) => {
    await using database = await createTestDatabase(engine, BANK);
    await using proxy = await startProxy(database.url);
    await using db = connectBank(engine.dialect, [proxy.url, database.url]);
    proxy.refuse('commit', errno);
    const opening = db.transaction((tx) => tx.insert('accounts').values({ id: 1, balance: 0 }).run(), { retries: 3 });
    await expect(opening).rejects.toMatchObject({ outcomeUnknown: true });
    expect(await database.rows('select * from accounts')).toEqual([]);
  });

  it('begins on the next node when one has lost its quorum', async () => {
    await using database = await createTestDatabase(engine, BANK);
    await using proxy = await startProxy(database.url);
    await using db = connectBank(engine.dialect, [proxy.url, database.url]);
    proxy.refuse('start transaction', 1047);
    await db.transaction((tx) => tx.insert('accounts').values({ id: 1, balance: 0 }).run());
    expect(await database.rows('select id from accounts')).toEqual([{ id: 1 }]);
  });
});
