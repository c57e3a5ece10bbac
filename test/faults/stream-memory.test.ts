import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'sqlgen';
import { describe, expect, it } from 'vitest';
import { connectBank } from '../drivers/databases.js';
import { createTestDatabase, engines } from '../drivers/engines.js';
import { DIGITS, manyRows } from '../drivers/executors.js';
import { liveBytes } from './memory.js';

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

  it.runIf(engine.dialect === 'postgres')(
    'holds a few megabytes where small rows are followed by large ones',
    async () => {
      const view = `create view numbers as select n, repeat('x', case when n > 300 then 500000 else 1 end) as pad
      from generate_series(1, 500) n`;
      await using database = await createTestDatabase(engine, view);
      await using db = connectBank(engine.dialect, database.url, { poolSize: 1 });
      const idle = liveBytes();
      let [count, peak] = [0, 0];
      for await (const { n } of db.from('numbers').stream()) {
        expect(n).toBe(++count);
        if (count % 100 === 1) peak = Math.max(peak, await sleep(50).then(liveBytes));
      }
      // The rows take 100 MB.
      expect([count, peak - idle < 15e6]).toEqual([500, true]);

      // A statement, or leaving the loop, while the server is being held back.
      await db.transaction(async (tx) => {
        count = 0;
        for await (const { n } of tx.from('numbers').limit(330).stream()) {
          if (n === 301) expect(await tx.query(sql`select 1 as one`)).toEqual([{ one: '1' }]);
          expect(n).toBe(++count);
        }
      });
      expect(count).toBe(330);
      for await (const { n } of db.from('numbers').limit(330).stream()) if (n === 301) break;
      expect(await db.query(sql`select 1 as one`)).toEqual([{ one: '1' }]);
    },
  );
});
