/** A snapshot while it is being built. Each step changes it in place. */

import type { IndexDefinition, RelationDefinition } from '@sqlgen/core';
import type { CatalogTable } from '../engines/catalog.js';
import type { SnapshotColumn } from './snapshot.js';

export type DraftColumn = { -readonly [K in keyof SnapshotColumn]: SnapshotColumn[K] } & {
  doubt?: string | undefined;
};

export interface DraftTable {
  readonly source: CatalogTable;
  /** The name that queries use. */
  readonly name: string;
  /** That name, without its schema. */
  readonly bareName: string;
  /** Its name in the database, less the prefix. */
  readonly sqlName: string;
  readonly columns: DraftColumn[];
  readonly primaryKey: string[];
  readonly uniqueKeys: string[][];
  readonly fullTextKeys: string[][];
  readonly indexes: IndexDefinition[];
  readonly relations: Map<string, RelationDefinition>;
}

export type Warn = (message: string) => void;

export const qualified = (schema: string | undefined, name: string): string =>
  schema === undefined ? name : `${schema}.${name}`;

/** Config may name a table as queries do, or as the database does, with or without the prefix. */
export const spellingsOf = ({ name, sqlName, source }: DraftTable): string[] => [
  ...new Set([name, qualified(source.schema, sqlName), qualified(source.schema, source.name)]),
];

export const sqlNameOf = (column: DraftColumn): string => column.sqlName ?? column.name;

/** By its name in the database. Keys may spell it in another case. */
export function findColumn(columns: readonly DraftColumn[], sqlName: string): DraftColumn | undefined {
  return (
    columns.find((column) => sqlNameOf(column) === sqlName) ??
    columns.find((column) => sqlNameOf(column).toLowerCase() === sqlName.toLowerCase())
  );
}

/** At most a few names, for a message. */
export function listed(names: readonly string[], most = 5): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
