/** The update and delete builders, as users see them. `change-builder.ts` carries them out. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Term } from './aggregates.js';
import type { Checked } from './checked.js';
import type { CountArg, CountNotes, KeyArg, ResultOf, SortNotes } from './clauses.js';
import type { ComparisonUses, ConditionArg, ConditionUses, Left, OperatorsOn, RightOrCallback } from './conditions.js';
import type { CompiledSql, ExplainOptions, KeyOf, NamedValues, ParamsArg } from './endings.js';
import type { Add, Needs, Noted, Notes, OtherEngine, Unless, WhyOf } from './expr.js';
import type { AliasIn, FilterOnlyArg } from './fragments.js';
import type { JoinedRelationArg, SideArg, SourceAlong, SourceOf, TableArg, With } from './joins.js';
import type { AnyScope, RelationArg, RouteOf } from './references.js';
import type { Refused } from './refused.js';
import type { ReturningMethod } from './returning.js';
import type { ColumnInput } from './rows.js';
import type {
  AnalyzeWriteArg,
  ChangedArg,
  ChangeResult,
  PreparedChange,
  WriteReady,
  WriteResult,
} from './write-endings.js';
import type { ChangesCheck, Hints, RefusedRow, RowCheck, RowUses, TargetOf, UniqueKeyArg } from './write-values.js';

/** What a write still lacks. Unlike its notes, this counts in assignment. */
type Lacking = 'filter' | 'values';

type Why<Action, Lack> = Lack extends 'filter'
  ? `This ${Action & string} has no filter: add where, or everyRow() to mean all rows`
  : 'This update sets no column: call set';

type Ready<X extends AnyScope, Uses, Fault> = WriteReady<Uses, Fault | OtherEngine<X['schema']['dialect'], Uses>>;

type ChangedOf<X extends AnyScope, Action> = Action extends 'update'
  ? ChangedArg<X['schema']>
  : Refused<'Only an update takes changed'>;

type NextChange<X extends AnyScope, Action, Lack extends Lacking, QueryNotes> = Action extends 'update'
  ? Update<X, Lack, QueryNotes>
  : Delete<X, Lack, QueryNotes>;

/** An object with no key filters nothing. */
type Filtered<Lack extends Lacking, C> = unknown extends C
  ? Exclude<Lack, 'filter'>
  : C extends (e: never) => unknown
    ? Exclude<Lack, 'filter'>
    : [keyof C] extends [never]
      ? Lack
      : Exclude<Lack, 'filter'>;

interface ChangeWhere<in out X extends AnyScope, in out Action, in out Lack extends Lacking, in out QueryNotes> {
  <const L, Op extends OperatorsOn[X['schema']['dialect']], const V = unknown>(
    left: Left<X, L, 'WHERE'>,
    operator: Op,
    right: RightOrCallback<X, Term<X, L>, Op, V, 'WHERE'>,
  ): NextChange<X, Action, Exclude<Lack, 'filter'>, Add<QueryNotes, Needs<ComparisonUses<Term<X, L>, Op, V>>>>;
  <C = unknown>(
    condition: ConditionArg<X, C, 'WHERE'>,
  ): NextChange<X, Action, Filtered<Lack, C>, Add<QueryNotes, Needs<ConditionUses<X, C>>>>;
}

type AfterFragment<
  X extends AnyScope,
  Action,
  Lack extends Lacking,
  QueryNotes,
  F,
  Null = never,
  Noting = F['~notes' & keyof F],
> = NextChange<
  X,
  Action,
  ['filtered', Null] extends [Noting, never] ? Exclude<Lack, 'filter'> : Lack,
  Add<QueryNotes, Needs<Noting>>
>;

interface ChangeUse<in out X extends AnyScope, in out Action, in out Lack extends Lacking, in out QueryNotes> {
  <F>(fragment: FilterOnlyArg<TargetOf<X>, F>): AfterFragment<X, Action, Lack, QueryNotes, F>;
  <Alias extends AliasIn<X>, F>(
    alias: Alias,
    fragment: FilterOnlyArg<X['in'][Alias]['table'], F>,
  ): AfterFragment<X, Action, Lack, QueryNotes, F, X['in'][Alias]['null']>;
}

interface ChangeJoin<
  in out X extends AnyScope,
  in out Action,
  in out Lack extends Lacking,
  in out QueryNotes,
  in out Null,
> {
  <const T, const L, const R>(
    table: TableArg<X['schema'], T, keyof X['in'], X>,
    left: SideArg<X, T, L>,
    right: SideArg<X, T, R, L>,
  ): NextChange<
    With<X, SourceOf<X['schema'], T>, Null>,
    Action,
    Lack,
    Add<QueryNotes, SourceOf<X['schema'], T>['uses']>
  >;
  <const T, C = unknown>(
    table: TableArg<X['schema'], T, keyof X['in']>,
    on: ConditionArg<With<X, SourceOf<X['schema'], T>, never>, C, 'ON'>,
  ): NextChange<
    With<X, SourceOf<X['schema'], T>, Null>,
    Action,
    Lack,
    Add<
      QueryNotes,
      SourceOf<X['schema'], T>['uses'] | Needs<ConditionUses<With<X, SourceOf<X['schema'], T>, never>, C>>
    >
  >;
  <const Path extends string>(
    relation: JoinedRelationArg<X, Path>,
  ): NextChange<With<X, SourceAlong<X, Path>, Null>, Action, Lack, QueryNotes>;
}

/** What an update and a delete share. */
export interface Change<
  in out X extends AnyScope,
  in out Action extends 'update' | 'delete',
  in out Lack extends Lacking,
  in out QueryNotes,
> {
  /** Chooses the rows to write, with the same conditions and paths as in a query. */
  readonly where: ChangeWhere<X, Action, Lack, QueryNotes>;
  /** Adds a condition by OR, as in `(all earlier conditions) OR this`. */
  readonly orWhere: ChangeWhere<X, Action, Lack, QueryNotes>;
  /** Adds the filter of a fragment that has no other clause. */
  readonly use: ChangeUse<X, Action, Lack, QueryNotes>;
  /** Chooses the row with this primary key. */
  whereKey(key: KeyOf<TargetOf<X>>): NextChange<X, Action, Exclude<Lack, 'filter'>, QueryNotes>;
  /** Calls a function with this write, and returns its result. */
  pipe<Result>(step: (write: NextChange<X, Action, Lack, QueryNotes>) => Result): Result;
  /** Appends a comment to each statement of this write, which the server's logs show. */
  comment(text: string): NextChange<X, Action, Lack, QueryNotes>;
  /** Confirms that every row of the table is to be written. Without it, a write that has no filter is refused. */
  everyRow(): NextChange<X, Action, Exclude<Lack, 'filter'>, QueryNotes>;
  /** Joins a table to choose rows or supply values. Only the first table is written. */
  readonly join: ChangeJoin<X, Action, Lack, QueryNotes, never>;
  /** A join that also keeps the rows with no match. */
  readonly leftJoin: ChangeJoin<X, Action, Lack, QueryNotes, null>;
  /** Decides which rows a `limit` takes. */
  orderBy<const Key = unknown>(
    key: KeyArg<X, Key, 'a write'>,
    direction?: 'asc' | 'desc',
    nulls?: 'nulls first' | 'nulls last',
  ): NextChange<X, Action, Lack, Add<QueryNotes, Needs<SortNotes<X, Key>>>>;
  /** Writes at most this many rows, on every engine. The write still needs a filter. */
  limit<Name = never>(count: CountArg<Name>): NextChange<X, Action, Lack, Add<QueryNotes, CountNotes<Name>>>;
  /** Removes a clause. Without its `where`, a write needs another filter. */
  clear<Clause extends 'where' | 'orderBy' | 'limit'>(
    clause: Clause,
  ): NextChange<X, Action, Lack | (Clause extends 'where' ? 'filter' : never), QueryNotes>;
  /**
   * Applies the callback unless `value` is `undefined`, `null` or `false`. A filter in it does not count as the write's
   * filter.
   */
  when<Value, NewNotes>(
    value: Value,
    step: (
      write: NextChange<X, Action, Lack, QueryNotes>,
      value: Exclude<Value, undefined | null | false>,
    ) => { readonly '~noted': NewNotes; readonly '~scope': X },
  ): NextChange<X, Action, Lack, NewNotes>;
  /**
   * Returns the written rows. It takes the same arguments as `select`, and with none returns every column.
   *
   * @example
   * await db.update('books').set({ stock: 0 }).where({ id: 1 }).returning('title', 'author.name').all();
   */
  readonly returning: ReturningMethod<X, Action, Noted<QueryNotes>, Why<Action, Lack>>;

  /**
   * Runs the write, and returns the number of rows that it matched. With `changed`, an update on MySQL or MariaDB also
   * reports how many of them now hold other values.
   *
   * @example
   * // mysql
   * const { changed } = await db.update('books').set({ stock: 0 }).where({ id: 1 }).run({ changed: true });
   */
  run<Changed extends boolean | undefined = undefined>(
    this: Ready<X, Noted<QueryNotes>, Why<Action, Lack>>,
    options?: RunOptions & { readonly changed?: Changed & (false | undefined | ChangedOf<X, Action>) },
  ): Promise<[Changed] extends [true] ? ChangeResult : WriteResult>;
  /** Returns the query plan, in the engine's own columns. With `analyze` the write is run, and then rolled back. */
  explain(
    this: Ready<X, Noted<QueryNotes>, Why<Action, Lack>>,
    options?: ExplainOptions<AnalyzeWriteArg<X['schema']>>,
  ): Promise<Record<string, unknown>[]>;
  /** Returns the SQL text and its values without running it. It throws for a write that takes several statements. */
  toSql(this: Ready<X, Noted<QueryNotes>, Why<Action, Lack>>): CompiledSql;
  toSql(
    this: Ready<X, Noted<QueryNotes>, Why<Action, Lack>>,
    options: NamedValues,
  ): CompiledSql<Record<string, unknown>>;
  /** Prepares the write. The result has the same methods to run it, which take a value for each `param`. */
  prepare(
    this: Unless<WhyOf<Noted<QueryNotes>> | Why<Action, Lack>>,
  ): PreparedChange<ParamsArg<Noted<QueryNotes>>, ChangedOf<X, Action>>;
  readonly '~noted': QueryNotes;
  readonly '~scope': X;
}

/** The key finds the row, so it is a value and may be a column that cannot be written. */
type EachRow<S extends SchemaShape, T extends TableShape, Key, R> = 0 extends 1 & R
  ? R
  : R extends unknown
    ? [Exclude<Key, keyof R>] extends [never]
      ? RowCheck<S, T, Omit<R, Key & PropertyKey>> & {
          readonly [C in Key & keyof R]: ColumnInput<T, C & keyof T['row']> & {};
        }
      : RefusedRow<`Each row needs its ${Exclude<Key, keyof R> & string}`, S, T, R, Key & PropertyKey, false>
    : never;

type KeyNames<T extends TableShape, Key> = Key extends readonly (infer Name)[] ? Name : T['primaryKey'][number];

type EachArg<S extends SchemaShape, T extends TableShape, Key, Rows> = Checked<
  Rows,
  {
    is: Rows extends readonly (infer R)[]
      ? string extends Key
        ? Rows
        : [Key] extends [never]
          ? Refused<'This table has no primary key: give setEach a key'>
          : readonly EachRow<S, T, Key, R>[]
      : readonly Hints<T>[];
  }
>;

/** An update. It runs once it has values and a filter. */
export interface Update<
  in out X extends AnyScope,
  in out Lack extends Lacking = never,
  in out QueryNotes = Notes<never>,
> extends Change<X, 'update', Lack, QueryNotes> {
  /**
   * The new values, or a callback that returns them with expressions over the old row. `undefined` leaves a column out.
   * A path such as `'order_items.quantity'` sets a column of the rows' children.
   *
   * @example
   * await db.update('books').set((e) => ({ stock: e.subtract('stock', 1), in_print: true })).where({ id: 1 }).run();
   */
  set<R = unknown>(
    values: Checked<R, { is: ChangesCheck<X, R, true> }>,
  ): Update<X, Exclude<Lack, 'values'>, Add<QueryNotes, RowUses<X['schema'], TargetOf<X>, ResultOf<R>, true>>>;
  /**
   * Gives each row its own values. Rows are found by their primary key, or by another unique `key`.
   *
   * @example
   * await db.update('books').setEach([{ id: 1, stock: 3 }, { id: 2, price: 9 }]).run();
   */
  setEach<Rows = unknown, const Key = unknown>(
    rows: EachArg<X['schema'], TargetOf<X>, KeyNames<TargetOf<X>, Key>, Rows>,
    options?: { readonly key: UniqueKeyArg<TargetOf<X>, Key> },
  ): Update<
    X,
    never,
    Add<QueryNotes, Rows extends readonly (infer R)[] ? RowUses<X['schema'], TargetOf<X>, R> : never>
  >;
}

/** No column of a view can be written. */
type IncludedArg<X extends AnyScope, Path> = Checked<
  Path,
  {
    is: IsView<RouteOf<X, Path>['table']> extends false
      ? RelationArg<X, Path>
      : Refused<`${Path & string} leads to a view, which cannot be written`>;
  }
>;
type IsView<T extends TableShape> = [T] extends [never] ? false : keyof T['row'] extends T['computed'] ? true : false;

/** A delete. It runs once it has a filter. */
export interface Delete<
  in out X extends AnyScope,
  in out Lack extends Lacking = never,
  in out QueryNotes = Notes<never>,
> extends Change<X, 'delete', Lack, QueryNotes> {
  /**
   * Also deletes the rows along these chains of relations, children and parents alike, in one transaction and in an order
   * that the foreign keys allow. `count` is that of the first table.
   *
   * @example
   * await db.delete('customers').including('orders.order_items', 'reviews').where({ id: 1 }).run();
   */
  including<const Paths extends readonly string[]>(
    ...paths: { [I in keyof Paths]: Paths[I] extends `${string} as ${string}` ? never : IncludedArg<X, Paths[I]> }
  ): Delete<X, Lack, QueryNotes>;
}
