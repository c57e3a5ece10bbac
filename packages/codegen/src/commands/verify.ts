import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import { findScripts, readBytes, readText, shownPath } from '@sqlgen/migrate';
import picomatch from 'picomatch';
import { missingProject } from '../check/tsconfig.js';
import { type Options, resolveSettings, type Settings } from '../config/settings.js';
import { parseQueries, queriesPath, type RecordedStatement } from '../record/queries-file.js';
import { Sites } from '../record/sites.js';
import { guessDialect } from '../throwaway/guess-dialect.js';
import { startThrowaway } from '../throwaway/read-scripts.js';
import { type Build, compareBuilds } from '../verify/compare-builds.js';
import { coverageOf } from '../verify/coverage.js';
import { baseOf, type Locate, locateDeployed } from '../verify/deployed-files.js';
import type { Coverage, VerifyResult } from '../verify/verdict.js';
import { codePath, readSavedSnapshot } from './output.js';

export interface VerifyOptions extends Options {
  /** A git revision, or a folder that holds the deployed build's files as the project's own folder does. */
  readonly deployed: string;
}

const sourcesOf = ({ from, migrations }: Settings) => from ?? [migrations];

const ignoredBy = ({ verify }: Settings) => picomatch([...(verify.ignore ?? [])], { dot: true });

/** `label` is what errors call the file. Statements whose every site is ignored are left out. */
function statementsIn(path: string, label: string, settings: Settings): RecordedStatement[] | undefined {
  const text = readText(path);
  if (text === undefined) return undefined;
  const isIgnored = ignoredBy(settings);
  return parseQueries(text, label).flatMap((statement) => {
    const sites = statement.sites.filter(({ file }) => !isIgnored(file));
    return sites.length === 0 && statement.sites.length > 0 ? [] : { ...statement, sites };
  });
}

/** A file that is the same in both builds goes by its path in the new one, where a TypeScript file finds its imports. */
function deployedScripts(locate: Locate, files: readonly string[], settings: Settings): string[] {
  const hasScripts = (source: string) => {
    try {
      return existsSync(baseOf(source)) && findScripts([source]).length > 0;
    } catch (error) {
      if (/gives no \.sql file/.test(String(error))) return false;
      throw error;
    }
  };
  const sources = sourcesOf(settings).map(locate).filter(hasScripts);
  const current = new Map(files.map((path) => [locate(path), path]));
  // A checkout may have other line ends than git's objects.
  const content = (path: string) => readBytes(path)?.toString('latin1').replaceAll('\r\n', '\n');
  return (sources.length > 0 ? findScripts(sources) : []).map((path) => {
    const own = current.get(path);
    return own && content(own) === content(path) ? own : path;
  });
}

function deployedBuild(deployed: string, locate: Locate, files: readonly string[], settings: Settings) {
  const path = queriesPath(settings.out);
  const statements = statementsIn(locate(path), `${shownPath(path)} of ${deployed}`, settings);
  const build: Build = { files: deployedScripts(locate, files, settings), statements: statements ?? [] };
  const warnings: string[] = [];
  const names = sourcesOf(settings).map(shownPath).join(', ');
  if (build.files.length === 0 && statements)
    throw new SqlgenError(
      `${deployed} has ${shownPath(path)} but no migrations in ${names}. If they have moved, give --deployed a copy of that build that has them there.`,
    );
  if (build.files.length === 0)
    warnings.push(
      `${deployed} has no migrations in ${names}, so this is a first deploy: only the new code was checked.`,
    );
  else if (!statements && build.files.join() === files.join())
    warnings.push(
      `${deployed} has no ${shownPath(path)}. The schema does not change, so only the new code was checked.`,
    );
  else if (!statements)
    throw new SqlgenError(
      `${deployed} has no ${shownPath(path)}, so what the deployed code sends is unknown. Deploy that file first, with no new migration, or run sqlgen record in a copy of that build and give its folder to --deployed.`,
    );
  for (const file of files.filter((each) => build.files.includes(locate(each))))
    warnings.push(
      `${shownPath(file)} differs from the deployed one. The new schema is built from it, though a migration that has run does not run again.`,
    );
  return { build, warnings };
}

/** Gives the reason where a project that nobody named cannot be read. */
function measureCoverage(
  settings: Settings,
  root: string,
  statements: readonly RecordedStatement[],
): Coverage | string | null {
  const project = settings.project ?? join(root, 'tsconfig.json');
  if (!settings.project && !(existsSync(project) && existsSync(codePath(settings.out)))) return null;
  if (!existsSync(codePath(settings.out)))
    throw new SqlgenError(`${shownPath(codePath(settings.out))} does not exist. Run sqlgen pull first.`);
  settings.progress(`Type-checking ${shownPath(project)}`);
  const sites = new Sites(root);
  const recorded = statements
    .flatMap((statement) => statement.sites.flatMap((site) => sites.current(site) ?? []))
    .map(({ file, line }) => `${shownPath(join(root, file))}:${line}`);
  const isIgnored = ignoredBy(settings);
  const isLeftOut = (file: string) =>
    isIgnored(relative(root, resolve(file)).replaceAll('\\', '/')) ||
    sourcesOf(settings).some(
      (source) => !relative(baseOf(source), resolve(file)).startsWith('..') && baseOf(source) !== root,
    );
  try {
    return coverageOf(project, codePath(settings.out), new Set(recorded), isLeftOut);
  } catch (error) {
    if (settings.project || !(error instanceof SqlgenError)) throw error;
    return error.message;
  }
}

/**
 * Checks the statements of the deployed build and of this one against the schemas of both, as `sqlgen verify` does. It
 * uses throwaway databases only, and writes nothing.
 *
 * @example
 * import { verify } from 'sqlgen/codegen';
 * const { ok, order, broken, locks } = await verify({ deployed: 'origin/main' });
 */
export async function verify({ deployed, ...options }: VerifyOptions): Promise<VerifyResult> {
  if (typeof deployed !== 'string' || !deployed)
    throw new SqlgenError('Name the deployed build with --deployed: a git revision such as origin/main, or a folder.');
  const given = await resolveSettings(options);
  const saved = readSavedSnapshot(given.out);
  const settings = { ...given, schema: { ...saved?.options, ...given.schema } };
  const { project, out, verify: wanted } = settings;
  if (project && !existsSync(project)) throw missingProject(project);
  const path = queriesPath(out);
  const statements = statementsIn(path, shownPath(path), settings);
  if (!statements)
    throw new SqlgenError(
      `${shownPath(path)} does not exist. Run sqlgen record -- npm test first, or give its folder with --out.`,
    );
  const files = findScripts(sourcesOf(settings));
  const dialect =
    settings.dialect ?? saved?.dialect ?? statements[0]?.dialect ?? guessDialect(files[0] ?? '', settings);

  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'sqlgen-deployed-')));
  try {
    const locate = locateDeployed(
      deployed,
      resolve(options.cwd ?? '.'),
      settings.root,
      [...sourcesOf(settings), path],
      scratch,
    );
    const old = deployedBuild(deployed, locate, files, settings);
    const root = realpathSync(settings.root);
    const sites = new Sites(root);
    const located = (all: readonly RecordedStatement[], isCurrent: boolean) =>
      all.map((statement) => ({
        ...statement,
        sites: statement.sites.map((site) => ({
          file: shownPath(join(root, site.file)),
          line: ((isCurrent && sites.current(site)) || site).line,
        })),
      }));
    const builds = {
      old: { ...old.build, statements: located(old.build.statements, false) },
      new: { files, statements: located(statements, true) },
    };
    const { warnings, ...found } = await compareBuilds(builds, dialect, settings, () =>
      startThrowaway(dialect, settings),
    );
    const { order = 'migrate-first', failOn = [] } = wanted;
    const ok =
      (found.order === 'any' || found.order === order) &&
      !found.broken.some(({ code, schema }) => code === schema) &&
      failOn.every((list) => found[list].length === 0);
    const coverage = measureCoverage(settings, root, statements);
    return {
      ok,
      ...found,
      coverage: typeof coverage === 'string' ? null : coverage,
      warnings: [...old.warnings, ...warnings, ...(typeof coverage === 'string' ? [coverage] : [])],
    };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
