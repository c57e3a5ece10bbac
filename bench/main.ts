import { parseArgs } from 'node:util';
import type { Result } from './measure/result.js';
import { writeDocument } from './report/document.js';
import { consoleBlock, isMet } from './report/format.js';

// Loaded on demand, so that one benchmark's libraries cost the others nothing.
const BENCHMARKS: Record<string, () => Promise<Result[]>> = {
  build: async () => (await import('./runtime/build.js')).build(),
  mariadb: async () => (await import('./runtime/reads.js')).reads('mariadb'),
  postgres: async () => (await import('./runtime/reads.js')).reads('postgres'),
  sqlite: async () => (await import('./runtime/reads.js')).reads('sqlite'),
  nested: async () => (await import('./runtime/nested.js')).nested(),
  'in-flight': async () => (await import('./runtime/in-flight.js')).inFlight(),
  'bulk-mariadb': async () => (await import('./bulk/bulk.js')).bulk('mariadb'),
  'bulk-postgres': async () => (await import('./bulk/bulk.js')).bulk('postgres'),
  'bulk-mysql': async () => (await import('./bulk/bulk.js')).bulk('mysql'),
  'types-mixed': async () => (await import('./compiler/type-check.js')).typeCheckMixed(),
  'types-200': async () => (await import('./compiler/type-check.js')).typeCheck200(),
  'types-2000': async () => (await import('./compiler/type-check.js')).typeCheck2000(),
  completion: async () => (await import('./compiler/completion.js')).completion(),
  pull: async () => (await import('./tooling/pull.js')).pull(),
  size: async () => (await import('./tooling/size.js')).size(),
};
const NAMES = Object.keys(BENCHMARKS);

function usage(problem: string): never {
  console.error(`${problem}

Usage: npm run bench -- [name...] [--write]
       npm run bench -- --quick [--tables 200]

  name     ${NAMES.join(', ')}; all if none is given
  --write  rewrite the figures and the chart in docs/project/performance.md, and the README's figures
  --quick  only count sqlgen's type instantiations, from the source`);
  process.exit(2);
}

function readArguments() {
  const flag = { type: 'boolean' } as const;
  try {
    return parseArgs({ allowPositionals: true, options: { quick: flag, write: flag, tables: { type: 'string' } } });
  } catch (error) {
    usage((error as Error).message);
  }
}

const { values, positionals } = readArguments();
const unknown = positionals.find((name) => !NAMES.includes(name));
if (unknown) usage(`There is no benchmark "${unknown}".`);
// Exiting, unlike dying of the signal, runs the handlers that end the child processes.
process.on('SIGINT', () => process.exit(130));

if (values.quick) {
  const tables = Number(values.tables ?? 200);
  if (!Number.isInteger(tables) || tables < 200) usage('--tables takes a whole number from 200 up.');
  console.log(await (await import('./compiler/quick.js')).quickCount(tables));
} else {
  const results: Record<string, Result[]> = {};
  for (const [name, run] of Object.entries(BENCHMARKS)) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    const start = performance.now();
    console.log(`== ${name}\n`);
    try {
      results[name] = await run();
      console.log(
        `${results[name].map(consoleBlock).join('\n')}\n(${((performance.now() - start) / 1000).toFixed(0)} s)\n`,
      );
      if (values.write) writeDocument(results, NAMES);
    } catch (error) {
      console.error(`${name} was not measured: ${(error as Error).stack}\n`);
      process.exitCode = 1;
    }
  }
  const outcomes = Object.values(results)
    .flat()
    .flatMap((result) => result.targets.map((target) => isMet(result, target)));
  console.log(`${outcomes.filter(Boolean).length} of ${outcomes.length} targets met.`);
}
