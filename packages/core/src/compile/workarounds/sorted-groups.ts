/** Where ORDER BY repeats GROUP BY, SQLite takes the groups of a sorted derived table or view for sorted, in either direction. */

import { mayBeMerged } from '../../model/catalog.js';
import type { SelectState } from '../../model/state.js';
import type { SqlPart } from '../../pieces/piece.js';

/** One more key, which ties every row, makes the two clauses differ. */
export function sortedAgain({ scope, groups, from }: SelectState, order: SqlPart): SqlPart {
  const isAtRisk = order && groups.length > 0 && scope.context.dialect.name === 'sqlite';
  return isAtRisk && from.some(({ source }) => mayBeMerged(source.table)) ? [order, ', null'] : order;
}
