import { DatabaseError, type Result, type SqlgenError, type Statement } from '@sqlgen/core';
import type { ExecutionOptions } from '../config/options.js';
import { type Command, type Connection, control, shown } from '../connections/connection.js';
import { restacked, statementFailure } from './failures.js';
import { keptIn, noteKept } from './kept-writes.js';
import { type Limit, limitOf } from './limit.js';
import type { Observe } from './observe.js';

/** The user's options, checked, and what is made of them once. */
export interface Settings extends ExecutionOptions {
  readonly acquireTimeout: number;
  readonly observe: Observe | undefined;
}

/** Where the limit was reached, that is the failure, unless it hides that a write's outcome is unknown. */
export function failureOf(
  settings: Settings,
  connection: Connection,
  statement: Statement,
  cause: unknown,
  limit: Limit | undefined,
  commits: boolean,
): SqlgenError {
  const failure = statementFailure(cause as Error, statement, connection, commits, settings.logValues);
  const kept = keptIn(statement);
  try {
    if (failure instanceof DatabaseError ? failure.kind === 'aborted' : !commits) {
      limit?.check(shown(statement));
    }
    return noteKept(restacked(failure, failureOf), kept ? [kept] : []);
  } catch (reached) {
    return noteKept(restacked(reached as SqlgenError, failureOf), kept ? [kept] : []);
  }
}

/** Runs one statement on one connection, within its limit, and tells the logger. */
export async function send(
  settings: Settings,
  connection: Connection,
  command: Command,
  limit: Limit | undefined,
  commits: boolean,
): Promise<Result> {
  limit?.check();
  const report = settings.observe?.(command, connection.source);
  try {
    const running = connection.run(command, limit?.deadline);
    const result = await (limit ? limit.watch(connection, running) : running);
    // A read that is cut short can look like one that ended: MySQL's SLEEP just returns. A write that ended stands.
    if (limit?.reached && (command.action === 'select' || /^[\s(]*(select|do)\b/i.test(command.text))) {
      limit.check(shown(command));
    }
    report?.(result.rows.length || result.count);
    return result;
  } catch (cause) {
    const failure = failureOf(settings, connection, command, cause, limit, commits);
    report?.(failure);
    throw failure;
  }
}

/** Sends BEGIN, COMMIT or the like. */
export async function sendControl(settings: Settings, connection: Connection, text: string): Promise<void> {
  const limit = limitOf(undefined, settings.timeout);
  try {
    await send(settings, connection, control(text), limit, text === 'commit');
  } finally {
    limit?.clear();
  }
}
