/**
 * A CREATE INDEX CONCURRENTLY that fails leaves an invalid index, which no query uses and which IF NOT EXISTS takes for
 * done.
 */

import { type Client, postgresLiteral, rowsOf } from './postgres-client.js';

const name = '(?:"(?:[^"]|"")+"|[\\w$\\u0080-\\uffff]+)';
const createIndex = `create\\s+(?:unique\\s+)?index\\s+(concurrently\\s+)?(?:(?:if\\s+not\\s+exists\\s+)?(${name})\\s+)?on\\s+(?:only\\s+)?(${name}(?:\\.${name})?)`;
const startsWithIndex = new RegExp(`^${createIndex}`, 'i');

/** The index of a partitioned table is invalid until each partition has one, and so is left out. */
async function invalid(client: Client, table?: string, index?: string): Promise<string[]> {
  const rows = await rowsOf(
    client,
    `select i.indexrelid::regclass from pg_index i join pg_class c on c.oid = i.indexrelid
      where not i.indisvalid and c.relkind = 'i'
        ${table ? `and i.indrelid = to_regclass(${postgresLiteral(table)})` : ''}
        ${index ? `and c.relname = (parse_ident(${postgresLiteral(index)}))[1]::name` : ''} order by 1`,
  );
  return rows.map(([found]) => String(found));
}

const rebuild = (index: string) =>
  `The index ${index} is invalid, so no query uses it. Unless it is still being built, drop it or run: reindex index concurrently ${index}.`;

export const invalidIndexWarnings = async (client: Client): Promise<string[]> => (await invalid(client)).map(rebuild);

/** Throws if an index that `code` creates is invalid. */
export async function verifyIndexes(client: Client, code: string): Promise<void> {
  if (!/\bindex\b/i.test(code) || (await invalid(client)).length === 0) return;
  for (const [, , index, table] of code.matchAll(new RegExp(createIndex, 'gi'))) {
    const [found] = index ? await invalid(client, table, index) : [];
    if (found) throw new Error(rebuild(found));
  }
}

/** If `code` creates an index, drops what an earlier try left of it, and what this one leaves if it fails. */
export async function withoutInvalidIndex<T>(client: Client, code: string, run: () => Promise<T>): Promise<T> {
  const [, concurrently = '', index, table] = startsWithIndex.exec(code) ?? [];
  if (!table) return run();
  const drop = async (indexes: readonly string[]) => {
    for (const each of indexes) await client.query(`drop index ${concurrently} ${each}`);
  };
  const before = await invalid(client, table, index);
  if (index) await drop(before);
  try {
    return await run();
  } catch (error) {
    const isNew = (found: string) => index !== undefined || !before.includes(found);
    if (concurrently)
      await invalid(client, table, index)
        .then((left) => drop(left.filter(isNew)))
        .catch(() => {});
    throw error;
  }
}
