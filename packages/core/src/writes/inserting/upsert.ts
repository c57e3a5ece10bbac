/** What an insert does about a row that is already there. */

import { refuse, unknownName } from '../../errors/refuse.js';
import { resultOf } from '../../language/condition.js';
import { type Column, columnOf, type StoredColumn } from '../../model/catalog.js';
import type { Expression } from '../../model/expression.js';
import { refTo } from '../../model/link.js';
import { type NameScope, Source } from '../../model/scope.js';
import type { IndexDefinition } from '../../schema/definition.js';
import { isPlainObject } from '../../values/json.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { givenNames, uniqueKey, writableColumn } from '../columns.js';
import { hasLookup } from '../parents.js';
import { tableOf } from '../target.js';

export interface Upsert {
  /** Empty where the index is not on whole columns, or where any duplicate is ignored. */
  readonly key: readonly StoredColumn[];
  readonly index: IndexDefinition | undefined;
  /** Whether ON DUPLICATE KEY must fail on a clash with another key, as ON CONFLICT does. */
  readonly isExact: boolean;
  readonly incoming: Source;
  /** The columns that take the incoming value where a row gives one, or values by column. None ignores the row. */
  readonly update: readonly string[] | PlainRow | 'all' | undefined;
  readonly where: Expression | undefined;
}

export type Conflict = 'replace' | Upsert;

export interface ConflictOptions {
  key?: unknown;
  index?: unknown;
  update?: unknown;
  where?: unknown;
}

/** Ignores a duplicate: of any key, or of the one that is named. */
export function ignoring(scope: NameScope, { key, index: name }: ConflictOptions = {}): Upsert {
  const table = tableOf(scope);
  if (key !== undefined && name !== undefined) refuse('Give a key or an index, not both.');
  const indexes = table.definition.indexes?.filter(({ unique }) => unique) ?? [];
  const names = indexes.map((each) => each.name);
  const index =
    name === undefined
      ? undefined
      : (indexes[names.indexOf(name as string)] ?? unknownName(`unique index of ${table.name}`, name, names));
  const whole = index?.columns.every((part) => typeof part === 'string') ? index.columns : [];
  const columns = key === undefined ? whole.map((part) => columnOf(table, part)) : uniqueKey(table, key, true);
  const isExact = !!index || columns.length > 0;
  return { key: columns, index, isExact, incoming: new Source(table, 'incoming'), update: undefined, where: undefined };
}

export function upsertOf(scope: NameScope, options: ConflictOptions = {}): Upsert {
  const { context } = scope;
  const target = ignoring(scope, options);
  if (!target.isExact) refuse('upsert needs a key: the columns of a unique key. Or name a unique index.');
  const places = new Map([['incoming', { source: target.incoming, nullable: false }]]);
  const both = { ...scope, outer: { ...scope, places } };
  const given = resultOf(both, options.update ?? 'all');
  if (isPlainObject(given) && hasLookup(given))
    refuse('The update of an upsert cannot take a lookup. Put it in values.');
  const update = Array.isArray(given)
    ? [...new Set(given)].map((name) => writableColumn(tableOf(scope), name).name)
    : given === 'all' || isPlainObject(given)
      ? given
      : refuse("The update of an upsert is a list of columns, 'all', or a callback that returns the new values.");
  const where = options.where === undefined ? undefined : context.condition(both, options.where);
  return { ...target, update, where, isExact: context.strict || !!target.index };
}

export const incomingRef = ({ incoming }: Upsert, name: string): Expression =>
  refTo({ source: incoming, nullable: false }, name);

/** A row that has been through the table's formatters and hooks. */
export interface Admitted {
  readonly row: PlainRow;
  /** The row before its hooks. What they add is for a new row, so an upsert does not update it. */
  readonly given: PlainRow;
  /** On a table with an update formatter: what it made of this one row's update. */
  readonly updates?: PlainRow;
}

/** The columns of an existing row that depend on what the incoming one gives. */
export function updatedBy({ update }: Upsert, { row, given }: Admitted): string[] {
  if (update === 'all') return givenNames(given);
  return Array.isArray(update) ? update.filter((name) => row[name] !== undefined) : [];
}

/** The new values of an existing row, given the columns that the incoming row has, and what stands for their values. */
export function updatesOf(
  upsert: Upsert,
  given: readonly string[],
  incomingValue: (name: string) => unknown = (name) => incomingRef(upsert, name),
): PlainRow {
  const { key, incoming, update = {} } = upsert;
  if (update !== 'all' && !Array.isArray(update)) return update as PlainRow;
  // A row keeps its identity, even where the caller makes up a new id for each try.
  const kept = [...key, ...incoming.table.primaryKey].map(({ name }) => name);
  const names = given.filter((name) => (update === 'all' ? !kept.includes(name) : update.includes(name)));
  return Object.fromEntries(names.map((name) => [name, incomingValue(name)]));
}

/** What one statement does about duplicates. */
export interface Reaction {
  readonly upsert: Upsert;
  readonly values: PlainRow;
  /** Which existing rows may be changed. ON DUPLICATE KEY fails on any other. */
  readonly allowed: Expression | undefined;
  /** Whether a hook may answer differently for other columns. */
  readonly sawValues?: boolean | undefined;
  /** What ON DUPLICATE KEY gives as the insert id of an existing row: its auto-increment key, or a marker. */
  readonly reported?: Column | number | undefined;
}
