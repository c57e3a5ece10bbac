/** Includes on SQLite. Rows are joined as text, since its JSON functions would parse each level again. */

import { call, list, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import { fromHex } from '../../values/bytes.js';
import type { Nesting, Typed } from '../dialect.js';
import { aggregateFilter } from '../standard.js';

/** Before 3.48, a function takes at most 127 arguments. */
const MAX_ARGUMENTS = 100;

/** A column of these may hold a value of any class. */
const isMixed = ({ kind, native = '' }: ValueType) => /^(binary|other|json)$/.test(kind) || /binary|blob/.test(native);

/** JSON has no blobs, rounds floats and cannot be parsed to 64 bits. These go as SQL literals, which are exact. */
const isQuoted = (type: ValueType) =>
  isMixed(type) || (type.kind === 'int' ? !type.native : ['bigint', 'float', 'decimal'].includes(type.kind));

/** A value of any class as text. QUOTE alone ends a text at a NUL. */
export const quoted = (sql: SqlPart): SqlPart => q`iif(typeof(${sql}) = 'text', '''' || ${sql}, quote(${sql}))`;

function cell({ sql, type }: Typed): SqlPart {
  if (isMixed(type)) return quoted(sql);
  if (isQuoted(type)) return call('quote', sql);
  // Joining it to nothing makes plain text of a blob, and of JSON, which an array would take in as part of itself.
  return type.kind === 'int' || type.kind === 'boolean' ? sql : q`${sql} || ''`;
}

export function unquote(cellValue: unknown): unknown {
  const literal = cellValue as string;
  if (literal === 'NULL') return null;
  if (literal[0] === "'") return literal.slice(1);
  if (literal[0] === 'X') return fromHex(literal.slice(2, -1));
  return /^-?\d+$/.test(literal) ? BigInt(literal) : Number(literal.replace('Inf', 'Infinity'));
}

function rowOf(cells: readonly Typed[], nested: readonly SqlPart[]): SqlPart {
  const arrays = Array.from({ length: Math.ceil(cells.length / MAX_ARGUMENTS) }, (_, i) =>
    call('json_array', ...cells.slice(i * MAX_ARGUMENTS, (i + 1) * MAX_ARGUMENTS).map(cell)),
  );
  // No cell starts or ends with a bracket, so only those of the array go.
  const items = [...arrays.map((array) => q`trim(${array}, '[]')`), ...nested];
  return items.length > 1 ? q`'[' || ${list(items, " || ',' || ")} || ']'` : arrays;
}

export const nesting: Nesting = {
  write: ({ cells, nested, select }) =>
    q`(select '[' || ifnull(group_concat(r), '') || ']' from ${select(q`${rowOf(cells, nested)} as r`, true)})`,
  aggregate: (cells, order, filter) =>
    q`('[' || ifnull(group_concat(${rowOf(cells, [])}${order})${aggregateFilter(filter)}, '') || ']')`,
  rows: (parsed) => parsed,
  revive: (type) => (isQuoted(type) ? unquote : undefined),
};
