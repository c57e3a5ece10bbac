/** The endings of writes, for the compiler. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape } from '../schema/shape.js';
import type { CompiledSql, NamedValues, ParamsArg } from './endings.js';
import type { UnboundIn, Unless, WhyOf } from './expr.js';
import type { Offered, ServerLacks } from './lacks.js';

/** What `run` gives. */
export interface WriteResult<Id = never> {
  /** The rows that the write matched, whether or not their values changed. */
  count: number;
  /** Of a plain insert of one row with an auto-increment key, on MySQL, MariaDB and SQLite. `ids()` works everywhere. */
  insertId?: Id;
}

/** What `run({ changed: true })` gives. */
export interface ChangeResult extends WriteResult {
  /** The matched rows that now hold other values. */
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
  /** Runs it, and gives every written row. */
  all(this: WriteReady<Uses>, options?: RunOptions): Promise<Row[]>;
  /** Runs it, and gives one of the written rows, if there is any. All of them are written. */
  first(this: WriteReady<Uses>, options?: RunOptions): Promise<Row | undefined>;
  /** The only row. If the write matches several, it is undone and fails. */
  one(this: WriteReady<Uses>, options?: RunOptions): Promise<Row>;
  /** Its text and values, ready for the driver. A write of several statements has none. */
  toSql(this: WriteReady<Uses>): CompiledSql;
  toSql(this: WriteReady<Uses>, options: NamedValues): CompiledSql<Record<string, unknown>>;
  /** The same endings, which then take the values of its `param`s. */
  prepare(this: Unless<WhyOf<Uses>>): PreparedReturning<ParamsArg<Uses>, Row>;
}
