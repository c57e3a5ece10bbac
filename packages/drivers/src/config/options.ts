/** What users pass to `connect`. These types are structural, so that none needs a driver's own types. */

/** TLS settings. The certificate and the host name are both verified unless that is turned off here. */
export interface SslOptions {
  /** The certificates to trust, as PEM. */
  readonly ca?: string | Uint8Array | readonly (string | Uint8Array)[] | undefined;
  readonly cert?: string | Uint8Array | undefined;
  readonly key?: string | Uint8Array | undefined;
  readonly passphrase?: string | undefined;
  /** `false` encrypts, and accepts any certificate. */
  readonly rejectUnauthorized?: boolean | undefined;
  /** `false` accepts a trusted certificate that was issued for another host. */
  readonly verifyIdentity?: boolean | undefined;
}

/** Where a MySQL, MariaDB or PostgreSQL server is, and how to log in. */
export interface ServerConfig {
  readonly engine?: 'mysql' | 'mariadb' | 'postgres' | undefined;
  /** A URL to start from. The other fields override it. */
  readonly url?: string | undefined;
  readonly host?: string | undefined;
  readonly port?: number | undefined;
  /** The path of a Unix socket; on PostgreSQL, also the folder that holds it. */
  readonly socket?: string | undefined;
  readonly user?: string | undefined;
  /** A function is called for each new connection, for tokens that expire. */
  readonly password?: string | (() => string | Promise<string>) | undefined;
  readonly database?: string | undefined;
  readonly ssl?: boolean | SslOptions | undefined;
  /** Connections always use UTF-8, and the server converts for columns that do not. Any other name is refused. */
  readonly charset?: string | undefined;
  /** MySQL and MariaDB: the connection's collation, one of utf8mb4. */
  readonly collation?: string | undefined;
  /** The maximum number of connections to this server, where it differs from the `poolSize` option. */
  readonly poolSize?: number | undefined;
  /** Milliseconds to wait for the server's greeting. 5,000 by default. */
  readonly connectTimeout?: number | undefined;
  /** The `pooler` option, for this server. */
  readonly pooler?: boolean | undefined;
  /** The `prepare` option, for this server. */
  readonly prepare?: boolean | undefined;
  /** Handed to the driver's pool as they are. */
  readonly driverOptions?: { readonly [option: string]: unknown } | undefined;
}

/** A SQLite database. */
export interface SqliteConfig {
  readonly engine?: 'sqlite' | undefined;
  /** A path, or `:memory:`. */
  readonly file: string;
  /** Makes the file if there is none. Without it, a missing file is an error. */
  readonly create?: boolean | undefined;
  readonly readOnly?: boolean | undefined;
  /** By default `bun:sqlite` under Bun, else better-sqlite3 where it is installed, else `node:sqlite`. */
  readonly driver?: 'better-sqlite3' | 'node:sqlite' | 'bun:sqlite' | undefined;
}

/** One statement, as the logger is told of it. */
export interface LogEntry {
  /** With placeholders where its values were. */
  readonly sql: string;
  readonly durationMs: number;
  /** The rows that it gave, or that a write matched. */
  readonly rows?: number;
  /** The host and port, socket or file that it went to. */
  readonly server: string;
  /** Only with `logValues`. */
  readonly values?: readonly unknown[];
  /** Why it failed. The name is the one that pino gives errors. */
  readonly err?: Error;
}

/** `console` and a pino logger both fit. */
export interface Logger {
  debug(entry: LogEntry, message: string): void;
  /** For statements that failed. They go to `debug` where this is left out. */
  error?(entry: LogEntry, message: string): void;
}

/** The part of an OpenTelemetry `Tracer` that sqlgen uses. */
export interface Tracer {
  startSpan(
    name: string,
    options: { kind: number; attributes: { [name: string]: string | number | undefined } },
  ): {
    setAttribute(name: string, value: string | number): unknown;
    setStatus(status: { code: number; message: string }): unknown;
    end(): void;
  };
}

/** How statements are run and watched, on every engine. */
export interface ExecutionOptions {
  /** Milliseconds after which a statement is stopped, unless the query has its own. Streams are exempt. */
  readonly timeout?: number | undefined;
  /** Milliseconds to wait for a free connection. 30,000 by default. */
  readonly acquireTimeout?: number | undefined;
  /** The maximum number of prepared statements that a connection keeps. 200 by default; 0 keeps none. */
  readonly statementCacheSize?: number | undefined;
  /** Rejects every write. It is for connections that sqlgen opens, not for your own. */
  readonly readOnly?: boolean | undefined;
  /** `false` keeps queries on the outer `db` out of the running transaction, so that only `tx` is in it. */
  readonly joinTransactions?: boolean | undefined;
  readonly logger?: Logger | undefined;
  /** Puts bound values into log entries, and leaves them in the `cause` of errors. */
  readonly logValues?: boolean | undefined;
  readonly tracer?: Tracer | undefined;
}

/** What engines with a server take besides. `Target` is a URL, a config object, or your own pool. */
export interface ServerOptions<Target> extends ExecutionOptions {
  /** The maximum number of connections that sqlgen opens to each server. 10 by default. */
  readonly poolSize?: number | undefined;
  /** Plain reads outside transactions are spread over these in turn. */
  readonly replicas?: readonly (Target | Later<Target>)[] | undefined;
  /**
   * The server is behind a pooler that shares its sessions between clients, such as PgBouncer in transaction mode.
   * sqlgen then keeps nothing on a session beyond a transaction. `?pgbouncer=true` in a URL means the same.
   */
  readonly pooler?: boolean | undefined;
  /** `false` prepares no statement on a MySQL server, and keeps none on PostgreSQL. `pooler` implies it. */
  readonly prepare?: boolean | undefined;
}

/** A target that is looked at when it is first needed, such as `() => process.env.DATABASE_URL`. */
export type Later<Target> = () => Target | undefined;
