import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const dist = mkdtempSync(join(tmpdir(), 'sqlgen-size-'));

beforeAll(() => {
  const tsdown = join(root, 'node_modules/tsdown/dist/run.mjs');
  execFileSync(process.execPath, [tsdown, '--no-dts', '--out-dir', dist], { cwd: root });
  writeFileSync(join(dist, 'package.json'), '{ "type": "module", "sideEffects": false }');
});
afterAll(() => rmSync(dist, { recursive: true }));

/** Minified and gzipped, without the engine's own driver. */
async function kilobytes(contents: string) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: dist },
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return gzipSync(outputFiles.map((file) => file.text).join(''), { level: 9 }).length / 1000;
}

test.each(['sql', 'DatabaseError', 'formatter'])('%s alone bundles to under 5 kB', async (name) => {
  expect(await kilobytes(`export { ${name} } from './index.js';`)).toBeLessThan(5);
});

test.each(['mysql', 'postgres', 'sqlite'])('connect of %s bundles to under 112 kB', async (entry) => {
  const contents = `export { connect } from './${entry}.js'; export { defineSchema, sql } from './index.js';`;
  expect(await kilobytes(contents)).toBeLessThan(112);
});
