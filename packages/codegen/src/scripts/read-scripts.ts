/** Applies SQL files to a throwaway database and reads that. The user's own server is never connected to. */

import { type DialectName, SqlgenError } from '@sqlgen/core';
import { engineOfUrl, openDatabase } from '@sqlgen/drivers';
import { startDatabase } from 'sqlgen/testing';
import { readDatabase } from '../catalog/read-catalog.js';
import type { Settings } from '../config/settings.js';
import type { Catalog } from '../engines/catalog.js';
import { mysqlScripts } from '../engines/mysql/scripts.js';
import { postgresScripts } from '../engines/postgres/scripts.js';
import type { ScriptDialect, ScriptSession, ScriptStatement } from '../engines/script-dialect.js';
import { sqliteScripts } from '../engines/sqlite/scripts.js';
import { shownPath } from '../files/read-text.js';
import { findScripts } from './find-scripts.js';
import { headOf, statementsOf } from './script-file.js';

const scriptDialects: Record<DialectName, ScriptDialect> = {
  mysql: mysqlScripts,
  mariadb: mysqlScripts,
  postgres: postgresScripts,
  sqlite: sqliteScripts,
};

const dumpHeads: readonly (readonly [RegExp, DialectName])[] = [
  [/^-- (MariaDB dump|MySQL dump.*MariaDB)/m, 'mariadb'],
  [/^-- MySQL dump/m, 'mysql'],
  [/^-- PostgreSQL database dump/m, 'postgres'],
  [/^PRAGMA foreign_keys ?= ?OFF;$/im, 'sqlite'],
];

const NAME_THE_SCHEMAS =
  'Name the one that the application connects to with --default-schema, or all that it uses with --schemas.';

function guessDialect(firstFile: string, settings: Settings): DialectName {
  const head = headOf(firstFile);
  const dumped = dumpHeads.find(([pattern]) => pattern.test(head))?.[1];
  if (dumped) return dumped;
  const url = settings.connection();
  const named = typeof url === 'string' && (engineOfUrl(url) ?? (/^(sqlite3?|file):/i.test(url) && 'sqlite'));
  if (named) return named;
  throw new SqlgenError('Say which engine the SQL files are for, with --dialect mysql, mariadb, postgres or sqlite.');
}

async function applyFile(session: ScriptSession, path: string, dialect: ScriptDialect): Promise<void> {
  let last: ScriptStatement = { text: '', line: 1 };
  const failed = (cause: Error) => {
    // MySQL counts lines from the start of the statement.
    const message = cause.message.replace(/ at line (\d+)$/, (_, line) => ` at line ${last.line + Number(line) - 1}`);
    const hint = /[\u00a0\u200b]/.test(last.text)
      ? ' (it holds a no-break or zero-width space, which is no space in SQL)'
      : '';
    throw new SqlgenError(`${shownPath(path)}:${last.line}: ${message.replace(/\s+/g, ' ')}${hint}`, { cause });
  };
  for (last of statementsOf(path, dialect)) await session.run(last.text).catch(failed);
  await session.endFile().catch(failed);
}

/** Gives the URL of the database that holds the result. */
async function applyAll(
  url: string,
  files: readonly string[],
  dialect: ScriptDialect,
  settings: Settings,
): Promise<string> {
  const { executor } = await openDatabase(url);
  try {
    const session = await dialect.openSession(await executor.native(), settings.defaultSchema);
    try {
      for (const [at, path] of files.entries()) {
        settings.progress(`Applying ${shownPath(path)}${files.length > 1 ? ` (${at + 1} of ${files.length})` : ''}`);
        await applyFile(session, path, dialect);
      }
    } catch (error) {
      await session.close().catch(() => {});
      throw error;
    }
    const database = await session.close();
    return database ? Object.assign(new URL(url), { pathname: `/${encodeURIComponent(database)}` }).href : url;
  } finally {
    await executor.close();
  }
}

/** `occupied` are the PostgreSQL schemas that hold tables. */
function withDefaultSchema(url: string, occupied: readonly string[], settings: Settings): string {
  const isOpen = !settings.defaultSchema && !settings.schema.schemas && !occupied.includes('public');
  if (isOpen && occupied.length > 1) {
    throw new SqlgenError(
      `The SQL files leave tables in the schemas ${occupied.join(', ')}, and none in public. ${NAME_THE_SCHEMAS}`,
    );
  }
  const schema = isOpen ? occupied[0] : settings.defaultSchema;
  return schema ? `${url}${url.includes('?') ? '&' : '?'}schema=${encodeURIComponent(schema)}` : url;
}

function noTables({ hasDatabases }: ScriptDialect, occupied: readonly string[]): SqlgenError {
  if (occupied.length > 0) {
    return new SqlgenError(
      `The SQL files leave no tables in the schemas that are read, only in ${occupied.join(', ')}. ${NAME_THE_SCHEMAS}`,
    );
  }
  const advice = hasDatabases ? ' If they use a database of their own, name it with --schemas.' : '';
  return new SqlgenError(`The SQL files leave no tables.${advice}`);
}

export async function readScripts(
  from: readonly string[],
  settings: Settings,
  named: DialectName | undefined,
): Promise<Catalog> {
  const files = findScripts(from);
  const dialect = named ?? guessDialect(files[0] ?? '', settings);
  const scripts = scriptDialects[dialect];
  if (settings.defaultSchema && !scripts.occupiedSchemas) {
    throw new SqlgenError(`--default-schema is for PostgreSQL, and the SQL files are for ${dialect}. Leave it out.`);
  }
  settings.progress(`Starting a throwaway ${dialect} database`);
  const throwaway = await startDatabase(dialect);
  try {
    const url = await applyAll(throwaway.url, files, scripts, settings);
    settings.progress('Reading the database');
    const occupied = (await scripts.occupiedSchemas?.(url)) ?? [];
    const catalog = await readDatabase(withDefaultSchema(url, occupied, settings), settings.schema.schemas);
    if (catalog.tables.length > 0) return catalog;
    throw noTables(scripts, occupied);
  } finally {
    await throwaway.stop();
  }
}
