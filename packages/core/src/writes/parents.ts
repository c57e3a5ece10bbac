/** Turns lookups into keys: by a subquery where the write can stay one statement, and otherwise by a read. */

import { Query } from '../compile/query.js';
import { refuse } from '../errors/refuse.js';
import { compare, tupleIn } from '../language/compare.js';
import { from } from '../language/joins.js';
import { columnOf, type StoredColumn, type StoredTable } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { Expression } from '../model/expression.js';
import { and, bare, filters } from '../model/junction.js';
import { extraCondition, refTo } from '../model/link.js';
import { operand } from '../model/operands.js';
import { type NameScope, rootOf } from '../model/scope.js';
import { outputOf, type SelectState } from '../model/state.js';
import { ONCE, q } from '../pieces/piece.js';
import { exactlyOne } from '../reads/reader.js';
import type { RelationDefinition } from '../schema/definition.js';
import { isPlainObject } from '../values/json.js';
import type { PlainRow } from '../values/row-decoder.js';
import { toStored } from '../values/stored-form.js';
import { BOOLEAN, INT } from '../values/value-types.js';
import { asKeyOf, isConstant, uniqueKeysOf } from './columns.js';
import { inChunks, keysPerStatement, keyText } from './keyed-rows.js';
import { Lookup } from './lookup.js';
import { NO_PARENT, type Run } from './run.js';

const MAX_FOUND = 20_000;
/** How many rows are taken ahead, so that their parents are read together. */
export const ROWS_AHEAD = 1000;

export function hasLookup(row: PlainRow): boolean {
  for (const name in row) if (row[name] instanceof Lookup) return true;
  return false;
}

function relationOf(table: StoredTable, name: string): RelationDefinition {
  const { label } = columnOf(table, name);
  const relations = [...table.relations.values()].filter((each) => each.toParent && each.columns.includes(name));
  const [shortest] = relations.sort((a, b) => a.columns.length - b.columns.length);
  return shortest ?? refuse(`${label} is not a foreign key, so it cannot take a lookup.`);
}

/** The rest of a composite foreign key, by the parent's column. Without it, a key's part could name another parent. */
function restOfKey(table: StoredTable, name: string, row: PlainRow): [target: string, value: unknown][] {
  const { columns, targetColumns } = relationOf(table, name);
  return columns.flatMap((other, i): [string, unknown][] => {
    if (other === name) return [];
    if ((row[other] ?? null) !== null && isConstant(row[other])) return [[targetColumns[i] as string, row[other]]];
    return refuse(
      `${table.name}.${name} is a part of the key (${columns.join(', ')}), so its lookup needs a value for ${other}.`,
    );
  });
}

/** Whether the rest of a lookup's key is known only once another lookup has been read. */
const isPartial = (table: StoredTable, name: string, row: PlainRow) =>
  restOfKey(table, name, row).some(([, value]) => value instanceof Lookup);

/** The query for the `key` of each parent that `passes`. */
function parentsWhere(
  context: Context,
  table: StoredTable,
  name: string,
  passes: (scope: NameScope) => Expression[],
): SelectState {
  const relation = relationOf(table, name);
  const state = from({ context, action: 'select' }, [relation.table]);
  const root = rootOf(state.scope);
  const key = refTo(root, relation.targetColumns[relation.columns.indexOf(name)] as string);
  const where = and([
    ...passes(state.scope),
    extraCondition(state.scope, relation, root.source),
    key.nullable ? compare(context, key, 'is not', null) : undefined,
  ]);
  return { ...state, outputs: [outputOf('key', key)], where };
}

/** Those that pass the lookup's filter, and agree with the rest of the row. */
const parentsOf = (context: Context, table: StoredTable, name: string, row: PlainRow): SelectState =>
  parentsWhere(context, table, name, (scope) => {
    const filter = context.condition(scope, (row[name] as Lookup).filter);
    if (!filters(filter)) refuse(`The lookup for ${table.name}.${name} has no filter.`);
    const rest = restOfKey(table, name, row).filter(([, value]) => !(value instanceof Lookup));
    return [filter, ...rest.map(([target, value]) => compare(context, refTo(rootOf(scope), target), '=', value))];
  });

function pinsKey(parent: StoredTable, filter: unknown): boolean {
  const pins = (name: string) => isPlainObject(filter) && Object.hasOwn(filter, name) && filter[name] !== null;
  return uniqueKeysOf(parent).some((key) => key.every(pins));
}

/** Whether subqueries would fail on several parents, or there cannot be several. */
export function canInline({ dialect, catalog }: Context, table: StoredTable, row: PlainRow): boolean {
  return Object.entries(row).every(
    ([name, value]) =>
      !(value instanceof Lookup) ||
      (!isPartial(table, name, row) &&
        (dialect.writing.refusesSeveral || pinsKey(catalog.table(relationOf(table, name).table), value.filter))),
  );
}

/** The row with a subquery for each lookup, and the condition that they all find a parent. */
export function inlined(context: Context, table: StoredTable, row: PlainRow): [row: PlainRow, found: Expression] {
  const tests: Expression[] = [];
  const entries = Object.entries(row).map(([name, value]) => {
    if (!(value instanceof Lookup)) return [name, value];
    const parents = new Query(parentsOf(context, table, name, row));
    tests.push(new Expression(q`exists ${parents}`, BOOLEAN, false));
    return [name, parents.scalar()];
  });
  return [Object.fromEntries(entries), and(tests)];
}

/** A filter of plain values is known again by its text, so that many rows with one parent cost one read. */
function identityOf(label: string, { filter }: Lookup, rest: [string, unknown][]): string | undefined {
  const isPlain = (value: unknown) => typeof value === 'string' || Number.isFinite(value);
  const isKnown =
    isPlainObject(filter) &&
    Object.values(filter).every(isPlain) &&
    rest.every(([, value]) => isPlain(value) || typeof value === 'bigint');
  return isKnown ? JSON.stringify([label, filter, rest.map(keyText)]) : undefined;
}

const keyFor = (column: StoredColumn, parents: SelectState, read: unknown) =>
  asKeyOf(column, toStored(parents.outputs[0]?.expression.type ?? column.type, read));

async function parentKey(run: Run, table: StoredTable, name: string, row: PlainRow): Promise<unknown> {
  const column = columnOf(table, name);
  const identity = identityOf(column.label, row[name] as Lookup, restOfKey(table, name, row));
  if (run.found.has(identity)) return run.found.get(identity);
  const parents = parentsOf(run.context, table, name, row);
  const rows = await run.read({ ...parents, limit: 2 });
  if (rows.length === 0) throw NO_PARENT;
  const key = keyFor(column, parents, exactlyOne(rows, { table: parents.from[0].source.table.name }).key);
  if (run.found.size >= MAX_FOUND) run.found.clear();
  if (identity) run.found.set(identity, key);
  return key;
}

/**
 * Reads the parents of many rows together, where their filters ask for equal values in the same columns. A CASE tells
 * which filter a parent passes. A filter that gets no parent here, or several, is left to a read of its own.
 */
export async function readParents(run: Run, table: StoredTable, rows: readonly PlainRow[]): Promise<void> {
  const { context, found } = run;
  const groups = new Map<string, { name: string; columns: string[]; wanted: Map<string, unknown[]> }>();
  if (found.size > MAX_FOUND / 2) found.clear();
  for (const row of rows) {
    for (const [name, value] of Object.entries(row)) {
      if (!(value instanceof Lookup)) continue;
      const rest = restOfKey(table, name, row);
      const identity = identityOf(columnOf(table, name).label, value, rest);
      if (!identity || found.has(identity)) continue;
      const pairs = [...Object.entries(value.filter as PlainRow), ...rest];
      const columns = pairs.map(([column]) => column);
      const parent = context.catalog.table(relationOf(table, name).table);
      if (pairs.length === rest.length || !columns.every((column) => parent.columns.has(column))) continue;
      const id = JSON.stringify([name, columns]);
      const group = groups.get(id) ?? { name, columns, wanted: new Map() };
      groups.set(id, group);
      group.wanted.set(
        identity,
        pairs.map(([, each]) => each),
      );
    }
  }
  for (const { name, columns, wanted } of groups.values()) {
    for (const chunk of wanted.size > 1 ? inChunks([...wanted], keysPerStatement(context, 2 * columns.length)) : []) {
      const refsIn = (scope: NameScope) => columns.map((column) => operand(scope, column));
      const state = parentsWhere(context, table, name, (scope) => [
        tupleIn(
          context,
          refsIn(scope),
          chunk.map(([, values]) => values),
        ),
      ]);
      const refs = refsIn(state.scope);
      const cases = chunk.map(
        ([, values], i) =>
          q` when ${bare(and(refs.map((ref, n) => compare(context, ref, '=', values[n]))))} then ${`${i}`}`,
      );
      const outputs = [...state.outputs, outputOf('at', new Expression(q`case${cases} end${ONCE}`, INT, true, true))];
      const parents = await run.read({ ...state, outputs, limit: chunk.length + 1 });
      if (parents.length > chunk.length || new Set(parents.map(({ at }) => at)).size < parents.length) continue;
      for (const { key, at } of parents)
        if (at !== null) found.set(chunk[at as number]?.[0], keyFor(columnOf(table, name), state, key));
    }
  }
}

export async function withLookups(run: Run, table: StoredTable, row: PlainRow): Promise<PlainRow> {
  const entries = Object.entries(row);
  const lookups = entries.filter(([, value]) => value instanceof Lookup);
  // A short key can be a part of a longer one, whose lookup it then narrows.
  const width = ([name]: [string, unknown]) => relationOf(table, name).columns.length;
  for (const entry of lookups.sort((a, b) => width(a) - width(b))) {
    entry[1] = await parentKey(run, table, entry[0], Object.fromEntries(entries));
  }
  return Object.fromEntries(entries);
}
