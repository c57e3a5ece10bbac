/** The seam between builders, which make statements and decode rows, and everything that does I/O. */

export type Action = 'select' | 'insert' | 'update' | 'delete';

export interface Target {
  /** Whether a column holds zero dates, which MySQL's default mode refuses. */
  readonly zeroDates: boolean;
  /** The storage engine, if it cannot undo a write. */
  readonly nonTransactional: string | undefined;
}

export interface Statement {
  readonly text: string;
  /** Already encoded: `null`, strings, numbers, bigints and `Uint8Array`s. */
  readonly values: readonly unknown[];
  /** `raw` is the user's own SQL, or DDL: it may or may not give rows, and its result names its columns. */
  readonly action: Action | 'raw';
  /** The main table, for logs and spans. */
  readonly table?: string | undefined;
  /** Of a write: what is unusual about its table. */
  readonly target?: Target | undefined;
  /** A plain read that takes no lock: it may go to a replica, and may be sent again. */
  readonly readOnly?: boolean;
  /** Whether the builders wrote all of it, with no SQL of the user's own. */
  readonly isBuilt?: boolean;
  /** Whether an integer past 2^53 must arrive exact. Elsewhere it may arrive rounded, since decoding refuses it. */
  readonly exactIntegers?: boolean;
  /** The text is unlikely to come again, or holds a long list as literals: it is not kept prepared. */
  readonly once?: boolean;
  /** What logs, spans and errors show in place of `text`, where that holds a long list as literals. */
  readonly shownText?: string | undefined;
}

/**
 * Rows are arrays of raw values, whatever options the user's pool has.
 *
 * - PostgreSQL: every value in its text form (DateStyle ISO, `bytea_output` hex, exact floats).
 * - MySQL: integers and floats as numbers, but a BIGINT past 2^53 as a string; DECIMAL, dates, times and JSON as
 *   strings; binary and BIT as `Uint8Array`.
 * - SQLite: numbers or bigints, strings and `Uint8Array`s.
 */
export interface Result {
  readonly rows: unknown[][];
  /** Of a `raw` statement that gave rows. */
  readonly columns?: readonly string[];
  /**
   * The rows that a write matched. Of a MySQL insert with several rows of values: its affected rows, less the
   * duplicates that the server's answer names.
   */
  readonly count: number;
  /** MySQL: the rows of an update that now hold other values. */
  readonly changed?: number | undefined;
  /** MySQL and SQLite: the id that the engine reports for an insert, exact. */
  readonly insertId?: number | bigint | string | undefined;
}

/** What every ending takes. */
export interface RunOptions {
  /** Stops the statement on the server. */
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds after which the statement is stopped on the server. */
  readonly timeout?: number | undefined;
  /** Reads from the primary even where there are replicas. */
  readonly primary?: boolean | undefined;
}

export interface TransactionOptions {
  readonly isolation?: 'read uncommitted' | 'read committed' | 'repeatable read' | 'serializable';
  readonly readOnly?: boolean;
  /** How many more times to run the callback after a deadlock or serialization failure. None by default. */
  readonly retries?: number;
  /** @internal SQLite: foreign keys are not enforced while an outermost transaction lasts, as rebuilding a table needs. */
  readonly withoutForeignKeys?: boolean;
  /** @internal Only holds one connection, for DDL that commits by itself: nothing is begun, committed or undone. */
  readonly pinned?: boolean;
  /** @internal The limits on waiting for a connection, for a write that takes a transaction by itself. */
  readonly waiting?: RunOptions | undefined;
}

/** What a transaction takes besides on PostgreSQL, for row-level security. Neither outlasts it. */
export interface LocalSettings {
  /** Values by name, such as `{ 'app.tenant': 7 }`, which SQL reads with `current_setting`. */
  readonly settings?: { readonly [name: string]: string | number | bigint | boolean };
  /** The role that its statements run as. */
  readonly role?: string;
}

export interface Executor {
  /** The driver's own pool or connection; inside a transaction, its connection. */
  native(): Promise<unknown>;
  /** Whether a statement given now would run inside a transaction. */
  readonly inTransaction: boolean;
  /** Of a transaction: the level that it was begun with, if one was given. */
  readonly isolation?: TransactionOptions['isolation'] | undefined;
  query(statement: Statement, options?: RunOptions): Promise<Result>;
  /** Batches of rows, fetched as they are consumed. */
  stream(statement: Statement, options?: RunOptions): AsyncIterable<unknown[][]>;
  /** The most bytes that one statement and its values may have. */
  packetLimit(options?: RunOptions): Promise<number>;
  /** Waits for something of the user's that a write needs, within the limits of a statement. */
  wait?<T>(coming: PromiseLike<T>, options?: RunOptions): Promise<T>;
  /** Runs `work` where the outer executor joins no transaction. */
  outside<T>(work: () => T): Promise<Awaited<T>>;
  /** Calls back after the outermost commit, or at once outside a transaction. */
  afterCommit(callback: () => unknown): Promise<void>;
  /** Nests by savepoint. While `work` runs, statements that it gives to the outer executor join the transaction. */
  transaction<T>(work: (executor: Executor) => Promise<T>, options?: TransactionOptions & LocalSettings): Promise<T>;
  begin(options?: TransactionOptions & LocalSettings): Promise<OpenTransaction>;
  /**
   * Only where the client has no transactions. Each of `works` may send one statement or one batch, and all that they
   * send takes effect, or none of it.
   */
  batch?<T>(works: readonly ((executor: Executor) => Promise<T>)[], options?: RunOptions): Promise<T[]>;
  /** Of a transaction: the executor of its database. */
  readonly root?: object;
  /** Of a transaction: statements that `work` gives to the outer executor join it. */
  joining?<T>(work: () => T): T;
  /** Rolls back what is left open, and closes what sqlgen opened. On an `OpenTransaction`, it ends only that. */
  close(): Promise<void>;
}

export interface OpenTransaction extends Executor {
  commit(): Promise<void>;
  rollback(): Promise<void>;
}
