import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { succeed } from './commands.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Packs what `npm run test:slow` has built, and gives the tarball's path. Several test files do so at once. */
export async function pack(folder: string): Promise<string> {
  const staged = join(folder, 'staged');
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(staged, name), { recursive: true });
  // With its scripts, npm would build it again.
  writeFileSync(join(staged, 'package.json'), JSON.stringify(manifest));
  await succeed(staged, 'npm', 'pack', '--pack-destination', folder);
  rmSync(staged, { recursive: true });
  return join(folder, readdirSync(folder).find((file) => file.endsWith('.tgz')) ?? 'no tarball');
}

/** A repository of the work tree as it is now, so that uncommitted changes are tested too. Gives its URL for npm. */
export async function commitCopy(folder: string): Promise<string> {
  const files = await succeed(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'].flatMap((one) => [
    '-c',
    one,
  ]);
  for (const args of [['init'], ['add', '.'], [...settings, 'commit', '-m', 'Copy']])
    await succeed(folder, 'git', ...args);
  return `git+file://${folder}`;
}

/** A project outside the checkout, with the files of `project/` and sqlgen installed from `source`. */
export async function createProject(folder: string, source: string): Promise<string> {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  cpSync(new URL('project', import.meta.url), folder, { recursive: true });
  await succeed(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source, '@types/node@20');
  return folder;
}

/** Lends the project our copy of a driver: installing better-sqlite3 again could mean compiling it again. */
export function lendDriver(project: string, name: string): void {
  symlinkSync(realpathSync(join(ROOT, 'test/node_modules', name)), join(project, 'node_modules', name));
}
