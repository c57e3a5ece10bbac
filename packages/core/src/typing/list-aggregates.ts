/** The compiler's side of `language/list-aggregates.ts`. */

import type { AggregateArg, AggregateInput, OwnUses, ScopeFor } from './aggregates.js';
import type { Checked } from './checked.js';
import type { ConditionArg, ConditionUses } from './conditions.js';
import type { Expr, Passed, Unwrapped } from './expr.js';
import type { Arg, Operand, Sortable, UsesIn, ValueIn } from './operands.js';
import type { AnyScope, Last } from './references.js';
import type { Refused } from './refused.js';

type Input<X extends AnyScope, A> = AggregateInput<X, 'arrayAgg', A>;

type ListOptions<Y extends AnyScope, C, By> = {
  /** Keeps only the first of each set of duplicates. */
  readonly distinct?: boolean;
  readonly orderBy?: Arg<Y, By, Sortable>;
  readonly direction?: 'asc' | 'desc';
  /** Aggregates only the rows that match this condition. */
  readonly filter?: ConditionArg<Y, C, 'an aggregate'>;
};

type List<
  X extends AnyScope,
  Item,
  H,
  C,
  By,
  More = ConditionUses<ScopeFor<X, H>, C> | UsesIn<Operand<ScopeFor<X, H>, By>>,
> = [H] extends [{ is: 'many'; alias: infer Alias extends string }]
  ? Expr<Item[], 'list', UsesIn<H> | Unwrapped<Passed<Record<Alias, unknown>, More>>>
  : Expr<Item[], 'list', OwnUses<X['in'], UsesIn<H> | More>>;

/** What stands before a field's column, if that is a to-many path. */
type ManyPath<X extends AnyScope, A> = A extends unknown
  ? Input<X, A> extends { is: 'many' }
    ? A extends `${infer Path}.${Last<A>}`
      ? Path
      : never
    : false
  : never;

type FieldsArg<X extends AnyScope, Fields> = [keyof Fields] extends [never]
  ? Refused<'jsonAgg takes an object of named values'>
  : Fields extends string | readonly unknown[]
    ? Refused<'jsonAgg takes an object of named values'>
    : {
        readonly [K in keyof Fields]: Exclude<ManyPath<X, Fields[keyof Fields]>, false> extends ManyPath<X, Fields[K]>
          ? AggregateArg<X, 'jsonAgg', Fields[K]>
          : Refused<'Over a to-many path, jsonAgg takes only columns at the end of that path'>;
      };

export interface ListAggregates<in out X extends AnyScope> {
  /**
   * Collects the values in an array, each decoded as in a select. It keeps NULLs, and is empty over no rows.
   *
   * @example
   * db.from('authors').select((e) => ({ dates: e.arrayAgg('books.published', { orderBy: 'published' }) }));
   */
  arrayAgg<const A, C = unknown, const By = never>(
    value: AggregateArg<X, 'arrayAgg', A>,
    options?: ListOptions<ScopeFor<X, Input<X, A>>, C, By>,
  ): List<X, ValueIn<Input<X, A>>, Input<X, A>, C, By>;
  /**
   * Collects the rows in an array of objects.
   *
   * @example
   * db.from('books').groupBy('author_id').select((e) => ({ books: e.jsonAgg({ title: 'title', price: 'price' }) }));
   */
  jsonAgg<const Fields, C = unknown, const By = never>(
    fields: Checked<Fields, { is: FieldsArg<X, Fields> }>,
    options?: ListOptions<ScopeFor<X, Input<X, Fields[keyof Fields]>>, C, By>,
  ): List<
    X,
    { -readonly [K in keyof Fields]: ValueIn<Input<X, Fields[K]>> } & {},
    Input<X, Fields[keyof Fields]>,
    C,
    By
  >;
}
