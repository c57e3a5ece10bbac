/** Formatters that are derived from a table's own columns. */

import { refuse, unknownName } from '../errors/refuse.js';
import type { SchemaDescriptor } from '../schema/define-schema.js';
import type { ColumnDefinition } from '../schema/definition.js';
import type { SchemaShape } from '../schema/shape.js';
import type { InsertRow, UpdateRow } from '../typing/rows.js';
import { checkFor } from '../values/accept.js';
import type { StandardSchema } from '../values/standard-schema.js';
import { failed } from './field.js';
import { FieldSet, FORBIDDEN_KEY, type Formatter } from './formatter.js';

function columnField(column: ColumnDefinition, required: boolean): StandardSchema {
  const check = checkFor(column, true);
  // In a JSON column that is NOT NULL, `null` is JSON's own.
  const takesNull = (column.nullable && !column.zeroDate) || column.kind === 'json';
  const validate = (value: unknown) => {
    if (value === undefined) return required ? failed('is required') : { value };
    const problem = value !== null ? check(value) : takesNull ? undefined : 'cannot be null';
    return problem === undefined ? { value } : failed(problem);
  };
  return { '~standard': { version: 1, vendor: 'sqlgen', validate } };
}

function derive({ tables }: SchemaDescriptor, name: string, inserting: boolean): FieldSet {
  const table = tables.get(name) ?? unknownName('table', name, tables.keys());
  if (table.view) refuse(`${name} is a view, which cannot be written. Derive the formatter from a table.`);
  const columns = table.columns.filter((column) => !column.computed && column.name !== FORBIDDEN_KEY);
  const fields = new Map(columns.map((column) => [column.name, columnField(column, inserting && !column.optional)]));
  return new FieldSet(fields, `The input for ${name}`);
}

/**
 * A formatter for a table's new rows, with the types, lengths, ranges, labels and nullability of its columns.
 *
 * @example
 * import { insertFormatter } from 'sqlgen';
 * import { schema } from './db/schema.js';
 * const newBook = insertFormatter(schema, 'books').omit('id');
 */
export function insertFormatter<S extends SchemaShape, Name extends Exclude<S['names'], S['views']>>(
  schema: SchemaDescriptor<S>,
  table: Name,
): Formatter<InsertRow<S, Name>> {
  return derive(schema, table, true) as never;
}

/**
 * A formatter for changes to a table's rows: as `insertFormatter`, but any column may be left out.
 *
 * @example
 * import { updateFormatter } from 'sqlgen';
 * import { schema } from './db/schema.js';
 * const bookChange = updateFormatter(schema, 'books').pick('title');
 */
export function updateFormatter<S extends SchemaShape, Name extends Exclude<S['names'], S['views']>>(
  schema: SchemaDescriptor<S>,
  table: Name,
): Formatter<UpdateRow<S, Name>> {
  return derive(schema, table, false) as never;
}
