/** The compiler's side of `columns.ts`: what a row of a write may hold. */

import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { JsonValue, jsonNull } from '../values/json.js';
import type { Family } from '../values/value-types.js';
import type { Default } from '../writes/default-value.js';
import type { Children } from '../writes/inserting/children.js';
import type { Lookup } from '../writes/lookup.js';
import type { Checked } from './checked.js';
import type { Allowed, ConditionUses, FilterArg } from './conditions.js';
import type { AnyExpr, Marks, Needs, Noted, Parameter, Special, UsesParam } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { AsJson } from './json.js';
import type { Coded, Given, KindIn, Plain, ValueIn } from './operands.js';
import type { AnyScope, RootOf, Scope, ScopeOfTable } from './references.js';
import type { Refused } from './refused.js';
import type { ColumnInput, KindOf, Writable } from './rows.js';

/** A new row has no columns to refer to yet. */
export type NoTables<S> = Scope<S, Record<never, never>, never>;

/** A part of a document, whose type nobody knows, is taken on trust. */
type Trusted<V> = JsonValue extends V ? never : V;

/**
 * Whether an expression's values can be stored: an integer takes no fraction, an enum only its labels, and an array or
 * JSON only its own type.
 */
export type Fits<T extends TableShape, C extends keyof T['row'], H> =
  KindIn<H> extends 'unknown'
    ? [ValueIn<H>] extends [null]
      ? null extends T['row'][C]
        ? true
        : false
      : true
    : KindOf<T, C> extends 'int' | 'bigint'
      ? KindIn<H> extends 'int' | 'bigint'
        ? true
        : false
      : KindIn<H> extends Family<KindOf<T, C>>
        ? KindOf<T, C> extends 'enum' | 'set' | 'array' | 'json'
          ? [Trusted<ValueIn<H>>] extends [T['row'][C] | null]
            ? true
            : JsonValue extends T['row'][C]
              ? true
              : false
          : true
        : KindOf<T, C> extends Coded<infer Stored>
          ? KindIn<H> extends Exclude<Stored extends 'int' | 'bigint' ? 'int' | 'bigint' : Family<Stored>, 'literal'>
            ? true
            : false
          : false;

/** The parents whose key holds `C`, and no column outside `Within`. */
type ParentBy<Relation, C, Within> = Relation extends { key: infer Key; table: infer T extends TableShape }
  ? [C, Key] extends [Key, Within]
    ? T
    : never
  : never;
/** A tenant's column is a key by itself, and also a part of others. */
type ParentOf<Relation, C, Own = ParentBy<Relation, C, C>> = [Own] extends [never]
  ? ParentBy<Relation, C, unknown>
  : Own;
type ParentScope<S, T extends TableShape, C> = ScopeOfTable<
  S,
  ParentOf<T['relations'][keyof T['relations']], C>,
  'parent'
>;

type DefaultOf<T extends TableShape, C> = C extends T['required'] ? Refused<`${C & string} has no default`> : Default;

/** Stands beside the right type, so that the error names the column. A literal that was widened may yet fit. */
type WrongValue<T extends TableShape, C extends keyof T['row'], V> = V extends ColumnInput<T, C> | undefined
  ? never
  : V extends null
    ? Refused<`${C & string} cannot be null`>
    : V extends Default
      ? DefaultOf<T, C>
      : [Extract<ColumnInput<T, C>, V>] extends [never]
        ? V extends readonly string[]
          ? never
          : Refused<`${C & string} is ${KindOf<T, C> & string}`>
        : never;

type Writes<S extends SchemaShape, T extends TableShape, C extends keyof T['row'], V> = V extends Special
  ? V extends Parameter<unknown>
    ? V
    : Fits<T, C, Given<V>> extends true
      ? Allowed<V, Noted<V['~uses']>, 'a write', `The value of ${C & string}`>
      : Refused<`${C & string} cannot take this ${KindIn<Given<V>> & string} expression`>
  : V extends Lookup<infer F>
    ? [RootOf<ParentScope<S, T, C>>['table']] extends [never]
      ? Refused<`${C & string} is not a foreign key, so it cannot take a lookup`>
      : Lookup<FilterArg<ParentScope<S, T, C>, F, 'WHERE'>>
    : [KindOf<T, C>, JsonValue, V] extends ['json', T['row'][C], object]
      ? V extends Default
        ? DefaultOf<T, C>
        : [V] extends [AsJson<V>]
          ? V
          : Refused<`${C & string} takes only what JSON holds: no Date, bigint or class instance`>
      : ColumnInput<T, C> | undefined | WrongValue<T, C, V>;

/** What column `C` can be given. A request body is `any`, and is checked at run time. */
export type CellArg<S extends SchemaShape, T extends TableShape, C, V> =
  C extends Writable<T>
    ? unknown extends V
      ? ColumnInput<T, C> | undefined
      : Writes<S, T, C, V>
    : C extends keyof T['row']
      ? Refused<`${C & string} is computed by the database and cannot be written`>
      : string extends C
        ? Refused<'The keys of this row are unknown: give it the names of its columns, or use db.untyped()'>
        : Refused<`${C & string} is not a column of this table`>;

type CellUses<S extends SchemaShape, T extends TableShape, C, V> = unknown extends V
  ? never
  : V extends Parameter<infer Name>
    ? UsesParam<Name, ColumnInput<T, C & keyof T['row']>>
    : V extends AnyExpr
      ? Marks<Noted<V['~uses']>>
      : V extends Lookup<infer F>
        ? ConditionUses<ParentScope<S, T, C>, F>
        : V extends Children<readonly (infer R)[]>
          ? RowUses<S, ChildAt<T, C>, R>
          : never;

/** The table and column that a key means: one of the table's own or, where there can be `Paths`, of its children. */
type Aim<T extends TableShape, Key, Paths> = Key extends keyof T['row']
  ? [T, Key]
  : [Key, Paths] extends [`${infer Head}.${infer Rest}`, true]
    ? T['relations'] extends Record<Head, { table: infer Child extends TableShape; key: never }>
      ? Aim<Child, Rest, Paths>
      : [T, Key]
    : [T, Key];

/** Whether a row holds nothing but values, which is the common case and the cheap one. */
type IsPlain<R> = R[keyof R] extends Plain | undefined ? true : false;

export type RowUses<S extends SchemaShape, T extends TableShape, R, Paths = false> = unknown extends R
  ? never
  : R extends unknown
    ? IsPlain<R> extends true
      ? never
      : Needs<{ [K in keyof R]-?: CellUses<S, Aim<T, K, Paths>[0], Aim<T, K, Paths>[1], R[K]> }[keyof R]>
    : never;

/** Only there for completions. An interface would not pass for the index signature of an untyped table. */
export type Keys<T extends TableShape> = string extends keyof T['row']
  ? object
  : object & { readonly [C in Writable<T>]?: unknown };

/** Gives completions, and keeps the literal types in an object that a callback returns. */
export type Hints<T extends TableShape> = object & {
  readonly [C in Writable<T>]?:
    | (KindOf<T, C> extends 'enum' | 'set' | 'array' | 'json' ? T['row'][C] : '')
    | typeof jsonNull
    | NonNullable<unknown>
    | null
    | undefined;
};

type EachCell<S extends SchemaShape, T extends TableShape, R, Paths> = {
  readonly [K in keyof R]: K extends keyof T['row']
    ? CellArg<S, T, K, R[K]>
    : [Paths, R[K] & {}] extends ['children', Children<infer Rows>]
      ? ChildrenArg<S, T, K, Rows> | undefined
      : CellArg<S, Aim<T, K, Paths>[0], Aim<T, K, Paths>[1], R[K]>;
};

/** The columns by which `Child` refers to `Parent`. Which of several keys a relation follows is checked at run time. */
type KeyTo<Parent, Relation> = Relation extends { table: infer T; key: infer Key }
  ? [T, Parent] extends [Parent, T]
    ? Key
    : never
  : never;
type ChildAt<T extends TableShape, K> =
  T['relations'] extends Record<K & PropertyKey, { table: infer Child extends TableShape; key: never }> ? Child : never;

type ChildrenArg<S extends SchemaShape, T extends TableShape, K, Rows, Child extends TableShape = ChildAt<T, K>> = [
  Child,
] extends [never]
  ? Refused<`${K & string} is not a relation to children of this table`>
  : Rows extends readonly (infer R)[]
    ? Children<
        readonly RowCheck<
          S,
          Child,
          R,
          Exclude<Child['required'], KeyTo<T, Child['relations'][keyof Child['relations']]>>,
          'children'
        >[]
      >
    : never;

type Cells<S extends SchemaShape, T extends TableShape, R, Paths = false> = EachCell<S, T, R, Paths> & Keys<T>;

/** The columns that a row is sure to give. */
type GivenIn<R> = { [C in keyof R]-?: 0 extends 1 & R[C] ? C : undefined extends R[C] ? never : C }[keyof R];

/** Without `strictNullChecks`, every value may be `undefined`, and so no column is sure to be given. */
type Needed<Column> = undefined extends string
  ? Column extends string
    ? 'sqlgen needs strictNullChecks: turn it on, or strict, in tsconfig.json'
    : never
  : `This insert needs ${Column & string}`;

export type Missing<T extends TableShape, Given> = `This insert needs ${Exclude<T['required'], Given>}`;

type Reason<CellArg> = CellArg extends Refused<infer Why> ? Why : never;
type Reasons<Each> = { [K in keyof Each]-?: 0 extends 1 & Each[K] ? never : Reason<Each[K]> }[keyof Each];

/** An error about a whole row shows this name with its arguments, and so `_Why` on its first line. */
export type RefusedRow<_Why, S extends SchemaShape, T extends TableShape, R, Need extends PropertyKey, Paths> = Cells<
  S,
  T,
  R,
  Paths
> & {
  readonly [C in Need]: C extends Exclude<keyof R, GivenIn<R>> ? Refused<Needed<C>> : unknown;
};

type Judged<Why, S extends SchemaShape, T extends TableShape, R, Need extends PropertyKey, Paths> = [Why] extends [
  never,
]
  ? Cells<S, T, R, Paths>
  : RefusedRow<Why, S, T, R, Need, Paths>;

/** What the row `R` must be. `Need` is the columns that it cannot leave out. */
export type RowCheck<
  S extends SchemaShape,
  T extends TableShape,
  R,
  Need extends PropertyKey = never,
  Paths = false,
> = 0 extends 1 & R
  ? R
  : R extends object
    ? [string, 0] extends [keyof R, 1 & R[keyof R]]
      ? R
      : Judged<Reasons<EachCell<S, T, R, Paths>> | Needed<Exclude<Need, GivenIn<R>>>, S, T, R, Need, Paths>
    : Hints<T>;

/** The new values of a row of `X`, or a callback that gives them. */
export type ChangesCheck<X extends AnyScope, R, Paths = false> = R extends (e: never) => infer Result
  ? (e: ExpressionBuilder<X>) => RowCheck<X['schema'], TargetOf<X>, Result, never, Paths>
  : R extends readonly unknown[]
    ? Refused<'An array is not a row: use setEach'>
    : R extends object
      ? RowCheck<X['schema'], TargetOf<X>, R, never, Paths>
      : Hints<TargetOf<X>> | ((e: ExpressionBuilder<X>) => Hints<TargetOf<X>>);

export type TargetOf<X extends AnyScope> = RootOf<X>['table'];

export type WritableName<S extends SchemaShape, T, Name = T> = Checked<
  T,
  {
    is: Name extends S['views']
      ? Refused<`${Name & string} is a view, which cannot be written`>
      : Name extends S['names']
        ? T
        : Exclude<S['names'], S['views']>;
  }
>;

/** Nothing if `Names` are a unique key or, unless `Exactly`, hold one. */
export type NotUnique<T extends TableShape, Names, Exactly, Key = T['uniqueKeys']> = string extends keyof T['row']
  ? never
  : true extends (
        Key extends readonly (infer C)[]
          ? [C] extends [Names]
            ? Exactly extends true
              ? [Names] extends [C]
                ? true
                : never
              : true
            : never
          : never
      )
    ? never
    : `These columns are not a unique key: ${Names & string}`;

type Listed<Names> = Names extends readonly [infer First extends string, ...infer Rest]
  ? Rest extends []
    ? First
    : `${First}, ${Listed<Rest>}`
  : '';

/** The columns of a unique key, as a list. */
export type UniqueKeyArg<T extends TableShape, Key> = Checked<
  Key,
  {
    is: Key extends readonly [keyof T['row'], ...(keyof T['row'])[]]
      ? [NotUnique<T, Key[number], true>] extends [never]
        ? Key
        : Refused<`(${Listed<Key>}) is not a unique key`>
      : readonly (keyof T['row'])[];
  }
>;
