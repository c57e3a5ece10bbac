/** The executor of a client without transactions. What must be atomic goes in one batch, or is refused unsent. */

import { type Executor, QueryBuildError, type Result, type RunOptions, type Statement } from '@sqlgen/core';
import { shown } from '../connections/connection.js';
import { RootExecutor, type Setup } from '../execution/root-executor.js';
import type { BatchCommand, BatchResult } from './connection.js';
import type { Driver } from './driver.js';

type Work<T> = (executor: Executor) => Promise<T>;

/** A piece of work that has come as far as its statements, and waits for their results. */
interface Gathered<T> {
  readonly statements: readonly Statement[];
  finish(results: readonly Result[]): Promise<T>;
}

export class BatchExecutor extends RootExecutor {
  readonly #driver: Driver;

  constructor(setup: Setup, driver: Driver) {
    super(setup);
    this.#driver = driver;
  }

  #refusal(isOwnWrite: boolean): QueryBuildError {
    const { name, batch } = this.#driver;
    const way = batch ? 'Put plain writes in db.batch([...]), which is atomic.' : 'Send one statement at a time.';
    return new QueryBuildError(
      isOwnWrite
        ? `This write needs a transaction, which ${name} does not have, so nothing was written. ${way}`
        : `${name} has no transactions. ${way}`,
    );
  }

  override async begin(): Promise<never> {
    throw this.#refusal(false);
  }

  override async transaction(_: unknown, options?: { readonly waiting?: unknown }): Promise<never> {
    throw this.#refusal(!!options?.waiting);
  }

  async batch<T>(works: readonly Work<T>[], options?: RunOptions): Promise<T[]> {
    const { statements: parts, finish } = await this.#gatherAll(works);
    const [first] = parts;
    if (!first || parts.length === 1) return await finish(first ? [await this.query(first, options)] : []);
    if (!this.#driver.batch) throw this.#refusal(true);
    const isAlike = parts.every(({ action, table }) => action === first.action && table === first.table);
    const command: BatchCommand = {
      text: parts.map(({ text }) => text).join(';\n'),
      shownText: parts.map(shown).join(';\n'),
      values: parts.flatMap(({ values }) => values),
      ...(isAlike ? { action: first.action, table: first.table } : { action: 'raw' }),
      readOnly: parts.every(({ readOnly }) => readOnly),
      parts,
    };
    const result: BatchResult = await this.query(command, options);
    return await finish(result.parts ?? []);
  }

  /** The works are started and finished in order, so that hooks see them as they would in a transaction. */
  async #gatherAll<T>(works: readonly Work<T>[]): Promise<Gathered<T[]>> {
    const all: Gathered<T>[] = [];
    for (const work of works) all.push(await this.#gather(work));
    return {
      statements: all.flatMap(({ statements }) => statements),
      async finish(results) {
        const values: T[] = [];
        const errors: unknown[] = [];
        let at = 0;
        // Every statement has taken effect, so one hook that throws must not keep the others from hearing of theirs.
        for (const { statements, finish } of all) {
          await finish(results.slice(at, at + statements.length)).then(
            (value) => values.push(value),
            (error) => errors.push(error),
          );
          at += statements.length;
        }
        if (errors.length > 0) throw errors[0];
        return values;
      },
    };
  }

  /** Runs `work` up to its one statement or batch. If that is never sent, the work is left waiting, and collected. */
  #gather<T>(work: Work<T>): Promise<Gathered<T>> {
    return new Promise((resolve, reject) => {
      let isParked = false;
      const refuse = () => Promise.reject(this.#refusal(true));
      const park = (statements: readonly Statement[]) => {
        if (isParked) return refuse();
        isParked = true;
        return new Promise<readonly Result[]>((resume) => {
          const finish = (results: readonly Result[]) => {
            resume(results);
            return running;
          };
          resolve({ statements, finish });
        });
      };
      const executor: Executor = {
        inTransaction: false,
        // A write reads from the primary what its own statement will depend on.
        query: async (statement, options) =>
          statement.action === 'select' && options?.primary ? refuse() : ((await park([statement]))[0] as Result),
        batch: async (works) => {
          const { statements, finish } = await this.#gatherAll(works);
          return await finish(await park(statements));
        },
        transaction: refuse,
        begin: refuse,
        stream: (statement) => this.stream(statement),
        packetLimit: () => this.packetLimit(),
        wait: (coming, options) => this.wait(coming, options),
        native: () => this.native(),
        outside: (job) => this.outside(job),
        afterCommit: (callback) => this.afterCommit(callback),
        close: async () => {},
      };
      const running = Promise.resolve(executor).then(work);
      running.then((value) => resolve({ statements: [], finish: async () => value }), reject);
    });
  }
}
