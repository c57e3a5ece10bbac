/**
 * `merge` and `findOrInsert`. Each tries the row that is there, then an insert, and after a duplicate the row again. The
 * unique key decides between concurrent callers, and only one statement ever takes effect. Without such a key, a lock does.
 */

import { DatabaseError, ValueError } from '../../errors/errors.js';
import type { RunOptions } from '../../execution/executor.js';
import { from } from '../../language/joins.js';
import { columnOf } from '../../model/catalog.js';
import type { SelectState } from '../../model/state.js';
import { exactlyOne } from '../../reads/reader.js';
import type { Session } from '../../reads/session.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { admit } from '../admit.js';
import { withHooks } from '../change-sql.js';
import { givenNames, rowOf, uniqueKey, uniqueKeysOf } from '../columns.js';
import { hasKey, readKeys } from '../keyed-rows.js';
import { withLookups } from '../parents.js';
import { type Outcome, Run } from '../run.js';
import { sendAll } from '../send-change.js';
import { tableOf } from '../target.js';
import { Batch } from './batch.js';
import { insertScope } from './insert-builder.js';
import { Inserter } from './inserter.js';
import { lockedRows, safeIsolation } from './table-lock.js';
import { ignoring } from './upsert.js';

/** How often a row may vanish again, or its insert lose a deadlock, before the error stands. */
const ATTEMPTS = 3;
/** On InnoDB, callers that find the table empty deadlock until they come one at a time. */
const LOCKED_ATTEMPTS = 10;

interface Request {
  readonly table: unknown;
  readonly keys: unknown;
  readonly fields: unknown;
  readonly options: (RunOptions & { lock?: unknown }) | undefined;
  readonly action: 'select' | 'update';
  /** Deals with the row if it is there. `isLate` says that an insert has just met a duplicate. */
  look(run: Run, state: SelectState, isLate: boolean): Promise<PlainRow | undefined>;
}

const noRow = (table: string, why: string) =>
  new DatabaseError('no-rows', `${why}. Nothing was written to ${table}.`, { table });

async function oneRow(session: Session, { keys, fields, action, look, ...request }: Request) {
  const scope = insertScope(session, request.table);
  const { context } = scope;
  const table = tableOf(scope);
  const picking = Object.keys(rowOf(table, keys));
  const locks =
    !!request.options?.lock &&
    picking.length > 0 &&
    !uniqueKeysOf(table).some((each) => each.every((name) => picking.includes(name)));
  const key = locks ? picking.map((name) => columnOf(table, name)) : uniqueKey(table, picking, false);
  const run = new Run(session, undefined, request.options);
  let result: { row: PlainRow | undefined; inserted: boolean } | undefined;
  await run.finish(async () => {
    const given = await withLookups(run, table, { ...rowOf(table, fields), ...(keys as PlainRow) });
    const { row } = await new Inserter(scope, undefined).admit(given);
    const absent = key.find(({ name }) => (row[name] ?? null) === null);
    if (absent) throw new ValueError(`${absent.label} picks the row, so it needs a value that is not null.`);
    const all = from({ context, action }, [table.name]);
    const names = key.map(({ name }) => name);
    const state = { ...all, where: hasKey(all.scope, names, [names.map((name) => row[name])]) };
    const batch = new Batch(context, table);
    batch.add(row);

    // An error would spoil the caller's transaction, so a duplicate is one only at the last attempt.
    const insert = async (isLast: boolean) => {
      const inserter = new Inserter(scope, undefined, isLast ? undefined : ignoring(scope));
      const send = () => inserter.send(run, batch.sql(), inserter.reactionTo([]), 1) as Promise<Outcome>;
      const { count } = await run.on('insert', table.name, send, true);
      if (count === 0) return undefined;
      const [stored] = action === 'select' ? await run.read(state) : [{}];
      if (!stored) throw noRow(table.name, 'The new row cannot be read back, as when a hook hides it');
      return { row: stored, inserted: true };
    };
    const underLock = async () => {
      const { length } = await lockedRows(run, state, names, isInOwnTransaction);
      if (length > 1) exactlyOne(Array(length), { table: table.name });
      const found = length > 0 && (await look(run, state, true));
      return found ? { row: found, inserted: false } : await insert(true);
    };
    const isInOwnTransaction = !session.executor.inTransaction;
    for (let attempt = 1; !result; attempt++) {
      try {
        if (locks)
          result = await run.atomically(underLock, isInOwnTransaction ? { isolation: safeIsolation(context) } : {});
        else {
          const found = await look(run, state, attempt > 1);
          result = found ? { row: found, inserted: false } : await run.atomically(() => insert(attempt >= ATTEMPTS));
        }
      } catch (error) {
        const isDeadlock = error instanceof DatabaseError && error.kind === 'deadlock';
        if (!isDeadlock || !isInOwnTransaction || attempt >= (locks ? LOCKED_ATTEMPTS : ATTEMPTS)) throw error;
        if (locks) await new Promise((resolve) => setTimeout(resolve, Math.random() * 4 * 2 ** attempt));
      }
    }
    return { count: 1, rows: [] };
  });
  if (!result) throw noRow(table.name, 'A lookup found no parent');
  return result;
}

export function findOrInsert(
  session: Session,
  table: unknown,
  keys: unknown,
  fields: unknown = {},
  options?: RunOptions,
) {
  const look: Request['look'] = async (run, state, isLate) => {
    // A locking read sees a row that was committed after the caller's transaction began.
    const locks = isLate && run.context.features.has('sharedLocks');
    return (await run.read({ ...state, lock: locks ? { shared: true, wait: '' } : undefined }))[0];
  };
  return oneRow(session, { table, keys, fields, options, action: 'select', look });
}

export async function merge(
  session: Session,
  table: unknown,
  keys: unknown,
  fields: unknown = {},
  options?: RunOptions,
) {
  const look: Request['look'] = async (run, state, isLate) => {
    const target = tableOf(state.scope);
    const rest = Object.entries(fields as PlainRow).filter(([name]) => !Object.hasOwn(keys as PlainRow, name));
    const change = withHooks({ state, values: await admit(run, target, 'update', Object.fromEntries(rest)) });
    const isIdle = givenNames(change.values).length === 0;
    // InnoDB locks the gap where an update finds no row, so that two transactions could then not both insert.
    if (isIdle || (!isLate && session.executor.inTransaction)) {
      const [found] = await readKeys(run, change.state, Object.keys(keys as PlainRow), isLate);
      if (isIdle || !found) return found;
    }
    const { count } = await run.on('update', target.name, () => sendAll(run, [change]), true);
    return count > 0 ? {} : undefined;
  };
  const { inserted } = await oneRow(session, { table, keys, fields, options, action: 'update', look });
  return { inserted };
}
