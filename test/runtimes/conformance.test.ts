/** One suite on every driver: the real client, on the real engine or on a stand-in for the service. */

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PGlite } from '@electric-sql/pglite';
import { createClient } from '@libsql/client';
import { neon, neonConfig } from '@neondatabase/serverless';
import { Client } from '@planetscale/database';
import { type BuildOptions, build } from 'esbuild';
import { Miniflare } from 'miniflare';
import pg from 'pg';
import postgres from 'postgres';
import { type DynamicSchema, type SchemaDescriptor, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { connect as onD1 } from 'sqlgen/d1';
import type { Connect } from 'sqlgen/driver';
import { connect as onLibsql } from 'sqlgen/libsql';
import { connect as onMysql } from 'sqlgen/mysql';
import { connect as onNeon } from 'sqlgen/neon';
import { connect as onPglite } from 'sqlgen/pglite';
import { connect as onPlanetScale } from 'sqlgen/planetscale';
import { connect as onPostgres } from 'sqlgen/postgres';
import { connect as onPostgresJs } from 'sqlgen/postgres-js';
import { connect as onSqlite } from 'sqlgen/sqlite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { markdownSamples } from '../docs/samples.js';
import { succeed } from '../install/commands.js';
import { createTestDatabase, engines, type TestDatabase } from '../support/engines.js';
import { type Abilities, cases, runCase } from './conformance/cases.js';
import { startNeon, startPlanetScale } from './conformance/stand-ins.js';
import { type Family, tablesOf } from './conformance/tables.js';
import { bun } from './programs.js';

type Schema = SchemaDescriptor<DynamicSchema>;
type Open = Parameters<typeof runCase>[1];

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'sqlgen-conformance-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const ALL = { transactions: true, streams: true, bigints: true };
const engineOf = (family: Family) => engines.findLast(({ dialect }) => dialect === family);

/** On PostgreSQL the database's settings are not those that sqlgen needs. */
async function createTables(family: Family) {
  const database = await createTestDatabase(engineOf(family) as never, tablesOf(family).join(';'));
  if (family === 'postgres') await database.exec(`alter database ${database.name} set timezone = 'Asia/Tokyo'`);
  return { database, schema: (await loadSchema(database.url, { bigint: 'bigint' })) as Schema };
}

type Start = (schema: Schema, database: TestDatabase) => Promise<[open: Open, stop: () => unknown]>;

function conforms(name: string, family: Family, can: Abilities, start: Start, more?: (open: () => Open) => void) {
  describe.skipIf(!engineOf(family))(name, () => {
    let open: Open;
    beforeAll(async () => {
      const { database, schema } = await createTables(family);
      const [opener, stop] = await start(schema, database);
      open = opener;
      return async () => {
        await stop();
        await database.drop();
      };
    });
    test.each(Object.keys(cases))('%s', (each) => runCase(each, open, can));
    more?.(() => open);
  });
}

conforms('PGlite', 'postgres', ALL, async (schema) => {
  const client = new PGlite();
  await client.exec(`set timezone = 'Asia/Tokyo'; ${tablesOf('postgres').join(';')}`);
  return [(options) => onPglite(schema, client, options), () => client.close()];
});

conforms('libSQL', 'sqlite', { ...ALL, streams: false }, async (schema, { name }) => {
  const client = createClient({ url: `file:${name}`, intMode: 'bigint' });
  return [(options) => onLibsql(schema, client, options), () => client.close()];
});

conforms(
  'postgres.js',
  'postgres',
  ALL,
  async (schema, { url }) => {
    const client = postgres(url, { transform: postgres.camel, onnotice() {} });
    return [(options) => onPostgresJs(schema, client, options), () => client.end()];
  },
  (opener) => {
    test('a transaction that has failed on the native connection does not pass for committed', async () => {
      const spoilt = opener()().transaction(async (tx) => {
        const native = (await tx.native()) as postgres.Sql;
        await native`select 1 / 0`.catch(() => {});
      });
      await expect(spoilt).rejects.toMatchObject({ kind: 'transaction-closed' });
    });

    test('a timeout stops the statement on the server', async () => {
      const db = opener()();
      await expect(db.run(sql`select pg_sleep(600)`, { timeout: 300 })).rejects.toThrow(/timed out|unknown/);
      const sleeping = sql`select 1 from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'`;
      await expect.poll(() => db.query(sleeping), { timeout: 30_000 }).toEqual([]);
    });
  },
);

conforms('Neon', 'postgres', { ...ALL, transactions: false, streams: false }, async (schema, { url }) => {
  const { host, stop } = await startNeon(url);
  neonConfig.fetchEndpoint = `http://${host}/sql`;
  const client = neon('postgres://user:password@127.0.0.1/db');
  return [(options) => onNeon(schema, client, options), stop];
});

conforms('PlanetScale', 'mysql', { ...ALL, streams: false }, async (schema, { url }) => {
  const { host, stop } = await startPlanetScale(url);
  const client = new Client({ url: `http://user:password@${host}` });
  return [(options) => onPlanetScale(schema, client, options), stop];
});

conforms('the driver of the docs', 'postgres', ALL, async (schema, { url }) => {
  const samples = markdownSamples('', readFileSync(here('../../docs/reference/drivers.md'), 'utf8'));
  const { code = '' } = samples.find((sample) => sample.code.includes('defineDriver(')) ?? {};
  expect(code.split('\n').length).toBeLessThan(60);
  writeFileSync(join(folder, 'driver.ts'), code);
  const { connect }: { connect: Connect<pg.Pool> } = await import(join(folder, 'driver.ts'));
  const pool = new pg.Pool({ connectionString: url });
  return [(options) => connect(schema, pool, options), () => pool.end()];
});

for (const [name, family, connect] of [
  ['pg', 'postgres', onPostgres],
  ['mysql2', 'mysql', onMysql],
  ['better-sqlite3', 'sqlite', onSqlite],
] as const) {
  conforms(name, family, ALL, async (schema, { url }) => {
    const owner = connect(schema, url);
    const client = (await owner.native()) as never;
    return [(options) => connect(schema, client, options), () => owner.close()];
  });
}

describe.skipIf(!engineOf('sqlite'))('in another runtime', { timeout: 180_000 }, () => {
  const passed = Object.fromEntries(Object.keys(cases).map((name) => [name, 'passed']));
  async function prepare(name: string, options: BuildOptions) {
    const { database, schema } = await createTables('sqlite');
    onTestFinished(database.drop);
    const outfile = join(folder, `${name}.mjs`);
    const tsconfig = here('../../tsconfig.json');
    await build({
      entryPoints: [here(`conformance/${name}.ts`)],
      outfile,
      tsconfig,
      bundle: true,
      format: 'esm',
      ...options,
    });
    return { outfile, file: database.name, schema: JSON.stringify({ ...schema, tables: [...schema.tables.values()] }) };
  }

  test('bun:sqlite', async () => {
    const { outfile, file, schema } = await prepare('on-bun', { platform: 'node', external: ['better-sqlite3'] });
    writeFileSync(join(folder, 'schema.json'), schema);
    const output = await succeed(folder, 'env', 'DO_NOT_TRACK=1', bun(), '--no-install', outfile, 'schema.json', file);
    expect(JSON.parse(output)).toEqual(passed);
  });

  test('D1 under workerd', async () => {
    // Any other module of Node's would fail this build.
    const { outfile, schema } = await prepare('on-workerd', { external: ['node:assert', 'node:async_hooks'] });
    const worker = new Miniflare({
      host: '127.0.0.1',
      cf: false,
      modulesRoot: folder,
      modules: [{ type: 'ESModule', path: outfile }],
      compatibilityDate: '2026-01-01',
      compatibilityFlags: ['nodejs_compat'],
      d1Databases: ['DB'],
    });
    onTestFinished(() => worker.dispose());
    const text = await (await worker.dispatchFetch('http://localhost/', { method: 'POST', body: schema })).text();
    expect(text.startsWith('{') ? JSON.parse(text) : text).toEqual(passed);
  });
});

test('a client that is given to the wrong entry is named, with the right one', () => {
  const clients = {
    pglite: Object.create(PGlite.prototype),
    libsql: createClient({ url: ':memory:' }),
    d1: { prepare() {}, batch() {}, exec() {} },
    'postgres-js': postgres('postgres://127.0.0.1/never-connected'),
    neon: neon('postgres://user:password@127.0.0.1/never-connected'),
    planetscale: new Client({ url: 'http://user:password@127.0.0.1' }),
    postgres: new pg.Pool(),
  };
  const entries = [
    ['pglite', 'postgres', onPglite],
    ['libsql', 'sqlite', onLibsql],
    ['d1', 'sqlite', onD1],
    ['postgres-js', 'postgres', onPostgresJs],
    ['neon', 'postgres', onNeon],
    ['planetscale', 'mysql', onPlanetScale],
    ['postgres', 'postgres', onPostgres],
    ['mysql', 'mysql', onMysql],
    ['sqlite', 'sqlite', onSqlite],
  ] as const;
  for (const [entry, dialect, connect] of entries) {
    for (const [right, client] of Object.entries(clients)) {
      if (right === entry) continue;
      const connecting = () => (connect as Connect<unknown>)({ dialect } as Schema, client);
      expect(connecting, `${right} given to ${entry}`).toThrow(`Import connect from 'sqlgen/${right}'.`);
    }
  }
});
