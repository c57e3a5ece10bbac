/** Short types for the parameters of ordinary functions that take a query. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Term } from './aggregates.js';
import type { Checked } from './checked.js';
import type { KeyArg, ResultOf } from './clauses.js';
import type { ConditionArg, Left, OperatorsOn, RightOrCallback } from './conditions.js';
import type { CursorOptions, CursorPage, Page, PageOptions } from './endings.js';
import type { AnyExpr, Expr, Noted } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { AliasIn, Moved } from './fragments.js';
import type { Given, KindIn, UsesIn, ValueIn } from './operands.js';
import type { AnyOutput, Merges, Nested } from './outputs.js';
import type { AnyScope, RootOf, ScopeOfTable } from './references.js';
import type { Refused } from './refused.js';
import type { TableOf } from './rows.js';

/** The outputs that have the name of a column of the `from` table, and are something else. `orderBy` would mean them. */
type Shadowing<X extends AnyScope, Out extends AnyOutput> = Out extends unknown
  ? string extends keyof RootOf<X>['table']['row']
    ? never
    : Out['name'] extends keyof RootOf<X>['table']['row']
      ? `${X['root']}.${Out['name']}` extends Out['column']
        ? never
        : Out['name']
      : never
  : never;

/** `true` for a query to which any filter, order and limit on its `from` table can be added. */
export type PlainCheck<X extends AnyScope, Out extends AnyOutput, QueryNotes> = [X['outer']] extends [never]
  ? [Merges<X, Noted<QueryNotes> | Out['uses']>] extends [never]
    ? [Shadowing<X, Exclude<Out, Nested>>] extends [never]
      ? true
      : Refused<`The output ${Shadowing<X, Out>} hides the column of that name: rename it with as`>
    : Refused<'This takes a query with no groups, aggregates, windows or distinct'>
  : Refused<'This takes an outermost query: use a fragment'>;

/**
 * Each member has `this: Q` in place of a `this` result, and two overloads: the compiler then compares it with that of
 * `Select` with every type parameter erased.
 */
interface Refinable<in out X extends AnyScope> {
  where<Q, const L, Op extends OperatorsOn[X['schema']['dialect']], const V = unknown>(
    this: Q,
    left: Left<X, L, 'WHERE'>,
    operator: Op,
    right: RightOrCallback<X, Term<X, L>, Op, V, 'WHERE'>,
  ): Q;
  where<Q, C = unknown>(this: Q, condition: ConditionArg<X, C, 'WHERE'>): Q;
  orderBy<Q, const Key = unknown>(this: Q, key: KeyArg<X, Key, 'a helper'>, direction?: 'asc' | 'desc'): Q;
  orderBy<Q, const Key = unknown>(
    this: Q,
    key: KeyArg<X, Key, 'a helper'>,
    direction: 'asc' | 'desc' | undefined,
    nulls: 'nulls first' | 'nulls last',
  ): Q;
  limit<Q>(this: Q, count: number): Q;
  limit<Q>(this: Q, count: never, unused: never): Q;
  offset<Q>(this: Q, count: number): Q;
  offset<Q>(this: Q, count: never, unused: never): Q;
}

/** A helper does not know its table's alias, so it has only bare names and paths. */
type HelperScope<S extends SchemaShape, Name> = ScopeOfTable<S, TableOf<S, Name>, '~'>;

/**
 * Any top-level query from one table that has no groups and is not distinct. An unqualified column name in the helper
 * refers to that table.
 *
 * @example
 * import type { QueryOn } from 'sqlgen';
 * import type { Schema } from './db/schema.js';
 * const newest = <Q extends QueryOn<Schema, 'books'>>(query: Q) => query.orderBy('published', 'desc').limit(5);
 * const rows = await newest(db.from('books').join('author as a').select('title', 'a.name')).all();
 */
export interface QueryOn<S extends SchemaShape, Name extends S['names']> extends Refinable<HelperScope<S, Name>> {
  readonly '~from': TableOf<S, Name>;
  readonly '~plain': true;
  readonly '~row': unknown;
}

/**
 * The `e` of an expression on one table, for a function that `e.use` calls.
 *
 * @example
 * import type { ExpressionsOn } from 'sqlgen';
 * import type { Schema } from './db/schema.js';
 * const initial = (e: ExpressionsOn<Schema, 'authors'>) => e.upper(e.substring('name', 1, 1));
 * db.from('books').join('author as a').select((e) => ({ initial: e.use('a', initial) }));
 */
export type ExpressionsOn<S extends SchemaShape, Name extends S['names']> = ExpressionBuilder<HelperScope<S, Name>>;

type HelperArg<
  X extends AnyScope,
  Alias extends keyof X['in'],
  F,
  Table extends TableShape = X['in'][Alias]['table'],
> = Checked<
  F,
  {
    is: F extends (e: ExpressionBuilder<infer Y>) => AnyExpr
      ? [RootOf<Y>['table'], Table] extends [Table, RootOf<Y>['table']]
        ? F
        : Refused<'This helper is on another table'>
      : (e: ExpressionBuilder<ScopeOfTable<X['schema'], Table, '~'>>) => AnyExpr;
  }
>;

type Applied<X extends AnyScope, Alias extends keyof X['in'], F, R = Given<ResultOf<F>>> = Expr<
  ValueIn<R> | X['in'][Alias]['null'],
  KindIn<R>,
  Moved<UsesIn<R>, Alias>
>;

export interface UseHelper<in out X extends AnyScope> {
  <F = unknown>(helper: HelperArg<X, X['root'], F>): Applied<X, X['root'], F>;
  <Alias extends AliasIn<X>, F = unknown>(alias: Alias, helper: HelperArg<X, Alias, F>): Applied<X, Alias, F>;
}

/**
 * Any query that is ready to run and returns rows of type `Row`.
 *
 * @example
 * import type { Runnable } from 'sqlgen';
 * const firstPage = <Row>(query: Runnable<Row>) => query.page({ size: 20 });
 * const { rows } = await firstPage(db.from('books').select('title').orderBy('title'));
 */
export interface Runnable<out Row> {
  readonly '~row': Row;
  readonly '~ready': true;
  all(options?: RunOptions): Promise<Row[]>;
  first(options?: RunOptions): Promise<Row | undefined>;
  one(options?: RunOptions): Promise<Row>;
  count(options?: RunOptions): Promise<number>;
  exists(options?: RunOptions): Promise<boolean>;
  stream(options?: RunOptions): AsyncIterableIterator<Row>;
  page(options: PageOptions): Promise<Page<Row>>;
  /** Whether the query has a key to break ties by is checked at run time. */
  cursorPage(options: CursorOptions): Promise<CursorPage<Row>>;
}
