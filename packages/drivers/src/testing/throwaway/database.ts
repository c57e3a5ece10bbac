import { ConnectionError } from '@sqlgen/core';

/** The dialects that need a server process. */
export type ServerDialect = 'mysql' | 'mariadb' | 'postgres';

export interface StartOptions {
  /**
   * Where the server runs. `'auto'` takes Docker if it answers, else local binaries. `'pglite'` is a PostgreSQL
   * from the project's `@electric-sql/pglite`, whose connections all take turns on one session.
   * Defaults to the `SQLGEN_TEST_RUNTIME` environment variable, then to `'auto'`.
   */
  readonly runtime?: 'auto' | 'docker' | 'local' | 'pglite' | undefined;
  /** The Docker image. Defaults to `mysql:8.4`, `mariadb:11.4` or `postgres:17`. */
  readonly image?: string | undefined;
  /** The path of `mysqld`, `mariadbd` or `postgres`, for a local server that is not found on its own. */
  readonly binary?: string | undefined;
  /** Milliseconds to wait for the server to accept connections. Defaults to 120,000. */
  readonly timeout?: number | undefined;
}

/** An empty database that lives until `stop()`, or until this process ends. */
export interface ThrowawayDatabase extends AsyncDisposable {
  /** Logs in as the administrator. `connect` and `sqlgen pull` take it as it is. */
  readonly url: string;
  /** Ends the server and deletes its data. Calling it again does nothing. */
  stop(): Promise<void>;
}

/** The engine is not on this machine. The message says how to get it. */
export class MissingEngineError extends ConnectionError {}

export const DEFAULT_TIMEOUT = 120_000;

export function throwaway(url: string, dispose: () => Promise<void>): ThrowawayDatabase {
  let stopped: Promise<void> | undefined;
  const stop = () => {
    stopped ??= dispose();
    return stopped;
  };
  return { url, stop, [Symbol.asyncDispose]: stop };
}
