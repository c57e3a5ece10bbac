/** Paths that lead to many rows. Each is a subquery of its own, so that none multiplies the rows of another. */

import { type ColumnRef, Expression, valueAt } from '../model/expression.js';
import { not, predicate } from '../model/junction.js';
import { rowsBeyond } from '../model/link.js';
import { follow, type Reach, type Route } from '../model/resolve.js';
import { type NameScope, rootOf, scopeOf } from '../model/scope.js';
import { outputOf, type SelectState } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import { q } from '../pieces/piece.js';
import { BOOLEAN } from '../values/value-types.js';

function exists(rows: SelectState, where: Expression | undefined): Expression {
  return new Expression(q`exists (${selectSql({ ...rows, where }, { list: '1' })})`, BOOLEAN, false);
}

/** The rows of the last to-many hop, and the column as seen from them. */
export function reachMany(scope: NameScope, { start, hops, column }: Reach): [SelectState, ColumnRef] {
  const count = hops.findLastIndex((hop) => hop.many) + 1;
  const rows = rowsBeyond(scope, { start, hops: hops.slice(0, count) });
  return [rows, valueAt(follow(rows.scope, rootOf(rows.scope), hops.slice(count)), column)];
}

/** The scope whose bare names are those of the table that a column is in. */
export const scopeAt = (rows: SelectState, { place }: ColumnRef): NameScope =>
  scopeOf(rows.scope, place.source, rows.scope.outer);

export function anyRow(scope: NameScope, reach: Reach, test: (column: ColumnRef) => Expression): Expression {
  const [rows, column] = reachMany(scope, reach);
  return exists(rows, test(column));
}

export function quantify(
  scope: NameScope,
  quantifier: 'some' | 'none' | 'every',
  route: Route,
  filter: unknown[],
): Expression {
  const rows = rowsBeyond(scope, route);
  const test = filter.length > 0 ? scope.context.condition(rows.scope, filter[0]) : undefined;
  // A row for which the filter is NULL does not pass it. With IS NOT TRUE, MySQL 5.7 would make a path's join an inner one.
  const found = exists(
    rows,
    quantifier === 'every' ? predicate(q`not coalesce(${test ?? 'true'}, false)`, false) : test,
  );
  return quantifier === 'some' ? found : not(found);
}

export function aggregateOver(rows: SelectState, aggregate: Expression): Expression {
  const select = selectSql({ ...rows, outputs: [outputOf('value', aggregate)] });
  return new Expression(q`(${select})`, aggregate.type, aggregate.nullable);
}
