/** The index hints of MySQL and MariaDB. */

import { refuse, unknownName } from '../errors/refuse.js';
import { need } from '../model/context.js';
import type { IndexHint, SelectState } from '../model/state.js';

export function hintIndexes(state: SelectState, kind: IndexHint['kind'], ...names: unknown[]): SelectState {
  const { context, places, root } = state.scope;
  need(context, 'indexHints', 'index hints');
  if (names.length === 0) refuse(`${kind}Index takes the name of an index.`);
  const known = new Map<unknown, IndexHint>();
  for (const [alias, { source, hidden }] of places) {
    for (const { name: index, invisible } of source.table.definition?.indexes ?? []) {
      if (hidden || invisible) continue;
      const hint = { source, kind, index };
      if (alias === root) known.set(index, hint);
      known.set(`${alias}.${index}`, hint);
    }
  }
  if (known.size === 0) refuse('The schema lists no index of these tables. If they have one, run sqlgen pull.');
  const more = names.map((name) => known.get(name) ?? unknownName('index', name, known.keys() as Iterable<string>));
  return { ...state, hints: [...(state.hints ?? []), ...more] };
}
