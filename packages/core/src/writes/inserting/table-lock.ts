/** Lets one caller at a time look for a row that no unique key guards. Each lock ends with its transaction. */

import { refuse } from '../../errors/refuse.js';
import type { TransactionOptions } from '../../execution/executor.js';
import type { Context } from '../../model/context.js';
import { refTo } from '../../model/link.js';
import { rootOf } from '../../model/scope.js';
import type { SelectState } from '../../model/state.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { allRows, readKeys } from '../keyed-rows.js';
import type { Run } from '../run.js';
import { tableOf } from '../target.js';

/** PostgreSQL must see what the last holder of the lock committed. InnoDB must lock the gap where the row would be. */
export const safeIsolation = ({ dialect }: Context): NonNullable<TransactionOptions['isolation']> =>
  dialect.name === 'postgres' ? 'read committed' : dialect.name === 'sqlite' ? 'serializable' : 'repeatable read';

/** Takes the lock, and gives up to two of the rows. A transaction of SQLite holds the whole database already. */
export async function lockedRows(
  run: Run,
  state: SelectState,
  names: string[],
  isOwnTransaction: boolean,
): Promise<PlainRow[]> {
  const { context } = run;
  const table = tableOf(state.scope);
  const { name, sql, primaryKey } = table;
  const check = (level: unknown, safe: RegExp) => {
    if (!safe.test(`${level}`))
      refuse(
        `A lock cannot keep two callers from inserting the same row at this isolation level. Use ${safeIsolation(context)}, or a unique key.`,
      );
  };
  if (context.dialect.name === 'postgres') {
    // Values that differ may be equal to the engine, so the lock is for the table. 1936813159 is "sqlg".
    const text =
      "select current_setting('transaction_isolation'), pg_advisory_xact_lock(1936813159, $1::regclass::oid::int)";
    check((await run.raw(text, [sql])).rows[0]?.[0], /^read/);
  } else if (context.dialect.name !== 'sqlite') {
    if (!(await run.canUndo(table)))
      refuse(`${name} is not an InnoDB table, so its rows cannot be locked. Give it a unique key.`);
    if (!isOwnTransaction)
      check(run.isolation ?? (await run.raw("show variables like 't%\\_isolation'")).rows[0]?.[1], /^(rep|ser)/i);
    // Callers share a gap's lock and would deadlock on it, so they first queue for the table's first row.
    const order = primaryKey.map((column) => ({
      expression: refTo(rootOf(state.scope), column.name),
      descending: false,
    }));
    await readKeys(run, { ...allRows(state.scope), order, limit: 1 }, names);
  }
  return await readKeys(run, { ...state, limit: 2 }, names);
}
