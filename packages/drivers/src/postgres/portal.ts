import type { Socket } from 'node:net';
import type { Statement } from '@sqlgen/core';
import type { Cursor } from '../connections/connection.js';
import { sizeOfRow } from '../connections/read-ahead.js';
import { type Exchange, type Wire, wireValues } from './driver.js';

/** A stream asks for about this many bytes at a time, going by the rows that it has seen. */
const BATCH_SIZE = 200_000;
const MAX_BATCH_ROWS = 1000;
/** Where rows turn out larger, the socket is paused once this many bytes are waiting for the reader. */
const MAX_WAITING = 4_000_000;
/** The first batch, and the most that is asked for where the socket must not be paused. */
const FEW_ROWS = 50;

/** What a portal needs of its connection. */
export interface PortalHost {
  readonly socket: Socket;
  /** Whether only sqlgen is using the connection. Another's query would wait for ever behind a paused socket. */
  mayPause(): boolean;
  isLost(): boolean;
  /** Makes sure of a transaction and its settings. Tells whether it began one. */
  begin(): Promise<boolean>;
  commit(): Promise<unknown>;
  exchange(write: (wire: Wire) => void, onRow?: (row: unknown[]) => void): Promise<Exchange>;
  /** Names what must be called before the connection can take another statement. */
  holdUntil(readAhead: (() => Promise<unknown>) | undefined): void;
}

/** A named portal lasts as long as its transaction, and other statements can run between its batches. */
export class Portal implements Cursor {
  readonly #host: PortalHost;
  readonly #name: string;
  readonly #statement: Statement;
  #ownsTransaction = false;
  #isOpen = false;
  #hasMore = true;
  #batchRows = FEW_ROWS;
  #fetching: Promise<void> | undefined;
  #rows: unknown[][] = [];
  #size = 0;
  /** What becomes of rows past `MAX_WAITING`. */
  #surplus: 'pause' | 'keep' | 'drop' = 'pause';
  #onFull: (() => void) | undefined;

  constructor(host: PortalHost, name: string, statement: Statement) {
    this.#host = host;
    this.#name = name;
    this.#statement = statement;
  }

  async #fetch(): Promise<void> {
    const [host, portal, rows] = [this.#host, this.#name, this.#batchRows];
    const values = this.#isOpen ? undefined : wireValues(this.#statement);
    if (values) this.#ownsTransaction = await host.begin();
    this.#isOpen = true;
    this.#surplus = 'pause';
    let rowSize = 0;
    const write = (wire: Wire) => {
      if (values) {
        wire.parse({ name: '', text: this.#statement.text });
        wire.bind({ portal, statement: '', values });
      }
      wire.execute({ portal, rows });
      wire.sync();
    };
    const onRow = (row: unknown[]) => {
      if (this.#surplus === 'drop') return;
      rowSize = sizeOfRow(row);
      this.#rows.push(row);
      this.#size += rowSize;
      if (this.#size < MAX_WAITING || this.#surplus === 'keep' || !host.mayPause()) return;
      host.socket.pause();
      host.holdUntil(() => this.#finishBatch('keep'));
      this.#onFull?.();
    };
    try {
      this.#hasMore = (await host.exchange(write, onRow)).suspended;
    } finally {
      host.holdUntil(undefined);
      host.socket.resume();
    }
    this.#batchRows = Math.min(Math.ceil(BATCH_SIZE / rowSize), rows * 4, host.mayPause() ? MAX_BATCH_ROWS : FEW_ROWS);
  }

  async #finishBatch(surplus: 'keep' | 'drop'): Promise<void> {
    this.#surplus = surplus;
    this.#host.socket.resume();
    await this.#fetching?.catch(() => {});
  }

  async next(): Promise<unknown[][]> {
    while (this.#rows.length === 0 && (this.#fetching || this.#hasMore)) {
      this.#fetching ??= this.#fetch();
      const fetching = this.#fetching;
      const isOver = await new Promise<boolean>((resolve, reject) => {
        this.#onFull = () => resolve(false);
        fetching.then(() => resolve(true), reject);
        this.#host.socket.resume();
      });
      if (isOver) this.#fetching = undefined;
    }
    if (!this.#fetching && !this.#hasMore) await this.#end();
    const rows = this.#rows;
    this.#rows = [];
    this.#size = 0;
    return rows;
  }

  async #end(): Promise<void> {
    const [ownsTransaction, isOpen] = [this.#ownsTransaction, this.#isOpen];
    this.#ownsTransaction = this.#isOpen = this.#hasMore = false;
    if (ownsTransaction) await this.#host.commit();
    else if (isOpen) {
      await this.#host.exchange((wire) => {
        wire.close({ type: 'P', name: this.#name });
        wire.sync();
      });
    }
  }

  async close(): Promise<void> {
    if (this.#fetching) await this.#finishBatch('drop');
    if (!this.#host.isLost()) await this.#end();
  }
}
