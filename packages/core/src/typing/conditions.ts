/** The compiler's side of `language/condition.ts` and `language/compare.ts`. */

import type { Kind } from '../schema/definition.js';
import type { SchemaShape, TableShape } from '../schema/shape.js';
import type { Input } from '../values/accept.js';
import type { Family, JsonKind } from '../values/value-types.js';
import type { Term } from './aggregates.js';
import type { Checked } from './checked.js';
import type { Contained, ContainedFault } from './collections.js';
import type { AnyExpr, Expr, Noted, Parameter, Special, UsesParam } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { Given, KindIn, Named, NullIn, Plain, UsesIn, ValueIn } from './operands.js';
import type { AnyScope, HintOf, Resolve, Resolved, RootOf } from './references.js';
import type { Refused } from './refused.js';
import type { KindOf, TableOf } from './rows.js';

type Ordering = '=' | '!=' | '<>' | '<' | '<=' | '>' | '>=';
type Like = 'like' | 'not like' | 'ilike' | 'not ilike';
type In = 'in' | 'not in';
type Between = 'between' | 'not between';
type Regexp = 'regexp' | 'not regexp';
type Containment = 'contains' | 'overlaps';
type NullSafe = 'is' | 'is not' | '<=>';

/** `<=>` is equality that takes NULL for a value; `ilike` is `like` that is blind to case. */
export type Operator = Ordering | Like | In | Between | NullSafe;

/** The operators of each engine: `Operator`, and those that search text, arrays, SETs and JSON. */
export interface OperatorsOn {
  mysql: AnyOperator;
  mariadb: AnyOperator;
  postgres: AnyOperator;
  sqlite: Operator | Containment;
}
export type AnyOperator = Operator | Regexp | Containment;

/** An expression that `where` takes. */
export type Condition = Expr<boolean | null, 'boolean'>;

/** What `db.condition` gives: a condition for any query from one table. */
export interface TableCondition<in out Table, Uses = never> {
  readonly '~conditionOn': Table;
  readonly '~needs': Expr<unknown, string, Uses>['~uses'];
}

/** A value that can be compared with `H`. */
type Comparand<H extends Resolved> = H['kind'] extends JsonKind
  ? Refused<'JSON cannot be compared: pick a part of it with e.jsonText'>
  : H['kind'] extends 'literal'
    ? string
    : [H['value']] extends [null]
      ? Exclude<Plain, null>
      : Input<H['value'] & {}, H['kind']>;

/** The plain values that an operator takes on its right. */
export type Takes<H extends Resolved, Op> = Op extends Ordering
  ? Comparand<H>
  : Op extends In
    ? readonly Comparand<H>[]
    : Op extends Like | Regexp
      ? H['kind'] extends 'text' | 'enum' | 'uuid' | 'other' | 'literal' | 'unknown'
        ? string
        : Refused<`${Op extends Like ? 'like' : 'regexp'} takes text, and this is ${H['kind'] & string}`>
      : Op extends Between
        ? readonly [Comparand<H>, Comparand<H>]
        : Op extends '<=>'
          ? Comparand<H> | null
          : Op extends Containment
            ? Contained<H, Op>
            : H['kind'] extends 'boolean' | 'unknown'
              ? boolean | null
              : null;

type OperandName<H> = H extends { name: infer Name extends string } ? Name : 'This operand';

/** Stands beside the right type, so that the error names the column. */
type WrongComparand<H extends Resolved, V> = V extends null
  ? Refused<`${OperandName<H>} never equals null: use 'is'`>
  : Refused<`${OperandName<H>} is ${H['kind'] & string}`>;

/** Whether an expression can stand opposite `H`: nothing if so, else what to ask for. */
type ExprFault<H extends Resolved, Op, V, R = Given<V>> =
  KindIn<R> extends 'literal'
    ? ValueIn<R> extends Takes<H, Op>
      ? never
      : Takes<H, Op>
    : [ValueIn<R>] extends [null]
      ? Op extends NullSafe
        ? never
        : Refused<"Nothing equals null: use 'is'">
      : Op extends Containment
        ? ContainedFault<H, R>
        : true extends (H['kind'] extends JsonKind ? true : KindIn<R> extends JsonKind ? true : false)
          ? Refused<'JSON cannot be compared: pick a part of it with e.jsonText'>
          : Op extends Between
            ? Takes<H, Op>
            : Op extends In
              ? V extends { '~outputs': unknown } | { as: unknown }
                ? ExprFault<H, '=', V>
                : Takes<H, Op>
              : Op extends Like | Regexp
                ? [KindIn<R>, string] extends [Family<'text'>, Takes<H, Op>]
                  ? never
                  : Takes<H, Op>
                : [Op, Takes<H, Op>] extends ['is' | 'is not', null]
                  ? null
                  : KindIn<R> extends Family<H['kind']>
                    ? never
                    : Refused<`${OperandName<H>} is ${H['kind'] & string}, and cannot be compared with ${KindIn<R> & string}`>;

type ParamFault<H extends Resolved, Op> = Op extends Between
  ? Takes<H, Op>
  : Takes<H, Op> extends null | Refused<unknown>
    ? Takes<H, Op>
    : never;

type ComparisonFault<H extends Resolved, Op, V> =
  V extends Parameter<unknown> ? ParamFault<H, Op> : ExprFault<H, Op, V>;

type Element<H extends Resolved, V> =
  Comparand<H> | (V extends Special ? ([ComparisonFault<H, '=', V>] extends [never] ? V : never) : never);

type RightCheck<H extends Resolved, Op, V> = V extends Special
  ? [ComparisonFault<H, Op, V>] extends [never]
    ? V
    : ComparisonFault<H, Op, V>
  : V extends Takes<H, Op>
    ? Takes<H, Op>
    : [Extract<V extends readonly (infer Item)[] ? Item : never, Special>] extends [never]
      ? Takes<H, Op> | (Takes<H, Op> extends Refused<unknown> ? never : WrongComparand<H, V>)
      : Op extends Between
        ? readonly [Element<H, V[number & keyof V]>, Element<H, V[number & keyof V]>]
        : Op extends In
          ? readonly Element<H, V[number & keyof V]>[]
          : Takes<H, Op>;

type RightOf<H, Op, V> = [H] extends [Resolved] ? RightCheck<H, Op, V> : never;

/** What stands on the right of a comparison with `H`: a value, a param, an expression or a subquery. */
export type Right<H, Op, V> = Checked<V, { is: RightOf<H, Op, V> }>;

/** The same, or a callback that gives it. Until `V` is inferred, it is what gives the callback its `e`. */
export type RightOrCallback<X extends AnyScope, H, Op, V, Clause> = Checked<
  V,
  {
    is: V extends Plain | readonly unknown[] | undefined
      ? RightOf<H, Op, V>
      : V extends (e: never) => infer R
        ? (e: ExpressionBuilder<X>) => Allowed<RightOf<H, Op, R>, RightUses<H, Op, R>, Clause>
        : V extends object
          ? Allowed<RightOf<H, Op, V>, RightUses<H, Op, V>, Clause>
          : (e: ExpressionBuilder<X>) => unknown;
  }
>;

export type RightUses<H, Op, V> = unknown extends V ? never : ValueUses<H, Op, V>;

type ValueUses<H, Op, V> = V extends Plain
  ? never
  : V extends Parameter<infer Name>
    ? UsesParam<Name, Takes<Extract<H, Resolved>, Op>>
    : V extends AnyExpr
      ? Noted<V['~uses']> | (Op extends In ? V['~inList' & keyof V] : never)
      : V extends readonly (infer Item)[]
        ? RightUses<H, '=', Extract<Item, Special>>
        : V extends (e: never) => infer R
          ? RightUses<H, Op, R>
          : never;

/** `Clause` names where it stands. An aggregate may stand in HAVING, and in an expression anything may. */
export type Allowed<T, Uses, Clause, What = 'This'> = [Uses] extends [string]
  ? T
  : Clause extends 'an expression'
    ? T
    : { is: 'window' } extends Uses
      ? Refused<`${What & string} is a window function, which cannot stand in ${Clause & string}`>
      : Clause extends 'HAVING'
        ? T
        : { is: 'aggregate' } extends Uses
          ? Refused<`${What & string} is an aggregate, which cannot stand in ${Clause & string}`>
          : T;

/**
 * An editor takes a filter that is not yet right for the left side of a comparison. So it gets the filter's
 * completions there, in a type that it cannot fit.
 */
type HalfWritten<X extends AnyScope, L, Clause> =
  L extends Record<string, unknown>
    ? FilterArg<X, L, Clause> & ([UnknownKeys<X, keyof L>] extends [never] ? () => never : unknown)
    : never;

/** What stands on the left. A to-many path asks whether any of its rows passes. */
export type Left<X extends AnyScope, L, Clause> = Checked<
  L,
  {
    is: Term<X, L> extends { is: 'one' | 'many'; uses: infer Uses }
      ? [L] extends [Plain | AnyExpr]
        ? Allowed<L, Uses, Clause, Named<L>>
        : string | HalfWritten<X, L, Clause>
      : HintOf<Term<X, L>, L>;
  }
>;

export type ComparisonUses<H, Op, V> = UsesIn<H> | RightUses<H, Op, V>;

export type ComparisonNull<H, Op, V> = Op extends NullSafe
  ? never
  : H extends { is: 'many' }
    ? never
    :
        | NullIn<H>
        | (V extends AnyExpr
            ? Op extends In
              ? null
              : NullIn<Given<V>>
            : V extends readonly (infer Item)[]
              ? NullIn<Given<Extract<Item, AnyExpr>>>
              : never);

/** A filter's key as a reference and an operator. A column whose name ends like an operator is that column. */
type FilterKey<X extends AnyScope, K> = K extends `${string} ${string}`
  ? Resolve<X, K> extends { is: 'one' | 'many'; kind: Kind }
    ? [K, '=']
    : K extends `${infer Ref} not ${infer Op extends 'like' | 'ilike' | 'in' | 'between'}`
      ? [Ref, `not ${Op}`]
      : [Split<K, Operator>] extends [never]
        ? SearchKey<K, Split<K, Exclude<OperatorsOn[X['schema']['dialect']], Operator>>>
        : Split<K, Operator>
  : [K, '='];
type SearchKey<K, Parts> = [Parts] extends [never]
  ? [K, '=']
  : Parts extends [`${string} not`, 'regexp']
    ? never
    : Parts;
type Split<K, Op extends string> = Op extends unknown ? (K extends `${infer Ref} ${Op}` ? [Ref, Op] : never) : never;

type FilterEntry<X extends AnyScope, K extends [unknown, unknown], V, Clause, H = Term<X, K[0]>> = H extends {
  is: 'miss';
  hint: infer Hint;
}
  ? [Extract<Hint, object>] extends [never]
    ? Refused<`${K[0] & string} is not a column of this query`>
    : Extract<Hint, object>
  : Allowed<
      RightOf<H, K[1], V> | (K[1] extends '=' | '!=' | '<>' ? null : never),
      ComparisonUses<H, K[1], V>,
      Clause,
      K[0]
    >;

/** Only there for completions. */
type FilterKeys<X extends AnyScope> = object & { readonly [C in keyof RootOf<X>['table']['row']]?: unknown };

/** Until the filter is inferred, this is what offers an enum's labels. */
type FilterHints<T extends TableShape> = object & {
  readonly [C in keyof T['row']]?: KindOf<T, C> extends 'enum'
    ? T['row'][C] | NonNullable<unknown> | null | undefined
    : unknown;
};

/** What could stand for a key that names nothing. It is worked out only then, so right filters do not pay for it. */
type KeyHints<X extends AnyScope, K> = K extends `${infer Ref} ${string}`
  ? Resolve<X, Ref> extends { is: 'one' | 'many' }
    ? `${Ref} ${Operator}`
    : never
  :
      | Extract<HintOf<Term<X, K>, K>, string>
      | (K extends `${string}.${string}` ? never : `${keyof RootOf<X>['table']['row'] & string} ${Operator}`);

type UnknownKeys<X extends AnyScope, K> = K extends keyof RootOf<X>['table']['row']
  ? never
  : Term<X, FilterKey<X, K>[0]> extends { is: 'miss' }
    ? K
    : never;

type Offered<X extends AnyScope, K> = [K] extends [never]
  ? FilterKeys<X>
  : FilterKeys<X> & { readonly [Hint in KeyHints<X, K>]?: unknown };

/** Any value. As the type of a property that a callback returns, it keeps a string's literal type and a pair's length. */
export type LiteralKeeping = '' | readonly ['', ...''[]] | NonNullable<unknown> | null | undefined;
type Returned = AnyExpr | { readonly [key: string]: LiteralKeeping };

export type FilterArg<X extends AnyScope, F, Clause> = F extends unknown
  ? { readonly [K in keyof F]: FilterEntry<X, FilterKey<X, K>, F[K], Clause> } & Offered<X, UnknownKeys<X, keyof F>>
  : never;

/** Everything that can be a condition. */
export type ConditionArg<X extends AnyScope, C, Clause> = Checked<
  C,
  {
    is: C extends AnyExpr
      ? C['~kind'] extends 'boolean' | 'unknown'
        ? Allowed<C, Noted<C['~uses']>, Clause>
        : string extends C['~kind']
          ? C
          : Refused<`A condition is boolean, and this is ${C['~kind'] & string}`>
      : C extends (e: never) => infer R
        ? (e: ExpressionBuilder<X>) => ConditionArg<X, R, Clause>
        : C extends { '~conditionOn': unknown }
          ? TableCondition<RootOf<X>['table']>
          : C extends readonly unknown[]
            ? Refused<'An array is not a condition: use e.and or e.or'>
            : C extends object
              ? FilterArg<X, C, Clause>
              : ((e: ExpressionBuilder<X>) => Returned) | FilterHints<RootOf<X>['table']>;
  }
>;

type EntryUses<X extends AnyScope, K extends [unknown, unknown], V> = ComparisonUses<Term<X, K[0]>, K[1], V>;

/** A request body is `any`, and holds only values. */
export type ConditionUses<X extends AnyScope, C> = unknown extends C ? never : UsesOfEach<X, C>;

type UsesOfEach<X extends AnyScope, C> = C extends AnyExpr
  ? Noted<C['~uses']>
  : C extends (e: never) => infer R
    ? ConditionUses<X, R>
    : C extends { '~needs': infer QueryNotes }
      ? Noted<QueryNotes>
      : C extends readonly (infer Item)[]
        ? ConditionUses<X, Item>
        : C extends object
          ? { [K in keyof C]-?: EntryUses<X, FilterKey<X, K>, C[K]> }[keyof C]
          : never;

type EntryNull<X extends AnyScope, K extends [unknown, unknown], V> = [V] extends [null]
  ? never
  : ComparisonNull<Term<X, K[0]>, K[1], V>;

export type ConditionNull<X extends AnyScope, C> = unknown extends C ? null : NullOfEach<X, C>;

type NullOfEach<X extends AnyScope, C> = C extends AnyExpr
  ? NullIn<Given<C>>
  : C extends readonly (infer Item)[]
    ? ConditionNull<X, Item>
    : C extends ((e: never) => unknown) | { '~needs': unknown }
      ? null
      : { [K in keyof C]-?: EntryNull<X, FilterKey<X, K>, C[K]> }[keyof C];

interface ColumnOf<T extends TableShape, C extends keyof T['row']> {
  value: T['row'][C];
  kind: KindOf<T, C>;
  uses: never;
}

type FilterWith<T extends TableShape, Op extends Operator> = Op extends unknown
  ? (filter: { readonly [C in keyof T['row'] & string as `${C} ${Op}`]?: Takes<ColumnOf<T, C>, Op> }) => void
  : never;

/**
 * An object filter on the columns of one table, for a variable or a parameter.
 *
 * @example
 * import type { Filter } from 'sqlgen';
 * import type { Schema } from './db/schema.js';
 * const cheap: Filter<Schema, 'books'> = { 'price <': 10, in_print: true };
 * db.from('books').where(cheap);
 */
export type Filter<S extends SchemaShape, Name extends S['names'], T extends TableShape = TableOf<S, Name>> = {
  readonly [C in keyof T['row']]?: Takes<ColumnOf<T, C>, '<=>'>;
} & (FilterWith<T, Operator> extends (filter: infer All) => void ? All : never);
