/** How a value is written into a statement, so that the server gives it the right type. */

import { type BoundValue, byVariant } from '../../pieces/bound.js';
import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import { toHex } from '../../values/bytes.js';
import { isBytes } from '../../values/realms.js';
import type { Role, Typed } from '../dialect.js';
import { listOfValues } from '../standard.js';
import { hexText } from './functions.js';
import { isComparedAsText, isSpatial, textOf } from './reading.js';

/** MariaDB gives a bare placeholder the type of the integers beside it. MySQL 5.7 has no cast to DOUBLE. */
const asDouble = (placeholder: SqlPart) => q`(${placeholder} + 0e0)`;

const asDecimal = (placeholder: SqlPart, scale: number) => q`cast(${placeholder} as decimal(65, ${String(scale)}))`;

/** The scale to bind a decimal with. Those that fit the column that they are compared with all get its own. */
function scaleFor({ precision = 0, scale = 0 }: ValueType, value: unknown, role: Role): number {
  const most = Math.max(65 - Math.max(35, precision - scale), scale);
  const digits = typeof value === 'string' ? /^[^.e]*\.?(\d*)$/i.exec(value)?.[1]?.length : undefined;
  return Math.min(Math.max(digits ?? most, role === 'compared' ? scale : 0), most);
}

/** Text is compared with a DECIMAL or BIGINT as a float, so an exact value says what it is. */
export function bind(type: ValueType, placeholder: BoundValue, role: Role): SqlPart {
  if (isSpatial(type)) return call('st_geomfromtext', placeholder);
  // The driver sends bytes as a string, which a VECTOR refuses.
  if (type.native === 'vector') return q`cast(${placeholder} as binary)`;
  if (role === 'stored') return placeholder;
  const cast = (target: string) => q`cast(${placeholder} as ${target})`;
  switch (type.kind) {
    case 'decimal':
      return byVariant(
        placeholder,
        (value) => scaleFor(type, value, role),
        (scale) => asDecimal(placeholder, scale),
      );
    case 'int':
    case 'bigint':
      if (type.mode) return cast('decimal(20)');
      // The driver binds a number as a float, which would round the BIGINT that it is added to.
      if (role !== 'alone') return placeholder;
      return byVariant(placeholder, Number.isInteger, (isWhole) => (isWhole ? cast('signed') : asDouble(placeholder)));
    case 'float':
      return role === 'alone' ? asDouble(placeholder) : placeholder;
    case 'binary':
      if (type.native === 'bit') return q`cast(conv(hex(${placeholder}), 16, 10) as unsigned)`;
      return role === 'alone' ? cast('binary') : placeholder;
    case 'datetime':
      return role === 'alone' ? cast(`datetime(${type.scale || (type.mode ? 6 : 3)})`) : placeholder;
    case 'date':
      return role === 'alone' ? cast('date') : placeholder;
    default:
      return placeholder;
  }
}

const isAscii = (value: unknown) => typeof value === 'string' && /^\p{ASCII}*$/u.test(value);

/**
 * MySQL 8 types a bare placeholder by what stands around it: as a number under MIN, as NULL in an aggregate over a sorted
 * join, and wrongly where it is cast to a time. One that has passed through a function keeps its own type.
 */
export function bindOnMysql(type: ValueType, placeholder: BoundValue, role: Role): SqlPart {
  const bound = bind(type, placeholder, role);
  if (role !== 'alone' || bound !== placeholder) return bound;
  if (type.kind === 'boolean') return q`cast(${placeholder} as signed)`;
  const text = call('concat', placeholder);
  // MySQL 8 takes this form for ASCII, and so lets it meet a column of any character set.
  if (type.kind !== 'time')
    return byVariant(placeholder, isAscii, (ascii) => (ascii ? q`ifnull(${placeholder}, '')` : text));
  const digitsOf = (value: unknown) =>
    Math.min(6, Math.max(/\.(\d+)$/.exec(String(value))?.[1]?.length ?? 0, type.scale ?? 0));
  return byVariant(placeholder, digitsOf, (digits) => q`cast(${text} as time(${String(digits)}))`);
}

/** MySQL's IN compares times as texts, in which `.5` is not `.500`. */
export function timeInList(time: SqlPart, values: readonly unknown[]): SqlPart {
  const asNumber = (sql: SqlPart) => q`cast(${sql} as time(6)) + 0`;
  const items = listOfValues(
    values,
    (placeholder) => asNumber(call('concat', placeholder)),
    (value) => `cast(${hexText(value as string)} as time(6)) + 0`,
  );
  return q`(${asNumber(time)}) in (${items})`;
}

function literal(type: ValueType, value: unknown): string {
  if (isBytes(value)) return `x'${toHex(value)}'`;
  // A decimal is a string of checked digits.
  return typeof value === 'string' && type.kind !== 'decimal' ? `_utf8mb4 ${hexText(value)}` : String(value);
}

export function inList({ sql, type }: Typed, values: readonly unknown[]): SqlPart {
  // A long list is literals, which cannot go through the function that reads a geometry.
  const asText = isComparedAsText(type);
  // One scale for all, so that lists of one length share a text.
  const scale =
    type.kind === 'decimal' &&
    values.reduce((most: number, value) => Math.max(most, scaleFor(type, value, 'compared')), 0);
  const items = listOfValues(
    values,
    (placeholder) =>
      asText ? placeholder : scale === false ? bind(type, placeholder, 'compared') : asDecimal(placeholder, scale),
    (value) => literal(type, value),
  );
  return q`${asText ? textOf({ sql, type }) : sql} in (${items})`;
}
