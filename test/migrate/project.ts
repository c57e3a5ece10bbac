import { onTestFinished } from 'vitest';
import { sqlgen, workspace, write } from '../codegen/workspace.js';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';

export const only = (...names: Engine['name'][]) => engines.filter(({ name }) => names.includes(name));
export const mysqls = engines.filter(({ dialect }) => dialect === 'mysql' || dialect === 'mariadb');

const inFolder = (files: Record<string, string | Uint8Array>) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`migrations/${name}`, text]));

export const writeMigrations = (files: Record<string, string | Uint8Array>) => write(inFolder(files));

/** A working folder with these migrations, and a database of its own that `sql` has set up. */
export async function project(engine: Engine, files: Record<string, string | Uint8Array>, sql?: string) {
  workspace(inFolder(files));
  const database = await createTestDatabase(engine, sql);
  onTestFinished(() => database.drop());
  const { url } = database;
  const run = (...args: string[]) => sqlgen('migrate', ...args, '--url', url);
  const column = async (query: string) => (await database.rows(query)).map((row) => Object.values(row)[0]);
  const schema = engine.dialect === 'postgres' ? 'current_schema()' : 'database()';
  const listing =
    engine.dialect === 'sqlite'
      ? "select name from sqlite_master where type = 'table'"
      : `select table_name from information_schema.tables where table_schema = ${schema}`;
  return {
    ...database,
    run,
    column,
    tables: async () => (await column(listing)).filter((name) => name !== 'sqlgen_migrations').sort(),
    /** Each migration as `name state`. */
    async states(): Promise<string[]> {
      const { migrations } = JSON.parse((await run('status', '--format', 'json')).stdout);
      return migrations.map(({ name, state }: { name: string; state: string }) => `${name} ${state}`);
    },
  };
}

/** A TypeScript migration whose `up` has these lines, the first of which is line 5. */
export const typescript = (
  up: string,
  rest = '',
) => `import { alterTable, column, createTable, dropTable, sql } from 'sqlgen';
${up.includes('introspect') ? "import { introspect } from 'sqlgen/codegen';" : ''}
import { defineMigration } from 'sqlgen/migrate';
export default defineMigration({ async up(db: any) {
${up}
}, ${rest} });`;
