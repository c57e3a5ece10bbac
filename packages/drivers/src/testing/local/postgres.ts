import { join } from 'node:path';
import { inVersionedFolders, onPath, toolBeside } from './binaries.js';
import type { Recipe } from './recipe.js';

/** Durability is worth nothing to a throwaway server. Commits still reach the OS, so they survive a killed server. */
export const FAST_POSTGRES = ['--fsync=off', '--full_page_writes=off'];

export const postgres: Recipe = {
  title: 'PostgreSQL',
  advice: 'Install it with `apt-get install postgresql` or `brew install postgresql`.',
  candidates: () => [
    ...onPath('postgres'),
    ...inVersionedFolders('/usr/lib/postgresql', '', 'postgres'),
    ...inVersionedFolders('/usr', 'pgsql-', 'postgres'),
    ...inVersionedFolders('/opt/homebrew/opt', 'postgresql', 'postgres'),
    ...inVersionedFolders('/usr/local/opt', 'postgresql', 'postgres'),
  ],
  isEngine: (version) => version.includes('PostgreSQL'),
  refusesRoot: true,
  files: (site) => ({ password: site.password }),
  initialize: (site) => ({
    file: toolBeside(site.binary, 'initdb'),
    args: [
      `--pgdata=${join(site.folder, 'data')}`,
      '--username=postgres',
      `--pwfile=${join(site.folder, 'password')}`,
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      `--locale=${process.platform === 'linux' ? 'C.UTF-8' : 'C'}`,
      '--no-sync',
    ],
  }),
  serveArgs: (site, port) => [
    '-D',
    join(site.folder, 'data'),
    `--port=${port}`,
    '--listen_addresses=127.0.0.1',
    `--unix_socket_directories=${site.folder}`,
    '--lc_messages=C',
    ...FAST_POSTGRES,
  ],
  ready: /ready to accept (read.only )?connections/,
  // After SIGKILL the backends would linger and the shared memory would leak.
  killSignal: 'SIGQUIT',
  url: (site, port) => `postgres://postgres:${site.password}@127.0.0.1:${port}/postgres`,
};
