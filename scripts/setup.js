// Installs what one task needs, with nothing but Node and npm at hand: node scripts/setup.js <test|slow|demo|bench>
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const TESTED = ['test', 'packages/drivers', 'packages/codegen', 'packages/migrate', 'examples/bookshop'];

/** The workspace packages that each task needs beside the root. The first holds the task's stamp. */
const FOLDERS = {
  test: TESTED,
  slow: ['test/runtimes', ...TESTED],
  demo: ['examples/bookshop'],
  bench: ['bench'],
};

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(root, path), 'utf8');
const folders = FOLDERS[process.argv[2]];
if (!folders) {
  console.error(`Usage: node scripts/setup.js <${Object.keys(FOLDERS).join('|')}>`);
  process.exit(2);
}

// Native modules are built for one Node version, so a new one needs a new install as a new lockfile does.
const wanted = `${createHash('sha256').update(read('pnpm-lock.yaml')).digest('hex')} ${process.versions.modules}`;
const stamp = join(folders[0], 'node_modules', '.installed');
const present = [stamp, 'node_modules/.pnpm'].every((path) => existsSync(join(root, path)));

if (!present || read(stamp) !== wanted) {
  const { packageManager } = JSON.parse(read('package.json'));
  const filters = ['sqlgen', ...folders.map((folder) => `./${folder}`)].map((filter) => `--filter=${filter}`);
  console.log('Installing dependencies. Where better-sqlite3 has no prebuilt binary, it compiles for two minutes.');
  const flags = ['--frozen-lockfile', '--prod=false', '--config.confirm-modules-purge=false', '--reporter=append-only'];
  const { status } = spawnSync(`npx --yes ${packageManager} install ${[...flags, ...filters].join(' ')}`, {
    cwd: root,
    shell: true,
    stdio: 'inherit',
  });
  if (status !== 0) {
    console.error('The install failed; the cause is above. Compiling better-sqlite3 needs python3, make and g++.');
    process.exit(2);
  }
  writeFileSync(join(root, stamp), wanted);
}
