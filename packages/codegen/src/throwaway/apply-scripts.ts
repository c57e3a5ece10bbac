/** Applies migration files to a throwaway database, and makes up for what it lacks. Never give it a user's own. */

import type { DialectName } from '@sqlgen/core';
import { openDatabase } from '@sqlgen/drivers';
import {
  failedAt,
  isModulePath,
  readScript,
  type ScriptStatement,
  shownPath,
  statementsOf,
  syntaxes,
} from '@sqlgen/migrate';
import type { Settings } from '../config/settings.js';
import { applyModule } from './apply-module.js';
import { mysqlScripts } from './mysql.js';
import { postgresScripts } from './postgres.js';
import type { ScriptEngine, ScriptSession, Survey } from './script-engine.js';
import { sqliteScripts } from './sqlite.js';

const scriptEngines: Record<DialectName, ScriptEngine> = {
  mysql: mysqlScripts,
  mariadb: mysqlScripts,
  postgres: postgresScripts,
  sqlite: sqliteScripts,
};

/** A statement that is about to run. */
export interface Step {
  readonly path: string;
  readonly line: number;
  readonly text: string;
  /** The driver's connection, on which it runs. On PostgreSQL that is usually inside the file's transaction. */
  readonly native: object;
}

export interface ApplyOptions extends Pick<Settings, 'defaultSchema' | 'placeholders' | 'progress'> {
  /**
   * Is called for each statement of an SQL file, and must call `run`. On PostgreSQL, a file that fails in one
   * transaction is undone and applied again without, so its statements may come twice.
   */
  readonly around?: (step: Step, run: () => Promise<unknown>) => Promise<unknown>;
  /** Whether to try a PostgreSQL file in one transaction first. True for every file by default. */
  readonly inTransaction?: (path: string) => boolean;
}

/** A file that commits by itself could not be undone. */
const steersTransaction =
  /^(begin|start\s+transaction|commit|end|abort|rollback(?!.*\bto\b)|prepare\s+transaction)\b/is;

function statementsFor(path: string, dialect: DialectName, { placeholders }: ApplyOptions): ScriptStatement[] {
  const { skipped, refused = [] } = scriptEngines[dialect];
  const script = readScript(path, syntaxes[dialect]);
  // Rows have no bearing on the schema, and mysqldump writes blobs as raw bytes.
  const isRawRows = (text: string) => script.lossy && /^(insert|replace)\b/i.test(text) && text.includes('\ufffd');
  const skips = ({ text, rows }: ScriptStatement) =>
    rows !== undefined || skipped.some((pattern) => pattern.test(text)) || isRawRows(text);
  const statements = statementsOf(script, { placeholders, skips, schemaOnly: true });
  for (const statement of statements) {
    const reason = refused.find(([pattern]) => pattern.test(statement.text))?.[1];
    if (reason) throw failedAt(path, statement, new Error(`${reason}.`));
  }
  return statements;
}

async function applyFile(session: ScriptSession, path: string, dialect: DialectName, options: ApplyOptions) {
  const { around = (_, run) => run(), inTransaction = () => true } = options;
  const statements = statementsFor(path, dialect, options);
  const texts = statements.map(({ text }) => text);
  let last: ScriptStatement = { text: '', line: 1 };
  const failure = (cause: Error) => failedAt(path, last, cause, session.adviceFor?.(cause));
  const runAll = async () => {
    for (last of statements) await around({ path, ...last, native: session.native }, () => session.run(last.text));
  };

  await session.beginFile?.(path, texts);
  const isAtomic = session.atomically && inTransaction(path) && !texts.some((text) => steersTransaction.test(text));
  const first = isAtomic ? await session.atomically?.(runAll).then(() => undefined, failure) : undefined;
  try {
    if (first || !isAtomic) await runAll();
    await session.endFile();
  } catch (cause) {
    // Without its transaction, a file may fail before it comes to the statement that is really wrong.
    throw first && (first.line ?? 0) > last.line ? first : failure(cause as Error);
  }
}

/** `url` is that of `startDatabase`, and `files` are what `findScripts` gives. */
export async function applyScripts(
  url: string,
  files: readonly string[],
  dialect: DialectName,
  options: ApplyOptions,
): Promise<Survey> {
  const { executor } = await openDatabase(url);
  let session: ScriptSession | undefined;
  try {
    session = await scriptEngines[dialect].openSession(await executor.native(), options.defaultSchema);
    for (const [at, path] of files.entries()) {
      options.progress(`Applying ${shownPath(path)}${files.length > 1 ? ` (${at + 1} of ${files.length})` : ''}`);
      await (isModulePath(path) ? applyModule(session, path, dialect) : applyFile(session, path, dialect, options));
    }
    return await session.survey();
  } finally {
    session?.close();
    await executor.close();
  }
}
