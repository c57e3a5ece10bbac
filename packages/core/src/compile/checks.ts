/** The rules that hold between the clauses of one SELECT. `grouping.ts` has those for what stands inside a clause. */

import { refuse, shown } from '../errors/refuse.js';
import type { ColumnRef } from '../model/expression.js';
import type { Merging } from '../model/merging.js';
import type { SelectState } from '../model/state.js';
import { isInclude } from '../model/state.js';
import type { Listing } from '../model/subselect.js';

/** `ungrouped` is the first column that the walk met outside both GROUP BY and every aggregate. */
export function checkSelect(
  state: SelectState,
  listing: Listing,
  { isGrouped, merges }: Pick<Merging, 'isGrouped' | 'merges'>,
  ungrouped: ColumnRef | undefined,
): void {
  if (isGrouped && ungrouped)
    refuse(`${ungrouped.label} is neither grouped nor aggregated. Add it to groupBy, or put it in an aggregate.`);
  if (merges && state.lock)
    refuse('A query with groups, aggregates, windows or distinct has no rows of its own to lock.');
  if (merges && listing.rowForRow)
    refuse(
      `${listing.rowForRow} cannot have groups, aggregates, windows or distinct. Aggregate in a subquery instead.`,
    );
  if (state.distinct && state.distinctOn) refuse('A query cannot have both distinct and distinctOn.');
  const include = state.distinct && state.outputs.find(isInclude);
  if (include) refuse(`${shown(include.name)} is an include, which a distinct query cannot have.`);
}
