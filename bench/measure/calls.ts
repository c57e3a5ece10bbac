import type { Figure } from './result.js';
import { interleave } from './rounds.js';

const ROUNDS = 15;
const WARM_UP_MS = 250;
const SAMPLE_MS = 30;

/** Both in microseconds. `cpu` counts all threads of this process, the garbage collector's too, and not the server. */
const CLOCKS = {
  wall: () => performance.now() * 1000,
  cpu() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
};

export interface Timed {
  readonly name: string;
  /** Does the work `times` times, one after another. */
  repeat(times: number): unknown;
}

/** Microseconds a call. The warm-up also finds how many calls fill a sample. */
export async function timeCalls(entries: readonly Timed[], clock: keyof typeof CLOCKS): Promise<Figure[]> {
  const sized = [];
  for (const entry of entries) {
    let times = 1;
    for (const end = performance.now() + WARM_UP_MS; performance.now() < end; ) {
      const start = performance.now();
      await entry.repeat(times);
      times = Math.ceil(times * Math.min(4, SAMPLE_MS / (performance.now() - start)));
    }
    sized.push({ ...entry, times });
  }
  return interleave(sized, ROUNDS, async ({ repeat, times }) => {
    const start = CLOCKS[clock]();
    await repeat(times);
    return { value: (CLOCKS[clock]() - start) / times };
  });
}
