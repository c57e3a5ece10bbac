/**
 * Resolves a reference for the compiler, as `model/resolve.ts` does at run time. It checks the literal that the user wrote,
 * one segment at a time. A miss carries what could stand there instead, which is both the error and the completions.
 */

import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Checked } from './checked.js';
import type { UsesOuter } from './expr.js';
import type { Refused } from './refused.js';

/** A table in a query, or at the end of a relation. */
export interface TableStep {
  table: TableShape;
  null: null;
}
/** Exported only so that your declaration files can name it. */
export interface Joined<out Table, out Null> {
  table: Table;
  null: Null;
}
interface Relation extends TableStep {
  many: true;
  key: string;
}

export interface AnyScope {
  schema: SchemaShape;
  in: Record<string, TableStep>;
  root: string;
  outer: unknown;
  grouped: unknown;
  notNull: unknown;
  outputs: { name: string };
}

/**
 * The names that a query's references can use: its tables by alias, and the query around it.
 * Exported only so that your declaration files can name it.
 */
export interface Scope<
  in out Schema,
  in out Tables,
  in out Root,
  in out Outer = never,
  in out Grouped = never,
  in out NotNull = never,
> {
  schema: Schema;
  in: Tables;
  root: Root;
  outer: Outer;
  /** `true` after `groupBy`, which leaves no group empty. */
  grouped: Grouped;
  /** The columns of `whereNotNull`. */
  notNull: NotNull;
  outputs: never;
}

/** The scope of one table under its own name. */
export type ScopeOfTable<S, T, Alias extends string, Outer = never> = Scope<
  S,
  Record<Alias, Joined<T, never>>,
  Alias,
  Outer
>;

export type RootOf<X extends AnyScope> = X['in'][X['root']];

export interface Resolved {
  value: unknown;
  kind: unknown;
  uses: unknown;
}
export interface One extends Resolved {
  is: 'one';
}

/** Anything with one value for each row. */
export interface Found<out Value, out Kind, out Uses> {
  is: 'one';
  value: Value;
  kind: Kind;
  uses: Uses;
}

/** The columns of each key, in a tuple that keeps the keys apart. */
type NotNullKey<Row, Key, Prefix extends string> = Key extends readonly [string, ...string[]]
  ? null extends Row[Key[number] & keyof Row]
    ? never
    : [`${Prefix}${Key[number]}`]
  : never;

/** A column. Members of an interface cost nothing until they are read. */
interface ResolvedColumn<
  in out T extends TableShape,
  in out Name extends keyof T['row'],
  out Null,
  in out Prefix extends string,
> {
  is: 'one';
  name: Name;
  table: T;
  value: T['row'][Name] | Null;
  kind: T['kinds'][Name & keyof T['kinds']];
  uses: `${Prefix}${Name & string}`;
  /** Grouping by all of one `key` admits all of `admits`. A `*` stands for the row itself, where a to-many path starts. */
  key: NotNullKey<T['row'], T['uniqueKeys'] | T['primaryKey'], Prefix>;
  admits: `${Prefix}${(keyof T['row'] & string) | '*'}`;
}

/** A column beyond a to-many relation. `Uses` is the row that the path starts at, and `Done` the path to its table. */
interface Many<in out H extends Resolved & { table: unknown }, out Uses, in out Done> {
  is: 'many';
  alias: Done extends `${infer Path}.` ? Last<Path> : never;
  table: H['table'];
  value: H['value'];
  kind: H['kind'];
  uses: Uses;
}

/** A column of a table that is known only at run time. */
interface Unchecked<out Name, out T> extends Found<unknown, 'unknown', never> {
  name: Name;
  table: T;
}

/** What a reference gives in the query around this one. */
interface Outside<in out H> {
  is: H['is' & keyof H];
  name: H['name' & keyof H];
  table: H['table' & keyof H];
  alias: H['alias' & keyof H];
  hint: H['hint' & keyof H];
  value: H['value' & keyof H];
  kind: H['kind' & keyof H];
  uses: UsesOuter<H['uses' & keyof H]>;
}

export interface Miss<out Hint> {
  is: 'miss';
  hint: Hint;
  value: never;
  kind: never;
  uses: never;
}

type NextSegments<
  T extends TableShape,
  Done extends string,
> = `${Done}${(keyof T['row'] & string) | `${keyof T['relations'] & string}.`}`;

/**
 * `Done` is what was written so far, and `Prefix` the same with the alias that it starts at. `From` is the row at which
 * the path first led to many.
 */
type Walk<
  T extends TableShape,
  Null,
  Path,
  Done extends string,
  Prefix extends string,
  From = false,
> = Path extends keyof T['row']
  ? string extends keyof T['row']
    ? Unchecked<Last<Path>, T>
    : From extends false
      ? ResolvedColumn<T, Path, Null, Prefix>
      : Many<ResolvedColumn<T, Path, Null, Prefix>, From, Done>
  : Path extends `${infer Head}.${infer Rest}`
    ? T['relations'] extends Record<Head, infer R extends Relation>
      ? true extends R['many']
        ? Walk<R['table'], never, Rest, `${Done}${Head}.`, '', From extends false ? `${Prefix}*` : From>
        : Walk<R['table'], Null | R['null'], Rest, `${Done}${Head}.`, `${Prefix}${Head}.`, From>
      : Miss<NextSegments<T, Done>>
    : Miss<NextSegments<T, Done>>;

export type Last<Path> = Path extends `${string}.${infer Rest}` ? Last<Rest> : Path & string;

export type Resolve<X extends AnyScope, Ref> = Ref extends `${infer Head}.${infer Rest}`
  ? Head extends keyof X['in']
    ? Walk<X['in'][Head]['table'], X['in'][Head]['null'], Rest, `${Head}.`, `${Head}.`>
    : Head extends AliasesAround<X['outer']>
      ? Outside<X['outer'] extends infer Outer extends AnyScope ? Resolve<Outer, Ref> : never>
      : Head extends keyof RootOf<X>['table']['relations']
        ? Walk<RootOf<X>['table'], RootOf<X>['null'], Ref, '', `${X['root']}.`>
        : Bare<X, Ref, Owners<X['in'], Ref, keyof X['in']>>
  : Bare<X, Ref, Owners<X['in'], Ref, keyof X['in']>>;

type AliasesAround<X> = X extends AnyScope ? keyof X['in'] | AliasesAround<X['outer']> : never;

export type Owners<In extends Record<string, TableStep>, Name, Alias extends keyof In> = Alias extends unknown
  ? Name extends keyof In[Alias]['table']['row']
    ? Alias
    : never
  : never;

/** A bare column must belong to exactly one table in scope. */
type Bare<X extends AnyScope, Name, Owner extends keyof X['in'], All = Owner> = [Owner] extends [never]
  ? Miss<Choices<X>>
  : Owner extends string
    ? [All] extends [Owner]
      ? Walk<X['in'][Owner]['table'], X['in'][Owner]['null'], Name, '', `${Owner}.`>
      : string extends keyof X['in'][Owner]['table']['row']
        ? Walk<X['in'][Owner]['table'], never, Name, '', ''>
        : Miss<`${Owner}.${Name & string}` | Refused<`${Name & string} is ambiguous`>>
    : never;

type BareColumns<In extends Record<string, TableStep>, Alias extends keyof In> = Alias extends unknown
  ? `${keyof In[Alias]['table']['row'] & string}`
  : never;

/** A conditional type, so that an error shows the choices and not this name. */
type Choices<X extends AnyScope> = X extends unknown
  ?
      | BareColumns<X['in'], keyof X['in']>
      | X['outputs']['name']
      | `${(keyof X['in'] | AliasesAround<X['outer']> | keyof RootOf<X>['table']['relations']) & string}.`
  : never;

/** What to ask for in place of `Literal`, which did not resolve to one value for each row. */
export type HintOf<H, Literal> = H extends { is: 'miss'; hint: infer Hint }
  ? Exclude<Hint, Literal>
  : H extends { is: 'many' }
    ? Refused<`${Literal & string} leads to many rows: use include, an aggregate or a filter`>
    : Literal;

/** The end of a path of relations. `Uses` is what it reads of the row that it starts at. */
export interface ResolvedRoute<out T, out Null, out IsMany, out Uses> {
  is: 'route';
  table: T;
  null: Null;
  many: IsMany;
  uses: Uses;
}
export interface AnyRoute extends TableStep {
  is: 'route';
  many: unknown;
  uses: unknown;
}

type Follow<T extends TableShape, Null, IsMany, Path, Done extends string> = Path extends `${infer Head}.${infer Rest}`
  ? T['relations'] extends Record<Head, infer R extends Relation>
    ? Follow<R['table'], Null | R['null'], IsMany | R['many'], Rest, `${Done}${Head}.`>
    : NoRelation<T, Done>
  : Path extends keyof T['relations']
    ? T['relations'][Path] extends infer R extends Relation
      ? ResolvedRoute<R['table'], Null | R['null'], IsMany | R['many'], never>
      : never
    : NoRelation<T, Done>;

type NoRelation<T extends TableShape, Done extends string> = Miss<
  [keyof T['relations']] extends [never]
    ? Refused<'This table has no relations'>
    : `${Done}${keyof T['relations'] & string}`
>;

/** A to-one relation reads its foreign key, and any other the row itself. */
type StartColumn<T extends TableShape, Path, Prefix extends string> = Path extends keyof T['relations']
  ? T['relations'][Path] extends { key: infer Key extends string }
    ? `${Prefix}${[Key] extends [never] ? '*' : Key}`
    : never
  : Path extends `${infer Head}.${infer Rest}`
    ? T['relations'] extends Record<Head, infer R extends Relation>
      ? true extends R['many']
        ? `${Prefix}*`
        : StartColumn<R['table'], Rest, `${Prefix}${Head}.`>
      : never
    : never;

type RouteFrom<
  P extends TableStep,
  Path,
  Done extends string,
  Prefix extends string,
> = string extends keyof P['table']['relations']
  ? ResolvedRoute<P['table'], null, boolean, never>
  : Follow<P['table'], P['null'], never, Path, Done> extends infer R
    ? R extends AnyRoute
      ? ResolvedRoute<R['table'], R['null'], R['many'], StartColumn<P['table'], Path, Prefix>>
      : R
    : never;

/** Resolves a path that ends in a relation. */
export type ResolveRelation<
  X extends AnyScope,
  Path,
> = Path extends `${infer Head extends keyof X['in'] & string}.${infer Rest}`
  ? RouteFrom<X['in'][Head], Rest, `${Head}.`, `${Head}.`>
  : RouteFrom<RootOf<X>, Path, '', `${X['root']}.`>;

/** `thing as name`, split at the last `as`. */
export type Thing<Item> = Item extends `${infer Head} as ${infer Rest}`
  ? Rest extends `${string} as ${string}`
    ? `${Head} as ${Thing<Rest> & string}`
    : Head
  : Item;
export type NameOf<Item> = Item extends `${string} as ${infer Rest}`
  ? Rest extends `${string} as ${string}`
    ? NameOf<Rest>
    : Rest
  : Last<Item>;

/** A path of relations, with or without a name. */
export type RelationArg<X extends AnyScope, Item> = Checked<
  Item,
  { is: ResolveRelation<X, Thing<Item>> extends { is: 'route' } ? Item : HintOf<ResolveRelation<X, Thing<Item>>, Item> }
>;
export type RouteOf<X extends AnyScope, Item> =
  ResolveRelation<X, Thing<Item>> extends infer R extends AnyRoute ? R : never;
