/** To look a fraction up in an index of integers, MySQL and MariaDB may round it, and so find rows. */

import { ColumnRef, Expression } from '../../model/expression.js';
import { Literal } from '../../model/operands.js';
import { isFraction } from '../../pieces/bound.js';
import { q } from '../../pieces/piece.js';

/** One side of an equality, in a form that no index serves if the other is a fraction. */
export function unindexed(side: unknown, opposite: unknown): unknown {
  const value = opposite instanceof Literal ? opposite.value : opposite;
  const isAtRisk = side instanceof ColumnRef && side.type.kind.endsWith('int') && !side.type.codec && isFraction(value);
  return isAtRisk ? new Expression(q`(${side} + 0)`, side.type, side.nullable) : side;
}
