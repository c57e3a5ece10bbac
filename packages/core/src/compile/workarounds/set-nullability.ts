/** In `intersect` and `except`, MySQL takes a NULL on one side for the value before it, where the result's column is NOT NULL. */

import type { Dialect } from '../../dialects/dialect.js';
import type { OutputColumn } from '../../model/expression.js';
import { Expression } from '../../model/expression.js';

/** A difference has the nullability of its left side, and an intersection is nullable only if both sides are. */
export function evenNullability(
  { asNullable }: Dialect,
  sides: [OutputColumn[], OutputColumn[]],
  operator: string,
): void {
  if (!asNullable) return;
  const [lefts, rights] = sides;
  const intersects = operator.startsWith('intersect');
  const meetsNull = rights.map((right, i) => right.nullable || (intersects && lefts[i]?.nullable));
  for (const side of intersects ? sides : [lefts]) {
    for (const [i, output] of side.entries()) {
      const { expression } = output;
      if (meetsNull[i])
        side[i] = { ...output, expression: new Expression(asNullable(expression), expression.type, true) };
    }
  }
}
