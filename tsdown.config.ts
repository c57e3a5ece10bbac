import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig, type UserConfig } from 'tsdown';

/** The package's entries are the names that `tsconfig.json` maps to the source. */
const { paths } = JSON.parse(readFileSync('tsconfig.json', 'utf8')).compilerOptions;
const entry = Object.fromEntries(
  Object.entries<[string]>(paths)
    .filter(([name]) => /^sqlgen(\/|$)/.test(name))
    .map(([name, [path]]) => [name.slice('sqlgen/'.length) || 'index', path]),
);

// One copy of core for all entries of a format.
const codeSplitting = { groups: [{ name: 'core', test: /packages[\\/]core[\\/]src[\\/].*(?<!\.d)\.ts$/ }] };

const shared = {
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  hash: false,
  // Anything from node_modules that is not a declared dependency is a mistake, not something to bundle.
  deps: { onlyBundle: [] },
  checks: { pluginTimings: false },
  logLevel: 'warn',
} satisfies UserConfig;

/** The declarations of the two formats differ only in the names of their files. */
function copyDeclarations(folder: string): void {
  for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.d.ts')) continue;
    const text = readFileSync(join(folder, file), 'utf8').replace(
      /^((?:import|export) .*from "\.[^"]*)\.js"/gm,
      '$1.cjs"',
    );
    writeFileSync(join(folder, file.replace(/ts$/, 'cts')), text);
  }
}

export default defineConfig([
  {
    ...shared,
    entry: { ...entry, cli: 'packages/codegen/src/cli/main.ts', recorder: 'packages/codegen/src/record/recorder.ts' },
    format: 'esm',
    // The public types name Symbol.asyncDispose, which a user's `lib` may not include.
    banner: { dts: '/// <reference lib="esnext.disposable" />' },
    dts: true,
    outputOptions: { chunkFileNames: 'chunks/[name].js', codeSplitting },
    hooks: { 'build:done': ({ options }) => copyDeclarations(options.outDir) },
  },
  {
    ...shared,
    entry,
    format: 'cjs',
    dts: false,
    // Jest refuses import() unless it runs with a flag.
    outputOptions: { chunkFileNames: 'chunks/[name].cjs', codeSplitting, dynamicImportInCjs: false },
  },
]);
