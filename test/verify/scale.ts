/** Times `verify` on 1,000 statements and 200 tables against starting its two databases. Takes the dialects to try. */

import './recording.js';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DialectName } from 'sqlgen';
import { loadSchema, verify } from 'sqlgen/codegen';
import { migrate } from 'sqlgen/migrate';
import { startDatabase } from 'sqlgen/testing';
import { mergeNotes } from '../../packages/codegen/src/record/merge-notes.js';
import { printQueries } from '../../packages/codegen/src/record/queries-file.js';
import { Sites } from '../../packages/codegen/src/record/sites.js';
import { connectTo } from '../codegen/connect-to.js';
import { notes } from './recording.js';

const tables = Array.from({ length: 200 }, (_, at) => `t${at}`);
const SCHEMA = tables
  .map((name) => `create table ${name} (id int not null primary key, name varchar(50) not null, rank_ int, note text);`)
  .join('\n');

async function recordOn(dialect: DialectName, migrations: string): Promise<string> {
  await using server = await startDatabase(dialect);
  await migrate({ url: server.url, migrations });
  await using db = connectTo(await loadSchema(server.url), server.url);
  notes.length = 0;
  for (const table of tables) {
    await db.insert(table).values({ id: 1, name: 'a' }).run();
    await db.from(table).find(1);
    await db.from(table).where({ name: 'a' }).orderBy('id').limit(5).all();
    await db.update(table).set({ note: 'b' }).where({ id: 1 }).run();
    await db.delete(table).where({ id: 1 }).run();
  }
  return printQueries(mergeNotes([notes], new Sites(migrations), () => false));
}

async function timed<T>(work: () => Promise<T>): Promise<[seconds: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [(performance.now() - start) / 1000, result];
}

for (const dialect of process.argv.slice(2) as DialectName[]) {
  const cwd = mkdtempSync(join(tmpdir(), 'sqlgen-scale-'));
  try {
    for (const build of [cwd, join(cwd, 'old')]) {
      mkdirSync(join(build, 'migrations'), { recursive: true });
      writeFileSync(join(build, 'migrations/1_tables.sql'), SCHEMA);
    }
    const queries = await recordOn(dialect, join(cwd, 'migrations'));
    for (const build of [cwd, join(cwd, 'old')]) writeFileSync(join(build, 'queries.json'), queries);
    writeFileSync(join(cwd, 'migrations/2_drop.sql'), 'alter table t0 drop column note;');

    const startAndStop = async () => (await startDatabase(dialect)).stop();
    const [starting] = await timed(() => Promise.all([startAndStop(), startAndStop()]));
    const [verifying, { statements, order }] = await timed(() => verify({ cwd, out: '.', deployed: 'old' }));
    const times = `${verifying.toFixed(2)} s, ${(verifying / starting).toFixed(1)} times the ${starting.toFixed(2)} s of starting`;
    console.log(`${dialect}: ${statements.new} statements (${order}) in ${times}`);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
