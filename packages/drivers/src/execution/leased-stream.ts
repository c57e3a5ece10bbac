/** A stream outside a transaction, which holds a connection of its own until it is closed. */

import type { Statement } from '@sqlgen/core';
import type { Connection } from '../connections/connection.js';
import type { Limit } from './limit.js';
import { beginReadOnly, endReadOnly, needsReadOnlyTransaction } from './outside-transaction.js';
import { Reading } from './reading.js';
import type { Settings } from './send.js';

export class LeasedStream {
  readonly #settings: Settings;
  readonly #connection: Connection;
  readonly #onClose: () => void;
  #reading: Reading | undefined;
  #isReadOnly = false;
  #holds = true;
  #closing: Promise<void> | undefined;

  constructor(settings: Settings, connection: Connection, onClose: () => void) {
    this.#settings = settings;
    this.#connection = connection;
    this.#onClose = onClose;
  }

  /** Gives the first batch. If that fails, the stream is closed. */
  async start(statement: Statement, limit: Limit | undefined): Promise<unknown[][]> {
    const [settings, connection] = [this.#settings, this.#connection];
    try {
      this.#isReadOnly = needsReadOnlyTransaction(settings, connection, statement);
      if (this.#isReadOnly) await beginReadOnly(settings, connection, limit);
      this.#reading = new Reading(settings, connection, statement, limit);
      const rows = await this.#reading.next();
      this.#holds = this.#isReadOnly || !this.#reading.cursor.detached;
      if (!this.#holds) await connection.release();
      return rows;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  next(): Promise<unknown[][]> {
    return (this.#reading as Reading).next();
  }

  /** Never fails. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      await this.#reading?.close();
      if (this.#isReadOnly) await endReadOnly(this.#settings, this.#connection);
      if (this.#holds) await this.#connection.release();
      this.#onClose();
    })();
    return this.#closing;
  }

  /** For a stream whose reader has been collected. */
  abandon(): void {
    if (this.#closing) return;
    process.emitWarning(
      'A stream of sqlgen was dropped before its end, and held its connection until it was collected. Read it with for await, or call its return().',
      { code: 'SQLGEN_STREAM_DROPPED' },
    );
    void this.close();
  }
}
