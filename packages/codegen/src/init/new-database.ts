/** Gives a project that has no database a SQLite file and a first migration. */

import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { newMigration, up } from '@sqlgen/migrate';
import type { Settings } from '../config/settings.js';

export const NEW_DATABASE = 'app.db';

const FIRST_MIGRATION = `-- up
create table notes (
  id integer primary key,
  body text not null,
  created_at datetime not null default current_timestamp
);

insert into notes (body) values ('Hello from the first migration');

-- down
drop table notes;
`;

const databaseFiles = /\.(db|sqlite3?|sql)$|^(prisma|drizzle|supabase)$/i;

/** A project with traces of a database has only forgotten to name it. */
export function lacksDatabase(settings: Settings, cwd: string): boolean {
  const { from, dialect = 'sqlite', migrations, out } = settings;
  if (from || dialect !== 'sqlite' || settings.connection() !== undefined) return false;
  const namesIn = (folder: string) =>
    existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith('.')) : [];
  return (
    namesIn(migrations).length === 0 &&
    !existsSync(join(out, 'schema.ts')) &&
    !namesIn(cwd).some((name) => databaseFiles.test(name))
  );
}

/** Makes the database, and runs `work` with the paths of what is new. If either fails, nothing is left of it. */
export async function withNewDatabase<T>(
  settings: Settings,
  cwd: string,
  work: (files: string[]) => Promise<T>,
): Promise<T> {
  const { migrations } = settings;
  const [file, hadFolder] = [join(cwd, NEW_DATABASE), existsSync(migrations)];
  const { path } = newMigration(migrations, 'create_notes', 'sql', FIRST_MIGRATION);
  try {
    await up({ connection: { file }, migrations });
    return await work([path, file]);
  } catch (error) {
    for (const made of [hadFolder ? path : migrations, file, `${file}-migrate-lock`])
      rmSync(made, { force: true, recursive: true });
    throw error;
  }
}
