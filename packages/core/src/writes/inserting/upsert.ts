/** What an insert does about a row that is already there. */

import type { Frame } from '../../compile/frame.js';
import { refuse } from '../../errors/refuse.js';
import type { Column, StoredColumn } from '../../model/catalog.js';
import type { Expression } from '../../model/expression.js';
import { bare } from '../../model/junction.js';
import { refTo } from '../../model/link.js';
import { type NameScope, rootOf, Source } from '../../model/scope.js';
import { list, q, type SqlPart } from '../../pieces/piece.js';
import { isPlainObject } from '../../values/json.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { withUpdateTimes } from '../clock-defaults.js';
import { anyColumn, cellSql, uniqueKey, writableColumn } from '../columns.js';
import { hasLookup } from '../parents.js';
import { tableOf } from '../target.js';

export interface Upsert {
  readonly key: readonly StoredColumn[];
  readonly incoming: Source;
  /** The columns that take the incoming value where a row gives one, or values and expressions by column. */
  readonly update: readonly string[] | PlainRow | 'all';
}

export type Conflict = 'ignore' | 'replace' | Upsert;

export function upsertOf(scope: NameScope, options: { key?: unknown; update?: unknown } | undefined): Upsert {
  const table = tableOf(scope);
  const key = uniqueKey(table, options?.key ?? refuse('upsert needs a key: the columns of a unique key.'), true);
  const incoming = new Source(table, 'incoming');
  const outer = { ...scope, places: new Map([['incoming', { source: incoming, nullable: false }]]) };
  const { update = 'all' } = options ?? {};
  const given = typeof update === 'function' ? update(scope.context.expressions({ ...scope, outer })) : update;
  if (Array.isArray(given))
    return { key, incoming, update: [...new Set(given)].map((name) => writableColumn(table, name).name) };
  if (isPlainObject(given) && hasLookup(given))
    refuse('The update of an upsert cannot take a lookup. Put it in values.');
  if (given === 'all' || isPlainObject(given)) return { key, incoming, update: given };
  return refuse("The update of an upsert is a list of columns, 'all', or a callback that returns the new values.");
}

/** The new values of an existing row, given the columns that the incoming row has, and what stands for their values. */
export function updatesOf(
  { key, incoming, update }: Upsert,
  given: readonly string[],
  incomingValue: (name: string) => unknown = (name) => refTo({ source: incoming, nullable: false }, name),
): PlainRow {
  if (update !== 'all' && !Array.isArray(update)) return update as PlainRow;
  // A row keeps its identity, even where the caller makes up a new id for each try.
  const kept = [...key, ...incoming.table.primaryKey].map(({ name }) => name);
  const names = given.filter((name) => (update === 'all' ? !kept.includes(name) : update.includes(name)));
  return Object.fromEntries(names.map((name) => [name, incomingValue(name)]));
}

interface Assignment {
  readonly column: Column;
  readonly value: SqlPart;
  readonly reads: ReadonlySet<Column>;
}

/** Where each assignment sees those before it, a column is assigned only after all that read it. */
function readersFirst(assignments: readonly Assignment[]): Assignment[] {
  const left = [...assignments];
  return assignments.map(() => {
    const at = left.findIndex((one) => !left.some((other) => other !== one && other.reads.has(one.column)));
    if (at < 0)
      refuse(
        `This engine cannot upsert ${left.map(({ column }) => column.name).join(' and ')} from each other's old values.`,
      );
    return left.splice(at, 1)[0] as Assignment;
  });
}

export interface Reaction {
  readonly upsert: Upsert | undefined;
  readonly values: PlainRow;
  /** Which existing rows may be changed. ON DUPLICATE KEY counts the others, which takes statements of its own. */
  readonly allowed: Expression | undefined;
  /** The auto-increment key, if the id of an existing row is wanted. */
  readonly reported?: Column | undefined;
}

/** Without an upsert, a duplicate is ignored. */
export function conflictClause(
  frame: Frame,
  scope: NameScope,
  { upsert, values, allowed, reported }: Reaction,
): SqlPart {
  const { context } = scope;
  const table = tableOf(scope);
  const { duplicates } = context.dialect.writing;
  if (upsert) {
    frame.incoming = upsert.incoming;
    frame.add(upsert.incoming, '');
  }
  const assignments = Object.entries(withUpdateTimes(scope, values)).flatMap(([name, given]): Assignment[] => {
    if (given === undefined) return [];
    const column = writableColumn(table, name);
    frame.seen.columns.length = 0;
    return [{ column, value: frame.write('SET', cellSql(context, column, given)), reads: new Set(frame.seen.columns) }];
  });
  // With nothing to change, a column is set to itself, so that the row still counts and is returned.
  const idle = anyColumn(table, upsert?.key);
  const old = (column: Column) => frame.columnSql(rootOf(scope).source, column);
  const set = (column: Column, value: SqlPart) => q`${column.sql} = ${value}`;

  if (!duplicates) {
    if (!upsert) return ' on conflict do nothing';
    const sets =
      assignments.length > 0 ? assignments.map(({ column, value }) => set(column, value)) : [set(idle, old(idle))];
    const where = allowed ? [' where ', frame.write('WHERE', bare(allowed))] : '';
    return q` on conflict (${list(upsert.key.map(({ sql }) => sql))}) do update set ${list(sets)}${where}`;
  }
  const sets = readersFirst(assignments).map(({ column, value }) =>
    set(column, allowed ? duplicates.ifAllowed(value, old(column)) : value),
  );
  if (allowed) sets.unshift(set(idle, duplicates.test(frame.write('WHERE', allowed), old(idle))));
  if (frame.seen.path && !context.can.correlatedUpsert) {
    refuse(`This server cannot follow a path, yours or a hook's, in an upsert of ${table.name}. Use merge.`);
  }
  if (reported) sets.push(set(reported, duplicates.reportId(old(reported))));
  return [' on duplicate key update ', list(sets.length > 0 ? sets : [set(idle, old(idle))])];
}
