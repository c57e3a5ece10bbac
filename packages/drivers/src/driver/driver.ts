/** What the author of a driver implements. */

import type { Action, DialectName } from '@sqlgen/core';

/** On PostgreSQL a value is always its text form or `null`. */
export type DriverValue = string | number | bigint | Uint8Array | null;

/** One statement, with `$1` placeholders on PostgreSQL and `?` elsewhere. */
export interface DriverStatement {
  readonly text: string;
  readonly values: DriverValue[];
  /** `raw` is the user's own SQL, DDL, or a statement such as COMMIT. */
  readonly action: Action | 'raw';
  /** Whether an integer past 2^53 must arrive exact. Elsewhere it may arrive rounded, since decoding refuses it. */
  readonly exactIntegers: boolean;
  /** Whether the text is unlikely to come again, and so not worth keeping prepared. */
  readonly once: boolean;
  /** Takes a function that stops the statement on the server, for a timeout or a signal. */
  onCancel(cancel: () => unknown): void;
}

/**
 * What a statement gave. Each row is an array of raw values, with `null` for NULL.
 *
 * - PostgreSQL: every value in its text form.
 * - MySQL: integers and floats as numbers, but a BIGINT past 2^53 as a string; binary and BIT as `Uint8Array`; the
 *   rest as strings.
 * - SQLite: numbers or bigints, strings and `Uint8Array`s.
 */
export interface DriverResult {
  readonly rows: unknown[][];
  /** The names of the columns, which a `raw` statement must give. */
  readonly columns?: readonly string[] | undefined;
  /** The rows that a write matched, without those of triggers and cascades. On MySQL, an insert leaves out duplicates. */
  readonly count?: number | undefined;
  /** MySQL: the rows of an update that now hold other values. */
  readonly changed?: number | undefined;
  /** MySQL and SQLite: the id that the engine reports for an insert, exact. */
  readonly insertId?: number | bigint | string | undefined;
}

/** A connection that nobody else uses until it is released. It is given one statement at a time. */
export interface DriverSession {
  query(statement: DriverStatement): Promise<DriverResult>;
  /** Called once, after sqlgen has ended its transaction or lost the connection. */
  release(): unknown;
  /** PostgreSQL and SQLite: whether the client has already sent BEGIN on it. sqlgen still sends COMMIT or ROLLBACK. */
  readonly isBegun?: boolean;
  /** What `tx.native()` gives. On MySQL, a session whose `native` has been seen before is not given its settings again. */
  readonly native?: object;
}

/**
 * How statements reach one client. Its functions throw the database's errors with the SQLSTATE as `code` on
 * PostgreSQL, with `errno` on MySQL, and with SQLite's own message. Any other error means that the connection was lost.
 */
export interface Driver {
  /** What messages and logs call it. */
  readonly name: string;
  /** `mysql` also serves MariaDB. */
  readonly dialect: Exclude<DialectName, 'mariadb'>;
  /** Runs one statement, which commits by itself. */
  query(statement: DriverStatement): Promise<DriverResult>;
  /** Gives transactions: sqlgen sends BEGIN, savepoints and COMMIT on the session. A MySQL driver must have it. */
  reserve?(options: { readonly readOnly: boolean }): Promise<DriverSession>;
  /** For a client without `reserve`: runs the statements in order, so that all take effect or none does. */
  batch?(statements: DriverStatement[]): Promise<DriverResult[]>;
  /** Gives a read's rows in batches, outside a transaction. On PostgreSQL, `reserve` is enough for streams. */
  stream?(statement: DriverStatement): AsyncIterable<unknown[][]>;
  /** Whether the client has one connection, on which callers must take turns. */
  readonly single?: boolean;
  /** The most values that a statement can bind, where that is fewer than the engine takes. */
  readonly maxValues?: number;
  /** The most bytes that a statement and its values may have. 4 MB by default. */
  readonly maxBytes?: number;
  /** MySQL: the client has no placeholders, so sqlgen writes each value into the text, escaped. */
  readonly inlineValues?: boolean;
}
