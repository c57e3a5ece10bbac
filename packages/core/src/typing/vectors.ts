/** The compiler's side of `language/vectors.ts`. */

import type { Checked } from './checked.js';
import type { AnyExpr, Parameter, UsesParam } from './expr.js';
import type { Arg, Gives, KindIn, Named, Operand, ValueIn } from './operands.js';
import type { AnyScope, Found } from './references.js';
import type { Refused } from './refused.js';

type VectorArg<X extends AnyScope, A, H = Operand<X, A>> = Checked<
  A,
  {
    is: KindIn<H> extends 'unknown'
      ? Arg<X, A>
      : ['postgres', KindIn<H>, ValueIn<H>] extends [X['schema']['dialect'], 'other codec', number[] | null]
        ? Arg<X, A>
        : Refused<`${Named<A>} is not a vector of pgvector with the override 'number[]'`>;
  }
>;

type Other<X extends AnyScope, B> = B extends string | AnyExpr
  ? Operand<X, B>
  : Found<number[], 'other codec', B extends Parameter<infer Name> ? UsesParam<Name, readonly number[]> : never>;

type Distance<X extends AnyScope> = <const A, const B>(
  vector: VectorArg<X, A>,
  other: Checked<
    B,
    { is: B extends string | AnyExpr ? VectorArg<X, B> : B extends Parameter<unknown> ? B : readonly number[] }
  >,
) => Gives<number, 'float', Operand<X, A> | Other<X, B>>;

export interface Vectors<in out X extends AnyScope> {
  /** The Euclidean distance. Sorted by it with a limit, a query uses an index on `vector_l2_ops`. */
  readonly l2Distance: Distance<X>;
  /** One less the cosine of the angle. Sorted by it with a limit, a query uses an index on `vector_cosine_ops`. */
  readonly cosineDistance: Distance<X>;
  /** The inner product. No index serves it: sort by `negativeInnerProduct`. */
  readonly innerProduct: Distance<X>;
  /** The inner product as a distance. Sorted by it with a limit, a query uses an index on `vector_ip_ops`. */
  readonly negativeInnerProduct: Distance<X>;
}
