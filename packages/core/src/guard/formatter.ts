import { choicesText, refuse, shown } from '../errors/refuse.js';
import type { Members } from '../typing/members.js';
import type { Flat } from '../typing/rows.js';
import { isPlainObject } from '../values/json.js';
import {
  andThen,
  type InputOf,
  type Issue,
  isPending,
  type OutputOf,
  OwnIssue,
  type StandardSchema,
  standardSchema,
  type ValidateOptions,
  type Validation,
  validate,
} from '../values/standard-schema.js';
import { failed, field } from './field.js';

type Fields = Readonly<Record<string, StandardSchema>>;

/** A key whose value may be `undefined` may be left out. */
type WithOptional<T> = Flat<
  { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
  }
>;

type Inputs<F extends Fields> = WithOptional<{ -readonly [K in keyof F]: InputOf<F[K]> }>;
type Outputs<F extends Fields> = WithOptional<{ -readonly [K in keyof F]: OutputOf<F[K]> }>;

type Named<Name extends string, F> = { [K in Exclude<Name, keyof F>]?: unknown };

/** Makes a new object of the fields that it names, and drops every other key. It is immutable. */
export interface Formatter<Input, Output = Input> extends StandardSchema<Input, Output> {
  /** Validates the input and returns the output, or throws an `InputError` with every problem. */
  format(input: unknown): Output;
  /** `format` for a formatter that has an asynchronous field. */
  formatAsync(input: unknown): Promise<Output>;
  /** Keeps only these fields. */
  pick<Name extends keyof Input & keyof Output>(
    ...names: Name[]
  ): Formatter<Flat<Pick<Input, Name>>, Flat<Pick<Output, Name>>>;
  /** Keeps all but these fields. */
  omit<Name extends keyof Input & keyof Output>(
    ...names: Name[]
  ): Formatter<Flat<Omit<Input, Name>>, Flat<Omit<Output, Name>>>;
  /** Adds fields, or replaces those of the same name. */
  extend<F extends Fields>(
    fields: F,
  ): Formatter<Flat<Omit<Input, keyof F> & Inputs<F>>, Flat<Omit<Output, keyof F> & Outputs<F>>>;
  /** Lets every field be left out, and then applies no default, for use in updates. */
  partial(): Formatter<{ [K in keyof Input]?: Input[K] | undefined }, Partial<Output>>;
  /** One of the fields, to pipe another to. */
  field<Name extends keyof Input & keyof Output>(name: Name): StandardSchema<Input[Name], Output[Name]>;
}

/** Code that copies an object key by key would set its prototype with this one. */
export const FORBIDDEN_KEY = '__proto__';

function entriesOf(fields: unknown): [string, StandardSchema][] {
  // In a literal, `__proto__: field()` sets the prototype, and is caught here too.
  if (!isPlainObject(fields) || Object.hasOwn(fields, FORBIDDEN_KEY)) {
    refuse(`A formatter takes a plain object of fields, none of them named ${FORBIDDEN_KEY}.`);
  }
  return Object.entries(fields).map(([name, given]) => [name, standardSchema(given, `The field ${shown(name)}`)]);
}

function under(name: string, issue: Issue): Issue {
  const path = [name, ...(issue.path ?? [])];
  return issue instanceof OwnIssue ? new OwnIssue(issue.message, path) : { message: issue.message, path };
}

function skippable({ '~standard': standard }: StandardSchema): StandardSchema {
  const validate = (value: unknown) => (value === undefined ? { value } : standard.validate(value));
  return { '~standard': { version: 1, vendor: 'sqlgen', validate } };
}

/** For work that nobody waits for any more, whose failure would otherwise end the process. */
function abandon(work: unknown): void {
  if (isPending(work)) work.then(undefined, () => undefined);
}

export class FieldSet implements StandardSchema, Members<Formatter<unknown>> {
  readonly '~standard': StandardSchema['~standard'];

  constructor(
    private readonly fields: ReadonlyMap<string, StandardSchema>,
    private readonly what: string,
  ) {
    this['~standard'] = { version: 1, vendor: 'sqlgen', validate: (input, options) => this.run(input, options) };
  }

  private run(
    input: unknown,
    options: ValidateOptions | undefined,
  ): Validation<unknown> | Promise<Validation<unknown>> {
    if (input === undefined) return failed('is required');
    // A Map or a FormData has no keys of its own, and would pass for an empty object.
    if (Object.prototype.toString.call(input) !== '[object Object]') return failed('must be an object of fields');
    const given = input as Record<string, unknown>;
    const isExpression = options?.libraryOptions?.isExpression as ((value: unknown) => boolean) | undefined;
    const outcomes: (Validation<unknown> | Promise<Validation<unknown>>)[] = [];
    try {
      for (const [name, schema] of this.fields) {
        const value = Object.hasOwn(given, name) ? given[name] : undefined;
        outcomes.push(value !== undefined && isExpression?.(value) ? { value } : schema['~standard'].validate(value));
      }
    } catch (error) {
      outcomes.forEach(abandon);
      throw error;
    }
    const all = outcomes.some(isPending) ? Promise.all(outcomes) : (outcomes as Validation<unknown>[]);
    return andThen(all, (settled) => this.gather(settled));
  }

  private gather(outcomes: readonly Validation<unknown>[]): Validation<unknown> {
    const value: Record<string, unknown> = {};
    let issues: Issue[] | undefined;
    let at = 0;
    for (const name of this.fields.keys()) {
      const outcome = outcomes[at++] as Validation<unknown>;
      if (outcome.issues) {
        issues ??= [];
        for (const issue of outcome.issues) issues.push(under(name, issue));
      } else if (outcome.value !== undefined) value[name] = outcome.value;
    }
    return issues ? { issues } : { value };
  }

  format(input: unknown): unknown {
    const output = validate(this, input, this.what);
    abandon(output);
    return isPending(output) ? refuse('This formatter has an asynchronous field. Use formatAsync.') : output;
  }

  async formatAsync(input: unknown): Promise<unknown> {
    return validate(this, input, this.what);
  }

  field(name: string): StandardSchema {
    return this.fields.get(name) ?? refuse(choicesText('field of this formatter', name, this.fields.keys()));
  }

  pick(...names: string[]): FieldSet {
    return this.with(names.map((name) => [name, this.field(name)]));
  }

  omit(...names: string[]): FieldSet {
    for (const name of names) this.field(name);
    return this.with([...this.fields].filter(([name]) => !names.includes(name)));
  }

  extend(fields: unknown): FieldSet {
    return this.with([...this.fields, ...entriesOf(fields)]);
  }

  partial(): FieldSet {
    return this.with([...this.fields].map(([name, schema]) => [name, skippable(schema)]));
  }

  private with(fields: [string, StandardSchema][]): FieldSet {
    return new FieldSet(new Map(fields), this.what);
  }
}

/**
 * Describes the input that is allowed. Each field is a `field()`, another formatter, or any Standard Schema.
 *
 * @example
 * import { field, formatter } from 'sqlgen';
 * const search = formatter({
 *   words: field().is('string'),
 *   page: field().cast('integer').default(1),
 * });
 * const { words, page } = search.format({ words: 'sea', page: '2', admin: true });
 */
export function formatter<F extends Fields>(fields: F): Formatter<Inputs<F>, Outputs<F>>;
/**
 * An allow-list: the named keys are optional, and are kept whatever their values. `fields` adds keys that need checks.
 *
 * @example
 * import { field, formatter } from 'sqlgen';
 * db.guard('authors', { insert: formatter(['name', 'born'], { country: field().is('string').default('GB') }) });
 */
export function formatter<const Name extends string, F extends Fields = Record<never, never>>(
  names: readonly Name[],
  fields?: F,
): Formatter<Flat<Named<Name, F> & Inputs<F>>, Flat<Named<Name, F> & Outputs<F>>>;
export function formatter(first: unknown, fields: unknown = {}): unknown {
  if (!Array.isArray(first)) return new FieldSet(new Map(entriesOf(first)), 'The input');
  const named = Array.from(first, (name) =>
    typeof name === 'string' ? [name, field().optional()] : refuse(`${shown(name)} is not the name of a field.`),
  );
  return formatter(Object.fromEntries(named)).extend(fields as Fields);
}
