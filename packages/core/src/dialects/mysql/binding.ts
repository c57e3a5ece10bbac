/** How a value is written into a statement, so that the server gives it the right type. */

import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import { toHex } from '../../values/bytes.js';
import type { Role, Typed } from '../dialect.js';
import { listOfValues } from '../standard.js';
import { hexText } from './functions.js';
import { isComparedAsText, isSpatial, textOf } from './reading.js';

/** MariaDB gives a bare placeholder the type of the integers beside it. MySQL 5.7 has no cast to DOUBLE. */
const asDouble = (placeholder: SqlPart) => q`(${placeholder} + 0e0)`;

/** Text is compared with a DECIMAL or BIGINT as a float, so an exact value says what it is. */
export function bind(type: ValueType, placeholder: SqlPart, role: Role, value?: unknown): SqlPart {
  if (isSpatial(type)) return call('st_geomfromtext', placeholder);
  // The driver sends bytes as a string, which a VECTOR refuses.
  if (type.native === 'vector') return q`cast(${placeholder} as binary)`;
  if (role === 'stored') return placeholder;
  const cast = (target: string) => q`cast(${placeholder} as ${target})`;
  switch (type.kind) {
    case 'decimal': {
      const digits = typeof value === 'string' ? /^[^.e]*\.?(\d*)$/i.exec(value)?.[1]?.length : undefined;
      const room = 65 - Math.max(35, (type.precision ?? 0) - (type.scale ?? 0));
      return cast(`decimal(65, ${Math.min(digits ?? room, Math.max(room, type.scale ?? 0))})`);
    }
    case 'int':
    case 'bigint':
      if (type.mode) return cast('decimal(20)');
      // The driver binds a number as a float, which would round the BIGINT that it is added to.
      if (role !== 'alone') return placeholder;
      return Number.isInteger(value) ? cast('signed') : asDouble(placeholder);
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

/**
 * MySQL 8 types a bare placeholder by what stands around it: as a number under MIN, as NULL in an aggregate over a sorted
 * join, and wrongly where it is cast to a time. One that has passed through a function keeps its own type.
 */
export function bindOnMysql(type: ValueType, placeholder: SqlPart, role: Role, value?: unknown): SqlPart {
  const bound = bind(type, placeholder, role, value);
  if (role !== 'alone' || bound !== placeholder) return bound;
  if (type.kind === 'boolean') return q`cast(${placeholder} as signed)`;
  // MySQL 8 takes this form for ASCII, and so lets it meet a column of any character set.
  if (type.kind !== 'time' && typeof value === 'string' && /^\p{ASCII}*$/u.test(value))
    return q`ifnull(${placeholder}, '')`;
  const text = call('concat', placeholder);
  if (type.kind !== 'time') return text;
  const digits = typeof value === 'string' ? (/\.(\d+)$/.exec(value)?.[1]?.length ?? 0) : 6;
  return q`cast(${text} as time(${String(Math.min(6, Math.max(digits, type.scale ?? 0)))}))`;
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
  if (value instanceof Uint8Array) return `x'${toHex(value)}'`;
  // A decimal is a string of checked digits.
  return typeof value === 'string' && type.kind !== 'decimal' ? `_utf8mb4 ${hexText(value)}` : String(value);
}

export function inList({ sql, type }: Typed, values: readonly unknown[]): SqlPart {
  // A long list is literals, which cannot go through the function that reads a geometry.
  const asText = isComparedAsText(type);
  const items = listOfValues(
    values,
    (placeholder) => (asText ? placeholder : bind(type, placeholder, 'compared')),
    (value) => literal(type, value),
  );
  return q`${asText ? textOf({ sql, type }) : sql} in (${items})`;
}
