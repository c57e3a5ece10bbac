import { shareClasses } from './copies.js';

/** The base of every error that sqlgen throws. No message holds a password or a bound value. */
export class SqlgenError extends Error {
  override name = 'SqlgenError';
}

/** The database could not be reached or used, or the connection was lost. */
export class ConnectionError extends SqlgenError {
  override name = 'ConnectionError';
  /** True when a write or COMMIT was sent and no answer came: it may or may not have happened. */
  readonly outcomeUnknown: boolean;

  constructor(message: string, options?: ErrorOptions & { outcomeUnknown?: boolean }) {
    super(message, options);
    this.outcomeUnknown = options?.outcomeUnknown ?? false;
  }
}

/** A query is wrong in a way that the compiler also refuses. Nothing was sent. */
export class QueryBuildError extends SqlgenError {
  override name = 'QueryBuildError';
}

/** A value does not fit its column on the way in, or its type on the way out. */
export class ValueError extends SqlgenError {
  override name = 'ValueError';
}

export type DatabaseErrorKind =
  | 'unique'
  | 'foreign-key'
  | 'not-null'
  | 'check'
  | 'deadlock'
  | 'serialization'
  | 'timeout'
  | 'aborted'
  | 'locked'
  | 'read-only'
  | 'permission'
  | 'syntax'
  | 'schema'
  | 'data'
  | 'no-rows'
  | 'too-many-rows'
  | 'too-large'
  | 'transaction-closed'
  | 'other';

export interface DatabaseErrorDetails extends ErrorOptions {
  readonly table?: string | undefined;
  readonly column?: string | undefined;
  readonly constraint?: string | undefined;
  readonly sql?: string | undefined;
}

/** The database refused a statement, or its answer was not what the ending demands. Branch on `kind`. */
export class DatabaseError extends SqlgenError {
  override name = 'DatabaseError';
  readonly kind: DatabaseErrorKind;
  readonly table: string | undefined;
  readonly column: string | undefined;
  readonly constraint: string | undefined;
  /** The statement's text, with placeholders where its values were. */
  readonly sql: string | undefined;

  constructor(kind: DatabaseErrorKind, message: string, details: DatabaseErrorDetails = {}) {
    super(message, details);
    this.kind = kind;
    this.table = details.table;
    this.column = details.column;
    this.constraint = details.constraint;
    this.sql = details.sql;
  }
}

shareClasses({ SqlgenError, ConnectionError, QueryBuildError, ValueError, DatabaseError });
