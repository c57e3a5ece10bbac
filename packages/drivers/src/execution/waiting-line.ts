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
  before?: Waiter | undefined;
  after?: Waiter | undefined;
}

export class WaitingLine {
  readonly #source: Source;
  #first: Waiter | undefined;
  #last: Waiter | undefined;
  #length = 0;
  #requests = 0;

  constructor(source: Source) {
    this.#source = source;
  }

  /** After `leave`, a connection that has not come yet never does. */
  join(): { readonly coming: Promise<Connection>; leave(): void } {
    let waiter!: Waiter;
    const coming = new Promise<Connection>((resolve, reject) => {
      waiter = { resolve, reject, before: this.#last };
    });
    if (this.#last) this.#last.after = waiter;
    else this.#first = waiter;
    this.#last = waiter;
    this.#length++;
    // Earlier requests may be stuck on a connection that has frozen, so each caller makes its own.
    this.#request();
    return { coming, leave: () => this.#remove(waiter) };
  }

  #remove(waiter: Waiter): void {
    const { before, after } = waiter;
    if (!before && this.#first !== waiter) return;
    if (before) before.after = after;
    else this.#first = after;
    if (after) after.before = before;
    else this.#last = before;
    waiter.before = waiter.after = undefined;
    this.#length--;
  }

  #request(): void {
    if (this.#requests >= MAX_REQUESTS) return;
    this.#requests++;
    this.#source.acquire().then(this.#onConnection, this.#onFailure);
  }

  #answered(): Waiter | undefined {
    const waiter = this.#first;
    this.#requests--;
    if (waiter) this.#remove(waiter);
    if (this.#requests < this.#length) this.#request();
    return waiter;
  }

  readonly #onConnection = (connection: Connection) => {
    const waiter = this.#answered();
    if (waiter) waiter.resolve(connection);
    else void connection.release();
  };

  readonly #onFailure = (error: unknown) => this.#answered()?.reject(error);
}
