/**
 * Each catalog table is read once and joined in code. TABLE_CONSTRAINTS and REFERENTIAL_CONSTRAINTS are not used: a
 * user with only SELECT sees nothing in them on MariaDB.
 */

import { SqlgenError } from '@sqlgen/core';
import { type Ask, type CatalogTable, type Engine, emptyTable } from '../catalog.js';
import { groupRows } from '../group-rows.js';
import { columnFields, columnOf } from './column.js';
import { addIndex, indexFields } from './indexes.js';
import { findJsonColumns } from './mariadb-json.js';

const pair = (table: string | null, name: string | null) => `${table}\0${name}`;

/** MariaDB lists the REF_SYSTEM_ID of a column apart, and opens every table to do so. */
async function mariadbSrids(ask: Ask, schema: string): Promise<Map<string, string | null>> {
  const rows = await ask(
    { table: 'G_TABLE_NAME', name: 'G_GEOMETRY_COLUMN', srid: 'SRID' },
    'from information_schema.GEOMETRY_COLUMNS where G_TABLE_SCHEMA = ? and SRID > 0',
    [schema],
  );
  return new Map(rows.map(({ table, name, srid }) => [pair(table, name), srid]));
}

async function readSchema(ask: Ask, schema: string, home: string | null, findJson?: typeof findJsonColumns) {
  const from = (view: string) => `from information_schema.${view} where TABLE_SCHEMA = ?`;
  const listingColumns = ask(columnFields, from('COLUMNS'), [schema]);
  const [tableRows, columnRows, indexRows, keyRows, json] = await Promise.all([
    ask({ name: 'TABLE_NAME', type: 'TABLE_TYPE', comment: 'TABLE_COMMENT', engine: 'ENGINE' }, from('TABLES'), [
      schema,
    ]),
    listingColumns,
    ask(indexFields, from('STATISTICS'), [schema]),
    ask(
      {
        table: 'TABLE_NAME',
        name: 'CONSTRAINT_NAME',
        position: 'ORDINAL_POSITION',
        column: 'COLUMN_NAME',
        targetSchema: 'REFERENCED_TABLE_SCHEMA',
        target: 'REFERENCED_TABLE_NAME',
        targetColumn: 'REFERENCED_COLUMN_NAME',
      },
      `${from('KEY_COLUMN_USAGE')} and REFERENCED_TABLE_NAME is not null`,
      [schema],
    ),
    findJson?.(ask, schema, listingColumns),
  ]);

  const hasGeometry = findJson && columnRows.some(({ type }) => /^(geom|multi|point|line|poly)/.test(type ?? ''));
  const srids = hasGeometry ? await mariadbSrids(ask, schema) : undefined;

  const qualifier = (name: string | null) => (name === home || name === null ? undefined : name);
  const byPosition = (row: { position: string | null }) => row.position;
  const byName = (row: { table: string | null; name: string | null }) => pair(row.table, row.name);
  const columns = groupRows(columnRows, (row) => row.table, byPosition);
  const tables = new Map<string | null, CatalogTable>();
  const versioned = new Set<CatalogTable>();
  for (const { name, type, comment, engine } of tableRows) {
    if (type === 'SEQUENCE' || type === 'TEMPORARY') continue;
    const view = !!type?.includes('VIEW');
    // A view's comment is the word VIEW, or an error.
    const table = emptyTable({
      schema: qualifier(schema),
      listedIn: schema,
      name: name ?? '',
      view,
      comment: (!view && comment) || undefined,
      engine: (engine !== 'InnoDB' && engine) || undefined,
    });
    for (const row of columns.get(name) ?? []) {
      const srid = srids?.get(pair(name, row.name));
      table.columns.push(columnOf(srid ? { ...row, srid } : row, !!json?.has(row)));
    }
    tables.set(name, table);
    if (type === 'SYSTEM VERSIONED') versioned.add(table);
  }

  for (const parts of groupRows(indexRows, byName, byPosition).values()) {
    const table = tables.get(parts[0].table);
    if (table) addIndex(table, parts, versioned.has(table));
  }

  for (const parts of groupRows(keyRows, byName, byPosition).values()) {
    const [{ table, targetSchema, target }] = parts;
    tables.get(table)?.foreignKeys.push({
      columns: parts.map((part) => part.column ?? ''),
      schema: qualifier(targetSchema),
      table: target ?? '',
      targetColumns: parts.map((part) => part.targetColumn ?? ''),
    });
  }
  return [...tables.values()];
}

const family = (findJson?: typeof findJsonColumns): Engine => ({
  async readTables(ask, schemas) {
    const [current] = await ask({ name: 'database()' }, '');
    const home = current?.name ?? null;
    const wanted = schemas ?? (home === null ? undefined : [home]);
    if (!wanted) throw new SqlgenError('The connection names no database. Add it to the URL, as in mysql://host/shop.');
    return (await Promise.all([...new Set(wanted)].map((schema) => readSchema(ask, schema, home, findJson)))).flat();
  },
  foldsCase: true,
  rereads: { binary: ['text'], json: ['text'], enum: ['text'], set: ['text'], uuid: ['text'] },
});

export const mysql = family();
export const mariadb = family(findJsonColumns);
