/** The database object, as users see it. `create-database.ts` carries it out. */

import type { Action, LocalSettings, RunOptions, TransactionOptions } from '../execution/executor.js';
import type { SchemaDescriptor } from '../schema/define-schema.js';
import type { DynamicSchema, SchemaShape } from '../schema/shape.js';
import type { AnyTable } from '../typing/any-table.js';
import type { BatchItems, BatchResults } from '../typing/batch.js';
import type { Delete, Update } from '../typing/change.js';
import type { ConditionArg, ConditionUses, TableCondition } from '../typing/conditions.js';
import type { CompiledSql, NamedValues } from '../typing/endings.js';
import type { Needs, Notes } from '../typing/expr.js';
import type { MakeFragment } from '../typing/fragments.js';
import type { AfterEvent, BeforeEvent, Hook } from '../typing/hooks.js';
import type { EmptyInsert } from '../typing/insert.js';
import type { ScopeOfSource, SourceOf } from '../typing/joins.js';
import type { Offered, ServerLacks } from '../typing/lacks.js';
import type { Links, OwnerArg } from '../typing/links.js';
import type { OneRow } from '../typing/merge.js';
import type { Last, ScopeOfTable, Thing } from '../typing/references.js';
import type { Refused } from '../typing/refused.js';
import type { InsertRow, Row, TableOf, UpdateOf, UpdateRow } from '../typing/rows.js';
import type { Reader } from '../typing/set-operations.js';
import type { RowKey, TableWriter, WritableTableName } from '../typing/table-writer.js';
import type { WriteResult } from '../typing/write-endings.js';
import type { WritableName } from '../typing/write-values.js';
import type { Codec, CodecShape } from '../values/codec.js';
import type { StandardSchema } from '../values/standard-schema.js';
import type { Command } from './command.js';
import type { ViewRefresh } from './refresh-view.js';
import type { Sql } from './tag.js';

/** What both `connect` and `offline` take. */
export interface DatabaseOptions {
  /** The zone of DATETIME and TIMESTAMP columns that have none of their own: an offset or a name. UTC by default. */
  readonly timezone?: string | undefined;
  /** Added to the start of every table's name. By default it is the one that was stripped at pull. */
  readonly prefix?: string | undefined;
  /** Turns off risky behaviour, such as accepting a `select` with no arguments. New programs should turn it on. */
  readonly strict?: boolean | undefined;
}

/** A formatter whose output fits a table. A value that it leaves `unknown` is checked when it is written. */
type GuardOf<Columns, Output> = StandardSchema<unknown, Output> &
  StandardSchema<
    unknown,
    NoInfer<{
      [C in keyof Columns]: C extends keyof Output ? (unknown extends Output[C] ? unknown : Columns[C]) : Columns[C];
    }>
  >;

/** `settings` and `role`, which only PostgreSQL has. */
type LocalSettingsOn<S extends SchemaShape> = {
  readonly [Name in keyof LocalSettings]?: 'postgres' extends S['dialect']
    ? LocalSettings[Name]
    : Refused<`${Name} is for PostgreSQL`>;
};

/**
 * What `connect` returns, and what a transaction's callback receives.
 *
 * @example
 * import type { Database } from 'sqlgen';
 * import type { Schema } from './db/schema.js';
 * const inStock = (shop: Database<Schema>) => shop.from('books').where('stock', '>', 0);
 */
export interface Database<in out S extends SchemaShape> extends Reader<S> {
  /** Describes the tables and columns at run time. */
  readonly schema: SchemaDescriptor<S>;

  /**
   * @example
   * await db.insert('authors').values({ name: 'Homer' }).run();
   */
  insert<const Name extends string>(table: WritableName<S, Name>): EmptyInsert<S, TableOf<S, Name>, Name>;
  /**
   * @example
   * await db.update('books').set({ stock: 0 }).where({ id: 1 }).run();
   */
  update<const T extends string>(
    table: WritableName<S, T, Thing<T>>,
  ): Update<ScopeOfSource<S, SourceOf<S, T>, never>, 'filter' | 'values', Notes<never>>;
  /**
   * @example
   * await db.delete('reviews').where('rating', '<', 2).run();
   */
  delete<const T extends string>(
    table: WritableName<S, T, Thing<T>>,
  ): Delete<ScopeOfSource<S, SourceOf<S, T>, never>, 'filter', Notes<never>>;
  /**
   * Updates the row that `matching` identifies with `fields`, or inserts it. It is safe to call concurrently.
   *
   * @example
   * const { inserted } = await db.merge('customers', { email: 'reader@example.com' }, { name: 'Reader' });
   */
  readonly merge: OneRow<S, 'nothing'>;
  /**
   * Returns the row that `matching` identifies, and inserts it with `fields` if there is none. Concurrent callers get
   * one row.
   *
   * @example
   * const { row, inserted } = await db.findOrInsert('tags', { name: 'poetry' }, {});
   */
  readonly findOrInsert: OneRow<S, 'row'>;
  /**
   * The links of one row in the table of a many-to-many relation, to add, remove or replace.
   *
   * @example
   * await db.links('book_tags', { book_id: 1 }).replace([{ tag_id: 2 }, { tag_id: 3 }]).run();
   */
  links<const Name extends string, Owner = unknown>(
    table: WritableName<S, Name>,
    owner: OwnerArg<S, TableOf<S, Name>, Owner>,
  ): Links<S, TableOf<S, Name>, keyof Owner>;

  /**
   * Defines a reusable condition for any query, update or delete from one table.
   *
   * @example
   * const available = db.condition('books', (e) => e.and({ in_print: true }, { 'stock >': 0 }));
   * db.from('books as b').join('b.author').where(available);
   */
  condition<Name extends S['names'], C = unknown>(
    table: Name,
    condition: ConditionArg<ScopeOfTable<S, TableOf<S, Name>, Last<Name>>, C, 'WHERE'>,
  ): TableCondition<TableOf<S, Name>, Needs<ConditionUses<ScopeOfTable<S, TableOf<S, Name>, Last<Name>>, C>>>;
  /**
   * A reusable part of a query on one table: filters, columns, order and includes. `use` and `include` take it.
   *
   * @example
   * const by = (id: number) => db.fragment('books', (q) => q.where({ author_id: id }).orderBy('published', 'desc'));
   * db.from('books').use(by(1));
   */
  readonly fragment: MakeFragment<S>;
  /**
   * A simpler write builder, for a function that works on any table.
   *
   * @example
   * import type { RowKey, WritableTableName } from 'sqlgen';
   * import type { Schema } from './db/schema.js';
   * const remove = <T extends WritableTableName<Schema>>(table: T, key: RowKey<Schema, T>) => db.writer(table).delete().whereKey(key).run();
   * await remove('reviews', 1);
   */
  writer<Name extends WritableTableName<S>>(
    table: Name,
  ): TableWriter<Row<S, Name>, InsertRow<S, Name>, UpdateRow<S, Name>, RowKey<S, Name>>;
  /**
   * A simpler query builder, for a function that works on any table.
   *
   * @example
   * import type { ColumnName, TableName } from 'sqlgen';
   * import type { Schema } from './db/schema.js';
   * const latest = <T extends TableName<Schema>>(table: T, by: ColumnName<Schema, T>) => db.table(table).orderBy(by, 'desc').first();
   * const book = await latest('books', 'published');
   */
  table<Name extends S['names']>(table: Name): AnyTable<Row<S, Name>>;
  /**
   * The same database with its names checked only at run time, for names that come as strings.
   *
   * @example
   * declare const table: string;
   * const rows = await db.untyped().from(table).limit(10).all();
   */
  untyped(): Database<DynamicSchema>;
  /**
   * The same tables in another PostgreSQL schema, MySQL database or attached SQLite database. It shares this database's
   * connections, transaction, hooks and guards.
   *
   * @example
   * const orders = await db.withSchema('tenant_7').from('orders').all();
   */
  withSchema(
    name: string,
    options?: {
      /** PostgreSQL: whether that schema has its own copies of the tables' enum types. */
      readonly enums?: boolean;
    },
  ): Database<S>;
  /**
   * Gives a query or write that was built offline this database's connections, hooks and guards.
   *
   * @example
   * import { offline } from 'sqlgen';
   * import { schema } from './db/schema.js';
   * const soldOut = offline(schema).from('books').where({ stock: 0 }).select('title');
   * const rows = await db.attach(soldOut).all();
   */
  attach<Query extends { prepare: unknown }>(query: Query): Query;

  /**
   * Runs raw SQL, or a command such as `createTable`.
   *
   * @example
   * import { sql } from 'sqlgen';
   * await db.run(sql`analyze ${sql.table('books')}`);
   */
  run(
    statement:
      | Sql
      | Command
      | ViewRefresh<
          Offered<
            S['views'] | (string extends S['names'] ? string : never),
            ServerLacks<S, 'postgres', 'materialized views'>
          >
        >,
    options?: RunOptions,
  ): Promise<WriteResult<number | bigint | string>>;
  /**
   * Runs a raw SQL query. With codecs, the named columns are decoded and typed; without, values are the driver's.
   *
   * @example
   * import { codec, sql } from 'sqlgen';
   * const rows = await db.query(sql`select title from books where stock > ${0}`, { title: codec.text });
   */
  query<Columns extends Record<string, Codec> = Record<string, Codec>>(
    statement: Sql,
    columns?: Columns,
    options?: RunOptions,
  ): Promise<CodecShape<Columns>['row'][]>;
  /** The text and values of a piece, for this engine. */
  toSql(piece: Sql): CompiledSql;
  toSql(piece: Sql, options: NamedValues): CompiledSql<Record<string, unknown>>;

  /**
   * Calls a function each time that a table, or with `'*'` any table, is about to be used. A filter that a select hook
   * adds applies wherever the table is read, updated or deleted from.
   *
   * @example
   * const hook = db.before('select', 'books', ({ where }) => where({ in_print: true }));
   * hook.remove();
   */
  before<A extends Action, Name extends S['names'] | '*'>(
    actions: A | readonly A[],
    table: Name,
    hook: (event: BeforeEvent<S, A, Name>) => void,
  ): Hook;
  /**
   * Calls a function after each statement on a table has succeeded, and waits for it.
   *
   * @example
   * db.after(['insert', 'update', 'delete'], '*', ({ action, table, count }) => console.log(action, table, count));
   */
  after<A extends Action, Name extends S['names'] | '*'>(
    actions: A | readonly A[],
    table: Name,
    hook: (event: AfterEvent<S, A, Name>) => unknown,
  ): Hook;
  /**
   * Gives a table formatters that every write to it must pass.
   *
   * @example
   * import { insertFormatter, updateFormatter } from 'sqlgen';
   * db.guard('authors', { insert: insertFormatter(db.schema, 'authors'), update: updateFormatter(db.schema, 'authors') });
   */
  guard<Name extends S['names'], Inserted = unknown, Updated = unknown>(
    table: Name,
    formatters: {
      readonly insert?: GuardOf<UpdateOf<TableOf<S, NoInfer<Name>>>, Inserted>;
      readonly update?: GuardOf<UpdateOf<TableOf<S, NoInfer<Name>>>, Updated>;
    },
  ): Hook;
  /**
   * The same database without the given hooks or guards; with none given, without any hook.
   *
   * @example
   * const inPrint = db.before('select', 'books', ({ where }) => where({ in_print: true }));
   * const everyBook = await db.withoutHooks(inPrint).from('books').all();
   */
  withoutHooks(...hooks: Hook[]): Database<S>;

  /**
   * Commits when `work` returns, rolls back when it throws, and nests by savepoint. Meanwhile, queries that `work` makes
   * on the outer database join the transaction.
   *
   * @example
   * await db.transaction(async (tx) => {
   *   const [id] = await tx.insert('orders').values({ customer_id: 1 }).ids();
   *   return id;
   * });
   */
  transaction<T>(
    work: (tx: Database<S>) => T | Promise<T>,
    options?: TransactionOptions & LocalSettingsOn<S>,
  ): Promise<T>;
  /**
   * Starts a transaction that you end yourself. One that is left open is rolled back.
   *
   * @example
   * await using tx = await db.begin();
   * await tx.update('books').set({ stock: 0 }).where({ id: 1 }).run();
   * await tx.commit();
   */
  begin(options?: Omit<TransactionOptions, 'retries'> & LocalSettingsOn<S>): Promise<Transaction<S>>;
  /**
   * Runs queries, writes and pieces of SQL in order, so that all take effect or none does, also on a client without
   * transactions. A query or a write with `returning` gives its rows, and the others give what `run` does.
   *
   * @example
   * const [{ count }, soldOut] = await db.batch([
   *   db.update('books').set({ stock: 0 }).where({ id: 1 }),
   *   db.from('books').select('title').where({ stock: 0 }),
   * ]);
   */
  batch<const Items extends readonly unknown[]>(
    items: Items & NoInfer<BatchItems<Items, Sql>>,
    options?: Omit<RunOptions, 'primary'>,
  ): Promise<BatchResults<Items, Sql, WriteResult<number | bigint | string>>>;
  /**
   * Runs `work` outside any transaction, wherever it is called from. Put it around the jobs of a queue or loader that
   * requests share. It fails at once where the running transaction holds the only connection.
   *
   * @example
   * const titleOf = (id: number) => db.outside(() => db.from('books').select('title').find(id));
   */
  outside<T>(work: () => T): Promise<Awaited<T>>;
  /**
   * Calls a function after the outermost transaction has committed, and never if it or the caller's savepoint rolls
   * back. Outside a transaction it is called at once. An error in it becomes a process warning.
   *
   * @example
   * await db.transaction(async (tx) => {
   *   const [id] = await tx.insert('orders').values({ customer_id: 1 }).ids();
   *   await tx.afterCommit(() => console.log(`Order ${id} is placed`));
   * });
   */
  afterCommit(callback: () => unknown): Promise<void>;
  /** The driver's own pool or connection; inside a transaction, its connection. */
  native(): Promise<unknown>;
  /** Closes what sqlgen opened. A pool or connection of your own stays open. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** What `begin` gives: a database whose statements are all in one transaction. */
export interface Transaction<in out S extends SchemaShape> extends Database<S> {
  /** Commits the transaction. After this or `rollback`, its statements are refused. */
  commit(): Promise<void>;
  /** Rolls the transaction back. */
  rollback(): Promise<void>;
}
