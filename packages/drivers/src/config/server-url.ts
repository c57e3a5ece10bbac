/** From a server's URL to a config object. No message shows a part of the URL that could be its password. */

import { MAX_WHOLE, misconfigured } from './checks.js';
import type { ExecutionOptions, ServerConfig } from './options.js';
import { type Take, UrlParameters } from './url-parameters.js';
import { sslOf } from './url-tls.js';

const engines = new Map<string, ServerConfig['engine']>([
  ['mysql', 'mysql'],
  ['mariadb', 'mariadb'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
]);

export const schemeOf = (url: string): string | undefined => /^\s*([a-z][\w+.-]+):/i.exec(url)?.[1]?.toLowerCase();

export const engineOfUrl = (url: string): ServerConfig['engine'] => engines.get(schemeOf(url) ?? '');

function malformed(): never {
  return misconfigured(
    'The database URL is not of the form scheme://user:password@host:port/database. If the password holds # % / ? or @, percent-encode it (# is %23, % is %25).',
  );
}

function decode(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return malformed();
  }
}

/** Turns the parameters that only one engine has into options of its driver. */
export type DriverParameters = (take: Take) => Record<string, unknown>;

/** What a URL can say and a config object cannot. */
export interface UrlOnly {
  /** Options of `connect`, for where it is not given them. */
  readonly defaults?: Pick<ExecutionOptions, 'timeout' | 'acquireTimeout' | 'statementCacheSize'>;
  /** The kind of server to accept. */
  readonly accepts?: 'primary' | 'standby' | 'any' | undefined;
  /** PostgreSQL: whether a login without channel binding is refused. */
  readonly needsBinding?: boolean;
}

const sessionAttributes = new Map<string, UrlOnly['accepts']>([
  ['read-write', 'primary'],
  ['primary', 'primary'],
  ['read-only', 'standby'],
  ['standby', 'standby'],
  ['prefer-standby', 'any'],
  ['any', 'any'],
]);

function oneOf({ take }: UrlParameters, name: string, choices: readonly string[]): string | undefined {
  const value = take(name)?.toLowerCase();
  if (value === undefined || choices.includes(value)) return value;
  return misconfigured(`In the URL, ${name} must be one of: ${choices.join(', ')}.`);
}

/** The URL has seconds, where 0 is no limit. */
function milliseconds(parameters: UrlParameters, name: string): number | undefined {
  const seconds = parameters.number(name);
  if (seconds === undefined) return undefined;
  if (!(seconds >= 0)) misconfigured(`In the URL, ${name} must be a number of seconds.`);
  return Math.min(Math.ceil(seconds * 1000) || MAX_WHOLE, MAX_WHOLE);
}

/** A URL may list several hosts, as in libpq. This gives one URL for each. */
export function urlsOfHosts(url: string): string[] {
  const [, start, hosts, rest] = /^(\s*\w+:\/\/(?:[^/?#]*@)?)([^/?#@]*,[^/?#@]*)([^@]*)$/.exec(url) ?? [];
  return hosts && engineOfUrl(url) ? hosts.split(',').map((host) => start + host + rest) : [url];
}

export function parseServerUrl(url: string, driverParameters: DriverParameters): ServerConfig & UrlOnly {
  const engine = engineOfUrl(url);
  if (!engine) misconfigured('The database URL must start with mysql://, mariadb:// or postgres://, or be for SQLite.');
  const [, login = '', host, port, database, query = ''] =
    /^\w+:\/\/(?:([^/?#]*)@)?(\[[\w:.%]+\]|[^\s:/?#@]*)(?::(\d*))?(?:\/([^?#@]*))?(?:\?([^#@]*))?$/.exec(url.trim()) ??
    malformed();
  const [user, ...password] = login.split(':');
  const pairs = query
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.split('='));
  const parameters = new UrlParameters(pairs.map(([name = '', ...value]) => [name, decode(value.join('=')) ?? '']));
  const { take } = parameters;
  const place = take('socket', 'socketPath', 'unix_socket', 'host') ?? decode(host?.replace(/^\[|\]$/g, ''));
  const timeout = parameters.number('connectTimeout');
  const binding = engine === 'postgres' && oneOf(parameters, 'channel_binding', ['disable', 'prefer', 'require']);
  const poolMode = oneOf(parameters, 'pool_mode', ['session', 'transaction']);
  oneOf(parameters, 'gssencmode', ['disable', 'prefer']);
  if (!/^(z|utc|etc\/utc|[+ ]?00:00)$/i.test(take('timezone', 'serverTimezone') ?? 'utc')) {
    misconfigured('The URL names a time zone. Remove it, and pass it to connect as the timezone option.');
  }
  const config: ServerConfig & UrlOnly = {
    engine,
    [place?.startsWith('/') ? 'socket' : 'host']: place,
    port: parameters.number('port') ?? (port ? Number(port) : undefined),
    user: take('user') ?? decode(user),
    password: take('password') ?? decode(password.join(':')),
    database: take('dbname') ?? decode(database),
    ssl: sslOf(parameters, binding === 'require'),
    needsBinding: binding === 'require',
    charset: take('charset', 'encoding', 'client_encoding', 'characterEncoding')?.replace(/^unicode$/i, 'utf8'),
    collation: take('collation'),
    poolSize: parameters.number('poolSize', 'connection_limit', 'pool', 'pool_max_conns'),
    // `connect_timeout` is in seconds wherever it is known, and `connectTimeout` in milliseconds.
    connectTimeout: timeout && (parameters.isWritten('connect_timeout') ? timeout * 1000 : timeout),
    pooler: parameters.flag('pgbouncer', 'pooler') ?? (poolMode === 'transaction' || undefined),
    prepare: parameters.flag('prepare', 'prepared_statements'),
    accepts: sessionAttributes.get(oneOf(parameters, 'target_session_attrs', [...sessionAttributes.keys()]) ?? ''),
    defaults: {
      acquireTimeout: milliseconds(parameters, 'pool_timeout'),
      timeout: milliseconds(parameters, 'socket_timeout'),
      statementCacheSize: parameters.number('statement_cache_size', 'statement_cache_capacity'),
    },
    driverOptions: driverParameters(take),
  };
  parameters.refuseUnknown();
  return config;
}
