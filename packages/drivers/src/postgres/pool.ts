/** The pool that sqlgen opens, and how its clients log in. */

import { driverFailure } from '../config/load-driver.js';
import type { ServerConfig } from '../config/options.js';
import { freshPassword, type Server } from '../config/server-config.js';
import type { DriverClient, DriverPool } from './driver.js';
import type { PostgresError } from './errors.js';
import { type Setting, splitOptions } from './session.js';

interface LoggingIn extends DriverClient {
  readonly saslSession?: { readonly mechanism: string } | null;
  connect(callback: (error?: Error) => void): void;
  getStartupConf(): object;
}

/** pg takes the folder of a socket as its host, and the number in the socket's name as its port. */
export function placeOf({ socket, host, port }: ServerConfig): { host: string | undefined; port: number | undefined } {
  const [, folder = socket, number] = /^(.*)\/\.s\.PGSQL\.(\d+)$/.exec(socket ?? '') ?? [];
  return { host: folder ?? host, port: number ? Number(number) : port };
}

const unbound = () =>
  new Error(
    'the URL has channel_binding=require, and the login has no channel binding. It takes SCRAM, and pg 8.14 or later',
  );

/** pg binds the channel where it is offered, and otherwise logs in all the same. Gives whether it was bound. */
function requireBinding(client: LoggingIn): () => boolean {
  const wire = client.connection;
  let isBound = false;
  // These come before pg's own listeners, so that no password is sent.
  const refuse = () => wire.stream.destroy(unbound());
  wire.prependListener('authenticationCleartextPassword', refuse).prependListener('authenticationMD5Password', refuse);
  wire.prependListener('authenticationSASLContinue', () => client.saslSession?.mechanism.endsWith('-PLUS') || refuse());
  wire.prependListener('authenticationSASLFinal', () => {
    isBound = !!client.saslSession?.mechanism.endsWith('-PLUS');
  });
  return () => isBound;
}

export interface OwnPool {
  readonly pool: DriverPool;
  /** The URL's settings, as far as the login may have failed to make them. A pooler may drop them in silence. */
  settings(pooled: boolean): readonly Setting[];
  /** Whether this is a pooler's refusal of settings at login, in which case later logins leave them out. */
  adaptsTo(error: PostgresError): boolean;
}

async function loadPg() {
  try {
    return (await import('pg')).default;
  } catch (cause) {
    throw driverFailure(cause, 'pg');
  }
}

export async function createPool(server: Server): Promise<OwnPool> {
  const pg = await loadPg();
  const { user, password, database, ssl, poolSize, connectTimeout, driverOptions } = server;
  const skipsIdentity = ssl && !ssl.verifyIdentity && { checkServerIdentity: () => undefined };
  const config = {
    ...{ ...placeOf(server), user, database, keepAlive: true, keepAliveInitialDelayMillis: 30_000 },
    password: typeof password === 'function' ? () => freshPassword(password) : password,
    ssl: ssl && { ...ssl, ...skipsIdentity },
    ...driverOptions,
  } as object;
  const { settings, rest } = splitOptions(String(driverOptions?.options ?? ''));
  let setsAtLogin = !server.pooler;
  const refusals = new WeakSet<Error>();
  // The pool would apply this timeout to waiting for a free connection too.
  class Client extends pg.Client {
    constructor() {
      const sendsSettings = setsAtLogin && settings.length > 0;
      super({
        connectionTimeoutMillis: connectTimeout,
        ...config,
        ...(!setsAtLogin && { options: rest || undefined }),
      });
      const self = this as unknown as LoggingIn;
      const { connect, getStartupConf } = self;
      const isBound = server.needsBinding ? requireBinding(self) : () => true;
      // It spares each statement the setting. PgBouncer keeps this one apart for each client.
      if (setsAtLogin) self.getStartupConf = () => ({ ...getStartupConf.call(self), TimeZone: 'UTC' });
      self.connect = (callback) =>
        connect.call(self, (failure) => {
          const error = failure ?? (isBound() ? undefined : unbound());
          // pg leaves the socket open when it gives up on a login itself, which would keep the process alive.
          if (error) self.connection.stream.destroy();
          if (error && sendsSettings && /unsupported startup parameter/i.test(error.message)) refusals.add(error);
          callback(error);
        });
    }
  }
  const pool = new pg.Pool({ max: poolSize, idleTimeoutMillis: 60_000, ...config, Client });
  return {
    // The pool drops an idle connection that breaks, and then reports it in a way that would end the process.
    pool: pool.on('error', () => {}) as unknown as DriverPool,
    settings: (pooled) => (setsAtLogin && !pooled ? settings.filter(([name]) => name === 'search_path') : settings),
    adaptsTo(error) {
      if (refusals.has(error)) setsAtLogin = false;
      return refusals.has(error);
    },
  };
}
