/** The compiler's side of `language/expression-builder.ts` and `language/case.ts`. */

import type { Family } from '../values/value-types.js';
import type { Aggregates, Term } from './aggregates.js';
import type { Checked, Settled } from './checked.js';
import type { Collections } from './collections.js';
import type {
  ComparisonNull,
  ComparisonUses,
  ConditionArg,
  ConditionNull,
  ConditionUses,
  Left,
  OperatorsOn,
  Right,
  Takes,
} from './conditions.js';
import type { Expr, Noted, Passed, RefExpr, Unless, Unwrapped } from './expr.js';
import type { From } from './joins.js';
import type { JsonFunctions } from './json.js';
import type { Lacks } from './lacks.js';
import type { ListAggregates } from './list-aggregates.js';
import type {
  Arg,
  Combined,
  Given,
  KindIn,
  NullIn,
  OfKind,
  Operand,
  Plain,
  Sortable,
  UsesIn,
  ValueIn,
  ValueOf,
} from './operands.js';
import type { AnyQuery } from './outputs.js';
import type { UseHelper } from './query-on.js';
import type { AnyScope, NameOf, RelationArg, Resolved, RouteOf, ScopeOfTable } from './references.js';
import type { Refused } from './refused.js';
import type { Scalars } from './scalars.js';
import type { Vectors } from './vectors.js';
import type { Window } from './windows.js';

type Test<Null, Uses> = Expr<boolean | Null, 'boolean', Uses>;

type ConditionOrList<X extends AnyScope, C> = Checked<
  C,
  {
    is: C extends readonly (infer Item)[]
      ? readonly ConditionArg<X, Item, 'an expression'>[]
      : ConditionArg<X, C, 'an expression'>;
  }
>;

type JunctionMethod<X extends AnyScope> = <All extends readonly unknown[]>(
  ...conditions: { [I in keyof All]: ConditionOrList<X, All[I]> }
) => Settled<All, { is: Test<ConditionNull<X, All[number]>, ConditionUses<X, All[number]>> }>;

/** The scope at the end of a relation, inside the query that follows it. */
export type ScopeAlong<X extends AnyScope, Path> = ScopeOfTable<
  X['schema'],
  RouteOf<X, Path>['table'],
  NameOf<Path>,
  X
>;

type Quantifier<X extends AnyScope> = <const Path extends string, C = unknown>(
  relation: Path extends `${string} as ${string}`
    ? Refused<'This takes a relation, with no name'>
    : RelationArg<X, Path>,
  filter?: ConditionArg<ScopeAlong<X, Path>, C, 'WHERE'>,
) => Test<
  never,
  RouteOf<X, Path>['uses'] | Unwrapped<Passed<ScopeAlong<X, Path>['in'], ConditionUses<ScopeAlong<X, Path>, C>>>
>;

type Kinds<Results> = [Exclude<KindIn<Results>, 'unknown'>] extends [never]
  ? string
  : Exclude<KindIn<Results>, 'unknown' | 'literal'> extends infer K
    ? [K] extends [never]
      ? Family<'literal'>
      : Family<K>
    : never;

/** A CASE, whose results are values or expressions of one family. */
export interface Case<in out X extends AnyScope, in out Results, in out Uses> {
  /** Adds a branch. The first branch whose condition is true gives the result. */
  when<C = unknown, const R = never>(
    condition: ConditionArg<X, C, 'an expression'>,
    result: OfKind<R, Given<R>, Kinds<Results>>,
  ): Settled<C, { is: Case<X, Results | Given<R>, Uses | ConditionUses<X, C>> }>;
  /** Ends the CASE, with the result for rows that match no branch. */
  else<const R>(
    result: OfKind<R, Given<R>, Kinds<Results>>,
  ): Settled<R, { is: Combined<Results | Given<R>, NullIn<Results | Given<R>>, Uses> }>;
  /** Ends the CASE. Rows that match no branch get `null`. */
  end(): Combined<Results, null, Uses>;
}

type ValuesFor<H> = H extends Resolved ? Takes<H, '='> : never;
type TupleOf<X extends AnyScope, Columns extends readonly unknown[]> = {
  readonly [I in keyof Columns]: ValuesFor<Operand<X, Columns[I]>>;
};

/** A subquery's outputs are paired with the columns by name, since the compiler does not know their order. */
type Unpaired<X extends AnyScope, A, Out> = A extends unknown
  ? Extract<Out, { name: NameOf<A> }> extends infer O
    ? [O] extends [never]
      ? `The subquery must select ${NameOf<A>}`
      : KindIn<O> extends Family<KindIn<Operand<X, A>>>
        ? never
        : `${NameOf<A>} has another type in the subquery`
    : never
  : never;
type Surplus<A, Out> = Out extends { name: infer Name extends string }
  ? Name extends NameOf<A>
    ? never
    : `The subquery must not select ${Name}`
  : never;

/** The `e` that callbacks are given. */
export interface ExpressionBuilder<in out X extends AnyScope>
  extends Scalars<X>,
    JsonFunctions<X>,
    Collections<X>,
    Vectors<X>,
    Aggregates<X>,
    ListAggregates<X> {
  /**
   * Refers to a column. Use it where a plain string would be a value, as on the right side of a comparison.
   *
   * @example
   * db.from('order_items').where('unit_price', '<', (e) => e.ref('book.price'));
   */
  ref<const A extends string>(
    reference: Arg<X, A>,
  ): Settled<A, { is: RefExpr<ValueIn<Operand<X, A>>, KindIn<Operand<X, A>>, UsesIn<Operand<X, A>>, A> }>;
  /**
   * Makes a bound value. Use it where a plain string would name a column, as in a function's arguments.
   *
   * @example
   * db.from('authors').select((e) => ({ country: e.coalesce('country', e.val('unknown')) }));
   */
  val<V extends Plain>(
    value: V,
  ): unknown extends V
    ? Expr<unknown, 'unknown'>
    : Expr<ValueIn<ValueOf<V>>, [V] extends [null] ? 'unknown' : KindIn<ValueOf<V & {}>>>;
  /** Calls a function that is written on `ExpressionsOn`, for the `from` table or for the one with this alias. */
  readonly use: UseHelper<X>;
  /**
   * Compares two things. A string on the left names a column, and one on the right is a value.
   *
   * @example
   * db.from('reviews').where((e) => e.cmp(e.length('body'), '>', e.ref('rating')));
   */
  cmp<const L, Op extends OperatorsOn[X['schema']['dialect']], const V>(
    left: Left<X, L, 'an expression'>,
    operator: Op,
    right: Right<Term<X, L>, Op, V>,
  ): Settled<L, { is: Test<ComparisonNull<Term<X, L>, Op, V>, ComparisonUses<Term<X, L>, Op, V>> }>;
  /** Combines conditions, or arrays of them, with AND. With none it is true. */
  readonly and: JunctionMethod<X>;
  /**
   * Combines conditions, or arrays of them, with OR. With none it is false.
   *
   * @example
   * db.from('books').where((e) => e.or({ stock: 0 }, e.not({ 'title like': 'A%' })));
   */
  readonly or: JunctionMethod<X>;
  /** Negates a condition. As in SQL, it is NULL where the condition is. */
  not<C = unknown>(
    condition: ConditionArg<X, C, 'an expression'>,
  ): Settled<C, { is: Test<ConditionNull<X, C>, ConditionUses<X, C>> }>;
  /**
   * Whether a subquery has a row.
   *
   * @example
   * db.from('authors as a').where((e) => e.exists(e.from('books').where('author_id', '=', e.ref('a.id'))));
   */
  exists<Q extends AnyQuery>(query: Q): Test<never, Unwrapped<Noted<Q['~carried']>> | Q['~inExists' & keyof Q]>;
  /**
   * Whether several columns together are among the given rows, or those of a subquery that selects the same names.
   *
   * @example
   * db.from('order_items').where((e) => e.tupleIn(['order_id', 'book_id'], [[1, 2], [3, 4]]));
   */
  tupleIn<const Columns extends readonly [string, ...string[]], Q>(
    columns: { readonly [I in keyof Columns]: Arg<X, Columns[I], Sortable> },
    rows: Q extends AnyQuery
      ? Q & NoInfer<Unless<Unpaired<X, Columns[number], Q['~outputs']> | Surplus<Columns[number], Q['~outputs']>>>
      : NoInfer<readonly TupleOf<X, Columns>[]>,
  ): Test<
    Q extends AnyQuery ? null : NullIn<Operand<X, Columns[number]>>,
    | UsesIn<Operand<X, Columns[number]>>
    | (Q extends AnyQuery ? Unwrapped<Noted<Q['~carried']>> | Q['~inList' & keyof Q] : never)
  >;
  /**
   * Whether a relation leads to any row that matches the filter.
   *
   * @example
   * db.from('authors').where((e) => e.some('books', { in_print: true, 'price <': 10 }));
   */
  readonly some: Quantifier<X>;
  /** Whether a relation leads to no row that matches the filter. */
  readonly none: Quantifier<X>;
  /** Whether all rows of a relation match the filter. It is true if there are no rows. */
  readonly every: Quantifier<X>;
  /**
   * Starts a subquery, which can refer to the tables of this query by their aliases.
   *
   * @example
   * db.from('authors as a').select((e) => ({
   *   newest: e.from('books').where((s) => s.cmp('author_id', '=', s.ref('a.id'))).select('max(published) as date'),
   * }));
   */
  readonly from: From<X['schema'], X, never>;
  /**
   * Starts a CASE. Its results are values, unless they are expressions.
   *
   * @example
   * db.from('books').select((e) => ({ supply: e.when({ stock: 0 }, 'none').when({ 'stock <': 5 }, 'low').else('fine') }));
   */
  readonly when: Case<X, never, never>['when'];
  /**
   * Starts a window definition, as OVER does in SQL.
   *
   * @example
   * db.from('books').select((e) => ({ place: e.over().partitionBy('author_id').orderBy('published').rank() }));
   */
  over(this: Unless<Lacks<X['schema'], 'window', 'window functions'>>): Window<X>;
}
