/** The members of a SELECT that build it from parts. */

import type { Checked } from './checked.js';
import type { Choice } from './clauses.js';
import type { Add, Escaping, Noted, Notes } from './expr.js';
import type { Narrowing, UseMethod } from './fragments.js';
import type { UsesIn } from './operands.js';
import type { AnyOutput, Listed, Nested, Output, Reads, Widened } from './outputs.js';
import type { PlainCheck } from './query-on.js';
import type { AnyScope, HintOf, Resolve, RootOf } from './references.js';
import type { Refused } from './refused.js';
import type { Select } from './select.js';

/** A column of an alias that is gone counts as one of the query's own, which no key admits. */
type Hidden<Uses, Gone, Root extends string> = Uses extends `${infer Alias}.${string}`
  ? Alias extends Gone
    ? `${Root}.(${Uses})`
    : Uses
  : Uses extends Reads<infer Clause, infer Columns, infer Key>
    ? Reads<Clause, Hidden<Columns, Gone, Root>, Hidden<Key, Gone, Root>>
    : Uses;

type HiddenOutput<Out extends AnyOutput, Gone, Root extends string> = Out extends unknown
  ? Output<Out['name'], Out['value'], Out['kind'], Hidden<Out['uses'], Gone, Root>, Hidden<Out['column'], Gone, Root>>
  : never;

/** What only one of the two queries has may be absent. A first column also ends the default select. */
type Optional<X extends AnyScope, Out extends AnyOutput, After extends AnyOutput> = [Out, After] extends [After, Out]
  ? Out
  : [Out] extends [Nested]
    ? [After] extends [Nested]
      ?
          | Out
          | Widened<
              Exclude<After, Out>,
              RootOf<X>['table']['row'][Exclude<After, Out>['name'] & keyof RootOf<X>['table']['row']] | undefined
            >
      : Widened<Exclude<Listed<X, Out>, { name: After['name'] }> | After, undefined>
    : Extract<Out, After> | Widened<Exclude<Out, After> | Exclude<Listed<X, After>, Out>, undefined>;

type AfterStep<
  X extends AnyScope,
  Out extends AnyOutput,
  Y extends AnyScope,
  After extends AnyOutput,
  NewNotes,
  Gone = Exclude<keyof Y['in'], keyof X['in']>,
> = [Gone] extends [never]
  ? Select<X, Optional<X, Out, After>, NewNotes>
  : Select<
      X,
      Optional<X, Out, HiddenOutput<After, Gone, X['root']>>,
      Notes<'joined' | Hidden<Noted<NewNotes>, Gone, X['root']>>
    >;

/** A step may add tables, and must leave those that are there as they are. */
type StepCheck<X extends AnyScope, Y extends AnyScope> = [Y['in'], Y['grouped'], X['grouped']] extends [
  X['in'],
  X['grouped'],
  Y['grouped'],
]
  ? unknown
  : Refused<'A step of when cannot have groupBy, a set operation, or a right or full join'>;

type NotNullArg<X extends AnyScope, Ref> = Checked<
  Ref,
  { is: Resolve<X, Ref> extends { is: 'one' } ? (Ref extends string ? Ref : string) : HintOf<Resolve<X, Ref>, Ref> }
>;

/** Of a list or a choice that is only settled at run time, none is sure to be given. */
type Sure<Names extends readonly unknown[]> = number extends Names['length']
  ? never
  : { [I in keyof Names]: [Choice<Names[I]>] extends [never] ? Names[I] : never }[number];

type Omitted<Out extends AnyOutput, Names extends readonly unknown[]> = string extends Out['name']
  ? Out
  :
      | Exclude<Out, { name: Names[number] }>
      | Widened<Extract<Out, { name: Exclude<Names[number], Sure<Names>> }>, undefined>;

export interface Composition<in out X extends AnyScope, in out Out extends AnyOutput, in out QueryNotes> {
  readonly '~from': RootOf<X>['table'];
  readonly '~plain': PlainCheck<X, Out, QueryNotes>;

  /**
   * Adds the filter, columns, order and includes of a fragment, on the `from` table or on the one with this alias.
   *
   * @example
   * const byPrice = db.fragment('books', (q) => q.where({ in_print: true }).orderBy('price'));
   * db.from('books').use(byPrice);
   * db.from('authors as a').leftJoin('a.books as b').use('b', byPrice).select('a.name', 'b.title');
   */
  readonly use: UseMethod<X, Out, QueryNotes>;
  /**
   * Calls a function with this query, and returns its result.
   *
   * @example
   * db.from('books').pipe((query) => query.orderBy('title').limit(10));
   */
  pipe<Result>(step: (query: Select<X, Out, QueryNotes>) => Result): Result;
  /**
   * Applies the callback unless `value` is `undefined`, `null` or `false`. Columns that it selects may be `undefined`
   * in the result. It may add inner and left joins, whose aliases are visible only inside it.
   *
   * @example
   * declare const search: string | undefined;
   * db.from('books')
   *   .select('title')
   *   .when(search, (query, text) => query.join('author as a').where('a.name', 'like', `${text}%`).select('a.name'));
   */
  when<Value, Y extends AnyScope, After extends AnyOutput, NewNotes>(
    value: Value,
    step: (
      query: Select<X, Out, QueryNotes>,
      value: Exclude<Value, undefined | null | false>,
    ) => Select<Y, After, NewNotes> & NoInfer<StepCheck<X, Y>>,
  ): AfterStep<X, Out, Y, After, NewNotes>;
  /**
   * Removes columns from the result. With nothing selected, the result is the other columns of the `from` table.
   *
   * @example
   * db.from('customers').omit('email');
   */
  omit<const Names extends readonly Listed<X, Out>['name'][]>(
    ...names: Names &
      NoInfer<
        [Omitted<Listed<X, Out>, Names>] extends [Nested] ? Refused<'omit must leave at least one column'> : unknown
      >
  ): Select<X, Omitted<Listed<X, Out>, Names>, QueryNotes>;
  /**
   * Keeps the rows in which none of these columns is `null`, and takes `null` out of their types. `orWhere` and
   * `clear('where')` leave it in place.
   *
   * @example
   * const isbns: { isbn: string }[] = await db.from('books').select('isbn').whereNotNull('isbn').all();
   */
  whereNotNull<const Refs extends readonly unknown[]>(
    ...columns: { [I in keyof Refs]: NotNullArg<X, Refs[I]> }
  ): Select<
    Narrowing<X, Extract<UsesIn<Resolve<X, Sure<Refs>>>, string>>,
    Out,
    Add<QueryNotes, 'filtered' | Escaping<X['in'], UsesIn<Resolve<X, Refs[number]>>>>
  >;
}
