/** Which tables and columns can be written, and with what. */

import { ValueError } from '../errors/errors.js';
import { refuse, shown } from '../errors/refuse.js';
import { plainValue } from '../model/before-hooks.js';
import { columnOf, isStored, type StoredColumn, type StoredTable, type Table } from '../model/catalog.js';
import { mustMatch } from '../model/combine.js';
import type { Context } from '../model/context.js';
import { Expression } from '../model/expression.js';
import { asExpression, bindAs, isAlwaysNull, Literal, nullAs } from '../model/operands.js';
import { mustShareClock, Now, onClockOf } from '../model/time-zones.js';
import { type Params, Value } from '../pieces/bound.js';
import { Piece, type SqlPart } from '../pieces/piece.js';
import { zeroOf } from '../values/datetime.js';
import { isBytes } from '../values/realms.js';
import type { PlainRow } from '../values/row-decoder.js';
import { fromStored } from '../values/stored-form.js';
import { UNKNOWN } from '../values/value-types.js';
import { DEFAULT } from './default-value.js';
import { Lookup } from './lookup.js';
import { takesSeveral } from './run.js';

export function writable(table: Table): StoredTable {
  if (isStored(table) && !table.definition.view) return table;
  return refuse(`${shown(table.name)} is a view, which cannot be written. Write to its tables.`);
}

export function writableColumn(table: StoredTable, name: unknown): StoredColumn {
  const column = columnOf(table, name);
  return column.type.computed
    ? refuse(`${column.label} is computed by the database and cannot be written. Leave it out.`)
    : column;
}

/**
 * For where the SQL must name a column, and any will do. MySQL can fail on an assignment to the auto-increment one, and
 * does not touch an ON UPDATE timestamp that is assigned.
 */
export function anyColumn(table: StoredTable, preferred = table.primaryKey): StoredColumn {
  const all = [...preferred, ...table.columns.values()];
  const open = all.filter(({ type }) => !type.computed);
  return (open.find(({ type }) => !type.autoIncrement && type.kind !== 'datetime') ??
    open[0] ??
    all[0]) as StoredColumn;
}

/** The most that an encoded text or binary value takes in a packet. */
export const bytesOf = (value: unknown): number =>
  typeof value === 'string' ? 3 * value.length : isBytes(value) ? value.length : 0;

export const givenNames = (row: PlainRow): string[] => Object.keys(row).filter((name) => row[name] !== undefined);

export function definedIn(row: PlainRow): PlainRow {
  if (!Object.values(row).includes(undefined)) return { ...row };
  return Object.fromEntries(Object.entries(row).filter(([, value]) => value !== undefined));
}

export function checkRequired(table: StoredTable, isGiven: (column: StoredColumn) => boolean): void {
  const missing = table.required.filter((column) => !isGiven(column));
  if (missing.length > 0) refuse(`An insert into ${table.name} needs ${missing.map(({ name }) => name).join(', ')}.`);
}

/** To the compiler a class's getter is a property like any other, though it is not the instance's own. */
function withGetters(table: Table, instance: PlainRow): PlainRow {
  const got: [string, unknown][] = [];
  for (let at = Object.getPrototypeOf(instance); at && Object.getPrototypeOf(at); at = Object.getPrototypeOf(at)) {
    for (const name of Object.getOwnPropertyNames(at)) {
      if (table.columns.has(name) && Object.getOwnPropertyDescriptor(at, name)?.get) got.push([name, instance[name]]);
    }
  }
  return got.length > 0 ? { ...instance, ...Object.fromEntries(got) } : instance;
}

export function rowOf(table: Table, given: unknown): PlainRow {
  if (given?.constructor === Object) return given as PlainRow;
  // A promise or a Map has no keys, and would pass for a row of defaults.
  const sort = Object.prototype.toString.call(given).slice(8, -1);
  if (sort === 'Object') return withGetters(table, given as PlainRow);
  throw new ValueError(`A row for ${table.name} is an object of its columns, not this ${sort}.`);
}

/** Checks and encodes a plain value. */
export function stored(context: Context, column: StoredColumn, value: unknown): unknown {
  const { nullable, zeroDate } = column.type;
  if (value !== null || !nullable) return context.codecs.storer(column)(value);
  return zeroDate ? zeroOf(column.type) : null;
}

const ANY_VALUE = /* @__PURE__ */ new Value(null);

/** Whether the column's placeholder needs no function around it. */
export const takesBareValue = ({ dialect }: Context, { type }: StoredColumn): boolean =>
  dialect.bind(type, ANY_VALUE, 'stored') === ANY_VALUE;

/** Whether a value is known before the statement runs. */
export const isConstant = (value: unknown): boolean =>
  value instanceof Literal || value instanceof Now || !asExpression(value);

/** A parent's key, in its stored form, as a column that refers to it takes it. The two may be integers of different forms. */
export function asKeyOf({ type }: StoredColumn, key: unknown): unknown {
  // A datetime in its exact form has digits that a Date would lose.
  if (type.kind === 'datetime' && !type.mode && typeof key === 'string')
    return new Expression(new Value(key), UNKNOWN, true);
  const isDigits = type.kind === 'bigint' && typeof key === 'string' && !type.codec;
  return fromStored(type, type.kind === 'int' ? Number(key) : isDigits ? BigInt(key) : key);
}

/** A row's values for a key, if it gives each as a plain value that is not null. */
export function givenKey(row: PlainRow, names: readonly string[], params?: Params): unknown[] | undefined {
  const key = names.map((name) => plainValue(row[name], params) ?? null);
  return key.some((value) => value === null || value instanceof Piece) ? undefined : key;
}

/** Refuses an expression that the column cannot take, and gives it on the column's clock. */
export function assignable(context: Context, column: StoredColumn, given: Expression): Expression {
  const { type, label } = column;
  mustMatch(column, given, 'given');
  const expression = onClockOf(context, given, type);
  mustShareClock(context, column, expression);
  if (type.kind.endsWith('int') && expression.type !== UNKNOWN && !expression.type.kind.endsWith('int')) {
    refuse(`${label} is an integer, and would round a ${expression.type.kind}. Use e.cast(..., 'int').`);
  }
  return expression;
}

/** A value, param or expression, as SQL for one column. */
export function cellSql(context: Context, column: StoredColumn, given: unknown): SqlPart {
  if (given instanceof Lookup) takesSeveral();
  if (given === DEFAULT) {
    if (!column.type.optional) refuse(`${column.label} has no default. Give it a value.`);
    return context.dialect.writing.defaultOf(column.type.defaultSql);
  }
  const expression = asExpression(given);
  // A column that is read as a string takes a Date only as an expression.
  if (expression && (!(expression instanceof Literal) || (column.type.mode && expression.type.kind === 'datetime'))) {
    const cell = assignable(context, column, expression);
    if (isAlwaysNull(cell)) return nullAs(context, cell, column.type);
    return cell.type === UNKNOWN ? cell : context.dialect.writing.assigned(cell, column.type);
  }
  const value = expression ? expression.value : given;
  return bindAs(context, column.type, value, 'stored', (each) => stored(context, column, each));
}

/** The same for a row that exists, whose old value may have a say. */
export function changedCellSql(context: Context, table: StoredTable, column: StoredColumn, given: unknown): SqlPart {
  const sql = cellSql(context, column, given);
  const kept = context.dialect.writing.keepingSrid?.(sql, `${table.ownSql}.${column.sql}`, column.type);
  return kept && given !== DEFAULT && asExpression(given)?.type !== UNKNOWN ? kept : sql;
}

/** The unique keys, the primary one first. */
export function uniqueKeysOf({ definition }: StoredTable): (readonly string[])[] {
  return [...(definition.primaryKey?.length ? [definition.primaryKey] : []), ...(definition.uniqueKeys ?? [])];
}

/** The columns that tell a table's rows apart, if any do. A key that `changes` leave alone comes first. */
export function keyOf(table: StoredTable, changes: PlainRow = {}): StoredColumn[] | undefined {
  const keys = uniqueKeysOf(table)
    .map((key) => key.map((name) => columnOf(table, name)))
    .filter((key) => key.every(({ nullable }) => !nullable));
  return keys.find((key) => key.every(({ name }) => changes[name] === undefined)) ?? keys[0];
}

const listed = (table: StoredTable) =>
  uniqueKeysOf(table)
    .map((key) => `(${key.join(', ')})`)
    .join(', ') || 'none';

/** Refuses columns that are not a unique key or, unless `exactly`, do not hold one. */
export function uniqueKey(table: StoredTable, names: unknown, exactly: boolean): StoredColumn[] {
  const columns = [names].flat().map((name) => columnOf(table, name));
  const given = columns.map(({ name }) => name);
  const fits = (key: readonly string[]) =>
    key.every((name) => given.includes(name)) && (!exactly || key.length === given.length);
  if (uniqueKeysOf(table).some(fits)) return columns;
  return refuse(`(${given.join(', ')}) is not a unique key of ${table.name}. Its unique keys are: ${listed(table)}.`);
}
