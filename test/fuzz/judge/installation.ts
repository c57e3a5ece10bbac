/** A schema on one engine, with what `sqlgen pull` makes of it. */

import { createConnection } from 'mysql2/promise';
import { type Database, type DynamicSchema, defineSchema } from 'sqlgen';
import { generate, type Snapshot } from 'sqlgen/codegen';
import { connect as mysql } from 'sqlgen/mysql';
import { connect as postgres } from 'sqlgen/postgres';
import { connect as sqlite } from 'sqlgen/sqlite';
import { createTestDatabase, type Engine } from '../../support/engines.js';
import { unsent } from '../../support/statements.js';
import type { Climate } from '../data/values.js';

export interface Installation {
  readonly engine: Engine;
  /** The text of `schema.ts`. */
  readonly code: string;
  readonly snapshot: Snapshot;
  readonly db: Database<DynamicSchema>;
  /** Two that send nothing, to compare their statements. */
  readonly caches: readonly [on: Database<DynamicSchema>, off: Database<DynamicSchema>];
  /** MySQL and MariaDB: runs the work on a connection whose optimizer rewrites nothing. */
  readonly unoptimized: (<T>(work: (db: Database<DynamicSchema>) => Promise<T>) => Promise<T>) | undefined;
  remove(): Promise<void>;
}

const CONNECTORS = { mysql, mariadb: mysql, postgres, sqlite };

const SHARED_REWRITES = ['derived_merge', 'semijoin', 'index_condition_pushdown'];
const MYSQL8_REWRITES = [...SHARED_REWRITES, 'materialization', 'derived_condition_pushdown'];
const REWRITES: { readonly [Name in Engine['name']]?: readonly string[] } = {
  mysql: [...SHARED_REWRITES, 'materialization'],
  mysql8: MYSQL8_REWRITES,
  mysql9: MYSQL8_REWRITES,
  mariadb: [
    ...SHARED_REWRITES,
    'exists_to_in',
    'subquery_cache',
    'table_elimination',
    'split_materialized',
    'derived_with_keys',
    'condition_pushdown_for_derived',
    'condition_pushdown_for_subquery',
    'condition_pushdown_from_having',
  ],
};

export async function install(engine: Engine, sql: string, { bigint, datetime }: Climate): Promise<Installation> {
  const database = await createTestDatabase(engine, sql);
  try {
    const { code, snapshot } = await generate({ url: database.url, bigint, datetime });
    // The last statement of the file is JavaScript, but for its annotations.
    const descriptor = code.slice(code.indexOf('defineSchema<Schema>(')).replace('<Schema>', '');
    const schema = new Function('defineSchema', `return ${descriptor}`)(defineSchema);
    const connect = CONNECTORS[engine.dialect] as (schema: unknown, target: unknown) => Database<DynamicSchema>;
    const db = connect(schema, database.url);
    async function unoptimized<T>(work: (db: Database<DynamicSchema>) => Promise<T>): Promise<T> {
      const uri = database.url.replace(/^mariadb:/, 'mysql:');
      const connection = await createConnection({ uri, charset: 'utf8mb4_general_ci' });
      try {
        await connection.query(`set optimizer_switch = '${switches?.map((name) => `${name}=off`)}'`);
        return await work(connect(schema, connection));
      } finally {
        await connection.end();
      }
    }
    const switches = REWRITES[engine.name];
    return {
      engine,
      code,
      snapshot,
      db,
      caches: [unsent(schema, 'cached'), unsent(schema, 'uncached')],
      unoptimized: switches && unoptimized,
      remove: () => db.close().finally(database.drop),
    };
  } catch (error) {
    await database.drop();
    throw error;
  }
}
