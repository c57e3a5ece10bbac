/** The compiler's side of `language/fragments.ts`. */

import type { SchemaShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type { NamedTwice, Taken } from './clauses.js';
import type { Add, Noted } from './expr.js';
import type { AnyOutput, Merges, Narrowed, Output, Reads } from './outputs.js';
import type { AnyScope, Last, Scope, ScopeOfTable } from './references.js';
import type { Refused } from './refused.js';
import type { TableOf } from './rows.js';
import type { Select } from './select.js';

/**
 * What `db.fragment` returns: filters, columns, order and includes for any query on one table.
 *
 * @example
 * const card = db.fragment('authors', (q) => q.select('id', 'name'));
 * db.from('books').include('author', card);
 */
export interface Fragment<in out Table, in out Out = never, in out Noting = never, in out NotNull = never> {
  readonly '~fragmentOn': Table;
  readonly '~selects': Out;
  readonly '~notes': Noting;
  readonly '~notNull': NotNull;
  readonly '~fragment': Fragment<Table, Out, Noting, NotNull>;
}

/** A fragment that only filters, on a table by its name. Updates and deletes take it too. */
export type FilterOn<S extends SchemaShape, Name extends S['names']> = Fragment<TableOf<S, Name>, never, 'filtered'>;

export interface AnyFragment {
  readonly '~fragmentOn': unknown;
  readonly '~selects': AnyOutput;
  readonly '~notes': unknown;
  readonly '~notNull': unknown;
}

type FragmentFault<X extends AnyScope, Q> =
  Q extends Select<infer Y, infer Out, infer QueryNotes>
    ? [X['in'], 'joined'] extends [Y['in'], Exclude<'joined', Noted<QueryNotes>>]
      ? [Merges<Y, Noted<QueryNotes> | Out['uses']> | Extract<Noted<QueryNotes>, 'locked'>] extends [never]
        ? never
        : 'A fragment cannot have groups, aggregates, windows, distinct or a lock'
      : 'A fragment cannot join: use a path or an include'
    : 'The callback of a fragment must return the query that it is given, with its clauses added';

type AsFragment<Table, Q> =
  Q extends Select<infer Y, infer Out, infer QueryNotes>
    ? Fragment<Table, Narrowed<Out, Y['notNull']>, Noted<QueryNotes>, Y['notNull']>
    : never;

type OwnScope<S extends SchemaShape, Name> = ScopeOfTable<S, TableOf<S, Name>, Last<Name>>;

export type MakeFragment<S extends SchemaShape> = <Name extends S['names'], Q = unknown>(
  table: Name,
  build: (
    query: Select<OwnScope<S, Name>>,
  ) => Checked<
    Q,
    { is: [FragmentFault<OwnScope<S, Name>, Q>] extends [never] ? Q : Refused<FragmentFault<OwnScope<S, Name>, Q>> }
  >,
) => AsFragment<TableOf<S, Name>, Q>;

/** Each column of a fragment starts with its table's name. This puts the alias in its place. */
export type Moved<Uses, Alias> = Uses extends `${string}.${infer Rest}`
  ? `${Alias & string}.${Rest}`
  : Uses extends Reads<infer Clause, infer Columns, infer Key>
    ? Reads<Clause, Moved<Columns, Alias>, Moved<Key, Alias>>
    : Uses;

/** A list of rows is empty, and not `null`, where its parent is absent. */
type MovedOutput<Out extends AnyOutput, Alias, Null> = Out extends unknown
  ? Output<
      Out['name'],
      Out['value'] | ([Out['kind'], Out['value']] extends ['nested', unknown[]] ? never : Null),
      Out['kind'],
      Moved<Out['uses'], Alias>,
      Moved<Out['column'], Alias>
    >
  : never;

/** `F` if it is a fragment on `Table`, and `Fault` is nothing. */
export type FragmentCheck<Table, F, Fault = never> = F extends AnyFragment
  ? [F['~fragmentOn'], Table] extends [Table, F['~fragmentOn']]
    ? [Fault] extends [never]
      ? F
      : Fault
    : Refused<'This fragment is on another table'>
  : Refused<'This takes what db.fragment gives: for a function, use pipe'>;

export type AliasIn<X extends AnyScope> = keyof X['in'] & string;
type SelectedBy<F> = F extends AnyFragment ? Taken<F['~selects']> : never;

type FragmentArg<X extends AnyScope, Out extends AnyOutput, Alias extends keyof X['in'], F> = Checked<
  F,
  { is: FragmentCheck<X['in'][Alias]['table'], F, NamedTwice<SelectedBy<F> & Taken<Out>>> }
>;

/** On a left-joined table the filter is part of the ON, and so narrows nothing. */
export type Using<
  X extends AnyScope,
  Out extends AnyOutput,
  QueryNotes,
  Alias extends keyof X['in'],
  F,
> = F extends AnyFragment
  ? Select<
      [F['~notNull']] extends [never]
        ? X
        : null extends X['in'][Alias]['null']
          ? X
          : Narrowing<X, Moved<F['~notNull'], Alias>>,
      Out | MovedOutput<F['~selects'], Alias, X['in'][Alias]['null']>,
      Add<QueryNotes, Moved<F['~notes'], Alias>>
    >
  : never;

export type Narrowing<X extends AnyScope, Columns> = Scope<
  X['schema'],
  X['in'],
  X['root'],
  X['outer'],
  X['grouped'],
  X['notNull'] | Columns
>;

export interface UseMethod<in out X extends AnyScope, in out Out extends AnyOutput, in out QueryNotes> {
  <F>(fragment: FragmentArg<X, Out, X['root'], F>): Using<X, Out, QueryNotes, X['root'], F>;
  <Alias extends AliasIn<X>, F>(
    alias: Alias,
    fragment: FragmentArg<X, Out, Alias, F>,
  ): Using<X, Out, QueryNotes, Alias, F>;
}

/** What an update or delete asks of a fragment. */
export type FilterOnlyArg<Table, F> = Checked<
  F,
  {
    is: FragmentCheck<
      Table,
      F,
      [F['~selects' & keyof F] | Extract<F['~notes' & keyof F], 'sliced' | { clause: 'orderBy' }>] extends [never]
        ? never
        : Refused<'An update or delete takes only a fragment that filters, with no outputs, order or limit'>
    >;
  }
>;
