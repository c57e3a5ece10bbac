import { setImmediate } from 'node:timers/promises';
import { checkBorrowed, misconfigured } from '../config/checks.js';
import type { ServerOptions, SqliteConfig } from '../config/options.js';
import type { Source } from '../connections/connection.js';
import { Turns, turnsOn } from '../connections/turns.js';
import type { Engine } from '../execution/create-executor.js';
import { SqliteConnection } from './connection.js';
import { explain } from './errors.js';
import { type Handle, handleOf } from './handles.js';
import { openFile, sqliteConfigOf } from './open-file.js';

/** A `Database` of better-sqlite3 or `bun:sqlite`, or a `DatabaseSync` of `node:sqlite`. */
export interface SqliteHandle {
  prepare(...args: never[]): unknown;
  exec(...args: never[]): unknown;
}

/** A path, a `sqlite:` URL, a config object, or your own open database. */
export type SqliteTarget = string | SqliteConfig | SqliteHandle;

function source(target: SqliteTarget, options: ServerOptions<SqliteTarget>): Source {
  const borrowed = typeof target === 'object' && 'prepare' in target;
  if (typeof target === 'object' && 'query' in target && !borrowed) misconfigured('This is not an SQLite database.');
  if (borrowed) checkBorrowed(options);
  const config = borrowed ? undefined : sqliteConfigOf(target);
  const turns = borrowed ? turnsOn(target) : new Turns();
  let handle: Handle | undefined = borrowed ? handleOf(target) : undefined;
  let connection: SqliteConnection | undefined;
  let queued = 0;
  let opening: Promise<Handle> | undefined;

  async function open(): Promise<Handle> {
    try {
      opening ??= openFile({ ...(config as SqliteConfig), readOnly: options.readOnly || config?.readOnly });
      handle = await opening;
      return handle;
    } catch (error) {
      // The file may be there by the next time.
      opening = undefined;
      throw error;
    }
  }

  const self: Source = {
    address: { host: (config ?? (handle as Handle)).file },
    single: true,
    enforcesReadOnly: true,
    explain,
    ready: () => connection !== undefined && !turns.taken,
    async acquire() {
      const turn = turns.take();
      if (turn) {
        await turn;
        // SQLite answers at once, so a queue that never empties would keep timers and sockets waiting for ever.
        if (++queued % 32 === 0) await setImmediate();
      }
      try {
        connection ??= new SqliteConnection(self, handle ?? (await open()), turns, options.statementCacheSize);
        return connection;
      } catch (error) {
        turns.pass();
        throw error;
      }
    },
    native: async () => (handle ?? (await open())).native,
    async close() {
      const opened = await opening?.catch(() => {});
      if (opened?.isOpen()) opened.close();
    },
  };
  return self;
}

export const sqliteEngine: Engine<SqliteTarget> = { system: () => 'sqlite', source };
