/** The clauses that only some engines have, or that leave the result's type as it is. `Select` extends this. */

import type { TableShape } from '../schema/shape.js';
import type { Term } from './aggregates.js';
import type { KeyArg, ResultOf, Seeing } from './clauses.js';
import type { Add, Marks, Noted, Unless } from './expr.js';
import type { Lacks, Offered, ServerLacks } from './lacks.js';
import type { UsesIn } from './operands.js';
import type { AnyOutput, LocksOf, Reads } from './outputs.js';
import type { AnyScope, RootOf } from './references.js';
import type { Refused } from './refused.js';
import type { Select } from './select.js';
import type { SetOperation } from './set-operations.js';

type Wait = 'nowait' | 'skip locked';

interface LockOptions<in out X extends AnyScope, out Alias> {
  /** The aliases of the tables to lock. */
  readonly of?: Offered<
    readonly [Alias, ...Alias[]],
    ServerLacks<X['schema'], 'postgres', 'locks of chosen tables', { mysql: 'cte' }>
  >;
  /** What to do at a row that another transaction has locked. By default the query waits. */
  readonly wait?: Wait | undefined;
}

type LockMethod<X extends AnyScope, Out extends AnyOutput, QueryNotes, Lack> = <
  Alias extends keyof X['in'] & string = never,
>(
  this: Unless<Lack | ('full' extends Noted<QueryNotes> ? 'A full join has no rows of its own to lock' : never)>,
  options?: Offered<Wait | LockOptions<X, Alias>, Lacks<X['schema'], 'skipLocked', 'skip locked or nowait'>>,
) => Select<X, Out, Add<QueryNotes, 'locked' | (Alias extends unknown ? LocksOf<Alias> : never)>>;

type NoKeyLocks<X extends AnyScope> = ServerLacks<X['schema'], 'postgres', 'key locks'>;

type NoMultisets<X extends AnyScope> = ServerLacks<
  X['schema'],
  'postgres',
  'intersectAll or exceptAll',
  { mysql: 'intersect'; mariadb: 'insertReturning'; sqlite: 'window' }
>;

type IndexesOf<T extends TableShape> = T extends { indexes: infer Name extends string } ? Name : never;

/** A conditional type, so that an error shows the choices and not this name. */
type IndexNames<X extends AnyScope, Alias = keyof X['in']> = X extends unknown
  ?
      | IndexesOf<RootOf<X>['table']>
      | (Alias extends keyof X['in'] & string ? `${Alias}.${IndexesOf<X['in'][Alias]['table']>}` : never)
  : never;

type IndexArg<X extends AnyScope> = [IndexNames<X>] extends [never]
  ? Refused<'The schema lists no index of these tables: if they have one, run sqlgen pull'>
  : IndexNames<X>;

type HintMethod<X extends AnyScope, Out extends AnyOutput, QueryNotes> = (
  this: Unless<ServerLacks<X['schema'], 'mysql' | 'mariadb', 'index hints'>>,
  index: IndexArg<X>,
  ...more: IndexArg<X>[]
) => Select<X, Out, QueryNotes>;

type KeyNotes<Uses> = 'distinctOn' | Marks<Uses> | Reads<'distinctOn', Extract<Uses, string>>;

export interface Modifiers<in out X extends AnyScope, in out Out extends AnyOutput, in out QueryNotes> {
  /**
   * Keeps one row for each value of the keys: the first in the query's order. Keys are named as for `groupBy`.
   *
   * @example
   * const latest = db.from('orders').distinctOn('customer_id').orderBy('customer_id').orderBy('placed_at', 'desc');
   */
  distinctOn<const Key = unknown, const Rest extends readonly unknown[] = []>(
    this: Unless<Lacks<X['schema'], 'window', 'window functions, which distinctOn needs'>>,
    first: KeyArg<Seeing<X, Out>, Key, 'distinctOn'>,
    ...rest: { [I in keyof Rest]: KeyArg<Seeing<X, Out>, Rest[I], 'distinctOn'> }
  ): Select<X, Out, Add<QueryNotes, KeyNotes<UsesIn<Term<Seeing<X, Out>, ResultOf<Key | Rest[number]>>>>>>;

  /**
   * Returns the rows that are in both queries, each as often as on the side that has fewer copies of it.
   *
   * @example
   * db.from('order_items').select('book_id').intersectAll(db.from('reviews').select('book_id'));
   */
  readonly intersectAll: SetOperation<X, Out, QueryNotes, NoMultisets<X>, never>;
  /**
   * Returns this query's rows, minus one copy for each equal row of the other.
   *
   * @example
   * db.from('order_items').select('book_id').exceptAll(db.from('reviews').select('book_id'));
   */
  readonly exceptAll: SetOperation<X, Out, QueryNotes, NoMultisets<X>, never>;

  /**
   * Locks the rows until the transaction ends: those of every table, or of the tables that `of` names.
   *
   * @example
   * // postgres
   * await db.transaction((tx) => tx.from('orders').where({ status: 'paid' }).limit(1).forUpdate('skip locked').first());
   * db.from('books as b').join('b.author as a').forUpdate({ of: ['b'], wait: 'nowait' });
   */
  readonly forUpdate: LockMethod<X, Out, QueryNotes, Lacks<X['schema'], 'rowLocks', 'row locks'>>;
  /** As `forUpdate`, with a lock that other readers can share. */
  readonly forShare: LockMethod<X, Out, QueryNotes, Lacks<X['schema'], 'sharedLocks', 'shared locks'>>;
  /**
   * PostgreSQL: as `forUpdate`, but others can still insert rows that refer to the locked ones.
   *
   * @example
   * // postgres
   * db.from('books').where({ id: 1 }).forNoKeyUpdate();
   */
  readonly forNoKeyUpdate: LockMethod<X, Out, QueryNotes, NoKeyLocks<X>>;
  /**
   * PostgreSQL: keeps others only from deleting the rows or changing their keys.
   *
   * @example
   * // postgres
   * db.from('books').where({ id: 1 }).forKeyShare();
   */
  readonly forKeyShare: LockMethod<X, Out, QueryNotes, NoKeyLocks<X>>;

  /**
   * MySQL and MariaDB: reads the table through one of these indexes, if any can serve. A name is that of an index of
   * the `from` table, or `alias.name`.
   *
   * @example
   * // mysql
   * db.from('books').forceIndex('PRIMARY').where('id', '>', 100);
   */
  readonly forceIndex: HintMethod<X, Out, QueryNotes>;
  /** As `forceIndex`, but the server may still prefer to scan the table. */
  readonly useIndex: HintMethod<X, Out, QueryNotes>;
  /** MySQL and MariaDB: keeps the server from using these indexes. */
  readonly ignoreIndex: HintMethod<X, Out, QueryNotes>;

  /**
   * Appends a comment to each statement of this query, which the server's logs show.
   *
   * @example
   * await db.from('books').comment('catalogue page').all();
   */
  comment(text: string): Select<X, Out, QueryNotes>;
}
