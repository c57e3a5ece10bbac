/** Turns lookups into keys: by a subquery where the write can stay one statement, and otherwise by a read. */

import { Query } from '../compile/query.js';
import { refuse } from '../errors/refuse.js';
import { compare } from '../language/compare.js';
import { from } from '../language/joins.js';
import { columnOf, type StoredTable } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { Expression } from '../model/expression.js';
import { and, filters } from '../model/junction.js';
import { extraCondition, refTo } from '../model/link.js';
import { rootOf } from '../model/scope.js';
import { outputOf, type SelectState } from '../model/state.js';
import { q } from '../pieces/piece.js';
import { exactlyOne } from '../reads/reader.js';
import type { RelationDefinition } from '../schema/definition.js';
import { isPlainObject } from '../values/json.js';
import type { PlainRow } from '../values/row-decoder.js';
import { fromStored, toStored } from '../values/stored-form.js';
import { BOOLEAN } from '../values/value-types.js';
import { isConstant, uniqueKeysOf } from './columns.js';
import { keyText } from './keyed-rows.js';
import { Lookup } from './lookup.js';
import { NO_PARENT, type Run } from './run.js';

const MAX_FOUND = 10_000;

export function hasLookup(row: PlainRow): boolean {
  for (const name in row) if (row[name] instanceof Lookup) return true;
  return false;
}

function relationOf(table: StoredTable, name: string): RelationDefinition {
  const { label } = columnOf(table, name);
  const relations = [...table.relations.values()].filter((each) => each.toParent && each.columns.includes(name));
  const [shortest] = relations.sort((a, b) => a.columns.length - b.columns.length);
  return shortest ?? refuse(`${label} is no foreign key, so it cannot take a lookup.`);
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

/** The query for the `key` of each parent that passes the filter, and agrees with the rest of the row. */
function parentsOf(context: Context, table: StoredTable, name: string, row: PlainRow): SelectState {
  const lookup = row[name] as Lookup;
  const relation = relationOf(table, name);
  const state = from({ context, action: 'select' }, [relation.table]);
  const root = rootOf(state.scope);
  const filter = context.condition(state.scope, lookup.filter);
  if (!filters(filter)) refuse(`The lookup for ${table.name}.${name} has no filter.`);
  const key = refTo(root, relation.targetColumns[relation.columns.indexOf(name)] as string);
  const where = and([
    filter,
    ...restOfKey(table, name, row)
      .filter(([, value]) => !(value instanceof Lookup))
      .map(([target, value]) => compare(context, refTo(root, target), '=', value)),
    extraCondition(state.scope, relation, root.source),
    key.nullable ? compare(context, key, 'is not', null) : undefined,
  ]);
  return { ...state, outputs: [outputOf('key', key)], where };
}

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

async function parentKey(run: Run, table: StoredTable, name: string, row: PlainRow): Promise<unknown> {
  const { label, type } = columnOf(table, name);
  const identity = identityOf(label, row[name] as Lookup, restOfKey(table, name, row));
  if (run.found.has(identity)) return run.found.get(identity);
  const parents = parentsOf(run.context, table, name, row);
  const rows = await run.read({ ...parents, limit: 2 });
  if (rows.length === 0) throw NO_PARENT;
  const read = exactlyOne(rows, { table: parents.from[0].source.table.name }).key;
  const found = toStored(parents.outputs[0]?.expression.type ?? type, read);
  // The two columns may be integers of different forms.
  const isDigits = type.kind === 'bigint' && typeof found === 'string' && !type.codec;
  const key = fromStored(type, type.kind === 'int' ? Number(found) : isDigits ? BigInt(found) : found);
  if (run.found.size >= MAX_FOUND) run.found.clear();
  if (identity) run.found.set(identity, key);
  return key;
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
