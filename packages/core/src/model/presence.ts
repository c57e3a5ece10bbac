/** What is certain to be there. The types promise more: an orphan's parent, or one that a hook hides, is NULL all the same. */

import { mayBeMerged } from './catalog.js';
import { runningContext } from './context.js';
import { ColumnRef, type Expression } from './expression.js';
import { mayBeAbsent, type NameScope, type Source } from './scope.js';

/** Whether each row of the query has a row of this table, or of this end of a path. `running` is the statement's context. */
export function isAlwaysThere(scope: NameScope, source: Source, running = scope.context): boolean {
  if (!source.via) return !mayBeAbsent(scope, source);
  const { relation, parent } = source.via;
  const isHooked = runningContext(scope.context, running).hooks.on('before', relation.table, 'select').length > 0;
  return (
    !!relation.enforced && !relation.nullable && !relation.where && !isHooked && isAlwaysThere(scope, parent, running)
  );
}

export const isNeverNull = (scope: NameScope, value: Expression, running = scope.context): boolean =>
  value instanceof ColumnRef &&
  !value.column.nullable &&
  !mayBeMerged(value.place.source.table) &&
  isAlwaysThere(scope, value.place.source, running);
