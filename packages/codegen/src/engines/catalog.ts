/** What an engine's catalog says, in the database's own names and before any option is applied. */

import type { DialectName, IndexDefinition, Kind, ValueType } from '@sqlgen/core';

export interface CatalogColumn {
  readonly name: string;
  /** The type as the engine prints it: `varchar(200)`. */
  readonly sqlType: string;
  readonly type: ValueType;
  readonly nullable: boolean;
  /** Whether an insert may leave it out. */
  readonly optional: boolean;
  readonly computed?: boolean;
  readonly autoIncrement?: boolean;
  readonly zeroDate?: boolean;
  readonly defaultsToNow?: boolean;
  readonly updatesToNow?: boolean;
  readonly defaultSql?: string | undefined;
  readonly comment?: string | undefined;
  /** Why the type is less exact than it might be, worded to stand before a list of columns. */
  readonly doubt?: string | undefined;
}

export interface CatalogKey {
  readonly columns: string[];
  /** The target's schema; none for the connection's default. */
  readonly schema: string | undefined;
  readonly table: string;
  /** Empty where the key names no column, and so means the target's primary key. */
  readonly targetColumns: string[];
  /** Whether a row may hold a key whose target cannot be found. */
  readonly mayDangle?: boolean;
  /** Whether the engine vouches that every key has its target, at every moment. */
  readonly enforced?: boolean;
}

export interface CatalogTable {
  /** None for the connection's default. */
  readonly schema: string | undefined;
  /** The schema's name, the default's too. It never enters a snapshot. */
  readonly listedIn: string;
  readonly name: string;
  readonly view: boolean;
  readonly comment?: string | undefined;
  /** The storage engine, unless it is InnoDB. */
  readonly engine?: string | undefined;
  /** Empty for a view that the engine cannot open. */
  readonly columns: CatalogColumn[];
  primaryKey: string[];
  readonly uniqueKeys: string[][];
  readonly fullTextKeys: string[][];
  readonly indexes: IndexDefinition[];
  readonly foreignKeys: CatalogKey[];
}

export interface Catalog {
  readonly dialect: DialectName;
  readonly version: string;
  readonly tables: readonly CatalogTable[];
  /** What the user should know of how it was read. */
  readonly warnings?: readonly string[];
}

/** A row of a catalog query: every value as text, and SQL NULL as `null`. */
export type CatalogRow<Column extends string> = Readonly<Record<Column, string | null>>;

/** Runs `select <columns> <rest>`. `columns` maps each key of the rows to its SQL. */
export type Ask = <Column extends string>(
  columns: Readonly<Record<Column, string>>,
  rest: string,
  values?: readonly string[],
) => Promise<CatalogRow<Column>[]>;

/** The ways in which engines differ when their schema is read. */
export interface Engine {
  /** Runs the same number of queries whatever the number of tables. No `schemas` means the connection's default. */
  readTables(ask: Ask, schemas: readonly string[] | undefined): Promise<CatalogTable[]>;
  /** Whether a key may spell its target's name in another case. */
  readonly foldsCase: boolean;
  /** The kinds, besides those that every engine allows, that a column of some kind can be read as. */
  readonly rereads: { readonly [From in Kind]?: readonly Kind[] };
}

export function emptyTable(
  head: Pick<CatalogTable, 'schema' | 'listedIn' | 'name' | 'view' | 'comment' | 'engine'>,
): CatalogTable {
  return { ...head, columns: [], primaryKey: [], uniqueKeys: [], fullTextKeys: [], indexes: [], foreignKeys: [] };
}

export const unknownType = (sqlType: string): string =>
  `${sqlType ? `The type ${sqlType}` : 'A column with no declared type'} is read and written as text`;
