/** The compiler's side of `writes/returning.ts`. */

import type { TableShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type { AllSelected, FirstItemArg, ItemArg } from './clauses.js';
import type { Needs, Problem, Unless, UsesAggregate, UsesWindow } from './expr.js';
import type { ScopeAlong } from './expression-builder.js';
import type { FragmentOn, IncludeArg, Included, Level, LevelOf } from './includes.js';
import type { Lacks } from './lacks.js';
import type { AnyOutput, Final, RowOf } from './outputs.js';
import type { AnyScope, RouteOf, Thing } from './references.js';
import type { Select } from './select.js';
import type { Returning } from './write-endings.js';
import type { TargetOf } from './write-values.js';

/** The bare name of one of the target's columns means that column, whatever is joined. */
type Qualified<X extends AnyScope, Item, Names = keyof TargetOf<X>['row']> = Item extends string
  ? keyof X['in'] extends X['root']
    ? Item
    : Item extends Names
      ? `${X['root']}.${Item}`
      : Thing<Item> extends Names
        ? `${X['root']}.${Item}`
        : Item
  : Item;

type AllQualified<X extends AnyScope, Items extends readonly unknown[]> = {
  [I in keyof Items]: Qualified<X, Items[I]>;
};

type AsGiven<Item, Known, Arg> = Checked<Item, { is: [Known] extends [Arg] ? Item : Arg }>;

type OutputUses<Out extends AnyOutput> =
  | Needs<Out['uses']>
  | ([Extract<Out['uses'], UsesAggregate | UsesWindow>] extends [never]
      ? never
      : Problem<'returning gives each written row, so it takes no aggregate or window'>);

/** Where the engine has no RETURNING, the rows are found again by a key. */
type Keyless<X extends AnyScope, Action extends 'insert' | 'update' | 'delete', T extends TableShape = TargetOf<X>> = [
  T['uniqueKeys'],
] extends [never]
  ? Lacks<
      X['schema'],
      `${Action}Returning`,
      `RETURNING for ${Action}, and this table has no unique key to read its rows by`
    >
  : never;

/** The `returning` of each write. `Why` is what the write still lacks. */
export type ReturningMethod<X extends AnyScope, Action extends 'insert' | 'update' | 'delete', Uses, Why = never> = <
  const Item = unknown,
  const Rest extends readonly unknown[] = [],
>(
  this: Unless<Keyless<X, Action> | Why>,
  first?: AsGiven<Item, Qualified<X, Item>, FirstItemArg<X, never, Qualified<X, Item>, AllQualified<X, Rest>>>,
  ...rest: { [I in keyof Rest]: AsGiven<Rest[I], Qualified<X, Rest[I]>, ItemArg<X, Qualified<X, Rest[I]>>> }
) => ReturnedRows<
  X,
  [Item, Rest] extends ['*', []] ? never : AllSelected<X, Qualified<X, Item>, AllQualified<X, Rest>>,
  Uses
>;

/** What `returning` gives. */
export interface ReturnedRows<in out X extends AnyScope, in out Out extends AnyOutput, in out Uses>
  extends Returning<RowOf<X, Out>, Uses | OutputUses<Out>> {
  readonly '~written': { outputs: Final<X, Out>; uses: Uses | OutputUses<Out> };
  /**
   * Nests related rows in each returned row, as in a query.
   *
   * @example
   * const order = await db.update('orders').set({ status: 'paid' }).where({ id: 1 }).returning('id').include('order_items').one();
   */
  include<const Item extends string, Q extends Level = Select<ScopeAlong<X, Thing<Item>>>, F = never>(
    relation: IncludeArg<X, Out, Item>,
    build?: ((rows: Select<ScopeAlong<X, Thing<Item>>>) => Q) | FragmentOn<RouteOf<X, Item>['table'], F>,
  ): ReturnedRows<X, Out | Included<X, Item, [F] extends [never] ? Q : LevelOf<X, Item, F>>, Uses>;
}
