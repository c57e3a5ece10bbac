/** A form is a call of sqlgen beside the SQL that an expert would write for it. Both must give the same, at about the same cost. */

import { describe, expect, test } from 'vitest';
import { connectTo, describeSchema, kept } from '../queries/fixture/open.js';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';
import { type Db, measure, type Rows, type Send } from './meter.js';
import { shopSql } from './shop.js';

const NAMES = ['mariadb', 'mysql8', 'postgres'] as const;
export type EngineName = (typeof NAMES)[number];

/** One statement, or several. */
type Sql = string | readonly string[];

/** Where an engine has no text of its own, it takes `sql`. */
export type Hand = Sql | { readonly [Name in EngineName | 'sql']?: Sql };

export interface Form {
  readonly name: string;
  /** The values in what it gives are compared with those in the rows of `hand`, less their names and nesting. */
  run(db: Db, given: never): Promise<unknown>;
  /** The order of its rows counts if it ends in an ORDER BY. */
  readonly hand: Hand | ((given: never) => Hand);
  /** Work that is not measured, such as getting a cursor. `run` and `hand` are given its result. */
  given?(db: Db): Promise<unknown>;
  /** Runs under a hook that hides, in each table that has a `tenant_id`, the rows of all but tenant 1. */
  readonly tenant?: boolean;
  /** Runs on a schema that was pulled with these. */
  readonly options?: Parameters<typeof describeSchema>[1];
  readonly only?: readonly EngineName[];
  /** Where it is known to cost more, as docs/project/performance.md lists. The test fails once that is no longer so. */
  readonly dearOn?: readonly EngineName[];
  /** For a write: a SELECT that shows its effect, and is compared in place of the results. */
  readonly effect?: string;
  /** For a write: a statement that a second connection must be able to run before the first commits. */
  readonly meanwhile?: string;
  /** The most statements that it may send, where that is more than by hand. */
  readonly statements?: number;
}

function valuesOf(result: unknown): string[] {
  if (typeof result !== 'object' || result === null) return [String(typeof result === 'boolean' ? +result : result)];
  return result instanceof Date ? [result.toISOString()] : Object.values(result).flatMap(valuesOf);
}

function statementsOf(hand: Hand, engine: EngineName): string[] {
  const texts = (typeof hand === 'string' || Array.isArray(hand) ? { sql: hand } : hand) as Record<string, Sql>;
  return [texts[engine] ?? texts.sql ?? []].flat();
}

async function openShop(engine: Engine) {
  const database = await kept(createTestDatabase(engine, shopSql(engine.dialect)));
  const isPostgres = engine.dialect === 'postgres';
  // A vacuum that came by itself would change the plans halfway.
  if (isPostgres) await database.exec('vacuum');
  await database.exec(isPostgres ? `set lock_timeout = '2s'` : 'set innodb_lock_wait_timeout = 2');
  const schema = await describeSchema(database.url);
  const sent: string[] = [];
  const open = (described = schema) =>
    connectTo(described, database.url, {
      poolSize: 1,
      logger: { debug: ({ sql }: { sql: string }) => sent.push(sql) },
    });
  const [plain, tenant] = [open(), open()];
  tenant.before(['select', 'insert', 'update'], '*', ({ action, columns, where, set }) => {
    if (!columns.includes('tenant_id')) return;
    where({ tenant_id: 1 });
    if (action === 'insert') set({ tenant_id: 1 });
  });
  return { name: engine.name as EngineName, database, open, plain, tenant, sent };
}

type Shop = Awaited<ReturnType<typeof openShop>>;

async function compare({ name, database, open, plain, tenant, sent }: Shop, form: Form): Promise<void> {
  const db = form.options ? open(await describeSchema(database.url, form.options)) : form.tenant ? tenant : plain;
  const effect = async (send: Send) => (form.effect ? send(form.effect) : undefined);
  const given = await form.given?.(db);
  const statements = statementsOf(typeof form.hand === 'function' ? form.hand(given as never) : form.hand, name);
  let own: string[] = [];
  const built = await measure(
    db,
    async (tx) => {
      sent.length = 0;
      const result = await form.run(tx, given as never);
      own = sent.filter((sql) => !/^(savepoint|release) /i.test(sql));
      return result;
    },
    async (send) => {
      if (form.meanwhile) await database.exec(`begin; ${form.meanwhile}`).finally(() => database.exec('rollback'));
      return effect(send);
    },
  );
  const byHand = await measure(
    db,
    async (_, send) => {
      const rows: Rows[] = [];
      for (const sql of statements) rows.push(await send(sql));
      return rows;
    },
    effect,
  );

  const shown = `${built.examined} rows against ${byHand.examined} by hand, for\n${own.join('\n').slice(0, 2000)}\n`;
  if (process.env.SQLGEN_TEST_COSTS) process.stdout.write(`${name}: ${form.name}: ${shown}`);
  const [actual, expected] = [built, byHand].map(({ seen, result }) => {
    const values = valuesOf(seen ?? result);
    return /order by[^)]*$/.test(form.effect ?? statements.join()) ? values : values.sort();
  });
  expect(expected).not.toEqual([]);
  expect(actual, shown).toEqual(expected);
  expect(own.length, shown).toBeLessThanOrEqual(form.statements ?? statements.length);
  const bound = 2 * byHand.examined + 100;
  if (form.dearOn?.includes(name)) expect(built.examined, shown).toBeGreaterThan(bound);
  else expect(built.examined, shown).toBeLessThanOrEqual(bound);
}

/** Tests each form on MariaDB, MySQL 8.4 and PostgreSQL. Filling the tables takes seconds, so a file calls this once. */
export async function testForms(groups: Record<string, readonly Form[]>): Promise<void> {
  const shops = await Promise.all(engines.filter(({ name }) => NAMES.some((each) => each === name)).map(openShop));
  describe.each(shops)('$name', (shop) => {
    for (const [group, forms] of Object.entries(groups)) {
      for (const form of forms.filter(({ only }) => only?.includes(shop.name) ?? true))
        test(`${group}: ${form.name}${form.tenant ? ', for a tenant' : ''}`, () => compare(shop, form));
    }
  });
}
