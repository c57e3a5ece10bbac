/** How a value is written into a statement, so that the server gives it the right type. */

import { type BoundValue, byVariant, Literals, Value } from '../../pieces/bound.js';
import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import { toHex } from '../../values/bytes.js';
import { isAscii, isForeign, isNarrow, isUnicode } from '../../values/charsets.js';
import { isBytes } from '../../values/realms.js';
import { TEXT } from '../../values/value-types.js';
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

/** The digits after the seconds that a value needs beside a type. More would show in the text that is read. */
const secondsScale = ({ scale = 0 }: ValueType, value: unknown) =>
  Math.min(6, Math.max(/\.(\d+)$/.exec(String(value))?.[1]?.length ?? 0, scale));

/** This has the server convert the column, where it would fail to convert the value. */
function inUnicode({ collation = '' }: ValueType, placeholder: SqlPart, role: Role): SqlPart {
  const like =
    /_(unicode_ci|unicode_520_ci)$/.exec(collation)?.[1] ?? (collation.endsWith('_ci') ? 'general_ci' : 'bin');
  return q`convert(${placeholder} using utf8mb4)${role === 'compared' || collation.startsWith('ucs2') ? ` collate utf8mb4_${like}` : ''}`;
}

/** Text is compared with a DECIMAL or BIGINT as a float, so an exact value says what it is. */
export function bind(type: ValueType, placeholder: BoundValue, role: Role): SqlPart {
  if (isSpatial(type))
    return call('st_geomfromtext', placeholder, ...(type.srid && role !== 'compared' ? [String(type.srid)] : []));
  // The driver sends bytes as a string, which a VECTOR refuses.
  if (type.native === 'vector') return q`cast(${placeholder} as binary)`;
  // MySQL 5.7 takes a zero that the driver binds, as a float, for the year 2000.
  if (type.native === 'year') return q`cast(${placeholder} as signed)`;
  if (role === 'stored') return placeholder;
  if (isNarrow(type))
    return byVariant(
      placeholder,
      (value) => isForeign(type, value),
      (foreign) => (foreign ? inUnicode(type, placeholder, role) : placeholder),
    );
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
      if (role !== 'alone') return placeholder;
      if (!type.mode) return cast(`datetime(${type.scale || 3})`);
      return byVariant(
        placeholder,
        (value) => secondsScale(type, value),
        (scale) => cast(`datetime(${scale})`),
      );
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
export function bindOnMysql(type: ValueType, placeholder: BoundValue, role: Role): SqlPart {
  // Beside a column that is not Unicode, MySQL 8 converts a literal, but no placeholder.
  if (role === 'alone' && isNarrow(type) && placeholder instanceof Value && !isForeign(type, placeholder.value)) {
    const { value } = placeholder;
    return isAscii(value) || isUnicode(type)
      ? bindOnMysql(TEXT, placeholder, role)
      : new Literals(literal(TEXT, value));
  }
  const bound = bind(type, placeholder, role);
  if (role !== 'alone' || bound !== placeholder) return bound;
  if (type.kind === 'boolean') return q`cast(${placeholder} as signed)`;
  const text = call('concat', placeholder);
  // MySQL 8 takes this form for ASCII, and so lets it meet a column of any character set.
  if (type.kind !== 'time')
    return byVariant(placeholder, isAscii, (ascii) => (ascii ? q`ifnull(${placeholder}, '')` : text));
  return byVariant(
    placeholder,
    (value) => secondsScale(type, value),
    (digits) => q`cast(${text} as time(${String(digits)}))`,
  );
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

export function inList({ sql, type }: Typed, given: readonly unknown[]): SqlPart {
  const values = isNarrow(type) ? given.filter((value) => !isForeign(type, value)) : given;
  if (values.length === 0) return q`(${sql} is null and null)`;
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
