/** The compiler's side of `language/collections.ts`. */

import type { JsonValue } from '../values/json.js';
import type { Checked } from './checked.js';
import type { Expr, Unless, UsesOuter } from './expr.js';
import type { AsRead, JsonInput } from './json.js';
import type { Lacks } from './lacks.js';
import type { Arg, KindIn, NullIn, Operand, Plain, UsesIn, ValueIn, ValueOf } from './operands.js';
import type { Derived, Output, OutputShape } from './outputs.js';
import type { AnyScope, Resolved } from './references.js';
import type { Refused } from './refused.js';

type Scalar = string | number | boolean | null;

/** Any of a document's keys, at each level. */
type PartOf<V> = JsonValue extends V
  ? JsonInput
  : V extends Scalar
    ? V
    : V extends readonly (infer Item)[]
      ? readonly PartOf<Item>[]
      : { readonly [K in keyof V]?: PartOf<Exclude<V[K], undefined>> };

type ElementOf<V> = unknown extends V ? unknown : V extends readonly (infer Item)[] ? Item : never;

/** The values that `contains` and `overlaps` take beside `H`. */
export type Contained<H extends Resolved, Op> = H['kind'] extends 'array' | 'set'
  ? readonly ElementOf<H['value']>[]
  : H['kind'] extends 'json'
    ? Op extends 'contains'
      ? Exclude<PartOf<H['value']>, Scalar>
      : readonly Extract<PartOf<ElementOf<H['value']>>, Scalar>[]
    : H['kind'] extends 'unknown'
      ? object
      : Refused<`${Op & string} takes an array, a SET or JSON, and this is ${H['kind'] & string}`>;

/** Only an array can stand opposite an expression. */
export type ContainedFault<H extends Resolved, R> = H['kind'] | KindIn<R> extends 'array' | 'unknown'
  ? never
  : Refused<'This takes a value or a param. Only two arrays can be compared with each other'>;

/** The schema names no kind for an array's elements, so it is that of their values. */
type ElementOutput<H, V = ElementOf<ValueIn<H>>> =
  KindIn<H> extends 'json'
    ? Output<'value', [V] extends [never] ? JsonValue : AsRead<V>, 'json', never>
    : Output<'value', V, [V] extends [Plain] ? KindIn<ValueOf<V>> : unknown extends V ? 'unknown' : 'json', never>;

interface Unnested<in out H> {
  /** Names it, for `joinLateral` and `leftJoinLateral`. */
  as<const Alias extends string>(
    alias: Alias,
  ): Derived<Alias, OutputShape<ElementOutput<H> | Output<'position', number, 'int', never>>, Carried<UsesIn<H>>>;
}
type Carried<Uses> = Uses extends { is: 'param' | 'problem' } ? Uses : UsesOuter<Uses>;

/** A table's rows cannot depend on the groups that they make. */
type RowArg<X extends AnyScope, A> = Checked<
  A,
  {
    is: [Extract<UsesIn<Operand<X, A>>, { is: 'aggregate' | 'window' }>] extends [never]
      ? Arg<X, A, 'array' | 'json'>
      : Refused<'An aggregate or a window cannot stand in unnest'>;
  }
>;

export interface Collections<in out X extends AnyScope> {
  /**
   * How many elements an array, a SET or a JSON array has. It is `null` for JSON that is not an array.
   *
   * @example
   * db.from('books').select((e) => ({ formats: e.arrayLength(e.json('details', 'formats')) }));
   */
  arrayLength<const A>(
    array: Arg<X, A, 'array' | 'set' | 'json'>,
  ): Expr<
    number | (KindIn<Operand<X, A>> extends 'array' | 'set' ? NullIn<Operand<X, A>> : null),
    'int',
    UsesIn<Operand<X, A>>
  >;
  /**
   * A table with a row for each element of an array or a JSON array: its `value`, and its `position` from 1.
   *
   * @example
   * // postgres
   * db.from('books')
   *   .joinLateral((e) => e.unnest(e.json('details', 'formats')).as('format'))
   *   .select('title', 'format.value');
   */
  unnest<const A>(
    this: Unless<Lacks<X['schema'], 'lateral', 'lateral joins'>>,
    array: RowArg<X, A>,
  ): Unnested<Operand<X, A>>;
}
