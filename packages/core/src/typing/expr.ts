/** Expressions, as the compiler sees them. */

import type { DialectName } from '../schema/definition.js';
import type { Refused } from './refused.js';

/**
 * What a query or an expression uses, for the checks at the query's end. The parameter is unused on purpose: it plays no
 * part in assignment, so `query = query.orderBy(...)` compiles. What is forgotten that way is checked at run time.
 * Exported only so that your declaration files can name it.
 */
export interface Notes<_Noted> {
  readonly '~notes': true;
}
export type Noted<QueryNotes> = QueryNotes extends Notes<infer N> ? N : never;
/** The union is made at once: left for later, each step of a long query would nest one level deeper. */
export type Add<QueryNotes, More> = [More] extends [never]
  ? QueryNotes
  : Noted<QueryNotes> | More extends infer All
    ? Notes<All>
    : never;

/**
 * A piece of SQL whose value has the type `Value`. `Kind` is its family of SQL types. `Uses` holds the columns that it
 * reads outside any aggregate, as strings, and the marks below.
 */
export interface Expr<out Value = unknown, out Kind = string, Uses = never> {
  readonly '~value': Value;
  readonly '~kind': Kind;
  readonly '~uses': Notes<Uses>;
}

/**
 * What `e.ref` gives: an expression that groups and sorts as its name does. Any other expression can replace it.
 * Exported only so that your declaration files can name it.
 */
export interface RefExpr<out Value, out Kind, Uses, Name> extends Expr<Value, Kind, Uses> {
  readonly '~ref'?: Notes<Name>;
}

export interface AnyExpr {
  readonly '~value': unknown;
  readonly '~kind': unknown;
  readonly '~uses': unknown;
}

/** A value that a prepared query is given when it runs. */
export interface Parameter<out Name> {
  readonly '~param': Name;
  readonly '~uses': never;
}

/** An expression or a param, where a plain value could also stand. */
export interface Special {
  readonly '~uses': unknown;
}

/** Exported only so that your declaration files can name it. */
export interface UsesAggregate {
  readonly is: 'aggregate';
}
/** Exported only so that your declaration files can name it. */
export interface UsesWindow {
  readonly is: 'window';
}
/**
 * What a subquery uses of the query around it.
 * Exported only so that your declaration files can name it.
 */
export interface UsesOuter<out Uses> {
  readonly is: 'outer';
  readonly uses: Uses;
}
/** Exported only so that your declaration files can name it. */
export interface UsesParam<out Name, in Value> {
  readonly is: 'param';
  readonly name: Name;
  readonly accept: (value: Value) => void;
}
/**
 * A fault that is reported where the query ends.
 * Exported only so that your declaration files can name it.
 */
export interface Problem<out Why> {
  readonly is: 'problem';
  readonly why: Why;
}

/** The engine that a subquery was built for. Exported only so that your declaration files can name it. */
export interface BuiltFor<in out Dialect> {
  readonly is: 'engine';
  readonly dialect?: Dialect;
}
/** It fits every `BuiltFor`, so one test tells whether a query has a subquery at all. */
export interface AnyEngine {
  readonly is: 'engine';
}
export type OtherEngine<Own, Uses, Other = Exclude<DialectName, Own>> = Other extends string
  ? BuiltFor<Other> extends Uses
    ? unknown extends Uses
      ? never
      : `A query for ${Other} cannot be part of one for ${Own & string}`
    : never
  : never;

/** What must reach the outermost query, whatever stands between. */
export type Needs<Uses> = Extract<Uses, { is: 'param' | 'problem' | 'engine' }>;
export type Marks<Uses> = Exclude<Uses, string>;
/** What a clause passes on to its query, whose tables are `In`. A column of no such table is one of a query around it. */
export type Passed<In, Uses> = Uses extends `${infer Alias}.${string}`
  ? Alias extends keyof In
    ? never
    : UsesOuter<Uses>
  : Marks<Uses>;
/** The same for a clause that can hold no aggregate. */
export type Escaping<In, Uses> = Exclude<Passed<In, Uses>, UsesAggregate | UsesWindow>;
export type Own<In, Uses> = Uses extends `${infer Alias}.${string}` ? (Alias extends keyof In ? Uses : never) : never;
/** What a subquery's marks mean to the query around it. */
export type Unwrapped<Uses> = Uses extends { is: 'outer'; uses: infer Inner } ? Inner : Needs<Uses>;

/** The object that a prepared query takes. A name that is used twice must fit both places. */
export type ParamsOf<Uses, P extends UsesParam<string, never> = Extract<Uses, UsesParam<string, never>>> = {
  [Name in P['name']]: Extract<P, { name: Name }>['accept'] extends (value: infer Value) => void ? Value : never;
} & {};

/** The `this` of a method that can only be called on a query with no faults. */
export type Unless<Why> = [Why] extends [never] ? unknown : Refused<`${Why & string}`>;
export type WhyOf<Uses> = Uses extends { is: 'problem'; why: infer Why } ? Why : never;
export type UnboundIn<Uses> = Uses extends { is: 'param'; name: infer Name extends string }
  ? `param('${Name}') has no value: call prepare() first`
  : never;
