/** Runs a file that has no transaction of its own, and records its progress after each statement. */

import type { Session, SessionState } from '../engines/session.js';
import { NO_STATEMENTS, withStatement } from '../folder/checksums.js';
import type { Checkpoint, Progress } from '../history/history.js';
import type { Step, StepResult, Steps } from './body.js';
import type { Retries } from './retries.js';

export const START: Checkpoint = { statements: 0, checksum: NO_STATEMENTS };

/** Each record holds the results of all earlier statements, so a file with more is recorded as a whole. */
const MAX_RESULTS = 200;

/** The statements that an earlier run did are no longer the first ones of the file. */
export class ChangedStatements extends Error {}

export interface Recording {
  readonly session: Session;
  /** All the code of the file. */
  readonly code: string;
  /** Where an earlier run stopped. */
  readonly from: Checkpoint;
  /** Whether to go on from there even if the statements before it have changed. */
  readonly trustsFile: boolean;
  readonly retries: Retries;
  record(progress: Progress): Promise<void>;
}

export async function rollBack(session: Session): Promise<void> {
  if (await session.inTransaction()) await session.execute('rollback');
}

export class RecordedSteps implements Steps {
  /** Whether work that may have taken effect is recorded as running. */
  private isUnknown = false;
  /** Whether the file's own open transaction has writes that a rollback would leave in place. */
  private hasLastingWrites = false;
  private done: Checkpoint;
  private seen = START;
  private isUntracked = false;
  private hasFailed = false;
  private settingsOutside: SessionState | undefined;

  constructor(private readonly recording: Recording) {
    this.done = recording.from;
  }

  /** After a failure: whether only the user can tell what has taken effect. */
  get needsDecision(): boolean {
    return this.isUnknown || this.hasLastingWrites;
  }

  get checksum(): string {
    return this.seen.checksum;
  }

  /** Throws unless every statement that an earlier run did has come up again. */
  requireCaughtUp(): void {
    const { from, trustsFile } = this.recording;
    const { statements, checksum } = this.seen;
    if (statements < from.statements || (statements === from.statements && checksum !== from.checksum && !trustsFile)) {
      throw new ChangedStatements();
    }
  }

  async untracked(line: number | undefined): Promise<void> {
    if (this.isUntracked) return;
    this.requireCaughtUp();
    await this.recording.record({ done: this.done, running: 'rest', line });
    this.isUntracked = this.isUnknown = true;
  }

  async run(step: Step, send: () => Promise<StepResult>): Promise<StepResult> {
    const { session, from, retries } = this.recording;
    // Code that catches an error and goes on would take another way if the statement were skipped as done.
    if (this.hasFailed || (this.seen.results?.length ?? 0) >= MAX_RESULTS) await this.untracked(step.line);
    if (this.seen.statements >= from.statements && !this.isUntracked) this.requireCaughtUp();
    const { statements, checksum, results } = this.seen;
    const reached = (result: StepResult): Checkpoint => ({
      statements: statements + 1,
      checksum: withStatement(checksum, step),
      results: result && [...(results ?? []), result],
    });
    if (statements < from.statements) {
      const result = from.results?.[statements];
      this.seen = reached(result);
      return result;
    }

    const sendAround = () => session.around?.(step.code, send) ?? send();
    for (;;) {
      const isInside = await session.inTransaction();
      try {
        const result = await (this.isUntracked ? sendAround() : this.attempt(step, sendAround, reached, isInside));
        this.seen = reached(this.isUntracked ? undefined : result);
        return result;
      } catch (error) {
        // The file's own transaction can only be tried again as a whole.
        const mayRepeat = !isInside && session.isBlocked(error) && (this.isUntracked || !this.isUnknown);
        if (mayRepeat && (await retries.pause())) continue;
        this.hasFailed = true;
        throw error;
      }
    }
  }

  private async attempt(
    step: Step,
    send: () => Promise<StepResult>,
    reached: (result: StepResult) => Checkpoint,
    isInside: boolean,
  ): Promise<StepResult> {
    const { session, code, record } = this.recording;
    const { kind, line } = step;
    // What SET LOCAL has set must not come back as a setting of the session.
    const save = async (inside = isInside) =>
      (inside && session.hasTransactionalDdl && this.settingsOutside) || session.save(code);
    const recordDone = async (result: StepResult, inside?: boolean) => {
      const done = { ...reached(result), session: await save(inside) };
      await record({ done });
      return done;
    };

    if (kind === 'begin' && !isInside) this.settingsOutside = await session.save(code);
    // A record made inside the transaction would be rolled back, where rows of a MyISAM table would not.
    if (kind === 'begin' && !isInside && (await session.canUndo?.()) === false) {
      await record({ done: this.done, running: 'rest', line });
    }
    if (kind !== 'session' && kind !== 'atomic') this.hasLastingWrites = false;
    // These are done again with the statement that they lead up to.
    if (kind === 'session' || kind === 'begin') return send();
    if (kind === 'commit' || kind === 'rollback') {
      if (kind === 'commit') await recordDone(undefined);
      await send();
      this.done = await recordDone(undefined, false);
      return undefined;
    }

    if (kind === 'atomic' && (await (session.canUndo?.() ?? true))) {
      if (!isInside) await session.begin();
      try {
        const result = await send();
        const done = await recordDone(result);
        if (!isInside) await session.execute('commit');
        this.done = done;
        return result;
      } catch (error) {
        if (isInside) throw error;
        await rollBack(session).catch(() => Promise.reject(error));
        if (!session.needsNoTransaction?.(error)) throw error;
      }
    }

    const results = step.hasResult ? ['0'] : undefined;
    const waitsForCommit = isInside && kind === 'atomic';
    const running = waitsForCommit ? 'rest' : { ...reached(results), session: await save() };
    await record({ done: this.done, running, line });
    this.isUnknown = true;
    let result: StepResult;
    try {
      result = await send();
    } catch (error) {
      // An answer from the server means that the statement failed. A lost connection means nothing.
      const isAlive = await session.inTransaction().then(
        () => true,
        () => false,
      );
      this.isUnknown = !isAlive || !!session.mayBePartial?.(step.code, error);
      if (!this.isUnknown && !isInside) await record({ done: this.done, line });
      throw error;
    }
    this.hasLastingWrites ||= waitsForCommit && !!session.mayBePartial?.(step.code, undefined);
    this.done = await recordDone(result);
    this.isUnknown = false;
    return result;
  }
}
