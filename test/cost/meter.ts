/** What a piece of work costs the server. The counters are those of one session, so other clients do not disturb them. */

import type { Database, DialectName, DynamicSchema } from 'sqlgen';

export type Db = Database<DynamicSchema>;
export type Rows = Record<string, unknown>[];

/** Runs a statement on the bare driver, inside the transaction. */
export type Send = (sql: string) => Promise<Rows>;

export interface Measured {
  readonly result: unknown;
  readonly examined: number;
}

/** Rows from scans of tables, and entries from scans of indexes. */
const POSTGRES_COUNTER = `select sum(pg_stat_get_xact_tuples_returned(oid)) as n from pg_class
  where relnamespace = 'public'::regnamespace and relkind in ('r', 'i')`;

async function examinedSoFar(dialect: DialectName, send: Send): Promise<number> {
  if (dialect === 'postgres') return Number((await send(POSTGRES_COUNTER))[0]?.n);
  let sum = 0;
  for (const { Variable_name: name, Value } of await send(`show session status like 'Handler%'`)) {
    // MariaDB also tells how many entries of an index it passed over without handing them up.
    if (/^Handler_(read_|icp_attempts)/.test(String(name))) sum += Number(Value);
    if (name === 'Handler_icp_match') sum -= Number(Value);
  }
  return sum;
}

async function senderOf(tx: Db): Promise<Send> {
  const driver = (await tx.native()) as { query(sql: string): Promise<{ rows: Rows } | [Rows | object]> };
  return async (sql) => {
    const result = await driver.query(sql);
    const rows = Array.isArray(result) ? result[0] : result.rows;
    return Array.isArray(rows) ? rows : [];
  };
}

/** Measures `work` in a transaction, which is rolled back once `afterwards` has looked at it. */
export async function measure<Seen>(
  db: Db,
  work: (tx: Db, send: Send) => Promise<unknown>,
  afterwards: (send: Send) => Promise<Seen>,
): Promise<Measured & { seen: Seen }> {
  const { dialect } = db.schema;
  const tx = await db.begin();
  try {
    const send = await senderOf(tx);
    // Workers keep counters of their own.
    if (dialect === 'postgres') await send('set local max_parallel_workers_per_gather = 0');
    const first = await examinedSoFar(dialect, send);
    const before = await examinedSoFar(dialect, send);
    const result = await work(tx, send);
    // Reading the counters may itself count.
    const examined = (await examinedSoFar(dialect, send)) - before - (before - first);
    return { result, examined, seen: await afterwards(send) };
  } finally {
    await tx.rollback();
  }
}
