import { check, pull } from 'sqlgen/codegen';
import { expect, test } from 'vitest';
import { compilerOptions, sqlgen, sqlite, workspace } from './workspace.js';

const TABLES = 'create table posts (id integer primary key, title text not null, draft text, doc json not null);';

const unended = [
  "await db.delete('posts').where({ id: 1 });",
  "db.update('posts').set({ title: 'a' }).where({ id: 1 });",
  "const rows = await db.from('posts');",
  'query.where({ id: 1 });',
  "void db.insert('posts').values({ title: 'a', doc: 1 });",
  "await db.insert('posts');",
  "await db.delete('posts').everyRow().returning('id');",
  "await db.transaction((tx) => tx.delete('posts').everyRow());",
  "await Promise.all([1, 2].map((id) => db.delete('posts').where({ id })));",
  "[1, 2].forEach((id) => db.delete('posts').where({ id }));",
  "rows && db.writer('posts').delete().whereKey(1);",
  "await dropTable('posts');",
];
const nullable = [
  "await db.update('posts').set((e) => ({ title: e.ref('draft') })).everyRow().run();",
  "await db.insert('posts').values([{ title: db.from('posts').select('title').limit(1), doc: 1 }]).run();",
  "await db.insert('posts').select(db.from('posts').select('draft as title', 'doc')).run();",
  "await db.insert('posts').values(row).upsert({ key: ['id'], update: (e) => ({ title: e.upper('incoming.draft') }) }).run();",
];
const fine = [
  "await db.delete('posts').where({ id: 1 }).run();",
  'query = query.where({ id: 1 });',
  "db.from('posts').toSql();",
  'const later = await (async () => query)();',
  "await db.transaction((tx) => tx.from('posts').all());",
  "[1].map((id) => db.from('posts').where({ id })).length;",
  "await db.update('posts').set((e) => ({ title: e.coalesce('draft', e.val('')), draft: e.ref('draft') })).everyRow().run();",
  "await db.insert('posts').select(db.from('posts').whereNotNull('draft').select('draft as title', 'doc')).run();",
  "await db.untyped().update('posts').set((e) => ({ title: e.ref('draft') })).everyRow().run();",
  'await { values: () => 1, ids: 1 };',
  "new Map<string, unknown>().set('title', query);",
  'await db.withoutHooks();',
];
const header = `import { dropTable, offline } from 'sqlgen'; import { schema } from './db/schema.js'; const db = offline(schema); let query = db.from('posts'); const row = { title: 'a', doc: 1 };`;

async function project(lines: string[]) {
  workspace({ 'tsconfig.json': JSON.stringify({ compilerOptions }), 'src/app.ts': [header, ...lines].join('\n') });
  sqlite(TABLES);
  const url = 'sqlite:shop.db';
  await pull({ url });
  return url;
}

test('names each builder with no ending and each NULL for a NOT NULL column, and nothing else', async () => {
  const lines = [...unended, ...nullable, ...fine];
  const { ok, lint = [] } = await check({ url: await project(lines), project: '.', lint: true });
  expect(lint.map(({ rule, line }) => [rule, lines[line - 2]])).toEqual([
    ...unended.map((line) => ['no-ending', line]),
    ...nullable.map((line) => ['nullable-write', line]),
  ]);
  expect(ok).toBe(false);
});

test('fails only under --lint, by file and line, and needs a project', async () => {
  const url = await project(nullable.slice(0, 1));
  expect(await sqlgen('check', '--url', url, '--project', '.')).toMatchObject({ code: 0 });
  const { code, stdout } = await sqlgen('check', '--url', url, '--project', '.', '--lint');
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/^src\/app.ts:2:40: title is NOT NULL.*No drift.* Lint: 1 problem\./s),
  ]);
  expect(await sqlgen('check', '--url', url, '--lint')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--project'),
  });
});
