/** What every command starts from: a session, the files and the history. */

import { setTimeout as sleep } from 'node:timers/promises';
import { SqlgenError } from '@sqlgen/core';
import type { Body } from '../apply/body.js';
import { moduleBody } from '../apply/module-body.js';
import { runFile } from '../apply/run-file.js';
import { scriptBody } from '../apply/script-body.js';
import { withSession } from '../engines/open-session.js';
import { HISTORY_TABLE, type Session } from '../engines/session.js';
import { type MigrationFile, MigrationFolder } from '../folder/migration-folder.js';
import { compare, type Entry } from '../history/compare.js';
import { History, type HistoryRow } from '../history/history.js';
import { toolsAmong } from '../history/other-tools.js';
import { isModulePath } from '../layout/module-files.js';
import { asError, loadModule } from '../modules/load-module.js';
import { MigrationError } from '../scripts/migration-error.js';
import type { Section } from '../scripts/sections.js';
import { syntaxes } from '../syntax/dialects.js';
import { folderOf, type RunnerOptions } from './options.js';

/** The database and the folder at one moment. */
export interface Survey {
  /** The project's tables, without the history. */
  readonly tables: readonly string[];
  readonly hasHistory: boolean;
  readonly rows: readonly HistoryRow[];
  readonly entries: readonly Entry[];
  /** Why nothing can be applied before a baseline. */
  readonly needsBaseline: string | undefined;
}

function baselineAdvice(tables: readonly string[]): string {
  const [tool] = toolsAmong(tables);
  const way = tool
    ? `to adopt the history of ${tool}`
    : 'if it already has every migration of the folder. Add --to NAME if it has only those up to NAME, or --none if it has none';
  return `The database has tables, such as ${tables[0]}, but no history of migrations. Run sqlgen migrate baseline ${way}.`;
}

export class Runner {
  readonly history: History;
  readonly progress: (step: string) => void;

  constructor(
    readonly session: Session,
    readonly folder: MigrationFolder,
    private readonly options: RunnerOptions,
  ) {
    this.history = new History(session);
    this.progress = options.onProgress ?? (() => {});
  }

  /** A dry run takes the lock only to find out whether an unfinished migration is another runner's work. */
  async lockAndSurvey(): Promise<Survey> {
    const unlocked = this.options.dryRun ? await this.survey() : undefined;
    if (unlocked && !unlocked.rows.some(({ progress }) => progress)) return unlocked;
    for (let wait = 20; !(await this.session.tryLock()); wait = Math.min(wait * 2, 500)) {
      if (wait === 20) this.progress('Waiting for another runner to finish');
      await sleep(wait);
    }
    return this.survey();
  }

  /** The files in their order for a database that has these names in its history. */
  files(recorded: readonly string[]): MigrationFile[] {
    return this.folder.migrations(recorded, syntaxes[this.session.dialect], this.options.placeholders);
  }

  /** A project may keep every table in schemas that its migrations create. Other schemas may be anyone's. */
  private async tablesInOwnSchemas(): Promise<string[]> {
    const others = (await this.session.tablesElsewhere?.()) ?? [];
    if (others.length === 0) return [];
    const created = new Set(this.files([]).flatMap(({ createdSchemas }) => createdSchemas));
    return others.filter(([schema]) => created.has(String(schema).toLowerCase())).map((names) => names.join('.'));
  }

  async survey(): Promise<Survey> {
    const all = await this.session.tables();
    const tables = all.filter((name) => name !== HISTORY_TABLE).sort();
    const hasHistory = tables.length < all.length;
    if (hasHistory) await this.history.checkFormat();
    if (tables.length === 0) tables.push(...(await this.tablesInOwnSchemas()));
    const rows = hasHistory ? await this.history.rows() : [];
    const entries = compare(this.files(rows.map(({ name }) => name)), rows);
    return {
      tables,
      hasHistory,
      rows,
      entries,
      needsBaseline: !hasHistory && tables.length > 0 ? baselineAdvice(tables) : undefined,
    };
  }

  /** `undefined` for a TypeScript file that lacks the direction. A file that `row` shows as begun goes on without a transaction. */
  async bodyOf(path: string, direction: Section, row?: HistoryRow): Promise<Body | undefined> {
    const { session, options } = this;
    if (direction === 'whole' || !isModulePath(path))
      return scriptBody(path, direction, session, options.placeholders, !!row?.progress);
    const loaded = await loadModule(path, options.modules);
    return typeof loaded.migration[direction] === 'function'
      ? moduleBody(path, loaded, direction, session, !!row?.progress)
      : undefined;
  }

  /** `title` starts each line of progress. */
  run(body: Body, row: HistoryRow | undefined, title: string): Promise<void> {
    const { session, history, options } = this;
    const { lockRetries = 10, allowEdited = false } = options;
    this.progress(title);
    const report = (detail: string) => this.progress(`${title}, ${detail}`);
    return runFile({ session, history, body, row, trustsFile: allowEdited, lockRetries, report });
  }

  async warnings(): Promise<string[]> {
    return [...this.folder.warnings, ...((await this.session.warnings?.()) ?? [])];
  }
}

/** Only a command that `creates` makes a SQLite file that is missing. */
export async function withRunner<T>(
  options: RunnerOptions,
  creates: boolean,
  work: (runner: Runner) => Promise<T>,
): Promise<T> {
  const { directUrl, url, connection, lockTimeout = 2000 } = options;
  const target = directUrl || (url ?? connection ?? process.env.DATABASE_URL);
  if (!target) throw new SqlgenError('No database is named. Give its URL, or set DATABASE_URL.');
  const folder = new MigrationFolder(folderOf(options));
  try {
    return await withSession({ target, isDirect: !!directUrl, creates, lockTimeout }, (session) =>
      work(new Runner(session, folder, options)),
    );
  } catch (cause) {
    // The runner's own statements go through the bare driver.
    throw cause instanceof SqlgenError
      ? cause
      : new MigrationError(`Cannot migrate: ${asError(cause).message}`, { cause });
  }
}

/** A file that is about to run, as the user is told of it. */
export interface Planned {
  readonly name: string;
  readonly path: string;
  readonly isTransactional: boolean;
  /** Those that are left to run. Unknown for a TypeScript file. */
  readonly statements: readonly string[] | undefined;
}

export const planned = (
  name: string,
  { path, isTransactional, statements }: Body,
  row: HistoryRow | undefined,
): Planned => ({
  name,
  path,
  isTransactional,
  statements: statements?.slice(row?.progress?.done.statements).map(({ text }) => text),
});

export interface Listeners {
  /** Is called once, before anything has changed. */
  readonly onPlan?: ((plan: readonly Planned[]) => void) | undefined;
  /** Is called after each migration. */
  readonly onDone?: ((name: string, durationMs: number) => void) | undefined;
}
