/**
 * Writes that follow relations: children's columns in `set`, and `including`. All keys are read and locked before the
 * first write, since a write could change which rows the filter or a relation picks.
 */

import { refuse } from '../errors/refuse.js';
import { from } from '../language/joins.js';
import { columnOf } from '../model/catalog.js';
import { and, predicate } from '../model/junction.js';
import { extraCondition, filterOf, link } from '../model/link.js';
import { asExpression } from '../model/operands.js';
import { type NameScope, type Place, rootOf, Source, scopeOf } from '../model/scope.js';
import { type Join, type SelectState, stateOf } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import { q } from '../pieces/piece.js';
import { comparedColumns, type RelationDefinition } from '../schema/definition.js';
import type { PlainRow } from '../values/row-decoder.js';
import { UNKNOWN } from '../values/value-types.js';
import { admit } from './admit.js';
import { type RowChange, withHooks } from './change-sql.js';
import { isConstant, keyOf, writable } from './columns.js';
import { inDeleteOrder, type TableChanges } from './delete-order.js';
import { exactColumns, readKeys, valuesOf, withKeys } from './keyed-rows.js';
import { readBy } from './returning.js';
import type { Outcome, Run } from './run.js';
import { only, pickedRows, sendAll } from './send-change.js';
import { tableOf } from './target.js';

/** A table on the way, and what is set in it. */
export interface Branch {
  values?: PlainRow;
  readonly next: Map<RelationDefinition, Branch>;
}

export function branchAt(tree: Branch, hops: readonly RelationDefinition[]): Branch {
  let branch = tree;
  for (const hop of hops) {
    const next = branch.next.get(hop) ?? { next: new Map() };
    branch.next.set(hop, next);
    branch = next;
  }
  return branch;
}

/** The table that a branch has reached, its rows, and the joins that lead from it back to the first table. */
interface Reached {
  readonly place: Place;
  readonly rows: readonly PlainRow[];
  readonly back: readonly Join[];
}

/** Raw SQL speaks of the table that it is written to. */
const mayReadParent = (value: unknown) => !isConstant(value) && asExpression(value)?.type !== UNKNOWN;

const ownColumns = (relation: RelationDefinition) => [...new Set([...relation.columns, ...comparedColumns(relation)])];

/** `state`, narrowed to the rows that a relation which compares columns leads to. The engine finds their keys. */
async function withLinkedKeys(run: Run, state: SelectState, relation: RelationDefinition, at: Reached) {
  const table = tableOf(state.scope);
  const key = keyOf(table) ?? refuse(`${table.name} has no unique key, which a write through ${relation.name} needs.`);
  const source = new Source(at.place.source.table, 'linked');
  const on = link(state.scope, { source, nullable: false }, relation, rootOf(state.scope).source);
  const starts: SelectState = {
    ...stateOf(scopeOf(state.scope, source)),
    from: [{ kind: 'cross', source, on, hooked: true }],
  };
  // A NULL in a column that only another action's condition reads must not lose the row.
  const names = ownColumns({ ...relation, where: { select: filterOf(state.scope, relation) ?? {} } });
  const types = names.map((name) => columnOf(source.table, name).type);
  const keyNames = key.map(({ name }) => name);
  const keys: unknown[][] = [];
  for (const each of withKeys(
    starts,
    names,
    types,
    at.rows.map((row) => names.map((name) => row[name])),
  )) {
    const where = and([state.where, predicate(q`exists (${selectSql(each, { list: '1' })})`, false)]);
    for (const row of await readKeys(run, { ...state, where }, keyNames)) keys.push(keyNames.map((name) => row[name]));
  }
  return withKeys(
    state,
    keyNames,
    key.map(({ type }) => type),
    keys,
  );
}

/** The steps of a branch, children first and parents last. `own` is the branch's own. */
async function stepsFrom(
  run: Run,
  scope: NameScope,
  branch: Branch,
  own: TableChanges,
  at: Reached,
): Promise<TableChanges[]> {
  const [before, after]: [TableChanges[], TableChanges[]] = [[], []];
  for (const [relation, next] of branch.next) {
    const all = from(scope, [relation.table]);
    const place = rootOf(all.scope);
    const table = writable(tableOf(all.scope));
    const compares = comparedColumns(relation).length > 0;
    const where = compares ? undefined : extraCondition(all.scope, relation, place.source);
    const given = next.values && (await admit(run, table, 'update', next.values));
    const { state, values } = withHooks({ state: { ...all, where: and([where]) }, values: given }, run.params);
    const types = relation.columns.map((name) => columnOf(own.table, name).type);
    const keys = at.rows.map((row) => relation.columns.map((name) => row[name]));
    const states = compares
      ? await withLinkedKeys(run, state, relation, at)
      : withKeys(state, relation.targetColumns, types, keys);
    const found: PlainRow[][] = [];
    if (next.next.size > 0) for (const each of states) found.push(await readKeys(run, each, linkColumns(next)));
    const on = link(scope, at.place, relation, place.source);
    const back: Join[] = [{ kind: 'inner', source: at.place.source, on, hooked: true }, ...at.back];
    const joins = Object.values(given ?? {}).some(mayReadParent) ? back : [];
    const changes = states.map((each): RowChange => ({ state: { ...each, from: [...each.from, ...joins] }, values }));
    const steps = await stepsFrom(run, scope, next, { table, changes }, { place, rows: found.flat(), back });
    (relation.toParent ? after : before).push(...steps);
  }
  return [...before, own, ...after];
}

const linkColumns = ({ next }: Branch) => [...next.keys()].flatMap(ownColumns);

/** `count` is that of the first table's rows. `change` has been through its hooks. */
export async function writeRelated(run: Run, change: RowChange, tree: Branch): Promise<Outcome> {
  const { scope } = change.state;
  const table = tableOf(scope);
  const key = keyOf(table) ?? refuse(`${table.name} has no unique key, which a write that follows relations needs.`);
  const names = key.map(({ name }) => name);
  const root = rootOf(scope);
  const identity = exactColumns(root, names, 'key');
  // A delete reads what it returns now, since the rows of an include may go first.
  const [early, returning] = change.values ? [undefined, change.returning] : [change.returning];
  const found = await pickedRows(run, change.state, identity, [
    ...exactColumns(root, linkColumns(tree), 'link'),
    ...(early ?? []),
  ]);
  const rows = found.map((row) => Object.fromEntries(linkColumns(tree).map((name) => [name, row[`\0link.${name}`]])));
  // The keys stand for the filter. A join stays only to give values, and may no longer lose a row.
  const [first, ...joins] = change.state.from;
  const back = joins.map((join): Join => ({ ...join, kind: 'left' }));
  const givesValues =
    !Object.values(change.values ?? {}).every(isConstant) || readBy(scope, returning ?? []).joined.size > 0;
  const all: SelectState = { ...stateOf(scope), from: [first, ...(givesValues ? back : [])] };
  const keys = found.map((row) => valuesOf(row, identity));
  const types = key.map(({ type }) => type);
  const own: TableChanges = {
    table,
    changes: withKeys(all, names, types, keys).map((state) => ({ ...change, state, returning })),
  };
  const steps = await stepsFrom(run, scope, tree, own, { place: root, rows, back });

  const result: Outcome = { count: found.length, changed: 0, rows: early ? found.map((row) => only(early, row)) : [] };
  const due =
    scope.action === 'update' ? steps.filter(({ changes }) => changes[0]?.values) : await inDeleteOrder(run, steps);
  for (const step of due) {
    const outcome = await run.on(scope.action, step.table.name, () => sendAll(run, step.changes));
    if (step === own) result.changed = outcome.changed;
    result.rows = result.rows.concat(outcome.rows);
  }
  return result;
}
