import type { DialectName, Executor } from '@sqlgen/core';
import { type DatabaseHandle, engineOf, openDatabase } from '@sqlgen/drivers';
import { HISTORY_TABLE } from '@sqlgen/migrate';
import type { Connection } from '../config/config.js';
import type { Ask, Catalog, CatalogRow, Engine } from '../engines/catalog.js';
import { mariadb, mysql } from '../engines/mysql/read-tables.js';
import { postgres } from '../engines/postgres/read-tables.js';
import { sqlite } from '../engines/sqlite/read-tables.js';

export const engines: Record<DialectName, Engine> = { mysql, mariadb, postgres, sqlite };

export interface Connected {
  readonly dialect: DialectName;
  readonly version: string;
  readonly executor: Pick<Executor, 'query'>;
}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** MySQL 8 sends some catalog text as bytes. */
const asText = (raw: unknown) =>
  raw === null ? null : ArrayBuffer.isView(raw) ? utf8.decode(raw as Uint8Array) : String(raw);

/** Rows are read by position, so it does not matter how a server spells the names of its result columns. */
function askThrough(executor: Connected['executor']): Ask {
  return async <Column extends string>(
    columns: Readonly<Record<Column, string>>,
    rest: string,
    values: readonly string[] = [],
  ) => {
    const keys = Object.keys(columns) as Column[];
    const text = `select ${Object.values(columns).join(', ')} ${rest}`;
    const { rows } = await executor.query({ text, values, action: 'select', once: true }, { primary: true });
    return rows.map((raw) => {
      const row: Partial<Record<Column, string | null>> = {};
      for (let at = 0; at < keys.length; at++) row[keys[at] as Column] = asText(raw[at]);
      return row as CatalogRow<Column>;
    });
  };
}

export async function readCatalog(database: Connected, schemas?: readonly string[]): Promise<Catalog> {
  const { dialect, version, executor } = database;
  const tables = await engines[dialect].readTables(askThrough(executor), schemas);
  return { dialect, version, tables: tables.filter(({ name }) => name !== HISTORY_TABLE) };
}

export async function readDatabase(
  connection: Connection | DatabaseHandle,
  schemas?: readonly string[],
): Promise<Catalog> {
  // A server is sent only the SELECTs of `askThrough`. A file could be made or changed just by being opened.
  const opensFile = engineOf(connection) === 'sqlite' && !(typeof connection === 'object' && 'exec' in connection);
  const database = await openDatabase(connection, { readOnly: opensFile });
  try {
    return await readCatalog(database, schemas);
  } finally {
    await database.executor.close();
  }
}
