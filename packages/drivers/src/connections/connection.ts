/** What each engine's folder implements. Everything above it is written once. */

import type { DatabaseErrorKind, DialectName, Result, Statement, TransactionOptions } from '@sqlgen/core';
import type { UrlOnly } from '../config/server-url.js';

export interface Command extends Statement {
  /** sqlgen's own short text, such as BEGIN. It has no values and needs no preparing. */
  readonly control?: boolean;
}

export const control = (text: string): Command => ({ text, values: [], action: 'raw', control: true });

/** The text that errors show. */
export const shown = ({ text, shownText = text }: Statement): string => shownText;

/** `failed` is a transaction that takes nothing but a rollback. */
export type TransactionState = 'idle' | 'open' | 'failed';

/** The rows of one statement. Between two calls, its connection may be given other statements. */
export interface Cursor {
  /** Whether it goes on working once its connection is released. */
  readonly detached?: boolean;
  /** Whether the server sends rows unasked, so that closing takes until it is done or cancelled. */
  readonly needsCancel?: boolean;
  /** The next batch, or an empty one at the end. */
  next(): Promise<unknown[][]>;
  /** Drops the remaining rows. */
  close(): Promise<unknown>;
}

/** A connection while sqlgen holds it. It is given one call at a time, and throws the driver's own errors. */
export interface Connection {
  readonly source: Source;
  readonly dialect: DialectName;
  /** A promise where the database must be asked. */
  readonly version: string | Promise<string>;
  readonly packetLimit: number;
  /** Whether the server took writes when the session began. */
  readonly writable: boolean;
  /** Whether other clients share its session, so that nothing on it outlasts a transaction. */
  readonly pooled?: boolean;
  /** Whether it can no longer be used. */
  readonly lost: boolean;
  native(): unknown;
  /** `deadline` is on the clock of `performance.now()`, for an engine that keeps timers from firing. */
  run(command: Command, deadline?: number): Promise<Result>;
  open(statement: Statement): Cursor;
  /** The statements that start a transaction. `options` are checked. */
  beginning(options: TransactionOptions): string[];
  state(): Promise<TransactionState>;
  /** Asks the server to stop what is running. Once this resolves, the request cannot hit a later statement. */
  cancel(): Promise<void>;
  /** Drops the connection, and fails what is running on it. */
  destroy(): void;
  /** Never fails. A lost connection is discarded. */
  release(): Promise<void> | undefined;
}

/** What a driver's error means. */
export interface Fault {
  /** `unavailable`: this server cannot serve now and did not run the statement. `login`: it refused the user. */
  readonly kind: DatabaseErrorKind | 'unavailable' | 'login';
  readonly table?: string | undefined;
  readonly column?: string | undefined;
  readonly constraint?: string | undefined;
  /** Whether what the message has in quotes may be data rather than names. */
  readonly quotesData?: boolean;
  /** Whether the message is in the engine's own words, rather than a trigger's or a procedure's. */
  readonly isStandard?: boolean;
  /** The end of the message, where that holds only names. */
  readonly ending?: string | undefined;
  /** What to do about a failure to connect, in place of the driver's words. */
  readonly advice?: string;
}

export interface Address {
  /** A host name, or the path of a socket or file. */
  readonly host: string;
  readonly port?: number | undefined;
  readonly database?: string | undefined;
}

export const labelOf = ({ host, port }: Address): string => (port ? `${host}:${port}` : host);

/** A driver's pool, or one connection that callers take turns on. */
export interface Source {
  readonly address: Address;
  /** Whether there is one connection only, which nothing can replace. */
  readonly single: boolean;
  /** The most connections that it has at a time, where that is known. */
  readonly size?: number | undefined;
  /** Whether it refuses writes by itself under `readOnly`, and so needs no read-only transactions. */
  readonly enforcesReadOnly?: boolean;
  /** What its URL says of the kind of server to accept. By default, a node of a cluster must be a primary. */
  readonly accepts?: UrlOnly['accepts'];
  /** What its URL says of the options of `connect`. */
  readonly defaults?: UrlOnly['defaults'] | undefined;
  /** Until when, by `Date.now()`, other servers are tried first. */
  avoidUntil?: number;
  /** Whether `acquire` is sure to need no waiting, and so no timer. */
  ready(): boolean;
  acquire(): Promise<Connection>;
  explain(error: Error): Fault;
  native(): Promise<unknown>;
  /** Closes only what sqlgen opened. */
  close(): Promise<void>;
}

/** How long a server that failed is tried last. */
const AVOID_MS = 5000;

export function avoid(source: Source): void {
  source.avoidUntil = Date.now() + AVOID_MS;
}
