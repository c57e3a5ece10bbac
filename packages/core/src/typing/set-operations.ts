/** The compiler's side of `language/set-operations.ts` and `language/ctes.ts`. */

import type { SchemaShape } from '../schema/shape.js';
import type { Codec, CodecShape } from '../values/codec.js';
import type { Family } from '../values/value-types.js';
import type { Delete, Update } from './change.js';
import type { Checked } from './checked.js';
import type { ResultOf, Selected } from './clauses.js';
import type { AnyExpr, Noted, Notes, Unless, UsesWindow, WhyOf } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { EmptyInsert } from './insert.js';
import type { AliasArg, From, ScopeOfSource, SourceOf } from './joins.js';
import type { Lacks, Offered, ServerLacks } from './lacks.js';
import type { Common, KindIn, NullIn, ValueIn } from './operands.js';
import type {
  AnyOutput,
  AnyQuery,
  AsProblem,
  BareOnly,
  Carried,
  Final,
  NoIncludes,
  OutOfReach,
  Output,
  OutputShape,
} from './outputs.js';
import type { AnyScope, ScopeOfTable, Thing } from './references.js';
import type { TableOf } from './rows.js';
import type { Select } from './select.js';
import type { RowsArg, ValueOutputs, ValuesList } from './values-table.js';
import type { WritableName } from './write-values.js';

type Unmatched<A extends AnyOutput, B extends AnyOutput> = string extends A['name'] | B['name']
  ? never
  :
      | `Only one side selects ${Exclude<A['name'], B['name']> | Exclude<B['name'], A['name']>}`
      | NoIncludes<A | B>
      | (A extends unknown
          ? KindIn<Extract<B, { name: A['name'] }>> extends Family<A['kind']>
            ? never
            : `${A['name']} has another type on each side`
          : never);

type Merged<Name, Pair> = Output<Name, ValueIn<Common<Pair>> | NullIn<Pair>, KindIn<Common<Pair>>, never>;
export type Matched<A extends AnyOutput, B extends AnyOutput> = A extends unknown
  ? Merged<A['name'], A | Extract<B, { name: A['name'] }>>
  : never;

/** A query, or a callback that starts one from `Db`. Until `Q` is inferred, it is what gives the callback its argument. */
type QueryArg<Db, Q, Fault> = Checked<
  Q,
  {
    is: [Fault] extends [never]
      ? Q extends AnyQuery | ((db: Db) => AnyQuery)
        ? Q
        : (db: Db) => AnyQuery
      : Unless<Fault>;
  }
>;
type QueryIn<Q> = Extract<ResultOf<Q>, AnyQuery>;
type OutputsIn<Q> = QueryIn<Q>['~outputs'];
type CarriedIn<Q> = Noted<QueryIn<Q>['~carried']>;
type SideFault<A extends AnyOutput, Q> = [QueryIn<Q>] extends [never] ? never : Unmatched<A, OutputsIn<Q>>;

/** What it means that a side refers to the query around it. */
type Correlated<X extends AnyScope, Uses, N> = [OutOfReach<X, Uses, ''>] extends [never]
  ? never
  : [Extract<N, 'sliced' | 'locked' | { is: 'bare' }>] extends [never]
    ? BareOnly<WhyOf<OutOfReach<X, Uses, 'a set operation that a clause follows'>>>
    : OutOfReach<X, Uses, 'a side with a limit, a lock or a set operation of its own'>;

/** IN reads such a set operation through a derived table, which on MariaDB cannot refer to the query around it. */
type WindowedSide<X extends AnyScope, Uses> = X['schema']['dialect'] extends 'mariadb'
  ? [Extract<Uses, UsesWindow | 'windowedSide'>] extends [never]
    ? never
    : 'windowedSide'
  : never;

/** `Unique` notes that no two rows of the result are equal. */
export type SetOperation<X extends AnyScope, Out extends AnyOutput, QueryNotes, Lack, Unique> = <Q = unknown>(
  this: Unless<Lack>,
  other: QueryArg<{ readonly from: From<X['schema'], X['outer'], never> }, Q, SideFault<Final<X, Out>, Q>>,
) => Select<
  ScopeOfTable<X['schema'], OutputShape<Matched<Final<X, Out>, OutputsIn<Q>>>, X['root'], X['outer']>,
  never,
  Notes<
    | Carried<X, Out, QueryNotes>
    | CarriedIn<Q>
    | Unique
    | WindowedSide<X, Noted<QueryNotes> | Out['uses'] | Noted<QueryIn<Q>['~noted']> | OutputsIn<Q>['uses']>
    | Correlated<X, Carried<X, Out, QueryNotes>, Noted<QueryNotes>>
    | Correlated<X, CarriedIn<Q>, Noted<QueryIn<Q>['~noted']>>
  >
>;

/**
 * A schema with common table expressions. They are kept apart, since the map of tables is too large to intersect.
 * Exported only so that your declaration files can name it.
 */
export interface WithCtes<in out S extends SchemaShape, in out Ctes> {
  dialect: S['dialect'];
  features: S['features'];
  names: S['names'] | (keyof Ctes & string);
  views: S['views'];
  tables: S['tables'];
  ctes: Ctes;
}

type Adding<S extends SchemaShape, Ctes, Name extends string, Out extends AnyOutput, Uses> = ReaderWriter<
  S,
  Ctes & Record<Name, OutputShape<Out>>,
  Uses
>;

interface AnyWrite {
  readonly '~written': { outputs: AnyOutput; uses: unknown };
}
type WriteIn<Q> = Extract<ResultOf<Q>, AnyWrite>['~written'];

/** A query or, on PostgreSQL, a write with `returning`. */
type CteArg<S extends SchemaShape, Db, Q> = Checked<
  Q,
  {
    is: [WriteIn<Q>] extends [never]
      ? QueryArg<Db, Q, NoIncludes<OutputsIn<Q>>>
      : Q & Unless<ServerLacks<S, 'postgres', 'CTEs that write'> | NoIncludes<WriteIn<Q>['outputs']>>;
  }
>;

type StepFault<A extends AnyOutput, Q> =
  | SideFault<A, Q>
  | (QueryIn<Q> extends infer Step extends { '~merges': unknown; '~noted': unknown }
      ? [Step['~merges'] | Extract<Noted<Step['~noted']>, 'sliced' | 'locked' | { clause: 'orderBy' }>] extends [never]
        ? never
        : 'A recursive query cannot have groups, aggregates, windows, distinct, an order, a limit or a lock'
      : never);

interface CteOptions<in out S extends SchemaShape> {
  /** PostgreSQL and SQLite: whether the query is computed once, or inlined wherever it is used. */
  readonly materialized?: Offered<
    boolean,
    ServerLacks<S, 'postgres', 'choice of whether a CTE is materialized', { sqlite: 'insertReturning' }>
  >;
}

type NoTable<S> = ScopeOfTable<S, OutputShape<never>, 'dual'>;

/** Where queries start: a database, or what `with` gives. */
export interface Reader<in out S extends SchemaShape, in out Ctes = unknown, in out Uses = never> {
  /**
   * Starts a query from a table, a view or a derived table. Several are cross joined.
   *
   * @example
   * const cheap = await db.from('books as b').where('b.price', '<', 10).select('b.title').all();
   */
  readonly from: From<unknown extends Ctes ? S : WithCtes<S, Ctes>, never, Uses>;
  /**
   * Starts a query with no table, which gives one row.
   *
   * @example
   * const { now, books } = await db.select((e) => ({ now: e.now(), books: e.from('books').select('count(*) as n') })).one();
   */
  select<Fields extends Readonly<Record<string, AnyExpr>>>(
    build: (e: ExpressionBuilder<NoTable<unknown extends Ctes ? S : WithCtes<S, Ctes>>>) => Fields,
  ): Select<NoTable<unknown extends Ctes ? S : WithCtes<S, Ctes>>, Selected<NoTable<S>, () => Fields>, Notes<Uses>>;
  /**
   * A list of objects as a table. Its columns take their types from the values, or from codecs.
   *
   * @example
   * const wanted = db.values([{ id: 1, copies: 2 }, { id: 3, copies: 1 }]).as('wanted');
   * await db.from('books as b').join(wanted, 'wanted.id', 'b.id').select('b.title', 'wanted.copies').all();
   */
  values<Rows, Columns extends Record<string, Codec> = never>(
    rows: RowsArg<Rows, Columns>,
    codecs?: Columns,
  ): ValuesList<
    [Columns] extends [never]
      ? OutputShape<ValueOutputs<Rows[number & keyof Rows]>>
      : CodecShape<Columns> & { derived: true }
  >;
  /**
   * Defines a common table expression (CTE) for the statement that follows. A server without WITH gets a derived table
   * at each use.
   *
   * @example
   * db.with('sold', db.from('order_items').groupBy('book_id').select('book_id', 'sum(quantity) as copies'))
   *   .from('books as b')
   *   .join('sold', 'sold.book_id', 'b.id')
   *   .select('b.title', 'sold.copies');
   */
  with<const Name extends string, Q = unknown>(
    name: AliasArg<Name, S['names'] | keyof Ctes>,
    query: CteArg<S, ReaderWriter<S, Ctes, Uses>, Q>,
    options?: CteOptions<S>,
  ): Adding<S, Ctes, Name, OutputsIn<Q> | WriteIn<Q>['outputs'], Uses | CarriedIn<Q> | WriteIn<Q>['uses']>;
  /**
   * Defines a recursive CTE. It has the rows of `first`, then those that `next` finds from the rows so far, until it
   * finds none. With `distinct`, a row that came before is dropped, which ends a walk through a cycle.
   *
   * @example
   * db.withRecursive('referred', db.from('customers').where({ id: 1 }).select('id', 'name'), (db) =>
   *   db.from('referred as r').join('customers as c', 'c.referred_by', 'r.id').select('c.id', 'c.name'),
   * ).from('referred');
   */
  withRecursive<const Name extends string, Q = unknown, Next extends AnyQuery = never>(
    this: Unless<Lacks<S, 'cte', 'recursive queries'>>,
    name: AliasArg<Name, S['names'] | keyof Ctes>,
    first: QueryArg<Reader<S, Ctes, Uses>, Q, NoIncludes<OutputsIn<Q>>>,
    next: (db: Adding<S, Ctes, Name, OutputsIn<Q>, never>) => Next,
    options?: { readonly distinct?: boolean },
  ): Adding<
    S,
    Ctes,
    Name,
    Matched<OutputsIn<Q>, Next['~outputs']>,
    Uses | CarriedIn<Q | Next> | AsProblem<StepFault<OutputsIn<Q>, Next>>
  >;
}

type Seeing<S extends SchemaShape, Ctes> = unknown extends Ctes ? S : WithCtes<S, Ctes>;

/** What `with` gives. A write can read the named queries in its joins and subqueries. */
export interface ReaderWriter<in out S extends SchemaShape, in out Ctes, in out Uses> extends Reader<S, Ctes, Uses> {
  insert<const Name extends string>(
    table: WritableName<S, Name>,
  ): EmptyInsert<Seeing<S, Ctes>, TableOf<S, Name>, Name, Uses>;
  /**
   * @example
   * await db
   *   .with('sold', db.from('order_items').groupBy('book_id').select('book_id', 'count(*) as orders'))
   *   .update('books')
   *   .join('sold', 'sold.book_id', 'books.id')
   *   .set({ in_print: true })
   *   .where('sold.orders', '>', 1)
   *   .run();
   */
  update<const T extends string>(
    table: WritableName<S, T, Thing<T>>,
  ): Update<ScopeOfSource<Seeing<S, Ctes>, SourceOf<S, T>, never>, 'filter' | 'values', Notes<Uses>>;
  delete<const T extends string>(
    table: WritableName<S, T, Thing<T>>,
  ): Delete<ScopeOfSource<Seeing<S, Ctes>, SourceOf<S, T>, never>, 'filter', Notes<Uses>>;
}
