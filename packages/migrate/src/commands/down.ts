import { SqlgenError } from '@sqlgen/core';
import type { Body } from '../apply/body.js';
import { shownPath } from '../files/read-text.js';
import { NO_STATEMENTS, withStatement } from '../folder/checksums.js';
import { findNamed, type MigrationFile } from '../folder/migration-folder.js';
import { type Entry, refuse } from '../history/compare.js';
import type { HistoryRow } from '../history/history.js';
import { isRepeatable } from '../layout/flyway-order.js';
import { isModulePath } from '../layout/module-files.js';
import { MigrationError } from '../scripts/migration-error.js';
import type { RunnerOptions } from './options.js';
import { type Listeners, planned, type Runner, withRunner } from './runner.js';

export interface DownOptions extends RunnerOptions, Listeners {
  /** How many migrations to revert: 1 by default. With `to`, all that were applied after that one. */
  readonly steps?: number | undefined;
}

type Applied = Entry & { readonly row: HistoryRow };

/** An edit that only wrote or mended the down section leaves it the down of what was applied. */
async function hasSameUp(runner: Runner, file: MigrationFile, row: HistoryRow): Promise<boolean> {
  if (isModulePath(file.path)) return false;
  const { statements = [] } = (await runner.bodyOf(file.path, 'up')) ?? {};
  return row.upChecksum === NO_STATEMENTS || row.upChecksum === statements.reduce(withStatement, NO_STATEMENTS);
}

async function downOf(
  runner: Runner,
  { name, state, file, row }: Applied,
  allowEdited: boolean | undefined,
): Promise<Body> {
  if (!file) throw new MigrationError(`${name} cannot be reverted, since its file is missing. Restore it.`);
  const fail = (problem: string): never => {
    throw new MigrationError(`${shownPath(file.path)} ${problem}`, { file: shownPath(file.path) });
  };
  if (state === 'edited' && !allowEdited && !(await hasSameUp(runner, file, row))) {
    fail(
      'was edited after it was applied, so its down may not fit. Restore it, or revert it as it is with --allow-edited.',
    );
  }
  const body = await runner.bodyOf(file.downPath ?? file.path, file.downPath ? 'whole' : 'down', row);
  // A file that was applied while it was still empty has nothing to undo.
  if (body && row.upChecksum === NO_STATEMENTS) return { ...body, statements: [], run: async () => {} };
  if (body && body.statements?.length !== 0) return body;
  const part = isModulePath(file.path) ? 'down function' : 'statement in a down section';
  return fail(`has no ${part}, so nothing was reverted. Write one, or undo it with a new migration.`);
}

/** Reverts the last migrations, and gives their names. */
export function down(options: DownOptions): Promise<string[]> {
  const { to, steps = 1, dryRun, allowEdited, onPlan, onDone } = options;
  if (!Number.isInteger(steps) || steps < 1) throw new SqlgenError('--steps must be a whole number from 1 up.');
  return withRunner(options, false, async (runner) => {
    const { entries } = await runner.lockAndSurvey();
    refuse(entries.filter(({ state, row }) => state === 'unknown' || row?.state === 'applying'));
    const applied = entries
      .filter((entry): entry is Applied => !!entry.row && !isRepeatable(entry.name))
      .sort((a, b) => b.row.position - a.row.position);
    const last = to === undefined ? undefined : findNamed(entries, to);
    const count = last ? applied.indexOf(last as Applied) : steps;
    if (count < 0) throw new MigrationError(`${last?.name} is not applied, so there is no going back to it.`);

    const chosen: (readonly [Applied, Body])[] = [];
    for (const entry of applied.slice(0, count)) chosen.push([entry, await downOf(runner, entry, allowEdited)]);
    onPlan?.(chosen.map(([{ name, row }, body]) => planned(name, body, row)));
    for (const [{ name, row }, body] of dryRun ? [] : chosen) {
      const start = performance.now();
      await runner.run(body, { ...row, state: 'reverting' }, `Reverting ${shownPath(body.path)}`);
      onDone?.(name, performance.now() - start);
    }
    return chosen.map(([{ name }]) => name);
  });
}
