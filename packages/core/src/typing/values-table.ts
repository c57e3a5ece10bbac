/** The compiler's side of `language/values-table.ts`. */

import type { Input } from '../values/accept.js';
import type { Codec } from '../values/codec.js';
import type { Checked } from './checked.js';
import type { Choice } from './clauses.js';
import type { AliasArg } from './joins.js';
import type { Plain, ValueOf } from './operands.js';
import type { Derived, Output } from './outputs.js';
import type { Refused } from './refused.js';

/** What `db.values` gives. */
export interface ValuesList<out Table> {
  /** Makes it a table, for `from` and the joins. */
  as<const Alias extends string>(alias: AliasArg<Alias, never>): Derived<Alias, Table>;
}

type KindOfEach<V> = V extends string ? 'text' : V extends number ? 'float' : ValueOf<V>['kind'];
type KindOfValues<V> = [V] extends [null] ? 'unknown' : KindOfEach<Exclude<V, null>>;

/** The columns of a list that has no codecs. */
export type ValueOutputs<Row, Name = keyof Row> = Name extends keyof Row & string
  ? Output<Name, Row[Name], KindOfValues<Row[Name]>, never>
  : never;

type Unfit<Row, Name = keyof Row> = Name extends keyof Row & string
  ? undefined extends Row[Name]
    ? `${Name} may be undefined: for no value, give null`
    : [Row[Name]] extends [Plain]
      ? [Choice<KindOfValues<Row[Name]>>] extends [never]
        ? never
        : `${Name} holds values of several types`
      : `${Name} holds an object or array, which has no SQL type: give codecs`
  : never;

export type CodedRow<Columns extends Record<string, Codec>> = {
  readonly [C in keyof Columns]: Input<Columns[C]['~value'], Columns[C]['~codec']>;
};

export type RowsArg<Rows, Columns extends Record<string, Codec>> = Checked<
  Rows,
  {
    is: [Columns] extends [never]
      ? Rows extends readonly (infer Row extends object)[]
        ? [Row] extends [never]
          ? Refused<'An empty list has no values to take its types from: give codecs'>
          : [Unfit<Row>] extends [never]
            ? Rows
            : Refused<Unfit<Row>>
        : readonly object[]
      : readonly CodedRow<Columns>[];
  }
>;
