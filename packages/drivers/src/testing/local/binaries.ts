import { execFile } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { MissingEngineError } from '../throwaway/database.js';
import type { Recipe, Site } from './recipe.js';

const SUFFIX = process.platform === 'win32' ? '.exe' : '';

// Servers live in sbin, which is on root's PATH only.
const SYSTEM_FOLDERS = ['/usr/sbin', '/usr/local/sbin', '/usr/libexec', '/usr/local/mysql/bin', '/opt/homebrew/bin'];

export function onPath(...names: string[]): string[] {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...SYSTEM_FOLDERS];
  return names.flatMap((name) => folders.map((folder) => join(folder, name + SUFFIX)));
}

/** `<parent>/<prefix><version>/bin/<name>` for each installed version, newest first. */
export function inVersionedFolders(parent: string, prefix: string, name: string): string[] {
  if (!existsSync(parent)) return [];
  return readdirSync(parent)
    .filter((entry) => entry.startsWith(prefix))
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .map((entry) => join(parent, entry, 'bin', name + SUFFIX));
}

/** A tool that was installed together with the server. */
export function toolBeside(binary: string, ...names: [string, ...string[]]): string {
  const folders = ['.', '../bin', '../scripts'].map((folder) => join(dirname(binary), folder));
  const tool = names.flatMap((name) => folders.map((folder) => join(folder, name + SUFFIX))).find(existsSync);
  if (tool) return tool;
  throw new MissingEngineError(`Found ${binary}, but no ${names[0]} beside it. Install the whole server package.`);
}

export async function findServer(recipe: Recipe, given: string | undefined): Promise<Pick<Site, 'binary' | 'version'>> {
  const candidates = given === undefined ? recipe.candidates() : [given];
  let problem = given === undefined ? 'is not installed' : `is not at ${given}`;
  for (const binary of new Set(candidates.filter(existsSync).map((path) => realpathSync(path)))) {
    try {
      const { stdout } = await promisify(execFile)(binary, ['--version'], { timeout: 30_000 });
      if (recipe.isEngine(stdout)) return { binary, version: stdout };
    } catch (error) {
      const library = /shared libraries: ([^:]+)/.exec(String(error))?.[1];
      problem = library ? `at ${binary} lacks the library ${library}` : `at ${binary} does not run`;
    }
  }
  throw new MissingEngineError(`${recipe.title} ${problem}. ${recipe.advice}`);
}
