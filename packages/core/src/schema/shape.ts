/** What `sqlgen pull` writes for the compiler. Everything is spelled out, so that the compiler derives nothing. */

import type { DialectName, Feature } from './definition.js';

/** The compiler's view of one table. */
export interface TableShape {
  /** The interface of one row. */
  row: object;
  /** The `Kind` of each column. */
  kinds: object;
  /** The union of the columns that an insert must give. */
  required: string;
  /** The union of the columns that cannot be written. */
  computed: string;
  /** The primary key's columns, as a tuple; `[]` where there is none. */
  primaryKey: readonly string[];
  /** The union of the unique keys, the primary key among them, each as a tuple. */
  uniqueKeys: readonly string[];
  /** The union of the FULLTEXT indexes, each as a tuple. Left out where there is none. */
  fullTextKeys?: readonly string[];
  /** The union of the names of the indexes that a query can use. Left out where there is none. */
  indexes?: string;
  /** The union of the names of the unique indexes. Left out where there is none. */
  uniqueIndexes?: string;
  /** A `ToOne` or `ToMany` by relation name. */
  relations: object;
}

/** A relation to at most one row. `Null` is `null` where there may be none; `Key` is the foreign key, if held here. */
export interface ToOne<out Table, out Null extends null = never, out Key extends string = never> {
  table: Table;
  null: Null;
  many: never;
  key: Key;
}

/** A relation to any number of rows. */
export interface ToMany<out Table> {
  table: Table;
  null: never;
  many: true;
  key: never;
}

/** The compiler's view of a database: the generated `Schema` type. */
export interface SchemaShape {
  dialect: DialectName;
  /** The union of what the pulled server can do. */
  features: Feature;
  /** The union of the names of all tables and views. */
  names: string;
  /** The union of the names of the views. */
  views: string;
  /** A `TableShape` by name. */
  tables: object;
}

/** A table that is known only at run time. */
export interface DynamicTable {
  row: { [column: string]: unknown };
  kinds: { [column: string]: 'unknown' };
  required: never;
  computed: never;
  primaryKey: readonly string[];
  uniqueKeys: readonly string[];
  indexes: string;
  uniqueIndexes: string;
  relations: { [name: string]: ToOne<DynamicTable, null, string> };
}

/** A schema that is known only at run time: every name compiles, and is checked when the query is built. */
export interface DynamicSchema {
  dialect: DialectName;
  features: Feature;
  names: string;
  views: never;
  tables: { [name: string]: DynamicTable };
}
