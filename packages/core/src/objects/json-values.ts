/** JSON has no Date, bigint or bytes, so for a column of such a type, text stands for them. */

import type { ValueType } from '../schema/definition.js';
import type { Codecs } from '../values/codecs.js';
import { parseInstant } from '../values/datetime.js';
import type { Part } from './part.js';

function dateOf(part: Part, text: string, codecs: Codecs, type: ValueType): Date {
  const instant = parseInstant(text, codecs.zoneFor(type));
  if (!Number.isNaN(instant) && !/\.\d{3}0*[1-9]/.test(text)) return new Date(instant);
  return part.refuse('takes a time in ISO 8601 form, to the millisecond at most, such as 2024-01-31T09:30:00Z');
}

function bytesOf(part: Part, text: string): Uint8Array {
  if (text.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(text)) part.refuse('takes bytes, or their base64 form');
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/** What needs no converting is left for the column's own check. */
export function revived(part: Part, codecs: Codecs, type: ValueType | undefined): unknown {
  const { value } = part;
  if (type?.codec) return value;
  if (type?.kind === 'array' && Array.isArray(value))
    return part.items('values').map((item) => revived(item, codecs, type.element));
  if (typeof value !== 'string' || !type || type.mode === 'string') return value;
  if (type.kind === 'datetime') return dateOf(part, value, codecs, type);
  if (type.kind === 'binary') return bytesOf(part, value);
  return type.kind === 'bigint' && /^-?\d{1,20}$/.test(value) ? BigInt(value) : value;
}
