import { runInNewContext } from 'node:vm';
import { field, formatter, fromObject, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, it } from 'vitest';
import { connectors } from '../drivers/databases.js';
import { createTestDatabase, engines } from '../support/engines.js';

// Jest runs tests in another realm than Node's own modules.
const foreign = runInNewContext('({ id: 1, at: new Date(1e12), bytes: new Uint8Array([0, 39, 255]) })');

describe.each(engines)('$name', (engine) => {
  it('takes a Date and a Uint8Array from another realm wherever it takes its own', async () => {
    const [moment, blob] = engine.dialect === 'postgres' ? ['timestamp', 'bytea'] : ['datetime', 'blob'];
    await using database = await createTestDatabase(
      engine,
      `create table t (id int primary key, at ${moment}, bytes ${blob})`,
    );
    await using db = connectors[engine.dialect](await loadSchema(database.url), database.url);
    const { at, bytes } = foreign;
    await db.insert('t').values(foreign).run();
    await db.update('t').setEach([foreign]).run();
    const rows = db.from('t');
    const found = [
      rows.where({ at, bytes }),
      rows.where('at', 'in', [at]).where('bytes', 'in', Array(3000).fill(bytes)),
      rows.where((e) => e.and({ at: e.val(at) })),
      fromObject(db, { from: 't', where: { at, bytes } }),
    ];
    for (const query of found as { all(): unknown }[]) {
      expect(await query.all()).toEqual([{ id: 1, at: new Date(1e12), bytes: new Uint8Array([0, 39, 255]) }]);
    }
    expect(await db.query(sql`select id from t where at = ${at} and bytes = ${bytes}`)).toHaveLength(1);
  });
});

it('formats a Date from another realm', () => {
  expect(formatter({ at: field().cast('date') }).format(foreign)).toEqual({ at: new Date(1e12) });
});
