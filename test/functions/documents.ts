/** A table of JSON documents, arrays and SETs on every engine, with the types that overrides would give it. */

import type { DialectName, JsonValue, SchemaDescriptor } from 'sqlgen';
import type { Schema as Office } from '../queries/fixture/db/schema.js';
import { isMysql } from '../queries/fixture/office.js';
import { connectTo, describeSchema, kept } from '../queries/fixture/open.js';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';

export interface Settings {
  theme: 'dark' | 'light';
  size?: number;
  tags: string[];
  home?: { city: string; floors: { rooms: number }[] };
}

type Flag = 'a' | 'b' | 'c';

interface Docs {
  row: { id: number; doc: JsonValue; settings: Settings | null; flags: Flag[] | null; ratio: number | null };
  kinds: { id: 'int'; doc: 'json'; settings: 'json'; flags: 'array'; ratio: 'float' };
  required: 'id';
  computed: never;
  primaryKey: ['id'];
  uniqueKeys: ['id'];
  relations: Record<never, never>;
}

interface Schema extends Pick<Office, 'dialect' | 'features'> {
  names: 'docs';
  views: never;
  tables: { docs: Docs };
}

/** `flags` is a SET on MySQL and an array of an enum on PostgreSQL. SQLite has neither. */
const tableOn = (dialect: DialectName) =>
  dialect === 'postgres'
    ? `create type flag as enum ('a', 'b', 'c');
       create table docs (id integer primary key, doc jsonb, settings json, flags flag[], ratio float8)`
    : `create table docs (id integer primary key, doc json, settings json,
         flags ${isMysql(dialect) ? "set('a', 'b', 'c')" : 'text'}, ratio double)`;

async function open(engine: Engine) {
  const database = await kept(createTestDatabase(engine, tableOn(engine.dialect)));
  const schema = (await describeSchema(database.url)) as unknown as SchemaDescriptor<Schema>;
  const db = connectTo(schema, database.url);
  /** Replaces the rows, and numbers them from 0. */
  async function fill(rows: readonly Partial<Docs['row']>[]) {
    await database.exec('delete from docs');
    await db
      .insert('docs')
      .values(rows.map((row, id) => ({ id, ...row })))
      .run();
  }
  return { ...engine, database, schema, db, fill, docs: db.from('docs').orderBy('id') };
}

export const documentTables = () => Promise.all(engines.map(open));
