/** MySQL and MariaDB sort by the start of a long value, so a window's partitions that start alike would be mixed up. */

import type { Dialect, Typed } from '../../dialects/dialect.js';
import { q, type SqlPart } from '../../pieces/piece.js';

/** What any `max_sort_length` from the default up is sure to see. */
const SORTED = 255;

/** A key of PARTITION BY. A long one comes with a hash, which is the same for all that its collation takes for equal. */
export function partitionKey(dialect: Dialect, key: Typed): SqlPart {
  const { kind, length = Infinity } = key.type;
  const sql = dialect.comparable(key);
  if (dialect.sortsWholeValues || (kind !== 'text' && kind !== 'binary') || length <= SORTED) return sql;
  return q`case when char_length(rtrim(${sql})) > ${String(SORTED)} then sha2(weight_string(rtrim(${sql})), 256) end, ${sql}`;
}
