/** A database's schema under the names that queries use: what `schema.json` holds and `schema.ts` is made from. */

import type { ColumnDefinition, DialectName, Feature, TableDefinition } from '@sqlgen/core';
import type { SchemaOptions } from '../config/config.js';

export interface SnapshotColumn extends ColumnDefinition {
  /** The type as the engine prints it. */
  readonly sqlType?: string | undefined;
  readonly comment?: string | undefined;
  /** The user's own TypeScript type. */
  readonly type?: string | undefined;
  /** The module that exports it, or the codec, as `schema.ts` imports it. */
  readonly from?: string | undefined;
  readonly brand?: string | undefined;
}

export interface SnapshotTable extends TableDefinition {
  readonly comment?: string | undefined;
  readonly columns: readonly SnapshotColumn[];
}

/** The options that have a flag. They are stored, so that `check` need not be given them again. */
export const storedOptions = ['include', 'exclude', 'schemas', 'case', 'prefix', 'bigint', 'datetime'] as const;

export interface Snapshot {
  readonly format: number;
  /** How much the sqlgen that made it could record. A snapshot of 0.1.0 has none. */
  readonly revision?: number | undefined;
  readonly dialect: DialectName;
  readonly features: readonly Feature[];
  readonly options?: Pick<SchemaOptions, (typeof storedOptions)[number]> | undefined;
  readonly tables: readonly SnapshotTable[];
}

export { byText } from '@sqlgen/migrate';

/** Drops what JSON would not hold and flags that are false, so that equal schemas are equal objects. */
export function compact<T extends object>(object: T): T {
  const kept: Partial<T> = {};
  for (const key in object) if (object[key] !== undefined && object[key] !== false) kept[key] = object[key];
  return kept as T;
}

/** What run time needs of a table. */
export function definitionOf({ comment: _, ...table }: SnapshotTable): TableDefinition {
  return { ...table, columns: table.columns.map(({ sqlType, comment, type, from, brand, ...column }) => column) };
}
