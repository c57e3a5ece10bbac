import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { SqlgenError } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import { type BrokenQuery, findBrokenQueries } from '../check/broken-queries.js';
import type { Change } from '../check/change.js';
import { diffSnapshots } from '../check/diff.js';
import { type LintProblem, lint } from '../check/lint.js';
import { missingProject } from '../check/tsconfig.js';
import { type Options, resolveSettings } from '../config/settings.js';
import { validateSchemaOptions } from '../config/validate.js';
import { emitSchema } from '../emit/emit-schema.js';
import { buildSnapshot } from '../snapshot/build-snapshot.js';
import { asRevision, revisionOf } from '../snapshot/revisions.js';
import { printSnapshot } from '../snapshot/snapshot-file.js';
import { codePath, isCodeOf, readSavedCode, readSavedSnapshot, snapshotPath } from './output.js';
import { readSource } from './read-source.js';

export interface CheckResult {
  /** False where `sqlgen check` exits with 1. */
  readonly ok: boolean;
  readonly changes: readonly Change[];
  /** `edited` is a `schema.ts` that does not say what `schema.json` says: it is stale, or was changed by hand. */
  readonly code: 'current' | 'edited' | 'missing';
  /** The errors that a pull would cause in `project`; `undefined` if no project was checked. */
  readonly brokenQueries: readonly BrokenQuery[] | undefined;
  /** With `lint`: the mistakes in `project` that compile. */
  readonly lint?: readonly LintProblem[];
  readonly warnings: readonly string[];
  /** The folder of the generated files, from the working folder. */
  readonly out: string;
}

/**
 * Compares the generated files with the database, as `sqlgen check` does. It writes nothing.
 *
 * @example
 * import { check } from 'sqlgen/codegen';
 * const { ok, changes, brokenQueries } = await check({ project: 'tsconfig.json' });
 */
export async function check(options: Options = {}): Promise<CheckResult> {
  const given = await resolveSettings(options);
  const { out, project, failOn } = given;
  const [saved, savedCode] = [readSavedSnapshot(out), readSavedCode(out)];
  if (!saved)
    throw new SqlgenError(
      `${shownPath(snapshotPath(out))} does not exist. Run sqlgen pull first, or give its folder with --out.`,
    );
  if (given.lint && !project) throw new SqlgenError('--lint reads a project. Add --project tsconfig.json.');
  // A wrong path must not pass for as long as there is no drift.
  if (project && !existsSync(project)) throw missingProject(project);

  validateSchemaOptions(saved.options ?? {}, shownPath(snapshotPath(out)));
  const settings = { ...given, schema: { ...saved.options, ...given.schema } };
  const { snapshot: latest, warnings } = buildSnapshot(
    await readSource(settings, saved.dialect),
    settings.schema,
    revisionOf(saved),
  );
  const snapshot = asRevision(latest, revisionOf(saved));
  // A formatter may have sorted the keys of schema.json. Then only schema.ts knows the order of the columns.
  const [old, now] = [printSnapshot(saved), printSnapshot(snapshot)];
  const isResorted = old !== now && isDeepStrictEqual(JSON.parse(old), JSON.parse(now));
  const pulled = isResorted && savedCode && (await isCodeOf(savedCode, snapshot)) ? snapshot : saved;
  const changes = diffSnapshots(pulled, snapshot);
  const code = savedCode === undefined ? 'missing' : (await isCodeOf(savedCode, pulled)) ? 'current' : 'edited';
  let brokenQueries: BrokenQuery[] | undefined;
  if (project && code !== 'missing') {
    settings.progress(`Type-checking ${shownPath(project)}`);
    const isSame = changes.length === 0 && code === 'current';
    brokenQueries = isSame ? [] : findBrokenQueries(project, codePath(out), await emitSchema(latest));
  }
  const problems = given.lint && project && code !== 'missing' ? lint(project, codePath(out)) : undefined;
  const fails =
    changes.some(({ breaking }) => breaking || failOn === 'any') ||
    code !== 'current' ||
    !!brokenQueries?.length ||
    !!problems?.length;
  return {
    ok: !fails,
    changes,
    code,
    brokenQueries,
    ...(problems && { lint: problems }),
    warnings,
    out: shownPath(out),
  };
}
