import { q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import { toHex, toUtf8 } from '../../values/bytes.js';
import { isBytes } from '../../values/realms.js';
import type { Dialect, Typed } from '../dialect.js';
import { listOfValues, standard, standardWriting } from '../standard.js';
import { assigned, conversion, decoder, encoder, looseDates, UTC } from './datetimes.js';
import { functions } from './functions.js';
import { nesting, quoted, unquote } from './nesting.js';

function literal(value: unknown): string {
  if (isBytes(value)) return `x'${toHex(value)}'`;
  return typeof value === 'string' ? `cast(x'${toHex(toUtf8(value))}' as text)` : String(value);
}

/** SQLite folds the case of ASCII only. A GLOB pattern can spell out both cases of any letter. */
function caseBlindPattern(pattern: string): string {
  return pattern.replace(/\\?./gsu, (token) => {
    if (token === '%') return '*';
    if (token === '_') return '?';
    const character = token.replace(/^\\(?=.)/s, '');
    const cases = new Set([character, character.toLowerCase(), character.toUpperCase()]);
    const letters = [...cases].filter((each) => [...each].length === 1);
    return letters.length > 1 || '*?['.includes(character) ? `[${letters.join('')}]` : character;
  });
}

/** A column with no type, such as an expression in a view, is read as text, but no text equals a number or a blob in it. */
const isUntyped = ({ kind, native }: ValueType) =>
  kind === 'other'
    ? native !== undefined && !/char|clob|text/.test(native)
    : kind === 'text' && /blob|binary/.test(native ?? '');

/** A value of any class, which is read and given as its SQL literal. */
const QUOTED: ValueType = { kind: 'other' };

function numberIn(text: string): (number | bigint)[] {
  if (/^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)) return [BigInt(text)];
  return /^-?[\d.]+(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text)) ? [Number(text)] : [];
}

function comparedUntyped({ sql }: Typed, operator: string, value: SqlPart): SqlPart {
  const number = q`case when cast(${value} as numeric) = ${value} then cast(${value} as numeric) else ${value} end`;
  // This form can use an index.
  if (operator === '=') return q`${sql} in (${value}, ${number}, cast(${value} as blob))`;
  return q`${sql} ${operator === '<=>' ? 'is' : operator} case typeof(${sql}) when 'text' then ${value} when 'blob' then cast(${value} as blob) else ${number} end`;
}

const create = (): Dialect => ({
  ...standard,
  name: 'sqlite',
  maxValues: 32_766,
  instant: UTC.native as string,
  encoder: (type) => (type === QUOTED ? unquote : encoder(type)),
  read: ({ sql, type }) => (type === QUOTED ? q`nullif(${quoted(sql)}, 'NULL')` : sql),
  cursorKey: ({ sql, type }) => (isUntyped(type) ? { sql, type: QUOTED } : undefined),
  decoder,
  conversion,
  looseDates,
  comparison: (type) => (isUntyped(type) ? comparedUntyped : undefined),
  bind: ({ kind, mode }, placeholder, role) =>
    kind === 'decimal' && !mode && role !== 'stored' ? q`cast(${placeholder} as numeric)` : placeholder,
  inList({ sql, type }, values) {
    const others = isUntyped(type) ? (values as string[]).flatMap((text) => [...numberIn(text), toUtf8(text)]) : [];
    const exact = type.kind === 'decimal' ? values.map(Number) : values.concat(others);
    // A client may bind far fewer values than the engine, and a statement may have several lists.
    return q`${sql} in (${listOfValues(exact, (placeholder) => placeholder, literal, this.maxValues / 12)})`;
  },
  tuples: 'values ',
  nullSafeEqual: (left, right) => q`${left} is ${right}`,
  like: ({ sql }, pattern, caseBlind, isValue) =>
    caseBlind && isValue ? q`${sql} glob ${pattern}` : q`${sql} like ${pattern} escape '\\'`,
  caseBlindPattern,
  noLimit: '-1',
  // A write locks the whole database.
  lock: () => '',
  exactDecimals: false,
  explain: 'explain query plan ',
  intersectAll: false,
  functions,
  nesting,
  writing: {
    ...standardWriting,
    defaultOf: (defaultSql) => (defaultSql === undefined ? 'null' : `(${defaultSql}\n)`),
    assigned,
    replace: true,
    rowId: ['_rowid_'],
    refusesSeveral: false,
  },
});

export const sqlite: Dialect = /* @__PURE__ */ create();
