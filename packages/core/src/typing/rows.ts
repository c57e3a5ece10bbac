/** The types of a table's rows: as read, as inserted and as updated. */

import type { DynamicTable, SchemaShape, TableShape } from '../schema/shape.js';
import type { Input } from '../values/accept.js';

/** Looks one name up without `keyof Tables`, which the compiler would rebuild at every use. */
export type TableOf<S extends SchemaShape, Name> = S['tables'] extends {
  [K in Name & string]: infer T extends TableShape;
}
  ? T
  : S extends { ctes: { [K in Name & string]: infer T extends TableShape } }
    ? T
    : string extends S['names']
      ? DynamicTable
      : never;

export type KindOf<T extends TableShape, Column> = T['kinds'][Column & keyof T['kinds']];

export type Writable<T extends TableShape> = Exclude<keyof T['row'], T['computed']>;

/** What a column can be given. */
export type ColumnInput<T extends TableShape, Column extends keyof T['row']> = Input<
  T['row'][Column],
  KindOf<T, Column>
>;

/** Shows an intersection as the one object that it is. */
export type Flat<T> = { [K in keyof T]: T[K] } & {};

/** The names of a schema's tables and views. */
export type TableName<S extends SchemaShape> = S['names'];

/** The names of a table's columns. */
export type ColumnName<S extends SchemaShape, Name extends S['names']> = keyof Row<S, Name> & string;

/**
 * The type of a table's rows, as a query returns them.
 *
 * @example
 * import type { Row } from 'sqlgen';
 * import type { Schema } from './db/schema.js';
 * type Book = Row<Schema, 'books'>;
 */
export type Row<S extends SchemaShape, Name extends S['names']> = Name extends unknown
  ? TableOf<S, Name>['row']
  : never;

export type InsertOf<T extends TableShape> = Flat<
  { [C in keyof T['row'] & T['required']]: ColumnInput<T, C> } & {
    [C in Exclude<Writable<T>, T['required']>]?: ColumnInput<T, C> | undefined;
  }
>;

export type UpdateOf<T extends TableShape> = { [C in Writable<T>]?: ColumnInput<T, C> | undefined };

/** What an insert takes: the required columns, and any other that can be written. */
export type InsertRow<S extends SchemaShape, Name extends S['names']> = InsertOf<TableOf<S, Name>>;

/** What an update takes: any column that can be written. */
export type UpdateRow<S extends SchemaShape, Name extends S['names']> = UpdateOf<TableOf<S, Name>>;
