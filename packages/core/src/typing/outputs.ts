/** A query's outputs for the compiler, the row that they make, and the checks at the query's end. */

import type { Kind } from '../schema/definition.js';
import type { TableShape } from '../schema/shape.js';
import type {
  AnyEngine,
  BuiltFor,
  Marks,
  Noted,
  Notes,
  OtherEngine,
  Own,
  Passed,
  Problem,
  UsesAggregate,
  UsesWindow,
  WhyOf,
} from './expr.js';
import type { AnyScope, RootOf, TableStep } from './references.js';
import type { KindOf } from './rows.js';

/**
 * One column of a result. `Column` is the column that it is, if it is no more than that.
 * Exported only so that your declaration files can name it.
 */
export interface Output<out Name, out Value, out Kind, out Uses, out Column = never> {
  name: Name;
  value: Value;
  kind: Kind;
  uses: Uses;
  column: Column;
}
export type AnyOutput = Output<string, unknown, unknown, unknown, unknown>;

/** A query under a name, for `from` and the joins. */
export interface Derived<out Alias, out Table, Uses = never> {
  readonly '~alias': Alias;
  readonly '~table': Table;
  readonly '~carried': Notes<Uses>;
}

export interface AnyQuery {
  readonly '~outputs': AnyOutput;
  readonly '~carried': unknown;
  readonly '~noted': unknown;
}

export type RowFrom<Out extends AnyOutput> = { [O in Out as O['name']]: O['value'] } & {};

/**
 * The table that a query's outputs make.
 * Exported only so that your declaration files can name it.
 */
export interface OutputShape<in out Out extends AnyOutput> {
  row: RowFrom<Out>;
  kinds: { [O in Out as O['name']]: O['kind'] };
  required: never;
  computed: never;
  primaryKey: [];
  uniqueKeys: never;
  relations: Record<never, never>;
  derived: true;
}

export type ColumnsAt<
  P extends TableStep,
  Prefix extends string,
  Name = keyof P['table']['row'],
> = Name extends keyof P['table']['row'] & string
  ? string extends Name
    ? Output<string, unknown, 'unknown', never>
    : Output<
        Name,
        P['table']['row'][Name] | P['null'],
        KindOf<P['table'], Name>,
        `${Prefix}${Name}`,
        `${Prefix}${Name}`
      >
  : never;

export interface Nested {
  kind: 'nested';
}

/** With nothing selected, the result is every column of the `from` table, and then the includes. */
export type Listed<X extends AnyScope, Out extends AnyOutput> = [Out] extends [Nested]
  ? ColumnsAt<RootOf<X>, `${X['root']}.`, Exclude<keyof RootOf<X>['table']['row'], Replacing<X, Out>>> | Out
  : Out;

/** An include of a relation that has its column's name takes that column's place. */
type Replacing<X extends AnyScope, Out extends AnyOutput> = Out['name'] & keyof RootOf<X>['table']['relations'];

/** JSON's own null passes `whereNotNull`. */
export type Narrowed<Out extends AnyOutput, NotNull> = Out extends { column: NotNull; kind: Exclude<Kind, 'json'> }
  ? [Out['column']] extends [never]
    ? Out
    : Output<Out['name'], Exclude<Out['value'], null>, Out['kind'], Out['uses'], Out['column']>
  : Out;

/** The outputs of the finished query. */
export type Final<X extends AnyScope, Out extends AnyOutput> = [X['notNull']] extends [never]
  ? Listed<X, Out>
  : Narrowed<Listed<X, Out>, X['notNull']>;

type TakesColumn<T extends TableShape, Path, Name> = Path extends keyof T['row'] & Name
  ? (row: Pick<T['row'], Path>) => void
  : Path extends `${infer Head}.${infer Rest}`
    ? T['relations'] extends Record<Head, infer Next extends TableStep>
      ? TakesColumn<Next['table'], Rest, Name>
      : never
    : never;
type TakesColumns<In extends AnyScope['in'], Out> = Out extends { name: infer Name; column: infer Column }
  ? Column extends `${infer Alias extends keyof In & string}.${infer Path}`
    ? TakesColumn<In[Alias]['table'], Path, Name>
    : never
  : never;
/** The columns that are selected under their own names, as `schema.ts` declares them. */
type Declared<In extends AnyScope['in'], Out> = TakesColumns<In, Out> extends (row: infer Row) => void ? Row : never;

/**
 * A mapped type takes the declarations of its members from the constraint of its keys, which gives hover and
 * go-to-definition. The compiler works that out only when a member is read, and only for parameters that the body names.
 */
type Link<In extends AnyScope['in'], Out extends AnyOutput, Names extends keyof Declared<In, Out>> = {
  [Name in Names]: [RowFrom<Out>[Name & keyof RowFrom<Out>], In][0];
} & {};

type LinkedRow<
  In extends AnyScope['in'],
  // biome-ignore lint/suspicious/noExplicitAny: every name then passes for a key of `Declared`. It is in no result.
  Out extends Output<any, unknown, unknown, unknown, unknown>,
> = string extends Out['name'] ? RowFrom<Out> : Link<In, Out, Out['name']>;

/** A whole row keeps the name and comments of its interface. */
export type RowOf<X extends AnyScope, Out extends AnyOutput> = [Out | RootOf<X>['null'] | X['notNull']] extends [never]
  ? RootOf<X>['table']['row']
  : LinkedRow<X['in'], Final<X, Out>>;

/** Adds `More` to the type of each output. */
export type Widened<Out extends AnyOutput, More> = Out extends unknown
  ? Output<Out['name'], Out['value'] | More, Out['kind'], Out['uses'], Out['column']>
  : never;

/**
 * What a query notes, beside the marks of expressions and words such as `distinct` and `locked`.
 * Exported only so that your declaration files can name it.
 */
export interface GroupedBy<out Column, out Key, out Admits> {
  is: 'group';
  column: Column;
  key: Key;
  admits: Admits;
}
/** Exported only so that your declaration files can name it. */
export interface GroupedByOutput<out Name> {
  is: 'output';
  name: Name;
}
/**
 * Columns that HAVING or ORDER BY reads. `Key` is the column, or the expression, that a distinct query must select.
 * Exported only so that your declaration files can name it.
 */
export interface Reads<out Clause, out Columns, out Key = never> {
  is: 'reads';
  clause: Clause;
  columns: Columns;
  key: Key;
}

/**
 * A table that a lock's `of` names.
 * Exported only so that your declaration files can name it.
 */
export interface LocksOf<out Alias> {
  is: 'lock';
  alias: Alias;
}

type FieldOf<N, Is, Key extends string> = N extends { is: Is } & Record<Key, infer Value> ? Value : never;

type GroupedColumns<N, Keys = FieldOf<N, 'group', 'column'>, G = Extract<N, { is: 'group' }>> =
  Keys | (G extends GroupedBy<unknown, infer Key, infer Admits> ? (Key extends [Keys] ? Admits : never) : never);

type Ungrouped<In, Out extends AnyOutput, N> =
  Exclude<
    Own<In, Exclude<Out, { name: FieldOf<N, 'output', 'name'> }>['uses'] | FieldOf<N, 'reads', 'columns'>>,
    GroupedColumns<N>
  > extends infer Column
    ? Column extends `${infer Row}.*`
      ? `A path from ${Row} needs its primary key in groupBy`
      : `${Column & string} is neither grouped nor aggregated`
    : never;

export type Groups<X extends AnyScope, All> = true extends X['grouped']
  ? true
  : UsesAggregate extends All
    ? true
    : never;

/** Whether rows of the result are not rows of its tables. */
export type Merges<X extends AnyScope, All> =
  | Groups<X, All>
  | (UsesWindow extends All
      ? true
      : [Extract<'distinct' | 'distinctOn' | 'having', All>] extends [never]
        ? never
        : true);

type Unselected<Out extends AnyOutput, N> =
  | `${Exclude<FieldOf<N, 'reads', 'key'>, Out['column']> & string} is not selected, so a distinct query cannot sort by it`
  | `${Extract<Out, Nested>['name']} is an include, which a distinct query cannot have`;

/**
 * A fault of a set operation that arises only if a clause follows it.
 * Exported only so that your declaration files can name it.
 */
export interface BareOnly<out Why> {
  is: 'bare';
  why: Why;
}
type FaultOnceClauseFollows<Out, N, Note> =
  Note extends BareOnly<infer Why>
    ? [
        Out | Exclude<N, 'unique' | 'windowedSide' | { is: 'bare' | 'outer' | 'param' | 'problem' | 'engine' }>,
      ] extends [never]
      ? never
      : Why
    : never;

type DistinctOnFaults<X extends AnyScope, Out extends AnyOutput, N> =
  | ('distinct' extends N ? 'A query cannot have both distinct and distinctOn' : never)
  | WhyOf<OutOfReach<X, Passed<X['in'], N | Out['uses'] | FieldOf<N, 'reads', 'columns'>>, 'a query with distinctOn'>>;

type Unlockable<In extends Record<string, TableStep>, Alias> = Alias extends keyof In & string
  ? null extends In[Alias]['null']
    ? `${Alias} is the optional side of an outer join, so it cannot be locked`
    : never
  : never;

type Lockable<P> = P extends { table: { derived: true } } ? never : P extends { null: never } ? true : never;
type NothingToLock<Tables> = [Lockable<Tables>] extends [never]
  ? 'This query has no table whose rows can be locked: lock them in the query that reads it'
  : never;

type Faults<X extends AnyScope, Out extends AnyOutput, N, All = N | Marks<Out['uses']>> =
  | WhyOf<All>
  | (AnyEngine extends All ? OtherEngine<X['schema']['dialect'], All> : never)
  | FaultOnceClauseFollows<Out, N, Extract<N, { is: 'bare' }>>
  | (true extends Groups<X, All> ? Ungrouped<X['in'], Final<X, Out>, N> : never)
  | ('distinct' extends N ? Unselected<Final<X, Out>, N> : never)
  | ('distinctOn' extends N ? DistinctOnFaults<X, Out, N> : never)
  | ('locked' extends N
      ? true extends Merges<X, All>
        ? 'A query with groups, aggregates, windows or distinct has no rows of its own to lock'
        : Unlockable<X['in'], FieldOf<N, 'lock', 'alias'>> | NothingToLock<X['in'][keyof X['in']]>
      : never)
  | ([Out] extends [Nested]
      ? string extends keyof RootOf<X>['table']['row']
        ? never
        : `Two outputs are called ${Exclude<Out['name'] & keyof RootOf<X>['table']['row'], Replacing<X, Out>>}`
      : never);

/** Why a query cannot run, if it cannot. */
export type FaultsOf<X extends AnyScope, Out extends AnyOutput, QueryNotes> = Faults<X, Out, Noted<QueryNotes>>;

/** What a query passes on to one that it becomes part of. */
export type Carried<X extends AnyScope, Out extends AnyOutput, QueryNotes> =
  | Extract<
      Passed<X['in'], Noted<QueryNotes> | Out['uses'] | FieldOf<Noted<QueryNotes>, 'reads', 'columns'>>,
      { is: 'outer' | 'param' }
    >
  | BuiltFor<X['schema']['dialect']>
  | AsProblem<FaultsOf<X, Out, QueryNotes>>;

/** `What` is written as a derived table, which on MySQL and MariaDB cannot see the query around it. */
export type OutOfReach<X extends AnyScope, Uses, What extends string> = X['schema']['dialect'] extends
  | 'mysql'
  | 'mariadb'
  ? [Extract<Uses, { is: 'outer' }>] extends [never]
    ? never
    : Problem<`On ${X['schema']['dialect']}, ${What} cannot refer to the query around it`>
  : never;

export type AsProblem<Why> = Why extends unknown ? Problem<Why> : never;

export type NoIncludes<Out extends AnyOutput> =
  `${Extract<Out, Nested>['name']} is an include, which only the outermost query can have`;

/** `true` unless there is exactly one output. */
export type Several<Out extends AnyOutput, All = Out> = Out extends unknown
  ? [All] extends [Out]
    ? never
    : true
  : never;
