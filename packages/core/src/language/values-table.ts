/** Tables that the database does not hold: a list of values, and the one row of a select with no table. */

import { ValueError } from '../errors/errors.js';
import { refuse, shown } from '../errors/refuse.js';
import type { Context } from '../model/context.js';
import { DerivedTable, derivedTable } from '../model/derived.js';
import { bindAs } from '../model/operands.js';
import { list, ONCE, q, type SqlPart } from '../pieces/piece.js';
import type { ValueType } from '../schema/definition.js';
import { codecsOf } from '../values/codec.js';
import { FLOAT, INT, typeOfValue, UNKNOWN } from '../values/value-types.js';

const MAX_UNION = 256;

/** One row of no columns. With it, every clause means the same on every engine. */
export const noTable = (): DerivedTable => new DerivedTable('dual', () => derivedTable('dual', [], '(select 1)', []));

type Rows = readonly Record<string, unknown>[];

/** A column has the type of its first value, and is a float if any number is. Its encoder checks the rest. */
function inferred(rows: Rows) {
  if (rows.length === 0) refuse('An empty list has no values to take its types from. Give db.values codecs too.');
  const names = new Set(rows.flatMap((row) => Object.keys(row)));
  return Array.from(names, (name) => {
    let [type, nullable] = [UNKNOWN, false];
    for (const { [name]: value } of rows) {
      const own = typeOfValue(value);
      if (!own && value !== undefined)
        throw new ValueError(`${shown(name)} holds an object or array, which has no SQL type. Give db.values codecs.`);
      nullable ||= value === null;
      if (own && (type === UNKNOWN || (type === INT && own === FLOAT))) type = own;
    }
    return { name, type, nullable, isNull: type === UNKNOWN };
  });
}

/** MySQL recurses once for each SELECT of a union, so a long one is made of shorter ones. */
function unionOf(rows: SqlPart[][], named: (row: SqlPart[]) => SqlPart): SqlPart {
  if (rows.length <= MAX_UNION)
    return list(
      rows.map((row, i) => (i > 0 ? q`select ${list(row)}` : named(row))),
      ' union all ',
    );
  const runs = Array.from({ length: Math.ceil(rows.length / MAX_UNION) }, (_, i) =>
    rows.slice(i * MAX_UNION, (i + 1) * MAX_UNION),
  );
  return list(
    runs.map((run) => q`select * from (${unionOf(run, named)}) as run`),
    ' union all ',
  );
}

export function valuesTable(context: Context, given: unknown, codecs?: never) {
  const { dialect } = context;
  const isRow = (row: unknown) => typeof row === 'object' && row !== null && !Array.isArray(row);
  if (!Array.isArray(given) || !Array.from(given).every(isRow)) refuse('db.values takes an array of objects.');
  const rows: Rows = given;
  const columns = codecs === undefined ? inferred(rows) : codecsOf(codecs);
  if (columns.length === 0) refuse('db.values needs at least one column.');
  if (rows.length * columns.length > dialect.maxValues)
    refuse(`db.values takes at most ${dialect.maxValues} values on ${dialect.name}. Split the list.`);

  const nullOf = (type: ValueType) => (type !== UNKNOWN && dialect.typedNull?.('null', type)) || 'null';
  const writers = columns.map(({ name, type, nullable }) => {
    const encode = context.codecs.encoder(type, `${shown(name)} in db.values`);
    return ({ [name]: value }: Rows[number]): SqlPart => {
      if (value === undefined)
        throw new ValueError(`A row of db.values lacks ${shown(name)}. For no value, give null.`);
      return value === null && nullable ? nullOf(type) : bindAs(context, type, value, 'alone', encode);
    };
  });
  const cells = rows.map((row) => writers.map((write) => write(row)));
  // These are the names that VALUES gives its columns.
  const names = columns.map((_, i) => `column${i + 1}`);
  const named = (row: SqlPart[]) => q`select ${list(row.map((cell, i) => [cell, ' as ', names[i] as string]))}`;
  const body =
    rows.length === 0
      ? q`${named(columns.map(({ type }) => nullOf(type)))} limit 0`
      : dialect.valuesLists
        ? q`values ${list(cells.map((row) => q`(${list(row)})`))}`
        : unionOf(cells, named);
  const sql = ['(', body, ')', rows.length > 1 ? ONCE : ''];
  return { as: (alias: string) => new DerivedTable(alias, () => derivedTable(alias, columns, sql, names)) };
}
