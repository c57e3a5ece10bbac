// Installs a server of the test suite that Debian lacks into .servers/.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const named = process.env.SQLGEN_TEST_ENGINES?.trim() || 'mysql,mysql8,postgres';

/** Whether this run tests an engine, by its name in test/support/roster.ts. */
export const isWanted = (engine) => named.split(',').some((name) => name.trim() === engine);

export function install(folder, program, specs) {
  const prefix = fileURLToPath(new URL(`../.servers/${folder}`, import.meta.url));
  if (existsSync(join(prefix, 'bin', program))) return;

  const args = ['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '-c', 'conda-forge', ...specs];
  const { status, error } = spawnSync('micromamba', args, { stdio: 'inherit' });
  if (status === 0) return;
  // The suite goes on: it skips a server that is missing, or fails under CI=true.
  rmSync(prefix, { recursive: true, force: true });
  const advice = error ? 'install micromamba, and run this again' : 'the cause is above';
  console.warn(`Could not install ${specs.join(' and ')}: ${advice}.`);
}
