import { offline, sql } from 'sqlgen';
import { defineDriver } from 'sqlgen/driver';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { connectTo, ids, offices } from '../queries/fixture/open.js';

describe.each(await offices())('$name', (office) => {
  const { db } = office;
  const skill = (id: number) => db.insert('skills').values({ id, name: `s${id}` });
  const added = (from: number) => db.from('skills').where('id', 'between', [from, from + 9]);

  test('a batch gives a typed result for each item, in order', async () => {
    const results = await db.batch([
      skill(100),
      sql`update skills set name = ${'new'} where id = 100`,
      added(100).select('name'),
      added(100)
        .select('id')
        .map((row) => row.id),
      db.delete('skills').where({ id: 100 }),
    ]);
    expectTypeOf(results[2]).toEqualTypeOf<{ name: string }[]>();
    expectTypeOf(results[3]).toEqualTypeOf<number[]>();
    expectTypeOf(results[4].count).toEqualTypeOf<number>();
    expect(results).toMatchObject([{ count: 1 }, { count: 1 }, [{ name: 'new' }], [100], { count: 1 }]);
    const [rows] = await db.batch([skill(101).returning('name')]);
    expectTypeOf(rows).toEqualTypeOf<{ name: string }[]>();
    expect(rows).toEqual([{ name: 's101' }]);
  });

  test('a batch that fails inside a transaction undoes only itself', async () => {
    await db.transaction(async (tx) => {
      await tx.batch([skill(110)]);
      await expect(tx.batch([skill(111), skill(110)])).rejects.toMatchObject({ kind: 'unique' });
    });
    expect(await ids(added(110))).toEqual([110]);
  });

  test('what is no query of this database is refused before anything is written', async () => {
    const other = connectTo(office.schema, office.database.url);
    const refusal = /batch takes an array of queries/;
    await expect(db.batch([skill(120), other.from('skills')])).rejects.toThrow(refusal);
    await expect(db.batch([skill(120), offline(db.schema).from('skills')])).rejects.toThrow(refusal);
    // @ts-expect-error It has an ending.
    await expect(db.batch([skill(120), db.from('skills').all()])).rejects.toThrow(refusal);
    // @ts-expect-error It has no filter.
    await expect(db.batch([skill(120), db.delete('skills')])).rejects.toThrow(/everyRow/);
    expect(await ids(added(120))).toEqual([]);
  });

  test.runIf(db.schema.dialect === 'sqlite')(
    'a driver with nothing but query refuses what must be atomic',
    async () => {
      const sent: string[] = [];
      const connect = defineDriver((failure: Error) => ({
        name: 'a bare client',
        dialect: 'sqlite',
        query: ({ text }) => Promise.reject(sent.push(text) && failure),
      }));
      const bare = connect(db.schema, new TypeError('fetch failed'));
      const write = bare.insert('skills').values({ id: 130, name: 'x' });
      const asDatabase: typeof db = bare;
      await expect(asDatabase.batch([write, write])).rejects.toThrow(/nothing was written/);
      // @ts-expect-error It has no transactions.
      await expect(bare.transaction(async () => {})).rejects.toThrow('a bare client has no transactions');
      expect(sent).toEqual([]);
      await expect(write.run()).rejects.toMatchObject({ name: 'ConnectionError', outcomeUnknown: true });
      expect(sent).toHaveLength(1);
    },
  );
});
