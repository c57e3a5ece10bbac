/** A transaction or a savepoint. Its statements take turns, and a savepoint holds its parent's turn until it ends. */

import {
  DatabaseError,
  type Executor,
  type OpenTransaction,
  QueryBuildError,
  type Result,
  type RunOptions,
  type Statement,
  type TransactionOptions,
} from '@sqlgen/core';
import { Turns } from '../connections/turns.js';
import { innermost, type Joinable, joined, undecided, within } from './ambient.js';
import { keptIn, keptMessage, noteKept } from './kept-writes.js';
import { type Limit, limitOf } from './limit.js';
import { localSettingsOf, makeSettings } from './local-settings.js';
import { Reading } from './reading.js';
import { send, sendControl } from './send.js';
import { checkNested, checkSpare } from './transaction-options.js';
import { assess, closed, type Shared, undo } from './transaction-state.js';
import { waitForTurn } from './wait-for-turn.js';

export class Transaction implements OpenTransaction, Joinable {
  readonly inTransaction = true;
  readonly shared: Shared;
  readonly root: Shared['root'];
  readonly parent: Transaction | undefined;
  phase: Joinable['phase'] = 'open';
  deciding: Promise<void> | undefined;
  /** The tables without transactions that it has written. */
  readonly kept = new Set<string>();
  /** Whether it is a test's, so that a savepoint in it stands for a whole transaction. */
  isSandbox = false;
  /** 0 for a real transaction. One inside the user's own starts at 1. */
  readonly #depth: number;
  readonly #onEnd: () => unknown;
  readonly #turns = new Turns();
  readonly #readings = new Set<Reading>();
  #child: Transaction | undefined;
  /** Wakes the streams that are waiting for this level's turn, when a savepoint takes it. */
  readonly #onNest = new Set<() => void>();
  /** Whether a callback will end it. */
  #hasCallback = false;
  /** PostgreSQL: the error that has spoilt this level. */
  #failed: Error | undefined;
  #ending: Promise<void> | undefined;
  /** Puts back the settings that this savepoint changed. */
  #restore: Statement | undefined;

  get isolation() {
    return this.shared.options.isolation;
  }

  /** `outer` is its parent, or else whether it is inside a transaction that the connection's owner began. */
  constructor(shared: Shared, outer: Transaction | boolean, onEnd: () => unknown) {
    this.shared = shared;
    this.root = shared.root;
    this.parent = outer instanceof Transaction ? outer : undefined;
    this.#depth = this.parent ? this.parent.#depth + 1 : Number(outer);
    this.#onEnd = onEnd;
  }

  isInside(executor: object): boolean {
    if (!(executor instanceof Transaction)) return executor === this.shared.root;
    return executor.shared === this.shared && executor.#depth < this.#depth;
  }

  /** Inside a savepoint's callback, what is given to its parent goes to the savepoint. */
  #innermost(writes: boolean): Transaction {
    const inner = joined<Transaction>(this, writes);
    if (!inner && this.phase !== 'open') {
      throw closed(`This transaction has ended (${this.phase}). Await every statement before it does.`);
    }
    return inner ?? this;
  }

  /** A savepoint that stays idle may be waiting for the very work that waits for it. */
  #wait(turn: Promise<void>, limit: Limit | undefined, wakers?: Set<() => void>): Promise<boolean> {
    const { shared } = this;
    const idleFor = () => (this.#child ? performance.now() - (shared.idleSince ?? Infinity) : 0);
    return waitForTurn(this.#turns, turn, { patience: shared.settings.acquireTimeout, limit, idleFor, wakers });
  }

  /** Runs `work` in this level's turn. `work` passes the turn on itself if it `keeps` it. */
  async #inTurn<T>(work: () => Promise<T>, limit?: Limit, keeps = false): Promise<T> {
    limit?.check();
    const turn = this.#turns.take();
    if (turn) await this.#wait(turn, limit);
    return await this.#holding(work, keeps);
  }

  /**
   * Takes the turn of the innermost savepoint that a callback holds, and gives that level. A running stream may be what
   * feeds the savepoint, from an async context outside it, as in a pipeline into an insert.
   */
  async #turnForStream(limit?: Limit): Promise<Transaction> {
    for (;;) {
      limit?.check();
      let level: Transaction = this;
      while (level.#child?.phase === 'open' && level.#child.#hasCallback) level = level.#child;
      const turn = level.#turns.take();
      if (turn && !(await level.#wait(turn, limit, level.#onNest))) continue;
      if (level === this || level.phase === 'open') return level;
      level.#turns.pass();
    }
  }

  async #holding<T>(work: () => Promise<T>, keeps = false): Promise<T> {
    this.shared.idleSince = undefined;
    let passes = true;
    try {
      const cause = this.shared.fatal ?? this.#failed;
      if (cause)
        throw closed(`This transaction can only be rolled back, after an earlier error: ${cause.message}`, cause);
      if (this.shared.endedEarly) throw closed('An earlier statement ended this transaction, as DDL does on MySQL.');
      if (this.phase === 'rolled back') throw closed('This transaction has been rolled back.');
      passes = !keeps;
      return await work();
    } catch (error) {
      if (passes) await this.#assess(error as Error);
      throw error;
    } finally {
      this.shared.idleSince = performance.now();
      if (passes) this.#turns.pass();
    }
  }

  async #assess(error: Error): Promise<void> {
    if (await assess(this.shared, error)) this.#failed ??= error;
  }

  async query(statement: Statement, options?: RunOptions): Promise<Result> {
    const { settings, connection } = this.shared;
    while (!statement.readOnly && undecided(this)) await undecided(this);
    const level = this.#innermost(!statement.readOnly);
    const limit = limitOf(options, settings.timeout);
    try {
      return await level.#inTurn(async () => {
        const kept = keptIn(statement);
        if (kept) for (const each of level.#lineage) each.kept.add(kept);
        const result = await send(settings, connection, statement, limit, false);
        const mayHaveEnded = statement.action === 'raw' && !this.shared.options.pinned;
        if (mayHaveEnded && (await connection.state().catch(() => {})) === 'idle') this.shared.endedEarly = true;
        return result;
      }, limit);
    } finally {
      limit?.clear();
    }
  }

  /** On PostgreSQL an error spoils its transaction, which a statement that thinks itself alone must not. */
  queryApart(statement: Statement, options?: RunOptions): Promise<Result> {
    if (this.shared.connection.dialect !== 'postgres') return this.query(statement, options);
    return this.transaction((savepoint) => savepoint.query(statement, options), { readOnly: !!statement.readOnly });
  }

  get #isInSandbox(): boolean {
    return this.#lineage.some(({ isSandbox }) => isSandbox);
  }

  async *stream(statement: Statement, options?: RunOptions): AsyncGenerator<unknown[][]> {
    const level = this.#innermost(!statement.readOnly);
    const limit = limitOf(options);
    let reading: Reading | undefined;
    const next = () => {
      reading ??= new Reading(this.shared.settings, this.shared.connection, statement, limit);
      level.#readings.add(reading);
      return reading.next();
    };
    try {
      for (;;) {
        const inner = level.#innermost(false);
        const rows = await (reading ? (await inner.#turnForStream(limit)).#holding(next) : inner.#inTurn(next, limit));
        if (rows.length === 0) return;
        yield rows;
      }
    } finally {
      limit?.clear();
      if (reading && level.phase === 'open') {
        const inner = await level.#innermost(false).#turnForStream();
        await reading.close();
        level.#readings.delete(reading);
        // Cancelling can cost more than the statement: Galera rolls back the whole transaction.
        await inner.#assess(closed('Stopping a stream ended this transaction.'));
        inner.#turns.pass();
      }
    }
  }

  joining<T>(work: () => T): T {
    return within(this, this.shared.settings.joinTransactions !== false, work);
  }

  async outside<T>(work: () => T): Promise<Awaited<T>> {
    if (this.phase === 'open' && !this.#isInSandbox) checkSpare(this.shared.connection.source);
    return await this.root.outside(work);
  }

  afterCommit(callback: () => unknown): Promise<void> {
    const level = innermost<Transaction>(this) ?? this;
    if (level.#lineage.length === level.#depth) {
      throw new QueryBuildError(
        'afterCommit cannot see the commit of a transaction that you began on your own connection.',
      );
    }
    return this.shared.afterCommit.add(level, callback);
  }

  /** This level and those around it. */
  get #lineage(): Transaction[] {
    return this.parent ? [this, ...this.parent.#lineage] : [this];
  }

  wait<T>(coming: PromiseLike<T>, options?: RunOptions): Promise<T> {
    return this.root.wait(coming, options);
  }

  async native(): Promise<unknown> {
    return this.#innermost(false).shared.connection.native();
  }

  async packetLimit(): Promise<number> {
    return this.shared.connection.packetLimit;
  }

  /** Sends what opens this level. If that fails, the level is over. */
  async start(options: TransactionOptions): Promise<this> {
    const { settings, connection } = this.shared;
    this.#turns.take();
    try {
      const texts = this.#depth > 0 ? [`savepoint sqlgen_${this.#depth}`] : connection.beginning(options);
      for (const text of options.pinned ? [] : texts) await sendControl(settings, connection, text);
    } catch (error) {
      this.shared.fatal ??= error as Error;
      // Half a beginning, such as an isolation level that was set, must not reach the connection's next user.
      if (this.#depth === 0 && !connection.source.single) connection.destroy();
      this.phase = 'rolled back';
      this.#ending ??= Promise.resolve(this.#onEnd()).then(() => {});
      throw error;
    } finally {
      this.#turns.pass();
    }
    try {
      const local = localSettingsOf(options, connection.dialect);
      if (local.length > 0) this.#restore = await makeSettings(local, this.#depth > 0, (each) => this.query(each));
      return this;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async #nest(options: TransactionOptions, hasCallback: boolean): Promise<Transaction> {
    checkNested(options, this.#isInSandbox ? { ...options, pinned: false } : this.shared.options);
    while (undecided(this)) await undecided(this);
    const level = this.#innermost(!options.readOnly);
    const hasSettings = localSettingsOf(options, this.shared.connection.dialect).length > 0;
    const limit = options.waiting && limitOf(options.waiting, this.shared.settings.timeout);
    const open = async () => {
      // The stream's later rows would be chosen under the savepoint's settings.
      if (hasSettings && level.#lineage.some((each) => each.#readings.size > 0)) {
        level.#turns.pass();
        throw new QueryBuildError('A nested transaction cannot change settings or role while a stream is open.');
      }
      const child = new Transaction(this.shared, level, () => {
        level.#child = undefined;
        level.#turns.pass();
      });
      level.#child = child;
      child.#hasCallback = hasCallback;
      if (hasCallback) for (const wake of level.#onNest) wake();
      await child.start(options);
      if (!hasCallback && level.phase !== 'open') await child.close();
      return child;
    };
    return await level.#inTurn(open, limit, true).finally(() => limit?.clear());
  }

  async begin(options: TransactionOptions = {}): Promise<OpenTransaction> {
    return await this.#nest(options, false);
  }

  async transaction<T>(work: (executor: Executor) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    return await (await this.#nest(options, true)).around(work);
  }

  /** Commits if `work` returns, and rolls back if it throws. */
  async around<T>(work: (executor: Executor) => Promise<T>): Promise<T> {
    let value: T;
    try {
      value = await this.joining(() => work(this));
    } catch (error) {
      await this.close();
      // A refusal only echoes the error that came first.
      const isEcho = error instanceof DatabaseError && error.kind === 'transaction-closed';
      throw noteKept(isEcho ? (error.cause ?? error) : error, this.kept);
    }
    await this.commit();
    return value;
  }

  async commit(): Promise<void> {
    if (this.#ending) throw closed(`This transaction has already ended (${this.phase}).`);
    const decide = () => {
      this.deciding = undefined;
    };
    this.#ending = this.#end('committed');
    this.deciding = this.#ending.then(decide, decide);
    await this.#ending;
    if (this.#depth === 0 || this.parent?.isSandbox) await this.shared.afterCommit.run();
  }

  async rollback(): Promise<void> {
    if (this.phase === 'committed') throw closed('This transaction has already been committed.');
    await this.close();
    // It is often called on the way out with another error, which it must not replace.
    for (const table of this.kept) process.emitWarning(keptMessage(table));
  }

  /** Never fails: where ROLLBACK cannot be sent, dropping the connection does the same. */
  async close(): Promise<void> {
    if (this.#child && this.phase === 'committed') {
      // A commit is waiting for a savepoint's callback, which must not hold up closing.
      await this.#child.close();
    }
    this.#ending ??= this.#end('rolled back');
    await this.#ending.catch(() => {});
  }

  async #end(phase: 'committed' | 'rolled back'): Promise<void> {
    const { shared } = this;
    const savepoint = this.#depth > 0 && `savepoint sqlgen_${this.#depth}`;
    const say = (text: string) => sendControl(shared.settings, shared.connection, text);
    this.phase = phase;
    if (this.#child && (phase === 'rolled back' || !this.#child.#hasCallback)) await this.#child.close();
    await this.#turns.take();
    try {
      for (const reading of this.#readings) await reading.close();
      if (this.#readings.size > 0) await this.#assess(closed('Stopping a stream ended this transaction.'));
      if (phase === 'committed') {
        const cause = shared.fatal ?? this.#failed;
        if (cause) throw cause;
        if (this.#restore && !shared.endedEarly)
          await send(shared.settings, shared.connection, this.#restore, undefined, false);
        if (!shared.endedEarly && !shared.options.pinned) await say(savepoint ? `release ${savepoint}` : 'commit');
      }
    } catch (error) {
      this.phase = 'rolled back';
      throw noteKept(error, this.kept);
    } finally {
      if (this.phase === 'rolled back') await undo(shared, savepoint);
      this.#turns.pass();
      await this.#onEnd();
    }
  }
}
