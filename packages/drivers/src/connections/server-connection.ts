/** What connections to a server have in common: leases, and learning about the session. */

import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { DialectName, Result, Statement, TransactionOptions } from '@sqlgen/core';
import {
  avoid,
  type Command,
  type Connection,
  type Cursor,
  control,
  type Source,
  type TransactionState,
} from './connection.js';

export interface ServerSource extends Source {
  /** Whether sessions can change between two leases, as on the user's own pool or connection. */
  readonly borrowed: boolean;
  readonly readOnly?: boolean | undefined;
  readonly pooler?: boolean | undefined;
  readonly prepare?: boolean | undefined;
  readonly collation?: string | undefined;
  /** PostgreSQL: the settings that the URL asks for and that the login did not make sure of. */
  settings?(pooled: boolean): readonly (readonly [name: string, value: string])[];
  /** When, by `performance.now()`, its server last turned out to be read-only. Older connections are replaced. */
  demotedAt?: number;
}

export abstract class ServerConnection<Native extends EventEmitter> implements Connection {
  source!: ServerSource;
  dialect!: DialectName;
  version = '';
  packetLimit = 2 ** 30 - 1;
  writable = true;
  pooled = false;
  lost = false;

  protected readonly driver: Native;
  /** As of the last answer that told it. */
  protected status: TransactionState | undefined;
  /** Fails what is running. Drivers leave a statement unanswered in some ways of losing a connection. */
  protected interrupt: ((error: Error) => void) | undefined;
  readonly #madeAt = performance.now();
  #isListening = false;
  #isInspected = false;
  /** Whether the transaction that sqlgen began last in this lease was meant to refuse writes. */
  #beganReadOnly = false;
  /** How much had been sent when sqlgen let go. If it is the same, nobody else has changed the session. */
  #sent: number | undefined;
  #giveBack!: (lost: boolean) => void;
  readonly #onError = (error: Error) => {
    this.lost = true;
    this.interrupt?.(error);
  };

  constructor(driver: Native) {
    this.driver = driver;
  }

  protected abstract socket(): Socket;
  /** Learns about the server, and which settings are not as sqlgen needs them. */
  protected abstract inspect(): Promise<void>;
  /** Changes the settings that a whole lease needs. Gives nothing where there is nothing to do. */
  protected abstract enter(): Promise<unknown> | undefined;
  /** Puts back what must not outlast the lease, in the same way. It is called until it gives nothing. */
  protected abstract leave(): Promise<unknown> | undefined;
  protected abstract opening(options: TransactionOptions): string[];
  /** A statement that does nothing, and whose answer tells the transaction's state. */
  protected abstract readonly nothing: string;
  abstract native(): unknown;
  abstract run(command: Command): Promise<Result>;
  abstract open(statement: Statement): Cursor;
  abstract cancel(): Promise<void>;

  get #isOutdated(): boolean {
    return (this.source.demotedAt ?? -1) >= this.#madeAt;
  }

  /** Starts a lease, which `release` ends by calling `giveBack`. */
  lease(source: ServerSource, giveBack: (lost: boolean) => void): Connection | Promise<Connection> {
    this.source = source;
    this.#giveBack = giveBack;
    this.#beganReadOnly = false;
    // The user's own connection may have outlived what looked like its end. If not, the next statement finds out.
    this.lost = false;
    if (!this.#isListening) this.driver.on('error', this.#onError);
    this.#isListening = true;
    if (this.#isOutdated) {
      giveBack(true);
      return source.acquire();
    }
    if (source.borrowed && this.#sent !== (this.socket().bytesWritten ?? -1)) this.#isInspected = false;
    const entering = this.#isInspected ? this.enter() : this.#inspectAndEnter();
    return entering ? this.#after(entering) : this;
  }

  async #inspectAndEnter(): Promise<void> {
    this.status = undefined;
    await this.inspect();
    this.#isInspected = true;
    await this.enter();
  }

  async #after(entering: Promise<unknown>): Promise<this> {
    try {
      await entering;
      return this;
    } catch (error) {
      if (!this.source.single) this.destroy();
      await this.release();
      throw error;
    }
  }

  beginning(options: TransactionOptions): string[] {
    this.#beganReadOnly = !!options.readOnly;
    return this.opening(options);
  }

  /** For a write that was refused. After a failover behind one name, only new connections find the primary. */
  protected refusedWrite(): void {
    const { source } = this;
    if (this.#beganReadOnly) return;
    avoid(source);
    if (!source.single && !this.#isOutdated) source.demotedAt = performance.now();
  }

  async state(): Promise<TransactionState> {
    if (!this.status) await this.run(control(this.nothing));
    return this.status as TransactionState;
  }

  destroy(): void {
    this.#onError(new Error('it was dropped, since the server did not answer'));
    this.socket().destroy();
  }

  release(): Promise<void> | undefined {
    // A transaction that went back into a pool would swallow the writes of whoever got it next.
    if (this.#isOutdated || (!this.source.single && this.status && this.status !== 'idle')) this.lost = true;
    return this.#letGo();
  }

  #letGo(): Promise<void> | undefined {
    const leaving = this.lost ? undefined : this.leave();
    if (leaving) return leaving.catch(() => this.source.single || this.destroy()).then(() => this.#letGo());
    // A lost connection, or an idle one of sqlgen's, may report errors that would end the process if nobody heard them.
    if (this.source.borrowed && !this.lost) {
      this.#sent = this.socket().bytesWritten;
      this.driver.off('error', this.#onError);
      this.#isListening = false;
    }
    this.#giveBack(this.lost);
    return undefined;
  }
}
