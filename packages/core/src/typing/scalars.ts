/** The compiler's side of `language/scalars.ts`. In every function, a string is a reference; `e.val` makes one a value. */

import type { Input } from '../values/accept.js';
import type { JsonValue } from '../values/json.js';
import type { Family, NumberKind, TextKind } from '../values/value-types.js';
import type { Checked, Settled } from './checked.js';
import type { Right, RightUses } from './conditions.js';
import type { Expr, Parameter, Unless, UsesParam } from './expr.js';
import type { Lacks } from './lacks.js';
import type {
  Arg,
  Coded,
  Combined,
  Common,
  Computed,
  Exact,
  Given,
  Gives,
  KindIn,
  NullIn,
  OfKind,
  Operand,
  Sortable,
  UsesIn,
  ValueIn,
} from './operands.js';
import type { AnyScope, Found, Last } from './references.js';
import type { Refused } from './refused.js';

type Text = TextKind | 'literal';
type Moment = 'date' | 'datetime';
type DateUnit<K> =
  'year' | 'quarter' | 'month' | 'week' | 'day' | (K extends 'date' ? never : 'hour' | 'minute' | 'second');

/** A string of digits, which can stand beside a number that is read as one. */
type Digits<H> =
  KindIn<H> extends 'decimal' | 'unknown' ? 'literal' : string extends Computed<ValueIn<H>> ? 'literal' : never;

type RightNumber<X extends AnyScope, A, B> = Checked<
  B,
  { is: B extends Parameter<unknown> ? B : Arg<X, B, NumberKind | Digits<Operand<X, A>>> }
>;

type Fraction<N> = N extends number ? (number extends N ? never : `${N}` extends `${bigint}` ? never : N) : never;

/** The same, where the result is an exact integer if an operand is. */
type RightTerm<X extends AnyScope, A, B> = Checked<
  B,
  {
    is: B extends Parameter<unknown>
      ? B
      : [unknown extends A ? never : Fraction<A> | Fraction<B>] extends [never]
        ? Arg<X, B, NumberKind | Digits<Operand<X, A>>>
        : [Exact<Operand<X, A | B>>] extends [never]
          ? Arg<X, B, NumberKind | Digits<Operand<X, A>>>
          : Refused<"An exact BIGINT takes no fraction: use e.cast(column, 'decimal') or 'float'">;
  }
>;

/** Both operands. A param or a string on the right takes the type of the number on the left. */
type Numbers<X extends AnyScope, A, B, H = Operand<X, A>> =
  | H
  | (unknown extends B
      ? Given<B>
      : B extends Parameter<infer Name>
        ? Found<Computed<ValueIn<H>>, KindIn<H>, UsesParam<Name, Input<Computed<ValueIn<H>>, KindIn<H>>>>
        : B extends { '~kind': 'literal' }
          ? Found<Computed<ValueIn<H>>, KindIn<H>, never>
          : Operand<X, B>);

type Arithmetic<X extends AnyScope> = <const A, const B>(
  left: Arg<X, A, NumberKind>,
  right: RightTerm<X, A, B>,
) => Settled<A, { is: Combined<Numbers<X, A, B>> }>;
type OfNumber<X extends AnyScope> = <const A>(
  number: Arg<X, A, NumberKind>,
) => Settled<A, { is: Combined<Operand<X, A>> }>;
type OfText<X extends AnyScope> = <const A>(
  text: Arg<X, A, Text>,
) => Settled<A, { is: Gives<string, 'text', Operand<X, A>> }>;
type Extreme<X extends AnyScope> = <const A, const B>(
  first: Arg<X, A, Sortable>,
  second: Arg<X, B, Family<KindIn<Operand<X, A>>>>,
) => Settled<A, { is: Combined<Operand<X, A | B>> }>;

type Quotient<H, C = Common<H>> =
  KindIn<C> extends 'decimal' | 'unknown'
    ? Expr<ValueIn<C> | null, KindIn<C>, UsesIn<H>>
    : Expr<number | null, 'float', UsesIn<H>>;

/** COALESCE is NULL only if every operand may be. */
type AllNull<H> = false extends (H extends unknown ? (null extends ValueIn<H> ? true : false) : never) ? never : null;
type EachNull<X extends AnyScope, All extends readonly unknown[]> = AllNull<
  { [I in keyof All]: { value: ValueIn<Operand<X, All[I]>>; kind: never; uses: never } }[number]
>;

interface CastsFrom {
  int: NumberKind | 'boolean' | 'text' | 'literal';
  float: NumberKind | 'text' | 'literal';
  decimal: NumberKind | 'text' | 'literal';
  date: Moment | 'text' | 'literal';
  datetime: Moment | 'text' | 'literal';
  text: Exclude<Sortable | 'json', 'binary' | Coded<string>>;
}
interface CastsTo {
  int: number;
  float: number;
  decimal: string;
  date: string;
  datetime: Date;
  text: string;
}
/** MySQL and SQLite give NULL for text that they cannot parse. */
type Unparsed<To, H> = To extends 'text' ? never : KindIn<H> extends 'text' | 'literal' ? null : never;

interface StoredAs {
  int: number;
  float: number;
  bigint: bigint;
  boolean: boolean;
  datetime: Date;
  json: JsonValue;
  binary: Uint8Array;
  set: string[];
  array: unknown[];
}
type Stored<H> =
  KindIn<H> extends Coded<infer K>
    ? Gives<K extends keyof StoredAs ? StoredAs[K] : string, K, H>
    : Gives<unknown, 'unknown', H>;

type KeysLike<Key, Names> = Key extends readonly string[]
  ? [Key[number], Names] extends [Names, Key[number]]
    ? true
    : never
  : never;
/** PostgreSQL searches without an index too. */
type Unindexed<X extends AnyScope, A, H = Operand<X, A>> = 'postgres' extends X['schema']['dialect']
  ? never
  : true extends (H extends { table: { fullTextKeys: infer Key } } ? KeysLike<Key, Last<A>> : never)
    ? never
    : 'match needs a FULLTEXT index on exactly these columns';

export interface Scalars<in out X extends AnyScope> {
  /**
   * The product, of the wider type of its operands: decimal, then float, then BIGINT.
   *
   * @example
   * db.from('order_items').select((e) => ({ total: e.multiply('quantity', 'unit_price') }));
   */
  readonly multiply: Arithmetic<X>;
  /** The sum, of the wider type of its operands. */
  readonly add: Arithmetic<X>;
  /** The difference, of the wider type of its operands. */
  readonly subtract: Arithmetic<X>;
  /** The quotient, with its fraction even for integers. It is `null` where the divisor is zero. */
  divide<const A, const B>(
    left: Arg<X, A, NumberKind>,
    right: RightNumber<X, A, B>,
  ): Settled<A, { is: Quotient<Numbers<X, A, B>> }>;
  /** The remainder, with the sign of `left`; `null` where the divisor is zero. */
  mod<const A, const B>(
    left: Arg<X, A, NumberKind>,
    right: RightTerm<X, A, B>,
  ): Settled<A, { is: Combined<Numbers<X, A, B>, null> }>;
  /** The absolute value. */
  readonly abs: OfNumber<X>;
  /** Rounds down. */
  readonly floor: OfNumber<X>;
  /** Rounds up. */
  readonly ceil: OfNumber<X>;
  /** Rounds to `digits` after the point, or to none. */
  round<const A>(number: Arg<X, A, NumberKind>, digits?: number): Settled<A, { is: Combined<Operand<X, A>> }>;
  /** The greater of two; `null` if either is, on every engine. */
  readonly greatest: Extreme<X>;
  /** The lesser of two; `null` if either is, on every engine. */
  readonly least: Extreme<X>;
  /**
   * A number from 0 up to 1, different for each row.
   *
   * @example
   * db.from('books').orderBy((e) => e.random()).limit(3);
   */
  random(): Expr<number, 'float'>;

  /**
   * Concatenates texts. The result is `null` if any part is.
   *
   * @example
   * db.from('books').select((e) => ({ label: e.concat('title', e.val(' by '), 'author.name') }));
   */
  concat<const A, const Rest extends readonly unknown[]>(
    first: Arg<X, A, Text>,
    ...rest: { [I in keyof Rest]: Arg<X, Rest[I], Text> }
  ): Settled<A, { is: Gives<string, 'text', Operand<X, A | Rest[number]>> }>;
  /** Converts to lower case. SQLite changes only ASCII letters. */
  readonly lower: OfText<X>;
  /** Converts to upper case. SQLite changes only ASCII letters. */
  readonly upper: OfText<X>;
  /** Removes spaces from both ends. */
  readonly trim: OfText<X>;
  /** The length of a text, in characters. */
  length<const A>(text: Arg<X, A, Text>): Settled<A, { is: Gives<number, 'int', Operand<X, A>> }>;
  /** Replaces each occurrence of `from` with `to`. Both are values, not column names. */
  replace<const A, F, T>(
    text: Arg<X, A, Text>,
    from: OfKind<F, Given<F>, Text>,
    to: OfKind<T, Given<T>, Text>,
  ): Settled<A, { is: Gives<string, 'text', Operand<X, A> | Given<F | T>> }>;
  /** A part of a text. The first character is at position 1. */
  substring<const A>(
    text: Arg<X, A, Text>,
    start: number,
    length?: number,
  ): Settled<A, { is: Gives<string, 'text', Operand<X, A>> }>;
  /**
   * The same text, compared and sorted by one of the engine's collations.
   *
   * @example
   * db.from('authors').orderBy((e) => e.collate('name', 'nocase'));
   */
  collate<const A>(text: Arg<X, A, Text>, name: string): Settled<A, { is: Gives<string, 'text', Operand<X, A>> }>;

  /** The current date and time, from the database's clock. */
  now(): Expr<Date, 'datetime'>;
  /**
   * @example
   * db.from('books').select((e) => ({ year: e.extract('year', 'published') }));
   */
  extract<const A>(
    unit: NoInfer<DateUnit<KindIn<Operand<X, A>>>>,
    moment: Arg<X, A, Moment>,
  ): Settled<A, { is: Gives<number, 'int', Operand<X, A>> }>;
  /**
   * Adds a whole number of units, which may be negative. A month that is too short ends on its last day.
   *
   * @example
   * db.from('orders').where((e) => e.cmp('placed_at', '>', e.dateAdd(e.now(), -7, 'day')));
   */
  dateAdd<const A, const By>(
    moment: Arg<X, A, Moment>,
    amount: Arg<X, By, 'int' | 'bigint'>,
    unit: NoInfer<DateUnit<KindIn<Operand<X, A>>>>,
  ): Settled<A, { is: Gives<Exclude<ValueIn<Operand<X, A>>, null>, KindIn<Operand<X, A>>, Operand<X, A | By>> }>;
  /**
   * Truncates a date or datetime to the start of a unit, keeping its type. A week starts on Monday.
   *
   * @example
   * db.from('orders').select((e) => ({ month: e.dateTrunc('month', 'placed_at'), n: e.count() })).groupBy('month');
   */
  dateTrunc<const A>(
    unit: NoInfer<DateUnit<KindIn<Operand<X, A>>>>,
    moment: Arg<X, A, Moment>,
  ): Settled<A, { is: Gives<ValueIn<Operand<X, A>>, KindIn<Operand<X, A>>, Operand<X, A>> }>;
  /** Calendar days from the first to the second. */
  daysBetween<const A, const B>(
    from: Arg<X, A, Moment>,
    to: Arg<X, B, Moment>,
  ): Settled<A, { is: Gives<number, 'int', Operand<X, A | B>> }>;

  /**
   * The first operand that is not NULL.
   *
   * @example
   * db.from('authors').select((e) => ({ country: e.coalesce('country', e.val('unknown')) }));
   */
  coalesce<const A, const B, const Rest extends readonly unknown[]>(
    first: Arg<X, A>,
    second: Arg<X, B, Family<KindIn<Operand<X, A>>>>,
    ...rest: { [I in keyof Rest]: Arg<X, Rest[I], Family<KindIn<Operand<X, A>>>> }
  ): Settled<A, { is: Combined<Operand<X, A | B | Rest[number]>, EachNull<X, [A, B, ...Rest]>> }>;
  /** `null` where the operand equals the value. */
  nullIf<const A, V>(
    operand: Arg<X, A, Sortable>,
    value: Right<Operand<X, A>, '=', V>,
  ): Settled<
    A,
    {
      is: Expr<
        ValueIn<Operand<X, A>> | null,
        Exclude<KindIn<Operand<X, A>>, 'literal'> | (KindIn<Operand<X, A>> extends 'literal' ? 'text' : never),
        UsesIn<Operand<X, A>> | RightUses<Operand<X, A>, '=', V>
      >;
    }
  >;
  /** Converts to another type. A cast to `int` drops the fraction. `scale` rounds a decimal. */
  cast<const A, To extends keyof CastsTo>(
    operand: Arg<X, A, CastsFrom[NoInfer<To>]>,
    to: To,
    scale?: To extends 'decimal' ? number : never,
  ): Settled<
    A,
    { is: Expr<CastsTo[To] | NullIn<Operand<X, A>> | Unparsed<To, Operand<X, A>>, To, UsesIn<Operand<X, A>>> }
  >;

  /** The stored form of a column that has a codec of your own, which the other functions take. */
  stored<const A>(column: Arg<X, A, Coded<string>>): Settled<A, { is: Stored<Operand<X, A>> }>;

  /** Full-text search. With `operators`, the words are in the engine's own search syntax. */
  match<const All extends readonly [string, ...string[]], Name extends string = never>(
    this: Unless<Lacks<X['schema'], 'fullText', 'full-text search'>>,
    columns: { readonly [I in keyof All]: Arg<X, All[I], 'text'> },
    words: [Unindexed<X, All[number]>] extends [never] ? string | Parameter<Name> : Unless<Unindexed<X, All[number]>>,
    options?: { readonly operators?: boolean },
  ): Expr<
    boolean,
    'boolean',
    UsesIn<Operand<X, All[number]>> | (Name extends unknown ? UsesParam<Name, string> : never)
  >;
}
