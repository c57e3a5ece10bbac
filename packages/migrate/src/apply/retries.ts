import { setTimeout as sleep } from 'node:timers/promises';

/** Counts one file's tries at the locks that it needs. */
export class Retries {
  private used = 0;

  constructor(
    private readonly limit: number,
    private readonly report: (step: string) => void,
  ) {}

  /** Waits, so that the queries that queued behind the statement get through. False once the tries are used up. */
  async pause(): Promise<boolean> {
    if (this.used >= this.limit) return false;
    this.report(`waiting for a lock (try ${++this.used + 1} of ${this.limit + 1})`);
    await sleep(Math.min(125 * 2 ** this.used, 10_000) * (0.75 + Math.random() / 2));
    return true;
  }
}
