/** SQLite has no type for dates. A column holds whatever its writers chose, and compares that as it is. */

import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { ColumnDefinition, ValueType } from '../../schema/definition.js';
import { parseInstant } from '../../values/datetime.js';
import { type Decode, misfit } from '../../values/decode.js';
import type { Encode } from '../../values/encode.js';
import type { Conversion, LooseDates, Typed } from '../dialect.js';
import { nullAsZero, zeroAsNull } from '../zero-dates.js';

/** No column has this type: it marks what SQLite's own clock gives, which is UTC. */
export const UTC: ValueType = { kind: 'datetime', native: 'utc' };

/** Datetimes are compared as text, so this gives the form that sqlgen writes: a fraction only where there is one. */
export const datetime = (args: SqlPart): SqlPart => q`replace(strftime('%Y-%m-%d %H:%M:%f', ${args}), '.000', '')`;

const millisecondsIn = ({ stored }: ValueType) => (stored === 'seconds' ? 1000 : stored === 'milliseconds' ? 1 : 0);

export function conversion(column: ColumnDefinition): Conversion | undefined {
  const unit = millisecondsIn(column);
  const type = column.codec ? { ...UTC, codec: column.codec } : UTC;
  if (unit) return { type, value: (sql) => datetime(q`${sql} / ${unit > 1 ? '1.0' : '1000.0'}, 'unixepoch'`) };
  if (column.stored === 'iso') return { type, value: datetime };
  return zeroAsNull(column, (sql) => q`(${sql} >= '0000-00-00' and ${sql} < '0000-00-01')`);
}

export function assigned({ sql, type }: Typed, to: ColumnDefinition): SqlPart {
  const unit = millisecondsIn(to);
  if (type.stored === to.stored || !(unit || to.stored === 'iso')) return nullAsZero(sql, to);
  if (!unit) return nullAsZero(q`strftime('%Y-%m-%dT%H:%M:%fZ', ${sql})`, to);
  return unit > 1 ? call('unixepoch', sql) : q`cast(round((julianday(${sql}) - 2440587.5) * 864e5) as integer)`;
}

export function encoder(type: ValueType): Encode | undefined {
  const unit = millisecondsIn(type);
  // A datetime is kept as the text that it was given as.
  if (!unit && type.stored !== 'iso') return type.kind === 'datetime' && type.mode ? String : undefined;
  // A cursor holds it as text.
  const instant = (value: unknown) => (typeof value === 'string' ? parseInstant(value) : (value as Date).getTime());
  return unit ? (value) => instant(value) / unit : (value) => new Date(instant(value)).toISOString();
}

export function decoder(type: ValueType): Decode | undefined {
  const unit = millisecondsIn(type);
  if (!unit) return undefined;
  return (raw) => {
    const date = new Date(Math.round(Number(raw) * unit));
    return Number.isNaN(date.getTime()) ? misfit(`holds a value that is not a count of ${type.stored}`) : date;
  };
}

/** Outside a trigger, a bad JSON path is the one error whose words a statement can choose. */
const refusal = (test: SqlPart) => q`json_extract('0', iif(${test}, 'sqlgen: stored', null))`;

/** Whether a text has no T, Z or offset. */
const isPlain = (sql: SqlPart) => q`${sql} not glob '??????????*[TZ+-]*'`;

export const looseDates: LooseDates = {
  checked({ sql, type }, hasZone) {
    // All numbers sort before all text.
    if (type.kind === 'date' || type.mode) return q`iif(${sql} < '', ${refusal(q`${sql} < ''`)}, ${sql})`;
    // SQLite would round microseconds, which a Date cuts. It cannot move an instant into the zone of the option.
    const cut = q`iif(length(${sql}) = 26, substr(${sql}, 1, 23), ${sql})`;
    const text = hasZone ? q`iif(${sql} glob '*:*[Z+-]*', null, ${cut})` : cut;
    return q`iif(${sql} like '% __:__:__', ${sql}, ifnull(${datetime(text)}, ${refusal(q`${sql} glob '[-1-9]*'`)}))`;
  },
  // A T or an offset moves a text by less than a day. The index shows at once whether there are such, or numbers.
  bound(sql, side, limit, index) {
    const wide = side === '>=' ? q`date(${limit}, '-1 days')` : q`ifnull(date(${limit}, '+2 days'), '~')`;
    if (!index) return q`${sql} ${side} ${wide}`;
    const rows = q`(select ${index.column} as sqlgen_v from ${index.table})`;
    return side === '>='
      ? q`${sql} >= iif((select min(sqlgen_v) < '' from ${rows}), -9e999, iif((select ${isPlain('min(sqlgen_v)')} from ${rows}), rtrim(${limit}, '0:. '), ${wide}))`
      : q`${sql} <= iif((select ${isPlain('max(sqlgen_v)')} from ${rows} where sqlgen_v < date(${limit}, '+1 days')), ${limit} || '~', ${wide})`;
  },
};
