/** The part of the writes whose types hold while the table is still a type parameter. */

import type { RunOptions } from '../execution/executor.js';
import type { SchemaShape } from '../schema/shape.js';
import type { KeyOf } from './endings.js';
import type { TableOf } from './rows.js';
import type { WriteResult } from './write-endings.js';

/** A table's primary key: its value, or for a composite key an object of its columns. */
export type RowKey<S extends SchemaShape, Name extends S['names']> = KeyOf<TableOf<S, Name>>;

/** The names of the tables that can be written, which views cannot. */
export type WritableTableName<S extends SchemaShape> = Exclude<S['names'], S['views']>;

/** An update or delete that has no filter yet. */
export interface UnfilteredChange<in out Row, in Key> {
  where(filter: Partial<Row>): FilteredChange<Row, Key>;
  where<C extends keyof Row>(
    column: C,
    operator: '=' | '!=' | '<' | '<=' | '>' | '>=',
    value: Row[C] & {},
  ): FilteredChange<Row, Key>;
  whereKey(key: Key): FilteredChange<Row, Key>;
  everyRow(): FilteredChange<Row, Key>;
}

export interface FilteredChange<in out Row, in Key> extends UnfilteredChange<Row, Key> {
  run(options?: RunOptions): Promise<WriteResult>;
}

/** What `db.writer` gives. */
export interface TableWriter<in out Row, in New, in Changes, in out Key> {
  insert(rows: New | readonly New[]): {
    run(options?: RunOptions): Promise<WriteResult<number | bigint | string>>;
    /** Whether the table has a primary key is checked at run time. */
    ids(options?: RunOptions): Promise<Key[]>;
  };
  update(changes: Changes): UnfilteredChange<Row, Key>;
  delete(): UnfilteredChange<Row, Key>;
}
