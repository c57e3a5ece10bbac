/** Writes the folder of the version in package.json. Run it once, on the commit that is released. */

import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pull } from 'sqlgen/codegen';
import { bookshopSchema } from '../docs/bookshop.js';
import { ROOT } from '../docs/compile.js';
import { projectSamples } from '../docs/samples.js';
import startServers from '../support/global-setup.js';
import type { StoredCursors } from './cursor-pages.js';
import { releaseOf, releases } from './releases.js';

const DATA = `insert into app_users (id, user_name, visits) values (1, 'eve', 5), (2, 'bo', 9007199254740993), (3, 'zoë', 5), (4, 'al', 0), (5, 'cy', 0);
insert into app_tasks (id, user_id, title, state, done, cost, due, seen_at) values
  (1, 2, 'b', 'open', false, 1.50, null, '2024-03-10 01:02:03.456'), (2, 1, 'a', 'it''s done', true, null, '2024-01-02', null),
  (3, 2, 'b', 'open', true, 1.50, '2024-01-01', '2024-03-10 01:02:03.457'), (4, 3, 'c', 'it''s done', false, 0.25, null, null),
  (5, 1, 'a', 'open', false, null, '2024-01-02', '2020-01-01 00:00:00.000'), (6, 4, 'd', 'open', true, 99.99, null, null),
  (7, 2, 'e', 'it''s done', false, 1.50, '2023-12-31', '2024-03-10 01:02:03.456');`;

const tasks = `db.from('tasks').select('id')`;
const QUERIES = [
  tasks,
  ...['title', 'state', 'done', 'cost', 'due', 'seenAt', 'user.userName'].map((key) => `${tasks}.orderBy('${key}')`),
  `${tasks}.orderBy('id', 'desc')`,
  `${tasks}.orderBy('id').orderBy('title')`,
  `${tasks}.orderBy('due', 'desc', 'nulls last').orderBy('title')`,
  `${tasks}.orderBy('title', 'asc', 'nulls last')`,
  `${tasks}.orderBy((e) => e.add('userId', 1), 'desc')`,
  `db.from('users').select('id').orderBy('userName')`,
  `db.from('users').select('id').orderBy('visits', 'desc')`,
  `db.from('tasks as t').join('t.user as u').select('t.id', 'u.userName').orderBy('t.id')`,
  `db.from('tasks as t').join('users as u', 'u.id', 't.userId').select('t.id').orderBy('u.userName', 'desc')`,
  `db.from('users as u').leftJoin('u.tasks as t').select('u.id', 't.id as task').orderBy('u.userName')`,
  `db.from('tasks').groupBy('title').select('title', 'count(*) as n').orderBy('n', 'desc')`,
  `db.from('tasks').select('title').distinct()`,
];

const release = releaseOf(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version);
if (existsSync(release.path('samples.json'))) throw new Error(`${release.version} is captured. Raise the version.`);

function save(path: string, text: string): void {
  mkdirSync(dirname(release.path(path)), { recursive: true });
  writeFileSync(release.path(path), text);
}

const examples = execFileSync('git', ['ls-files', 'examples'], { cwd: ROOT, encoding: 'utf8' }).split('\n');
// The tests run each migration as one script, so it is kept without the part that undoes it.
for (const file of examples.filter((name) => /\.(ts|sql)$|schema\.json$/.test(name) && !name.endsWith('.test.ts')))
  save(file, readFileSync(join(ROOT, file), 'utf8').replace(/^-- down$.*/ms, ''));
for (const dialect of ['sqlite', 'postgres', 'mariadb', 'mysql'] as const)
  save(`bookshop/${dialect}.ts`, await bookshopSchema(dialect));

const stopServers = await startServers();
try {
  // These read the servers' addresses as they load.
  const { createTestDatabase, engines } = await import('../support/engines.js');
  const { canRun, ENGINE_OF, runSample } = await import('./run-sample.js');
  const { openPages } = await import('./cursor-pages.js');

  const last = releases.at(-1);
  if (last && last.version !== release.version) {
    cpSync(last.path('generated'), release.path('generated'), { recursive: true });
    for (const engine of engines) {
      await using database = await createTestDatabase(engine, release.read('generated', engine.name, 'schema.sql'));
      await pull({ url: database.url, cwd: release.path('generated'), out: release.path('generated', engine.name) });
    }
  }

  const lines = [];
  for (const sample of projectSamples(ROOT)) {
    const engine = canRun(sample) && engines.find(({ name }) => name === ENGINE_OF[sample.dialect]);
    lines.push(JSON.stringify({ ...sample, ...(engine && { awaited: await runSample(release, engine, sample) }) }));
  }
  save('samples.json', `[\n${lines.join(',\n')}\n]\n`);

  const pages: StoredCursors['pages'] = {};
  for (const engine of engines) {
    await using shop = await openPages(release, engine, DATA);
    const walks: StoredCursors['pages'][string] = {};
    for (const query of QUERIES) {
      walks[query] = [];
      for (let after = (await shop.page(query, null)).next; after; ) {
        const { rows, next } = await shop.page(query, after);
        walks[query].push({ after, rows });
        after = next;
      }
    }
    pages[engine.name] = walks;
  }
  save('cursors.json', `${JSON.stringify({ data: DATA, pages }).replace(/"db\.from/g, '\n$&')}\n`);
} finally {
  await stopServers();
}
