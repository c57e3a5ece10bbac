/** Reusable parts of a query on one table. A fragment's callback runs at each use, on a query that sees only that table. */

import type { Query } from '../compile/query.js';
import { refuse } from '../errors/refuse.js';
import { isStored } from '../model/catalog.js';
import { and } from '../model/junction.js';
import { mergingOf } from '../model/merging.js';
import { scopeOfAlias } from '../model/scope.js';
import type { Join, SelectState } from '../model/state.js';
import { distinctlyNamed, stateOf } from '../model/state.js';
import { addFilter, addNotNull } from './clauses.js';

/** What `db.fragment` gives. */
export class QueryFragment {
  constructor(
    readonly table: string,
    readonly build: (query: unknown) => unknown,
  ) {}
}

/** The query that a fragment's callback is given. */
export function openFragment(state: SelectState, _: unknown, alias: unknown): SelectState {
  return stateOf(scopeOfAlias(state.scope, alias));
}

/** What a fragment makes of that query. */
export function buildFragment<Q extends Query>(query: Q, fragment: unknown): Q {
  if (!(fragment instanceof QueryFragment))
    return refuse('use takes what db.fragment gives. For a function, use pipe.');
  const { table } = query.state.from[0].source;
  if (table.name !== fragment.table || !isStored(table))
    refuse(`This fragment is on ${fragment.table}, and cannot be used on ${table.name}.`);
  const built = fragment.build(query) as Q | undefined;
  if (!built?.state || built.state.from[0] !== query.state.from[0] || built.state.map)
    refuse('The callback of a fragment must return the query that it is given, with its clauses added.');
  const { state } = built;
  if (state.from.length > 1) refuse('A fragment cannot join. Use a path or an include.');
  if (state.lock || mergingOf(state).merges)
    refuse('A fragment cannot have groups, aggregates, windows, distinct or a lock.');
  return built;
}

/** The query with the fragment's clauses. */
export function closeFragment(part: SelectState, state: SelectState): SelectState {
  const { source } = part.from[0];
  const merged: SelectState = {
    ...state,
    scope: { ...state.scope, owner: part.scope.owner },
    outputs: distinctlyNamed([...state.outputs, ...part.outputs]),
    order: [...state.order, ...part.order],
    limit: part.limit ?? state.limit,
    offset: part.offset ?? state.offset,
    hints: part.hints ? [...(state.hints ?? []), ...part.hints] : state.hints,
  };
  if (!part.where) return merged;
  // In WHERE, the filter of a left-joined table would also drop the rows that have no match.
  const isLeftJoin = (join: Join) => join.source === source && join.kind === 'left';
  if (state.from.some(isLeftJoin)) {
    const from = state.from.map((join) => (isLeftJoin(join) ? { ...join, on: and([join.on, part.where]) } : join));
    return { ...merged, from: from as [Join, ...Join[]] };
  }
  const [filter, notNull] = part.whereParts ?? [part.where];
  const filtered = filter ? addFilter(merged, filter) : merged;
  return notNull ? addNotNull(filtered, [notNull]) : filtered;
}
