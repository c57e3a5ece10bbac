/** The pool that sqlgen opens, and how its connections log in. */

import { isIP, Socket } from 'node:net';
import mysql2 from 'mysql2';
import { misconfigured } from '../config/checks.js';
import { freshPassword, type Server } from '../config/server-config.js';
import type { DriverPool } from './driver.js';

const isLoopback = (host: string) => /^(localhost|127(\.\d+){3}|::1)$/i.test(host);

/** As on Cloudflare Workers. mysql2 compiles its row parsers unless it is told not to. */
function forbidsEval(): boolean {
  try {
    return !new Function('return true')();
  } catch {
    return true;
  }
}

export function createPool(server: Server): DriverPool {
  const { host = 'localhost', port = 3306, socket, user, password, database, ssl, poolSize, connectTimeout } = server;
  const rotates = typeof password === 'function';
  if (rotates && server.driverOptions?.stream)
    misconfigured('A password function cannot go with driverOptions.stream.');

  /** `config` is the connection's own copy, from which it takes the password once the server has greeted it. */
  function stream({ config }: { config: { password?: string } }): Socket {
    // mysql2 does not tell TLS of an IP address, and Node would then check the certificate against "localhost".
    const link = Object.assign(new Socket(), { _host: host });
    const open = () =>
      link
        .connect(socket ? { path: socket } : { host, port })
        .setNoDelay()
        .setKeepAlive(true, 30_000);
    if (!rotates) return open();
    freshPassword(password).then(
      (fresh) => {
        config.password = fresh;
        if (!link.destroyed) open();
      },
      (error) => link.destroy(error),
    );
    return link;
  }

  return mysql2.createPool({
    ...{ host, port, socketPath: socket, user, database, ssl, connectTimeout, connectionLimit: poolSize },
    ...(!rotates && { password }),
    ...((rotates || (ssl && !socket && isIP(host))) && { stream }),
    // Servers that take tokens ask for them as they are, which is safe once the server is known to be the right one.
    ...(rotates && (ssl || undefined)?.rejectUnauthorized && { enableCleartextPlugin: true }),
    // MySQL 8 needs its public key for a first login without TLS. On loopback nobody can swap the key on its way.
    allowPublicKeyRetrieval: isLoopback(host),
    disableEval: forbidsEval(),
    keepAliveInitialDelay: 30_000,
    ...server.driverOptions,
  } as mysql2.PoolOptions) as unknown as DriverPool;
}
