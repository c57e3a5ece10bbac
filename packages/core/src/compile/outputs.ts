/** From raw rows to the rows that the compiler showed. */

import type { Context } from '../model/context.js';
import { ColumnRef, Expression, type OutputColumn } from '../model/expression.js';
import type { SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import type { Decode } from '../values/decode.js';
import { type Cell, notNull, orNull, rowDecoder } from '../values/row-decoder.js';
import { NESTED } from '../values/value-types.js';

/** An included relation. */
export class IncludeExpression extends Expression {
  constructor(
    body: SqlPart,
    nullable: boolean,
    /** Takes its JSON, as text or parsed. */
    readonly decode: Decode,
  ) {
    super(body, NESTED, nullable);
  }
}

export function cellOf(context: Context, { name, expression, nullable }: OutputColumn, at: number): Cell {
  const label = expression instanceof ColumnRef ? expression.label : name;
  if (expression instanceof IncludeExpression)
    return { name, label, at, decode: nullable ? expression.decode : notNull(expression.decode) };
  const decode = context.codecs.decoder(expression.type);
  // Such a codec judges a NULL itself. A list that is too large for MySQL comes as one.
  if (!nullable && expression.type.kind === 'json' && expression.type.codec) return { name, label, at, decode };
  const fix = expression instanceof ColumnRef ? undefined : 'If it is SQL of your own, use codec.nullable';
  // JSON's own null is a value of a NOT NULL column.
  return {
    name,
    label,
    at,
    decode: nullable || expression.type.kind === 'json' ? orNull(decode) : notNull(decode, fix),
  };
}

export function decoderOf(cells: readonly Cell[], map?: (row: never) => unknown): (raw: readonly unknown[]) => unknown {
  const decode = rowDecoder(cells);
  return map ? (raw) => map(decode(raw) as never) : decode;
}

/** Whether a driver that rounds large integers would lose a value of this type. */
export const needsExactIntegers = ({ kind, mode, native }: ValueType): boolean =>
  kind === 'bigint'
    ? !!mode
    : kind === 'other' || kind === 'json' || kind === 'binary' || native === 'blob' || (kind === 'decimal' && !mode);
