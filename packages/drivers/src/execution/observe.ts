/** Tells the logger and the tracer about statements. */

import type { DatabaseError, Statement } from '@sqlgen/core';
import type { ExecutionOptions, LogEntry } from '../config/options.js';
import { labelOf, type Source } from '../connections/connection.js';

/** Called when the statement has ended, with its rows or its error. */
export type Report = (outcome: number | Error) => void;
export type Observe = (statement: Statement, source: Source) => Report;

/** OpenTelemetry's `SpanKind.CLIENT` and `SpanStatusCode.ERROR`. */
const CLIENT = 2;
const ERROR = 2;

const warn = (error: unknown) => process.emitWarning(`sqlgen's logger or tracer threw: ${error}`);

/** A logger that throws must not make a write that happened look as if it had failed. */
function shielded<T>(watch: () => T): T | undefined {
  try {
    const result = watch();
    // An async logger's rejection would end the process.
    if (result instanceof Promise) result.catch(warn);
    return result;
  } catch (error) {
    warn(error);
    return undefined;
  }
}

export function observer({ logger, logValues, tracer }: ExecutionOptions, system: string): Observe | undefined {
  if (!logger && !tracer) return undefined;
  return ({ text, shownText: sql = text, values, action, table }, { address }) => {
    const operation = (action === 'raw' ? (/^\s*([a-z]+)/i.exec(sql)?.[1] ?? 'sql') : action).toUpperCase();
    const name = table ? `${operation} ${table}` : operation;
    const span = shielded(() =>
      tracer?.startSpan(name, {
        kind: CLIENT,
        attributes: {
          'db.system.name': system,
          'db.namespace': address.database,
          'db.collection.name': table,
          'db.operation.name': operation,
          'db.query.text': sql,
          'server.address': address.host,
          'server.port': address.port,
        },
      }),
    );
    const start = performance.now();
    return (ended) => {
      // This is how an insert on MySQL tells core of a row that it must skip.
      const outcome = (ended as DatabaseError).constraint === 'sqlgen_skipped' ? 0 : ended;
      const failed = typeof outcome !== 'number';
      const entry: LogEntry = {
        sql,
        durationMs: Math.round((performance.now() - start) * 1000) / 1000,
        ...(failed ? { err: outcome } : { rows: outcome }),
        server: labelOf(address),
        ...(logValues && { values }),
      };
      shielded(() => {
        if (failed) {
          span?.setAttribute('error.type', (outcome as DatabaseError).kind ?? outcome.name);
          span?.setStatus({ code: ERROR, message: outcome.message });
        } else if (action === 'select') span?.setAttribute('db.response.returned_rows', outcome);
        span?.end();
      });
      shielded(() => (failed && logger?.error ? logger.error(entry, name) : logger?.debug(entry, name)));
    };
  };
}
