/** From what users pass for tables and keys to their definitions. */

import type { Sql } from '../database/tag.js';
import { oneOf, refuse, shown, unknownName, wholeNumber } from '../errors/refuse.js';
import { Piece } from '../pieces/piece.js';
import type { SchemaDescriptor } from '../schema/define-schema.js';
import type { SchemaShape } from '../schema/shape.js';
import type { ColumnName } from '../typing/rows.js';
import type {
  CheckSpec,
  ForeignKeySpec,
  IndexPart,
  IndexSpec,
  KeyRef,
  ReferentialAction,
  TableRef,
  TableSpec,
} from './definition.js';
import { checkedName, distinct } from './names.js';

/** A table whose columns the compiler knows: what `createTable` or `pulledTable` gives. */
export interface KnownTable<out Columns extends string = string> {
  readonly '~table': TableRef;
  /** Exists only for the compiler. */
  readonly '~columns'?: Columns;
}

export type Some<T> = readonly [T, ...T[]];

/** A column of an index. `length` indexes only its start on MySQL and MariaDB, which need that for text and blobs. */
export type IndexColumn<Name> =
  Name | { readonly column: Name; readonly order?: 'asc' | 'desc'; readonly length?: number };

export interface UniqueOptions {
  /** By default it is named after its table and columns. */
  readonly name?: string;
  /** PostgreSQL and SQLite: the rows to index. */
  readonly where?: Sql;
}

export interface IndexOptions extends UniqueOptions {
  readonly unique?: boolean;
  /** MySQL and MariaDB: a FULLTEXT index. */
  readonly fullText?: boolean;
}

export interface ForeignKeyOptions {
  /** By default it is named after its table and columns. */
  readonly name?: string;
  readonly onDelete?: ReferentialAction;
  readonly onUpdate?: ReferentialAction;
}

/**
 * A table of the pulled schema, for a command whose columns the compiler should check.
 *
 * @example
 * import { createIndex, pulledTable } from 'sqlgen';
 * import { schema } from './db/schema.js';
 * await db.run(createIndex(pulledTable(schema, 'books'), ['title']));
 */
export function pulledTable<S extends SchemaShape, Name extends Exclude<S['names'], S['views']>>(
  { tables }: SchemaDescriptor<S>,
  name: Name,
): KnownTable<ColumnName<S, Name>> {
  const {
    sqlName = name,
    unprefixed,
    schema,
    view,
    columns,
  } = tables.get(name) ?? unknownName('table', name, tables.keys());
  if (view) refuse(`${shown(name)} is a view, and this takes a table.`);
  if (schema !== undefined)
    refuse(`${shown(name)} is outside the connection's default schema. Connect to ${shown(schema)}.`);
  const names = new Map(columns.map((column) => [column.name, column.sqlName ?? column.name]));
  return { '~table': { name: sqlName, unprefixed, columns: names } };
}

export function tableRef(given: unknown): TableRef {
  return (given as Partial<KnownTable> | undefined)?.['~table'] ?? { name: checkedName('a table', given) };
}

export function columnName({ name, columns }: TableRef, given: unknown): string {
  if (!columns) return checkedName('a column', given);
  return columns.get(given as string) ?? unknownName(`column of ${name}`, given, columns.keys());
}

function listOf(given: unknown): unknown[] {
  return Array.isArray(given) && given.length > 0 ? given : refuse("A key takes a list of columns, such as ['id'].");
}

export function columnNames(table: TableRef, given: unknown): string[] {
  const names = listOf(given).map((each) => columnName(table, each));
  distinct('one key', names);
  return names;
}

export function sqlOf(what: string, given: unknown): Piece {
  return given instanceof Piece ? given : refuse(`${what} must be written with the sql tag.`);
}

/** A misspelt option would otherwise make another table than was meant, in silence. */
function optionsOf<Options extends { name?: string }>(
  given: Options | undefined,
  known: (keyof Options & string)[],
): Options {
  if (given === undefined) return {} as Options;
  if (typeof given !== 'object' || given === null) refuse(`Options are an object with any of: ${known.join(', ')}.`);
  for (const key of Object.keys(given)) oneOf('option of this key', key, known);
  if (given.name !== undefined) checkedName('a key', given.name);
  return given;
}

export function keyRef(table: TableRef, nameOrColumns: unknown): KeyRef {
  return Array.isArray(nameOrColumns)
    ? { name: undefined, columns: columnNames(table, nameOrColumns) }
    : { name: checkedName('a key', nameOrColumns), columns: [] };
}

function indexPart(table: TableRef, given: unknown): IndexPart {
  const part = (typeof given === 'object' && given ? given : { column: given }) as Record<string, unknown>;
  return {
    column: columnName(table, part.column),
    descending: oneOf('order', part.order ?? 'asc', ['asc', 'desc']) === 'desc',
    length: part.length === undefined ? undefined : wholeNumber('The length of an indexed column', part.length, 1),
  };
}

export function indexSpec(
  table: TableRef,
  given: unknown,
  options: IndexOptions | undefined,
  isUnique = false,
): IndexSpec {
  const {
    name,
    where,
    unique = isUnique,
    fullText,
  } = optionsOf(options, isUnique ? ['name', 'where'] : ['name', 'where', 'unique', 'fullText']);
  const parts = listOf(given).map((each) => indexPart(table, each));
  const columns = parts.map((part) => part.column);
  distinct('one key', columns);
  if (unique && fullText) refuse('An index is unique or full-text, not both.');
  if (unique && parts.some((part) => part.length)) refuse('A unique key covers whole columns. Remove the length.');
  const kind = unique ? 'unique' : fullText ? 'fullText' : 'index';
  return { name, kind, columns, parts, where: where === undefined ? undefined : sqlOf('The where of an index', where) };
}

const actions: readonly ReferentialAction[] = ['cascade', 'restrict', 'no action', 'set null', 'set default'];

export function foreignKeySpec(
  table: TableRef,
  given: unknown,
  parentTable: unknown,
  parentGiven: unknown,
  options: ForeignKeyOptions | undefined,
): ForeignKeySpec {
  const { name, onDelete, onUpdate } = optionsOf(options, ['name', 'onDelete', 'onUpdate']);
  const parent = parentTable === table.name ? table : tableRef(parentTable);
  const [columns, parentColumns] = [columnNames(table, given), columnNames(parent, parentGiven)];
  if (columns.length !== parentColumns.length) {
    refuse(
      `A foreign key of ${shown(table.name)} pairs ${columns.length} columns with ${parentColumns.length}. Give as many on each side.`,
    );
  }
  for (const action of [onDelete, onUpdate])
    if (action !== undefined) oneOf('action of a foreign key', action, actions);
  return { name, columns, parent, parentColumns, onDelete, onUpdate };
}

export function checkSpec(name: unknown, condition: unknown): CheckSpec {
  return { name: checkedName('a check', name), condition: sqlOf('The condition of a check', condition) };
}

export function withPrimaryKey<Spec extends TableSpec>(spec: Spec, columns: readonly string[]): Spec {
  if (spec.primaryKey && JSON.stringify(spec.primaryKey) !== JSON.stringify(columns)) {
    refuse(
      `${shown(spec.table.name)} is given two primary keys (an auto-increment column is one). For a key of several columns, list them in one call.`,
    );
  }
  return { ...spec, primaryKey: columns };
}

/** Refuses keys that contradict the columns that are declared with them. */
export function checkKeys({ primaryKey, foreignKeys }: TableSpec, columns: TableSpec['columns']): void {
  for (const { name, nullable } of columns) {
    if (nullable && primaryKey?.includes(name))
      refuse(`${shown(name)} is in the primary key, so it cannot be nullable.`);
    const setsNull = (key: ForeignKeySpec) =>
      key.columns.includes(name) && [key.onDelete, key.onUpdate].includes('set null');
    if (!nullable && foreignKeys.some(setsNull)) refuse(`${shown(name)} must be nullable() for the action 'set null'.`);
  }
}
