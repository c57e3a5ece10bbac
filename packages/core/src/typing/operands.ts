/** The compiler's side of `model/operands.ts` and `model/combine.ts`. */

import type { Kind } from '../schema/definition.js';
import type { NumberKind } from '../values/value-types.js';
import type { Checked } from './checked.js';
import type { AnyExpr, Expr, Marks, Noted } from './expr.js';
import type { AnyScope, Found, HintOf, Resolve, Resolved } from './references.js';
import type { Refused } from './refused.js';

export type Plain = string | number | bigint | boolean | Date | Uint8Array | null;

/** A JavaScript value on its own. A string keeps its literal type, so that CASE can give a union of labels. */
export type ValueOf<V> = V extends string
  ? Found<V, 'literal', never>
  : V extends number
    ? Found<number, number extends V ? 'int' : `${V}` extends `${bigint}` ? 'int' : 'float', never>
    : V extends bigint
      ? Found<bigint, 'bigint', never>
      : V extends boolean
        ? Found<boolean, 'boolean', never>
        : V extends Date
          ? Found<Date, 'datetime', never>
          : V extends Uint8Array
            ? Found<Uint8Array, 'binary', never>
            : Found<null, 'unknown', never>;

/** An expression or a value. A kind that an annotation has widened is left to the checks at run time. */
export type Given<A> = unknown extends A ? Found<unknown, 'unknown', never> : GivenEach<A>;

type GivenEach<A> = A extends AnyExpr
  ? Found<A['~value'], string extends A['~kind'] ? 'unknown' : A['~kind'], Noted<A['~uses']>>
  : ValueOf<A>;

/** An output's columns are checked with the output itself. */
type OutputNamed<Out, Name> = Out extends { name: Name } & Resolved
  ? Found<Out['value'], Out['kind'], Marks<Out['uses']>>
  : never;

/** Where a string is a reference. In HAVING, GROUP BY and ORDER BY the names of outputs come first. */
export type Operand<X extends AnyScope, A> = A extends string
  ? A extends X['outputs']['name']
    ? string extends X['outputs']['name']
      ? Resolve<X, A>
      : OutputNamed<X['outputs'], A>
    : Resolve<X, A>
  : Given<A>;

export type Named<A> = A extends string ? A : 'This operand';

export type WrongKind<A, H> = H extends { kind: infer K extends string }
  ? Refused<`${Named<A>} is ${K extends 'literal' ? 'text' : K}, which does not fit here`>
  : never;

/** `A` if what it resolves to is of one of `Kinds`. */
export type OfKind<A, H, Kinds> = Checked<
  A,
  {
    is: [H] extends [{ is: 'one' }]
      ? [H] extends [{ kind: Kinds | 'unknown' }]
        ? [A] extends [Plain | AnyExpr]
          ? A
          : Refused<'This takes a column, an expression or a value'>
        : WrongKind<A, H>
      : HintOf<H, A>;
  }
>;

/** An argument of a function. */
export type Arg<X extends AnyScope, A, Kinds = string> = OfKind<A, Operand<X, A>, Kinds>;

/** The kind of a column that has a codec of the user's own. Most functions take no such kind. */
export type Coded<K extends string> = `${K} codec`;

export type Sortable = Exclude<Kind, 'json'> | Coded<Exclude<Kind, 'json'>> | 'literal';

export type ValueIn<H> = H extends Resolved ? H['value'] : never;
export type KindIn<H> = H extends Resolved ? H['kind'] : never;
export type UsesIn<H> = H extends Resolved ? H['uses'] : never;
export type NullIn<H> = null extends ValueIn<H> ? null : never;

/** What is left of a number's type once it has been computed with. */
export type Computed<V> = V extends number ? number : V extends string ? string : V extends bigint ? bigint : never;

export type Exact<H> = Exclude<Computed<ValueIn<Extract<H, { kind: 'bigint' }>>>, number>;

/** Among numbers, a decimal wins over a float, a float over a BIGINT, and that over the rest. */
type CommonNumber<H> =
  'decimal' extends KindIn<H>
    ? Found<Computed<ValueIn<Extract<H, { kind: 'decimal' }>>>, 'decimal', never>
    : 'float' extends KindIn<H>
      ? Found<number, 'float', never>
      : [Exact<H>] extends [never]
        ? Found<number, 'int', never>
        : Found<Exact<H>, 'bigint', never>;

type CommonKind<K, Own = Exclude<K, 'literal' | 'unknown'>> = [K] extends ['unknown']
  ? K
  : [Own] extends [never]
    ? 'text'
    : [Own] extends ['enum' | 'text']
      ? [K] extends ['enum' | 'unknown']
        ? 'enum'
        : 'text'
      : Own;

/** Among datetimes, a string wins over a Date. */
type CommonValue<V> = [Extract<V, string>] extends [never] ? Exclude<V, null> : Exclude<V, Date | null>;

/** The type that several operands have in common, `null` aside. */
export type Common<H> =
  unknown extends ValueIn<H>
    ? Found<unknown, 'unknown', never>
    : [Extract<KindIn<H>, NumberKind>] extends [never]
      ? Found<CommonValue<ValueIn<H>>, CommonKind<KindIn<H>>, never>
      : CommonNumber<H>;

export type Combined<H, Null = NullIn<H>, More = never> = Expr<
  ValueIn<Common<H>> | Null,
  KindIn<Common<H>>,
  UsesIn<H> | More
>;

/** A function of `H` with a type of its own, which is NULL where an operand is. */
export type Gives<Value, K, H> = Expr<Value | NullIn<H>, K, UsesIn<H>>;
