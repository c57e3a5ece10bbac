/** From a driver's raw value to the type that the compiler showed. */

import type { Kind, ValueType } from '../schema/definition.js';
import { fromUtf8, toUtf8 } from './bytes.js';
import { isZeroDate, parseInstant, type Zone } from './datetime.js';
import { roundsAnInteger } from './json.js';
import { isBytes } from './realms.js';

/** Takes a raw value that is not `null`. */
export interface Decode {
  (raw: unknown): unknown;
  /** The source of a test of `v` under which it gives `v` itself, so that a compiled row decoder can spare the call. */
  passes?: string | undefined;
}

/** Thrown with words that follow a column's name; the row decoder adds the name. */
export class Misfit extends Error {}

export function misfit(problem: string): never {
  throw new Misfit(problem);
}

const holds = (what: string): never =>
  misfit(`holds a value that is not ${what}. Correct the data, or give the column another type with an override`);

function text(raw: unknown): string {
  if (typeof raw === 'string') return raw;
  if (!isBytes(raw)) return String(raw);
  try {
    return fromUtf8(raw);
  } catch {
    return holds('text');
  }
}

/** MariaDB can compute a zero with a sign. ZEROFILL pads a column, but nothing that is made of it. */
function decimal(raw: unknown): string {
  const value = text(raw).replace(/^0+(?=\d)/, '');
  return value.startsWith('-0') && !/[1-9]/.test(value) ? value.slice(1) : value;
}

function float(raw: unknown): number {
  // Adding zero turns -0, which only some engines and no include would give, into 0.
  if (typeof raw === 'number') return raw + 0;
  const number = raw === '' || typeof raw === 'object' ? Number.NaN : Number(raw);
  return Number.isNaN(number) && raw !== 'NaN' ? holds('a number') : number;
}

function safeNumber(raw: unknown): number {
  const number = float(raw);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  return misfit(
    'holds an integer past 2^53, which a number would round. Pull with --bigint bigint or --bigint string, or override the column',
  );
}

function integer(raw: unknown): number {
  if (Number.isSafeInteger(raw)) return raw as number;
  const number = safeNumber(raw);
  return Number.isInteger(number) ? number : holds('an integer');
}

function exactInteger(raw: unknown): bigint {
  if (typeof raw === 'bigint') return raw;
  // Where the other engines fail, SQLite goes on with a float.
  if (typeof raw === 'number' && Math.abs(raw) >= 2 ** 63)
    misfit('holds a number past 64 bits. Compute it as a float or a decimal');
  const digits = typeof raw === 'string' && /^(-?\d+)(\.0*)?$/.exec(raw)?.[1];
  return digits ? BigInt(digits) : Number.isSafeInteger(raw) ? BigInt(raw as number) : holds('an exact integer');
}

/** A 32-bit float arrives widened, 0.1 as 0.10000000149. This is the shortest number that is the same float. */
export function shortestFloat(raw: unknown): number {
  const number = float(raw);
  for (let digits = Math.abs(number) < 1e-37 ? 1 : 6; digits <= 9; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === number) return short;
  }
  return number;
}

function boolean(raw: unknown): boolean {
  // MySQL gives a BIT(1) as its byte, or after some functions as its digit.
  const flag = isBytes(raw) && raw.length === 1 ? (raw[0] as number) % 48 : raw;
  if (flag === 1 || flag === 't' || flag === true || flag === 'true' || flag === '1' || flag === 1n) return true;
  if (flag === 0 || flag === 'f' || flag === false || flag === 'false' || flag === '0' || flag === 0n) return false;
  return holds('0 or 1');
}

function label({ labels, open }: ValueType): Decode {
  if (open) return text;
  const known = new Set(labels);
  return (raw) => {
    const value = text(raw);
    return known.has(value)
      ? value
      : misfit('holds a label that its type lacks. Run sqlgen pull, or override it with open: true');
  };
}

function calendarText(raw: unknown): string | null {
  const value = text(raw);
  return isZeroDate(value) ? null : value;
}

function json(raw: unknown): unknown {
  const source = text(raw);
  if (roundsAnInteger(source)) {
    misfit("holds JSON with an integer that a number would round. Read it with e.cast(column, 'text')");
  }
  try {
    return JSON.parse(source);
  } catch {
    return holds('JSON');
  }
}

text.passes = "typeof v=='string'";
decimal.passes = "typeof v=='string'&&(v[0]>'0'||v[1]=='.')";
float.passes = "typeof v=='number'&&v";
safeNumber.passes = 'Number.isSafeInteger(v)';
integer.passes = safeNumber.passes;

const decoders: Record<Kind, (type: ValueType, zone: Zone | undefined) => Decode> = {
  int: ({ native }) => (native ? integer : safeNumber),
  bigint: ({ mode, native }) => {
    if (mode === 'bigint') return exactInteger;
    return mode === 'string' ? (raw) => String(exactInteger(raw)) : native ? integer : safeNumber;
  },
  float: ({ bits }) => (bits === 32 ? shortestFloat : float),
  decimal: ({ mode }) => (mode === 'number' ? float : decimal),
  boolean: () => boolean,
  text: () => text,
  uuid: () => text,
  other: () => text,
  time: () => text,
  array: () => () => misfit('is read with codec.array, and only PostgreSQL has arrays. Use codec.jsonOf'),
  enum: label,
  set: (type) => {
    const decode = label(type);
    return (raw) => (text(raw) === '' ? [] : text(raw).split(',').map(decode));
  },
  date: () => calendarText,
  datetime: ({ mode }, zone) => {
    if (mode === 'string') return calendarText;
    return (raw) => {
      const value = text(raw);
      const instant = parseInstant(value, zone);
      if (!Number.isNaN(instant)) return new Date(instant);
      if (typeof raw === 'number' || typeof raw === 'bigint')
        misfit("holds a number. Override it with stored: 'seconds' or 'milliseconds'");
      return isZeroDate(value) ? null : misfit('holds a value that no Date can. Pull with --datetime string');
    };
  },
  json: () => json,
  // A copy, since a driver's Buffer may share memory with other rows.
  binary: () => (raw) => (isBytes(raw) ? new Uint8Array(raw) : toUtf8(String(raw))),
};

export function decoderFor(type: ValueType, zone: Zone | undefined): Decode {
  return decoders[type.kind](type, zone);
}
