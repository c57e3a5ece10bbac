import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const fromRoot = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const paths: Record<string, [string]> = JSON.parse(readFileSync(fromRoot('tsconfig.json'), 'utf8')).compilerOptions
  .paths;

/** These need what only `npm run test:slow` installs and builds. */
const PACKED = ['test/{runtimes,install}/**/*.test.ts'];

/** What `npm run test:slow` runs, and `npm test` leaves out unless it is given their paths. */
const SLOW = [
  ...PACKED,
  'test/{cost,docs,faults,migrate,package,releases,testing,verify}/**/*.test.ts',
  'test/codegen/{broken-queries,from,from-exports,from-servers,init,pull,pulled-queries,real-schemas}.test.ts',
  'test/ddl/conversions.test.ts',
  'test/drivers/{outside-work,timeouts}.test.ts',
  'test/fuzz/promise.test.ts',
  'test/paths/{real-schemas,sizes,values}.test.ts',
  'test/types/{completions,cost,editor}.test.ts',
  'test/writes/large.test.ts',
];

const namesPaths = process.argv.slice(2).some((argument) => /^(\.\/)?test\//.test(argument));

// vitest is a dependency of test/, so this file cannot import its `defineConfig`.
export default ({ mode }: { mode: string }) => ({
  root: fromRoot('.'),
  cacheDir: fromRoot('node_modules/.vite'),
  resolve: {
    alias: Object.entries(paths).map(([name, [path]]) => ({ find: RegExp(`^${name}$`), replacement: fromRoot(path) })),
  },
  test: {
    include: mode === 'slow' ? SLOW : ['test/**/*.test.ts'],
    exclude: ['**/node_modules/**', '**/project/**', ...(mode === 'slow' ? [] : namesPaths ? PACKED : SLOW)],
    globalSetup: ['test/support/global-setup.ts'],
    // Some files hold only tests of one engine.
    passWithNoTests: !!process.env.SQLGEN_TEST_ENGINES,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // Most tests wait on a server or a child process, so vitest's default of one core less wastes time.
    maxWorkers: '100%',
  },
});
