/** Foreign keys are off while a file runs, so what it has broken is found afterwards. */

import type { Orphans, Rows } from './session.js';

type Query = (text: string) => Promise<Rows>;

export const sqliteLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Every table is listed, so that a new one can be told from one that had no orphans. */
export async function countOrphans(query: Query): Promise<Orphans> {
  const tables = await query(
    "select name, sql like '%references%' from sqlite_master where type = 'table' and sql not like 'create virtual%'",
  );
  const counts: [string, number][] = [];
  for (const [name, hasKeys] of tables) {
    const check = `select count(*) from pragma_foreign_key_check(${sqliteLiteral(String(name))})`;
    // A key to columns that are missing or not unique fails every write to the table.
    const mismatch = (error: Error) =>
      error.message.includes('foreign key mismatch') ? [['1']] : Promise.reject(error);
    counts.push([String(name), hasKeys === '1' ? Number((await query(check).catch(mismatch))[0]?.[0]) : 0]);
  }
  return Object.fromEntries(counts);
}

/** Orphans that were there before are not the file's fault, even if it has renamed their table. */
export function refuseNewOrphans(before: Orphans, after: Orphans): void {
  const only = (mine: Orphans, theirs: Orphans) =>
    Object.entries(mine).reduce((sum, [name, count]) => sum + (Object.hasOwn(theirs, name) ? 0 : count), 0);
  const areRenamed = only(after, before) <= only(before, after);
  const broken = Object.entries(after).filter(([name, count]) =>
    Object.hasOwn(before, name) ? count > (before[name] ?? 0) : count > 0 && !areRenamed,
  );
  if (broken.length === 0) return;
  throw new Error(
    `This breaks a foreign key of ${broken.map(([name]) => name).join(', ')}: rows lack the row that they refer to, or the key's target is gone. Foreign keys are off while a migration runs, so it must delete or update such rows itself.`,
  );
}

/** A key whose table is gone has no orphans while its own table is empty, but fails the first insert. */
export async function danglingKeyWarnings(query: Query): Promise<string[]> {
  const rows = await query(`select distinct t.name, k."table" from sqlite_master t, pragma_foreign_key_list(t.name) k
    where t.type = 'table' and t.sql not like 'create virtual%'
      and not exists (select 1 from sqlite_master p where p.name = k."table" collate nocase)`);
  return rows.map(
    ([child, parent]) =>
      `A foreign key of ${child} refers to ${parent}, which does not exist. Renaming a table takes the keys to it along, so rebuild one by creating the new table first and renaming it last.`,
  );
}
