/** The long run. docs/project/proof.md has the commands. */

import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import startServers from '../support/global-setup.js';
import { printFailure, Tally, type Totals } from './tally.js';

const PER_SCHEMA = 100;

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    count: { type: 'string', default: '10000' },
    only: { type: 'string' },
    shrink: { type: 'boolean' },
    log: { type: 'string' },
    sum: { type: 'string' },
  },
});

function wholeNumber(name: string, text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new Error(`--${name} takes a whole number.`);
  return Number(text);
}

/** A line of the log: one schema's run. */
interface Entry extends Totals {
  readonly commit: string;
  readonly seed: number;
  /** Set where only these statements were run again. */
  readonly only?: readonly number[];
}

/** Adds a log up. Of a seed or a statement that was run again, the last run counts. */
function sum(path: string): Tally {
  const lines = readFileSync(path, 'utf8').split('\n').filter(Boolean);
  const entries = new Map<number, Entry>();
  for (const entry of lines.map((line) => JSON.parse(line) as Entry)) {
    const { seed, only } = entry;
    const earlier = entries.get(seed);
    if (!only) entries.set(seed, entry);
    if (!only || !earlier) continue;
    const amended = (list: 'failures' | 'allowed') => [
      ...earlier[list].filter(({ number }) => !only.includes(number)),
      ...entry[list],
    ];
    entries.set(seed, { ...earlier, failures: amended('failures'), allowed: amended('allowed') });
    console.log(`${entry.commit}: seed ${seed} again, only ${only}`);
  }
  const total = new Tally();
  const slices: { commit: string; first: number; last: number }[] = [];
  for (const entry of [...entries.values()].sort((a, b) => a.seed - b.seed)) {
    const { commit, seed } = entry;
    const slice = slices.at(-1);
    if (slice?.commit === commit && slice.last === seed - 1) slice.last = seed;
    else slices.push({ commit, first: seed, last: seed });
    total.merge(entry);
  }
  for (const failure of total.failures) console.log(`${printFailure(failure)}\n`);
  for (const { commit, first, last } of slices) console.log(`${commit}: seeds ${first} to ${last}`);
  return total;
}

async function run(): Promise<Tally> {
  const [seed, count] = [wholeNumber('seed', values.seed), wholeNumber('count', values.count)];
  const only = values.only?.split(',').map((text) => wholeNumber('only', text));
  const commit = values.log && execFileSync('git', ['describe', '--always', '--dirty'], { encoding: 'utf8' }).trim();
  // The compiler is written in Go, and trades memory for time.
  process.env.GOGC ??= '400';
  const stopServers = await startServers();
  try {
    // These read the servers' addresses as they load.
    const [{ engines }, { campaign, schemaOf }] = [
      await import('../support/engines.js'),
      await import('./campaign.js'),
    ];
    if (only && engines[0]) console.log(schemaOf(seed).climate, schemaOf(seed).sqlFor(engines[0]));
    return await campaign({
      engines,
      seed,
      only,
      shrinks: values.shrink,
      schemas: only ? 1 : Math.ceil(count / PER_SCHEMA),
      statements: Math.min(count, PER_SCHEMA),
      onSchema(seed, { counts, failures, allowed }) {
        for (const failure of failures) console.log(`${printFailure(failure)}\n`);
        if (values.log)
          appendFileSync(values.log, `${JSON.stringify({ commit, seed, only, counts, failures, allowed })}\n`);
        console.error(`Seed ${seed}: ${failures.length} failures`);
      },
    });
  } finally {
    await stopServers();
  }
}

const tally = values.sum ? sum(values.sum) : await run();
console.log(tally.figures());
process.exitCode = tally.failures.length > 0 ? 1 : 0;
