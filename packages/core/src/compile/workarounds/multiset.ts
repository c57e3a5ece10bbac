/** SQLite has no INTERSECT ALL or EXCEPT ALL. */

import { list, q, type SqlPart } from '../../pieces/piece.js';

/**
 * Numbers the copies of each left row, and counts those on the right: an intersection keeps that many, and a difference
 * the rest. Both sides pass through one window, so that one collation says which rows are equal.
 */
export function countedCopies(operator: string, left: SqlPart, right: SqlPart, names: readonly string[]): SqlPart {
  // No output has such a name in the SQL.
  const [side, copy, matches] = ['__side', '__copy', '__matches'];
  const columns = list(names);
  const both = q`select *, 0 as ${side} from (${left}) union all select *, 1 from (${right})`;
  const counted = q`select *, row_number() over (partition by ${columns}, ${side}) as ${copy}, sum(${side}) over (partition by ${columns}) as ${matches} from (${both})`;
  return q`select ${columns} from (${counted}) where ${side} = 0 and ${copy} ${operator === 'except all' ? '>' : '<='} ${matches}`;
}
