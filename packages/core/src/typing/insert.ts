/** The insert builder, as users see it. `insert-builder.ts` carries it out. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type { ResultOf } from './clauses.js';
import type { ConditionArg, ConditionUses } from './conditions.js';
import type { CompiledSql, ExplainOptions, NamedValues, ParamsArg } from './endings.js';
import type { Add, Needs, Noted, Notes, OtherEngine, Problem, Unless, WhyOf } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { AnyOutput, AnyQuery, AsProblem } from './outputs.js';
import type { Last, ScopeOfTable } from './references.js';
import type { Refused } from './refused.js';
import type { ReturningMethod } from './returning.js';
import type { ColumnInput, KindOf, Writable } from './rows.js';
import type { AnalyzeWriteArg, PreparedWrite, WriteReady, WriteResult } from './write-endings.js';
import type { ChangesCheck, Fits, Hints, Missing, NoTables, RowCheck, RowUses, UniqueKeyArg } from './write-values.js';

type RowsCheck<S extends SchemaShape, T extends TableShape, R> = R extends readonly (infer Item)[]
  ? readonly RowCheck<S, T, Item, T['required'], 'children'>[]
  : R extends Iterable<infer Item> | AsyncIterable<infer Item>
    ? Iterable<RowCheck<S, T, Item, T['required']>> | AsyncIterable<RowCheck<S, T, Item, T['required']>>
    : R extends (e: never) => infer Result
      ? (e: ExpressionBuilder<NoTables<S>>) => RowsCheck<S, T, Result>
      : R extends object
        ? RowCheck<S, T, R, T['required'], 'children'>
        : Hints<T> | readonly Hints<T>[] | ((e: ExpressionBuilder<NoTables<S>>) => Hints<T> | readonly Hints<T>[]);

type RowIn<R> = unknown extends R ? R : R extends Iterable<infer Item> | AsyncIterable<infer Item> ? Item : R;

type Positional<T extends TableShape, Columns> = {
  readonly [I in keyof Columns]:
    | ColumnInput<T, Columns[I] & keyof T['row']>
    | (Columns[I] extends T['required'] ? never : undefined);
};

type Unstorable<T extends TableShape, Out extends AnyOutput> = string extends Out['name']
  ? never
  :
      | Missing<T, Out['name']>
      | (Out extends unknown
          ? Out['name'] extends Writable<T>
            ? Fits<T, Out['name'], Out> extends true
              ? never
              : `${Out['name']} has another type in this table`
            : Out['name'] extends keyof T['row']
              ? `${Out['name']} is computed by the database and cannot be written`
              : `${Out['name']} is not a column of this table`
          : never);

type Provided<Given, Why> = Checked<Given, { is: [Why] extends [never] ? Given : Refused<Why> }>;

/** An insert that has no rows yet. */
export interface EmptyInsert<
  in out S extends SchemaShape,
  in out T extends TableShape,
  in out Name,
  in out Uses = never,
> {
  /**
   * The rows to insert: one object, an array, any iterable, or a callback that returns them with expressions. Rows may
   * leave out different columns. Either all of them are written or none is.
   *
   * @example
   * await db.insert('authors').values([{ name: 'Jane Austen', born: 1775 }, { name: 'Homer' }]).run();
   */
  values<R = unknown>(
    rows: Checked<R, { is: RowsCheck<S, T, R> }>,
  ): Insert<S, T, Name, Notes<Uses | RowUses<S, T, RowIn<ResultOf<R>>>>>;
  /**
   * The rows to insert as arrays, in the order of a list of columns.
   *
   * @example
   * await db.insert('authors').values(['name', 'born'], [['Jane Austen', 1775], ['Homer', null]]).run();
   */
  values<const Columns extends readonly Writable<T>[]>(
    columns: Provided<Columns, Missing<T, Columns[number]>>,
    rows: NoInfer<Iterable<Positional<T, Columns>> | AsyncIterable<Positional<T, Columns>>>,
  ): Insert<S, T, Name, Notes<Uses>>;
  /**
   * Inserts the rows of a query, whose columns are matched with the table's by name.
   *
   * @example
   * await db.insert('authors').select(db.from('customers').select('name')).run();
   */
  select<Q extends AnyQuery>(
    query: Provided<Q, Unstorable<T, Q['~outputs']>>,
  ): Insert<
    S,
    T,
    Name,
    Notes<Uses | Needs<Noted<Q['~carried']>> | AsProblem<OtherEngine<S['dialect'], Noted<Q['~carried']>>>>
  >;
}

/** A row's primary key: its value, or for a composite key an object of its columns. */
type IdOf<T extends TableShape> = T['primaryKey'] extends readonly [infer Only extends keyof T['row']]
  ? T['row'][Only]
  : string extends T['primaryKey'][number]
    ? unknown
    : { [C in T['primaryKey'][number] & keyof T['row']]: T['row'][C] } & {};

type CounterOf<T extends TableShape> = T['primaryKey'] extends readonly [infer Only extends keyof T['row']]
  ? KindOf<T, Only> extends 'int' | 'bigint'
    ? T['row'][Only]
    : number | bigint | string
  : number | bigint | string;

/** In an upsert, bare names are the row that is there, and `incoming` is the one that was to be inserted. */
type UpsertScope<S, T, Name> = ScopeOfTable<S, T, Last<Name>, ScopeOfTable<S, Incoming<S, T>, 'incoming'>>;

/** A path is a subquery, in which MySQL and MariaDB cannot see the incoming row. */
type Incoming<S, T> = S extends { dialect: 'mysql' | 'mariadb' }
  ? Omit<T, 'relations'> & { relations: Record<never, never> }
  : T;

type UpdateArg<S extends SchemaShape, T extends TableShape, Name, U> = Checked<
  U,
  {
    is: U extends string | readonly unknown[]
      ? 'all' | readonly Writable<T>[]
      : U extends object
        ? ChangesCheck<UpsertScope<S, T, Name>, U>
        : 'all' | readonly Writable<T>[] | ChangesCheck<UpsertScope<S, T, Name>, U>;
  }
>;

type UniqueIndex<T extends TableShape> = T extends { uniqueIndexes: infer Name }
  ? Name
  : Refused<'This schema lists no unique index of this table: pull it again'>;

type ConflictTarget<T extends TableShape, Key> =
  | { readonly key: UniqueKeyArg<T, Key>; readonly index?: undefined }
  | { readonly index: UniqueIndex<T>; readonly key?: undefined };

type NoLookups<R> = {
  [C in keyof R]-?: unknown extends R[C]
    ? never
    : R[C] extends { '~lookup': unknown }
      ? Problem<`The update of an upsert cannot take a lookup, as ${C & string} does`>
      : never;
}[keyof R];

type UpdateUses<S extends SchemaShape, T extends TableShape, R> = unknown extends R
  ? never
  : R extends string | readonly unknown[]
    ? never
    : RowUses<S, T, R> | NoLookups<R>;

/** An insert that has its rows. Nothing is sent before `run`, `ids` or an ending of `returning`. */
export interface Insert<
  in out S extends SchemaShape,
  in out T extends TableShape,
  in out Name,
  in out QueryNotes = Notes<never>,
> {
  /**
   * Skips rows that conflict on any unique key, or only on the `key` or `index` that you name. Other errors still
   * throw.
   *
   * @example
   * await db.insert('tags').values({ name: 'poetry' }).ignoreDuplicates({ key: ['name'] }).run();
   */
  ignoreDuplicates<const Key = unknown>(options?: ConflictTarget<T, Key>): Insert<S, T, Name, QueryNotes>;
  /** Deletes the rows that a new one would conflict with, on any unique key. */
  replace(): Insert<S, T, Name, QueryNotes>;
  /**
   * Updates the row that has the same `key`, and inserts the rest. `update` lists the columns that take the new value
   * where a row gives one, or gives expressions; by default it is every column except the primary key. `index` names a
   * unique index in place of the `key`, such as a partial one. With `where`, only an existing row that matches it is
   * updated. Without the `strict` option, MySQL and MariaDB react to any unique key, whichever `key` is named.
   *
   * @example
   * const book = { isbn: '9780141439587', title: 'Emma', author_id: 1, price: 8, published: '1815-12-23', stock: 5 };
   * await db.insert('books').values(book).upsert({ key: ['isbn'], update: ['price'] }).run();
   * await db
   *   .insert('books')
   *   .values(book)
   *   .upsert({ key: ['isbn'], update: (e) => ({ stock: e.add('stock', 'incoming.stock') }) })
   *   .run();
   */
  upsert<const Key = unknown, U = unknown, C = unknown>(
    options: ConflictTarget<T, Key> & {
      readonly update?: UpdateArg<S, T, Name, U>;
      readonly where?: ConditionArg<UpsertScope<S, T, Name>, C, 'WHERE'>;
    },
  ): Insert<
    S,
    T,
    Name,
    Add<
      QueryNotes,
      UpdateUses<S, T, ResultOf<U>> | (unknown extends C ? never : Needs<ConditionUses<UpsertScope<S, T, Name>, C>>)
    >
  >;
  /** Appends a comment to each statement of this write, which the server's logs show. */
  comment(text: string): Insert<S, T, Name, QueryNotes>;
  /** Applies the callback unless `value` is `undefined`, `null` or `false`. */
  when<Value, NewNotes>(
    value: Value,
    step: (
      insert: Insert<S, T, Name, QueryNotes>,
      value: Exclude<Value, undefined | null | false>,
    ) => Insert<S, T, Name, NewNotes>,
  ): Insert<S, T, Name, NewNotes>;
  /**
   * Returns the written rows. It takes the same arguments as `select`, and with none returns every column.
   *
   * @example
   * const tag = await db.insert('tags').values({ name: 'poetry' }).returning().one();
   */
  readonly returning: ReturningMethod<ScopeOfTable<S, T, Last<Name>>, 'insert', Noted<QueryNotes>>;

  /** Runs the insert, and returns the number of rows that it wrote. */
  run(this: WriteReady<Noted<QueryNotes>>, options?: RunOptions): Promise<WriteResult<CounterOf<T>>>;
  /**
   * Runs the insert, and returns the primary keys of the written rows, in order.
   *
   * @example
   * const [first, second] = await db.insert('tags').values([{ name: 'poetry' }, { name: 'drama' }]).ids();
   */
  ids(
    this: WriteReady<Noted<QueryNotes>, T['primaryKey'] extends readonly [] ? 'This table has no primary key' : never>,
    options?: RunOptions,
  ): Promise<IdOf<T>[]>;
  /** Returns the query plan, in the engine's own columns. With `analyze` the write is run, and then rolled back. */
  explain(
    this: WriteReady<Noted<QueryNotes>>,
    options?: ExplainOptions<AnalyzeWriteArg<S>>,
  ): Promise<Record<string, unknown>[]>;
  /** Returns the SQL text and its values without running it. It throws for a write that takes several statements. */
  toSql(this: WriteReady<Noted<QueryNotes>>): CompiledSql;
  toSql(this: WriteReady<Noted<QueryNotes>>, options: NamedValues): CompiledSql<Record<string, unknown>>;
  /** Prepares the write. The result has the same methods to run it, which take a value for each `param`. */
  prepare(this: Unless<WhyOf<Noted<QueryNotes>>>): PreparedWrite<ParamsArg<Noted<QueryNotes>>, CounterOf<T>> & {
    ids(params: ParamsArg<Noted<QueryNotes>>, options?: RunOptions): Promise<IdOf<T>[]>;
  };
}
