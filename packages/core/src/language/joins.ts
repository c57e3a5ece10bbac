/** The tables of a query: `from`, and the joins. */

import { refuse, shown } from '../errors/refuse.js';
import { type Context, need } from '../model/context.js';
import { checkedAlias, DerivedTable } from '../model/derived.js';
import { ColumnRef } from '../model/expression.js';
import { TRUE } from '../model/junction.js';
import { joinsAlong } from '../model/link.js';
import { columnAt, lastSegment, resolve, resolveRelation, splitAlias } from '../model/resolve.js';
import type { Place, Surroundings } from '../model/scope.js';
import { type NameScope, Source, scopeOf, withPlace } from '../model/scope.js';
import { type Join, type JoinKind, type SelectState, stateOf } from '../model/state.js';
import { compare } from './compare.js';
import { condition } from './condition.js';

/** MySQL's limit, the lowest of the engines'. */
const MAX_TABLES = 61;

/** `name`, `name as alias`, or a derived table. A table whose own name holds ` as ` is found whole. */
export function sourceOf({ context, ctes }: Surroundings, given: unknown): Source {
  if (given instanceof DerivedTable) return new Source(given.tableIn(context), given.alias);
  if (typeof given !== 'string')
    refuse(`${shown(given)} is not a table. Give a name, or a query that was named with as().`);
  const [name, alias] = context.catalog.schema.tables.has(given) ? [given] : splitAlias(given);
  return new Source(ctes?.get(name) ?? context.catalog.table(name), checkedAlias(alias ?? lastSegment(name)));
}

function add(state: SelectState, joins: readonly Join[]): SelectState {
  const { kind, source } = joins.at(-1) as Join;
  if (state.from.length + joins.length > MAX_TABLES) refuse(`A query can join at most ${MAX_TABLES} tables.`);
  const keepsRight = kind === 'right' || kind === 'full';
  if (keepsRight && state.from.some((join) => join.lateral))
    refuse('A right or full join cannot follow a lateral one.');
  return {
    ...state,
    scope: withPlace(state.scope, source, kind === 'left' || kind === 'full', keepsRight),
    from: [...state.from, ...joins],
    outputs: keepsRight ? state.outputs.map((output) => ({ ...output, nullable: true })) : state.outputs,
  };
}

export function from(surroundings: Surroundings, tables: readonly unknown[], outer?: NameScope): SelectState {
  let state = stateOf(scopeOf(surroundings, sourceOf(surroundings, tables[0]), outer));
  for (const table of tables.slice(1)) state = join(state, 'cross', table);
  return state;
}

function byRelation(state: SelectState, kind: JoinKind, given: unknown): SelectState {
  if (typeof given !== 'string' || (kind !== 'inner' && kind !== 'left')) {
    refuse('This join needs a condition. Only join and leftJoin can follow a relation.');
  }
  const [path, alias] = splitAlias(given);
  const route = resolveRelation(state.scope, path);
  return add(state, joinsAlong(state.scope, route, kind, checkedAlias(alias ?? lastSegment(path))));
}

/** `on` is nothing, a condition, or two columns that must be equal. */
export function join(state: SelectState, kind: JoinKind, table: unknown, ...on: unknown[]): SelectState {
  if (on.length === 0 && kind !== 'cross') return byRelation(state, kind, table);
  const source = sourceOf(state.scope, table);
  if (on.length > (kind === 'cross' ? 0 : 2)) refuse('A join takes two columns that must be equal, or one condition.');
  if (kind === 'cross') return add(state, [{ kind, source }]);
  const scope = withPlace(state.scope, source, false, false);
  if (on.length === 1) return add(state, [{ kind, source, on: condition(scope, on[0]) }]);
  const left = columnAt(scope, resolve(scope, on[0]));
  const right = columnAt(scope, resolve(scope, on[1]));
  const equates = (left.place.source === source) !== (right.place.source === source);
  const pairs = equates && left instanceof ColumnRef && right instanceof ColumnRef ? [[left, right] as const] : [];
  return add(state, [{ kind, source, on: compare(scope.context, left, '=', right), equates, pairs }]);
}

export function joinLateral(state: SelectState, kind: 'inner' | 'left', build: unknown): SelectState {
  const { scope } = state;
  const context: Context = scope.context;
  need(context, 'lateral', 'lateral joins');
  const given = typeof build === 'function' ? build(context.expressions(scope)) : undefined;
  if (!(given instanceof DerivedTable)) refuse("A lateral join takes a callback such as e => e.from(...).as('name').");
  return add(state, [{ kind, source: sourceOf(scope, given), on: TRUE, lateral: true }]);
}

/** Ends the scope of the tables after the first `count`. They stay joined, each under a key that no alias can be. */
export function hideJoins(state: SelectState, _: unknown, count: number): SelectState {
  const places = new Map<string, Place>();
  for (const [alias, place] of state.scope.places) {
    const hides = places.size >= count;
    places.set(hides ? `.${places.size}` : alias, hides ? { ...place, hidden: true } : place);
  }
  return { ...state, scope: { ...state.scope, places } };
}
