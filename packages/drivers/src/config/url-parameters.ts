/** The query string of a URL, and what other tools put there that needs nothing of sqlgen. */

import { misconfigured } from './checks.js';

/** Gives the value of the first of these parameters that the URL has, and makes their names known. */
export type Take = (...names: string[]) => string | undefined;

/** Tools spell one thing `ssl-mode`, `sslmode` and `ssl_mode`. */
export const plain = (word: string): string => word.toLowerCase().replace(/[-_]/g, '');

/** Each tunes another client's pool, sockets or parsers, or only labels the connection. None is about security. */
const HARMLESS = `supa workaround serverVersion uselibpqcompat sslsni sslcompression reconnect autoReconnect
  keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout tcpKeepAlive enableKeepAlive
  keepAliveInitialDelay load_balance_hosts max_connection_lifetime max_idle_connection_lifetime idle_timeout max_lifetime
  maxIdle pool_min_conns pool_max_conn_lifetime pool_max_conn_idle_time pool_recycle pool_pre_ping reaping_frequency
  waitForConnections queueLimit parseTime loc useUnicode multipleStatements multiStatements interpolateParams
  supportBigNumbers bigNumberStrings dateStrings decimalNumbers namedPlaceholders zeroDateTimeBehavior
  useLegacyDatetimeCode cachePrepStmts rewriteBatchedStatements reWriteBatchedInserts prefer_socket`
  .split(/\s+/)
  .map(plain);

export class UrlParameters {
  readonly #given: { readonly written: string; readonly name: string; readonly value: string }[];
  readonly #known = new Set(HARMLESS);

  constructor(pairs: readonly (readonly [name: string, value: string])[]) {
    this.#given = pairs.map(([written, value]) => ({ written, name: plain(written), value }));
  }

  /** Every value that these parameters have, since a URL may repeat one. */
  all(...names: string[]): string[] {
    return names.map(plain).flatMap((name) => {
      this.#known.add(name);
      return this.#given.filter((each) => each.name === name).map(({ value }) => value);
    });
  }

  readonly take: Take = (...names) => names.map((name) => this.all(name).at(-1)).find((value) => value !== undefined);

  number(...names: string[]): number | undefined {
    const text = this.take(...names);
    return text ? Number(text) : undefined;
  }

  flag(...names: [string, ...string[]]): boolean | undefined {
    const text = this.take(...names);
    if (text === undefined) return undefined;
    if (!/^(true|1|yes|on|false|0|no|off)$/i.test(text))
      misconfigured(`In the URL, ${names[0]} must be true or false.`);
    return /^(true|1|yes|on)$/i.test(text);
  }

  isWritten(name: string): boolean {
    return this.#given.some(({ written }) => written === name);
  }

  /** A parameter that nothing has taken may be a misspelt request for TLS. */
  refuseUnknown(): void {
    const stray = this.#given.find(({ name }) => !this.#known.has(name));
    if (!stray) return;
    // A name that follows a password parameter may be the rest of that password.
    const mayBeSecret = this.#given.some(({ name }) => name.endsWith('password'));
    const shown = mayBeSecret ? '' : ` ${JSON.stringify(stray.written.slice(0, 40))}`;
    misconfigured(
      `The URL has an unknown parameter${shown}. Remove it, or correct its spelling: the usual ones are sslmode, sslrootcert, sslcert, sslkey, connection_limit, connect_timeout, pgbouncer and schema.`,
    );
  }
}
