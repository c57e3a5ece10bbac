import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createConnection } from 'mysql2/promise';
import pg from 'pg';
import { startDatabase } from 'sqlgen/testing';
import { range } from '../compiler/wide-schema.js';
import { inBench } from '../measure/child.js';
import { HAND_WRITTEN, type Result } from '../measure/result.js';
import { interleave } from '../measure/rounds.js';
import { asMysqlUrl, ENGINE_TITLES } from '../runtime/bookshop.js';
import { type Engine, openWriters, type Part } from './writers.js';

const SIZES = [5000, 50_000];
const ROUNDS = 5;
const SECONDS_EACH = 1.2;
const TITLES = { ...ENGINE_TITLES, mysql: 'MySQL 8.4' };
/** Where `npm test` installs it. */
const MYSQL = inBench('../.servers/mysql8/bin/mysqld');

/** `present` is the share of the rows that the table holds beforehand. */
const JOBS = [
  { job: 'insert', work: 'insert', present: 0 },
  { job: 'upsert', work: 'upsert', present: 0.5 },
  { job: 'update', work: 'update', present: 1 },
  { job: 'ids', work: 'insert with ids', present: 0 },
] as const;

async function openClient(engine: Engine, url: string) {
  if (engine !== 'postgres') {
    const connection = await createConnection(asMysqlUrl(url));
    return {
      rows: async (text: string) => (await connection.query(text))[0] as object[],
      close: () => connection.end(),
    };
  }
  const client = new pg.Client(url);
  await client.connect();
  return {
    rows: async (text: string): Promise<object[]> => (await client.query(text)).rows,
    close: () => client.end(),
  };
}

const partsOf = (count: number): Part[] =>
  range(count).map((index) => ({ id: index + 1, name: `Part ${index}`, quantity: index % 97 }));

/** On MySQL only the ids are timed, since it alone has no RETURNING. */
export async function bulk(engine: Engine): Promise<Result[]> {
  const binary = engine === 'mysql' && existsSync(MYSQL) ? MYSQL : undefined;
  await using server = await startDatabase(engine, { runtime: 'local', binary });
  const client = await openClient(engine, server.url);
  const isPostgres = engine === 'postgres';
  const key = isPostgres ? 'serial' : 'integer auto_increment';
  await client.rows(`create table parts (id ${key} primary key, name varchar(40) not null, quantity integer not null)`);
  const writers = await openWriters(engine, server.url);

  async function reset(count: number): Promise<void> {
    await client.rows(`truncate table parts${isPostgres ? ' restart identity' : ''}`);
    if (count === 0) return;
    await client.rows(
      `insert into parts select seq, 'old', 0 from ${isPostgres ? `generate_series(1, ${count}) as seq` : `seq_1_to_${count}`}`,
    );
    await client.rows(`analyze ${isPostgres ? '' : 'table '}parts`);
  }

  try {
    const results: Result[] = [];
    for (const { job, work, present } of engine === 'mysql' ? JOBS.slice(-1) : JOBS) {
      const entries = writers.flatMap(({ name, [job]: write }) => (write ? [{ name, write }] : []));
      const given = (parts: Part[]) => (job === 'ids' ? (parts.map(({ id, ...rest }) => rest) as Part[]) : parts);
      // This also warms them up.
      const few = partsOf(1000);
      for (const { name, write } of entries) {
        await reset(few.length * present);
        const result = await write(given(few));
        if (job === 'ids')
          assert.deepEqual(
            result,
            few.map(({ id }) => id),
            `${name} gave other ids.`,
          );
        assert.deepEqual(
          structuredClone(await client.rows('select * from parts order by id')),
          few,
          `${name} wrote other rows.`,
        );
      }
      for (const size of SIZES) {
        const rows = given(partsOf(size));
        const sample = async ({ write }: (typeof entries)[number]) => {
          await reset(size * present);
          const start = performance.now();
          await write(rows);
          return { value: performance.now() - start };
        };
        results.push({
          work: `Bulk ${work} on ${TITLES[engine]}: ${size.toLocaleString('en')} rows`,
          unit: 'ms',
          figures: await interleave(entries, ROUNDS, sample, SECONDS_EACH),
          targets: [{ against: HAND_WRITTEN, limit: 1.5 }],
        });
      }
    }
    return results;
  } finally {
    await Promise.all([client, ...writers].map((each) => each.close()));
  }
}
