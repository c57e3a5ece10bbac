import { join } from 'node:path';
import { resolveSettings } from '../../packages/codegen/src/config/settings.js';
import { mergeNotes } from '../../packages/codegen/src/record/merge-notes.js';
import { parseQueries, printQueries, type RecordedStatement } from '../../packages/codegen/src/record/queries-file.js';
import { Sites } from '../../packages/codegen/src/record/sites.js';
import { compareBuilds } from '../../packages/codegen/src/verify/compare-builds.js';
import { workspace } from '../codegen/workspace.js';
import { createTestDatabase, type Engine } from '../support/engines.js';
import { notes } from './recording.js';

/** The statements that `work` sends, as they come back from `queries.json`. */
export async function recorded(work: () => Promise<unknown>): Promise<RecordedStatement[]> {
  const from = notes.length;
  await work();
  const schemas = notes.slice(0, from).filter((line) => line.includes('"tables":'));
  const statements = mergeNotes([[...schemas, ...notes.slice(from)]], new Sites(import.meta.dirname), () => false);
  return parseQueries(printQueries(statements), 'queries.json');
}

interface Deploy {
  /** The deployed migration, and the new ones. */
  readonly before: string;
  readonly changes: readonly string[];
  readonly old?: readonly RecordedStatement[];
  readonly new?: readonly RecordedStatement[];
  readonly acceptScans?: string[];
}

/** With databases on the shared server in place of throwaway servers. Change `n` is the file `n.sql`. */
export async function verdictOn(engine: Engine, { before, changes, acceptScans, ...statements }: Deploy) {
  const scripts = { 'before.sql': before, ...Object.fromEntries(changes.map((sql, at) => [`${at}.sql`, sql])) };
  const folder = workspace(scripts);
  const files = Object.keys(scripts).map((name) => join(folder, name));
  const builds = {
    old: { files: files.slice(0, 1), statements: statements.old ?? [] },
    new: { files, statements: statements.new ?? [] },
  };
  const settings = await resolveSettings({ config: false, verify: { acceptScans } });
  return compareBuilds(builds, engine.dialect, settings, async () => {
    const { url, drop } = await createTestDatabase(engine);
    return { url, stop: drop };
  });
}
