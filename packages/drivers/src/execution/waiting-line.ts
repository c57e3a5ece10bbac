/**
 * The callers that wait for a connection of one source. A driver's pool cannot take back a request, so callers wait
 * here, where one that gives up leaves nothing behind. Whichever request is answered serves the first in line.
 */

import type { Connection, Source } from '../connections/connection.js';

/** The most requests that are left with the source at a time. */
const MAX_REQUESTS = 100;

interface Waiter {
  readonly resolve: (connection: Connection) => void;
  readonly reject: (error: unknown) => void;
  /** How many requests had failed when it came. */
  readonly failures: number;
  before?: Waiter | undefined;
  after?: Waiter | undefined;
}

export class WaitingLine {
  readonly #source: Source;
  #first: Waiter | undefined;
  #last: Waiter | undefined;
  #length = 0;
  #requests = 0;
  #failures = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** After `leave`, a connection that has not come yet never does. */
  join(): { readonly coming: Promise<Connection>; leave(): void } {
    let waiter!: Waiter;
    const coming = new Promise<Connection>((resolve, reject) => {
      waiter = { resolve, reject, failures: this.#failures, before: this.#last };
    });
    if (this.#last) this.#last.after = waiter;
    else this.#first = waiter;
    this.#last = waiter;
    this.#length++;
    // Earlier requests may be stuck on a connection that has frozen, so each caller makes its own.
    this.#request(waiter);
    return { coming, leave: () => this.#remove(waiter) };
  }

  #has(waiter: Waiter): boolean {
    return waiter.before !== undefined || this.#first === waiter;
  }

  #remove(waiter: Waiter): void {
    if (!this.#has(waiter)) return;
    const { before, after } = waiter;
    if (before) before.after = after;
    else this.#first = after;
    if (after) after.before = before;
    else this.#last = before;
    waiter.before = waiter.after = undefined;
    this.#length--;
  }

  #request(owner: Waiter): void {
    if (this.#requests >= MAX_REQUESTS) return;
    this.#requests++;
    this.#source.acquire().then(this.#onConnection, (error) => this.#onFailure(owner, error));
  }

  #answered(waiter: Waiter | undefined): void {
    this.#requests--;
    if (waiter) this.#remove(waiter);
    if (this.#first && this.#requests < this.#length) this.#request(this.#first);
  }

  readonly #onConnection = (connection: Connection) => {
    const waiter = this.#first;
    this.#answered(waiter);
    if (waiter) waiter.resolve(connection);
    else void connection.release();
  };

  /** A poolful of attempts may have begun before a caller came, and say nothing of the server as it is now. */
  #onFailure(owner: Waiter, error: unknown): void {
    const first = this.#first;
    this.#failures++;
    const isRecent = first && this.#failures - first.failures > (this.#source.size || MAX_REQUESTS);
    const waiter = this.#has(owner) ? owner : isRecent ? first : undefined;
    this.#answered(waiter);
    waiter?.reject(error);
  }
}
