import { beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../fuzz/random.js';
import { engines } from '../support/engines.js';
import { type Bench, openBench } from './bench.js';
import { findsItsRow, partitions } from './filters.js';
import { walksInOrder } from './pages.js';
import { readsTheSame } from './same-value.js';
import { writesBack } from './write-back.js';

const SEED = Number(process.env.SQLGEN_LAWS_SEED ?? 1);

const modes = engines.flatMap((engine) => [
  { engine, name: engine.name, query: '' },
  ...(engine.dialect.startsWith('m') ? [{ engine, name: `${engine.name}, unprepared`, query: 'prepare=false' }] : []),
]);

describe.each(modes)('$name', ({ engine, query }) => {
  let bench: Bench;
  beforeAll(async () => {
    bench = await openBench(engine, query, new Random(SEED, query.length));
    return bench.close;
  });

  const laws = {
    'a value that was read finds its row': findsItsRow,
    'a value is the same by every way of reading': readsTheSame,
    'a walk of cursorPage gives the rows of all': walksInOrder,
    'true, false and NULL make up the table': partitions,
  };

  test.each(Object.entries(laws))('%s', { timeout: 300_000 }, async (_, law) => {
    for (const group of bench.groups) {
      await law(bench, group, group.table);
      // A view is the same to both protocols.
      if (query) continue;
      await law(bench, { ...group, columns: group.columns.filter(({ inViews }) => inViews !== false) }, group.view);
    }
    expect([...new Set(bench.takeViolations())]).toEqual([]);
  });

  test('writing back what was read leaves the stored bytes the same', { timeout: 300_000 }, async () => {
    for (const group of bench.groups) await writesBack(bench, group);
    expect(bench.takeViolations()).toEqual([]);
  });
});
