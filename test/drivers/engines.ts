/** The suite's engines, and PostgreSQL once more through PgBouncer, beside a client that must notice nothing. */

import {
  createTestDatabase as createDirect,
  engines as direct,
  type Engine,
  type TestDatabase,
} from '../support/engines.js';
import { startBystander, unusualDefaults } from './bystander.js';
import { hasPgbouncer, startPgbouncer } from './pgbouncer.js';

export type { TestDatabase };

/** Empty where PostgreSQL or PgBouncer is not at hand. */
export const pooledEngines = direct
  .filter(({ dialect }) => dialect === 'postgres' && hasPgbouncer)
  .map((engine) => ({ ...engine, name: 'pgbouncer' as Engine['name'] }));

export const engines: readonly Engine[] = [...direct, ...pooledEngines];

export const isPooled = ({ name }: { name: string }) => name === 'pgbouncer';

/** Only `url` leads through the pooler. `exec` and `rows` go straight to the server. */
export async function createTestDatabase(engine: Engine, sql?: string): Promise<TestDatabase> {
  const database = await createDirect(engine, sql);
  if (!isPooled(engine)) return database;
  await database.exec(unusualDefaults(database.name));
  const pooler = await startPgbouncer(engine.url);
  const url = pooler.through(database.url);
  const bystander = await startBystander(url);
  let dropped: Promise<void> | undefined;
  const drop = () => (dropped ??= bystander.stop().finally(pooler.stop).finally(database.drop));
  return { ...database, url, drop, [Symbol.asyncDispose]: drop };
}
