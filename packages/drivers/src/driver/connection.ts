/** One lease of a driver's client. It reserves a session only once it needs one. */

import {
  DatabaseError,
  type DialectName,
  QueryBuildError,
  type Result,
  SqlgenError,
  type Statement,
  type TransactionOptions,
} from '@sqlgen/core';
import {
  type Command,
  type Connection,
  type Cursor,
  control,
  type Source,
  type TransactionState,
} from '../connections/connection.js';
import type { Setting } from '../postgres/session.js';
import { wordsOf } from '../sqlite/statement-text.js';
import { declaredCursor, streamCursor } from './cursors.js';
import type { Driver, DriverSession, DriverStatement } from './driver.js';
import { checkReadsOnly, engineRules } from './engines.js';
import { allSettings, lackingSettings, MYSQL_SETTINGS, setting } from './settings.js';

export interface DriverSource extends Source {
  readonly driver: Driver;
  readonly client: unknown;
  readonly dialect: DialectName;
  /** PostgreSQL: the settings that each transaction must be given, once they are known. */
  lacking?: readonly Setting[];
}

/** Several statements, which are limited, logged and masked as one. */
export interface BatchCommand extends Command {
  readonly parts?: readonly Statement[];
}

export interface BatchResult extends Result {
  readonly parts?: readonly Result[];
}

/** The MySQL sessions that have sqlgen's settings. */
const settled = new WeakSet<object>();

export class DriverConnection implements Connection {
  readonly source: DriverSource;
  readonly dialect: DialectName;
  readonly packetLimit: number;
  readonly version = '';
  readonly writable = true;
  lost = false;
  readonly #driver: Driver;
  readonly #rules: (typeof engineRules)[Driver['dialect']];
  readonly #onRelease: () => void;
  #session: DriverSession | undefined;
  /** `unsure` is a transaction that its last statement may have ended. */
  #state: TransactionState | 'unsure' = 'idle';
  #readOnly = false;
  /** Whether the user has been given the session, and may have run statements on it. */
  #isShared = false;
  #running: Promise<unknown> | undefined;
  #cancel: (() => unknown) | undefined;
  #interrupt: ((error: Error) => void) | undefined;

  constructor(source: DriverSource, onRelease: () => void) {
    this.source = source;
    this.dialect = source.dialect;
    this.#driver = source.driver;
    this.#rules = engineRules[source.driver.dialect];
    this.#onRelease = onRelease;
    this.packetLimit = source.driver.maxBytes ?? 4_000_000;
  }

  native(): unknown {
    this.#isShared = true;
    return this.#session?.native ?? this.source.client;
  }

  #given(statement: Statement): DriverStatement {
    const { action, exactIntegers = false, once = false } = statement;
    // A statement that was given up on while it waited for a session must not run after all.
    if (this.lost) throw new Error('it was dropped');
    const onCancel = (cancel: () => unknown) => {
      this.#cancel = cancel;
    };
    const bound = this.#rules.bound(statement, this.#driver);
    return { ...bound, action, exactIntegers, once: once || action === 'raw', onCancel };
  }

  readonly #send = async (statement: Statement): Promise<Result> => {
    try {
      return this.#rules.result(await (this.#session ?? this.#driver).query(this.#given(statement)), statement);
    } finally {
      this.#cancel = undefined;
    }
  };

  async #sendBatch(statements: readonly Statement[]): Promise<Result[]> {
    const all = this.dialect === 'postgres' ? [setting(allSettings()), ...statements] : statements;
    const results = (await this.#driver.batch?.(all.map((each) => this.#given(each)))) ?? [];
    if (results.length !== all.length)
      throw new Error(`it gave ${results.length} results for ${all.length} statements`);
    return results.map((result, i) => this.#rules.result(result, all[i] as Statement)).slice(-statements.length);
  }

  async #reserve(): Promise<DriverSession> {
    if (this.#session) return this.#session;
    const session = (await this.#driver.reserve?.({ readOnly: this.#readOnly })) as DriverSession;
    this.#session = session;
    if (session.isBegun) this.#state = 'open';
    if (this.#driver.dialect === 'mysql' && !settled.has(session.native ?? session)) {
      await this.#send(control(MYSQL_SETTINGS));
      settled.add(session.native ?? session);
    }
    return session;
  }

  async #lacking(): Promise<readonly Setting[]> {
    if (this.dialect !== 'postgres') return [];
    this.source.lacking ??= await lackingSettings(this.#send);
    return this.source.lacking;
  }

  async #begin(text: string): Promise<Result> {
    const lacking = await this.#lacking();
    const { isBegun } = await this.#reserve();
    if (!isBegun) await this.#send(control(text));
    else if (this.dialect === 'postgres' && text !== 'begin')
      await this.#send(control(text.replace('begin', 'set transaction')));
    this.#state = 'open';
    if (lacking.length > 0) await this.#send(setting(lacking));
    return { rows: [], count: 0 };
  }

  async #control(command: Command): Promise<Result> {
    const { text } = command;
    if (/^(begin|start)/.test(text)) return await this.#begin(text);
    await this.#reserve();
    // To PostgreSQL, committing a transaction that has failed is no error, though any other statement in it is.
    if (text === 'commit' && this.#isShared && this.dialect === 'postgres') await this.#send(control('select 1'));
    const result = await this.#send(command);
    if (text === 'commit' || text === 'rollback') this.#state = 'idle';
    else if (text.startsWith('rollback to')) this.#state = 'open';
    return result;
  }

  async #inTransaction(command: Command): Promise<Result> {
    if (this.#readOnly && this.dialect === 'sqlite') checkReadsOnly(command);
    const result = await this.#send(command);
    if (command.action !== 'raw') return result;
    if (this.dialect !== 'postgres') this.#state = 'unsure';
    else if (/^(commit|end|abort|rollback(?!.* to )|prepare transaction)\b/.test(wordsOf(command.text).join(' ')))
      this.#state = 'idle';
    return result;
  }

  /** On PostgreSQL, a statement that needs settings gets a transaction of its own, which they do not outlast. */
  async #alone(command: Command): Promise<Result> {
    const { name, reserve, batch, dialect } = this.#driver;
    const words = command.action === 'raw' ? wordsOf(command.text.slice(0, 1000)).join(' ') : '';
    if (/^(begin(?! not atomic)|start transaction|savepoint|set (session )?autocommit)\b/.test(words)) {
      const way = reserve ? 'db.transaction()' : 'db.batch()';
      throw new QueryBuildError(`On ${name}, later statements would not be part of this transaction. Use ${way}.`);
    }
    if (dialect === 'mysql') await this.#reserve();
    if (dialect !== 'postgres') return await this.#send(command);
    const isBatched = batch && !reserve;
    const [needed] = isBatched ? allSettings() : await this.#lacking();
    if (!needed) return await this.#send(command);
    if (!isBatched && !reserve)
      throw new QueryBuildError(`${name} cannot change settings. Give the database ${needed.join(' = ')}.`);
    try {
      if (isBatched) return (await this.#sendBatch([command]))[0] as Result;
      await this.#begin('begin');
      const result = await this.#send(command);
      await this.#control(control('commit'));
      return result;
    } catch (error) {
      if (!this.#rules.isAnswer(error as Error)) throw error;
      if (this.#state !== 'idle') await this.#control(control('rollback'));
      // VACUUM, CREATE INDEX CONCURRENTLY and a procedure that commits must be alone in their transaction.
      if (!/^(25001|2D000)$/.test((error as { code: string }).code)) throw error;
      return await this.#send(command);
    }
  }

  async #run(command: BatchCommand): Promise<BatchResult> {
    if (command.control) return await this.#control(command);
    if (!command.parts) return await (this.#state === 'idle' ? this.#alone(command) : this.#inTransaction(command));
    const parts = await this.#sendBatch(command.parts);
    return { rows: [], count: parts.reduce((sum, { count }) => sum + count, 0), parts };
  }

  /** Notes what a failure means for the connection, and lets `destroy` end the wait. */
  #watched<T>(work: Promise<T>): Promise<T> {
    const running = work.catch((thrown) => {
      const error = thrown instanceof Error ? thrown : Object.assign(new Error(String(thrown?.message)), thrown);
      if (error instanceof SqlgenError) throw error;
      if (!this.#rules.isAnswer(error)) this.lost = true;
      else if (this.#state !== 'idle') this.#state = this.dialect === 'postgres' ? 'failed' : 'unsure';
      throw error;
    });
    this.#running = running;
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      running.then(resolve, reject);
    });
  }

  run(command: BatchCommand): Promise<BatchResult> {
    return this.#watched(this.#run(command));
  }

  open(statement: Statement): Cursor {
    const { stream, reserve, name } = this.#driver;
    const isAlone = this.#state === 'idle';
    if (stream && isAlone) {
      const cursor = streamCursor(stream.call(this.#driver, this.#given(statement)));
      return { ...cursor, next: () => this.#watched(cursor.next()) };
    }
    if (reserve && this.dialect === 'postgres') return declaredCursor(statement, isAlone, (each) => this.run(each));
    const where = stream ? ' inside a transaction' : '';
    throw new QueryBuildError(`${name} cannot stream rows${where}. Read them with all(), or in pages with cursor().`);
  }

  beginning(options: TransactionOptions): string[] {
    this.#readOnly = !!options.readOnly;
    return this.#rules.beginning(options);
  }

  async state(): Promise<TransactionState> {
    if (this.#state === 'unsure') this.#state = (await this.#isOpen()) ? 'open' : 'idle';
    return this.#state;
  }

  /** Clients do not tell whether a transaction is open, so this sends what works only inside one, or only outside. */
  async #isOpen(): Promise<boolean> {
    const texts = this.dialect === 'sqlite' ? ['begin', 'rollback'] : ['savepoint sqlgen', 'release savepoint sqlgen'];
    try {
      for (const text of texts) await this.#send(control(text));
      return this.dialect !== 'sqlite';
    } catch (error) {
      return /within a transaction/.test((error as Error).message);
    }
  }

  async cancel(): Promise<void> {
    if (!this.#cancel) throw new DatabaseError('aborted', `${this.#driver.name} cannot stop a statement.`);
    await this.#cancel();
  }

  destroy(): void {
    this.lost = true;
    this.#interrupt?.(new Error('sqlgen stopped waiting for its answer'));
  }

  release(): Promise<void> | undefined {
    if (!this.#session && !this.lost) return void this.#onRelease();
    const releasing = this.#releaseSession().then(this.#onRelease, this.#onRelease);
    // A statement that could not be stopped keeps its session until it ends, but not its caller.
    return this.lost ? undefined : releasing;
  }

  async #releaseSession(): Promise<void> {
    await this.#running?.catch(() => {});
    const session = this.#session;
    if (!session) return;
    const rollback = { text: 'rollback', values: [], exactIntegers: false, once: true, onCancel() {} };
    try {
      if (this.lost || this.#state !== 'idle') await session.query({ ...rollback, action: 'raw' });
    } finally {
      await session.release();
    }
  }
}
