/** Merges flags, the config file and the environment. Flags win, and every path ends up absolute. */

import { dirname, isAbsolute, relative, resolve } from 'node:path';
import type { DialectName } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import type { Config, Connection, Override, SchemaOptions } from './config.js';
import { findConfigFile, loadConfigFile } from './config-file.js';
import { type Environment, readEnvFile } from './env-file.js';
import { validateConfig } from './validate.js';
import type { VerifyConfig } from './verify-config.js';

/** What every command takes. These win over the config file. */
export interface Options extends Config {
  /** The config file, or `false` for none. By default, `sqlgen.config.ts` in `cwd` if there is one. */
  readonly config?: string | false | undefined;
  /** Where relative paths start. The working folder by default. */
  readonly cwd?: string | undefined;
  /** Hears of each step of long work. */
  readonly onProgress?: ((step: string) => void) | undefined;
}

export interface Settings {
  /** Looked up only on need, so that a broken DATABASE_URL does not stop work that does not use it. */
  connection(): Connection | undefined;
  readonly from: readonly string[] | undefined;
  readonly dialect: DialectName | undefined;
  readonly defaultSchema: string | undefined;
  readonly image: string | undefined;
  readonly binary: string | undefined;
  readonly placeholders: Config['placeholders'];
  /** The folder of the config file, or else the working folder. */
  readonly root: string;
  /** The folder of the migrations. */
  readonly migrations: string;
  readonly runner: Pick<Config, 'directUrl' | 'lockTimeout' | 'lockRetries'>;
  readonly out: string;
  readonly project: string | undefined;
  readonly lint: boolean;
  readonly failOn: 'any' | 'breaking';
  readonly verify: VerifyConfig;
  readonly schema: SchemaOptions;
  /** The config and env files, which may not exist. */
  readonly files: readonly string[];
  progress(step: string): void;
}

const withoutUndefined = <T extends object>(object: T): T =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;

/** A SQLite path starts at the file that names it. */
function anchoredUrl(url: string, folder: string): string {
  if (folder === process.cwd()) return url;
  const path = /^(?:sqlite3?|file):(?:\/\/)?(?!:memory:)(.+)$/is.exec(url)?.[1];
  if (path !== undefined) return isAbsolute(path) ? url : `sqlite:${resolve(folder, path)}`;
  return /[:@=]|^$/.test(url) ? url : resolve(folder, url);
}

function anchored(config: Config, folder: string): Config {
  const { url, connection, envFile, out, from, project, binary, migrations, directUrl } = config;
  const path = (given: string | undefined) => given && resolve(folder, given);
  const file = connection && 'file' in connection && typeof connection.file === 'string' ? connection.file : undefined;
  return withoutUndefined({
    ...config,
    url: url && anchoredUrl(url, folder),
    connection: file ? ({ ...connection, file: path(file) } as typeof connection) : connection,
    envFile: path(envFile),
    out: path(out),
    binary: path(binary),
    migrations: path(migrations),
    directUrl: directUrl && anchoredUrl(directUrl, folder),
    project: path(project),
    from: from && [from].flat().map((each) => resolve(folder, each)),
  });
}

/** An override names a module from its own folder, and `schema.ts` imports it from `out`. */
function importedFrom(out: string, folder: string, overrides: Config['overrides']): Config['overrides'] {
  const moved = (override: Override | string) => {
    if (typeof override === 'string' || !override.from?.startsWith('.')) return override;
    const path = relative(out, resolve(folder, override.from)).replaceAll('\\', '/');
    return { ...override, from: path.startsWith('../') ? path : `./${path}` };
  };
  const all = (group: Readonly<Record<string, Override | string>> = {}) =>
    Object.fromEntries(Object.entries(group).map(([key, override]) => [key, moved(override)]));
  return overrides && { columns: all(overrides.columns), types: all(overrides.types) };
}

export async function resolveSettings(options: Options): Promise<Settings> {
  const { config: named, cwd: start, onProgress, ...given } = options;
  const cwd = resolve(start ?? '.');
  const flags = anchored(validateConfig(given, 'the options'), cwd);
  const path = named === false ? undefined : named === undefined ? findConfigFile(cwd) : resolve(cwd, named);
  const folder = path ? dirname(path) : cwd;
  const load = async ({ added }: Environment) =>
    path ? anchored(validateConfig(await loadConfigFile(path, added), shownPath(path)), folder) : {};

  let envFile = flags.envFile ?? resolve(cwd, '.env');
  let environment = readEnvFile(envFile, flags.envFile !== undefined);
  let config = await load(environment);
  // The config names the env file, and may itself read what is in it.
  if (config.envFile && !flags.envFile && config.envFile !== envFile) {
    envFile = config.envFile;
    environment = readEnvFile(envFile, !process.env.DATABASE_URL);
    config = await load(environment);
  }

  const source = flags.url !== undefined || flags.connection || flags.from ? flags : config;
  const { url: _, connection, from, envFile: __, out = resolve(folder, 'src/db'), ...merged } = { ...config, ...flags };
  const { migrations = resolve(folder, 'migrations'), directUrl, lockTimeout, lockRetries, ...rest } = merged;
  const {
    dialect,
    defaultSchema,
    image,
    binary,
    placeholders,
    project,
    lint = false,
    failOn = 'any',
    verify,
    ...schema
  } = rest;
  const server = flags.image || flags.binary ? flags : { image, binary };
  return {
    connection() {
      const url = () => environment.get('DATABASE_URL');
      const base = process.env.DATABASE_URL ? cwd : dirname(envFile);
      return source.url ?? source.connection ?? (url() && anchoredUrl(url() ?? '', base));
    },
    from: source.from === undefined ? undefined : [source.from].flat(),
    dialect,
    defaultSchema,
    image: server.image,
    binary: server.binary,
    placeholders,
    root: folder,
    migrations,
    // The config's direct URL leads to the config's database, not to one that a flag names.
    runner: { directUrl: source === flags ? flags.directUrl : directUrl, lockTimeout, lockRetries },
    out,
    project,
    lint,
    failOn,
    verify: { ...config.verify, ...withoutUndefined(verify ?? {}) },
    schema: withoutUndefined({
      ...schema,
      overrides: importedFrom(out, flags.overrides ? cwd : folder, schema.overrides),
    }),
    files: path ? [path, envFile] : [envFile],
    progress: onProgress ?? (() => {}),
  };
}
