import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { inBench } from '../measure/child.js';
import type { Result } from '../measure/result.js';
import { chart } from './chart.js';
import { markdownTable } from './format.js';
import { headline } from './headline.js';

const RESULTS = inBench('results.json');
const PAGE = inBench('../docs/project/performance.md');
const README = inBench('../README.md');
const FIGURES = /(<!-- figures[^>]*-->)[\s\S]*(<!-- end of figures -->)/;
const PACKAGES = {
  kysely: 'Kysely',
  knex: 'knex',
  'drizzle-orm': 'Drizzle',
  'drizzle-orm-1': 'Drizzle',
  'kysely-codegen': 'kysely-codegen',
  'drizzle-kit': 'drizzle-kit',
  typescript: 'TypeScript',
  'typescript-7': 'TypeScript',
};

function setting(): string {
  const versions = Object.entries(PACKAGES).map(
    ([folder, name]) =>
      `${name} ${JSON.parse(readFileSync(inBench(`node_modules/${folder}/package.json`), 'utf8')).version}`,
  );
  const machine = `${availableParallelism()} cores (${cpus()[0]?.model.trim()}), ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `Measured on ${machine}, ${process.platform}, Node ${process.versions.node}.\nVersions: ${versions.join(', ')}.`;
}

function fill(path: string, figures: string): void {
  const text = readFileSync(path, 'utf8');
  if (!FIGURES.test(text)) throw new Error(`${path} lacks the comments that its figures go between.`);
  writeFileSync(
    path,
    text.replace(FIGURES, (_all, start, end) => `${start}\n\n${figures}\n\n${end}`),
  );
}

/** Rewrites the figures of the page and the README, and the chart. Benchmarks that did not run this time keep their stored results. */
export function writeDocument(fresh: Readonly<Record<string, Result[]>>, order: readonly string[]): void {
  const known: Record<string, Result[]> = {
    ...(existsSync(RESULTS) && JSON.parse(readFileSync(RESULTS, 'utf8'))),
    ...fresh,
  };
  const names = order.filter((name) => name in known);
  const round = (_key: string, value: unknown) => (typeof value === 'number' ? +value.toFixed(3) : value);
  const lines = names.map(
    (name) => `"${name}": [\n${known[name]?.map((result) => JSON.stringify(result, round)).join(',\n')}\n]`,
  );
  writeFileSync(RESULTS, `{\n${lines.join(',\n')}\n}\n`);

  const results = names.flatMap((name) => known[name] ?? []);
  writeFileSync(inBench('../docs/project/performance.svg'), chart(results));
  fill(PAGE, `${setting()}\n\n${markdownTable(results)}`);
  fill(README, headline(known));
}
