/** Reading the rows that a dialect's `nesting` has packed into one value. */

import type { Nesting } from '../dialects/dialect.js';
import { DatabaseError } from '../errors/errors.js';
import type { Context } from '../model/context.js';
import type { OutputColumn } from '../model/expression.js';
import { fromUtf8 } from '../values/bytes.js';
import { isBytes } from '../values/realms.js';
import type { Cell } from '../values/row-decoder.js';
import { cellOf } from './outputs.js';

function parse(raw: unknown): unknown[] | undefined {
  if (Array.isArray(raw)) return raw;
  try {
    const text = isBytes(raw) ? fromUtf8(raw) : (raw as string);
    // MySQL 5.7.20 leaves this one control character unescaped.
    return JSON.parse(text.replaceAll('\x1f', '\\u001f'));
  } catch {
    return undefined;
  }
}

/** `what` names it in an error. */
export function nestedRows(nesting: Nesting, what: string, raw: unknown): unknown[] {
  const parsed = parse(raw);
  const rows = parsed && nesting.rows(parsed);
  if (rows) return rows;
  throw new DatabaseError(
    'too-large',
    `${what} is too large for the server, which cut it short. Limit it, or raise max_allowed_packet.`,
  );
}

export function nestedCell(context: Context, output: OutputColumn, at: number): Cell {
  const cell = cellOf(context, output, at);
  const revive = context.dialect.nesting.revive(output.expression.type);
  const { decode } = cell;
  return revive ? { ...cell, decode: (raw: unknown) => decode(raw === null ? raw : revive(raw)) } : cell;
}
