/** Which JavaScript values a type takes. Request bodies are `any`, so this repeats at run time what `Input` says. */

import type { Kind, ValueType } from '../schema/definition.js';
import { parseInstant } from './datetime.js';
import { jsonNull, jsonProblem } from './json.js';
import { isBytes, isDate } from './realms.js';
import { NOT_ENCODED, toStored } from './stored-form.js';

/** What can be written to, or compared with, a column whose reads give `Value`. */
export type Input<Value, K> = K extends 'decimal'
  ? string extends Value
    ? Value | number
    : Value
  : K extends 'json'
    ? Value | (null extends Value ? typeof jsonNull : never)
    : K extends 'set' | 'array'
      ? Readonly<Value>
      : K extends 'bigint'
        ? bigint extends Value
          ? Value | number
          : Value
        : Value;

/** Gives what is wrong with a value, worded to follow the column's name, and never holding the value. */
export type Check = (value: unknown) => string | undefined;

const integerText = /^-?\d{1,20}$/;
const decimalText = /^[+-]?(?=\.?\d)0*(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const timeText = /^-?\d{1,3}:[0-5]\d(:[0-5]\d(\.\d{1,6})?)?([+-]\d\d(:\d\d)?)?$/;
/** The days that every year has, which need no calendar. */
const yearlyDate = /^\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))$/;
/** Dates that engines store and give back, though no calendar has them. */
const oddDate = /^(-?infinity|0000-00-00( 00:00:00(\.0+)?)?)$/;
/** The instants of the years 1 to 9999. */
const [FIRST_INSTANT, LAST_INSTANT] = [-62135596800000, 253402300799999];

function describe(value: unknown): string {
  if (value === undefined || value === null || (typeof value === 'number' && !Number.isFinite(value))) {
    return String(value);
  }
  if (typeof value !== 'object') return `this ${typeof value}`;
  return Array.isArray(value) ? 'this array' : isDate(value) ? 'this Date' : 'an object';
}

const takes = (wanted: string, value: unknown) => `takes ${wanted}, not ${describe(value)}`;

const only =
  (wanted: string, test: (value: unknown) => boolean): Check =>
  (value) =>
    test(value) ? undefined : takes(wanted, value);

const textOf = (wanted: string, test: (text: string) => boolean) =>
  only(wanted, (value) => typeof value === 'string' && test(value));

const isMoment = (text: string) => !Number.isNaN(parseInstant(text)) || oddDate.test(text);

/** MySQL would make 24 into 2024. */
const isYear = (value: unknown) =>
  value === 0 || (Number.isInteger(value) && (value as number) >= 1901 && (value as number) <= 2155);

function integer({ kind, native, mode, bits, unsigned }: ValueType, storing: boolean): Check {
  if (kind === 'int' && !native) return only('a number', Number.isFinite);
  if (storing && native === 'year' && !bits) return only('a year from 1901 to 2155, or 0', isYear);
  const size = (storing && bits) || 64;
  // An expression has no native type, and may be over an unsigned column.
  const max = 2n ** BigInt(unsigned || !native ? size : size - 1) - 1n;
  const min = unsigned && storing ? 0n : -(2n ** BigInt(size - 1));
  const [low, high] = [Number(min), Number(max)];
  const outOfRange = `takes integers from ${min} to ${max}`;
  return (value) => {
    if (Number.isSafeInteger(value))
      return (value as number) < low || (value as number) > high ? outOfRange : undefined;
    const exact =
      typeof value === 'bigint' || (mode === 'string' && typeof value === 'string' && integerText.test(value));
    if (kind === 'int' || !exact)
      return takes(`an integer${kind === 'int' ? '' : ' (as a number, within 2^53)'}`, value);
    return BigInt(value) < min || BigInt(value) > max ? outOfRange : undefined;
  };
}

function decimal({ precision, scale = 0 }: ValueType, storing: boolean): Check {
  const [unit, most] = [10 ** scale, 10 ** Math.min(precision ?? 0, 15)];
  return (value) => {
    // Up to 15 digits, a number that survives this is written with no more than `scale` after the point.
    const units = typeof value === 'number' && scale <= 15 ? Math.round(value * unit) : Number.NaN;
    if (units / unit === value && Math.abs(units) < most) return undefined;
    const isShort = typeof value === 'number' || (typeof value === 'string' && value.length <= 2000);
    const parts = isShort ? decimalText.exec(String(value)) : null;
    if (!parts) return takes('a decimal number, or its digits as a string', value);
    if (!storing || precision === undefined) return undefined;
    const [, whole = '', fraction = '', exponent = '0'] = parts;
    const digits = (whole + fraction).replace(/0+$/, '');
    if (digits === '') return undefined;
    const point = whole.length + Number(exponent);
    if (digits.length - point > scale) return `keeps ${scale} digits after the point. Round the value first`;
    const leadingZeros = digits.search(/[1-9]/);
    return point - leadingZeros > precision - scale ? `keeps ${precision - scale} digits before the point` : undefined;
  };
}

function float({ bits }: ValueType, storing: boolean): Check {
  const isNumber = only('a number', Number.isFinite);
  if (!storing || bits !== 32) return isNumber;
  return (value) => {
    const kept = Math.abs(Math.fround(typeof value === 'number' ? value : 0));
    const fits = kept === 0 ? value === 0 : kept < Infinity;
    return isNumber(value) ?? (fits ? undefined : 'is a 32-bit float, which takes 0 and sizes from 1e-45 to 3.4e38');
  };
}

/** Only a column with a scale parses its times, and would drop an offset that it has no place for. */
function time({ native, scale }: ValueType): Check {
  const takesOffset = scale === undefined || native === 'timetz';
  return textOf('a time as HH:MM:SS', (value) => timeText.test(value) && (takesOffset || !/.[+-]/.test(value)));
}

/** Refuses a text with finer seconds than its column keeps. */
function withSeconds(check: Check, { scale }: ValueType, storing: boolean): Check {
  if (!storing || scale === undefined) return check;
  const tooFine = RegExp(`\\.\\d{${scale}}0*[1-9]`);
  return (value) =>
    check(value) ??
    (tooFine.test(value as string) ? `keeps ${scale} digits after the seconds. Round the value first` : undefined);
}

function text({ length }: ValueType, storing: boolean): Check {
  const limit = storing ? (length ?? Infinity) : Infinity;
  return (value) => {
    if (typeof value !== 'string') return takes('a string', value);
    if (!value.isWellFormed()) return 'takes whole characters, and this string holds half of a surrogate pair';
    const tooLong = value.length > limit && (value.length > 2 * limit || [...value].length > limit);
    return tooLong ? `takes at most ${limit} characters` : undefined;
  };
}

function label({ labels = [], open, kind }: ValueType): Check {
  if (open) return textOf('a label', (value) => value.isWellFormed() && (kind !== 'set' || !value.includes(',')));
  const known = new Set<unknown>(labels);
  return only(`one of ${labels.map((each) => JSON.stringify(each)).join(', ')}`, (value) => known.has(value));
}

function arrayOf(check: Check): Check {
  return (value) => {
    if (!Array.isArray(value)) return takes('an array', value);
    for (const item of value) {
      const problem = check(item);
      if (problem) return `has an element that ${problem}`;
    }
    return undefined;
  };
}

const checks: Record<Kind, (type: ValueType, storing: boolean) => Check> = {
  int: integer,
  bigint: integer,
  float,
  decimal,
  boolean: () => only('a boolean', (value) => typeof value === 'boolean'),
  text,
  other: text,
  uuid: () => textOf('a UUID', (value) => /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i.test(value)),
  enum: label,
  set: (type) => arrayOf(label(type)),
  date: () =>
    textOf(
      'a date as YYYY-MM-DD',
      (value) => yearlyDate.test(value) || (!/[:Z+]|-\d\d-\d\d ?-/.test(value) && isMoment(value)),
    ),
  time: (type, storing) => withSeconds(time(type), type, storing),
  datetime: (type, storing) =>
    type.mode === 'string'
      ? withSeconds(textOf('a string as YYYY-MM-DD HH:MM:SS', isMoment), type, storing)
      : only(
          'a valid Date in the years 1 to 9999',
          (value) => isDate(value) && value.getTime() >= FIRST_INSTANT && value.getTime() <= LAST_INSTANT,
        ),
  json: () => (value) => (value === jsonNull ? undefined : jsonProblem(value)),
  binary:
    ({ length = Infinity }, storing) =>
    (value) => {
      if (!isBytes(value)) return takes('a Uint8Array', value);
      return storing && value.length > length ? `takes at most ${length} bytes` : undefined;
    },
  array: ({ element = { kind: 'text' } }, storing) => arrayOf(checkFor(element, storing)),
};

/** `storing` adds the lengths, ranges and scale that only a stored value must keep to. */
export function checkFor(type: ValueType, storing: boolean): Check {
  const check = checks[type.kind](type, storing);
  if (!type.codec) return check;
  return (value) => {
    try {
      return check(toStored(type, value));
    } catch {
      return NOT_ENCODED;
    }
  };
}

/** What is wrong with a value that is not `null`, if anything. */
export function problemWith(type: ValueType, value: unknown, storing: boolean): string | undefined {
  return checkFor(type, storing)(value);
}
