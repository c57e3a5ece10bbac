import type { Kind, ValueType } from '@sqlgen/core';

/** SQLite takes any words as a type. Well-known names come first, then its own rules of affinity, in their order. */
const kinds: readonly (readonly [RegExp, Kind])[] = [
  [/^bool(ean)?$/, 'boolean'],
  [/^date$/, 'date'],
  [/^time(tz| with(out)? time zone)?$/, 'time'],
  [/^((small)?datetime2?|timestamp(tz| with(out)? time zone)?)$/, 'datetime'],
  [/^jsonb?\b/, 'json'],
  [/^uuid( text)?$/, 'uuid'],
  [/^(decimal|numeric|dec|number)( unsigned)?$/, 'decimal'],
  [/^year$/, 'int'],
  [/^((var)?binary|bytea)$/, 'binary'],
  [/point|interval/, 'other'],
  [/big ?int|^int8$/, 'bigint'],
  [/int/, 'int'],
  [/char|clob|text/, 'text'],
  [/blob/, 'binary'],
  [/real|floa|doub/, 'float'],
];

const numberNames =
  /^((un)?signed )?((tiny|small|medium|big) ?)?(int(eger|\d+)?|uint\d*|real|float\d*|double( precision)?)( (un)?signed| zerofill| auto_?increment| identity)*$/;

/** Whether it is a number only by the rules of affinity, which `int_or_string` is too. SQLite lets it hold text. */
export const isGuessed = ({ kind, native = '' }: ValueType): boolean =>
  (kind === 'int' || kind === 'bigint' || kind === 'float') &&
  /int|real|floa|doub/.test(native) &&
  !numberNames.test(native);

/** A declared length or width is not kept, since SQLite does not enforce it. */
export function valueTypeOf(sqlType: string, defaultSql: string | null): ValueType {
  const native = sqlType.replace(/\s*\(.*\)/s, '') || 'any';
  const isFlag =
    /^(tinyint|bit) ?\(1\)$|^bit$/.test(sqlType) && /^('?[01]'?|null|true|false)$/i.test(defaultSql ?? '0');
  const kind = isFlag ? 'boolean' : (kinds.find(([pattern]) => pattern.test(native))?.[1] ?? 'other');
  if (kind === 'int' || kind === 'bigint' || kind === 'float') return { kind, native, bits: 64 };
  if (kind !== 'decimal') return { kind, native };
  const [precision, scale = 0] = (sqlType.match(/\d+/g) ?? []).map(Number);
  return precision === undefined
    ? { kind, mode: 'number', native }
    : { kind, mode: 'number', native, precision, scale };
}
