/** A schema on one engine, with what `sqlgen pull` makes of it. */

import { createDatabase, type Executor, mariadb, mysql, postgres, type Statement, sqlite } from '@sqlgen/core';
import { createConnection } from 'mysql2/promise';
import { type Database, type DynamicSchema, defineSchema } from 'sqlgen';
import { generate, type Snapshot } from 'sqlgen/codegen';
import { connect as connectMysql } from 'sqlgen/mysql';
import { connect as connectPostgres } from 'sqlgen/postgres';
import { connect as connectSqlite } from 'sqlgen/sqlite';
import { createExecutor } from '../../../packages/drivers/src/execution/create-executor.js';
import { mysqlEngine } from '../../../packages/drivers/src/mysql/engine.js';
import { createTestDatabase, type Engine } from '../../support/engines.js';
import { unsent } from '../../support/statements.js';
import { type Climate, HIDDEN_IDS } from '../data/values.js';
import { evaluate } from './outcome.js';

type Db = Database<DynamicSchema>;

/** Another way to ask for the same rows. sqlgen writes the same statements for it. */
export interface Variant {
  /** The optimizer's rewrites to turn off. */
  readonly off?: readonly string[] | undefined;
  /** Gives a statement that means the same. */
  readonly rewrite?: ((sql: string) => string) | undefined;
  /** Another server of the family, with the same tables and rows. */
  readonly on?: Installation | undefined;
}

export interface Installation {
  readonly engine: Engine;
  readonly url: string;
  /** The text of `schema.ts`. */
  readonly code: string;
  readonly snapshot: Snapshot;
  readonly db: Db;
  /** The statements that `db` has sent since this was last emptied. */
  readonly sent: string[];
  /** Two that send nothing, to compare their statements. */
  readonly caches: readonly [on: Db, off: Db];
  /** MySQL and MariaDB: runs the work on a connection of its own. */
  readonly variant: (<T>(how: Variant, work: (db: Db) => Promise<T>) => Promise<T>) | undefined;
  remove(): Promise<void>;
}

const CONNECTORS = { mysql: connectMysql, mariadb: connectMysql, postgres: connectPostgres, sqlite: connectSqlite };
const DIALECTS = { mysql, mariadb, postgres, sqlite };

/** Each hides the same rows. The OR must not escape into the query's own filter. */
const HOOK_FILTERS = [`{ 'id not in': [${HIDDEN_IDS}] }`, `(e) => e.or({ 'id between': [0, 11] }, { 'id >': 12 })`];

function hooked(db: Db, { dialect }: Engine, { unhooked }: Climate): Db {
  if (!unhooked || unhooked === dialect) return db;
  const filters = HOOK_FILTERS.map((code) => evaluate<never>(code));
  db.before('select', '*', ({ table, where }) => where(filters[table.length % filters.length] as never));
  return db;
}

export async function install(engine: Engine, sql: string, climate: Climate): Promise<Installation> {
  const database = await createTestDatabase(engine, sql);
  const { url } = database;
  try {
    // With no statistics, PostgreSQL takes the tables for large, and spends longer in its JIT than on all else.
    if (engine.dialect === 'postgres') await database.exec(`alter database ${database.name} set jit = off`);
    const { code, snapshot } = await generate({
      url,
      bigint: climate.bigint,
      datetime: climate.datetime,
      case: climate.case,
    });
    // The last statement of the file is JavaScript, but for its annotations.
    const descriptor = code.slice(code.indexOf('defineSchema<Schema>(')).replace('<Schema>', '');
    const schema = new Function('defineSchema', `return ${descriptor}`)(defineSchema);
    const options = climate.zone ? { timezone: climate.zone.name } : {};
    const sent: string[] = [];
    const log = (entry: { sql: string }) => void sent.push(entry.sql);
    const logger = { debug: log };
    const connect = CONNECTORS[engine.dialect] as (schema: unknown, target: unknown, options: object) => Db;
    const db = hooked(connect(schema, url, { ...options, logger }), engine, climate);

    async function variant<T>({ off, rewrite, on }: Variant, work: (db: Db) => Promise<T>): Promise<T> {
      const connection = await createConnection({
        uri: (on?.url ?? url).replace(/^mariadb:/, 'mysql:'),
        charset: 'utf8mb4_general_ci',
      });
      try {
        if (off) await connection.query(`set optimizer_switch = '${off.map((name) => `${name}=off`)}'`);
        const real = createExecutor(mysqlEngine, connection, { logger }, (on?.engine ?? engine).dialect);
        const executor = rewrite ? rewriting(real, rewrite) : real;
        return await work(hooked(createDatabase(schema, DIALECTS[engine.dialect], executor, options), engine, climate));
      } finally {
        await connection.end().catch(() => connection.destroy());
      }
    }
    return {
      engine,
      url,
      code,
      snapshot,
      db,
      sent,
      caches: [unsent(schema, 'cached'), unsent(schema, 'uncached')],
      variant: CONNECTORS[engine.dialect] === connectMysql ? variant : undefined,
      remove: () => db.close().finally(database.drop),
    };
  } catch (error) {
    await database.drop();
    throw error;
  }
}

function rewriting(executor: Executor, rewrite: (sql: string) => string): Executor {
  const changed = (statement: Statement) => ({ ...statement, text: rewrite(statement.text) });
  const overrides: Partial<Executor> = {
    query: (statement, options) => executor.query(changed(statement), options),
    stream: (statement, options) => executor.stream(changed(statement), options),
    transaction: (work, options) => executor.transaction((inner) => work(rewriting(inner, rewrite)), options),
  };
  return new Proxy(executor, {
    get(target, name: keyof Executor) {
      const member = overrides[name] ?? target[name];
      return typeof member === 'function' ? member.bind(target) : member;
    },
  });
}
