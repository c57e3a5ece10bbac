import { ConnectionError } from '@sqlgen/core';
import { checkEngine, checkFlags, checkKeys, checkWhole, misconfigured } from './checks.js';
import type { ServerConfig, ServerOptions, SslOptions } from './options.js';
import { type DriverParameters, parseServerUrl, schemeOf, type UrlOnly } from './server-url.js';

/** A checked config, with its URL and defaults worked in. */
export interface Server extends ServerConfig, UrlOnly {
  readonly ssl?: false | SslOptions | undefined;
  readonly poolSize: number;
  readonly connectTimeout: number;
}

export const defined = <T extends object>(object: T): T =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;

export function serverOf(
  target: string | ServerConfig,
  engines: readonly string[],
  driverParameters: DriverParameters,
  { poolSize = 10, pooler, prepare }: ServerOptions<unknown>,
): Server {
  const given: ServerConfig = typeof target === 'string' ? { url: target } : defined(target);
  if ('file' in given || schemeOf(given.url ?? '') === 'sqlite') checkEngine(engines, 'sqlite');
  checkKeys(
    'connection setting',
    given,
    'engine url host port socket user password database ssl charset collation poolSize connectTimeout pooler prepare driverOptions',
  );
  const parsed = given.url === undefined ? {} : defined(parseServerUrl(given.url, driverParameters));
  for (const { engine } of [parsed, given]) if (engine) checkEngine(engines, engine);
  const { ssl, ...config } = { poolSize, pooler, prepare, connectTimeout: 5000, ...parsed, ...given } as Server &
    ServerConfig;
  checkWhole('The port', config.port, 1, 65_535);
  checkWhole('poolSize', config.poolSize, 1);
  checkWhole('connectTimeout', config.connectTimeout, 0);
  checkFlags({ pooler: config.pooler, prepare: config.prepare });
  if (config.needsBinding && !ssl) misconfigured('channel_binding=require needs TLS, which ssl: false turns off.');
  if (!/^utf-?8/i.test(config.charset ?? 'utf8') || !/^utf8mb4_\w+$/i.test(config.collation ?? 'utf8mb4_bin')) {
    misconfigured(
      'charset and collation must be of utf8mb4, which loses no character. The server converts for each column.',
    );
  }
  if (ssl && typeof ssl !== 'boolean') {
    if (typeof ssl !== 'object') misconfigured('ssl must be true, false or an object.');
    checkKeys('TLS setting', ssl, 'ca cert key passphrase rejectUnauthorized verifyIdentity');
  }
  const rejectUnauthorized = (ssl as SslOptions | undefined)?.rejectUnauthorized !== false;
  return {
    ...config,
    ssl: ssl && { verifyIdentity: rejectUnauthorized, ...defined(ssl as SslOptions), rejectUnauthorized },
    driverOptions: defined({ ...parsed.driverOptions, ...given.driverOptions }),
  };
}

/** Asks a password function for the password of one new connection. */
export async function freshPassword(password: () => unknown): Promise<string> {
  const given = await (async () => password())().catch((cause) => {
    throw new ConnectionError(`The password function failed: ${String(cause?.message ?? cause)}`, { cause });
  });
  return typeof given === 'string' ? given : misconfigured('The password function must give a string.');
}
