/** What a relation means in SQL. */

import { refuse } from '../errors/refuse.js';
import { q } from '../pieces/piece.js';
import { isOwnColumn, type RelationDefinition } from '../schema/definition.js';
import { columnOf } from './catalog.js';
import { mustShareCollation } from './collations.js';
import { ColumnRef, type Expression } from './expression.js';
import { and, predicate } from './junction.js';
import { follow, type Route } from './resolve.js';
import { type NameScope, type Place, Source, scopeOf } from './scope.js';
import { type Join, type SelectState, stateOf } from './state.js';
import { mustShareClock } from './time-zones.js';

export const refTo = (place: Place, column: string): ColumnRef =>
  new ColumnRef(place, columnOf(place.source.table, column));

/** The filter that config gave a relation for this kind of statement, if any. */
export const filterOf = ({ action }: NameScope, { where }: RelationDefinition) =>
  where && ((action !== 'insert' && where[action]) || where.select);

/** That filter as a condition. `from` is the row that the relation starts at. */
export function extraCondition(
  scope: NameScope,
  relation: RelationDefinition,
  target: Source,
  from?: Place,
): Expression | undefined {
  const filter = filterOf(scope, relation);
  if (!filter) return undefined;
  const own = (column: string) =>
    refTo(
      from ?? refuse(`The relation ${relation.name} compares columns in its condition, so this write cannot use it.`),
      column,
    );
  const tests = Object.entries(filter).map(([key, value]) => [key, isOwnColumn(value) ? own(value.column) : value]);
  return scope.context.condition(scopeOf(scope, target), Object.fromEntries(tests));
}

/** The condition that pairs the rows of `from` with those that a relation leads to. */
export function link(scope: NameScope, from: Place, relation: RelationDefinition, target: Source): Expression {
  const { comparable } = scope.context.dialect;
  const pairs = relation.columns.map((name, i) => {
    const own = refTo(from, name);
    const other = refTo({ source: target, nullable: false }, relation.targetColumns[i] as string);
    mustShareClock(scope.context, own, other);
    mustShareCollation(scope.context, own, other);
    // SQLite takes the collation of the left side, and a foreign key that of the parent.
    const [parent, child] = relation.toParent ? [other, own] : [own, other];
    return predicate(q`${comparable(parent, child.type)} = ${comparable(child, parent.type)}`, true);
  });
  return and([...pairs, extraCondition(scope, relation, target, from)]);
}

/** A join for each hop. The last table is called `alias`. */
export function joinsAlong(scope: NameScope, { start, hops }: Route, kind: Join['kind'], alias?: string): Join[] {
  let from = start;
  return hops.map((hop, i) => {
    const name = (i === hops.length - 1 && alias) || hop.name;
    const source = new Source(scope.context.catalog.table(hop.table), name);
    const on = link(scope, from, hop, source);
    const [near, far] = [from, { source, nullable: false }];
    const pairs = hop.columns.map(
      (name, at) => [refTo(near, name), refTo(far, hop.targetColumns[at] as string)] as const,
    );
    from = far;
    return { kind, source, on, equates: true, pairs };
  });
}

/** The rows at the end of a route, as a subquery of `scope`. Its bare names are those of the last table. */
export function rowsAlong(scope: NameScope, route: Route): SelectState {
  const [first, ...rest] = joinsAlong(scope, route, 'inner') as [Join, ...Join[]];
  const inner = scopeOf(scope, (rest.at(-1) ?? first).source, scope);
  // The link to the outer row is the ON of the first table, which is written as part of WHERE and cannot be cleared.
  return { ...stateOf(inner), from: [first, ...rest] };
}

/** The same, but that the outer query joins the leading to-one hops, so that it shares them with other paths. */
export function rowsBeyond(scope: NameScope, { start, hops }: Route): SelectState {
  const many = hops.findIndex((hop) => hop.many);
  const joined = Math.max(many, 0);
  return rowsAlong(scope, { start: follow(scope, start, hops.slice(0, joined)), hops: hops.slice(joined) });
}
