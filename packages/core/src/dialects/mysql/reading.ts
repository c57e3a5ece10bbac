import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import type { Decode } from '../../values/decode.js';
import type { Typed } from '../dialect.js';

export function isSpatial({ kind, native = '' }: ValueType): boolean {
  return kind === 'other' && /^(geom|(multi)?(point|linestring|polygon)$)/.test(native);
}

const isBits = ({ kind, native }: ValueType) => kind === 'binary' && native === 'bit';

/** A geometry's text form is WKT. A VECTOR is read as bytes, which the driver would turn into numbers. */
export function read({ sql, type }: Typed): SqlPart {
  if (type.native === 'vector') return q`cast(${sql} as binary)`;
  // After a function or a sort, a BIT(n) would come as the digits of its number. At full width it sorts as that does.
  if (isBits(type)) return q`unhex(lpad(hex(cast(${sql} as unsigned)), 16, '0'))`;
  return isSpatial(type) ? call('st_astext', sql) : sql;
}

/** Cuts a BIT(n) to its own bytes. */
export function decoder(type: ValueType): Decode | undefined {
  if (!isBits(type)) return undefined;
  return (raw) => {
    const given = raw as Uint8Array;
    return new Uint8Array(given.subarray(given.findIndex((byte, at) => byte > 0 || at >= 8 - (type.length ?? 1))));
  };
}

/** What is read as a string, but does not equal that string: a geometry has an SRID too, and JSON is no JSON string. */
export const isComparedAsText = (type: ValueType): boolean =>
  isSpatial(type) || (type.native === 'json' && type.kind !== 'json');

export const textOf = (value: Typed): SqlPart => (isSpatial(value.type) ? read(value) : call('concat', value.sql));

export const compareAsText = (left: Typed, operator: string, value: SqlPart): SqlPart =>
  q`${textOf(left)} ${operator} ${textOf({ sql: value, type: left.type })}`;
