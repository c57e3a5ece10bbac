import { setImmediate, setTimeout } from 'node:timers/promises';
import { DatabaseError, type Result, type Statement, type TransactionOptions } from '@sqlgen/core';
import {
  type Command,
  type Connection,
  type Cursor,
  type Source,
  shown,
  type TransactionState,
} from '../connections/connection.js';
import { StatementCache } from '../connections/statement-cache.js';
import type { Turns } from '../connections/turns.js';
import { Batches } from './batches.js';
import { isBusy } from './errors.js';
import type { Handle, Prepared } from './handles.js';

/** How long a statement waits for a lock that another connection holds. */
const BUSY_MS = 5000;

/** Drivers bind every number as a float, which a TEXT column would store as "1.0". */
const bound = (values: readonly unknown[]) =>
  values.map((value) => (Number.isSafeInteger(value) ? BigInt(value as number) : value));

const narrowed = (integer: number | bigint) => (Number.isSafeInteger(Number(integer)) ? Number(integer) : integer);

/** Nothing can interrupt SQLite from JavaScript, so the clock is read between rows. */
function allUntil(rows: Iterator<unknown[]>, deadline: number, statement: Statement): unknown[][] {
  const all: unknown[][] = [];
  for (const row of { [Symbol.iterator]: () => rows }) {
    if (performance.now() > deadline) {
      throw new DatabaseError('timeout', 'The statement timed out.', { sql: shown(statement) });
    }
    all.push(row);
  }
  return all;
}

export class SqliteConnection implements Connection {
  readonly dialect = 'sqlite';
  readonly packetLimit = 500_000_000;
  readonly writable = true;
  readonly source: Source;
  readonly #handle: Handle;
  readonly #turns: Turns;
  readonly #cache: StatementCache<Prepared>;
  /** Those that are still reading. A write makes them read ahead, so that it changes no row under them. */
  readonly #streams = new Set<Batches>();
  #isCancelled = false;
  /** Pragmas that put back what a transaction changed. */
  readonly #restore: string[] = [];

  constructor(source: Source, handle: Handle, turns: Turns, cacheSize: number | undefined) {
    this.source = source;
    this.#handle = handle;
    this.#turns = turns;
    this.#cache = new StatementCache(cacheSize);
  }

  #value(text: string): unknown {
    return this.#handle.prepare(text).all([], false)[0]?.[0];
  }

  /** Even this reads the schema on a new connection, and so may have to wait for a lock. */
  get version(): Promise<string> {
    const asking = this.run({ text: 'select sqlite_version()', values: [], action: 'select', once: true });
    return asking.then(({ rows }) => String(rows[0]?.[0]));
  }

  get lost(): boolean {
    return !this.#handle.isOpen();
  }

  native(): unknown {
    return this.#handle.native;
  }

  /** SQLite's own way to wait for a lock blocks the event loop, and with it a holder in this same process. */
  async #patiently<T>(attempt: () => T, error: unknown): Promise<T> {
    const end = performance.now() + BUSY_MS;
    this.#isCancelled = false;
    for (let wait = 1, last = error; ; wait = Math.min(wait * 2, 25)) {
      if (!isBusy(last as Error) || performance.now() > end) throw last;
      await setTimeout(wait);
      if (this.#isCancelled) throw new DatabaseError('aborted', 'The statement was stopped while waiting for a lock.');
      try {
        return attempt();
      } catch (again) {
        last = again;
      }
    }
  }

  run(command: Command, deadline?: number): Promise<Result> {
    try {
      return Promise.resolve(this.#execute(command, deadline));
    } catch (error) {
      return this.#patiently(() => this.#execute(command, deadline), error);
    }
  }

  #execute(command: Command, deadline: number | undefined): Result {
    const { text, action, exactIntegers = false } = command;
    if (!command.readOnly && action !== 'select') for (const stream of this.#streams) stream.readAhead();
    const cache = this.#cache;
    const prepared = cache.keeps(command)
      ? (cache.get(text) ?? cache.add(text, this.#handle.prepare(text)))
      : this.#handle.prepare(text);
    const values = bound(command.values);
    if (prepared.givesRows) {
      const rows =
        deadline !== undefined && (action === 'select' || command.readOnly || /^\s*select\b/i.test(text))
          ? allUntil(prepared.iterate(values, exactIntegers), deadline, command)
          : prepared.all(values, exactIntegers);
      return action === 'raw'
        ? { rows, count: rows.length, columns: prepared.columns() }
        : { rows, count: rows.length };
    }
    const { changes, lastInsertRowid } = prepared.run(values);
    // Both numbers are left over from an earlier statement unless this one sets them.
    const verb = action === 'raw' ? /^(?:\s|--.*\n|\/\*[^*]*\*\/)*(\w*)/.exec(text)?.[1]?.toLowerCase() : action;
    const count = /^(insert|replace|update|delete|with)$/.test(verb ?? '') ? Number(changes) : 0;
    const inserted = count > 0 && (verb === 'insert' || verb === 'replace');
    return { rows: [], count, insertId: inserted ? narrowed(lastInsertRowid) : undefined };
  }

  open(statement: Statement): Cursor {
    // It is not the cached statement, which can give only one list of rows at a time.
    const start = () => {
      const isWrite = !statement.readOnly && statement.action !== 'select';
      if (isWrite) for (const other of this.#streams) other.readAhead();
      const prepared = this.#handle.prepare(statement.text);
      const iterator = prepared.iterate(bound(statement.values), statement.exactIntegers ?? false);
      batches = new Batches(iterator, this.#streams);
      const first = batches.next();
      // A write holds its lock and stays uncommitted until its last row is read.
      if (isWrite) batches.readAhead();
      return first;
    };
    let batches: Batches | undefined;
    return {
      detached: true,
      next: async () => {
        // Timers and other requests get their turn between batches.
        if (batches) return setImmediate(batches).then((open) => open.next());
        try {
          return start();
        } catch (error) {
          return this.#patiently(start, error);
        }
      },
      close: async () => batches?.close(),
    };
  }

  /** Every SQLite transaction is serializable. Taking the write lock at once keeps it from failing halfway for want of it. */
  beginning({ readOnly, withoutForeignKeys }: TransactionOptions): string[] {
    if (this.lost || this.#value('pragma query_only')) return ['begin'];
    if (readOnly) {
      this.#restore.push('pragma query_only = off');
      return ['pragma query_only = on', 'begin'];
    }
    if (!withoutForeignKeys || !this.#value('pragma foreign_keys')) return ['begin immediate'];
    this.#restore.push('pragma foreign_keys = on');
    return ['pragma foreign_keys = off', 'begin immediate'];
  }

  async state(): Promise<TransactionState> {
    return this.#handle.inTransaction() ? 'open' : 'idle';
  }

  async cancel(): Promise<void> {
    this.#isCancelled = true;
  }

  /** There is no other connection to take its place, and an in-memory database would be gone. */
  destroy(): void {}

  release(): undefined {
    while (this.#restore.length > 0 && !this.lost) this.#handle.prepare(this.#restore.pop() as string).run([]);
    this.#turns.pass();
    return undefined;
  }
}
