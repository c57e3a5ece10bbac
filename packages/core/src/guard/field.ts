import { oneOf, refuse } from '../errors/refuse.js';
import type { Members } from '../typing/members.js';
import { isPlainObject } from '../values/json.js';
import { isMap } from '../values/realms.js';
import {
  andThen,
  type InputOf,
  isPending,
  type OutputOf,
  OwnIssue,
  type StandardSchema,
  standardSchema,
  type Validation,
} from '../values/standard-schema.js';
import { type Casts, casts, type Types, types } from './casts.js';

/** Any value but `undefined`, which stands for a field that was left out. */
type AnyInput = NonNullable<unknown> | null;

/** What is known of a field. Once it has `converted` its value, a check says nothing more about its input. */
type Trait = 'optional' | 'defaulted' | 'nullable' | 'converted';

type If<Traits, Wanted, Then> = [Extract<Traits, Wanted>] extends [never] ? never : Then;

type CheckedField<In, Passed, Traits extends Trait> = Field<'converted' extends Traits ? In : Passed, Passed, Traits>;

type Converted<In, Takes, Gives, Traits extends Trait> = Field<
  'converted' extends Traits ? In : AnyInput extends In ? Takes : In,
  Gives,
  Traits | 'converted'
>;

type Replaced<Out, By> = Out extends keyof By
  ? By[Out]
  : Out | ([keyof By & Out] extends [never] ? never : By[keyof By]);

/** The steps that one value goes through, in order. The first that fails ends them. A field is immutable. */
export interface Field<In = AnyInput, Out = In, Traits extends Trait = never>
  extends StandardSchema<
    In | If<Traits, 'nullable', null> | If<Traits, 'optional' | 'defaulted', undefined>,
    Out | If<Traits, 'nullable', null> | If<Traits, 'optional', undefined>
  > {
  /**
   * Converts the value, and refuses one that would be rounded or guessed at.
   *
   * @example
   * import { field } from 'sqlgen';
   * const page = field().cast('integer'); // '12' gives 12; '12.5', '' and '12px' are refused
   */
  cast<To extends keyof Casts>(to: To): Converted<In, Casts[To]['from'], Casts[To]['to'], Traits>;
  /** Accepts only values of a type. */
  is<Name extends keyof Types>(type: Name): CheckedField<In, Types[Name], Traits>;
  /** Accepts only instances of a class. */
  instanceOf<Instance>(type: abstract new (...args: never[]) => Instance): CheckedField<In, Instance, Traits>;
  /** Accepts only the listed values. */
  oneOf<const Value extends Out>(values: readonly Value[]): CheckedField<In, Value, Traits>;
  /** Accepts only the values of a TypeScript enum. */
  oneOf<Enum extends Record<string, string | number>>(values: Enum): CheckedField<In, Enum[keyof Enum], Traits>;
  /**
   * Accepts only a value that passes a test, which may be asynchronous. The message follows the field's name.
   *
   * @example
   * import { field } from 'sqlgen';
   * const email = field().is('string').check((text) => text.includes('@'), 'must hold an @');
   */
  check(test: (value: Out) => boolean | Promise<boolean>, message: string): Field<In, Out, Traits>;
  /** Swaps the values that are keys of the map, and keeps all others. */
  replace<From extends Out, To>(by: ReadonlyMap<From, To>): Field<In, Out | To, Traits | 'converted'>;
  /**
   * Swaps the strings that are keys of the object, and keeps all other values.
   *
   * @example
   * import { field } from 'sqlgen';
   * const size = field().oneOf(['S', 'small', 'large']).replace({ S: 'small' }); // 'small' | 'large'
   */
  replace<const By extends Record<string, unknown>>(by: By): Field<In, Replaced<Out, By>, Traits | 'converted'>;
  /** Converts the value with a function. It may be asynchronous. */
  map<Next>(convert: (value: Out) => Next): Field<In, Awaited<Next>, Traits | 'converted'>;
  /** Hands the value to any Standard Schema. */
  pipe<S extends StandardSchema>(
    schema: S,
  ): Converted<In, Exclude<InputOf<S>, undefined>, Exclude<OutputOf<S>, undefined>, Traits>;
  /** Makes the field required, which is the default. */
  required(): Field<In, Out, Exclude<Traits, 'optional' | 'defaulted'>>;
  /** The field may be left out, and is then left out of the output. */
  optional(): Field<In, Out, Exclude<Traits, 'defaulted'> | 'optional'>;
  /** The value to use if the field is left out. It goes through the steps. A function is called each time. */
  default(
    value: In | If<Traits, 'nullable', null> | (() => In),
  ): Field<In, Out, Exclude<Traits, 'optional'> | 'defaulted'>;
  /** Accepts `null`, which skips the steps. */
  nullable(): Field<In, Out, Traits | 'nullable'>;
}

type FieldStep = (value: unknown) => Validation<unknown> | Promise<Validation<unknown>>;

interface Presence {
  readonly optional?: boolean;
  readonly fallback?: unknown;
  readonly nullable?: boolean;
}

export const failed = (message: string): Validation<never> => ({ issues: [new OwnIssue(message)] });

function callable<F>(given: F, method: string): F {
  return typeof given === 'function' ? given : refuse(`${method} takes a function.`);
}

/** A numeric enum also maps each number back to its member's name. Those entries are no members. */
export function enumMembers(given: Record<string, unknown>): [name: string, value: unknown][] {
  return Object.entries(given).filter(
    ([name, value]) => !(typeof value === 'string' && typeof given[value] === 'number' && `${given[value]}` === name),
  );
}

const MAX_CHOICES = 20;

function listed(values: readonly unknown[]): string {
  const names = values
    .slice(0, MAX_CHOICES)
    .map((each) => (typeof each === 'string' ? JSON.stringify(each) : String(each)));
  return names.join(', ') + (values.length > MAX_CHOICES ? ', ...' : '');
}

class Pipeline implements StandardSchema, Members<Field> {
  readonly '~standard': StandardSchema['~standard'];

  constructor(
    private readonly steps: readonly FieldStep[],
    private readonly presence: Presence,
  ) {
    this['~standard'] = { version: 1, vendor: 'sqlgen', validate: (value) => this.start(value) };
  }

  private start(given: unknown): ReturnType<FieldStep> {
    const { optional, fallback, nullable } = this.presence;
    const value = given !== undefined ? given : typeof fallback === 'function' ? fallback() : fallback;
    if (value === undefined) return optional ? { value } : failed('is required');
    return value === null && nullable ? { value } : this.resume({ value }, 0);
  }

  private resume(from: Validation<unknown>, at: number): ReturnType<FieldStep> {
    let outcome = from;
    for (let i = at; i < this.steps.length && !outcome.issues; i++) {
      const next = (this.steps[i] as FieldStep)(outcome.value);
      if (isPending(next)) return andThen(next, (settled) => this.resume(settled, i + 1));
      outcome = next;
    }
    return outcome;
  }

  private step(step: FieldStep): Pipeline {
    return new Pipeline([...this.steps, step], this.presence);
  }

  cast(to: keyof Casts): Pipeline {
    const [wanted, convert] = casts[oneOf('cast', to, Object.keys(casts) as (keyof Casts)[])];
    return this.step((given) => {
      const value = convert(given);
      return value === undefined ? failed(`takes ${wanted}`) : { value };
    });
  }

  is(type: keyof Types): Pipeline {
    const [wanted, test] = types[oneOf('type', type, Object.keys(types) as (keyof Types)[])];
    return this.check(test, `takes ${wanted}`);
  }

  instanceOf(type: abstract new () => unknown): Pipeline {
    return this.check((value) => value instanceof type, `takes an instance of ${callable(type, 'instanceOf').name}`);
  }

  oneOf(given: unknown): Pipeline {
    const values = isPlainObject(given) ? enumMembers(given).map(([, value]) => value) : given;
    if (!Array.isArray(values) || values.length === 0) refuse('oneOf takes an enum, or a list of at least one value.');
    const allowed = new Set(values);
    return this.check((value) => allowed.has(value), `takes one of ${listed(values)}`);
  }

  check(test: (value: unknown) => boolean | Promise<boolean>, message: string): Pipeline {
    callable(test, 'check');
    if (typeof message !== 'string') refuse('check takes a message after its test.');
    return this.step((value) => andThen(test(value), (passed) => (passed ? { value } : failed(message))));
  }

  replace(by: unknown): Pipeline {
    if (!isMap(by) && !isPlainObject(by)) refuse('replace takes an object or a Map.');
    const swaps = new Map<unknown, unknown>(isMap(by) ? by : Object.entries(by));
    return this.step((value) => ({ value: swaps.has(value) ? swaps.get(value) : value }));
  }

  map(convert: (value: unknown) => unknown): Pipeline {
    callable(convert, 'map');
    return this.step((given) => andThen(convert(given), (value) => ({ value })));
  }

  pipe(schema: unknown): Pipeline {
    const standard = standardSchema(schema, 'What a field is piped to')['~standard'];
    return this.step((value) => standard.validate(value));
  }

  required(): Pipeline {
    return new Pipeline(this.steps, { ...this.presence, optional: false, fallback: undefined });
  }

  optional(): Pipeline {
    return new Pipeline(this.steps, { ...this.presence, optional: true, fallback: undefined });
  }

  default(fallback: unknown): Pipeline {
    if (fallback === undefined) refuse('default takes a value. For a field that may be left out, use optional().');
    return new Pipeline(this.steps, { ...this.presence, optional: false, fallback });
  }

  nullable(): Pipeline {
    return new Pipeline(this.steps, { ...this.presence, nullable: true });
  }
}

/**
 * Starts the pipeline of one value. It is required, and accepts anything until steps are added.
 *
 * @example
 * import { field } from 'sqlgen';
 * const title = field().is('string').map((text) => text.trim());
 * const stars = field().cast('integer').oneOf([1, 2, 3, 4, 5]).default(3);
 */
export function field(): Field {
  return new Pipeline([], {}) as unknown as Field;
}
