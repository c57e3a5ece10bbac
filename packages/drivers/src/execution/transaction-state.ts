/** What is known of a whole transaction, and the statements that end a level of it. */

import { ConnectionError, DatabaseError, type Executor, type TransactionOptions } from '@sqlgen/core';
import type { Connection } from '../connections/connection.js';
import type { AfterCommit } from './after-commit.js';
import { type Settings, sendControl } from './send.js';

/** What a transaction and its savepoints share. */
export interface Shared {
  readonly root: Required<Pick<Executor, 'outside' | 'wait'>>;
  readonly settings: Settings;
  readonly connection: Connection;
  readonly options: TransactionOptions;
  readonly afterCommit: AfterCommit;
  /** The first error after which nothing of the whole transaction can be committed. */
  fatal?: Error;
  /** Whether a raw statement has ended it, as DDL does on MySQL. */
  endedEarly?: boolean;
  /** Since when nothing has run in it, by `performance.now()`. Absent while a statement does. */
  idleSince?: number | undefined;
}

export function isConflict(error: unknown): boolean {
  return error instanceof DatabaseError && (error.kind === 'deadlock' || error.kind === 'serialization');
}

export const closed = (message: string, cause?: Error): DatabaseError =>
  new DatabaseError('transaction-closed', message, cause && { cause });

/**
 * Finds out what an error has left of the transaction, so that no later statement commits on its own. Tells whether it
 * has spoilt the innermost level, as any error does on PostgreSQL.
 */
export async function assess(shared: Shared, error: Error): Promise<boolean> {
  if (shared.fatal || shared.endedEarly || shared.options.pinned) return false;
  const isFatal = isConflict(error) || error instanceof ConnectionError || shared.connection.lost;
  const state = isFatal ? 'idle' : await shared.connection.state().catch(() => 'idle');
  if (state === 'idle') shared.fatal = error;
  return state === 'failed';
}

/** Never fails. */
export async function undo(shared: Shared, savepoint: string | false): Promise<void> {
  const { settings, connection } = shared;
  const say = (text: string) => sendControl(settings, connection, text);
  try {
    if (connection.lost || (await connection.state()) === 'idle') {
      if (!shared.endedEarly) shared.fatal ??= closed('The server has rolled back this transaction.');
    } else if (savepoint) {
      await say(`rollback to ${savepoint}`);
      await say(`release ${savepoint}`);
    } else await say('rollback');
  } catch (error) {
    shared.fatal ??= error as Error;
    if (!savepoint) connection.destroy();
  }
}
