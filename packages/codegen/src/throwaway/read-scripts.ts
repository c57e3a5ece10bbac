/** Builds a throwaway database from SQL files, and reads that. The user's own server is never connected to. */

import { type DialectName, SqlgenError } from '@sqlgen/core';
import { MissingEngineError } from '@sqlgen/drivers';
import { findScripts } from '@sqlgen/migrate';
import { startDatabase, type ThrowawayDatabase } from 'sqlgen/testing';
import { readDatabase } from '../catalog/read-catalog.js';
import type { Settings } from '../config/settings.js';
import type { Catalog } from '../engines/catalog.js';
import { applyScripts } from './apply-scripts.js';
import { guessDialect } from './guess-dialect.js';
import type { Survey } from './script-engine.js';

const NAME_THE_SCHEMAS =
  'Name the one that the application connects to with --default-schema, or all that it uses with --schemas.';

/** Starts the server that the config asks for. Naming an image or a binary rules out the other way. */
export function startThrowaway(dialect: DialectName, settings: Settings): Promise<ThrowawayDatabase> {
  const { image, binary, defaultSchema } = settings;
  if (defaultSchema && dialect === 'sqlite') {
    throw new SqlgenError(
      '--default-schema is for PostgreSQL, MySQL and MariaDB, and the SQL files are for sqlite. Leave it out.',
    );
  }
  settings.progress(`Starting a throwaway ${dialect} database`);
  const runtime = image && !binary ? 'docker' : binary && !image ? 'local' : undefined;
  return startDatabase(dialect, { image, binary, runtime }).catch((missing) => {
    if (!(missing instanceof MissingEngineError) || dialect !== 'postgres' || image || binary) throw missing;
    settings.progress('No PostgreSQL server was found, so trying PGlite');
    return startDatabase(dialect, { runtime: 'pglite' }).catch((error) => {
      if (!(error instanceof MissingEngineError)) throw error;
      throw new MissingEngineError(
        `${missing.message} PGlite would do as well: npm install -D @electric-sql/pglite pg`,
      );
    });
  });
}

/** The PostgreSQL schema or MySQL database whose tables get bare names. */
function defaultSchemaOf({ occupied, current }: Survey, { defaultSchema, schema }: Settings): string | undefined {
  if (defaultSchema || schema.schemas || occupied.includes(current ?? '')) return defaultSchema ?? current;
  if (occupied.length <= 1) return occupied[0] ?? current;
  throw new SqlgenError(
    `The SQL files leave tables in the schemas ${occupied.join(', ')}, and none in ${current ?? 'the default one'}. ${NAME_THE_SCHEMAS}`,
  );
}

/** The URL with which the application would connect to what `applyScripts` has built at `url`. */
export function applicationUrl(url: string, dialect: DialectName, survey: Survey, settings: Settings): string {
  const schema = defaultSchemaOf(survey, settings);
  if (!schema || (dialect === 'postgres' && schema === 'public')) return url;
  if (dialect === 'postgres') return `${url}${url.includes('?') ? '&' : '?'}schema=${encodeURIComponent(schema)}`;
  return Object.assign(new URL(url), { pathname: `/${encodeURIComponent(schema)}` }).href;
}

/** A PostgreSQL connection has its default schema whatever the files do, but on MySQL the last USE decides. */
function unreadDatabases(dialect: DialectName, survey: Survey, { defaultSchema, schema }: Settings): string[] {
  const { occupied, current } = survey;
  if (dialect === 'postgres' || occupied.length < 2 || defaultSchema || schema.schemas) return [];
  return [
    `The SQL files leave tables in the databases ${occupied.join(', ')}, and only ${current} is read. ${NAME_THE_SCHEMAS}`,
  ];
}

export async function readScripts(
  from: readonly string[],
  settings: Settings,
  named: DialectName | undefined,
): Promise<Catalog> {
  const files = findScripts(from);
  const dialect = named ?? guessDialect(files[0] ?? '', settings);
  const throwaway = await startThrowaway(dialect, settings);
  try {
    const survey = await applyScripts(throwaway.url, files, dialect, settings);
    settings.progress('Reading the database');
    const catalog = await readDatabase(
      applicationUrl(throwaway.url, dialect, survey, settings),
      settings.schema.schemas,
    );
    const warnings = [...(survey.warnings ?? []), ...unreadDatabases(dialect, survey, settings)];
    if (catalog.tables.length > 0) return { ...catalog, warnings };
    if (survey.occupied.length === 0) throw new SqlgenError('The SQL files leave no tables.');
    throw new SqlgenError(
      `The SQL files leave no tables in the schemas that are read, only in ${survey.occupied.join(', ')}. ${NAME_THE_SCHEMAS}`,
    );
  } finally {
    await throwaway.stop();
  }
}
