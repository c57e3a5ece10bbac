/** The files that `sqlgen init` writes for the user to keep and edit. */

import { quoted, tuple } from '../emit/literals.js';
import type { Snapshot } from '../snapshot/snapshot.js';

export function emitConfig(fields: Readonly<Record<string, string | readonly string[] | undefined>>): string {
  const lines = Object.entries(fields).flatMap(([key, value]) =>
    value === undefined ? [] : [`  ${key}: ${typeof value === 'string' ? quoted(value) : tuple(value)},\n`],
  );
  const note = (fields.url ?? fields.from) ? '' : '  // The database is DATABASE_URL, from the environment or .env.\n';
  return `import { defineConfig } from 'sqlgen/codegen';\n\nexport default defineConfig({\n${note}${lines.join('')}});\n`;
}

const entries = { mysql: 'mysql', mariadb: 'mysql', postgres: 'postgres', sqlite: 'sqlite' };

/** `url` is written into the file, and so is only ever that of a SQLite file. */
export function emitFirstQuery({ dialect, tables }: Snapshot, url: string | undefined, envFile: string): string {
  const isPlain = ({ name }: { name: string }) => /^\w+$/.test(name);
  const isOwn = ({ name }: { name: string }) => !/migration|^_|schema_|changelog/i.test(name);
  const table = tables.find((each) => isPlain(each) && isOwn(each) && !each.view) ?? tables[0];
  const columns = table?.columns.filter(isPlain).slice(0, 3) ?? [];
  const select = columns.length > 0 ? `.select(${columns.map(({ name }) => quoted(name)).join(', ')})` : '';
  const loadsEnv = url === undefined;
  return [
    ...(loadsEnv ? ["import { existsSync } from 'node:fs';"] : []),
    `import { connect } from 'sqlgen/${entries[dialect]}';`,
    "import { schema } from './schema.js';",
    '',
    ...(loadsEnv ? [`if (existsSync(${quoted(envFile)})) process.loadEnvFile(${quoted(envFile)});`, ''] : []),
    'async function main() {',
    `  const db = connect(schema, ${loadsEnv ? "process.env['DATABASE_URL'] ?? ''" : quoted(url)}, { strict: true });`,
    '  try {',
    `    const rows = await db.from(${quoted(table?.name ?? '')})${select}.limit(5).all();`,
    '    console.log(rows);',
    '  } finally {',
    '    await db.close();',
    '  }',
    '}',
    '',
    'void main();',
    '',
  ].join('\n');
}
