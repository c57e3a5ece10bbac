/** The compiler's side of `language/include.ts`. */

import type { Checked } from './checked.js';
import type { Choice, NamedTwice, Taken } from './clauses.js';
import type { Noted, Notes, Problem, Unwrapped } from './expr.js';
import type { ScopeAlong } from './expression-builder.js';
import type { Using } from './fragments.js';
import type { AnyOutput, Output } from './outputs.js';
import type { AnyRoute, AnyScope, NameOf, RelationArg, RouteOf, Thing } from './references.js';
import type { Refused } from './refused.js';

/** What the callback of `include` returns. */
export interface Level {
  readonly '~row': unknown;
  readonly '~carried': unknown;
  readonly '~noted': unknown;
  readonly '~merges': unknown;
}

export type IncludeArg<X extends AnyScope, Out extends AnyOutput, Item> = Checked<
  Item,
  {
    is: NameOf<Item> extends Taken<Out>
      ? NamedTwice<NameOf<Item>>
      : [Choice<Item>] extends [never]
        ? RelationArg<X, Item>
        : Refused<'include takes one relation, not a choice of several: use when'>;
  }
>;

type Unnestable<Q extends Level> = [Q['~merges'] | Extract<Noted<Q['~noted']>, 'locked' | 'keepsRight'>] extends [never]
  ? never
  : Problem<'An include cannot have groups, aggregates, windows, distinct, a lock, or a right or full join'>;

/** A filter, a join or a limit may leave a to-one include with no row. */
type MayBeEmpty<Q extends Level> = [Extract<Noted<Q['~noted']>, 'filtered' | 'sliced'>] extends [never] ? never : null;

type IncludedValue<R extends AnyRoute, Row, Null> = boolean extends R['many']
  ? Row[] | Row | null
  : true extends R['many']
    ? Row[]
    : Row | R['null'] | Null;

export type Included<X extends AnyScope, Item, Q extends Level> = Output<
  NameOf<Item>,
  IncludedValue<RouteOf<X, Item>, Q['~row'], MayBeEmpty<Q>>,
  'nested',
  RouteOf<X, Item>['uses'] | Unwrapped<Noted<Q['~carried']>> | Unnestable<Q>
>;

/** Unlike a bare `F`, this is not inferred from a callback. */
export interface FragmentOn<out Table, out F> {
  readonly '~fragmentOn': Table;
  readonly '~fragment': F;
}

/** The level that a fragment makes. */
export type LevelOf<X extends AnyScope, Item, F, Y extends AnyScope = ScopeAlong<X, Thing<Item>>> = Extract<
  Using<Y, never, Notes<never>, Y['root'], F>,
  Level
>;
