/** What `returning` asks for, and whether the engine's own RETURNING can give it. */

import type { Frame } from '../compile/frame.js';
import { refuse } from '../errors/refuse.js';
import { select } from '../language/clauses.js';
import { sqlNamesOf } from '../model/derived.js';
import { ColumnRef, type OutputColumn, Subquery } from '../model/expression.js';
import { mergingOf } from '../model/merging.js';
import { splitAlias } from '../model/resolve.js';
import { type NameScope, rootOf, type Source } from '../model/scope.js';
import { distinctlyNamed, expressionsOf, stateOf } from '../model/state.js';
import { Subselect } from '../model/subselect.js';
import { list, type SqlPart, visit } from '../pieces/piece.js';
import { keyOf } from './columns.js';
import { tableOf, targetScope } from './target.js';

/** As `select`, but that the bare name of one of the target's columns means that column, whatever is joined. */
export function returned(scope: NameScope, items: readonly unknown[]): readonly OutputColumn[] {
  const { columns } = tableOf(scope);
  const outputs = items.flatMap((item) => {
    const isOwn = typeof item === 'string' && (columns.has(item) || columns.has(splitAlias(item)[0]));
    return select(stateOf(isOwn ? targetScope(scope) : scope), 0, item).outputs;
  });
  if (mergingOf({ ...stateOf(scope), outputs }).merges)
    refuse('returning gives each written row, so it takes no aggregate or window.');
  return distinctlyNamed(outputs);
}

/** What outputs read: the target's row, the tables that are joined to it, and others, by paths and subqueries. */
export function readBy(scope: NameScope, outputs: readonly OutputColumn[]) {
  const reads = { target: false, joined: new Set<Source>(), others: false };
  const target = rootOf(scope).source;
  visit(expressionsOf(outputs), (piece) => {
    const source = piece instanceof ColumnRef ? piece.place.source : undefined;
    if (source?.root === target) reads.target = true;
    else if (source && scope.places.get(source.root.alias)?.source === source.root) reads.joined.add(source.root);
    reads.others ||= !!source?.via || piece instanceof Subselect || piece instanceof Subquery;
    return true;
  });
  return reads;
}

/**
 * Whether the outputs are read by a statement of their own. MariaDB and SQLite work out a subquery of RETURNING halfway
 * through the write.
 */
export function isEmulated(scope: NameScope, outputs: readonly OutputColumn[] | undefined): boolean {
  if (!outputs) return false;
  const { context, action } = scope;
  const { joined, others } = readBy(scope, outputs);
  if (joined.size > 0 || !context.features.has(`${action as 'insert'}Returning`)) return true;
  return others && !context.can.writeCtes && !!keyOf(tableOf(scope));
}

export const needsKey = (scope: NameScope): never =>
  refuse(`${tableOf(scope).name} has no unique key without NULLs, which this returning needs to find its rows.`);

export const lostRow = (scope: NameScope): never =>
  refuse(
    `A written row of ${tableOf(scope).name} cannot be found again by its key. Give each row its primary key, or a unique one.`,
  );

export function returningClause(frame: Frame, outputs: readonly OutputColumn[] | undefined): SqlPart {
  if (!outputs) return '';
  const { dialect } = frame.out.context;
  const names = sqlNamesOf(dialect, outputs);
  const items = outputs.map(({ expression }, i) => {
    const sql = dialect.read(expression);
    const isColumn =
      sql === expression && expression.constructor === ColumnRef && !(expression as ColumnRef).place.source.via;
    return isColumn && (expression as ColumnRef).column.sql === names[i] ? sql : [sql, ' as ', names[i] as string];
  });
  return [' returning ', frame.write('SELECT', list(items))];
}
