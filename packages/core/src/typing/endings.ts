/** The endings of a SELECT, for the compiler. Each can only be called on a query with no faults. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Noted, Notes, ParamsOf, UnboundIn, Unless, UsesWindow } from './expr.js';
import type { Offered, ServerLacks } from './lacks.js';
import type { AnyOutput, Carried, FaultsOf, Final, Groups, Merges, RowOf, Several } from './outputs.js';
import type { AnyScope, RootOf, TableStep } from './references.js';
import type { Refused } from './refused.js';
import type { ColumnInput } from './rows.js';

/** A statement, ready for the engine's driver. */
export interface CompiledSql<Values = unknown[]> {
  text: string;
  values: Values;
}

export interface NamedValues {
  /** Writes `:name` placeholders, and returns the values as an object. */
  readonly named: true;
}

/** What `explain` takes. */
export interface ExplainOptions<out Analyze> extends RunOptions {
  /** Runs the statement, and adds what was measured to the plan. */
  readonly analyze?: Analyze | false | undefined;
}

export type AnalyzeArg<S extends SchemaShape> = Offered<
  true,
  ServerLacks<S, 'postgres' | 'mariadb', 'explain with analyze', { mysql: 'intersect' }>
>;

/** Which page `page` gives. */
export interface PageOptions extends RunOptions {
  /** The page number. The first page, and the default, is 1. */
  readonly number?: number | undefined;
  readonly size: number;
}

/** What `page` gives. */
export interface Page<Row> {
  rows: Row[];
  /** The number of rows on all pages together. */
  total: number;
  pages: number;
  number: number;
  size: number;
}

/** Which page `cursorPage` gives. */
export interface CursorOptions extends RunOptions {
  /** The `next` cursor of the previous page. Leave it out for the first page. */
  readonly after?: string | null | undefined;
  readonly size: number;
}

/** What `cursorPage` gives. */
export interface CursorPage<Row> {
  rows: Row[];
  /** The cursor for the next page, or `null` on the last page. */
  next: string | null;
}

/** A primary key: its value, or for a composite key an object of its columns. */
export type KeyOf<T extends TableShape> = T['primaryKey'] extends readonly [infer Only extends keyof T['row']]
  ? ColumnInput<T, Only> & {}
  : string extends T['primaryKey'][number]
    ? unknown
    : { readonly [C in T['primaryKey'][number] & keyof T['row']]: ColumnInput<T, C> & {} };

type Keyless<P> = P extends TableStep ? (P['table']['primaryKey'] extends readonly [] ? true : never) : never;

type Ready<X extends AnyScope, Out extends AnyOutput, QueryNotes, More = never> = Unless<
  FaultsOf<X, Out, QueryNotes> | UnboundIn<Noted<QueryNotes> | Out['uses']> | More
>;

type NotOneColumn<X extends AnyScope, Out extends AnyOutput> =
  true extends Several<Final<X, Out>> ? 'value() needs exactly one selected column' : never;

type Untied<X extends AnyScope, Out extends AnyOutput, QueryNotes> = ['distinctOn', 'nested'] extends [
  Noted<QueryNotes>,
  Out['kind'],
]
  ? 'A query with both distinctOn and includes cannot have a cursor: use page'
  : [UsesWindow, 'nested'] extends [Noted<QueryNotes> | Out['uses'], Out['kind']]
    ? 'A query with both windows and includes cannot have a cursor: use page'
    : true extends X['grouped']
      ? never
      : [Extract<Noted<QueryNotes>, 'distinct' | 'unique'>] extends [never]
        ? true extends Keyless<X['in'][keyof X['in']]> | Groups<X, Noted<QueryNotes> | Out['uses']>
          ? 'A cursor needs a primary key on every table, groupBy or distinct: use page'
          : never
        : never;

type ResultOfEnding<X extends AnyScope, Out extends AnyOutput, Mapped> = Mapped extends [infer Row]
  ? Row
  : RowOf<X, Out>;

/** A query that was compiled once. Its endings take the params first. */
export interface PreparedSelect<in Params, out Row, out Value, Analyze = true | Refused<string>> {
  all(params: Params, options?: RunOptions): Promise<Row[]>;
  first(params: Params, options?: RunOptions): Promise<Row | undefined>;
  one(params: Params, options?: RunOptions): Promise<Row>;
  value(
    this: [Value] extends [never] ? Unless<'value() needs exactly one selected column'> : unknown,
    params: Params,
    options?: RunOptions,
  ): Promise<Value>;
  count(params: Params, options?: RunOptions): Promise<number>;
  exists(params: Params, options?: RunOptions): Promise<boolean>;
  stream(params: Params, options?: RunOptions): AsyncIterableIterator<Row>;
  page(params: Params, options: PageOptions): Promise<Page<Row>>;
  cursorPage(params: Params, options: CursorOptions): Promise<CursorPage<Row>>;
  explain(params: Params, options?: ExplainOptions<Analyze>): Promise<Record<string, unknown>[]>;
  toSql(params: Params): CompiledSql;
  toSql(params: Params, options: NamedValues): CompiledSql<Record<string, unknown>>;
}

/** With no params, the argument can be left out. */
export type ParamsArg<Uses> = [Extract<Uses, { is: 'param' }>] extends [never]
  ? Record<string, never> | ReturnType<() => void>
  : ParamsOf<Uses>;

/** `Mapped` is `[Row]` after `map` or `into`. */
export interface Endings<in out X extends AnyScope, in out Out extends AnyOutput, in out QueryNotes, in out Mapped> {
  readonly '~row': ResultOfEnding<X, Out, Mapped>;
  readonly '~carried': Notes<Carried<X, Out, QueryNotes>>;
  readonly '~noted': QueryNotes;
  readonly '~ready': unknown extends Ready<X, Out, QueryNotes> ? true : Ready<X, Out, QueryNotes>;
  readonly '~merges': Merges<X, Noted<QueryNotes> | Out['uses']>;

  /**
   * Runs the query, and returns all its rows.
   *
   * @example
   * const books = await db.from('books').select('title').all();
   */
  all(this: Ready<X, Out, QueryNotes>, options?: RunOptions): Promise<ResultOfEnding<X, Out, Mapped>[]>;
  /**
   * Runs the query, and returns the first row, or `undefined` if there is none.
   *
   * @example
   * const newest = await db.from('books').orderBy('published', 'desc').first();
   */
  first(this: Ready<X, Out, QueryNotes>, options?: RunOptions): Promise<ResultOfEnding<X, Out, Mapped> | undefined>;
  /**
   * Runs the query, and returns its only row. Otherwise it throws a `DatabaseError` of kind `no-rows` or
   * `too-many-rows`.
   *
   * @example
   * const customer = await db.from('customers').where({ email: 'reader@example.com' }).one();
   */
  one(this: Ready<X, Out, QueryNotes>, options?: RunOptions): Promise<ResultOfEnding<X, Out, Mapped>>;
  /**
   * Returns the value of a query that has one column and one row.
   *
   * @example
   * const copies = await db.from('books').select('sum(stock) as copies').value();
   */
  value(this: Ready<X, Out, QueryNotes, NotOneColumn<X, Out>>, options?: RunOptions): Promise<Final<X, Out>['value']>;
  /**
   * Counts the rows that `all` would return.
   *
   * @example
   * const soldOut = await db.from('books').where({ stock: 0 }).count();
   */
  count(this: Ready<X, Out, QueryNotes>, options?: RunOptions): Promise<number>;
  /**
   * Returns whether the query has any rows.
   *
   * @example
   * const soldOut = await db.from('books').where({ stock: 0 }).exists();
   */
  exists(this: Ready<X, Out, QueryNotes>, options?: RunOptions): Promise<boolean>;
  /**
   * Returns the row with this primary key, or `undefined`.
   *
   * @example
   * const book = await db.from('books').find(1);
   * const item = await db.from('order_items').find({ order_id: 1, book_id: 2 });
   */
  find(
    this: Ready<X, Out, QueryNotes, true extends Keyless<RootOf<X>> ? `${X['root']} has no primary key` : never>,
    key: KeyOf<RootOf<X>['table']>,
    options?: RunOptions,
  ): Promise<ResultOfEnding<X, Out, Mapped> | undefined>;
  /**
   * Returns an async iterable that fetches rows as they are consumed.
   *
   * @example
   * for await (const book of db.from('books').stream()) console.log(book.title);
   */
  stream(this: Ready<X, Out, QueryNotes>, options?: RunOptions): AsyncIterableIterator<ResultOfEnding<X, Out, Mapped>>;
  /**
   * Returns one page by its number, and the total number of rows.
   *
   * @example
   * const { rows, total, pages } = await db.from('books').orderBy('title').page({ number: 2, size: 20 });
   */
  page(this: Ready<X, Out, QueryNotes>, options: PageOptions): Promise<Page<ResultOfEnding<X, Out, Mapped>>>;
  /**
   * Returns one page by keyset pagination, which is as fast on the last page as on the first.
   *
   * @example
   * const byTitle = db.from('books').orderBy('title');
   * const first = await byTitle.cursorPage({ size: 20 });
   * const second = await byTitle.cursorPage({ size: 20, after: first.next });
   */
  cursorPage(
    this: Ready<X, Out, QueryNotes, Untied<X, Out, QueryNotes>>,
    options: CursorOptions,
  ): Promise<CursorPage<ResultOfEnding<X, Out, Mapped>>>;
  /**
   * Returns the query plan, in the engine's own columns.
   *
   * @example
   * // postgres
   * const plan = await db.from('books').where({ stock: 0 }).explain({ analyze: true });
   */
  explain(
    this: Ready<X, Out, QueryNotes>,
    options?: ExplainOptions<AnalyzeArg<X['schema']>>,
  ): Promise<Record<string, unknown>[]>;
  /**
   * Returns the SQL text and its values without running the query, for use with any client.
   *
   * @example
   * const { text, values } = db.from('books').where({ id: 1 }).toSql();
   */
  toSql(this: Ready<X, Out, QueryNotes>): CompiledSql;
  toSql(this: Ready<X, Out, QueryNotes>, options: NamedValues): CompiledSql<Record<string, unknown>>;
  /**
   * Its SQL with no values, for a log. `console.log` shows the same. To run the text, use `toSql`.
   *
   * @example
   * console.log(`Running ${db.from('books').where({ id: 1 })}`);
   */
  toString(): string;
  /**
   * Builds the SQL once. The result has the same methods to run it, which take a value for each `param`.
   *
   * @example
   * import { param } from 'sqlgen';
   * const byAuthor = db.from('books').where('author_id', '=', param('author')).prepare();
   * const books = await byAuthor.all({ author: 1 });
   */
  prepare(
    this: Unless<FaultsOf<X, Out, QueryNotes>>,
  ): PreparedSelect<
    ParamsArg<Noted<QueryNotes> | Out['uses']>,
    ResultOfEnding<X, Out, Mapped>,
    [NotOneColumn<X, Out>] extends [never] ? Final<X, Out>['value'] : never,
    AnalyzeArg<X['schema']>
  >;
  /**
   * Passes each row through a function. No clause can follow it, only a method that runs the query.
   *
   * @example
   * const titles = await db.from('books').select('title').map((book) => book.title).all();
   */
  map<Row>(change: (row: ResultOfEnding<X, Out, Mapped>) => Row): Endings<X, Out, QueryNotes, [Row]>;
  /** Passes each row to a class's constructor. No clause can follow it, only a method that runs the query. */
  into<Row>(Class: new (row: ResultOfEnding<X, Out, Mapped>) => Row): Endings<X, Out, QueryNotes, [Row]>;
}

/**
 * The type of a query's rows.
 *
 * @example
 * import type { ResultRow } from 'sqlgen';
 * const titles = db.from('books').select('id', 'title');
 * type Title = ResultRow<typeof titles>;
 */
export type ResultRow<Query extends { '~row': unknown }> = Query['~row'];
