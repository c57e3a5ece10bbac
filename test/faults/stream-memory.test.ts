import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { connectBank } from '../drivers/databases.js';
import { createTestDatabase, engines } from '../drivers/engines.js';
import { DIGITS, manyRows } from '../drivers/executors.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

function liveBytes(): number {
  // Buffers are freed in the background, and the second collection waits for that.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

// MySQL 5.7 goes through the same code as MariaDB.
describe.each(engines.filter(({ name }) => name !== 'mysql'))('$name', (engine) => {
  it('streams 2 million rows in no more memory than 200,000', async ({ annotate }) => {
    await using database = await createTestDatabase(engine, `${DIGITS} create view numbers as ${manyRows(7)}`);
    await using db = connectBank(engine.dialect, database.url);

    async function peakFor(rows: number) {
      let [count, peak] = [0, 0];
      for await (const _ of db.from('numbers').limit(rows).stream()) {
        if (++count % (rows / 4) !== 1) continue;
        // A reader that dawdles gives the server time to run ahead, if anything lets it.
        await sleep(100);
        peak = Math.max(peak, liveBytes());
      }
      expect(count).toBe(rows);
      return peak;
    }

    const [idle, small, large] = [liveBytes(), await peakFor(200_000), await peakFor(2_000_000)];
    const above = (peak: number) => `${((peak - idle) / 1e6).toFixed(1)} MB`;
    await annotate(`Above idle: ${above(small)} for 200,000 rows, ${above(large)} for 2 million.`);
    // The rows take 20 and 200 MB.
    expect(small - idle).toBeLessThan(10e6);
    expect(large - small).toBeLessThan(2e6);
  });
});
