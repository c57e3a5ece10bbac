import { describe, expect, test } from 'vitest';
import { compileSamples } from '../docs/compile.js';
import { engines } from '../support/engines.js';
import { releases } from './releases.js';
import { ENGINE_OF, type RanSample, runSample } from './run-sample.js';

describe.each(releases)('the samples of $version', (release) => {
  const samples: RanSample[] = JSON.parse(release.read('samples.json'));

  test('compile', async () => {
    const errors = await compileSamples(samples, async (dialect) => release.read('bookshop', `${dialect}.ts`));
    expect([...errors.values()].flat()).toEqual([]);
  }, 240_000);

  for (const sample of samples) {
    const engine = engines.find(({ name }) => name === ENGINE_OF[sample.dialect]);
    if (!engine || !sample.awaited) continue;
    test(`${sample.file}:${sample.line} gives the same results`, async () => {
      expect(await runSample(release, engine, sample)).toEqual(sample.awaited);
    });
  }
});
