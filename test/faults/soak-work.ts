/** The mixed work of the soak script. Its sorts, offsets, lists, batch sizes and timeouts are drawn as users' would be. */

import assert from 'node:assert/strict';
import { sql } from 'sqlgen';
import type { Bank } from '../drivers/databases.js';
import type { Random } from '../fuzz/random.js';

export const ACCOUNTS = 50;
export const TRANSFERS = 2000;

export const transferRows = (first: number, count: number) =>
  Array.from({ length: count }, (_, i) => ({ id: first + i, payer: i % ACCOUNTS, payee: i % 7, amount: i % 100 }));

export function work(db: Bank, random: Random): Promise<unknown> {
  const transfers = db.from('transfers');
  const sorted = () =>
    transfers.orderBy(random.pick(['payer', 'payee', 'amount']), random.pick(['asc', 'desc'])).orderBy('id');
  const batch = (most: number) => transferRows(random.between(1, TRANSFERS - most), random.between(2, most));
  const move = async (tx: Bank) => {
    const amount = random.between(1, 9);
    const first = random.between(0, ACCOUNTS - 2);
    for (const [id, change] of [
      [first, -amount],
      [first + 1, amount],
    ] as const) {
      await tx
        .update('accounts')
        .set((e) => ({ balance: e.add('balance', change) }))
        .where({ id })
        .run();
    }
  };
  const page = async () => {
    const size = random.between(1, 50);
    assert.equal(
      (
        await sorted()
          .limit(size)
          .offset(random.between(0, TRANSFERS - 50))
          .all()
      ).length,
      size,
    );
  };
  const choices = [
    page,
    page,
    () => sorted().page({ number: random.between(1, 40), size: random.between(1, 50) }),
    () => transfers.find(random.between(1, TRANSFERS)),
    () =>
      transfers
        .where(
          'id',
          'in',
          random.times(1, 300, () => random.between(1, TRANSFERS)),
        )
        .count(),
    () =>
      db
        .insert('transfers')
        .values(batch(300))
        .upsert({ key: ['id'] })
        .run(),
    () => db.update('transfers').setEach(batch(30)).run(),
    () => db.transaction(move, { retries: 3 }),
    () => db.transaction((tx) => tx.transaction(move).then(() => db.afterCommit(page)), { retries: 3 }),
    async () => {
      let left = random.between(1, 400);
      for await (const _ of transfers.limit(random.between(1, 400)).stream()) if (--left === 0) break;
    },
    () => {
      if (random.chance(0.8)) return transfers.count({ timeout: random.between(1, 1000) });
      const sleep = db.schema.dialect === 'postgres' ? sql`select pg_sleep(${2})` : sql`select sleep(${2})`;
      const ms = random.between(1, 200);
      return db.query(sleep, undefined, random.chance(0.5) ? { timeout: ms } : { signal: AbortSignal.timeout(ms) });
    },
  ];
  return random.pick(choices)();
}
