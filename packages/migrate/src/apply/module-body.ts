/** A TypeScript file as the runner runs it. Each `db.run` is one statement of it. */

import { type Executor, QueryBuildError, type Statement, type TableCommand } from '@sqlgen/core';
import { executorOn } from '@sqlgen/drivers';
import type { Session } from '../engines/session.js';
import type { MigrationDatabase } from '../modules/define-migration.js';
import { databaseOn, type LoadedModule, lineIn, moduleAdvice, optsOut } from '../modules/load-module.js';
import type { Direction } from '../scripts/sections.js';
import { syntaxes } from '../syntax/dialects.js';
import { blanked } from '../syntax/quoting.js';
import type { Body, Step, Steps } from './body.js';

type Run = MigrationDatabase['run'];

const isRead = ({ action, text }: Statement) => action === 'select' || /^[\s(]*(select|show|describe)\b/i.test(text);

/** An executor that awaits `beforeWrite` before anything that may write. */
function watching(executor: Executor, beforeWrite: () => Promise<void>): Executor {
  return new Proxy(executor, {
    get(target, key) {
      const member = Reflect.get(target, key);
      if (typeof member !== 'function') return member;
      if (key === 'stream') {
        return async function* (statement: Statement, ...rest: unknown[]) {
          if (!isRead(statement)) await beforeWrite();
          yield* member.call(target, statement, ...rest);
        };
      }
      if (!['query', 'batch', 'transaction', 'begin', 'native'].includes(String(key))) return member.bind(target);
      return async (...args: unknown[]) => {
        if (key !== 'query' || !isRead(args[0] as Statement)) await beforeWrite();
        return member.apply(target, args);
      };
    },
  });
}

function stepOf(db: MigrationDatabase, session: Session, given: Parameters<Run>[0], line: number | undefined): Step {
  if ('~run' in Object(given)) {
    const kind = session.hasTransactionalDdl ? 'atomic' : 'alone';
    try {
      return { text: (given as TableCommand).toSql(session.dialect).join(';'), code: '', line, kind };
    } catch {
      // Some commands have no SQL until they have asked the database.
      return { text: JSON.stringify(given, withBigints), code: '', line, kind };
    }
  }
  const compiled = db.toSql(given as Parameters<typeof db.toSql>[0]);
  const code = blanked(compiled.text, syntaxes[session.dialect], 'comment', 'string').trim();
  const kind = session.kindOf(code);
  const reason = /^(begin|commit|rollback)$/.test(kind)
    ? 'Use db.transaction() to start and end a transaction'
    : session.refused.find(([pattern]) => pattern.test(code))?.[1];
  if (reason) throw new QueryBuildError(`${reason}.`);
  return { text: JSON.stringify(compiled, withBigints), code, line, kind };
}

const withBigints = (_: string, value: unknown) => (typeof value === 'bigint' ? String(value) : value);

export function moduleBody(
  path: string,
  loaded: LoadedModule,
  direction: Direction,
  session: Session,
  resumes: boolean,
): Body {
  const { migration, code } = loaded;
  const lines = new WeakMap<object, number | undefined>();
  const here = () => lineIn(new Error(), path);

  async function run(steps: Steps): Promise<void> {
    const executor = await executorOn(session.dialect, session.native);
    const plain = databaseOn(session.dialect, executor);
    /** The steps so far. They take turns, since each may have a transaction of its own. */
    let queue: Promise<unknown> = Promise.resolve();
    let waiting = 0;
    const inTurn = <T>(work: () => Promise<T>) => {
      waiting++;
      const result = queue.then(work).finally(() => waiting--);
      queue = result.catch(() => {});
      return result;
    };
    const beforeWrite = async (line = here()) =>
      executor.inTransaction ? undefined : inTurn(() => steps.untracked(line));
    const db = databaseOn(session.dialect, watching(executor, beforeWrite));
    const tracked: Run = async (given, options) => {
      if (executor.inTransaction) return plain.run(given, options);
      const step = { ...stepOf(plain, session, given, here()), hasResult: true };
      const send = async () => {
        const { count, insertId } = await plain.run(given, options);
        return (insertId === undefined ? [count] : [count, insertId]).map(String);
      };
      const [count, id] =
        (await inTurn(() => steps.run(step, send)).catch((error) => {
          lines.set(Object(error), step.line);
          throw error;
        })) ?? [];
      const insertId =
        id && (Number.isSafeInteger(Number(id)) ? Number(id) : session.dialect === 'sqlite' ? BigInt(id) : id);
      return { count: Number(count), ...(id !== undefined && { insertId }) };
    };
    try {
      await migration[direction]?.(Object.assign(db, { run: tracked }));
      if (waiting > 0)
        throw new QueryBuildError('The migration returned while a statement was still running. Await each one.');
    } finally {
      await queue;
      await executor.close();
    }
  }

  return {
    path,
    isTransactional: session.hasTransactionalDdl && !resumes && !optsOut(loaded, session.dialect),
    code,
    run,
    locate: (error) => ({ text: '', line: lines.get(Object(error)) ?? lineIn(error, path) }),
    advise: moduleAdvice,
  };
}
