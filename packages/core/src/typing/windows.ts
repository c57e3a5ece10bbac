/** The compiler's side of `language/windows.ts`. */

import type { NumberKind } from '../values/value-types.js';
import type { KindsFor, Summary, Term } from './aggregates.js';
import type { Checked, Settled } from './checked.js';
import type { Allowed, ConditionArg, ConditionUses } from './conditions.js';
import type { Expr, Unless, UsesWindow } from './expr.js';
import type { KindIn, NullIn, OfKind, Sortable, UsesIn, ValueIn } from './operands.js';
import type { AnyScope } from './references.js';

/** A window may hold aggregates, as HAVING may, and no other window. */
type WindowArg<X extends AnyScope, A, Kinds = string> = Checked<
  A,
  { is: Allowed<OfKind<A, Term<X, A>, Kinds>, UsesIn<Term<X, A>>, 'HAVING'> }
>;

/** Rows before the current one are negative, and those after it positive. */
type End = number | 'unbounded';

type Sorted<Order, What extends string> = Unless<Order extends 'none' ? `${What} needs orderBy on its window` : never>;
type WindowResult<Value, K, Uses> = Expr<Value, K extends 'literal' ? 'text' : K, Uses | UsesWindow>;

type Filtered<X extends AnyScope, C> = {
  /** Aggregates only the frame's rows that match this condition. */
  readonly filter?: ConditionArg<X, C, 'HAVING'>;
};

type Over<X extends AnyScope, Uses, Null, Name extends keyof KindsFor> = <const A, C = unknown>(
  value: WindowArg<X, A, KindsFor[Name]>,
  options?: Filtered<X, C>,
) => Settled<
  A,
  {
    is: WindowResult<
      ValueIn<Summary<Name, Term<X, A>>> | NullIn<Term<X, A>> | Null | (unknown extends C ? never : null),
      KindIn<Summary<Name, Term<X, A>>>,
      Uses | UsesIn<Term<X, A>> | ConditionUses<X, C>
    >;
  }
>;

type OfRow<X extends AnyScope, A, Uses, Null> = WindowResult<
  ValueIn<Term<X, A>> | Null,
  KindIn<Term<X, A>>,
  Uses | UsesIn<Term<X, A>>
>;

/** `Order` says what the window is sorted by, and `Null` is `null` once it has a frame, which may be empty. */
export interface Window<in out X extends AnyScope, in out Uses = never, in out Order = 'none', in out Null = never> {
  /** Splits the rows into partitions by these keys. */
  partitionBy<const Keys extends readonly unknown[]>(
    ...keys: { [I in keyof Keys]: WindowArg<X, Keys[I], Sortable> }
  ): Window<X, Uses | UsesIn<Term<X, Keys[number]>>, Order, Null>;
  /** Adds a key to sort the window by. */
  orderBy<const A, Nulls extends 'nulls first' | 'nulls last' = never>(
    this: Unless<Order extends 'range' ? 'A range with offsets takes one key to sort by' : never>,
    key: WindowArg<X, A, Sortable>,
    direction?: 'asc' | 'desc',
    nulls?: Nulls,
  ): Settled<
    A,
    {
      is: Window<
        X,
        Uses | UsesIn<Term<X, A>>,
        [Order, KindIn<Term<X, A>>, Nulls] extends ['none', NumberKind | 'unknown', never] ? 'number' : 'other',
        Null
      >;
    }
  >;
  /** Sets the frame by counting rows: `rows(-2, 0)` is the current row and the two before it. */
  rows(this: Sorted<Order, 'A frame'>, start: End, end: End): Window<X, Uses, Order, null>;
  /** Sets the frame by the value of the sort key. Offsets need a window that is sorted by one number. */
  range(
    this: Sorted<Order, 'A frame'>,
    start: Order extends 'number' ? End : 0 | 'unbounded',
    end: Order extends 'number' ? End : 0 | 'unbounded',
  ): Window<X, Uses, Order extends 'number' ? 'range' : Order, null>;

  /** Numbers the rows, starting at 1. */
  rowNumber(): WindowResult<number, 'int', Uses>;
  /** The row's rank. Tied rows share a rank, and leave a gap after it. */
  rank(this: Sorted<Order, 'rank'>): WindowResult<number, 'int', Uses>;
  /** As `rank`, with no gaps. */
  denseRank(this: Sorted<Order, 'denseRank'>): WindowResult<number, 'int', Uses>;
  /** The rank, from 0 to 1. */
  percentRank(this: Sorted<Order, 'percentRank'>): WindowResult<number, 'float', Uses>;
  /** The share of rows up to this one and its ties. */
  cumeDist(this: Sorted<Order, 'cumeDist'>): WindowResult<number, 'float', Uses>;
  /** Which of `count` equal buckets the row is in, from 1. */
  ntile(this: Sorted<Order, 'ntile'>, count: number): WindowResult<number, 'int', Uses>;
  /** The value in the row before, or `offset` rows before. */
  lag<const A>(
    this: Sorted<Order, 'lag'>,
    value: WindowArg<X, A>,
    offset?: number,
  ): Settled<A, { is: OfRow<X, A, Uses, null> }>;
  /** The value in the row after, or `offset` rows after. */
  lead<const A>(
    this: Sorted<Order, 'lead'>,
    value: WindowArg<X, A>,
    offset?: number,
  ): Settled<A, { is: OfRow<X, A, Uses, null> }>;
  /** The value in the frame's first row. */
  firstValue<const A>(value: WindowArg<X, A>): Settled<A, { is: OfRow<X, A, Uses, Null> }>;
  /** The value in the frame's last row. A sorted window's frame ends at the current row, unless `rows` or `range` moves it. */
  lastValue<const A>(value: WindowArg<X, A>): Settled<A, { is: OfRow<X, A, Uses, Null> }>;
  /** Counts the frame's rows, or its values that are not NULL. */
  count(): WindowResult<number, 'int', Uses>;
  count<const A, C = unknown>(
    value: WindowArg<X, A> | '*',
    options?: Filtered<X, C>,
  ): WindowResult<number, 'int', Uses | UsesIn<Term<X, A>> | ConditionUses<X, C>>;
  /**
   * Like `avg`, `min` and `max`, it takes the frame's rows, so over a sorted window it is a running total.
   *
   * @example
   * db.from('books').select((e) => ({ soFar: e.over().orderBy('published').sum('stock') }));
   */
  readonly sum: Over<X, Uses, Null, 'sum'>;
  readonly avg: Over<X, Uses, Null, 'avg'>;
  readonly min: Over<X, Uses, Null, 'min'>;
  readonly max: Over<X, Uses, Null, 'max'>;
}
