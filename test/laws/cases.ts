import { defineSchema, type SchemaDescriptor } from 'sqlgen';
import { generate, type SchemaOptions } from 'sqlgen/codegen';
import { onTestFinished } from 'vitest';
import { definitionOf } from '../../packages/codegen/src/snapshot/snapshot.js';
import { connectTo } from '../codegen/connect-to.js';
import { createTestDatabase, type Engine } from '../support/engines.js';
import type { Loose } from './bench.js';

/** A database for one test, pulled and connected. */
export async function pulled(engine: Engine, sql: string, options: SchemaOptions = {}, connecting?: object) {
  const database = await createTestDatabase(engine, sql);
  onTestFinished(database.drop);
  const { snapshot, warnings, code } = await generate({ url: database.url, config: false, ...options });
  const schema: SchemaDescriptor = defineSchema({ ...snapshot, tables: snapshot.tables.map(definitionOf) });
  const db: Loose = connectTo(schema, database.url, connecting);
  onTestFinished(() => db.close());
  const ids = async (query: Loose) => (await query.select('id').orderBy('id').all()).map((row: Loose) => row.id);
  return { db, database, snapshot, warnings, code, ids };
}
