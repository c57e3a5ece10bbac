/** Runs one file and records it, so that the history is true however the run ends. */

import { driverError, type Session } from '../engines/session.js';
import { NO_STATEMENTS, withStatement } from '../folder/checksums.js';
import { DECIDE, FORGET } from '../history/compare.js';
import type { History, HistoryRow } from '../history/history.js';
import { asError } from '../modules/load-module.js';
import { failedAt } from '../scripts/migration-error.js';
import type { Body, Steps } from './body.js';
import { ChangedStatements, RecordedSteps, rollBack, START } from './recorded-steps.js';
import { Retries } from './retries.js';

export interface FileRun {
  readonly session: Session;
  readonly history: History;
  readonly body: Body;
  /** The row as it is while the file runs, with the progress of an earlier run. None for a callback. */
  readonly row: HistoryRow | undefined;
  readonly trustsFile: boolean;
  readonly lockRetries: number;
  /** Hears where in the file the run is. */
  report(detail: string): void;
}

/** What is known after a failure. */
interface Failure {
  readonly error: unknown;
  readonly outcome: string | undefined;
  readonly mayRepeat: boolean;
}

const UNSAFE_ENUM_LABEL = '55P04';

const commandOf = (row: HistoryRow | undefined) => `sqlgen migrate ${row?.state === 'reverting' ? 'down' : 'up'}`;

const lost = (row: HistoryRow | undefined) =>
  `The connection was lost. Run ${commandOf(row)} again: the history tells how far this file came.`;

function reporting(steps: Steps, { report }: FileRun): Steps {
  return {
    run(step, send) {
      if (step.line) report(`line ${step.line}`);
      return steps.run(step, send);
    },
    untracked: (line) => steps.untracked(line),
  };
}

async function inOneTransaction(run: FileRun): Promise<Failure | undefined> {
  const { session, history, body, row } = run;
  let checksum = NO_STATEMENTS;
  const steps: Steps = {
    run(step, send) {
      checksum = withStatement(checksum, step);
      return session.around?.(step.code, send) ?? send();
    },
    untracked: async () => {},
  };
  try {
    const orphans = (await session.orphans?.()) ?? {};
    await session.begin();
    await body.run(reporting(steps, run));
    if (!(await session.inTransaction())) throw new Error("The migration has ended the runner's transaction");
    await session.verify?.(body.code, orphans);
    if (row) await history.finish(row, body.statements && checksum);
    await session.execute('commit');
    return undefined;
  } catch (error) {
    const outcome = await rollBack(session).then(
      () => 'Nothing of this file took effect.',
      () => undefined,
    );
    const needsOptOut = session.needsNoTransaction?.(error) || driverError(error).code === UNSAFE_ENUM_LABEL;
    const optOut = body.statements ? 'the line "-- no-transaction"' : 'transaction: false';
    const advice = needsOptOut ? ` To run it outside a transaction, add ${optOut}, or split it.` : '';
    return { error, outcome: outcome ? outcome + advice : lost(row), mayRepeat: outcome !== undefined };
  }
}

async function statementByStatement(
  run: FileRun,
  retries: Retries,
  restore: () => Promise<void>,
): Promise<Failure | undefined> {
  const { session, history, body, row, trustsFile } = run;
  const stored = async () => row && (await history.rows(row.name))[0]?.progress;
  const earlier = await stored();
  const from = earlier?.done ?? START;
  const orphans = earlier?.orphans ?? (await session.orphans?.());
  const record = async (progress: NonNullable<typeof earlier>) =>
    row && history.put({ ...row, progress: { ...progress, orphans } });
  const steps = new RecordedSteps({ session, code: body.code, from, trustsFile, retries, record });
  try {
    if (from.session) await session.restore(from.session);
    await body.run(reporting(steps, run));
    steps.requireCaughtUp();
    if (await session.inTransaction()) await session.execute('commit');
    await session.verify?.(body.code, orphans ?? {});
    await restore();
    if (row) await history.finish(row, body.statements && steps.checksum);
    return undefined;
  } catch (error) {
    if (error instanceof ChangedStatements) {
      const problem = `The first ${from.statements === 1 ? 'statement' : `${from.statements} statements`} of this file took effect, and the file no longer starts that way. Restore that part, or skip as many statements with --allow-edited.`;
      return { error: new Error(problem), outcome: FORGET, mayRepeat: false };
    }
    try {
      await rollBack(session);
      await restore();
      // The file's own transaction may have taken some of the progress with it.
      const progress = await stored();
      if (progress?.running && steps.needsDecision) {
        const what =
          progress.running === 'rest'
            ? 'Some of its writes may have taken effect.'
            : 'This statement may have taken effect in part.';
        return { error, outcome: `${what} ${DECIDE}`, mayRepeat: false };
      }
      if (row && progress) await history.stop(row, { ...progress, running: undefined, line: body.locate(error).line });
      const done = progress?.done.statements ?? 0;
      const outcome =
        done > 0
          ? `The first ${done === 1 ? 'statement' : `${done} statements`} of this file took effect. Mend what follows, and run ${commandOf(row)} to go on from there.`
          : row && 'No earlier statement of this file took effect.';
      return { error, outcome, mayRepeat: row !== undefined };
    } catch {
      return { error, outcome: lost(row), mayRepeat: false };
    }
  }
}

export async function runFile(run: FileRun): Promise<void> {
  const { session, body, row } = run;
  const retries = new Retries(run.lockRetries, run.report);
  // A run may end between any two files, so none may count on what another has set. A callback is there to do just that.
  const state = row && (await session.save(body.code));
  const restore = async () => state && session.restore(state);
  const isWhole = body.isTransactional;
  for (;;) {
    const failure = isWhole ? await inOneTransaction(run) : await statementByStatement(run, retries, restore);
    if (!failure) return isWhole ? restore() : undefined;
    const isBlocked = session.isBlocked(failure.error);
    if (isBlocked && failure.mayRepeat && (await retries.pause())) continue;

    if (isWhole) await restore().catch(() => {});
    const error = asError(failure.error);
    const blocked =
      isBlocked &&
      'Another session holds a lock that this needs. Try again when it has ended, or raise lockTimeout or lockRetries.';
    const invalid = /\bconcurrently\b/i.test(body.code) ? await session.warnings?.().catch(() => []) : [];
    const place = body.locate(failure.error);
    const isChanged = failure.outcome === FORGET;
    throw failedAt(
      body.path,
      isChanged ? { text: '', line: undefined } : place,
      error,
      body.advise?.(error),
      blocked,
      failure.outcome,
      ...(invalid ?? []),
    );
  }
}
