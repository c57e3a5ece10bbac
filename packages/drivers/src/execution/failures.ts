/** From a driver's error to ours. Errors are made after an `await`, so their stack leads to the caller's line. */

import { ConnectionError, DatabaseError, SqlgenError, type Statement } from '@sqlgen/core';
import { avoid, type Connection, labelOf, type Source, shown } from '../connections/connection.js';
import { withoutValues } from './masking.js';

/** Node reports a host with several addresses as an `AggregateError` without a message. */
const reasonOf = (error: NodeJS.ErrnoException) => (error.message || `${error.code}`).replace(/\.?(\n.*)?$/s, '');

/** Takes the stack anew from above `frame`, with room for sqlgen's own frames, which could crowd out the caller's. */
export function restacked<T extends Error>(error: T, frame: (...args: never[]) => unknown): T {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', limit && limit + 10);
  Error.captureStackTrace(error, frame);
  Reflect.set(Error, 'stackTraceLimit', limit);
  return error;
}

export function connectFailure(cause: Error, source: Source): SqlgenError {
  if (cause instanceof SqlgenError) return restacked(cause, connectFailure);
  const { kind, advice } = source.explain(cause);
  const reason = advice ?? (kind === 'login' ? 'access denied. Check the user and password' : reasonOf(cause));
  const message = `Cannot connect to ${labelOf(source.address)}: ${reason}.`;
  return restacked(new ConnectionError(message, { cause }), connectFailure);
}

/** Loggers print an error's cause too, with all its fields. */
function scrub(cause: Error, message: string): void {
  const fields = cause as unknown as Record<string, unknown>;
  for (const field of ['sql', 'sqlMessage', 'detail', 'hint', 'where', 'internalQuery', 'params']) delete fields[field];
  cause.message = message;
  cause.stack = `${cause.name}: ${message}`;
}

/** `commits` says that the statement's success would have been final. */
export function statementFailure(
  cause: Error,
  statement: Statement,
  connection: Connection,
  commits: boolean,
  keepValues: boolean | undefined,
): SqlgenError {
  if (cause instanceof SqlgenError) return cause;
  const { source } = connection;
  const fault = source.explain(cause);
  const { kind, quotesData, isStandard, ending, advice, ...names } = fault;
  const sql = shown(statement);
  if (kind === 'unavailable' || connection.lost || (kind === 'aborted' && sql === 'commit')) {
    if (!keepValues) scrub(cause, cause.message);
    if (kind === 'unavailable') {
      avoid(source);
      if (!source.single) connection.destroy();
      return connectFailure(cause, source);
    }
    const outcome = commits ? ' Its outcome is unknown: check whether it took effect before trying again.' : '';
    return new ConnectionError(
      `The connection to ${labelOf(source.address)} was lost during a statement: ${reasonOf(cause)}.${outcome}`,
      { cause, outcomeUnknown: commits },
    );
  }
  // A syntax error quotes the text, and with it a list that was written as literals.
  const said = withoutValues(cause.message, statement, {
    ...fault,
    quotesData: quotesData || (kind === 'syntax' && sql !== statement.text),
  });
  if (!keepValues) scrub(cause, said);
  if (/^(unique|not-null|check|data)$/.test(kind) && statement.action !== 'select') names.table ??= statement.table;
  const unsaid = Object.entries(names).filter(([, name]) => name && !said.includes(name));
  const where = unsaid.length > 0 ? ` (${unsaid.map((pair) => pair.join(' ')).join(', ')})` : '';
  return new DatabaseError(kind === 'login' ? 'permission' : kind, said + where + (advice ? `. ${advice}` : ''), {
    ...names,
    sql,
    cause,
  });
}
