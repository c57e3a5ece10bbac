/** The compiler's side of `language/json.ts`. */

import type { JsonValue } from '../values/json.js';
import type { Checked } from './checked.js';
import type { AnyExpr, Expr, Noted, Parameter, UsesParam } from './expr.js';
import type { Arg, Given, KindIn, Operand, UsesIn, ValueIn } from './operands.js';
import type { AnyScope } from './references.js';
import type { Refused } from './refused.js';

type Scalar = string | number | boolean | null;
type Step = string | number;

export type JsonInput = Scalar | readonly JsonInput[] | { readonly [key: string]: JsonInput };

/** `V`, if JSON can hold it. Unlike `JsonValue`, this takes interfaces, readonly arrays and optional properties. */
export type AsJson<V> = V extends JsonValue
  ? V
  : V extends readonly (infer Item)[]
    ? readonly AsJson<Item>[]
    : V extends Date | Uint8Array | ReadonlySet<unknown> | ReadonlyMap<unknown, unknown> | ((...args: never) => unknown)
      ? never
      : V extends object
        ? { readonly [K in keyof V]: AsJson<V[K]> | undefined }
        : never;

/** The same shape as a type that is also a `JsonValue`, which an interface is not. */
export type AsRead<V> = JsonValue extends V
  ? JsonValue
  : V extends JsonValue | undefined
    ? V
    : { -readonly [K in keyof V]: AsRead<V[K]> };

/** What can be written where reads give `V`. */
type AsWritten<V> = JsonValue extends V
  ? JsonInput
  : V extends Scalar | undefined
    ? V
    : V extends readonly (infer Item)[]
      ? Item[] extends V
        ? readonly AsWritten<Item>[]
        : { readonly [K in keyof V]: AsWritten<V[K]> }
      : { readonly [K in keyof V]: AsWritten<V[K]> };

type StepsIn<V> = JsonValue extends V
  ? Step
  : V extends Scalar | undefined
    ? never
    : V extends readonly unknown[]
      ? number
      : `${keyof V & Step}`;

type Into<V, K> = JsonValue extends V
  ? JsonValue
  : V extends Scalar | undefined
    ? never
    : V extends readonly unknown[]
      ? V[K & number]
      : K extends keyof V & string
        ? V[K]
        : K extends `${infer N extends keyof V & number}`
          ? V[N]
          : never;

/** The type at a path, or `never` where the document's type has no such path. */
type At<V, Path> = Path extends readonly [infer K, ...infer Rest]
  ? [K] extends [StepsIn<V>]
    ? At<Into<V, K>, Rest>
    : never
  : Path extends readonly []
    ? Exclude<V, undefined>
    : JsonValue;

/** An index that is spelled out is checked here, and one in a variable at run time. */
type CheckedStep<K, Otherwise> = K extends number
  ? `${K}` extends `-${string}` | `${string}.${string}`
    ? Refused<'An index in a JSON path is a whole number from 0'>
    : Otherwise
  : Otherwise;

/** `Path`, or at its first wrong step what could stand there. */
type PathIn<V, Path> = Path extends readonly [infer K, ...infer Rest]
  ? [K] extends [StepsIn<V>]
    ? readonly [CheckedStep<K, K>, ...PathIn<Into<V, K>, Rest>]
    : readonly [[StepsIn<V>] extends [never] ? Refused<'The path ends before this step'> : StepsIn<V>, ...Step[]]
  : Path extends readonly []
    ? Path
    : JsonValue extends V
      ? readonly Step[]
      : readonly [StepsIn<V>, ...Step[]];

type PathArg<V, Path> = Checked<
  Path,
  { is: Path extends readonly [] ? Refused<'This takes a path of at least one key or index'> : PathIn<V, Path> }
>;

/** Steps that are given one by one may be any. A path that is given as an array is checked. */
type StepArgs<V, Steps extends readonly unknown[]> = {
  [I in keyof Steps]: Checked<
    Steps[I],
    {
      is: [Steps['length'], Steps[I]] extends [1, readonly unknown[]]
        ? PathIn<V, Steps[I]>
        : CheckedStep<Steps[I], Step>;
    }
  >;
};

type PartAt<V, Steps, Found = At<V, Steps extends readonly [infer Path extends readonly unknown[]] ? Path : Steps>> = [
  Found,
] extends [never]
  ? JsonValue
  : AsRead<Found>;

type TextAt<V, Steps> = Steps extends readonly [readonly unknown[]]
  ? [PartAt<V, Steps>] extends [string | null]
    ? PartAt<V, Steps>
    : string
  : string;

type StorableKind = 'int' | 'bigint' | 'float' | 'boolean' | 'text' | 'literal' | 'enum' | 'uuid' | 'json' | 'unknown';

type ExprFits<To, H> =
  KindIn<H> extends StorableKind
    ? JsonValue extends ValueIn<H>
      ? true
      : [KindIn<H>, ValueIn<H> & {}] extends ['bigint', string | bigint]
        ? false
        : JsonValue extends To
          ? true
          : [ValueIn<H>] extends [AsWritten<To>]
            ? true
            : false
    : false;

/** What goes where the document has a `To`: a value, a param or an expression. */
type Put<To, V> =
  V extends Parameter<unknown>
    ? V
    : V extends AnyExpr
      ? ExprFits<To, Given<V>> extends true
        ? V
        : Refused<`This ${KindIn<Given<V>> & string} expression does not fit the document's type there`>
      : JsonValue extends To
        ? AsJson<V>
        : AsWritten<To>;

type PutUses<To, V> = unknown extends V
  ? never
  : V extends Parameter<infer Name>
    ? UsesParam<Name, AsWritten<To>>
    : V extends AnyExpr
      ? Noted<V['~uses']>
      : never;

type Merged<Document, Fields> = Fields extends readonly unknown[] | Scalar | AnyExpr | Parameter<unknown>
  ? Refused<'jsonMerge takes an object'>
  : {
      readonly [K in keyof Fields]: `${K & Step}` extends StepsIn<Document>
        ? Put<At<Document, [`${K & Step}`]>, Fields[K]> | undefined
        : Refused<`The document has no key ${K & Step}`>;
    };

/** An element can go, and so can a key that the type allows to be absent. */
type IsRemovable<Parent, K> = JsonValue extends Parent
  ? true
  : Parent extends readonly (infer Item)[]
    ? Item[] extends Parent
      ? true
      : false
    : Parent extends Scalar
      ? true
      : Omit<Parent, K & string> extends Parent
        ? true
        : false;

type Removable<V, Path> = Path extends readonly [...infer Before, infer K]
  ? false extends IsRemovable<At<V, Before>, K>
    ? Refused<`The document's type requires ${K & Step}`>
    : PathArg<V, Path>
  : PathArg<V, Path>;

type DocumentOf<X extends AnyScope, A> = ValueIn<Operand<X, A>>;
type Changed<X extends AnyScope, A, More = never> = Expr<DocumentOf<X, A>, 'json', UsesIn<Operand<X, A>> | More>;

export interface JsonFunctions<in out X extends AnyScope> {
  /**
   * The part of a JSON document at a path of keys and indexes. It has the type that the column's override gives it
   * there. A path that is given as one array is also checked against that type.
   *
   * @example
   * db.from('books').select((e) => ({ first: e.json('details', ['formats', 0]) }));
   */
  json<const A, const Steps extends readonly unknown[] = Step[]>(
    document: Arg<X, A, 'json'>,
    ...path: StepArgs<DocumentOf<X, A>, Steps>
  ): Expr<PartAt<DocumentOf<X, A>, Steps> | null, 'json', UsesIn<Operand<X, A>>>;
  /**
   * The same as text, with a string unquoted.
   *
   * @example
   * db.from('books').where((e) => e.cmp(e.jsonText('details', ['formats', 0]), '=', 'paperback'));
   */
  jsonText<const A, const Steps extends readonly unknown[] = Step[]>(
    document: Arg<X, A, 'json'>,
    ...path: StepArgs<DocumentOf<X, A>, Steps>
  ): Expr<TextAt<DocumentOf<X, A>, Steps> | null, 'text', UsesIn<Operand<X, A>>>;
  /**
   * The document with a key added or replaced, or an element replaced. Where the object or the element is missing, it
   * stays as it is. A string in `value` is a value.
   *
   * @example
   * db.update('books').set((e) => ({ details: e.jsonSet('details', ['pages'], 320) })).where({ id: 1 });
   */
  jsonSet<const A, const Path, const V>(
    document: Arg<X, A, 'json'>,
    path: PathArg<DocumentOf<X, A>, Path>,
    value: Checked<V, { is: [At<DocumentOf<X, A>, Path>] extends [never] ? V : Put<At<DocumentOf<X, A>, Path>, V> }>,
  ): Changed<X, A, PutUses<At<DocumentOf<X, A>, Path>, V>>;
  /**
   * The document with the keys of an object added or replaced, as `{ ...document, ...object }` would give it.
   *
   * @example
   * db.update('books').set((e) => ({ details: e.jsonMerge('details', { pages: 320 }) })).where({ id: 1 });
   */
  jsonMerge<const A, const Fields>(
    document: Arg<X, A, 'json'>,
    object: Checked<Fields, { is: Merged<DocumentOf<X, A>, Fields> }>,
  ): Changed<X, A, { [K in keyof Fields]-?: PutUses<At<DocumentOf<X, A>, [`${K & Step}`]>, Fields[K]> }[keyof Fields]>;
  /**
   * The document without a key or an element.
   *
   * @example
   * db.update('books').set((e) => ({ details: e.jsonRemove('details', ['formats', 0]) })).where({ id: 1 });
   */
  jsonRemove<const A, const Path>(
    document: Arg<X, A, 'json'>,
    path: Checked<Path, { is: Removable<DocumentOf<X, A>, Path> }>,
  ): Changed<X, A>;
}
