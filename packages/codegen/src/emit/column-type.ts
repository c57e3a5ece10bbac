import type { Kind, ValueType } from '@sqlgen/core';
import type { SnapshotColumn } from '../snapshot/snapshot.js';
import { quoted } from './literals.js';

const usualTypes: { readonly [K in Kind]?: string } = {
  int: 'number',
  bigint: 'number',
  float: 'number',
  boolean: 'boolean',
  datetime: 'Date',
  json: 'JsonValue',
  binary: 'Uint8Array',
};

const grouped = (type: string) => (/^[\w$.]+(\[\])*$/.test(type) ? type : `(${type})`);

/** The TypeScript type of what a codec gives. */
export function decodedType({ kind, mode, labels = [], open, element }: ValueType): string {
  if (element) return `${grouped(decodedType(element))}[]`;
  if (kind !== 'enum' && kind !== 'set') return mode ?? usualTypes[kind] ?? 'string';
  const union = [...[...new Set(labels)].map(quoted), ...(open ? ['(string & {})'] : [])].join(' | ') || 'never';
  return kind === 'set' ? `${grouped(union)}[]` : union;
}

/** The type that a user sees for a column's value, when it is not `null`. */
export function valueType(column: SnapshotColumn): string {
  if (!column.codecName) return column.brand ?? column.type ?? decodedType(column);
  // What a codec takes JSON for is taken on trust, as an own type of JSON is.
  return `Decoded<${(column.element ?? column).kind === 'json' ? 'never' : decodedType(column)}, typeof ${column.codecName}>`;
}

/** Nothing checks an own type at run time, so the compiler is asked whether it narrows what the codec gives. */
export const needsNarrowing = ({ type, kind, element }: SnapshotColumn): boolean =>
  type !== undefined && (element?.kind ?? kind) !== 'json';

export function propertyType(column: SnapshotColumn): string {
  const type = needsNarrowing(column) ? `Narrowed<${decodedType(column)}, ${column.type}>` : valueType(column);
  if (!column.nullable) return type;
  if (type === 'never') return 'null';
  return `${column.type !== undefined && /=>|\bextends\b/.test(type) ? `(${type})` : type} | null`;
}
