import { DatabaseError, type Statement } from '@sqlgen/core';
import { shown } from '../connections/connection.js';

const lengthOf = (value: string | Uint8Array) => value.length;

/** The least that the larger of two packets takes: the one with the text, or the one with the values. */
function sizeOf({ text, values }: Statement, measure: typeof lengthOf): number {
  let size = 0;
  for (const value of values)
    size += typeof value === 'string' || ArrayBuffer.isView(value) ? measure(value as string | Uint8Array) + 3 : 2;
  return Math.max(size, measure(text)) + 16;
}

/** The server answers a packet that is too large by closing the connection, often before it has said why. */
export function checkPacketSize(statement: Statement, limit: number): void {
  // A character takes at most three bytes, so most statements need no closer look.
  if (sizeOf(statement, lengthOf) * 3 <= limit || sizeOf(statement, Buffer.byteLength) <= limit) return;
  throw new DatabaseError(
    'too-large',
    `The statement is larger than the server's max_allowed_packet, ${limit} bytes.`,
    { sql: shown(statement) },
  );
}
