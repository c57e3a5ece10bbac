/**
 * Includes on MySQL and MariaDB. GROUP_CONCAT is the one aggregate that keeps order on both, and both cut it short with
 * only a warning. So each list starts with how many rows it should have, and how many of those are its offset.
 */

import { list, q, type SqlPart } from '../../pieces/piece.js';
import type { ValueType } from '../../schema/definition.js';
import { fromHex } from '../../values/bytes.js';
import type { Nest, Nesting, Typed } from '../dialect.js';
import { read } from './reading.js';

/** A limit that is written as digits makes a text of its own. Those past this, and any offset, are not kept prepared. */
const MAX_KEPT_LIMIT = 100;

/** Also bytes that are read as text, which the server would convert with no error. */
const isBytes = ({ kind, native = '' }: ValueType) => kind === 'binary' || /binary|blob/.test(native);

/** Not JSON_ARRAY: MariaDB leaves no room for its escapes, and cuts it when it sorts. */
function cell({ sql, type }: Typed, isMariadb: boolean): SqlPart {
  // Adding zero drops ZEROFILL's padding, makes a BIT a number and prints a FLOAT in full.
  if (type.kind === 'int' || type.kind === 'boolean') return q`${sql} + 0`;
  // A DOUBLE has up to 34 characters. MariaDB gives it 22 in a sort, and MySQL 8 in any text that is not JSON.
  if (type.kind === 'float') {
    return isMariadb
      ? q`concat(${sql} + 0e0, if(false, space(16), ''))`
      : q`convert(cast(${sql} + 0e0 as json) using utf8mb4)`;
  }
  if (isBytes(type)) return q`concat('"', hex(concat(${read({ sql, type })})), '"')`;
  // As text, so that JSON neither rounds a number nor takes in a JSON column as part of itself.
  return q`json_quote(convert(${read({ sql, type })} using utf8mb4))`;
}

/** The number of rows, how many of them to skip, and the rows. */
function listing(row: SqlPart, { limit, offset, order }: Nest, isMariadb: boolean): SqlPart {
  const skip = offset ?? '0';
  if (!limit) return q`count(*), ${skip}, group_concat(${row}${order})`;
  // MariaDB's GROUP_CONCAT takes a limit, but not one that is bound as text.
  if (isMariadb) {
    const [taken, skipped] = [limit.digits(MAX_KEPT_LIMIT), offset?.digits(0) ?? '0'];
    return q`greatest(least(count(*) - ${skipped}, ${taken}), 0), 0, nullif(group_concat(${row}${order} limit ${taken} offset ${skipped}), '')`;
  }
  // With no other way to limit rows per parent, the list is cut at a line break, which JSON never holds.
  const end = q`least(count(*), ${limit} + ${skip})`;
  const lines = q`substring_index(group_concat(${row}${order} separator '\n'), '\n', ${end})`;
  return q`${end}, ${skip}, nullif(replace(${lines}, '\n', ','), '')`;
}

function rowOf(cells: readonly Typed[], nested: readonly SqlPart[], isMariadb: boolean): SqlPart {
  const items = [...cells.map((each) => q`ifnull(${cell(each, isMariadb)}, 'null')`), ...nested];
  return q`concat('[', ${list(items, ", ',', ")}, ']')`;
}

export const nestingOf = (isMariadb: boolean): Nesting => ({
  write(nest) {
    const row = rowOf(nest.cells, nest.nested, isMariadb);
    if (nest.limit && nest.slicesInside()) {
      // The rows are aggregated in the order in which the derived table was filled.
      const rows = nest.select(q`${row} as r`, true);
      return q`(select concat('[', concat_ws(',', count(*), 0, group_concat(sliced.r)), ']') from ${rows} as sliced)`;
    }
    return nest.select(q`concat('[', concat_ws(',', ${listing(row, nest, isMariadb)}), ']')`, false);
  },
  aggregate(cells, order, filter) {
    const kept = (sql: SqlPart) => (filter ? q`case when ${filter} then ${sql} end` : sql);
    return q`concat('[', concat_ws(',', count(${kept('1')}), 0, group_concat(${kept(rowOf(cells, [], isMariadb))}${order})), ']')`;
  },
  rows: (parsed) => (parsed[0] === parsed.length - 2 ? parsed.slice(2 + Number(parsed[1])) : undefined),
  revive: (type) => (isBytes(type) ? (hex) => fromHex(hex as string) : undefined),
});
