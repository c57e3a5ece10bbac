import type { Body } from '../apply/body.js';
import { shownPath } from '../files/read-text.js';
import { findNamed, type MigrationFile } from '../folder/migration-folder.js';
import { blocksUp, type Entry, refuse } from '../history/compare.js';
import { flywayRun } from '../layout/flyway-order.js';
import { MigrationError } from '../scripts/migration-error.js';
import { checkOptions, type MigrateOptions, type RunnerOptions } from './options.js';
import { type Listeners, planned, type Runner, withRunner } from './runner.js';

export interface MigrateResult {
  /** The names of the migrations that this call applied, in order. In a dry run, those that it would have. */
  readonly applied: readonly string[];
  /** Things to look into, such as an invalid index or a file that was skipped. */
  readonly warnings: readonly string[];
}

type Due = Entry & { readonly file: MigrationFile };

/** A file that is partly applied comes first, whatever has been put before it. */
function dueAmong(entries: readonly Entry[], last: Entry | undefined): Due[] {
  const isDue = (entry: Entry): entry is Due => !!entry.file && /^(pending|partial|out-of-order)$/.test(entry.state);
  const due = entries.slice(0, last && entries.indexOf(last) + 1).filter(isDue);
  return [...due.filter(({ state }) => state === 'partial'), ...due.filter(({ state }) => state !== 'partial')];
}

/** The paths to run: the migrations, with Flyway's callbacks around them. */
function withCallbacks(due: readonly Due[], callbacks: readonly string[]): string[] {
  const paths = (repeatable: boolean) =>
    due.filter(({ file }) => file.isRepeatable === repeatable).map(({ file }) => file.path);
  const { opening, around, closing } = flywayRun(callbacks, paths(true));
  return due.length > 0 ? [...opening, ...paths(false).flatMap(around), ...closing] : [];
}

async function applyDue(runner: Runner, options: RunnerOptions & Listeners): Promise<MigrateResult> {
  const { to, dryRun, onPlan, onDone } = options;
  const { history } = runner;
  const { entries, rows, hasHistory, needsBaseline } = await runner.lockAndSurvey();
  if (needsBaseline) throw new MigrationError(needsBaseline);
  refuse(entries.filter((entry) => blocksUp(entry, options)));
  const due = dueAmong(entries, to === undefined ? undefined : findNamed(entries, to));
  const byPath = new Map(due.map((entry) => [entry.file.path, entry]));

  // Every file is read before the first one runs, so that one which cannot be read stops them all.
  const bodies: Body[] = [];
  for (const path of withCallbacks(due, runner.folder.callbacks))
    bodies.push((await runner.bodyOf(path, 'up', byPath.get(path)?.row)) as Body);
  onPlan?.(
    bodies.map((body) =>
      planned(byPath.get(body.path)?.name ?? shownPath(body.path), body, byPath.get(body.path)?.row),
    ),
  );
  const empty = bodies.filter(({ path, statements }) => statements?.length === 0 && byPath.has(path));
  const notes = empty.map(({ path }) => `${shownPath(path)} has no statement to apply.`);
  if (dryRun) return { applied: due.map(({ name }) => name), warnings: [...notes, ...(await runner.warnings())] };

  if (!hasHistory && due.length > 0) await history.create();
  for (const { state, row, file } of entries) {
    if (state === 'edited' && row && file)
      await history.put({ ...row, checksum: file.checksum, upChecksum: undefined });
  }
  const applied: string[] = [];
  let position = rows.at(-1)?.position ?? 0;
  for (const body of bodies) {
    const entry = byPath.get(body.path);
    const title = `Applying ${shownPath(body.path)}${entry && due.length > 1 ? ` (${applied.length + 1} of ${due.length})` : ''}`;
    const start = performance.now();
    await runner.run(
      body,
      entry && {
        name: entry.name,
        position: ++position,
        state: 'applying',
        checksum: entry.file.checksum,
        appliedAt: new Date().toISOString(),
        progress: entry.row?.progress,
      },
      title,
    );
    if (!entry) continue;
    applied.push(entry.name);
    onDone?.(entry.name, performance.now() - start);
  }
  return { applied, warnings: [...notes, ...(await runner.warnings())] };
}

export const up = (options: RunnerOptions & Listeners): Promise<MigrateResult> =>
  withRunner(options, !options.dryRun, (runner) => applyDue(runner, options));

/**
 * Applies the migrations that the database lacks, as `sqlgen migrate up` does. Any number of processes may call it at
 * once: one applies them, and the others wait for it.
 *
 * @example
 * import { migrate } from 'sqlgen/migrate';
 * const { applied } = await migrate({ url: process.env.DATABASE_URL, migrations: 'migrations' });
 */
export async function migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
  checkOptions(options);
  return up(options);
}
