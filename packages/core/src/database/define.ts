/** The types of `language/define.ts`. */

import * as untyped from '../language/define.js';
import type { Checked } from '../typing/checked.js';
import type { AnyExpr, Expr, Marks, Noted, Parameter, Unless, UsesAggregate, UsesParam } from '../typing/expr.js';
import type { Given, KindIn, NullIn } from '../typing/operands.js';
import type { Refused } from '../typing/refused.js';
import type { Input } from '../values/accept.js';
import type { Codec } from '../values/codec.js';
import type { Family } from '../values/value-types.js';

type ValueFor<C extends Codec> = Input<C['~value'], C['~codec']>;

type Argument<C extends Codec, A, IsAggregate> = Checked<
  A,
  {
    is: A extends Parameter<unknown>
      ? A
      : A extends AnyExpr
        ? [IsAggregate, Extract<Noted<A['~uses']>, { is: 'aggregate' | 'window' }>] extends
            | [true, never]
            | [false, unknown]
          ? KindIn<Given<A>> extends Family<C['~codec']>
            ? A
            : Refused<`This argument is ${C['~codec'] & string}, not ${KindIn<Given<A>> & string}`>
          : Refused<'An aggregate or a window cannot stand in an aggregate'>
        : ValueFor<C>;
  }
>;

type CodecAt<Takes extends readonly Codec[], I> = I extends keyof Takes ? Extract<Takes[I], Codec> : never;

type Arguments<Takes extends readonly Codec[], All extends readonly unknown[], IsAggregate> = {
  [I in keyof All]: Argument<CodecAt<Takes, I>, All[I], IsAggregate>;
};

type UsesOf<Takes extends readonly Codec[], All extends readonly unknown[]> = {
  [I in keyof All]: unknown extends All[I]
    ? never
    : All[I] extends Parameter<infer Name>
      ? UsesParam<Name, ValueFor<CodecAt<Takes, I>>>
      : Noted<Extract<All[I], AnyExpr>['~uses']>;
}[number];

/** A NULL makes the result NULL, unless its argument is declared to take one. */
type NullOf<Takes extends readonly Codec[], All extends readonly unknown[]> = {
  [I in keyof All]: null extends CodecAt<Takes, I>['~value']
    ? CodecAt<Takes, I>['~codec'] extends 'json'
      ? NullIn<Given<Extract<All[I], AnyExpr | null>>>
      : never
    : NullIn<Given<Extract<All[I], AnyExpr>>>;
}[number];

type Counted<Takes extends readonly Codec[], All extends readonly unknown[]> = NoInfer<
  Unless<All['length'] extends Takes['length'] ? never : `This takes ${Takes['length']} argument(s)`>
>;

/** What `defineFunction` and `defineOperator` give. */
export type SqlFunction<Takes extends readonly Codec[], Value, K> = <const All extends readonly unknown[]>(
  this: Counted<Takes, All>,
  ...args: Arguments<Takes, All, false>
) => Expr<Value | NullOf<Takes, All>, K, UsesOf<Takes, All>>;

/** What `defineAggregate` gives. */
export type SqlAggregate<Takes extends readonly Codec[], Value, K> = <const All extends readonly unknown[]>(
  this: Counted<Takes, All>,
  ...args: Arguments<Takes, All, true>
) => Expr<Value | null, K, UsesAggregate | Marks<UsesOf<Takes, All>>>;

/**
 * Declares a function of the database. Its arguments are values, params or expressions, and its result is nullable if
 * one of them is.
 *
 * @example
 * import { codec, defineFunction } from 'sqlgen';
 * const position = defineFunction('instr', [codec.text, codec.text], codec.int);
 * db.from('books').select((e) => ({ at: position(e.ref('title'), 'Sea') }));
 */
export const defineFunction = untyped.defineFunction as unknown as <const Takes extends readonly Codec[], Value, K>(
  name: string,
  takes: Takes,
  gives: Codec<Value, K>,
) => SqlFunction<Takes, Value, K>;

/**
 * Declares an aggregate of the database. A query that uses it gets the same GROUP BY checks as for a built-in
 * aggregate.
 *
 * @example
 * import { codec, defineAggregate } from 'sqlgen';
 * const total = defineAggregate('total', [codec.float], codec.float);
 * db.from('books').groupBy('author_id').select((e) => ({ copies: total(e.ref('stock')) }));
 */
export const defineAggregate = untyped.defineAggregate as unknown as <const Takes extends readonly Codec[], Value, K>(
  name: string,
  takes: Takes,
  gives: Codec<Value, K>,
) => SqlAggregate<Takes, Value, K>;

/**
 * Declares an operator of the database, as a function of its two sides.
 *
 * @example
 * import { codec, defineOperator } from 'sqlgen';
 * const glob = defineOperator('glob', [codec.text, codec.text], codec.boolean);
 * db.from('books').where((e) => glob(e.ref('title'), '[A-C]*'));
 */
export const defineOperator = untyped.defineOperator as unknown as <
  const Takes extends readonly [Codec, Codec],
  Value,
  K,
>(
  name: string,
  takes: Takes,
  gives: Codec<Value, K>,
) => SqlFunction<Takes, Value, K>;
