import { AsyncResource } from 'node:async_hooks';
import { sql } from 'sqlgen';
import { sandbox } from 'sqlgen/testing';
import { describe, expect, test } from 'vitest';
import { connectTo, ids, offices } from '../queries/fixture/open.js';

describe.each(await offices())('$name', (office) => {
  const { db } = office;
  const add = (id: number, on = db) =>
    on
      .insert('skills')
      .values({ id, name: `s${id}` })
      .run();
  const added = (on = db) => ids(on.from('skills').where('id', '>=', 100).orderBy('id'));

  test('takes the statements of every async context, and undoes them', async () => {
    const elsewhere = AsyncResource.bind(() => add(101));
    {
      await using _ = await sandbox(db);
      await Promise.all([add(100), elsewhere(), add(102, db.withoutHooks())]);
      expect(await added()).toEqual([100, 101, 102]);
      const streamed = [];
      for await (const { id } of db.from('skills').where('id', '>=', 100).stream()) streamed.push(id);
      expect(streamed).toHaveLength(3);
      expect(await office.rows('select id from skills where id >= 100')).toEqual([]);
    }
    expect(await added()).toEqual([]);
  });

  test('makes savepoints of transactions, whatever their options, and outlives a failed statement', async () => {
    const box = await sandbox(db);
    await db.transaction(() => add(100), { isolation: 'serializable', retries: 2 });
    await expect(db.transaction(async (tx) => [await add(101, tx), await add(100, tx)])).rejects.toMatchObject({
      kind: 'unique',
    });
    await expect(add(100)).rejects.toMatchObject({ kind: 'unique' });
    const open = await db.begin({ isolation: 'read committed' });
    await add(102, open);
    await open.commit();
    expect(await db.transaction((tx) => added(tx), { readOnly: true })).toEqual([100, 102]);
    await box.rollback();
    await box.rollback();
    expect(await added()).toEqual([]);
  });

  test('runs afterCommit when such a transaction ends, and keeps outside work in the sandbox', async () => {
    const apart = connectTo(office.schema, office.database.url, { joinTransactions: false });
    for (const each of [db, apart]) {
      await using _ = await sandbox(each);
      await each.transaction(async (tx) => {
        await tx.afterCommit(() => add(101, each));
        await each.outside(() => add(100, each));
        expect(await added(tx)).toEqual([100]);
      });
      await expect(
        each.transaction((tx) => tx.afterCommit(() => add(102, each)).then(() => add(100, tx))),
      ).rejects.toThrow();
      await each.transaction(() => {});
      expect(await added(each)).toEqual([100, 101]);
    }
    expect(await added()).toEqual([]);
  });

  test('nests, so that tests can share what a suite has written', async () => {
    await using _ = await sandbox(db);
    await add(100);
    for (const id of [101, 102]) {
      await using _ = await sandbox(db);
      await add(id);
      expect(await added()).toEqual([100, id]);
    }
    expect(await added()).toEqual([100]);
  });

  test('is refused in a transaction', async () => {
    await db.transaction(async (tx) => {
      await expect(sandbox(tx)).rejects.toThrow(/takes what connect gives/);
      await expect(sandbox(db)).rejects.toThrow(/inside a transaction/);
    });
  });

  test.runIf(office.dialect.startsWith('m'))('says so when DDL has committed it', async () => {
    const box = await sandbox(db);
    await db.run(sql`create table sandboxed (id int)`);
    await expect(box.rollback()).rejects.toThrow(/writes were kept/);
    expect(await added()).toEqual([]);
  });
});
