/** Finds migration files, and puts them in the order in which their tools apply them. */

import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import picomatch from 'picomatch';
import { fileError, shownPath } from '../files/read-text.js';
import { isDownFile } from './down-files.js';
import { inFlywayOrder } from './flyway-order.js';
import { isMigrationModule, isModulePath } from './module-files.js';
import { inNaturalOrder } from './natural-order.js';

/** Paths from `root`, with forward slashes. Links to folders are not followed, so there is no cycle. */
export function filesUnder(root: string, folder = root): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesUnder(root, path) : [relative(root, path).replaceAll('\\', '/')];
    });
  } catch (error) {
    throw error instanceof SqlgenError ? error : fileError('read', folder, error);
  }
}

/** The SQL files and the marked TypeScript files of a folder, down files included. */
export const scriptsUnder = (root: string): string[] =>
  filesUnder(root).filter((path) => /\.sql(\.gz)?$/i.test(path) || isMigrationModule(join(root, path)));

/** A glob may match code that is no migration, such as a seed script. */
const isScript = (path: string) => !isModulePath(path) || isMigrationModule(path);

function upwards(root: string, paths: readonly string[], given: string): string[] {
  const all = new Set(paths);
  const kept = inNaturalOrder(paths.filter((path) => !isDownFile(path, all) && isScript(join(root, path))));
  if (kept.length === 0) throw new SqlgenError(`${shownPath(given)} gives no .sql file to apply.`);
  return kept.map((path) => join(root, path));
}

function expand(given: string): string[] {
  const found = statSync(given, { throwIfNoEntry: false });
  if (found?.isDirectory()) return upwards(given, scriptsUnder(given), given);
  const { base, glob, isGlob } = picomatch.scan(given.replaceAll('\\', '/'));
  if (!isGlob) throw new SqlgenError(`${shownPath(given)} does not exist. --from takes SQL files, folders or globs.`);
  const matches = picomatch(glob);
  return upwards(
    base,
    filesUnder(base).filter((path) => matches(path)),
    given,
  );
}

/**
 * Arguments keep their order, but a shell expands `*.sql` in the order of the alphabet. So numbered files that follow
 * each other in one folder are treated as that folder's would be. Flyway's files are one history wherever they are.
 */
export function findScripts(given: readonly string[]): string[] {
  const isFile = (path: string) => statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  const runs: { readonly root: string | undefined; readonly paths: string[] }[] = [];
  for (const path of given) {
    const root = isFile(path)
      ? /^(.*?)[\\/][VU]?\d[^\\/]*(?:[\\/](?:up|down|migration)\.sql)?$/.exec(path)?.[1]
      : undefined;
    const last = runs.at(-1);
    if (root !== undefined && last?.root === root) last.paths.push(path);
    else runs.push({ root, paths: [path] });
  }
  const files = runs.flatMap(({ root, paths }) => {
    if (root === undefined || paths.length === 1)
      return paths.flatMap((path) => (isFile(path) ? [path] : expand(path)));
    return upwards(
      root,
      paths.map((path) => relative(root, path).replaceAll('\\', '/')),
      root,
    );
  });
  const scripts = [...new Set(files)].filter(isScript);
  if (scripts.length > 0 || !files[0]) return inFlywayOrder(scripts);
  throw new SqlgenError(`${shownPath(files[0])} is not a migration, since it lacks "export default defineMigration(".`);
}
