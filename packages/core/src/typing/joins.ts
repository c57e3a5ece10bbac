/** The compiler's side of `language/joins.ts`. */

import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Family, JsonKind } from '../values/value-types.js';
import type { Checked } from './checked.js';
import type { ConditionArg, ConditionUses } from './conditions.js';
import type { Add, Escaping, Needs, Noted, Notes, Problem } from './expr.js';
import type { AnyOutput, OutOfReach, Widened } from './outputs.js';
import type {
  AnyScope,
  Joined,
  Last,
  NameOf,
  Owners,
  RelationArg,
  RouteOf,
  Scope,
  TableStep,
  Thing,
} from './references.js';
import type { Refused } from './refused.js';
import type { KindOf, TableOf } from './rows.js';
import type { Select } from './select.js';

interface FromItem<out Alias, out Table, out Uses> {
  alias: Alias;
  table: Table;
  uses: Uses;
}

/** `name`, `name as alias`, or a derived table. */
export type SourceOf<S extends SchemaShape, T> = T extends `${infer Name} as ${infer Alias}`
  ? Name extends S['names']
    ? FromItem<Alias, TableOf<S, Name>, never>
    : FromItem<NameOf<T>, TableOf<S, T extends S['names'] ? T : Thing<T>>, never>
  : T extends string
    ? FromItem<Last<T>, TableOf<S, T>, never>
    : T extends {
          '~alias': infer Alias extends string;
          '~table': infer Table extends TableShape;
          '~carried': infer QueryNotes;
        }
      ? FromItem<Alias, Table, Noted<QueryNotes>>
      : never;

/** `T` if its alias is not among those `Taken`. */
export type Unused<T, Alias, Taken> = Alias extends Taken | '' | `${string}.${string}`
  ? string extends Taken
    ? T
    : Refused<
        Alias extends Taken
          ? `Two tables are called ${Alias & string}: give one another name with as`
          : 'An alias is a name with no dot in it'
      >
  : T;

export type AliasArg<Alias, Taken> = Checked<Alias, { is: Unused<Alias, Alias, Taken> }>;

export type JoinedRelationArg<X extends AnyScope, Path> = Checked<
  Path,
  { is: Path extends RelationArg<X, Path> ? Unused<Path, NameOf<Path>, keyof X['in']> : RelationArg<X, Path> }
>;

/** Until a join has its other arguments, an editor takes it for one of three, and so asks that one for relations too. */
type RelationHints<X, T> = X extends AnyScope ? Exclude<Extract<RelationArg<X, T>, string>, T> : never;

export type TableArg<S extends SchemaShape, T, Taken = never, X = never> = Checked<
  T,
  {
    is: T extends string
      ? Thing<T> extends S['names']
        ? Unused<T, NameOf<T>, Taken>
        : S['names'] | RelationHints<X, T>
      : T extends { '~alias': infer Alias; '~carried': infer QueryNotes }
        ? [Noted<QueryNotes>] extends [Needs<Noted<QueryNotes>>]
          ? Unused<T, Alias, Taken>
          : Refused<'A derived table cannot refer to the query around it: use joinLateral'>
        : S['names'];
  }
>;

interface AnySource {
  alias: string;
  table: TableShape;
  uses: unknown;
}

export type ScopeOfSource<S, E extends AnySource, Outer> = Scope<
  S,
  Record<E['alias'], Joined<E['table'], never>>,
  E['alias'],
  Outer
>;

type FirstSelect<S extends SchemaShape, E extends AnySource, Outer, Uses> = E extends unknown
  ? Select<Scope<S, Record<E['alias'], Joined<E['table'], never>>, E['alias'], Outer>, never, Notes<Uses | E['uses']>>
  : never;

/** The scope with one more table. */
export type With<X extends AnyScope, E extends AnySource, Null> = Scope<
  X['schema'],
  X['in'] & Record<E['alias'], Joined<E['table'], Null>>,
  X['root'],
  X['outer'],
  X['grouped'],
  X['notNull']
>;

type Absent<In extends Record<string, TableStep>> = { [Alias in keyof In]: Joined<In[Alias]['table'], null> };
type AllAbsent<X extends AnyScope> = Scope<
  X['schema'],
  Absent<X['in']>,
  X['root'],
  X['outer'],
  X['grouped'],
  X['notNull']
>;

type Crossed<X extends AnyScope, Rest> = Rest extends readonly [infer T, ...infer More]
  ? Crossed<With<X, SourceOf<X['schema'], T>, never>, More>
  : X;
type AliasesBeside<S extends SchemaShape, All, I> = {
  [J in keyof All]: J extends I ? never : SourceOf<S, All[J]>['alias'];
}[keyof All & `${number}`];

export interface From<in out S extends SchemaShape, in out Outer, in out Uses> {
  <const T>(table: TableArg<S, T>): FirstSelect<S, SourceOf<S, T>, Outer, Uses>;
  <const T, const Rest extends readonly [unknown, ...unknown[]]>(
    table: TableArg<S, T>,
    ...others: { [I in keyof Rest]: TableArg<S, Rest[I], SourceOf<S, T>['alias'] | AliasesBeside<S, Rest, I>> }
  ): Select<
    Crossed<ScopeOfSource<S, SourceOf<S, T>, Outer>, Rest>,
    never,
    Notes<Uses | SourceOf<S, T | Rest[number]>['uses']>
  >;
}

type Columns<In extends Record<string, TableStep>, Alias = keyof In> = Alias extends keyof In & string
  ? `${Alias}.${keyof In[Alias]['table']['row'] & string}`
  : never;

type KindAt<In extends Record<string, TableStep>, Ref> = Ref extends `${infer Alias}.${infer Name}`
  ? Alias extends keyof In
    ? KindOf<In[Alias]['table'], Name>
    : never
  : KindOfOnly<In, Ref, Owners<In, Ref, keyof In>>;

/** A bare name must belong to exactly one table. */
type KindOfOnly<In extends Record<string, TableStep>, Name, Owner extends keyof In, All = Owner> = Owner extends unknown
  ? [All] extends [Owner]
    ? KindOf<In[Owner]['table'], Name>
    : string extends keyof In[Owner]['table']['row']
      ? 'unknown'
      : never
  : never;

type Side<In extends Record<string, TableStep>, Ref, Other, K = KindAt<In, Ref>> = [K] extends [never]
  ? Columns<In>
  : K extends JsonKind
    ? Refused<'JSON cannot be compared'>
    : [Other] extends [never]
      ? Ref
      : K extends Family<KindAt<In, Other>>
        ? Ref
        : Refused<`${Other & string} and ${Ref & string} cannot be compared`>;

/** One of the two columns that a join with `T` equates. */
export type SideArg<X extends AnyScope, T, Ref, Other = never> = Checked<
  Ref,
  { is: Side<With<X, SourceOf<X['schema'], T>, never>['in'], Ref, Other> }
>;

type JoinKind = 'inner' | 'left' | 'right' | 'full';

/** An outer join makes the columns of the other side nullable, also those that were selected before it. */
type After<
  X extends AnyScope,
  Out extends AnyOutput,
  QueryNotes,
  Kind,
  E extends AnySource,
  More,
> = Kind extends 'inner'
  ? Select<With<X, E, never>, Out, Add<QueryNotes, 'filtered' | E['uses'] | More>>
  : Kind extends 'left'
    ? Select<With<X, E, null>, Out, Add<QueryNotes, E['uses'] | More>>
    : Select<
        With<AllAbsent<X>, E, Kind extends 'full' ? null : never>,
        Widened<Out, null>,
        Add<
          QueryNotes,
          | 'keepsRight'
          | E['uses']
          | More
          | ('lateral' extends Noted<QueryNotes> ? Problem<'A right or full join cannot follow a lateral one'> : never)
          | (Kind extends 'full' ? 'full' | OutOfReach<X, Noted<QueryNotes> | More, 'a full join'> : never)
        >
      >;

export type SourceAlong<X extends AnyScope, Path> = FromItem<NameOf<Path>, RouteOf<X, Path>['table'], never>;

/** MySQL lets an ON see the query around its own only since it has lateral joins. */
type OnUses<X extends AnyScope, Uses> =
  | Uses
  | (X['schema']['dialect'] extends 'mysql'
      ? 'lateral' extends X['schema']['features']
        ? never
        : OutOfReach<X, Uses, 'before 8.0.14, the ON of a join'>
      : never);

export interface JoinMethod<
  in out X extends AnyScope,
  in out Out extends AnyOutput,
  in out QueryNotes,
  in out Kind extends JoinKind,
> {
  <const T, const L, const R>(
    table: TableArg<X['schema'], T, keyof X['in'], X>,
    left: SideArg<X, T, L>,
    right: SideArg<X, T, R, L>,
  ): After<X, Out, QueryNotes, Kind, SourceOf<X['schema'], T>, never>;
  <const T, C = unknown>(
    table: TableArg<X['schema'], T, keyof X['in']>,
    on: ConditionArg<With<X, SourceOf<X['schema'], T>, never>, C, 'ON'>,
  ): After<
    X,
    Out,
    QueryNotes,
    Kind,
    SourceOf<X['schema'], T>,
    OnUses<
      X,
      Escaping<
        With<X, SourceOf<X['schema'], T>, never>['in'],
        ConditionUses<With<X, SourceOf<X['schema'], T>, never>, C>
      >
    >
  >;
  <const Path extends string>(
    relation: Kind extends 'inner' | 'left' ? JoinedRelationArg<X, Path> : Refused<'This join needs a condition'>,
  ): After<X, Out, QueryNotes, Kind, SourceAlong<X, Path>, never>;
}
