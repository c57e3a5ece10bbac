/** Includes on PostgreSQL. Each cell goes in the text form that it has at top level, unless JSON holds it exactly. */

import { call, list, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import type { Nesting, Typed } from '../dialect.js';
import { aggregateFilter } from '../standard.js';

/** The most that a function takes. */
const MAX_ARGUMENTS = 100;

/** Its SQL type is not known, and a cast to text differs from the text form for some: BOOLEAN, CHAR, INET and XML. */
const isQuoted = ({ kind, native }: ValueType) => kind === 'other' || (kind === 'text' && !native);

function cell({ sql, type }: Typed): SqlPart {
  if (isQuoted(type)) return q`format('%L', ${sql})`;
  return /^(int[24]|bool|text|varchar|bpchar)$/.test(type.native ?? '') ? sql : q`(${sql})::text`;
}

function unquote(cellValue: unknown): unknown {
  const literal = cellValue as string;
  return literal === 'NULL' ? null : literal.slice(literal[0] === 'E' ? 2 : 1, -1).replace(/(['\\])\1/g, '$1');
}

const rowOf = (items: readonly SqlPart[]) =>
  items.length > MAX_ARGUMENTS
    ? q`to_json(array[${list(items.map((item) => call('to_json', item)))}])`
    : call('json_build_array', ...items);

export const nesting: Nesting = {
  write: ({ cells, nested, select }) => q`to_json(array${select(rowOf([...cells.map(cell), ...nested]), true)})`,
  aggregate: (cells, order, filter) =>
    q`coalesce(json_agg(${rowOf(cells.map(cell))}${order})${aggregateFilter(filter)}::text, '[]')`,
  rows: (parsed) => parsed,
  revive: (type) => (isQuoted(type) ? unquote : undefined),
};
