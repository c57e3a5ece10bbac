import { DatabaseError, SqlgenError } from '@sqlgen/core';
import {
  type Ask,
  type CatalogColumn,
  type CatalogRow,
  type CatalogTable,
  type Engine,
  emptyTable,
  unknownType,
} from '../catalog.js';
import { isCurrentTime } from '../current-time.js';
import { groupRows } from '../group-rows.js';
import { type Checked, checksOf, narrowed } from './checks.js';
import { readIndexSql } from './indexes.js';
import { isGuessed, valueTypeOf } from './value-type.js';

const columnFields = {
  table: 't.name',
  position: 'c.cid',
  name: 'c.name',
  type: 'c.type',
  notNull: 'c."notnull"',
  default: 'c.dflt_value',
  keyPosition: 'c.pk',
  hidden: 'c.hidden',
};

/** Shadow tables hold the insides of a virtual table. */
const isListed = `schema = 'main' and type <> 'shadow' and substr(name, 1, 7) <> 'sqlite_'`;

/** Asking for the columns of a broken view fails the whole query. It is listed with none, so it can be left out. */
const readable = `(select name from pragma_table_list where ${isListed} and ncol > 0 limit -1) t`;

/** A hidden column of a virtual table is 1; generated columns are 2 and 3. */
const visibleColumns = `pragma_table_xinfo(t.name, 'main') c where c.hidden <> 1`;

function noneIfBroken(error: unknown): [] {
  if (error instanceof DatabaseError && error.kind !== 'locked' && error.kind !== 'timeout') return [];
  throw error;
}

const guessedType = (sqlType: string) =>
  `The type ${sqlType} is taken for a number, by its name. If it holds text too, give the override types: { ${JSON.stringify(sqlType)}: 'string' }`;

function columnOf(row: CatalogRow<keyof typeof columnFields>, isRowId: boolean, checked?: Checked): CatalogColumn {
  const sqlType = (row.type ?? '').toLowerCase().replace(/\s+/g, ' ');
  const type = narrowed(valueTypeOf(sqlType, row.default), checked);
  const defaultSql = row.default === null || /^null$/i.test(row.default) ? undefined : row.default;
  const nullable = row.notNull === '0' && !isRowId;
  const computed = row.hidden !== '0';
  return {
    name: row.name ?? '',
    sqlType,
    type,
    nullable,
    // Any primary key but the row id takes NULL, which leaving it out would store.
    optional: isRowId || computed || defaultSql !== undefined || (nullable && row.keyPosition === '0'),
    computed,
    autoIncrement: isRowId,
    zeroDate: (type.kind === 'date' || type.kind === 'datetime') && /^['"]0000-00-00/.test(defaultSql ?? ''),
    defaultsToNow: isCurrentTime(type, '', defaultSql),
    defaultSql: isRowId ? undefined : asExpression(defaultSql),
    doubt: type.kind === 'other' ? unknownType(sqlType) : isGuessed(type) ? guessedType(sqlType) : undefined,
  };
}

/** After DEFAULT, and only there, a name stands for a string. */
function asExpression(defaultSql: string | undefined): string | undefined {
  if (defaultSql === undefined || /^(true|false|current_(time|date|timestamp))$/i.test(defaultSql)) return defaultSql;
  const name = /^(?:"((?:[^"]|"")*)"|`([^`]*)`|\[([^\]]*)\]|([\p{L}_][\p{L}\d_$]*))$/u.exec(defaultSql);
  if (!name) return defaultSql;
  const text = name[1]?.replaceAll('""', '"') ?? name[2] ?? name[3] ?? name[4] ?? '';
  return `'${text.replaceAll("'", "''")}'`;
}

async function readTables(ask: Ask, schemas: readonly string[] | undefined): Promise<CatalogTable[]> {
  if (schemas?.some((schema) => schema !== 'main')) {
    throw new SqlgenError('A SQLite file has one schema. Remove the schemas option, and pull each file on its own.');
  }
  const [tableRows, sqlRows, columnRows, indexRows, keyRows] = await Promise.all([
    ask({ name: 'name', type: 'type' }, `from pragma_table_list where ${isListed}`),
    ask({ name: 'name', sql: 'sql' }, `from sqlite_master where type in ('table', 'index')`),
    ask(columnFields, `from ${readable} cross join ${visibleColumns}`),
    ask(
      {
        table: 't.name',
        name: 'i.name',
        origin: 'i.origin',
        unique: 'i."unique"',
        partial: 'i.partial',
        position: 'c.seqno',
        column: 'c.name',
      },
      `from ${readable} cross join pragma_index_list(t.name, 'main') i cross join pragma_index_info(i.name, 'main') c`,
    ),
    ask(
      {
        table: 't.name',
        id: 'k.id',
        position: 'k.seq',
        column: 'k."from"',
        target: 'k."table"',
        targetColumn: 'k."to"',
      },
      `from ${readable} cross join pragma_foreign_key_list(t.name, 'main') k`,
    ),
  ]);

  const byPosition = (row: { position: string | null }) => row.position;
  const columns = groupRows(columnRows, (row) => row.table, byPosition);
  // Once it has met a broken view, SQLite lists the views after it with no columns too. Only asking tells which are.
  for (const { name } of tableRows.filter((row) => !columns.has(row.name))) {
    const from = `from (select ? as name) t cross join ${visibleColumns}`;
    const [first, ...rest] = await ask(columnFields, from, [name ?? '']).catch(noneIfBroken);
    if (first) columns.set(name, [first, ...rest]);
  }
  // The row id is the one primary key that has no index.
  const indexedKeys = new Set(indexRows.filter((row) => row.origin === 'pk').map((row) => row.table));
  const sqlOf = new Map(sqlRows.map(({ name, sql }) => [name, sql]));
  const tables = new Map<string | null, CatalogTable>();
  for (const { name, type } of tableRows) {
    const table = emptyTable({ schema: undefined, listedIn: 'main', name: name ?? '', view: type === 'view' });
    const rows = columns.get(name) ?? [];
    const key = rows.filter((row) => row.keyPosition !== '0');
    const rowId = type === 'table' && key.length === 1 && !indexedKeys.has(name) ? key[0] : undefined;
    const checks = checksOf(sqlOf.get(name) ?? '');
    for (const row of rows) table.columns.push(columnOf(row, row === rowId, checks.get(row.name?.toLowerCase() ?? '')));
    table.primaryKey = key.sort((a, b) => Number(a.keyPosition) - Number(b.keyPosition)).map((row) => row.name ?? '');
    tables.set(name, table);
  }
  for (const parts of groupRows(indexRows, (row) => `${row.table}\0${row.name}`, byPosition).values()) {
    const [{ table, name, origin, unique, partial }] = parts;
    // A part that is an expression has no column.
    const isPlain = partial === '0' && parts.every((part) => part.column !== null);
    const written = isPlain ? undefined : readIndexSql(sqlOf.get(name) ?? '');
    tables.get(table)?.indexes.push({
      name: name ?? '',
      columns: parts.map(({ column }, at) => column ?? { expression: written?.parts[at] ?? '' }),
      unique: unique === '1',
      where: written?.where,
    });
    if (isPlain && unique === '1' && origin !== 'pk') {
      tables.get(table)?.uniqueKeys.push(parts.map((part) => part.column ?? ''));
    }
  }
  for (const parts of groupRows(keyRows, (row) => `${row.table}\0${row.id}`, byPosition).values()) {
    tables.get(parts[0].table)?.foreignKeys.push({
      columns: parts.map((part) => part.column ?? ''),
      schema: undefined,
      table: parts[0].target ?? '',
      targetColumns: parts.flatMap((part) => part.targetColumn ?? []),
    });
  }
  return [...tables.values()];
}

const anything = [
  'int',
  'bigint',
  'float',
  'decimal',
  'boolean',
  'text',
  'date',
  'datetime',
  'json',
  'binary',
] as const;

export const sqlite: Engine = {
  readTables,
  foldsCase: true,
  // A declared type is only a hint, and applications often store something else.
  rereads: {
    other: anything,
    binary: anything,
    text: ['date', 'datetime', 'binary'],
    int: ['float'],
    datetime: ['int', 'bigint', 'float', 'text'],
    date: ['int', 'bigint', 'float', 'text', 'datetime'],
    enum: ['text'],
    json: ['text', 'binary'],
    uuid: ['text', 'binary'],
  },
};
