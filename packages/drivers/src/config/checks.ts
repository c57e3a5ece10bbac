import { ConnectionError, unknownNameText } from '@sqlgen/core';

export function misconfigured(message: string): never {
  throw new ConnectionError(message);
}

/** A misspelt setting is refused, since ignoring one could mean connecting without TLS or to another database. */
export function checkKeys(what: string, given: object, known: string): void {
  const names = known.split(' ');
  const stray = Object.keys(given).find((key) => !names.includes(key));
  if (stray !== undefined) misconfigured(unknownNameText(what, stray, names));
}

/** The greatest delay that a timer takes. */
export const MAX_WHOLE = 2 ** 31 - 1;

export function checkWhole(name: string, value: unknown, min: number, max = MAX_WHOLE): void {
  if (value === undefined || (Number.isInteger(value) && (value as number) >= min && (value as number) <= max)) return;
  misconfigured(`${name} must be a whole number from ${min} to ${max}.`);
}

export function checkFlags(flags: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(flags)) {
    if (value !== undefined && typeof value !== 'boolean') misconfigured(`${name} must be true or false.`);
  }
}

/** What `connect(schema, process.env.DATABASE_URL)` meets when the variable is not set. */
export function checkGiven(target: unknown): void {
  if (!target || (typeof target !== 'string' && typeof target !== 'object')) {
    misconfigured('No database was given. Pass a URL, a config object or a pool; is DATABASE_URL set?');
  }
  if (typeof (target as PromiseLike<unknown>).then === 'function') {
    misconfigured('The database was given as a promise. Await it first; a password alone may be an async function.');
  }
}

export function checkBorrowed({ readOnly }: { readonly readOnly?: boolean | undefined }): void {
  if (readOnly) misconfigured('readOnly is for connections that sqlgen opens, not for your own.');
}

export function checkEngine(expected: readonly string[], found: string): void {
  if (!expected.includes(found))
    misconfigured(`This is a ${found} database, where ${expected.join(' or ')} is expected.`);
}

export function checkSchema(schema: { readonly dialect: string }, dialects: readonly string[]): void {
  const dialect = schema?.dialect;
  if (!dialect) misconfigured('connect takes the generated schema first, and then the database.');
  if (dialects.includes(dialect)) return;
  misconfigured(
    `The schema was pulled from ${dialect}. Import connect from 'sqlgen/${dialect.replace('mariadb', 'mysql')}'.`,
  );
}
