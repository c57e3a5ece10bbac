import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const fromRoot = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const paths: Record<string, [string]> = JSON.parse(readFileSync(fromRoot('tsconfig.json'), 'utf8')).compilerOptions
  .paths;

/** What `npm run test:slow` runs, and `npm test` leaves out. */
const SLOW = ['test/runtimes/**/*.test.ts', 'test/install/**/*.test.ts'];

// vitest is a dependency of test/, so this file cannot import its `defineConfig`.
export default ({ mode }: { mode: string }) => ({
  root: fromRoot('.'),
  cacheDir: fromRoot('node_modules/.vite'),
  resolve: {
    alias: Object.entries(paths).map(([name, [path]]) => ({ find: RegExp(`^${name}$`), replacement: fromRoot(path) })),
  },
  test: {
    include: mode === 'slow' ? SLOW : ['test/**/*.test.ts'],
    exclude: ['**/node_modules/**', '**/project/**', ...(mode === 'slow' ? [] : SLOW)],
    globalSetup: ['test/support/global-setup.ts'],
    // Some files hold only tests of one engine.
    passWithNoTests: !!process.env.SQLGEN_TEST_ENGINES,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // Most tests wait on a server or a child process, so vitest's default of one core less wastes time.
    maxWorkers: '100%',
  },
});
