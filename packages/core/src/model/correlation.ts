/** Is a subquery correlated? That is, does it read a column of a query around it? */

import type { SqlPart } from '../pieces/piece.js';
import { visit } from '../pieces/piece.js';
import { checkDepth } from '../pieces/writer.js';
import { ColumnRef } from './expression.js';
import type { Place } from './scope.js';
import { isOwnedBy } from './scope.js';
import type { SelectState } from './state.js';
import { Subselect } from './subselect.js';

/** Whether a column at this place is one of the query's own. */
function isOwn({ from, scope }: SelectState, { source, owner }: Place): boolean {
  return from.some((join) => join.source === source.root) && isOwnedBy(owner, scope.owner);
}

const known = /* @__PURE__ */ new WeakMap<Subselect, readonly Place[]>();

/** The places of the columns that belong to no SELECT inside `part`. */
function freePlaces(part: SqlPart, depth: number): Set<Place> {
  checkDepth(depth);
  const places = new Set<Place>();
  visit(part, (piece) => {
    if (piece instanceof ColumnRef) places.add(piece.place);
    if (!(piece instanceof Subselect)) return true;
    const outer =
      known.get(piece) ?? [...freePlaces(piece.inner, depth + 1)].filter((place) => !isOwn(piece.state, place));
    known.set(piece, outer);
    for (const place of outer) places.add(place);
    return false;
  });
  return places;
}

/** Of a subquery, or with `within` of a clause of that query. */
export function isCorrelated(part: SqlPart, within?: SelectState): boolean {
  for (const place of freePlaces(part, 0)) if (!within || !isOwn(within, place)) return true;
  return false;
}

export const readsOwnColumn = (part: SqlPart, state: SelectState): boolean =>
  [...freePlaces(part, 0)].some((place) => isOwn(state, place));
