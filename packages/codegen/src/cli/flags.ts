import { type Command, Option } from 'commander';
import type { Options } from '../config/settings.js';

export interface Flags extends Options {
  readonly dotenv?: string;
  readonly quiet?: boolean;
}

/** Commas part a list, but not inside the braces of a glob. */
export const list = (value: string, earlier: string[] = []) => [
  ...earlier,
  ...value.split(/,(?![^{}]*\})/).map((item) => item.trim()),
];

/** The flags of a throwaway database, and of the files that fill it. */
export const withThrowawayFlags = (command: Command): Command =>
  command
    .option('--from <paths...>', 'SQL files, folders or globs, applied to a throwaway database')
    .addOption(
      new Option('--dialect <name>', 'the engine that the SQL files are for').choices([
        'mysql',
        'mariadb',
        'postgres',
        'sqlite',
      ]),
    )
    .addOption(
      new Option('--default-schema <name>', 'the schema or database that the SQL files run in').conflicts('url'),
    )
    .addOption(new Option('--image <name>', 'the Docker image of the throwaway server').conflicts('binary'))
    .option('--binary <path>', 'the local mysqld, mariadbd or postgres to run as the throwaway server')
    // Node takes --env-file for itself, wherever it stands.
    .option('--dotenv <file>', 'the env file (default: .env)');

/** The flags that every command takes. None has a default here, which would win over the config file. */
export function withSharedFlags(command: Command): Command {
  command
    .optionsGroup('Where the schema comes from:')
    .addOption(
      new Option(
        '--url <url>',
        'mysql://, mariadb://, postgres://, sqlite:path or a SQLite file (default: DATABASE_URL)',
      ).conflicts('from'),
    );
  return withThrowawayFlags(command)
    .optionsGroup('Names and types:')
    .option('--include <globs...>', 'only these tables and views', list)
    .option('--exclude <globs...>', 'not these tables and views', list)
    .option('--schemas <names...>', "PostgreSQL schemas or MySQL databases (default: the connection's)", list)
    .addOption(new Option('--case <style>', 'how names are spelled').choices(['preserve', 'camel']))
    .option('--prefix <text>', 'a prefix to strip from table names')
    .addOption(new Option('--bigint <type>', 'what a BIGINT is read as').choices(['number', 'bigint', 'string']))
    .addOption(new Option('--datetime <type>', 'what a DATETIME or TIMESTAMP is read as').choices(['date', 'string']))
    .optionsGroup('Options:')
    .option('--out <folder>', 'the folder of schema.ts and schema.json (default: src/db)')
    .option('-q, --quiet', 'no progress, warnings or summary');
}

export const withConfigFlags = (command: Command): Command =>
  command
    .option('-c, --config <file>', 'the config file (default: sqlgen.config.ts)')
    .option('--no-config', 'read no config file');
