/** MySQL 8 carries whole JSON values and geometries through an ORDER BY, and fails on one that is larger than its sort buffer. */

import { ColumnRef } from '../../model/expression.js';
import { expressionsOf, outputsOf, type SelectState } from '../../model/state.js';
import { selectSql } from '../../model/subselect.js';
import { visit } from '../../pieces/piece.js';

export function mayOverflowSort(state: SelectState): boolean {
  let readsLarge = false;
  if (state.order.length > 0) {
    visit([expressionsOf(outputsOf(state)), selectSql(state)], (piece) => {
      readsLarge ||=
        piece instanceof ColumnRef &&
        (piece.type.native === 'json' || piece.type.kind === 'other') &&
        state.from.some(({ source }) => source === piece.place.source.root);
      return !readsLarge;
    });
  }
  return readsLarge;
}
