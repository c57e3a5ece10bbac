/** PostgreSQL works out the select list for the rows that an offset skips, too. So its subqueries go around the slice. */

import { isRowForRow } from '../../model/merging.js';
import { holdsRawSql } from '../../model/raw-sql.js';
import { expressionsOf, type SelectState } from '../../model/state.js';
import { Subselect } from '../../model/subselect.js';
import { holds } from '../../pieces/piece.js';

/** SQL of the user's may name a table by its alias, which the derived table would hide. */
export function slicesFirst(state: SelectState): boolean {
  if (state.offset === undefined || state.lock || !state.scope.context.dialect.computesSkippedRows) return false;
  const outputs = expressionsOf(state.outputs);
  return holds(outputs, Subselect) && isRowForRow(state) && !holdsRawSql([outputs, expressionsOf(state.order)]);
}
