/** Timeouts and abort signals, and stopping a statement on the server when one of them fires. */

import { DatabaseError, QueryBuildError, type RunOptions } from '@sqlgen/core';
import { MAX_WHOLE } from '../config/checks.js';
import type { Connection } from '../connections/connection.js';

/** Waits for `work` to settle, but no longer than `ms`. Tells whether it did. */
export function settles(work: Promise<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    const done = () => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(done, done);
  });
}

/**
 * Ends `work` on the server. A request that arrives before the statement does is lost, so it is repeated. Where the
 * server cannot be asked or does not obey, the connection is dropped.
 */
export async function stop(connection: Connection, work: Promise<unknown>): Promise<void> {
  for (let wait = 100; wait < 2000; wait *= 2) {
    let asked = false;
    await settles(
      connection.cancel().then(() => {
        asked = true;
      }),
      2000,
    );
    if (!asked) break;
    if (await settles(work, wait)) return;
  }
  connection.destroy();
}

export class Limit {
  reached: 'timeout' | 'aborted' | undefined;
  readonly deadline: number | undefined;
  /** Set by whatever is being waited for. */
  onReach: (() => void) | undefined;
  readonly #signal: AbortSignal | undefined;
  readonly #timeout: number | undefined;
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #abort = () => this.#reach('aborted');

  constructor(signal: AbortSignal | undefined, timeout: number | undefined) {
    this.#signal = signal;
    this.#timeout = timeout;
    if (signal?.aborted) this.reached = 'aborted';
    signal?.addEventListener('abort', this.#abort);
    if (timeout === undefined) return;
    this.deadline = performance.now() + timeout;
    this.#timer = setTimeout(() => this.#reach('timeout'), timeout);
  }

  #reach(kind: 'timeout' | 'aborted'): void {
    if (this.reached) return;
    this.reached = kind;
    this.onReach?.();
  }

  error(sql: string | undefined, what = 'statement'): DatabaseError {
    return this.reached === 'aborted'
      ? new DatabaseError('aborted', `The ${what} was aborted by its signal.`, { sql, cause: this.#signal?.reason })
      : new DatabaseError('timeout', `The ${what} timed out after ${this.#timeout} ms.`, { sql });
  }

  check(sql?: string): void {
    if (this.reached) throw this.error(sql);
  }

  /** Waits for `work`, and stops it if the limit is reached first. */
  async watch<T>(connection: Connection, work: Promise<T>): Promise<T> {
    const before = this.onReach;
    let stopping: Promise<void> | undefined;
    this.onReach = () => {
      stopping = stop(connection, work);
    };
    try {
      return await work;
    } finally {
      this.onReach = before;
      await stopping;
    }
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.#signal?.removeEventListener('abort', this.#abort);
  }
}

/** Nothing where there is no limit, which is the fast way. */
export function limitOf(options: RunOptions | undefined, usual?: number): Limit | undefined {
  const timeout = options?.timeout ?? usual;
  const signal = options?.signal;
  if (timeout === undefined && !signal) return undefined;
  if (
    (timeout !== undefined && !(typeof timeout === 'number' && timeout > 0)) ||
    (signal && !signal.addEventListener)
  ) {
    throw new QueryBuildError('timeout must be a number of milliseconds above 0, and signal an AbortSignal.');
  }
  return new Limit(signal, timeout !== undefined && timeout <= MAX_WHOLE ? timeout : undefined);
}

/**
 * Waits for a connection or a turn. Gives `undefined` after `ms`, or throws once the limit is reached; if the thing
 * comes after all, `giveBack` is called with it.
 */
export async function waitFor<T>(
  coming: Promise<T>,
  giveBack: (late: T) => unknown,
  ms: number | undefined,
  limit: Limit | undefined,
): Promise<{ value: T } | undefined> {
  const before = limit?.onReach;
  let timer: NodeJS.Timeout | undefined;
  try {
    const came = await new Promise<{ value: T } | undefined>((resolve, reject) => {
      if (ms) timer = setTimeout(resolve, ms, undefined);
      if (limit) limit.onReach = () => resolve(undefined);
      coming.then((value) => resolve({ value }), reject);
    });
    if (came) return came;
    coming.then(giveBack, () => {});
    limit?.check();
    return undefined;
  } finally {
    clearTimeout(timer);
    if (limit) limit.onReach = before;
  }
}

/** Waits for something of the user's that a write needs, such as its next row, no longer than a statement may take. */
export function waitWithin<T>(coming: PromiseLike<T>, options: RunOptions | undefined, usual?: number): Promise<T> {
  const limit = limitOf(options, usual);
  if (!limit) return Promise.resolve(coming);
  return new Promise<T>((resolve, reject) => {
    coming.then(resolve, reject);
    limit.onReach = () => reject(limit.error(undefined, 'wait for the rows of a write'));
    if (limit.reached) limit.onReach();
  }).finally(() => limit.clear());
}
