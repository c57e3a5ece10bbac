import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SqlgenError } from '@sqlgen/core';
import type { ServerConfig, SqliteConfig, SqliteHandle } from '@sqlgen/drivers';
import type { Allowances } from '../history/compare.js';
import type { ProvidedModules } from '../modules/load-module.js';
import type { Placeholders } from '../scripts/placeholders.js';

/** The keys that `sqlgen.config.ts` and `migrate` share. */
export interface MigrationConfig {
  /** The folder of the migrations: `migrations` by default. */
  readonly migrations?: string | undefined;
  /** The URL to migrate through, where the usual one is that of a connection pooler. */
  readonly directUrl?: string | undefined;
  /** The text for each of Flyway's `${name}` placeholders in SQL files, or `false` if they have none. */
  readonly placeholders?: Placeholders | undefined;
  /** Milliseconds that a migration waits for a table's lock before it lets other queries through. 2,000 by default; 0 is no limit. */
  readonly lockTimeout?: number | undefined;
  /** How many more times a migration then tries. 10 by default. */
  readonly lockRetries?: number | undefined;
}

/** What `migrate` takes. It reads no config file and no env file. */
export interface MigrateOptions extends Omit<MigrationConfig, 'migrations'>, Allowances {
  /** `DATABASE_URL` by default. */
  readonly url?: string | undefined;
  /** In place of `url`: connection fields, or your own open SQLite database, which is left open. */
  readonly connection?: ServerConfig | SqliteConfig | SqliteHandle | undefined;
  /** The folder of the migrations, as a path or a `file:` URL. `migrations` in the working folder by default. */
  readonly migrations?: string | URL | undefined;
  /** The last migration to apply. */
  readonly to?: string | undefined;
  /** Finds out what would be applied, and changes nothing. */
  readonly dryRun?: boolean | undefined;
  /** Hears of each step, such as the file and line that is running. */
  readonly onProgress?: ((step: string) => void) | undefined;
}

/** What the command line gives besides. */
export interface RunnerOptions extends MigrateOptions {
  readonly modules?: ProvidedModules | undefined;
}

const isText = (value: unknown) => typeof value === 'string';
const isFlag = (value: unknown) => typeof value === 'boolean';
const isCount = (value: unknown) => Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31;

const rules: Record<keyof MigrateOptions, readonly [(value: unknown) => boolean, string]> = {
  url: [isText, 'a string'],
  directUrl: [isText, 'a string'],
  connection: [
    (value) =>
      typeof value === 'object' && value !== null && ('prepare' in value ? !('execute' in value) : !('query' in value)),
    'connection fields or an open SQLite database, since the runner opens a connection of its own',
  ],
  migrations: [
    (value) => (isText(value) && value !== '') || Object(value).protocol === 'file:',
    'a path or a file URL',
  ],
  placeholders: [
    (value) => value === false || (typeof value === 'object' && Object.values(value ?? [0]).every(isText)),
    'an object of strings, or false',
  ],
  lockTimeout: [isCount, 'a whole number of milliseconds, from 0 up'],
  lockRetries: [isCount, 'a whole number from 0 up'],
  to: [isText, 'a string'],
  dryRun: [isFlag, 'true or false'],
  allowEdited: [isFlag, 'true or false'],
  allowMissing: [isFlag, 'true or false'],
  allowOutOfOrder: [isFlag, 'true or false'],
  onProgress: [(value) => typeof value === 'function', 'a function'],
};

/** No message shows a value, since one may hold a password. */
export function checkOptions(options: MigrateOptions): void {
  if (typeof options !== 'object' || options === null || 'from' in options) {
    throw new SqlgenError(
      "migrate takes options, such as { url: process.env.DATABASE_URL, migrations: 'migrations' }.",
    );
  }
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key)) {
      throw new SqlgenError(
        `Unknown option ${JSON.stringify(key)} of migrate. Choose from: ${Object.keys(rules).join(', ')}.`,
      );
    }
    const [fits, wanted] = rules[key as keyof MigrateOptions];
    if (value !== undefined && !fits(value)) throw new SqlgenError(`The option ${key} of migrate must be ${wanted}.`);
  }
  if (options.url !== undefined && options.connection)
    throw new SqlgenError('url and connection each name a database. Keep one.');
}

export const folderOf = ({ migrations = 'migrations' }: MigrateOptions): string =>
  typeof migrations === 'string' ? resolve(migrations) : fileURLToPath(migrations.href);
