import { appendFileSync, existsSync, statSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { SqlgenError } from '@sqlgen/core';
import { engineOfUrl } from '@sqlgen/drivers';
import { fileError, readBytes, shownPath } from '@sqlgen/migrate';
import { findConfigFile } from '../config/config-file.js';
import { type Options, resolveSettings, type Settings } from '../config/settings.js';
import { writeFiles } from '../files/write-files.js';
import { lacksDatabase, NEW_DATABASE, withNewDatabase } from '../init/new-database.js';
import { projectGaps } from '../init/project-gaps.js';
import { emitConfig, emitFirstQuery } from '../init/starter-files.js';
import { type PullResult, pullWith } from './pull.js';

export type InitOptions = Omit<Options, 'config' | 'connection' | 'overrides' | 'relations' | keyof Settings['runner']>;

export interface InitResult extends PullResult {
  /** The files that were made or added to, besides the pulled ones. */
  readonly files: readonly string[];
  /** The file with a first query. */
  readonly firstQuery: string;
  /** Whether no database was named, so that a SQLite file was made from a first migration. */
  readonly isNewDatabase: boolean;
}

/** A server's URL may hold a password, so it goes into the env file and not into the config. */
function rememberUrl(path: string, url: string): boolean {
  const bytes = readBytes(path);
  // Zero bytes mean UTF-16, to which UTF-8 cannot be added.
  if (bytes && (bytes.includes('DATABASE_URL') || bytes.includes(0))) return false;
  const lineBreak = bytes?.length && bytes.at(-1) !== 10 ? '\n' : '';
  try {
    appendFileSync(path, `${lineBreak}DATABASE_URL='${url.replaceAll("'", '%27')}'\n`, { mode: 0o600 });
  } catch (error) {
    throw fileError('write', path, error);
  }
  return true;
}

/**
 * Pulls, then writes `sqlgen.config.ts` and a first query, as `sqlgen init` does. It replaces no file of yours. Where
 * the project has no database, it starts one on SQLite with a first migration.
 *
 * @example
 * import { init } from 'sqlgen/codegen';
 * const { firstQuery } = await init({ url: 'sqlite:shop.db' });
 */
export async function init(options: InitOptions = {}): Promise<InitResult> {
  const cwd = resolve(options.cwd ?? '.');
  const existing = findConfigFile(cwd);
  if (existing)
    throw new SqlgenError(`${shownPath(existing)} already exists. Run sqlgen pull, or remove it to start again.`);
  const settings = await resolveSettings({ ...options, config: false });
  if (!lacksDatabase(settings, cwd)) return initWith(settings, options, cwd, []);
  const onSqlite = { ...options, url: `sqlite:${NEW_DATABASE}` };
  return withNewDatabase(settings, cwd, async (made) =>
    initWith(await resolveSettings({ ...onSqlite, config: false }), onSqlite, cwd, made),
  );
}

async function initWith(
  settings: Settings,
  options: InitOptions,
  cwd: string,
  made: readonly string[],
): Promise<InitResult> {
  const pulled = await pullWith(settings);

  const { url, from, envFile, project, failOn, include, exclude, schemas, prefix, bigint, datetime } = options;
  const isServer = url !== undefined && engineOfUrl(url) !== undefined;
  const fileUrl = isServer ? undefined : url;
  const out = relative(cwd, pulled.out).replaceAll('\\', '/') || '.';
  const dialect = from && pulled.snapshot.dialect;
  const source = {
    url: fileUrl,
    from,
    dialect,
    defaultSchema: options.defaultSchema,
    image: options.image,
    binary: options.binary,
  };
  const fields = {
    ...source,
    migrations: options.migrations,
    envFile,
    out,
    project,
    failOn,
    include,
    exclude,
    schemas,
  };
  writeFiles(cwd, { 'sqlgen.config.ts': emitConfig({ ...fields, case: options.case, prefix, bigint, datetime }) });

  const config = join(cwd, 'sqlgen.config.ts');
  const files = [...made, config];
  const warnings = [...pulled.warnings];
  const firstQuery = join(pulled.out, 'first-query.ts');
  if (!existsSync(firstQuery)) {
    writeFiles(pulled.out, { 'first-query.ts': emitFirstQuery(pulled.snapshot, fileUrl, envFile ?? '.env') });
    files.push(firstQuery);
  }
  const envPath = resolve(cwd, envFile ?? '.env');
  if (isServer && rememberUrl(envPath, url)) {
    files.push(envPath);
    warnings.push(`${shownPath(envPath)} now holds the URL. Keep it out of version control.`);
  } else if (isServer) {
    warnings.push(`${shownPath(envPath)} was left as it is. Later commands use DATABASE_URL, not the URL given here.`);
  }
  // The first query loads the file with Node's own parser, which expands nothing and reads only plain UTF-8.
  const envText = () => (statSync(envPath, { throwIfNoEntry: false })?.isFile() ? String(readBytes(envPath)) : '');
  const seenByNode = process.env.DATABASE_URL || (parseEnv(envText()) as NodeJS.Dict<string>).DATABASE_URL;
  if (!url && (!seenByNode || /\$[{\w]/.test(seenByNode))) {
    warnings.push('The first query needs DATABASE_URL: set it in the environment before you run it.');
  }
  warnings.push(
    ...projectGaps({ dialect: pulled.snapshot.dialect, config, firstQuery, usesNode: fileUrl === undefined }),
  );
  return { ...pulled, warnings, files, firstQuery, isNewDatabase: made.length > 0 };
}
