/** SQLite and MySQL take a query for one group only if it selects an aggregate, and SQLite counts none inside a window. */

import type { OutputColumn } from '../../model/expression.js';
import { Expression } from '../../model/expression.js';
import { callsIn } from '../../model/merging.js';
import { expressionsOf } from '../../model/state.js';
import { q } from '../../pieces/piece.js';

/** The outputs of a query that is one group, with an aggregate among them that every engine sees. */
export function asOneGroup(outputs: readonly OutputColumn[]): readonly OutputColumn[] {
  const [first, ...rest] = outputs;
  const { hasAggregate, hasWindow } = callsIn(expressionsOf(outputs));
  if (!first || (hasAggregate && !hasWindow)) return outputs;
  const { expression } = first;
  const counting = new Expression(q`case when count(*) >= 0 then ${expression} end`, expression.type, true);
  return [{ ...first, expression: counting }, ...rest];
}
