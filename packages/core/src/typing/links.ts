/** The compiler's side of `writes/linking/links.ts`. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type { KeyCells } from './merge.js';
import type { Refused } from './refused.js';
import type { WriteResult } from './write-endings.js';
import type { Hints, Keys, RowCheck } from './write-values.js';

/** The other columns of the unique keys that hold one of the owner's. */
type LinkKey<Key, Owner> = Key extends readonly (infer C)[]
  ? [Extract<C, Owner>] extends [never]
    ? never
    : Exclude<C, Owner>
  : never;

export type OwnerArg<S extends SchemaShape, T extends TableShape, Owner> = Checked<
  Owner,
  {
    is: Owner extends object
      ? string extends keyof T['row']
        ? Owner
        : [LinkKey<T['uniqueKeys'], keyof Owner>] extends [never]
          ? Keys<T> & Refused<'No unique key has these columns and others, to tell the links apart'>
          : KeyCells<S, T, Owner> & Keys<T>
      : Hints<T>;
  }
>;

type LinkRows<S extends SchemaShape, T extends TableShape, Owner, R, Need> = Checked<
  R,
  {
    is: R extends readonly (infer Row)[]
      ? [Extract<keyof Row, Owner>] extends [never]
        ? readonly RowCheck<S, T, Row, Exclude<Need, Owner> & PropertyKey>[]
        : string extends keyof Row
          ? R
          : Refused<`${Extract<keyof Row, Owner> & string} is given to links(): leave it out of the rows`>
      : readonly Hints<T>[];
  }
>;

/** A change to links. Nothing is sent before `run`. */
export interface LinkChange {
  /** Runs the change atomically, and returns the number of links that it removed or wrote. */
  run(options?: RunOptions): Promise<WriteResult>;
}

/** The rows of a link table that belong to one owner. Each method takes objects of the table's other columns. */
export interface Links<in out S extends SchemaShape, in out T extends TableShape, in out Owner> {
  /** Adds the links that do not exist yet. */
  add<R = unknown>(rows: LinkRows<S, T, Owner, R, T['required']>): LinkChange;
  /** Removes these links, and skips any that do not exist. */
  remove<R = unknown>(
    rows: LinkRows<S, T, Owner, R, Extract<T['required'], LinkKey<T['uniqueKeys'], Owner>>>,
  ): LinkChange;
  /** Replaces all of the owner's links with these. A link that stays keeps the columns that its row leaves out. */
  replace<R = unknown>(rows: LinkRows<S, T, Owner, R, T['required']>): LinkChange;
}
