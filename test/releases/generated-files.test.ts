import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { connectTo } from '../codegen/connect-to.js';
import { goldenName } from '../codegen/golden-cases.js';
import { strictErrors, workspace, write } from '../codegen/workspace.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { releases } from './releases.js';

describe.each(releases)('the files of $version', (release) => {
  const folder = release.path('generated');

  test.each(engines)('load and show no drift on $name', async (engine) => {
    const out = join(folder, goldenName(engine));
    await using database = await createTestDatabase(engine, readFileSync(join(out, 'schema.sql'), 'utf8'));
    expect(await check({ url: database.url, cwd: folder, out })).toMatchObject({
      ok: true,
      changes: [],
      code: 'current',
    });

    await using db = connectTo((await import(join(out, 'schema.ts'))).schema, database.url);
    const task = {
      title: 'Ship',
      seenAt: new Date('2024-03-10T01:02:03.456Z'),
      details: { a: [1] },
      digest: Uint8Array.of(255),
    };
    await db.insert('users').values({ userName: 'ada' }).run();
    await db
      .insert('tasks')
      .values({ ...task, userId: 1 })
      .run();
    expect(
      await db
        .from('tasks')
        .select('user.visits', 'twice', 'done', ...Object.keys(task))
        .all(),
    ).toEqual([{ ...task, visits: 0n, twice: 2, done: false }]);
    expect(await db.from('users').select('count(openTasks.id) as open').all()).toEqual([{ open: 1 }]);
    expect(await db.from('titles').all()).toEqual([{ title: 'Ship' }]);
  });

  test('compile, and type their queries', async () => {
    workspace();
    for (const dialect of ['mariadb', 'mysql', 'mysql8', 'postgres', 'sqlite']) {
      write({
        [`${dialect}/schema.ts`]: readFileSync(join(folder, dialect, 'schema.ts')),
        [`${dialect}/query.ts`]: `import { offline } from 'sqlgen';
          import { schema, type UserId } from './schema.js';
          const db = offline(schema);
          export const rows: Promise<{ userId: UserId; state: 'open' | "it's done"; visits: bigint }[]> =
            db.from('tasks').select('userId', 'state', 'user.visits').all();
          // @ts-expect-error
          db.from('tasks').select('user_id');`,
      });
    }
    expect(await strictErrors()).toEqual([]);
  });
});
