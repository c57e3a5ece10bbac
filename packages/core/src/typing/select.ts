/** The SELECT builder, as users see it. `select-builder.ts` carries it out. */

import type { TableShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type {
  AllSelected,
  ClearableClause,
  Cleared,
  CountArg,
  CountNotes,
  FirstItemArg,
  GenericColumn,
  GroupNotes,
  Having,
  ItemArg,
  KeyArg,
  Regrouped,
  Seeing,
  SortNotes,
  Where,
} from './clauses.js';
import type { Composition } from './composition.js';
import type { Endings } from './endings.js';
import type { Add, Noted, Notes, Passed, Problem, Unless, Unwrapped, UsesAggregate, UsesWindow } from './expr.js';
import type { ExpressionBuilder, ScopeAlong } from './expression-builder.js';
import type { FragmentOn, IncludeArg, Included, Level, LevelOf } from './includes.js';
import type { AliasArg, JoinMethod, SourceOf, TableArg, Unused, With } from './joins.js';
import type { Lacks } from './lacks.js';
import type { Modifiers } from './modifiers.js';
import type {
  AnyOutput,
  Carried,
  Derived,
  Final,
  Nested,
  NoIncludes,
  OutOfReach,
  OutputShape,
  Several,
} from './outputs.js';
import type { AnyScope, RouteOf, Thing } from './references.js';
import type { SetOperation } from './set-operations.js';

/** A subquery may have no row, unless it aggregates all of them into one. */
type ScalarNull<X extends AnyScope, Out extends AnyOutput, QueryNotes> = UsesAggregate extends Out['uses']
  ? [X['grouped'] | Extract<Noted<QueryNotes>, 'having' | 'sliced'>] extends [never]
    ? never
    : null
  : null;

type NotScalar<Out extends AnyOutput> = true extends Several<Out> | (Out extends Nested ? true : never)
  ? Problem<'A subquery that stands for a value selects exactly one column'>
  : never;

type Lateral<X extends AnyScope, Out extends AnyOutput, QueryNotes, Null> = <D extends Derived<string, TableShape>>(
  this: Unless<Lacks<X['schema'], 'lateral', 'lateral joins'>>,
  build: (e: ExpressionBuilder<X>) => Checked<D, { is: Unused<D, D['~alias'], keyof X['in']> }>,
) => Select<
  With<X, SourceOf<X['schema'], D>, Null>,
  Out,
  Add<QueryNotes, 'lateral' | 'filtered' | Passed<X['in'], Noted<D['~carried']>>>
>;

/** A SELECT. Each method gives a new one, so a query can be kept and reused. */
export interface Select<
  in out X extends AnyScope,
  in out Out extends AnyOutput = never,
  in out QueryNotes = Notes<never>,
> extends Endings<X, Out, QueryNotes, false>,
    Composition<X, Out, QueryNotes>,
    Modifiers<X, Out, QueryNotes> {
  readonly '~outputs': Final<X, Out>;
  readonly '~value': Final<X, Out>['value'] | ScalarNull<X, Out, QueryNotes>;
  readonly '~kind': true extends Several<Final<X, Out>> ? 'unknown' : Final<X, Out>['kind'];
  readonly '~uses': Notes<Unwrapped<Carried<X, Out, QueryNotes>> | NotScalar<Final<X, Out>>>;
  readonly '~inList': 'sliced' extends Noted<QueryNotes>
    ? OutOfReach<X, Carried<X, Out, QueryNotes>, 'a subquery of IN with a limit'>
    : [Extract<Noted<QueryNotes> | Out['uses'], UsesWindow | 'windowedSide'>] extends [never]
      ? never
      : OutOfReach<X, Carried<X, Out, QueryNotes>, 'a subquery of IN with a window'>;
  readonly '~inExists': 'offset' extends Noted<QueryNotes>
    ? OutOfReach<X, Carried<X, Out, QueryNotes>, 'a subquery of exists with an offset'>
    : never;

  /**
   * Joins a table on two equal columns or on any condition, or follows a relation.
   *
   * @example
   * db.from('books as b').join('authors as a', 'a.id', 'b.author_id');
   * db.from('books as b').join('reviews as r', (e) => e.and({ 'r.book_id': e.ref('b.id'), 'r.rating >': 3 }));
   * db.from('authors as a').join('a.books as b');
   */
  readonly join: JoinMethod<X, Out, QueryNotes, 'inner'>;
  /**
   * LEFT JOIN: like `join`, but keeps rows that have no match. The new table's columns are nullable.
   *
   * @example
   * db.from('books as b').leftJoin('reviews as r', 'r.book_id', 'b.id').select('b.title', 'r.rating');
   */
  readonly leftJoin: JoinMethod<X, Out, QueryNotes, 'left'>;
  /** RIGHT JOIN: keeps the new table's rows that have no match. All earlier columns become nullable. */
  readonly rightJoin: JoinMethod<X, Out, QueryNotes, 'right'>;
  /** FULL JOIN: keeps the unmatched rows of both sides. It is emulated where the engine lacks it. */
  readonly fullJoin: JoinMethod<X, Out, QueryNotes, 'full'>;
  /**
   * CROSS JOIN: pairs every row with every row of a table.
   *
   * @example
   * db.from('books').crossJoin('tags').select('title', 'name');
   */
  crossJoin<const T>(
    table: TableArg<X['schema'], T, keyof X['in']>,
  ): Select<
    With<X, SourceOf<X['schema'], T>, never>,
    Out,
    Add<QueryNotes, 'filtered' | SourceOf<X['schema'], T>['uses']>
  >;
  /**
   * Joins a derived table that refers to the tables before it.
   *
   * @example
   * // postgres
   * db.from('authors as a').joinLateral((e) =>
   *   e.from('books').where((s) => s.cmp('author_id', '=', s.ref('a.id'))).orderBy('price').limit(2).as('cheapest'),
   * );
   */
  readonly joinLateral: Lateral<X, Out, QueryNotes, never>;
  /** Like `joinLateral`, but keeps the rows for which the derived table is empty. */
  readonly leftJoinLateral: Lateral<X, Out, QueryNotes, null>;

  /**
   * Adds a condition, which is combined with the earlier ones by AND.
   *
   * @example
   * db.from('books')
   *   .where('title', 'like', 'A%')
   *   .where({ in_print: true, 'price <': 20 })
   *   .where((e) => e.or({ stock: 0 }, { 'author.country': null }));
   */
  readonly where: Where<X, Out, QueryNotes>;
  /**
   * Adds a condition by OR, as in `(all earlier conditions) OR this`.
   *
   * @example
   * db.from('books').where({ in_print: true }).where('stock', '>', 0).orWhere({ id: 1 });
   */
  readonly orWhere: Where<X, Out, QueryNotes>;

  /**
   * Adds columns to the result. It takes column names, paths, `t.*`, `aggregate(column) as name`, or a callback that
   * returns named expressions.
   *
   * @example
   * db.from('books')
   *   .select('title', 'author.name as author', 'count(reviews) as reviews')
   *   .select((e) => ({ year: e.extract('year', 'published') }));
   */
  select<const Item = unknown, const Rest extends readonly unknown[] = [], Name extends string = never>(
    first?: FirstItemArg<X, Out, Item, Rest> | GenericColumn<X, Out, Name, Rest>,
    ...rest: { [I in keyof Rest]: ItemArg<X, Rest[I]> }
  ): Select<X, Out | AllSelected<X, Item, Rest>, QueryNotes>;
  /**
   * Nests the rows of a relation in the result, in the same statement. Pass a callback or a fragment to select, filter,
   * sort or limit them.
   *
   * @example
   * db.from('authors').select('name').include('books', (books) => books.select('title').orderBy('title').limit(3));
   */
  include<const Item extends string, Q extends Level = Select<ScopeAlong<X, Thing<Item>>>, F = never>(
    relation: IncludeArg<X, Out, Item>,
    build?: ((rows: Select<ScopeAlong<X, Thing<Item>>>) => Q) | FragmentOn<RouteOf<X, Item>['table'], F>,
  ): Select<X, Out | Included<X, Item, [F] extends [never] ? Q : LevelOf<X, Item, F>>, QueryNotes>;
  /**
   * Removes duplicate rows.
   *
   * @example
   * db.from('authors').select('country').distinct();
   */
  distinct(): Select<X, Out, Add<QueryNotes, 'distinct'>>;

  /**
   * Groups by columns, or by the names of expressions that were selected before.
   *
   * @example
   * db.from('books').select((e) => ({ year: e.extract('year', 'published') })).groupBy('year').select('count(*) as n');
   */
  groupBy<const Key = unknown, const Rest extends readonly unknown[] = []>(
    first: KeyArg<Seeing<X, Out>, Key, 'GROUP BY'>,
    ...rest: { [I in keyof Rest]: KeyArg<Seeing<X, Out>, Rest[I], 'GROUP BY'> }
  ): Select<Regrouped<X, true>, Out, Add<QueryNotes, GroupNotes<X, Out, Key | Rest[number]>>>;
  /**
   * Filters groups, by aggregates or by the names of selected values. With no group and no aggregate, it filters rows.
   *
   * @example
   * db.from('reviews').groupBy('book_id').select('book_id').having('count(*)', '>', 2);
   */
  readonly having: Having<X, Out, QueryNotes>;
  /** Adds a condition on groups by OR, as in `(all earlier conditions) OR this`. */
  readonly orHaving: Having<X, Out, QueryNotes>;

  /**
   * Adds a sort key: a column, the name of a selected value, or an expression.
   *
   * @example
   * db.from('authors').orderBy('born', 'desc', 'nulls last').orderBy((e) => e.lower('name'));
   */
  orderBy<const Key = unknown>(
    key: KeyArg<Seeing<X, Out>, Key, 'an expression'>,
    direction?: 'asc' | 'desc',
    nulls?: 'nulls first' | 'nulls last',
  ): Select<X, Out, Add<QueryNotes, SortNotes<Seeing<X, Out>, Key>>>;
  /**
   * Returns at most this many rows. In an include, the limit applies to each parent.
   *
   * @example
   * db.from('books').orderBy('title').limit(10).offset(20);
   */
  limit<Name = never>(count: CountArg<Name>): Select<X, Out, Add<QueryNotes, CountNotes<Name>>>;
  /** Skips this many rows. It needs no limit. */
  offset<Name = never>(count: CountArg<Name>): Select<X, Out, Add<QueryNotes, 'offset' | CountNotes<Name>>>;

  /**
   * Returns the distinct rows of both queries, whose columns are matched by name. Later clauses apply to the combined
   * result.
   *
   * @example
   * db.from('authors').select('name').union(db.from('customers').select('name')).orderBy('name').limit(10);
   */
  readonly union: SetOperation<X, Out, QueryNotes, never, 'unique'>;
  /** Like `union`, but keeps duplicates. */
  readonly unionAll: SetOperation<X, Out, QueryNotes, never, never>;
  /** Returns the distinct rows that are in both queries. */
  readonly intersect: SetOperation<X, Out, QueryNotes, Lacks<X['schema'], 'intersect', 'intersect'>, 'unique'>;
  /** Returns the distinct rows that are not in the other query. */
  readonly except: SetOperation<X, Out, QueryNotes, Lacks<X['schema'], 'intersect', 'except'>, 'unique'>;

  /**
   * Removes a clause.
   *
   * @example
   * const newest = db.from('books').orderBy('published', 'desc').limit(5);
   * newest.clear('limit');
   */
  clear<C extends ClearableClause>(clause: C): Cleared<X, Out, QueryNotes, C>;
  /**
   * Names the query as a derived table, for `from` and the joins.
   *
   * @example
   * const rated = db.from('reviews').groupBy('book_id').select('book_id', 'avg(rating) as rating').as('rated');
   * db.from('books as b').join(rated, 'rated.book_id', 'b.id').select('b.title', 'rated.rating');
   */
  as<const Alias extends string>(
    this: Unless<NoIncludes<Out>>,
    alias: AliasArg<Alias, never>,
  ): Derived<Alias, OutputShape<Final<X, Out>>, Unwrapped<Carried<X, Out, QueryNotes>>>;
}
