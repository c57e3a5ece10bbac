/** The compiler's side of `language/clauses.ts`. */

import type { AggregateName, Term } from './aggregates.js';
import type { Checked } from './checked.js';
import type {
  Allowed,
  ComparisonUses,
  ConditionArg,
  ConditionUses,
  Left,
  OperatorsOn,
  RightOrCallback,
} from './conditions.js';
import type { Add, AnyExpr, Escaping, Marks, Noted, Notes, Parameter, UsesParam } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { Given, KindIn, Named, OfKind, Operand, Sortable, UsesIn, ValueIn } from './operands.js';
import type { AnyOutput, ColumnsAt, GroupedBy, GroupedByOutput, Nested, Output, Reads, Widened } from './outputs.js';
import type {
  AnyScope,
  HintOf,
  Miss,
  NameOf,
  One,
  Resolve,
  ResolveRelation,
  RootOf,
  Scope,
  TableStep,
  Thing,
} from './references.js';
import type { Refused } from './refused.js';
import type { Select } from './select.js';

type Callback<X extends AnyScope, Result> = (e: ExpressionBuilder<X>) => Result;
export type ResultOf<A> = A extends (e: never) => infer R ? R : A;

/**
 * What an expression from `e.ref` stands for: a column with its alias, since another query's `e` may have made it, or
 * else the name of an output. Nothing for other expressions, or for a choice that is only settled at run time.
 */
type Referred<E> = '~ref' extends keyof E
  ? [Choice<Noted<E['~ref' & keyof E]>>] extends [never]
    ? [Extract<UsesIn<Given<E>>, string>] extends [never]
      ? Noted<E['~ref' & keyof E]>
      : UsesIn<Given<E>>
    : never
  : never;

type AsOutput<Name, H, Literal> = H extends One
  ? Output<Name, H['value'], H['kind'], H['uses'], H extends { admits: unknown } ? H['uses'] : never>
  : Miss<HintOf<H, Literal>>;

type Star<X extends AnyScope, Path extends string> = Path extends keyof X['in']
  ? ColumnsAt<X['in'][Path], `${Path}.`>
  : ResolveRelation<X, Path> extends infer R
    ? R extends TableStep & { many: infer IsMany }
      ? [IsMany, true] extends [true, IsMany]
        ? Miss<Refused<`${Path} leads to many rows: use include`>>
        : ColumnsAt<R, Path extends `${keyof X['in'] & string}.${string}` ? `${Path}.` : `${X['root']}.${Path}.`>
      : Miss<`${(HintOf<R, Path> | keyof X['in']) & string}.*`>
    : never;

/** The outputs of one string in `select`, or a miss. A column whose own name holds ` as ` is found whole. */
type Picked<X extends AnyScope, Item> = Item extends `${string} as ${string}`
  ? Resolve<X, Item> extends { admits: unknown; name: infer Name }
    ? AsOutput<Name, Resolve<X, Item>, Item>
    : AsOutput<NameOf<Item>, Term<X, Thing<Item>>, Thing<Item>>
  : Item extends `${infer Path}.*`
    ? Star<X, Path>
    : Item extends '*'
      ? ColumnsAt<RootOf<X>, `${X['root']}.`>
      : Term<X, Item> extends infer H
        ? H extends { is: 'one'; name: infer Name }
          ? AsOutput<Name, H, Item>
          : Miss<H extends One ? Refused<`${Item & string} needs a name: add "as name"`> : HintOf<H, Item>>
        : never;

type Fields<F, Name = keyof F> = Name extends keyof F & string
  ? Output<
      Name,
      ValueIn<Given<F[Name]>>,
      KindIn<Given<F[Name]>> extends 'literal' ? 'text' : KindIn<Given<F[Name]>>,
      UsesIn<Given<F[Name]>>,
      Referred<F[Name]>
    >
  : never;

export type Selected<X extends AnyScope, Item> = Item extends string
  ? Picked<X, Item> extends infer Out extends AnyOutput
    ? Out
    : never
  : Item extends (e: never) => infer F
    ? Fields<F> extends infer Out extends AnyOutput
      ? Out
      : never
    : never;

/** The first name that is given twice, if any. */
type RepeatedName<X extends AnyScope, Items, Seen> = Items extends readonly [infer Item, ...infer Rest]
  ? Selected<X, Item>['name'] extends infer Name
    ? string extends Name
      ? RepeatedName<X, Rest, Seen>
      : [Name & Seen] extends [never]
        ? RepeatedName<X, Rest, Seen | Name>
        : Name & Seen
    : never
  : never;

export type Taken<Out extends AnyOutput> = Out extends unknown
  ? string extends Out['name']
    ? never
    : Out['name']
  : never;
export type NamedTwice<Name> = Name extends string
  ? Refused<`Two outputs are called ${Name}: give one another name with as`>
  : never;

type ItemCheck<X extends AnyScope, Item, Otherwise> = Item extends string
  ? Picked<X, Item> extends AnyOutput
    ? Item
    : HintOf<Picked<X, Item>, never> | Exclude<Extract<'count(*)' | `${AggregateName}(`, `${Item}${string}`>, Item>
  : Otherwise;

export type ItemArg<X extends AnyScope, Item> = Checked<Item, { is: ItemCheck<X, Item, string> }>;

/** The first argument of `select` also answers for the names of all. */
export type FirstItemArg<X extends AnyScope, Out extends AnyOutput, Item, Rest extends readonly unknown[]> = Checked<
  Item,
  {
    is: [RepeatedName<X, [Item, ...Rest], Taken<Out>>] extends [never]
      ? ItemCheck<X, Item, Callback<X, Readonly<Record<string, AnyExpr>>>>
      : NamedTwice<RepeatedName<X, [Item, ...Rest], Taken<Out>>>;
  }
>;

type ColumnsBeside<In extends Record<string, TableStep>, Alias extends keyof In> = Alias extends unknown
  ? keyof In[Alias]['table']['row']
  : never;

/** No check of a type parameter can be settled, but its constraint can be held to the names that are sure to be right. */
export type GenericColumn<X extends AnyScope, Out extends AnyOutput, Item, Rest> = Rest extends readonly []
  ? Item &
      NoInfer<
        Exclude<
          keyof RootOf<X>['table']['row'] & string,
          Taken<Out> | ColumnsBeside<X['in'], Exclude<keyof X['in'], X['root']>>
        >
      >
  : never;

/** `Item` if it is a choice between several, such as `'title' | 'isbn'`. */
export type Choice<Item, All = Item> = Item extends unknown ? ([All] extends [Item] ? never : Item) : never;

type Chosen<X extends AnyScope, Items, Unsure> = [Unsure] extends [never]
  ? Selected<X, Items>
  : Selected<X, Exclude<Items, Unsure>> | Widened<Selected<X, Unsure>, undefined>;

/** Of a list or a choice that is only settled at run time, any column may be absent. */
export type AllSelected<X extends AnyScope, Item, Rest extends readonly unknown[]> = 0 extends 1 & (Item | Rest[number])
  ? Output<string, unknown, 'unknown', never>
  : Chosen<
      X,
      Item | Rest[number],
      Choice<Item> | (number extends Rest['length'] ? Rest[number] : { [I in keyof Rest]: Choice<Rest[I]> }[number])
    >;

/** The scope of HAVING, GROUP BY and ORDER BY. */
export interface Seeing<in out X extends AnyScope, in out Out extends AnyOutput> {
  schema: X['schema'];
  in: X['in'];
  root: X['root'];
  outer: X['outer'];
  grouped: X['grouped'];
  notNull: X['notNull'];
  outputs: Exclude<Out, Nested>;
}

export interface Where<in out X extends AnyScope, in out Out extends AnyOutput, in out QueryNotes> {
  <const L, Op extends OperatorsOn[X['schema']['dialect']], const V = unknown>(
    left: Left<X, L, 'WHERE'>,
    operator: Op,
    right: RightOrCallback<X, Term<X, L>, Op, V, 'WHERE'>,
  ): Select<X, Out, Add<QueryNotes, 'filtered' | Escaping<X['in'], ComparisonUses<Term<X, L>, Op, V>>>>;
  <C = unknown>(
    condition: ConditionArg<X, C, 'WHERE'>,
  ): Select<X, Out, Add<QueryNotes, 'filtered' | Escaping<X['in'], ConditionUses<X, C>>>>;
}

type Had<QueryNotes, Uses> = Add<QueryNotes, 'having' | Marks<Uses> | Reads<'having', Extract<Uses, string>>>;

export interface Having<
  in out X extends AnyScope,
  in out Out extends AnyOutput,
  in out QueryNotes,
  in out Y extends AnyScope = Seeing<X, Out>,
> {
  <const L, Op extends OperatorsOn[X['schema']['dialect']], const V = unknown>(
    left: Left<Y, L, 'HAVING'>,
    operator: Op,
    right: RightOrCallback<Y, Term<Y, L>, Op, V, 'HAVING'>,
  ): Select<X, Out, Had<QueryNotes, ComparisonUses<Term<Y, L>, Op, V>>>;
  <C = unknown>(condition: ConditionArg<Y, C, 'HAVING'>): Select<X, Out, Had<QueryNotes, ConditionUses<Y, C>>>;
}

/** A key to sort or group by: a name, an expression, or a callback that gives one. */
export type KeyArg<X extends AnyScope, A, ClearableClause> = Checked<
  A,
  {
    is: A extends string | AnyExpr
      ? Allowed<OfKind<A, Term<X, A>, Sortable>, UsesIn<Term<X, A>>, ClearableClause, Named<A>>
      : A extends (e: never) => AnyExpr
        ? Callback<X, KeyArg<X, ResultOf<A>, ClearableClause>>
        : Callback<X, AnyExpr>;
  }
>;

export type SortNotes<X extends AnyScope, A, Uses = UsesIn<Term<X, ResultOf<A>>>> = unknown extends A
  ? never
  : A extends X['outputs']['name']
    ? never
    :
        | Marks<Uses>
        | Reads<
            'orderBy',
            Extract<Uses, string>,
            Term<X, ResultOf<A>> extends { admits: unknown }
              ? Uses
              : Term<X, A> extends { kind: 'unknown' }
                ? A extends string
                  ? never
                  : '~ref' extends keyof ResultOf<A>
                    ? Extract<Uses, string>
                    : Named<A>
                : Named<A>
          >;

type GroupKey<H> = H extends { uses: infer Column; key: infer Key; admits: infer Admits }
  ? GroupedBy<Column, Key, Admits>
  : Marks<UsesIn<H>>;

/** An output that is a column groups by that column. */
export type GroupNotes<X extends AnyScope, Out extends AnyOutput, A> =
  A extends Taken<Out>
    ? GroupedByOutput<A> | GroupKey<Resolve<X, Extract<Out, { name: A }>['column']>>
    : [Referred<ResultOf<A>>] extends [never]
      ? GroupKey<Operand<X, ResultOf<A>>>
      : GroupNotes<X, Out, Referred<ResultOf<A>>>;

export type Regrouped<X extends AnyScope, Grouped> = Scope<
  X['schema'],
  X['in'],
  X['root'],
  X['outer'],
  Grouped,
  X['notNull']
>;

export type CountArg<Name> = number | Parameter<Name>;
export type CountNotes<Name> =
  'sliced' | (unknown extends Name ? never : Name extends string ? UsesParam<Name, number> : never);

export type ClearableClause =
  'select' | 'distinct' | 'where' | 'groupBy' | 'having' | 'orderBy' | 'limit' | 'offset' | 'lock';

interface NotesOfClause {
  distinct: 'distinct' | 'distinctOn' | { clause: 'distinctOn' };
  offset: 'offset';
  lock: 'locked' | { is: 'lock' };
  groupBy: { is: 'group' | 'output' };
  having: 'having' | { clause: 'having' };
  orderBy: { clause: 'orderBy' };
}

/** Without its groups, an aggregate may be over no rows. */
export type Cleared<X extends AnyScope, Out extends AnyOutput, QueryNotes, C extends ClearableClause> = Select<
  C extends 'groupBy' ? Regrouped<X, never> : X,
  C extends 'select' ? never : C extends 'groupBy' ? Exclude<Out, Summed<Out>> | Widened<Summed<Out>, null> : Out,
  Notes<
    Exclude<
      Noted<QueryNotes>,
      | NotesOfClause[C & keyof NotesOfClause]
      | (C extends 'having' ? { is: 'aggregate' } : C extends 'select' ? { is: 'output' } : never)
    >
  >
>;
type Summed<Out extends AnyOutput> = Out extends unknown
  ? { is: 'aggregate' } extends Out['uses']
    ? Out
    : never
  : never;
