/** The executor behind a `db`: it leases a connection for each statement, stream or transaction. */

import {
  ConnectionError,
  type DialectName,
  type Executor,
  type OpenTransaction,
  type Result,
  type RunOptions,
  type Statement,
  type TransactionOptions,
} from '@sqlgen/core';
import { type Connection, control, type Source } from '../connections/connection.js';
import { AfterCommit, runAfterCommit } from './after-commit.js';
import { innermost, isUnderTransaction, joined, outside, undecided } from './ambient.js';
import { connectFailure } from './failures.js';
import { LeasedStream } from './leased-stream.js';
import { type Limit, limitOf, waitWithin } from './limit.js';
import { readOnlyError, sendAlone } from './outside-transaction.js';
import type { Router } from './router.js';
import { failureOf, type Settings } from './send.js';
import { Transaction } from './transaction.js';
import { checkFor, checkNested, checkOptions, checkSpare } from './transaction-options.js';
import { isConflict } from './transaction-state.js';

const closedError = () => new ConnectionError('This database has been closed.');

const droppedStreams = new FinalizationRegistry<{ stream?: LeasedStream }>(({ stream }) => stream?.abandon());

export interface Setup {
  readonly router: Router;
  readonly settings: Settings;
}

export interface About {
  readonly dialect: DialectName;
  readonly version: string;
  /** Whether a pooler shares its sessions, as far as sqlgen was told or can tell. */
  readonly pooled: boolean;
}

export class RootExecutor implements Executor {
  /** A function until the database is first used. */
  #setup: Setup | (() => Setup);
  /** Transactions and streams, which hold a connection until someone ends them. */
  readonly #open = new Set<{ close(): Promise<unknown> }>();
  /** How many calls are waiting for a connection or an answer. */
  #busy = 0;
  #onIdle: (() => void) | undefined;
  #closing: Promise<void> | undefined;
  #packetLimit: number | undefined;
  /** The transaction that takes every statement, from any async context, while a test lasts. */
  sandbox: Transaction | undefined;

  constructor(setup: Setup | (() => Setup)) {
    this.#setup = setup;
  }

  get #ready(): Setup {
    if (typeof this.#setup !== 'function') return this.#setup;
    if (this.#closing) throw closedError();
    this.#setup = this.#setup();
    return this.#setup;
  }

  get #router(): Router {
    return this.#ready.router;
  }

  get #settings(): Settings {
    return this.#ready.settings;
  }

  /** Its servers, unless a function has yet to name them. */
  get sources(): readonly Source[] | undefined {
    return typeof this.#setup === 'function' ? undefined : this.#setup.router.sources;
  }

  #running(writes: boolean): Transaction | undefined {
    return joined<Transaction>(this, writes) ?? this.sandbox;
  }

  get inTransaction(): boolean {
    return this.#running(false) !== undefined;
  }

  /**
   * Runs `use` on a connection. If `use` `keeps` it, it releases it and clears the limit itself. A connection that
   * turns out to be dead is replaced, but never under a write that may have happened.
   */
  async #lease<T>(use: (connection: Connection) => Promise<T>, keeps = false, fromReplica = false, limit?: Limit) {
    this.#busy++;
    let first: ConnectionError | undefined;
    try {
      if (this.#closing) throw closedError();
      for (let tries = this.#router.sources.length; ; tries--) {
        const connection = await this.#router.acquire(fromReplica, limit);
        try {
          return await use(connection);
        } catch (error) {
          if (!(error instanceof ConnectionError) || error.outcomeUnknown) throw error;
          if (tries === 0 || connection.source.single || this.#closing) throw error;
          first ??= error;
        } finally {
          const releasing = keeps ? undefined : connection.release();
          if (releasing) await releasing;
        }
      }
    } catch (error) {
      throw first && error instanceof ConnectionError && !error.outcomeUnknown ? first : error;
    } finally {
      if (!keeps) limit?.clear();
      if (--this.#busy === 0) this.#onIdle?.();
    }
  }

  query(statement: Statement, options?: RunOptions): Promise<Result> {
    try {
      const deciding = !statement.readOnly && undecided(this);
      if (deciding) return deciding.then(() => this.query(statement, options));
      const transaction = this.#running(!statement.readOnly);
      if (transaction?.isSandbox) return transaction.queryApart(statement, options);
      if (transaction) return transaction.query(statement, options);
      const limit = limitOf(options, this.#settings.timeout);
      const use = (connection: Connection) => sendAlone(this.#settings, connection, statement, limit);
      return this.#lease(use, false, statement.readOnly && !options?.primary, limit);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  stream(statement: Statement, options?: RunOptions): AsyncGenerator<unknown[][]> {
    const held: { stream?: LeasedStream } = {};
    // A stream that was made outside a transaction on purpose stays outside, wherever it is read.
    const mayJoin = !isUnderTransaction(this) || this.inTransaction;
    const batches = this.#batches(statement, options, mayJoin, held);
    droppedStreams.register(batches, held);
    return batches;
  }

  async *#batches(
    statement: Statement,
    options: RunOptions | undefined,
    mayJoin: boolean,
    held: { stream?: LeasedStream },
  ) {
    const transaction = mayJoin ? this.#running(!statement.readOnly) : this.sandbox;
    if (transaction) return yield* transaction.stream(statement, options);
    const limit = limitOf(options);
    const start = async (connection: Connection) => {
      const stream: LeasedStream = new LeasedStream(this.#settings, connection, () => this.#open.delete(stream));
      const rows = await stream.start(statement, limit);
      held.stream = stream;
      if (this.#closing) throw closedError();
      this.#open.add(stream);
      return rows;
    };
    try {
      let rows = await this.#lease(start, true, statement.readOnly && !options?.primary, limit);
      const stream = held.stream as LeasedStream;
      // The reader may be busy with a batch for long, and the server should not wait for it to come back.
      if (limit) limit.onReach = () => stream.close();
      for (; rows.length > 0; rows = await stream.next()) yield rows;
    } finally {
      limit?.clear();
      await held.stream?.close();
    }
  }

  /** What the primary says of itself. */
  about(): Promise<About> {
    return this.#lease(async (connection) => {
      try {
        return { dialect: connection.dialect, version: await connection.version, pooled: !!connection.pooled };
      } catch (cause) {
        throw failureOf(this.#settings, connection, control('select version()'), cause, undefined, false);
      }
    });
  }

  async packetLimit(options?: RunOptions): Promise<number> {
    const transaction = this.#running(false);
    if (transaction) return transaction.packetLimit();
    const ask = async ({ packetLimit }: Connection) => packetLimit;
    this.#packetLimit ??= await this.#lease(ask, false, false, limitOf(options, this.#settings.timeout));
    return this.#packetLimit;
  }

  wait<T>(coming: PromiseLike<T>, options?: RunOptions): Promise<T> {
    return waitWithin(coming, options, this.#settings.timeout);
  }

  async outside<T>(work: () => T): Promise<Awaited<T>> {
    if (isUnderTransaction(this) && !this.sandbox) checkSpare(this.#router.primary);
    return await outside(this, work);
  }

  afterCommit(callback: () => unknown): Promise<void> {
    return innermost<Transaction>(this)?.afterCommit(callback) ?? runAfterCommit(this, callback);
  }

  async native(): Promise<unknown> {
    const transaction = this.#running(false);
    if (transaction) return transaction.native();
    if (this.#closing) throw closedError();
    const { primary } = this.#router;
    try {
      return await primary.native();
    } catch (error) {
      throw connectFailure(error as Error, primary);
    }
  }

  async #begin(given: TransactionOptions): Promise<Transaction> {
    checkOptions(given);
    const { readOnly, timeout } = this.#settings;
    if (readOnly && given.pinned) throw readOnlyError();
    const options = readOnly ? { ...given, readOnly } : given;
    const limit = given.waiting && limitOf(given.waiting, timeout);
    const begin = async (connection: Connection) => {
      // On the user's own connection, a BEGIN inside their transaction would commit it or be ignored.
      let isNested: boolean;
      try {
        checkFor(options, connection);
        isNested = connection.source.single && (await connection.state()) !== 'idle';
        if (isNested) checkNested(options, {});
      } catch (error) {
        await connection.release();
        throw connectFailure(error as Error, connection.source);
      }
      const shared = { root: this, settings: this.#settings, connection, options, afterCommit: new AfterCommit() };
      const transaction: Transaction = new Transaction(shared, isNested, () => {
        this.#open.delete(transaction);
        return connection.release();
      });
      this.#open.add(await transaction.start(options));
      if (!this.#closing) return transaction;
      await transaction.close();
      throw closedError();
    };
    try {
      return await this.#lease(begin, true, false, limit);
    } finally {
      limit?.clear();
    }
  }

  async begin(options: TransactionOptions = {}): Promise<OpenTransaction> {
    while (undecided(this)) await undecided(this);
    return await (this.#running(!options.readOnly)?.begin(options) ?? this.#begin(options));
  }

  async transaction<T>(work: (executor: Executor) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    while (undecided(this)) await undecided(this);
    const running = this.#running(!options.readOnly);
    if (running) return await running.transaction(work, options);
    for (let attempt = 0; ; attempt++) {
      const transaction = await this.#begin(options);
      try {
        return await transaction.around(work);
      } catch (error) {
        const { fatal, endedEarly } = transaction.shared;
        const isUnknown = error instanceof ConnectionError && error.outcomeUnknown;
        // A second run would write again what the first could not undo.
        const isUndone = !endedEarly && transaction.kept.size === 0;
        if (attempt >= (options.retries ?? 0) || isUnknown || !isUndone || !(isConflict(error) || isConflict(fatal))) {
          throw error;
        }
      }
      // A random share of the delay keeps the same two transactions from meeting again.
      await new Promise((resolve) =>
        setTimeout(resolve, Math.min(10 * 2 ** attempt, 1000) * (0.5 + Math.random() / 2)),
      );
    }
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await Promise.all([...this.#open].map((each) => each.close()));
      if (this.#busy > 0) {
        await new Promise<void>((resolve) => {
          this.#onIdle = resolve;
        });
      }
      await Promise.all((this.sources ?? []).map((source) => source.close()));
    })();
    return this.#closing;
  }
}
