/** Inserts rows with their children, a table at a time. */

import { ValueError } from '../../errors/errors.js';
import { refuse, unknownName } from '../../errors/refuse.js';
import { columnOf, type StoredTable } from '../../model/catalog.js';
import { rootOf } from '../../model/scope.js';
import { comparedColumns, type RelationDefinition } from '../../schema/definition.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { asKeyOf, rowOf } from '../columns.js';
import { exactColumns } from '../keyed-rows.js';
import { addTo, type Outcome, type Run } from '../run.js';
import { only } from '../send-change.js';
import { insertScope } from './insert-builder.js';
import { insertRows } from './insert-rows.js';
import { Inserter } from './inserter.js';
import { Nested, nestedIn } from './nested.js';

/** Rows may hold each other. */
const MAX_LEVELS = 100;

/** Rows for a relation, in the row of an insert. */
export interface Children<out Rows = unknown> {
  readonly '~children': Rows;
}

function relationOf(table: StoredTable, name: string): RelationDefinition {
  const relation = table.relations.get(name) ?? unknownName(`relation of ${table.name}`, name, table.relations.keys());
  if (!relation.toParent && comparedColumns(relation).length === 0) return relation;
  return refuse(`${table.name}.${name} does not lead to children by their foreign key. For a parent, use lookup.`);
}

async function insertLevel(run: Run, parents: Inserter, given: readonly unknown[], level: number): Promise<Outcome> {
  const { scope, table, conflict, returning = [], fixed } = parents;
  const { context, params } = run;
  if (!nestedIn(given)) return await run.on('insert', table.name, () => insertRows(run, parents, given));
  if (level > MAX_LEVELS) refuse(`children() can nest at most ${MAX_LEVELS} levels deep.`);
  const entries = given.map((row) => Object.entries(rowOf(table, row)));
  // A relation that is left out may be given as `undefined`.
  const isColumn = ([, value]: [string, unknown]) => value !== undefined && !(value instanceof Nested);
  const rows = entries.map((row) => Object.fromEntries(row.filter(isColumn)));
  const families = entries.map((row) =>
    row.flatMap(([name, value]) =>
      value instanceof ChildRows ? [[relationOf(table, name), value.rows] as const] : [],
    ),
  );
  const names = families.flatMap((family) => family.flatMap(([{ columns }]) => columns));
  const inserter = new Inserter(
    scope,
    params,
    conflict,
    [...returning, ...exactColumns(rootOf(scope), names, 'link')],
    fixed,
  );
  const written: (PlainRow | undefined)[] = [];
  const total = await run.on('insert', table.name, async () => {
    const sum: Outcome = { count: 0, rows: [] };
    // Where a row may be skipped, only a statement of its own tells whose key was returned.
    for (const some of conflict ? rows.map((row) => [row]) : [rows]) {
      const outcome = await insertRows(run, inserter, some);
      if (!conflict && outcome.count < some.length)
        refuse(`A trigger passed over a row of ${table.name}, so its children have no parent.`);
      for (const i of some.keys()) written.push(outcome.rows[i]);
      addTo(sum, outcome);
    }
    return sum;
  });

  const byRelation = new Map<RelationDefinition, PlainRow[]>();
  for (const [i, family] of families.entries()) {
    const parent = written[i];
    for (const [relation, children] of parent ? family : []) {
      const child = context.catalog.table(relation.table);
      const all = byRelation.get(relation) ?? [];
      byRelation.set(relation, all);
      for (const each of children) {
        const row = { ...rowOf(child, each) };
        for (const [at, name] of relation.targetColumns.entries()) {
          const key = parent?.[`\0link.${relation.columns[at]}`];
          if (key === null)
            throw new ValueError(
              `${table.name}.${relation.columns[at]} is null, so its row can have no ${relation.name}.`,
            );
          if (row[name] !== undefined)
            refuse(`${child.name}.${name} comes from the parent. Leave it out of children().`);
          row[name] = asKeyOf(columnOf(child, name), key);
        }
        all.push(row);
      }
    }
  }
  for (const [relation, all] of byRelation) {
    const children = new Inserter(
      insertScope(run, relation.table),
      params,
      undefined,
      undefined,
      relation.targetColumns,
    );
    if (all.length > 0) await insertLevel(run, children, all, level + 1);
  }
  return { count: total.count, rows: total.rows.map((row) => only(returning, row)) };
}

class ChildRows extends Nested {
  constructor(readonly rows: readonly unknown[]) {
    super();
  }
  insert(run: Run, parents: Inserter, rows: readonly unknown[]): Promise<Outcome> {
    return run.atomically(() => insertLevel(run, parents, rows, 1));
  }
}

/**
 * Inserts these rows with their parent, and gives each the parent's key. All are written or none. Only a program can
 * call it, so a request body never writes to a second table.
 *
 * @example
 * import { children } from 'sqlgen';
 * await db
 *   .insert('orders')
 *   .values({ customer_id: 1, order_items: children([{ book_id: 2, quantity: 1, unit_price: 8 }]) })
 *   .run();
 */
export function children<const Rows extends readonly unknown[]>(rows: Rows): Children<Rows> {
  if (!Array.isArray(rows)) refuse('children takes an array of rows.');
  return new ChildRows(rows) as never;
}
