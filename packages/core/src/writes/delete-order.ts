/** Puts the deletes of one write in an order that the foreign keys allow. */

import type { StoredTable } from '../model/catalog.js';
import { stateOf } from '../model/state.js';
import type { PlainRow } from '../values/row-decoder.js';
import type { RowChange } from './change-sql.js';
import { keyOf } from './columns.js';
import { keyText, readKeys, withKeys } from './keyed-rows.js';
import type { Run } from './run.js';

/** What is done to one table. */
export interface TableChanges {
  readonly table: StoredTable;
  readonly changes: readonly RowChange[];
}

/** A row of a table that refers to itself. */
interface RowToDelete {
  readonly row: PlainRow;
  readonly parents: RowToDelete[];
  children: number;
}

const keysTo = (child: StoredTable, parent: StoredTable) =>
  [...child.relations.values()].filter((relation) => relation.toParent && relation.table === parent.name);

const refersTo = (child: StoredTable, parent: StoredTable) => child !== parent && keysTo(child, parent).length > 0;

/** Tables on different chains may refer to each other too. Where they do so in a circle, the chains' order stands. */
function childrenFirst(steps: readonly TableChanges[]): TableChanges[] {
  const left = [...steps];
  return steps.map(() => {
    const at = left.findIndex(
      (one) => !left.some((other) => refersTo(other.table, one.table) && !refersTo(one.table, other.table)),
    );
    return left.splice(Math.max(at, 0), 1)[0] as TableChanges;
  });
}

/** A row may refer to any other that goes, whichever chain reached the two. So the rows go level by level. */
async function leavesFirst(run: Run, table: StoredTable, changes: readonly RowChange[]): Promise<readonly RowChange[]> {
  const relations = keysTo(table, table);
  const key = keyOf(table);
  if (!key || !changes[0] || relations.length === 0) return changes;
  const names = key.map(({ name }) => name);
  const valuesOf = ({ row }: { row: PlainRow }, columns: readonly string[]) => columns.map((name) => row[name]);
  const wanted = [...names, ...relations.flatMap(({ columns, targetColumns }) => [...columns, ...targetColumns])];
  const byKey = new Map<string, RowToDelete>();
  for (const { state } of changes) {
    for (const row of await readKeys(run, state, wanted)) {
      const text = keyText(valuesOf({ row }, names));
      byKey.set(text, { row, parents: [], children: 0 });
    }
  }
  const all = [...byKey.values()];
  for (const { columns, targetColumns } of relations) {
    const targets = new Map(all.map((each) => [keyText(valuesOf(each, targetColumns)), each]));
    for (const each of all) {
      const reference = valuesOf(each, columns);
      const parent = reference.includes(null) ? undefined : targets.get(keyText(reference));
      if (!parent || parent === each) continue;
      each.parents.push(parent);
      parent.children++;
    }
  }
  const levels = [all.filter(({ children }) => children === 0)];
  for (const level of levels) {
    const freed = level.flatMap(({ parents }) => parents.filter((parent) => --parent.children === 0));
    if (freed.length > 0) levels.push(freed);
  }
  // What is left is in a circle, which is for the engine to judge.
  levels.push(all.filter(({ children }) => children > 0));
  const { scope, from } = changes[0].state;
  const state = { ...stateOf(scope), from: [from[0]] as const };
  const types = key.map(({ type }) => type);
  return levels.flatMap((level) =>
    withKeys(
      state,
      names,
      types,
      level.map((each) => valuesOf(each, names)),
    ).map((state) => ({ state })),
  );
}

export async function inDeleteOrder(run: Run, steps: readonly TableChanges[]): Promise<TableChanges[]> {
  const ordered: TableChanges[] = [];
  for (const step of childrenFirst(steps)) {
    const last = ordered.at(-1);
    if (last?.table !== step.table) ordered.push(step);
    else ordered.splice(-1, 1, { ...step, changes: [...last.changes, ...step.changes] });
  }
  const due: TableChanges[] = [];
  for (const { table, changes } of ordered) due.push({ table, changes: await leavesFirst(run, table, changes) });
  return due;
}
