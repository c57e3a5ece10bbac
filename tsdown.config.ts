import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: {
    index: 'packages/core/src/index.ts',
    mysql: 'packages/drivers/src/mysql/index.ts',
    sqlite: 'packages/drivers/src/sqlite/index.ts',
    postgres: 'packages/drivers/src/postgres/index.ts',
    testing: 'packages/drivers/src/testing/index.ts',
    migrate: 'packages/migrate/src/index.ts',
    codegen: 'packages/codegen/src/index.ts',
    cli: 'packages/codegen/src/cli/main.ts',
  },
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  hash: false,
  // The public types name Symbol.asyncDispose, which a user's `lib` may not include.
  banner: { dts: '/// <reference lib="esnext.disposable" />' },
  dts: true,
  // Anything from node_modules that is not a declared dependency is a mistake, not something to bundle.
  deps: { onlyBundle: [] },
  outputOptions: {
    chunkFileNames: 'chunks/[name].js',
    // One copy of core for all entries, so that `instanceof` holds across them.
    codeSplitting: { groups: [{ name: 'core', test: /packages[\\/]core[\\/]src[\\/].*(?<!\.d)\.ts$/ }] },
  },
  checks: { pluginTimings: false },
  logLevel: 'warn',
});
