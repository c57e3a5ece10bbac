import { type DialectName, SqlgenError } from '@sqlgen/core';
import { readDatabase } from '../catalog/read-catalog.js';
import type { Settings } from '../config/settings.js';
import type { Catalog } from '../engines/catalog.js';
import { readScripts } from '../throwaway/read-scripts.js';

/** The catalog of the database, or of the SQL files. `savedDialect` is that of an earlier pull. */
export async function readSource(settings: Settings, savedDialect: DialectName | undefined): Promise<Catalog> {
  if (settings.from) return readScripts(settings.from, settings, settings.dialect ?? savedDialect);
  const connection = settings.connection();
  if (!connection) {
    throw new SqlgenError(
      'No database is named. Give --url, set DATABASE_URL in the environment or in .env, or give SQL files with --from.',
    );
  }
  settings.progress('Reading the database');
  return readDatabase(connection, settings.schema.schemas);
}
