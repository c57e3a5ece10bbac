/** The compiler's side of `language/aggregates.ts`. */

import type { Kind } from '../schema/definition.js';
import type { TableShape } from '../schema/shape.js';
import type { JsonKind, NumberKind, TextKind } from '../values/value-types.js';
import type { Checked, Settled } from './checked.js';
import type { ConditionArg, ConditionUses } from './conditions.js';
import type { Expr, Own, Passed, Problem, Unwrapped, UsesAggregate } from './expr.js';
import type {
  Arg,
  Coded,
  Computed,
  Given,
  KindIn,
  Named,
  NullIn,
  Operand,
  Sortable,
  UsesIn,
  ValueIn,
  WrongKind,
} from './operands.js';
import type {
  AnyScope,
  Found,
  HintOf,
  Last,
  Miss,
  Resolve,
  Resolved,
  ResolveRelation,
  ScopeOfTable,
} from './references.js';
import type { Refused } from './refused.js';

export type AggregateName = 'count' | 'sum' | 'avg' | 'min' | 'max';

type Ordered = NumberKind | TextKind | 'date' | 'time' | 'datetime';

export interface KindsFor {
  count: string;
  sum: NumberKind | Coded<NumberKind>;
  avg: NumberKind;
  min: Ordered | Coded<Ordered> | 'literal';
  max: this['min'];
  stringAgg: TextKind | 'literal';
  arrayAgg: string;
  jsonAgg: string;
}

/** The type of an aggregate of `H`, `null` aside. */
export type Summary<Name, H> = Name extends 'count'
  ? Found<number, 'int', never>
  : Name extends 'stringAgg'
    ? Found<string, 'text', never>
    : Name extends 'min' | 'max'
      ? Found<Exclude<ValueIn<H>, null>, KindIn<H> extends 'literal' ? 'text' : KindIn<H>, never>
      : unknown extends ValueIn<H>
        ? Found<unknown, 'unknown', never>
        : [Name, KindIn<H>] extends ['avg', 'int' | 'bigint']
          ? Found<number, 'float', never>
          : Found<
              KindIn<H> extends NumberKind | 'unknown' ? Computed<ValueIn<H>> : Exclude<ValueIn<H>, null>,
              KindIn<H>,
              never
            >;

type AllRows = Found<number, 'int', 'rows'>;

/** What an aggregate is given. Only `count` takes `*`, and a to-many relation with no column. */
export type AggregateInput<X extends AnyScope, Name, A> = A extends string
  ? [Name, A] extends ['count', '*']
    ? AllRows
    : Resolve<X, A> extends infer H
      ? [Name, H] extends ['count', { is: 'miss' }]
        ? ResolveRelation<X, A> extends { is: 'route'; many: infer IsMany; table: infer T; uses: infer Uses }
          ? true extends IsMany
            ? { is: 'many'; alias: Last<A>; table: T; value: number; kind: 'int'; uses: Uses }
            : H
          : H
        : H
      : never
  : Given<A>;

/** SQL gives an aggregate of outer columns alone to the outer query. */
export type OwnUses<In, Uses> =
  | UsesAggregate
  | Passed<In, Uses>
  | ([Extract<Passed<In, Uses>, { is: 'outer' }>] extends [never]
      ? never
      : [Own<In, Uses>] extends [never]
        ? Problem<'An aggregate takes only columns of an outer query'>
        : never);

type AggregateResult<X extends AnyScope, Name, H, Null, More> = H extends {
  is: 'many';
  alias: infer Alias extends string;
}
  ? Found<
      ValueIn<Summary<Name, H>> | (Name extends 'count' ? never : null),
      KindIn<Summary<Name, H>>,
      UsesIn<H> | Unwrapped<Passed<Record<Alias, unknown>, More>>
    >
  : Found<
      ValueIn<Summary<Name, H>> | (Name extends 'count' ? never : true extends X['grouped'] ? NullIn<H> | Null : null),
      KindIn<Summary<Name, H>>,
      OwnUses<X['in'], UsesIn<H> | More>
    >;

type AggregateFault<Name extends keyof KindsFor, A, H> = H extends { is: 'miss' }
  ? HintOf<H, A>
  : H extends { kind: KindsFor[Name] | 'unknown' } & Resolved
    ? [Extract<H['uses'], { is: 'aggregate' | 'window' }>] extends [never]
      ? never
      : Refused<`${Named<A>} holds an aggregate or a window, which cannot stand in ${Name}`>
    : WrongKind<A, H>;

type FromText<
  X extends AnyScope,
  Name extends AggregateName,
  Ref,
  Open extends string,
  F = AggregateFault<Name, Ref, AggregateInput<X, Name, Ref>>,
> = [F] extends [never]
  ? Open extends `${string}distinct `
    ? Ref extends '*'
      ? Miss<Refused<'count(distinct *) is not SQL: name a column'>>
      : AggregateInput<X, Name, Ref> extends { kind: JsonKind }
        ? Miss<Refused<'JSON cannot be distinct'>>
        : AggregateResult<X, Name, AggregateInput<X, Name, Ref>, never, never>
    : AggregateResult<X, Name, AggregateInput<X, Name, Ref>, never, never>
  : Miss<F extends string ? `${Open}${F})` : F>;

/** An operand, which as a string may also be `aggregate(reference)`. */
export type Term<X extends AnyScope, A> = A extends `${infer Name extends AggregateName}(${infer Inner})`
  ? Operand<X, A> extends { is: 'one'; kind: Kind }
    ? Operand<X, A>
    : Inner extends `distinct ${infer Ref}`
      ? FromText<X, Name, Ref, `${Name}(distinct `>
      : FromText<X, Name, Inner, `${Name}(`>
  : Operand<X, A>;

export type AggregateArg<X extends AnyScope, Name extends keyof KindsFor, A> = Checked<
  A,
  {
    is: [AggregateFault<Name, A, AggregateInput<X, Name, A>>] extends [never]
      ? A
      : AggregateFault<Name, A, AggregateInput<X, Name, A>>;
  }
>;

/** The options of an aggregate over a to-many path name the columns of the table that the path ends in. */
export type ScopeFor<X extends AnyScope, H> = H extends {
  is: 'many';
  alias: infer Alias extends string;
  table: infer T extends TableShape;
}
  ? ScopeOfTable<X['schema'], T, Alias, X>
  : X;

type AsExpr<H> = Expr<ValueIn<H>, KindIn<H>, UsesIn<H>>;

type Aggregated<X extends AnyScope, Name, A, C, More = never> = AsExpr<
  AggregateResult<
    X,
    Name,
    AggregateInput<X, Name, A>,
    unknown extends C ? never : null,
    ConditionUses<ScopeFor<X, AggregateInput<X, Name, A>>, C> | More
  >
>;

export type Aggregate<X extends AnyScope, Name extends AggregateName> = <const A, C = unknown>(
  value: AggregateArg<X, Name, A>,
  options?: {
    /** Ignores duplicate values. */
    readonly distinct?: AggregateInput<X, Name, A> extends { kind: JsonKind } ? false : A extends '*' ? false : boolean;
    /** Aggregates only the rows that match this condition. */
    readonly filter?: ConditionArg<ScopeFor<X, AggregateInput<X, Name, A>>, C, 'an aggregate'>;
  },
) => Settled<A, { is: Aggregated<X, Name, A, C> }>;

export interface Aggregates<in out X extends AnyScope> {
  /**
   * Counts rows, the values that are not NULL, or the rows of a to-many relation.
   *
   * @example
   * db.from('books').select((e) => ({ all: e.count(), soldOut: e.count('*', { filter: { stock: 0 } }) }));
   */
  readonly count: (() => Expr<number, 'int', UsesAggregate>) & Aggregate<X, 'count'>;
  /**
   * The total. Like the other aggregates, it is `null` over no rows. Over a to-many path it is a value for each row.
   *
   * @example
   * db.from('authors').select((e) => ({ copies: e.sum('books.stock') }));
   */
  readonly sum: Aggregate<X, 'sum'>;
  /** The mean, which keeps its fraction. */
  readonly avg: Aggregate<X, 'avg'>;
  /** The smallest number, text, date or time. */
  readonly min: Aggregate<X, 'min'>;
  /** The largest number, text, date or time. */
  readonly max: Aggregate<X, 'max'>;
  /**
   * Joins texts, with a comma unless another separator is given.
   *
   * @example
   * db.from('authors').select((e) => ({ titles: e.stringAgg('books.title', { separator: '; ', orderBy: 'title' }) }));
   */
  stringAgg<const A, C = unknown, const By = never>(
    value: AggregateArg<X, 'stringAgg', A>,
    options?: {
      readonly separator?: string;
      /** Takes each text once. It can then be sorted only by that text. */
      readonly distinct?: NoInfer<[By] extends [A | Last<A>] ? boolean : false>;
      readonly orderBy?: Arg<ScopeFor<X, AggregateInput<X, 'stringAgg', A>>, By, Sortable>;
      readonly direction?: 'asc' | 'desc';
      readonly filter?: ConditionArg<ScopeFor<X, AggregateInput<X, 'stringAgg', A>>, C, 'an aggregate'>;
    },
  ): Settled<
    A,
    { is: Aggregated<X, 'stringAgg', A, C, UsesIn<Operand<ScopeFor<X, AggregateInput<X, 'stringAgg', A>>, By>>> }
  >;
}
