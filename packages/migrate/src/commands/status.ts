import { shownPath } from '../files/read-text.js';
import type { MigrationState } from '../history/compare.js';
import type { RunnerOptions } from './options.js';
import { withRunner } from './runner.js';

export interface MigrationStatus {
  readonly name: string;
  /** `running` is one that another runner is at work on. */
  readonly state: MigrationState | 'running';
  readonly file: string | null;
  /** Where a `partial`, `unknown` or `running` one is. */
  readonly line: number | null;
  readonly appliedAt: string | null;
}

export interface Status {
  /** False if something needs the user's attention. Pending migrations do not. */
  readonly ok: boolean;
  readonly pending: number;
  readonly needsBaseline: boolean;
  readonly migrations: readonly MigrationStatus[];
  /** What is wrong, each with the way on. */
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

/** Changes nothing, and waits for no runner. */
export function status(options: RunnerOptions): Promise<Status> {
  return withRunner(options, false, async (runner) => {
    let survey = await runner.survey();
    const isUnfinished = survey.rows.some(({ progress }) => progress);
    // Only the lock tells a runner that is at work from one that has died.
    const isBusy = isUnfinished && !(await runner.session.tryLock());
    if (isUnfinished && !isBusy) survey = await runner.survey();
    const { entries, needsBaseline } = survey;
    const settled = entries.filter(({ row }) => !(isBusy && row?.progress));
    const problems = needsBaseline ? [needsBaseline] : settled.flatMap(({ problem }) => problem ?? []);
    return {
      ok: problems.length === 0,
      pending: entries.filter(({ state }) => state === 'pending' || state === 'out-of-order').length,
      needsBaseline: needsBaseline !== undefined,
      migrations: entries.map(({ name, state, file, row }) => ({
        name,
        state: isBusy && row?.progress ? 'running' : state,
        file: file ? shownPath(file.path) : null,
        line: row?.progress?.line ?? null,
        appliedAt: row && row.state !== 'applying' ? row.appliedAt : null,
      })),
      problems,
      warnings: await runner.warnings(),
    };
  });
}
