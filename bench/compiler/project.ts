import { join } from 'node:path';
import Database from 'better-sqlite3';
import { runNode, SQLGEN_CLI, workFolder } from '../measure/child.js';
import { joinsFile, type Sources, sqlgen } from './sources.js';
import { wideSchemaSql } from './wide-schema.js';

const compilerOptions = {
  target: 'ES2022',
  lib: ['ES2023'],
  module: 'NodeNext',
  types: [],
  strict: true,
  skipLibCheck: true,
  noEmit: true,
};

/** A project with the queries (`tsconfig.json`), and the same with none (`tsconfig.empty.json`). */
export async function createProject(
  sources: Sources,
  tables: number,
  cli = SQLGEN_CLI,
  queries = joinsFile(sources, 100),
): Promise<string> {
  const folder = workFolder(`${sources.name.replace(/\W/g, '-')}-${tables}`, {
    'db.ts': sources.database(tables),
    'queries.ts': queries,
    'tsconfig.json': JSON.stringify({ compilerOptions, files: ['queries.ts'] }),
    'tsconfig.empty.json': JSON.stringify({ compilerOptions, files: ['db.ts'] }),
  });
  if (sources === sqlgen) {
    new Database(join(folder, 'wide.db')).exec(`begin; ${wideSchemaSql(tables)} commit;`).close();
    await runNode([...cli, 'pull', '--url', 'sqlite:wide.db', '--out', 'db'], folder);
  }
  return folder;
}
