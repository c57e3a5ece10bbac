/** The endings of writes, for the compiler. */

import type { RunOptions } from '../execution/executor.js';
import type { TableShape } from '../schema/shape.js';
import type { CompiledSql, NamedValues, ParamsArg } from './endings.js';
import type { UnboundIn, Unless, WhyOf } from './expr.js';
import type { NameOf, Thing } from './references.js';
import type { Refused } from './refused.js';

/** What `run` gives. */
export interface WriteResult<Id = never> {
  /** The rows that the write matched, whether or not their values changed. */
  count: number;
  /** Of a plain insert of one row with an auto-increment key, on MySQL, MariaDB and SQLite. `ids()` works everywhere. */
  insertId?: Id;
}

export type WriteReady<Uses, Why = never> = Unless<WhyOf<Uses> | UnboundIn<Uses> | Why>;

/** A write that takes the values of its params at each run. */
export interface PreparedWrite<in Params, out Id> {
  run(params: Params, options?: RunOptions): Promise<WriteResult<Id>>;
  toSql(params: Params): CompiledSql;
  toSql(params: Params, options: NamedValues): CompiledSql<Record<string, unknown>>;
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

type ColumnIn<T extends TableShape, Item> = Item extends keyof T['row'] ? Item : Thing<Item>;

export type ReturnedArg<T extends TableShape, Items> = {
  [I in keyof Items]: Items[I] extends '*'
    ? '*'
    : ColumnIn<T, Items[I]> extends keyof T['row']
      ? [Twice<T, Items, I>] extends [never]
        ? Items[I]
        : NoInfer<Refused<`Two outputs are called ${ReturnedName<T, Items[I]>}`>>
      : NoInfer<keyof T['row']>;
};
type ReturnedName<T extends TableShape, Item> = (Item extends keyof T['row'] ? Item : NameOf<Item>) & string;
type NamesIn<T extends TableShape, Item> = Item extends '*' ? keyof T['row'] : ReturnedName<T, Item>;
type Twice<T extends TableShape, Items, I extends keyof Items> = ReturnedName<T, Items[I]> &
  { [J in keyof Items]: J extends I ? never : NamesIn<T, Items[J]> }[number & keyof Items];

type IfOnly<Item, All = Item> = Item extends unknown ? ([All] extends [Item] ? Item : never) : never;

/** The items that are sure to be given: one of a union, or of an array, may not be. */
type Sure<Items> = Items extends readonly [infer First, ...infer Rest] ? IfOnly<First> | Sure<Rest> : never;

type Spread<T extends TableShape, Item> = Item extends '*' ? keyof T['row'] : Item;

export type ReturnedRow<T extends TableShape, Items extends readonly unknown[]> = Items extends
  | readonly []
  | readonly ['*']
  ? T['row']
  : {
      [Item in Spread<T, Items[number]> as ReturnedName<T, Item>]:
        | T['row'][ColumnIn<T, Item> & keyof T['row']]
        | (Item extends Spread<T, Sure<Items>> ? never : undefined);
    } & {};
