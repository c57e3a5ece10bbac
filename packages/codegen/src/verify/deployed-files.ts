/** The files of the deployed build, from a folder or from git's objects. Neither the work tree nor the index is touched. */

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import { shownPath } from '@sqlgen/migrate';
import picomatch from 'picomatch';

/** Gives the place, in the deployed build, of a path of the working one. */
export type Locate = (path: string) => string;

const MAX_OUTPUT = 2 ** 30;

function git(cwd: string, args: readonly string[], input = '') {
  const options = { cwd, input, maxBuffer: MAX_OUTPUT };
  const { status, stdout, stderr, error } = spawnSync('git', ['--literal-pathspecs', ...args], options);
  const problem = error
    ? `git cannot be run (${error.message})`
    : String(stderr)
        .trim()
        .replace(/^fatal: |\.?(\n.*)*$/g, '');
  return { ok: status === 0, stdout, text: String(stdout ?? '').trim(), problem };
}

function unknownRevision(revision: string, root: string): SqlgenError {
  const shallow = git(root, ['rev-parse', '--is-shallow-repository']);
  if (!shallow.ok)
    return new SqlgenError(`${revision} is not a folder, and no git revision can be read here: ${shallow.problem}.`);
  if (shallow.text !== 'true')
    return new SqlgenError(
      `${revision} is neither a folder nor a git revision. If it is a remote branch or tag, run git fetch first.`,
    );
  return new SqlgenError(
    `${revision} is not in this clone, which is shallow. Fetch it first, or on GitHub give actions/checkout "fetch-depth: 0".`,
  );
}

/** The folder that a glob starts from. */
export const baseOf = (path: string): string =>
  existsSync(path) ? path : picomatch.scan(path.replaceAll('\\', '/')).base;

function extract(commit: string, root: string, paths: readonly string[], into: string): Locate {
  const top = resolve(root, git(root, ['rev-parse', '--show-cdup']).text);
  const inside = paths.map((path) => relative(top, baseOf(path)) || '.');
  const outside = inside.find((path) => path.startsWith('..') || isAbsolute(path));
  if (outside)
    throw new SqlgenError(
      `${shownPath(resolve(top, outside))} is outside the git repository. Give --deployed a folder.`,
    );
  const listing = git(top, ['ls-tree', '-r', '-z', commit, '--', ...inside]);
  if (!listing.ok) throw new SqlgenError(`Cannot list the files of ${commit}: ${listing.problem}.`);
  const entries = String(listing.stdout)
    .split('\0')
    .map((line) => /^(\d+) (\w+) \w+\t(.*)$/s.exec(line) ?? []);
  for (const [, mode, type, path = ''] of entries) {
    const isAbove = inside.some((each) => `${each.replaceAll('\\', '/')}/`.startsWith(`${path}/`));
    if (type === 'commit' || (mode === '120000' && isAbove))
      throw new SqlgenError(
        `${path} is a submodule or a link, whose files git does not hold. Give --deployed a folder.`,
      );
  }
  const files = entries.flatMap(([, , type, path]) => (type === 'blob' && path && !path.includes('\n') ? path : []));
  const blobs = git(
    top,
    ['cat-file', '--batch', '--follow-symlinks'],
    files.map((path) => `${commit}:${path}\n`).join(''),
  );
  if (!blobs.ok) throw new SqlgenError(`Cannot read the files of ${commit}: ${blobs.problem}.`);
  let at = 0;
  for (const path of files) {
    const start = blobs.stdout.indexOf('\n', at) + 1;
    const header = blobs.stdout.toString('utf8', at, start - 1);
    const size = Number(/ blob (\d+)$/.exec(header)?.[1] ?? Number.NaN);
    const target = resolve(into, path);
    if (Number.isNaN(size) || relative(into, target).startsWith('..'))
      throw new SqlgenError(`git does not hold the content of ${path} in ${commit}. Give --deployed a folder.`);
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, blobs.stdout.subarray(start, start + size));
    at = start + size + 1;
  }
  return (path) => join(into, relative(top, path));
}

/**
 * `root` is the project's folder, which a folder given as `deployed` stands for. Of a revision, `paths` are copied into
 * `scratch`. As in git, a name that could be either is the revision.
 */
export function locateDeployed(
  deployed: string,
  cwd: string,
  root: string,
  paths: readonly string[],
  scratch: string,
): Locate {
  const commit = git(root, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${deployed}^{commit}`]);
  if (commit.ok) return extract(commit.text, root, paths, scratch);
  const folder = resolve(cwd, deployed);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw unknownRevision(deployed, root);
  const locate = (path: string) => join(folder, relative(root, path));
  // A wrong folder must not pass for a first deploy.
  if (paths.some((path) => existsSync(locate(baseOf(path))))) return locate;
  throw new SqlgenError(
    `${shownPath(folder)} holds none of ${paths.map((path) => relative(root, path)).join(', ')}. Give the folder of the deployed project.`,
  );
}
