/** The compiler's side of `merge.ts`. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type { Refused } from './refused.js';
import type { ColumnInput, KindOf, TableOf } from './rows.js';
import type { CellArg, Hints, Keys, Missing, NotUnique, RowCheck, WritableName } from './write-values.js';

export type KeyCells<S extends SchemaShape, T extends TableShape, M> = {
  readonly [C in keyof M]: [M[C]] extends [{ '~lookup': unknown }]
    ? CellArg<S, T, C, M[C]>
    : C extends T['computed']
      ? Refused<`${C & string} is computed by the database, so it cannot pick a row that may have to be inserted`>
      : KindOf<T, C> extends 'json' | 'json codec'
        ? Refused<`${C & string} is JSON, which cannot pick a row`>
        : C extends keyof T['row']
          ? null extends M[C]
            ? unknown extends M[C]
              ? ColumnInput<T, C> & {}
              : Refused<`${C & string} picks the row, so it cannot be null`>
            : ColumnInput<T, C> & {}
          : Refused<`${C & string} is not a column of this table`>;
};

/** With no `fields`, the columns that pick the row are all that it has. */
type Unmet<T extends TableShape, M, F> = [F] extends [object] ? never : Missing<T, keyof M>;

/** The columns that pick one row: they hold a unique key, and none is null. */
type Matching<S extends SchemaShape, T extends TableShape, M, F, Lock> = M extends object
  ? [keyof M] extends [never]
    ? Keys<T> & Refused<'This needs the columns of a unique key'>
    : [[Lock] extends [true] ? never : NotUnique<T, keyof M, false>] extends [never]
      ? [Unmet<T, M, F>] extends [never]
        ? KeyCells<S, T, M> & Keys<T>
        : Refused<Unmet<T, M, F>>
      : Refused<NotUnique<T, keyof M, false>>
  : Hints<T>;

/**
 * `merge` and `findOrInsert`.
 * Exported only so that your declaration files can name it.
 */
export type OneRow<S extends SchemaShape, Result> = <
  const Name extends string,
  M = unknown,
  F = unknown,
  Lock extends boolean = false,
>(
  table: WritableName<S, Name>,
  matching: Checked<M, { is: Matching<S, TableOf<S, Name>, M, F, Lock> }>,
  fields?: Checked<F, { is: RowCheck<S, TableOf<S, Name>, F, Exclude<TableOf<S, Name>['required'], keyof M>> }>,
  options?: RunOptions & {
    /** Lets columns with no unique key pick the row. A lock then decides between concurrent callers. */
    readonly lock?: Lock;
  },
) => Promise<Result extends 'row' ? { row: TableOf<S, Name>['row']; inserted: boolean } : { inserted: boolean }>;
