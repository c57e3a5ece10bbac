import { DatabaseError } from '../../errors/errors.js';
import { shown } from '../../errors/refuse.js';
import type { Executor } from '../../execution/executor.js';
import { send } from '../engine.js';

export async function firstColumn(executor: Executor, text: string, ...values: unknown[]): Promise<string[]> {
  return (await send(executor, text, ...values)).map(([value]) => String(value));
}

export function missing(table: string, what: string): never {
  throw new DatabaseError('schema', `${shown(table)} has no ${what}.`, { table });
}

/** A table's name as it was created, and the statement that did it. */
export async function findTable(executor: Executor, name: string): Promise<{ name: string; sql: string } | undefined> {
  const [row] = await send(
    executor,
    "select name, sql from sqlite_master where type = 'table' and name = ? collate nocase",
    name,
  );
  return row && { name: String(row[0]), sql: String(row[1]) };
}

export async function storedTable(executor: Executor, table: string): Promise<{ name: string; sql: string }> {
  const found = await findTable(executor, table);
  if (found) return found;
  throw new DatabaseError('schema', `There is no table ${shown(table)}.`, { table });
}

/** The other tables that have a foreign key to this one. */
export function childrenOf(executor: Executor, table: string): Promise<string[]> {
  return firstColumn(
    executor,
    `select distinct m.name from sqlite_master m, pragma_foreign_key_list(m.name) k
    where m.type = 'table' and k."table" = ? collate nocase and m.name <> ? collate nocase`,
    table,
    table,
  );
}

/** The column that is another name for the rowid. It is the one kind of primary key that needs no index. */
export async function rowidColumn(executor: Executor, table: string): Promise<string | undefined> {
  const [name] = await firstColumn(
    executor,
    "select name from pragma_table_info(?) where pk and not exists (select 1 from pragma_index_list(?) where origin = 'pk')",
    table,
    table,
  );
  return name;
}

export async function enforcesForeignKeys(executor: Executor): Promise<boolean> {
  return (await firstColumn(executor, 'pragma foreign_keys'))[0] === '1';
}

/** How many rows of these tables lack their parent. It fails where a foreign key leads to no unique key. */
export async function orphansIn(executor: Executor, tables: readonly string[]): Promise<number> {
  let count = 0;
  for (const table of tables) {
    count += Number((await firstColumn(executor, 'select count(*) from pragma_foreign_key_check(?)', table))[0]);
  }
  return count;
}
