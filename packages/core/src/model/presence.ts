/** What is certain to be there. The types promise more: an orphan's parent, or one that a hook hides, is NULL all the same. */

import { mayBeMerged } from './catalog.js';
import { ColumnRef, type Expression } from './expression.js';
import { mayBeAbsent, type NameScope, type Source } from './scope.js';

/** Whether each row of the query has a row of this table, or of this end of a path. */
export function isAlwaysThere(scope: NameScope, source: Source): boolean {
  if (!source.via) return !mayBeAbsent(scope, source);
  const { relation, parent } = source.via;
  const isHooked = scope.context.hooks.on('before', relation.table, 'select').length > 0;
  return !!relation.enforced && !relation.nullable && !relation.where && !isHooked && isAlwaysThere(scope, parent);
}

export const isNeverNull = (scope: NameScope, value: Expression): boolean =>
  value instanceof ColumnRef &&
  !value.column.nullable &&
  !mayBeMerged(value.place.source.table) &&
  isAlwaysThere(scope, value.place.source);
