/** The conversions and type checks of a field. A cast that would round, cut or guess is refused. */

import { parseInstant } from '../values/datetime.js';
import { isPlainObject } from '../values/json.js';
import { isDate } from '../values/realms.js';

/** What each cast takes and gives. */
export interface Casts {
  string: { from: string | number | bigint | boolean; to: string };
  number: { from: string | number | bigint; to: number };
  integer: { from: string | number | bigint; to: number };
  bigint: { from: string | number | bigint; to: bigint };
  boolean: { from: string | number | boolean; to: boolean };
  date: { from: string | Date; to: Date };
}

/** The type that each check lets through. */
export interface Types {
  string: string;
  number: number;
  integer: number;
  bigint: bigint;
  boolean: boolean;
  array: unknown[];
  object: Record<string, unknown>;
}

/** Longer text is no number, and converting it would take more than linear time. */
const MAX_DIGITS = 400;
const numeral = /^[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e[+-]?\d+)?$/i;

function significantDigits(text: string): string | undefined {
  const parts = text.length <= MAX_DIGITS ? numeral.exec(text) : null;
  return parts ? `${parts[1]}${parts[2] ?? ''}`.replace(/^0+|0+$/g, '') : undefined;
}

function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (typeof value !== 'string' && typeof value !== 'bigint') return undefined;
  const text = String(value).trim();
  const digits = significantDigits(text);
  return digits !== undefined && digits === significantDigits(String(Number(text))) ? Number(text) : undefined;
}

function toBigint(value: unknown): bigint | undefined {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return BigInt(value as bigint | number);
  return typeof value === 'string' && value.length <= MAX_DIGITS && /^\s*[+-]?\d+\s*$/.test(value)
    ? BigInt(value)
    : undefined;
}

function toBoolean(value: unknown): boolean | undefined {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'boolean') return undefined;
  return /^(true|1|on|yes)$/i.test(`${value}`) ? true : /^(false|0|off|no)$/i.test(`${value}`) ? false : undefined;
}

function toDate(value: unknown): Date | undefined {
  const instant = typeof value === 'string' ? parseInstant(value) : isDate(value) ? value.getTime() : Number.NaN;
  const date = new Date(instant);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** Each is what the message asks for, and a function that gives `undefined` for what it cannot convert. */
export const casts: { readonly [To in keyof Casts]: readonly [string, (value: unknown) => unknown] } = {
  string: [
    'a string, a number or a boolean',
    (value) =>
      ['string', 'bigint', 'boolean'].includes(typeof value) || Number.isFinite(value) ? `${value}` : undefined,
  ],
  number: ['a number, with no more digits than a number holds', toNumber],
  integer: [
    'an integer within 2^53',
    (value) => {
      const number = toNumber(value);
      return Number.isSafeInteger(number) ? number : undefined;
    },
  ],
  bigint: ['an integer', toBigint],
  boolean: ['true, false, 1, 0, on, off, yes or no', toBoolean],
  date: ['a date in ISO 8601 form', toDate],
};

export const types: { readonly [Name in keyof Types]: readonly [string, (value: unknown) => boolean] } = {
  string: ['a string', (value) => typeof value === 'string'],
  number: ['a number', (value) => Number.isFinite(value)],
  integer: ['an integer', (value) => Number.isSafeInteger(value)],
  bigint: ['a bigint', (value) => typeof value === 'bigint'],
  boolean: ['a boolean', (value) => typeof value === 'boolean'],
  array: ['an array', (value) => Array.isArray(value)],
  object: ['an object', isPlainObject],
};
