import { MigrationError } from '../scripts/migration-error.js';
import type { RunnerOptions } from './options.js';
import { withRunner } from './runner.js';

/** What the user says of a statement whose outcome is unknown, or that a file which stopped is to start again. */
export type Decision = 'applied' | 'not-applied' | 'forget';

export interface Resolved {
  readonly name: string;
  /** The command that goes on with it. */
  readonly direction: 'up' | 'down';
}

/** Records the user's decision about the migration that stopped. It runs none of its statements. */
export function resolveStopped(options: RunnerOptions, decision: Decision): Promise<Resolved> {
  return withRunner(options, false, async (runner) => {
    const { history } = runner;
    const { row, file } = (await runner.lockAndSurvey()).entries.find((entry) => entry.row?.progress) ?? {};
    if (!row?.progress) throw new MigrationError('No migration has stopped halfway, so there is nothing to resolve.');
    const { done, running, orphans, line } = row.progress;
    const direction = row.state === 'reverting' ? 'down' : 'up';

    if (decision === 'forget') await history.stop(row, { done: { ...done, statements: 0 } });
    else if (!running) {
      throw new MigrationError(
        `It is known how far ${row.name} came. Mend or remove the statement that failed, and run sqlgen migrate ${direction}.`,
      );
    } else if (decision === 'not-applied') await history.stop(row, { done, orphans, line });
    else if (running === 'rest') await history.finish({ ...row, checksum: file?.checksum ?? row.checksum });
    else await history.stop(row, { done: running, orphans });
    return { name: row.name, direction };
  });
}
