import { beforeAll, describe, expect, it } from 'vitest';
import { engines } from '../support/engines.js';
import { campaign, schemaOf } from './campaign.js';
import { printFailure, type Tally } from './tally.js';

const plan = { engines, seed: 8, schemas: 6, statements: 70 };
const total = plan.schemas * plan.statements;

describe('random queries and writes on random schemas', () => {
  let tally: Tally;
  const share = (group: string, what: string) => tally.count(`${group} ${what}`) / tally.count(group);
  beforeAll(async () => {
    tally = await campaign(plan);
  }, 600_000);

  it('run if they compile, fit their types and agree, and are refused by both checks or neither', () => {
    expect(tally.failures.map(printFailure).join('\n\n')).toBe('');
    // A departure of the compiler is noted once for each engine.
    const departing = new Set(tally.allowed.map(({ seed, number }) => `${seed} ${number}`));
    expect(departing.size).toBeLessThan(0.03 * total);
  });

  it('mostly compile, run and meet rows', () => {
    expect(tally.count('queries') + tally.count('writes')).toBe(total);
    for (const group of ['queries', 'writes']) {
      expect(share(group, 'that compiled')).toBeGreaterThan(0.7);
      expect(share(group, 'with rows')).toBeGreaterThan(0.35);
      for (const { name } of engines) expect(share(group, `that ran on ${name}`)).toBeGreaterThan(0.55);
    }
  });

  it('are mostly refused once mutated', () => {
    expect(share('mutants', 'refused by both checks')).toBeGreaterThan(0.5);
  });

  it('are held against their other endings, their filters against the tables, and writes against their selects', () => {
    for (const ending of ['page', 'cursorPage', 'params'])
      expect(share('queries', `held against ${ending}`)).toBeGreaterThan(0.04);
    expect(share('writes', 'held against the tables')).toBeGreaterThan(0.6);
    expect(tally.count('filters partitioned')).toBeGreaterThan(6 * tally.count('filters not partitioned'));
  });

  it.runIf(engines.length > 2)('are mostly compared, with rows from each part of the language', () => {
    expect(share('queries', 'compared')).toBeGreaterThan(0.75);
    expect(share('queries', 'compared, with rows')).toBeGreaterThan(0.4);
    const parts = `join leftJoin rightJoin fullJoin crossJoin where groupBy having distinct orderBy limit offset include
      as with withRecursive union unionAll except over when coalesce cast multiply sum count exists use whereNotNull
      insert update delete`.split(/\s+/);
    expect(parts.filter((part) => !tally.calls.has(part))).toEqual([]);
  });

  it('meet edge values, empty tables, hooks, camel case and time zones', () => {
    for (const trait of ['with edge values', 'with hooks', 'in camel case', 'with a time zone'])
      expect(share('schemas', trait) % 1).toBeGreaterThan(0);
    expect(Array.from({ length: plan.schemas }, (_, i) => schemaOf(plan.seed + i).empty).flat()).not.toEqual([]);
  });
});
