/** The second law: writing back what was read leaves the stored bytes the same, or is refused. */

import { param, ValueError } from 'sqlgen';
import { expect } from 'vitest';
import { byName, mustEqual, picked } from './assertions.js';
import type { Bench, Column, Group, Loose } from './bench.js';

export async function writesBack(bench: Bench, { table, copy, columns: every, rows }: Group): Promise<void> {
  const { db, database } = bench;
  const all = every.filter(({ loss }) => loss !== 'refused');
  const names = (columns: readonly Column[]) => columns.map(({ name }) => name);
  const keyed = (columns: readonly Column[]) => rows.map((row) => ({ id: row.id, ...picked(row, columns) }));
  const restore = () => database.exec(`delete from ${copy}; insert into ${copy} select * from ${table}`);
  // An insert must give these.
  const withRequired = (columns: readonly Column[]) => [
    ...new Set([...columns, ...all.filter(({ type }) => type.endsWith('not null'))]),
  ];
  const ways: Record<string, (columns: readonly Column[]) => Promise<unknown>> = {
    insert: (columns) =>
      db
        .insert(copy)
        .values(keyed(withRequired(columns)))
        .run(),
    'insert from a select': (columns) =>
      db
        .insert(copy)
        .select(db.from(table).select('id', ...names(withRequired(columns))))
        .run(),
    async update(columns) {
      for (const row of rows) await db.update(copy).set(picked(row, columns)).where({ id: row.id }).run();
    },
    async 'update by params'(columns) {
      const update = db
        .update(copy)
        .set(byName(columns, (name) => param(name)))
        .where({ id: param('id') })
        .prepare();
      for (const row of rows) await update.run(row);
    },
    'update from a subquery': (columns) =>
      db
        .update(copy)
        .set((e: Loose) =>
          byName(columns, (name) =>
            e
              .from(`${table} as o`)
              .select(name)
              .where('o.id', '=', e.ref(`${copy}.id`)),
          ),
        )
        .where('id', '>', 0)
        .run(),
    setEach: (columns) => db.update(copy).setEach(keyed(columns)).run(),
    upsert: (columns) =>
      db
        .insert(copy)
        .values(keyed(withRequired(columns)))
        .upsert({ key: ['id'] })
        .run(),
  };
  for (const [what, write] of Object.entries(ways)) {
    await bench.hold(what, all, async (columns) => {
      const isInsert = what.startsWith('insert');
      await (isInsert ? database.exec(`delete from ${copy}`) : restore());
      await write(columns);
      const read = await db
        .from(copy)
        .select('id', ...names(columns))
        .orderBy('id')
        .all();
      mustEqual(read, keyed(columns));
      const kept = columns.filter(({ loss }) => !loss || (loss === 'srid' && what !== 'insert'));
      if (kept.length > 0) mustEqual(await bench.stored(copy, kept), await bench.stored(table, kept));
    });
  }
  if (bench.features.includes('insertReturning')) {
    await bench.hold('returning', all, async (columns) => {
      await database.exec(`delete from ${copy}`);
      const insert = db.insert(copy).values(keyed(withRequired(columns)));
      mustEqual(await insert.returning('id', ...names(columns)).all(), keyed(columns));
    });
  }
  await restore();
  for (const column of every.filter(({ loss }) => loss === 'refused')) {
    await expect(
      db
        .update(copy)
        .setEach(keyed([column]))
        .run(),
    ).rejects.toThrow(ValueError);
  }
}
