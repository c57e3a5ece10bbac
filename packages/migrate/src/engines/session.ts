/** What the runner needs of an engine. One connection holds the lock, runs the statements and writes the history. */

import type { DialectName } from '@sqlgen/core';

export const HISTORY_TABLE = 'sqlgen_migrations';

/**
 * - `session` changes nothing that outlasts the connection, as SET does.
 * - `atomic` can share a transaction with the record of it.
 * - `alone` commits by itself, or cannot run in a transaction.
 */
export type StatementKind = 'session' | 'begin' | 'commit' | 'rollback' | 'atomic' | 'alone';

/** Settings and variables by name. They are kept in the history, so they are data and never SQL. */
export type SessionState = Readonly<Record<string, string | null>>;

/** SQLite: by table, how many rows lack the row that their foreign key names. */
export type Orphans = Readonly<Record<string, number>>;

export type Rows = (string | null)[][];

export interface SessionOptions {
  /** Milliseconds that a statement may wait for a lock. */
  readonly lockTimeout: number;
}

/** Where a method takes `code`, that is a statement with its comments and strings blanked out. */
export interface Session {
  readonly dialect: DialectName;
  /** The driver's own connection. */
  readonly native: object;
  readonly hasTransactionalDdl: boolean;
  /** The history table's name as SQL, which holds whatever the files do to the search path. */
  readonly table: string;
  /** What a migration may not do, with the way on. */
  readonly refused: readonly (readonly [RegExp, string])[];

  /** Takes the lock that keeps other runners out until this session ends, unless one of them has it. */
  tryLock(): Promise<boolean>;
  /** The tables of the default schema. */
  tables(): Promise<string[]>;
  /** PostgreSQL: a table of each other schema, as schema and name. None if the URL has chosen a schema of its own. */
  tablesElsewhere?(): Promise<Rows>;
  /** `columns` are those after `name` and `progress`, whose types differ by engine. */
  createHistory(table: string, columns: string): Promise<unknown>;
  /** Reads or writes a history, whatever role or transaction mode the files have set. Values come as text. */
  query(text: string): Promise<Rows>;
  literal(text: string): string;

  kindOf(code: string): StatementKind;
  /** Sends a statement as it is. */
  execute(text: string, rows?: string): Promise<unknown>;
  /** Does what must come before and after a statement, which `run` sends. */
  around?<T>(code: string, run: () => Promise<T>): Promise<T>;
  begin(): Promise<unknown>;
  /** Whether a statement would now wait for a COMMIT. Fails if the connection is lost. */
  inTransaction(): Promise<boolean>;
  /** Whether a rollback would undo an `atomic` statement. It would by default. */
  canUndo?(): Promise<boolean>;

  /** The settings, and the variables that `code` names. */
  save(code: string): Promise<SessionState>;
  restore(state: SessionState): Promise<void>;
  /** What `verify` compares with. */
  orphans?(): Promise<Orphans>;
  /** Throws if a file has left something broken that the engine did not complain of. */
  verify?(code: string, before: Orphans): Promise<void>;
  warnings?(): Promise<string[]>;

  /** Whether the statement gave up waiting for a lock, or lost a deadlock. */
  isBlocked(error: unknown): boolean;
  /** Whether the statement failed only for being in a transaction. */
  needsNoTransaction?(error: unknown): boolean;
  /** Whether a statement that failed outside a transaction may have left some of its work done. */
  mayBePartial?(code: string, error: unknown): boolean;
  close(): Promise<void>;
}

/** The driver's error, which is the cause of sqlgen's own where a TypeScript migration sent the statement. */
export function driverError(error: unknown): { code?: unknown; errno?: unknown; errcode?: unknown } {
  return Object((error as Error | undefined)?.cause ?? error);
}
