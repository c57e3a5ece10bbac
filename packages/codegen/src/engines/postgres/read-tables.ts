/** Reads pg_catalog, which unlike information_schema is whole for every user and lists materialized views. */

import type { ValueType } from '@sqlgen/core';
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
import { resolveType, type Types, typeFields } from './value-type.js';

const columnFields = {
  table: 'a.attrelid',
  position: 'a.attnum',
  name: 'a.attname',
  type: 'a.atttypid',
  modifier: 'a.atttypmod',
  dimensions: 'a.attndims',
  sqlType: 'pg_catalog.format_type(a.atttypid, a.atttypmod)',
  notNull: 'a.attnotnull',
  // From PostgreSQL 18, NOT NULL can be NOT VALID, and old rows may then hold NULL.
  unproven: `(a.attrelid, a.attnum) in
    (select conrelid, conkey[1] from pg_catalog.pg_constraint where contype = 'n' and not convalidated)`,
  hasDefault: 'a.atthasdef',
  default: 'pg_catalog.pg_get_expr(d.adbin, d.adrelid)',
  identity: 'a.attidentity',
  generated: 'a.attgenerated',
  comment: 'm.description',
  collation: "nullif(o.collname, 'default')",
  deterministic: 'o.collisdeterministic',
};

const indexFields = {
  table: 'i.indrelid',
  name: 'c.relname',
  method: "nullif(m.amname, 'btree')",
  primary: 'i.indisprimary',
  // Neither ON CONFLICT nor GROUP BY takes a key that is deferrable. An upsert cannot use WITHOUT OVERLAPS either.
  unique: 'i.indisunique and i.indimmediate and not i.indisexclusion',
  positions: 'i.indkey',
  size: 'i.indnkeyatts',
  parts: `case when i.indexprs is not null then
    (select json_agg(pg_catalog.pg_get_indexdef(i.indexrelid, n, false) order by n) from generate_series(1, i.indnkeyatts) n) end`,
  where: 'pg_catalog.pg_get_expr(i.indpred, i.indrelid)',
};

const isWanted = (namespace: string) => `${namespace} in (select oid from pg_catalog.pg_namespace
  where nspname::text in (select coalesce(name, current_schema()::text) from json_array_elements_text($1::json) name))`;

/** A partition is read through its parent. */
const relations = `c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition and ${isWanted('c.relnamespace')}`;

const commentOn = (id: string, position: string) => `left join pg_catalog.pg_description m
  on m.objoid = ${id} and m.classoid = 'pg_catalog.pg_class'::regclass and m.objsubid = ${position}`;

const qualifier = 'nullif(n.nspname, current_schema())';

const offPathDoubt = ({ native, nativeSchema }: ValueType) =>
  `The operators of ${native} are in the schema ${nativeSchema}, which is not on the search path, so ${native === 'citext' ? 'a join on it minds case' : 'it is compared as text'}. Add that schema to the role's search_path`;

function columnOf(row: CatalogRow<keyof typeof columnFields>, types: Types, view: boolean): CatalogColumn {
  const { type, offPath, ...domain } = resolveType(types, row.type, Number(row.modifier), Number(row.dimensions));
  const sqlType = `${row.sqlType}${'[]'.repeat(Math.max(Number(row.dimensions) - 1, 0))}`;
  // An outer join in a view gives NULL even for a domain that forbids it.
  const refusesNull = row.notNull === 't' || (!!domain.notNull && !view);
  return {
    name: row.name ?? '',
    sqlType,
    type: {
      ...type,
      collation: row.collation ?? undefined,
      caseInsensitive: row.deterministic === 'f' || (type.kind === 'text' && type.native === 'citext'),
    },
    nullable: !refusesNull || row.unproven === 't',
    optional: !refusesNull || row.hasDefault === 't' || !!domain.hasDefault || !!row.identity,
    computed: row.identity === 'a' || !!row.generated,
    autoIncrement: !!row.identity || !!row.default?.startsWith('nextval('),
    defaultsToNow: isCurrentTime(type, 'timestamptz', row.default),
    comment: row.comment || undefined,
    doubt: offPath ? offPathDoubt(type) : (type.element ?? type).kind === 'other' ? unknownType(sqlType) : undefined,
  };
}

async function readTables(ask: Ask, schemas: readonly string[] | undefined): Promise<CatalogTable[]> {
  const wanted = [JSON.stringify(schemas ?? [null])];
  const [tableRows, columnRows, typeRows, indexRows, keyRows] = await Promise.all([
    ask(
      {
        id: 'c.oid',
        schema: qualifier,
        listedIn: 'n.nspname',
        name: 'c.relname',
        sort: 'c.relkind',
        comment: 'm.description',
      },
      `from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace
       ${commentOn('c.oid', '0')} where ${relations}`,
      wanted,
    ),
    ask(
      columnFields,
      `from pg_catalog.pg_attribute a join pg_catalog.pg_class c on c.oid = a.attrelid
       left join pg_catalog.pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
       left join pg_catalog.pg_collation o on o.oid = a.attcollation
       ${commentOn('a.attrelid', 'a.attnum')} where a.attnum > 0 and not a.attisdropped and ${relations}`,
      wanted,
    ),
    ask(typeFields, 'from pg_catalog.pg_type t join pg_catalog.pg_namespace n on n.oid = t.typnamespace'),
    ask(
      indexFields,
      `from pg_catalog.pg_index i join pg_catalog.pg_class c on c.oid = i.indexrelid
       join pg_catalog.pg_am m on m.oid = c.relam
       where i.indisvalid and not c.relispartition and ${isWanted('c.relnamespace')}`,
      wanted,
    ),
    ask(
      {
        table: 'k.conrelid',
        positions: 'k.conkey',
        targetId: 'k.confrelid',
        targetSchema: qualifier,
        target: 'c.relname',
        targetPositions: 'k.confkey',
        // Old rows may break a NOT VALID key, and a row policy may hide the parent.
        mayDangle: 'not k.convalidated or c.relrowsecurity',
        deferrable: 'k.condeferrable',
      },
      // A key with a PERIOD rests on an exclusion index, and does not mean that its columns are equal.
      `from pg_catalog.pg_constraint k join pg_catalog.pg_class c on c.oid = k.confrelid
       join pg_catalog.pg_namespace n on n.oid = c.relnamespace
       join pg_catalog.pg_index i on i.indexrelid = k.conindid and not i.indisexclusion
       where k.contype = 'f' and k.conparentid = 0 and ${isWanted('k.connamespace')}`,
      wanted,
    ),
  ]);

  const types: Types = new Map(typeRows.map((row) => [row.id, row]));
  const columns = groupRows(
    columnRows,
    (row) => row.table,
    (row) => row.position,
  );
  const namesAt = (table: string | null, positions: string | null) =>
    (positions?.match(/\d+/g) ?? []).map((at) => columns.get(table)?.find((row) => row.position === at)?.name ?? '');

  const tables = new Map<string | null, CatalogTable>();
  for (const { id, schema, listedIn, name, sort, comment } of tableRows) {
    const table = emptyTable({
      schema: schema ?? undefined,
      listedIn: listedIn ?? '',
      name: name ?? '',
      view: sort === 'v' || sort === 'm',
      comment: comment || undefined,
    });
    for (const row of columns.get(id) ?? []) table.columns.push(columnOf(row, types, table.view));
    tables.set(id, table);
  }
  for (const row of indexRows) {
    const table = tables.get(row.table);
    if (!table) continue;
    // The columns past the key's own are those of INCLUDE.
    const key = namesAt(row.table, row.positions).slice(0, Number(row.size));
    const parts: string[] = JSON.parse(row.parts ?? '[]');
    table.indexes.push({
      name: row.name ?? '',
      columns: key.map((name, at) => name || { expression: parts[at] ?? '' }),
      unique: row.unique === 't',
      where: row.where ?? undefined,
      method: row.method ?? undefined,
    });
    if (row.unique !== 't' || row.where !== null || row.parts !== null) continue;
    if (row.primary === 't') table.primaryKey = key;
    else table.uniqueKeys.push(key);
  }
  for (const row of keyRows) {
    tables.get(row.table)?.foreignKeys.push({
      columns: namesAt(row.table, row.positions),
      schema: row.targetSchema ?? undefined,
      table: row.target ?? '',
      targetColumns: namesAt(row.targetId, row.targetPositions),
      mayDangle: row.mayDangle === 't',
      enforced: row.mayDangle === 'f' && row.deferrable === 'f',
    });
  }
  return [...tables.values()];
}

export const postgres: Engine = { readTables, foldsCase: false, rereads: {} };
