/**
 * An upsert whose rows give different columns. A row updates only what it gives, so such a column takes the incoming
 * value only where the incoming key is one of those that gave it. The rows keep their order.
 */

import { tupleIn } from '../../language/compare.js';
import { columnOf } from '../../model/catalog.js';
import { type ColumnRef, Expression } from '../../model/expression.js';
import { and, predicate } from '../../model/junction.js';
import { refTo } from '../../model/link.js';
import { rootOf } from '../../model/scope.js';
import { q } from '../../pieces/piece.js';
import { UNKNOWN } from '../../values/value-types.js';
import { givenKey } from '../columns.js';
import type { Inserter } from './inserter.js';
import { type Admitted, incomingRef, type Reaction, updatedBy } from './upsert.js';

/** Gives nothing where a column cannot be set to its own value unharmed. */
export function raggedReaction(
  inserter: Inserter,
  { upsert }: Reaction,
  rows: readonly Admitted[],
): Reaction | undefined {
  const { scope, table, params } = inserter;
  const { context } = scope;
  const names = upsert.key.map(({ name }) => name);
  const key = names.map((name) => incomingRef(upsert, name));
  const keys = rows.map(({ row }) => givenKey(row, names, params));
  const sets = rows.map((row) => updatedBy(upsert, row));
  const reaction = inserter.reactionTo([...new Set(sets.flat())]) as Reaction;
  const values = { ...reaction.values };
  const tests = [reaction.allowed];
  for (const [name, value] of Object.entries(values)) {
    const gives = sets.map((set) => set.includes(name));
    // A hook's value holds for every row.
    if ((value as ColumnRef)?.place?.source !== upsert.incoming || !gives.includes(false)) continue;
    const { kind, native, updatesToNow = !table.definition.indexes } = columnOf(table, name).type;
    // MySQL does not touch an ON UPDATE timestamp that is assigned, and takes a CASE of bits for a number.
    if (context.dialect.writing.duplicates && ((kind === 'datetime' && updatesToNow) || native === 'bit'))
      return undefined;
    const [given, leftOut] = [true, false].map((wanted) =>
      tupleIn(
        context,
        key,
        keys.filter((_, i) => gives[i] === wanted),
      ),
    ) as [Expression, Expression];
    const old = refTo(rootOf(scope), name);
    values[name] = new Expression(
      q`case when ${given} then ${value as Expression} else ${old} end`,
      UNKNOWN,
      true,
      true,
    );
    // A collation can put a key in both lists, and a trigger in neither.
    tests.push(predicate(q`${given} <> ${leftOut}`, true));
  }
  return { ...reaction, values, allowed: and(tests) };
}
