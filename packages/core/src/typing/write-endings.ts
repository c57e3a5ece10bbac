/** The endings of writes, for the compiler. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape } from '../schema/shape.js';
import type { CompiledSql, NamedValues, ParamsArg } from './endings.js';
import type { UnboundIn, Unless, WhyOf } from './expr.js';
import type { Offered, ServerLacks } from './lacks.js';

/** What `run` gives. */
export interface WriteResult<Id = never> {
  /** The number of rows that the write matched, whether or not their values changed. */
  count: number;
  /**
   * The new id, after a plain insert of one row with an auto-increment key, on MySQL, MariaDB and SQLite. `ids()` works
   * everywhere.
   */
  insertId?: Id;
}

/** What `run({ changed: true })` gives. */
export interface ChangeResult extends WriteResult {
  /** The number of matched rows that now hold other values. */
  changed: number;
}

export type ChangedArg<S extends SchemaShape> = Offered<
  true,
  ServerLacks<S, 'mysql' | 'mariadb', 'count of the rows that an update changed'>
>;

export type AnalyzeWriteArg<S extends SchemaShape> = Offered<
  true,
  ServerLacks<S, 'postgres' | 'mariadb', 'explain with analyze for a write'>
>;

export type WriteReady<Uses, Why = never> = Unless<WhyOf<Uses> | UnboundIn<Uses> | Why>;

/** A write that takes the values of its params at each run. */
export interface PreparedWrite<in Params, out Id> {
  run(params: Params, options?: RunOptions): Promise<WriteResult<Id>>;
  toSql(params: Params): CompiledSql;
  toSql(params: Params, options: NamedValues): CompiledSql<Record<string, unknown>>;
}

/** A prepared update or delete. */
export interface PreparedChange<in Params, Allowed> extends PreparedWrite<Params, never> {
  run<Changed extends boolean | undefined = undefined>(
    params: Params,
    options?: RunOptions & { readonly changed?: Changed & (false | undefined | Allowed) },
  ): Promise<[Changed] extends [true] ? ChangeResult : WriteResult>;
}

/** A prepared write that gives back the rows that it wrote. */
export interface PreparedReturning<in Params, out Row> extends PreparedWrite<Params, never> {
  all(params: Params, options?: RunOptions): Promise<Row[]>;
  first(params: Params, options?: RunOptions): Promise<Row | undefined>;
  one(params: Params, options?: RunOptions): Promise<Row>;
}

/** A write that gives back the rows that it wrote. */
export interface Returning<out Row, in out Uses> {
  readonly '~row': Row;
  /** Runs the write, and returns every written row. */
  all(this: WriteReady<Uses>, options?: RunOptions): Promise<Row[]>;
  /** Runs the write, and returns one of the written rows, if there is any. All of them are written. */
  first(this: WriteReady<Uses>, options?: RunOptions): Promise<Row | undefined>;
  /** Runs the write, and returns its only row. If it matches several, it is rolled back and throws. */
  one(this: WriteReady<Uses>, options?: RunOptions): Promise<Row>;
  /** Returns the SQL text and its values without running it. It throws for a write that takes several statements. */
  toSql(this: WriteReady<Uses>): CompiledSql;
  toSql(this: WriteReady<Uses>, options: NamedValues): CompiledSql<Record<string, unknown>>;
  /** Prepares the write. The result has the same methods to run it, which take a value for each `param`. */
  prepare(this: Unless<WhyOf<Uses>>): PreparedReturning<ParamsArg<Uses>, Row>;
}
