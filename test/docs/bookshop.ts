import { readFileSync } from 'node:fs';
import { featuresOf } from '@sqlgen/core';
import type { DialectName } from 'sqlgen';
import { emitSchema } from '../../packages/codegen/src/emit/emit-schema.js';
import type { SnapshotColumn } from '../../packages/codegen/src/snapshot/snapshot.js';
import { parseSnapshot } from '../../packages/codegen/src/snapshot/snapshot-file.js';

const ENTRIES = { mysql: 'mysql', mariadb: 'mysql', postgres: 'postgres', sqlite: 'sqlite' };
const NEWEST_VERSION = '99';

/** On a server, a decimal is exact and so a string. */
const onServer = ({ mode, ...column }: SnapshotColumn): SnapshotColumn => column;

const FULL_TEXT_KEYS: Record<string, string[][]> = { books: [['title']], reviews: [['body']] };

/** The bookshop's generated schema under `dialect`. */
export function bookshopSchema(dialect: DialectName): Promise<string> {
  const pulled = parseSnapshot(
    readFileSync(new URL('../../examples/bookshop/db/schema.json', import.meta.url), 'utf8'),
    'schema.json',
  );
  const tables = pulled.tables.map((table) => ({
    ...table,
    columns: dialect === 'sqlite' ? table.columns : table.columns.map(onServer),
    indexes:
      ENTRIES[dialect] === 'mysql' && table.primaryKey
        ? [{ name: 'PRIMARY', columns: table.primaryKey, unique: true }]
        : (table.indexes ?? []),
    fullTextKeys: ENTRIES[dialect] === 'mysql' ? FULL_TEXT_KEYS[table.name] : undefined,
  }));
  return emitSchema({ ...pulled, dialect, features: featuresOf(dialect, NEWEST_VERSION), tables });
}

/** What a sample finds beside itself: a generated schema, and a `db` on it. */
export async function bookshopFiles(dialect: DialectName, schemaOf = bookshopSchema): Promise<Record<string, string>> {
  return {
    'db/schema.ts': await schemaOf(dialect),
    'db.ts': `import { connect } from 'sqlgen/${ENTRIES[dialect]}';
import { schema } from './db/schema.js';
export const db = connect(schema, '');`,
  };
}
