import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { inBench } from '../measure/child.js';
import { OURS, type Result } from '../measure/result.js';

const drizzle = (from: string) => `export { drizzle } from '${from}/mysql2';
export { mysqlTable, int, varchar, decimal, datetime } from '${from}/mysql-core';
export { and, eq, gt, sql } from '${from}';`;

/** What an application on MySQL imports to define its tables, connect and query. */
const ENTRIES = {
  [OURS]: `export { connect } from 'sqlgen/mysql'; export { defineSchema, sql } from 'sqlgen';`,
  Kysely: `export { Kysely, MysqlDialect, sql } from 'kysely';`,
  'Drizzle 0.45': drizzle('drizzle-orm'),
  'Drizzle 1.0': drizzle('drizzle-orm-1'),
};

async function kilobytes(contents: string): Promise<number> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: inBench('.') },
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    platform: 'node',
    external: ['mysql2'],
  });
  return gzipSync(outputFiles.map((file) => file.text).join(''), { level: 9 }).length / 1000;
}

export async function size(): Promise<Result[]> {
  const figures = [];
  for (const [contender, entry] of Object.entries(ENTRIES))
    figures.push({ contender, samples: [await kilobytes(entry)] });
  return [{ work: 'Query code, minified and gzipped', unit: 'kB', figures, targets: [] }];
}
