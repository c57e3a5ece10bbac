/** Version 1 of the Standard Schema interface, which zod, valibot and sqlgen's formatters all have. */

import { shareClasses } from '../errors/copies.js';
import { ValueError } from '../errors/errors.js';
import { refuse, shown } from '../errors/refuse.js';

export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type Validation<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

export interface ValidateOptions {
  readonly libraryOptions?: Record<string, unknown> | undefined;
}

/** A validator from any library that follows Standard Schema. */
export interface StandardSchema<out Input = unknown, out Output = Input> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown, options?: ValidateOptions) => Validation<Output> | Promise<Validation<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** What a formatter, a field or any other Standard Schema takes. */
export type InputOf<S extends StandardSchema> = NonNullable<S['~standard']['types']>['input'];

/** What a formatter, a field or any other Standard Schema gives. */
export type OutputOf<S extends StandardSchema> = NonNullable<S['~standard']['types']>['output'];

/** An issue in sqlgen's own words, which follow the field's name and never hold its value. */
export class OwnIssue implements Issue {
  constructor(
    readonly message: string,
    readonly path: Issue['path'] = [],
  ) {}
}

const MAX_FIELDS_SHOWN = 20;

const keysOf = ({ path = [] }: Issue) => path.map((step) => String(typeof step === 'object' ? step.key : step));

/** Other libraries quote the input in their messages and in the deeper steps of their paths, so neither is shown. */
function summary(issues: readonly Issue[]): string {
  const lines = new Set<string>();
  for (const issue of issues) {
    if (lines.size === MAX_FIELDS_SHOWN) return `${[...lines].join('; ')}; and more`;
    const own = issue instanceof OwnIssue;
    const keys = keysOf(issue).slice(0, own ? undefined : 1);
    const name = keys.length > 0 ? shown(keys.join('.')) : 'it';
    lines.add(`${name} ${own ? issue.message : "is not valid (see this error's issues)"}`);
  }
  return [...lines].join('; ');
}

/**
 * Input did not pass a formatter. Nothing was written.
 *
 * @example
 * import { field, formatter, InputError } from 'sqlgen';
 * try {
 *   formatter({ age: field().cast('integer') }).format({ age: 'old' });
 * } catch (error) {
 *   if (error instanceof InputError) console.log(error.issues.age);
 * }
 */
export class InputError extends ValueError {
  override name = 'InputError';
  /** Every problem, by field. A nested field's key is its path with dots, and that of the input as a whole is `''`. */
  declare readonly issues: Readonly<Record<string, readonly string[]>>;

  constructor(what: string, issues: readonly Issue[]) {
    super(`${what} was refused: ${summary(issues)}.`);
    const byField: Record<string, string[]> = Object.create(null);
    for (const issue of issues) {
      const name = keysOf(issue).join('.');
      const messages = byField[name] ?? [];
      messages.push(issue.message);
      byField[name] = messages;
    }
    // Not enumerable, so that logging the error does not log what another library quotes.
    Object.defineProperty(this, 'issues', { value: byField });
  }
}

shareClasses({ InputError });

export function standardSchema(given: unknown, what: string): StandardSchema {
  const standard = (given as Partial<StandardSchema> | null | undefined)?.['~standard'];
  if (standard?.version === 1 && typeof standard.validate === 'function') return given as StandardSchema;
  return refuse(
    `${what} must be a Standard Schema: a field(), a formatter(), or a schema of zod, valibot or the like.`,
  );
}

export const isPending = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';

/** Goes on at once unless it has to wait, so that validation is synchronous wherever the schemas are. */
export function andThen<T, U>(value: T | Promise<T>, next: (value: T) => U | Promise<U>): U | Promise<U> {
  return isPending(value) ? Promise.resolve(value as Promise<T>).then(next) : next(value);
}

/**
 * Gives the schema's output or throws an `InputError`, whose message starts with `what`. Where `isExpression` holds
 * for a field's value, a formatter that has the field keeps the value as it is: only the database can work it out.
 */
export function validate<Output>(
  schema: StandardSchema<unknown, Output>,
  value: unknown,
  what: string,
  isExpression?: (value: unknown) => boolean,
): Output | Promise<Output> {
  const standard = schema['~standard'];
  const options = isExpression && standard.vendor === 'sqlgen' ? { libraryOptions: { isExpression } } : undefined;
  return andThen(standard.validate(value, options), (outcome) => {
    if (outcome.issues) throw new InputError(what, outcome.issues);
    return outcome.value;
  });
}
