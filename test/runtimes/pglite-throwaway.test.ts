import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generate } from 'sqlgen/codegen';
import { expect, onTestFinished, test, vi } from 'vitest';
import { installed } from './programs.js';

// This machine has a server, which must not be found.
vi.mock('../../packages/drivers/src/testing/local/server.js', async () => {
  const { MissingEngineError } = await import('../../packages/drivers/src/testing/throwaway/database.js');
  return { startLocalServer: () => Promise.reject(new MissingEngineError('PostgreSQL is not installed.')) };
});

test('without a server, SQL files are read on the PGlite of the project', { timeout: 180_000 }, async () => {
  const [project, before] = [mkdtempSync(join(tmpdir(), 'sqlgen-pglite-')), process.cwd()];
  vi.stubEnv('SQLGEN_TEST_RUNTIME', 'local');
  process.chdir(project);
  onTestFinished(() => {
    process.chdir(before);
    rmSync(project, { recursive: true });
  });
  writeFileSync(
    'schema.sql',
    `create extension citext;
    create type mood as enum ('sad', 'glad');
    create table people (id serial primary key, email citext not null unique, mood mood);
    alter table people owner to nobody;
    create index concurrently on people (mood);`,
  );
  const read = () => generate({ from: ['schema.sql'], dialect: 'postgres' });
  await expect(read()).rejects.toThrow('PGlite would do as well: npm install -D @electric-sql/pglite');

  mkdirSync('node_modules/@electric-sql', { recursive: true });
  symlinkSync(installed('@electric-sql/pglite'), 'node_modules/@electric-sql/pglite');
  const { snapshot } = await read();
  expect(snapshot.tables[0]?.columns).toMatchObject([
    { name: 'id', kind: 'int' },
    { name: 'email', kind: 'text' },
    { name: 'mood', labels: ['sad', 'glad'] },
  ]);
});
