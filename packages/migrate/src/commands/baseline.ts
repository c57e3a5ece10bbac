import { shownPath } from '../files/read-text.js';
import { findNamed, type MigrationFile } from '../folder/migration-folder.js';
import { type Adopted, readOtherHistory, type Tool, toolsAmong } from '../history/other-tools.js';
import { MigrationError } from '../scripts/migration-error.js';
import type { RunnerOptions } from './options.js';
import { type Runner, type Survey, withRunner } from './runner.js';

export interface BaselineOptions extends RunnerOptions {
  /** The tool whose history says what is applied. By default, the one whose table the database has. */
  readonly adopt?: Tool | undefined;
  /** Takes no file as applied. */
  readonly none?: boolean | undefined;
}

export interface BaselineResult {
  /** The migrations that now count as applied. */
  readonly recorded: readonly string[];
  readonly adopted: Tool | undefined;
}

function checkAdopted(tool: Tool, adopted: readonly Adopted[], { allowEdited, allowMissing }: BaselineOptions): void {
  const missing = adopted.find(({ file }) => !file);
  if (missing && !allowMissing) {
    throw new MigrationError(
      `The history of ${tool} has ${missing.label}, and no file of the folder is that one. Check the migrations option, or leave it out with --allow-missing.`,
    );
  }
  const edited = adopted.find(({ isEdited }) => isEdited)?.file;
  if (edited && !allowEdited) {
    const file = shownPath(edited.path);
    throw new MigrationError(
      `${file} was edited after ${tool} applied it. Restore it, or accept it as it is with --allow-edited.`,
      { file },
    );
  }
}

async function adoptedFiles(
  runner: Runner,
  tool: Tool,
  { tables }: Survey,
  options: BaselineOptions,
): Promise<MigrationFile[]> {
  const { session, folder } = runner;
  // Both the files that a Flyway baseline stands for and the baseline itself may be what was applied.
  const files = [...new Map([...runner.files(['V0']), ...runner.files([])].map((file) => [file.name, file])).values()];
  const adopted = await readOtherHistory(tool, tables, { session, folder: folder.root, files });
  checkAdopted(tool, adopted, options);
  const names = new Set(adopted.flatMap(({ file }) => file?.name ?? []));
  return runner.files([...names]).filter(({ name }) => names.has(name));
}

/** Records migrations as applied without running them. Until one has really been run, it can be done again. */
export function baseline(options: BaselineOptions): Promise<BaselineResult> {
  const { to, none, adopt, dryRun } = options;
  return withRunner(options, false, async (runner) => {
    const survey = await runner.lockAndSurvey();
    const real = survey.rows.find(({ state }) => state !== 'baseline');
    if (real)
      throw new MigrationError(
        `The database already has a history: sqlgen has run ${real.name}. Use sqlgen migrate up.`,
      );
    // A server may have the tables in another schema or database than the history.
    if (survey.tables.length === 0 && (to === undefined || runner.session.dialect === 'sqlite')) {
      throw new MigrationError('The database has no tables, so it needs no baseline. Run sqlgen migrate up.');
    }
    const found = adopt ? [adopt] : none || to !== undefined ? [] : toolsAmong(survey.tables);
    if (found.length > 1)
      throw new MigrationError(`The database has the histories of ${found.join(' and ')}. Choose one with --adopt.`);
    const [tool] = found;

    const all = runner.files([]).filter(({ isRepeatable }) => !isRepeatable);
    const count = none ? 0 : to === undefined ? all.length : all.indexOf(findNamed(all, to)) + 1;
    const files = tool ? await adoptedFiles(runner, tool, survey, options) : all.slice(0, count);
    const appliedAt = new Date().toISOString();
    const rows = files.map(
      ({ name, checksum }, at) => ({ name, position: at + 1, state: 'baseline', checksum, appliedAt }) as const,
    );
    if (!dryRun) await runner.history.replace(rows, survey.hasHistory);
    return { recorded: files.map(({ name }) => name), adopted: tool };
  });
}
