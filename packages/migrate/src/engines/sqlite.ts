import { realpathSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openDatabase } from '@sqlgen/drivers';
import {
  driverError,
  HISTORY_TABLE,
  type Orphans,
  type Rows,
  type Session,
  type SessionOptions,
  type SessionState,
  type StatementKind,
} from './session.js';
import { countOrphans, danglingKeyWarnings, refuseNewOrphans, sqliteLiteral } from './sqlite-foreign-keys.js';

/** What better-sqlite3 and `node:sqlite` have. */
interface Handle {
  readonly inTransaction?: boolean;
  readonly isTransaction?: boolean;
  exec(text: string): unknown;
  prepare(text: string): { all(): Record<string, unknown>[] };
}

const kinds: readonly (readonly [RegExp, StatementKind])[] = [
  [/^(vacuum|attach|detach|pragma\s+(\w+\.)?(journal_mode|synchronous|wal_checkpoint))\b/i, 'alone'],
  [/^(pragma|savepoint|release|rollback\s+(transaction\s+)?to)\b/i, 'session'],
  [/^begin\b/i, 'begin'],
  [/^(commit|end)\b/i, 'commit'],
  [/^rollback\b/i, 'rollback'],
];

/** The pragmas that change what a later statement does. */
const pragmas = ['legacy_alter_table', 'recursive_triggers', 'ignore_check_constraints'];

/** Milliseconds that the runner's own statements wait for the file, since they are not tried again. */
const HISTORY_TIMEOUT = 30_000;

function isBusy(error: unknown): boolean {
  const { code, errcode } = driverError(error);
  return String(code).startsWith('SQLITE_BUSY') || (Number(errcode) & 0xff) === 5;
}

/** In-memory databases that a runner is at work on. */
const locked = new WeakSet<Handle>();

class SqliteSession implements Session {
  readonly dialect = 'sqlite';
  readonly hasTransactionalDdl = true;
  readonly table = `main.${HISTORY_TABLE}`;
  readonly literal = sqliteLiteral;
  readonly refused = [];

  private lockFile: { readonly handle: Handle; close(): Promise<void> } | undefined;
  /** Puts the connection back as it was before the lock was taken. */
  private release: (() => void) | undefined;
  private knownOrphans: Orphans | undefined;

  constructor(
    readonly native: Handle,
    private readonly lockTimeout: number,
  ) {}

  /** SQLite's own way to wait would block the event loop, and with it a holder in this same process. */
  private async patiently<T>(attempt: () => T, atLeast = 0): Promise<T> {
    const end = performance.now() + Math.max(this.lockTimeout || Infinity, atLeast);
    for (let wait = 1; ; wait = Math.min(wait * 2, 25)) {
      try {
        return attempt();
      } catch (error) {
        if (!isBusy(error) || performance.now() > end) throw error;
      }
      await sleep(wait);
    }
  }

  /**
   * A lock on the database itself would end with each transaction. So the lock is an open transaction on an empty file
   * beside it, which the operating system ends with the process. Deleting that file could let two runners in.
   */
  private async lockBeside(file: string): Promise<boolean> {
    if (!this.lockFile) {
      const { executor } = await openDatabase({ file: `${realpathSync(file)}-migrate-lock`, create: true });
      this.lockFile = { handle: (await executor.native()) as Handle, close: () => executor.close() };
    }
    try {
      this.lockFile.handle.exec('pragma journal_mode = memory; begin immediate');
      return true;
    } catch (error) {
      if (isBusy(error)) return false;
      throw error;
    }
  }

  async tryLock(): Promise<boolean> {
    const { native } = this;
    const file = String(native.prepare('pragma database_list').all()[0]?.file ?? '');
    if (file ? !(await this.lockBeside(file)) : locked.has(native)) return false;
    if (native.inTransaction || native.isTransaction)
      throw new Error('This connection is in a transaction. End it before you migrate.');
    locked.add(native);
    const enforced = native.prepare('pragma foreign_keys').all()[0]?.foreign_keys;
    // With them on, dropping a table in order to rebuild it deletes the rows of its ON DELETE CASCADE children.
    native.exec('pragma foreign_keys = off');
    this.release = () => {
      locked.delete(native);
      native.exec(`pragma foreign_keys = ${enforced}`);
    };
    return true;
  }

  async tables(): Promise<string[]> {
    const rows = await this.query("select name from sqlite_master where type in ('table', 'view')");
    return rows.map(([name]) => String(name)).filter((name) => !/^(sqlite|_litestream)_/.test(name));
  }

  /** Without a rowid, writing to it leaves `last_insert_rowid()` as it is. */
  createHistory(table: string, columns: string): Promise<unknown> {
    return this.query(`create table ${table} (name text primary key, ${columns}, progress text) without rowid`);
  }

  async query(text: string): Promise<Rows> {
    if (!/^(select|pragma)\b/.test(text))
      return this.patiently(() => this.native.exec(text), HISTORY_TIMEOUT).then(() => []);
    const rows = await this.patiently(() => this.native.prepare(text).all(), HISTORY_TIMEOUT);
    return rows.map((row) => Object.values(row).map((value) => (value === null ? null : String(value))));
  }

  kindOf(code: string): StatementKind {
    return kinds.find(([pattern]) => pattern.test(code))?.[1] ?? 'atomic';
  }

  execute(text: string): Promise<unknown> {
    return this.patiently(() => this.native.exec(text));
  }

  /** Generated files turn foreign keys on between two rebuilds, and count on a transaction to ignore that. */
  async around<T>(code: string, run: () => Promise<T>): Promise<T> {
    const result = await run();
    if (/^pragma\b.*\bforeign_keys\b/is.test(code)) this.native.exec('pragma foreign_keys = off');
    return result;
  }

  begin(): Promise<unknown> {
    return this.execute('begin immediate');
  }

  async inTransaction(): Promise<boolean> {
    return !!(this.native.inTransaction || this.native.isTransaction);
  }

  async save(): Promise<SessionState> {
    const state: Record<string, string | null> = {};
    for (const name of pragmas) state[name] = (await this.query(`pragma ${name}`))[0]?.[0] ?? null;
    return { ...state, rowid: await this.lastRowid() };
  }

  private async lastRowid(): Promise<string | null> {
    return (await this.query('select cast(last_insert_rowid() as text)'))[0]?.[0] ?? null;
  }

  async restore(state: SessionState): Promise<void> {
    for (const name of pragmas) await this.execute(`pragma ${name} = ${Number(state[name])}`);
    if (state.rowid === (await this.lastRowid())) return;
    // Only an insert sets it.
    await this.execute('create temp table sqlgen_rowid (id integer primary key)');
    await this.execute(`insert into temp.sqlgen_rowid values (${BigInt(state.rowid ?? 0)})`);
    await this.execute('drop table temp.sqlgen_rowid');
  }

  async orphans(): Promise<Orphans> {
    this.knownOrphans ??= await countOrphans((text) => this.query(text));
    return this.knownOrphans;
  }

  async verify(_: string, before: Orphans): Promise<void> {
    const after = await countOrphans((text) => this.query(text));
    refuseNewOrphans(before, after);
    this.knownOrphans = after;
  }

  warnings(): Promise<string[]> {
    return danglingKeyWarnings((text) => this.query(text));
  }

  isBlocked(error: unknown): boolean {
    return isBusy(error);
  }

  async close(): Promise<void> {
    try {
      this.release?.();
    } finally {
      await this.lockFile?.close();
    }
  }
}

export const openSqlite = (handle: unknown, { lockTimeout }: SessionOptions): Session =>
  new SqliteSession(handle as Handle, lockTimeout);
