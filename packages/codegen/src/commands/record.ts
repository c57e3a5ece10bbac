import { existsSync, realpathSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import { isModulePath, readText, shownPath } from '@sqlgen/migrate';
import { type Options, resolveSettings } from '../config/settings.js';
import { writeFiles } from '../files/write-files.js';
import { mergeNotes } from '../record/merge-notes.js';
import {
  NewerQueries,
  parseQueries,
  printQueries,
  QUERIES_FILE,
  queriesPath,
  type RecordedStatement,
} from '../record/queries-file.js';
import { runRecorded } from '../record/run-recorded.js';
import { Sites } from '../record/sites.js';

export interface RecordResult {
  /** The command's. Unless it is 0, nothing was recorded. */
  readonly exitCode: number;
  readonly file: string;
  readonly statements: readonly RecordedStatement[];
  /** Against the file as it was. Lines that only moved do not count. */
  readonly added: readonly RecordedStatement[];
  readonly removed: readonly RecordedStatement[];
}

function savedStatements(path: string, mayBeDamaged: boolean): RecordedStatement[] {
  try {
    const text = readText(path);
    return text === undefined ? [] : parseQueries(text, shownPath(path));
  } catch (error) {
    if (mayBeDamaged && !(error instanceof NewerQueries)) return [];
    throw error;
  }
}

/** A formatter may have sorted the file's keys. */
const sortedKeys = (_: string, value: unknown) =>
  value?.constructor === Object
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

function without(all: readonly RecordedStatement[], others: readonly RecordedStatement[]): RecordedStatement[] {
  const keyOf = (statement: RecordedStatement) =>
    JSON.stringify({ ...statement, sites: [...new Set(statement.sites.map(({ file }) => file))] }, sortedKeys);
  const known = new Set(others.map(keyOf));
  return all.filter((statement) => !known.has(keyOf(statement)));
}

/** Runs a command, and writes the statements that it sends to `queries.json`. With `check` it only compares them. */
export async function record(command: readonly string[], options: Options, check = false): Promise<RecordResult> {
  if (command.length === 0)
    throw new SqlgenError('Give the command that runs your queries: sqlgen record -- npm test.');
  const settings = await resolveSettings(options);
  const path = queriesPath(settings.out);
  const file = shownPath(path);
  if (check && !existsSync(path))
    throw new SqlgenError(`${file} does not exist. Run sqlgen record without --check first.`);
  const saved = savedStatements(path, !check);
  const { exitCode, threads } = await runRecorded(command);
  if (exitCode !== 0) return { exitCode, file, statements: [], added: [], removed: [] };

  // What a TypeScript migration sends is for the schema of its day, and no deployed code sends it again.
  const folders = [settings.migrations, ...(settings.from ?? [])]
    .filter(existsSync)
    .map((each) => realpathSync(each) + sep);
  const isMigration = (caller: string) =>
    isModulePath(caller) &&
    folders.some((folder) => (dirname(caller) + sep).startsWith(folder)) &&
    !!readText(caller, /^/)?.includes('defineMigration');
  const statements = mergeNotes(threads, new Sites(realpathSync(settings.root)), isMigration);
  if (statements.length === 0) {
    throw new SqlgenError(
      `The command sent no statement through sqlgen, so ${file} is left as it is. It must run on Node, and pass NODE_OPTIONS and SQLGEN_RECORD on to its processes.`,
    );
  }
  if (!check) writeFiles(settings.out, { [QUERIES_FILE]: printQueries(statements) });
  return { exitCode, file, statements, added: without(statements, saved), removed: without(saved, statements) };
}
