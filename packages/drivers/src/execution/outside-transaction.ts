/** What a statement or stream needs around it when it has a connection to itself. */

import { DatabaseError, QueryBuildError, type Result, type Statement } from '@sqlgen/core';
import { type Connection, control, shown } from '../connections/connection.js';
import type { Limit } from './limit.js';
import { type Settings, send, sendControl } from './send.js';

export const readOnlyError = (statement?: Statement): DatabaseError =>
  new DatabaseError('read-only', 'This database was connected with readOnly, and takes no writes.', {
    sql: statement && shown(statement),
    table: statement?.table,
  });

/**
 * Under `readOnly`, the builders' writes are refused and their plain reads need nothing. SQL of the user's own could
 * do anything, and runs in a read-only transaction. Nothing is set on the session, which a pooler may share or replace.
 */
export function needsReadOnlyTransaction(
  { readOnly }: Settings,
  { source }: Connection,
  statement: Statement,
): boolean {
  if (!readOnly || source.enforcesReadOnly) return false;
  if (statement.action !== 'select' && statement.action !== 'raw') throw readOnlyError(statement);
  return !(statement.readOnly && statement.isBuilt);
}

export async function beginReadOnly(
  settings: Settings,
  connection: Connection,
  limit: Limit | undefined,
): Promise<void> {
  for (const text of connection.beginning({ readOnly: true })) {
    await send(settings, connection, control(text), limit, false);
  }
}

/** Never fails: no row was written. */
export async function endReadOnly(settings: Settings, connection: Connection, text = 'rollback'): Promise<void> {
  if (!connection.lost) await sendControl(settings, connection, text).catch(() => connection.destroy());
}

async function sendReadOnly(
  settings: Settings,
  connection: Connection,
  statement: Statement,
  limit: Limit | undefined,
) {
  let result: Result | undefined;
  try {
    await beginReadOnly(settings, connection, limit);
    result = await send(settings, connection, statement, limit, false);
    return result;
  } finally {
    // PostgreSQL would undo the user's own SET with a rollback.
    await endReadOnly(settings, connection, result && 'commit');
  }
}

/** A raw BEGIN would go back into the pool with its connection, and swallow the writes of whoever got it next. */
async function leavingIdle(connection: Connection, sending: Promise<Result>): Promise<Result> {
  let result: Result;
  let isIdle: boolean;
  try {
    result = await sending;
  } finally {
    // A procedure that fails halfway leaves its transaction open too.
    isIdle = connection.lost || (await connection.state().catch(() => 'idle')) === 'idle';
    if (!isIdle) connection.destroy();
  }
  if (isIdle) return result;
  throw new QueryBuildError(
    'This statement left a transaction open or autocommit off, which was undone. Use db.transaction().',
  );
}

export function sendAlone(
  settings: Settings,
  connection: Connection,
  statement: Statement,
  limit: Limit | undefined,
): Promise<Result> {
  if (needsReadOnlyTransaction(settings, connection, statement))
    return sendReadOnly(settings, connection, statement, limit);
  const sending = send(settings, connection, statement, limit, !statement.readOnly);
  return statement.action === 'raw' && !connection.source.single ? leavingIdle(connection, sending) : sending;
}
