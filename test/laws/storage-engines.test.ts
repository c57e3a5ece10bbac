import { describe, expect, test, vi } from 'vitest';
import { engines } from '../support/engines.js';
import { pulled } from './cases.js';

const sql = 'create table log (id int primary key) engine MyISAM; create table safe (id int primary key)';
const kept = 'What was written to log (MyISAM) could not be undone';

describe.each(engines.filter(({ dialect }) => dialect.startsWith('m')))('a MyISAM table on $name', (engine) => {
  test('is named by the pull, and by a write of several rows that fails', async () => {
    const { db, ids, warnings } = await pulled(engine, sql);
    expect(warnings).toEqual([expect.stringContaining('leaves its rows: log (MyISAM).')]);
    const twice = [{ id: 1 }, { id: 1 }];
    await expect(db.insert('log').values(twice).run()).rejects.toMatchObject({
      kind: 'unique',
      message: expect.stringContaining(kept),
    });
    await expect(db.insert('safe').values(twice).run()).rejects.not.toThrow('undone');
    expect(await ids(db.from('log'))).toEqual([1]);
  });

  test("is named by the transaction's own error, and by a warning on rollback", async () => {
    const { db, ids } = await pulled(engine, sql);
    const mine = new RangeError('Out of stock');
    const failing = db.transaction(async () => {
      await db.insert('safe').values({ id: 1 }).run();
      await db.transaction(() => db.insert('log').values({ id: 1 }).run());
      throw mine;
    });
    await expect(failing).rejects.toBe(mine);
    expect(mine.message).toBe(`Out of stock. ${kept}, since it has no transactions.`);
    expect([await ids(db.from('log')), await ids(db.from('safe'))]).toEqual([[1], []]);

    using warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const tx = await db.begin();
    await tx.insert('log').values({ id: 2 }).run();
    await tx.rollback();
    expect(warn.mock.calls).toEqual([[expect.stringContaining(kept)]]);
  });
});
