import { openDatabase } from '@sqlgen/drivers';
import { sql } from 'sqlgen';
import { describe, expect, it, vi } from 'vitest';
import { parseServerUrl } from '../../packages/drivers/src/config/server-url.js';
import { createTestDatabase, engines, serverEngines, urlWith } from '../support/engines.js';
import { BANK, connectBank } from './databases.js';
import { isMysql } from './executors.js';

const parse = (query: string) => parseServerUrl(`postgres://127.0.0.1:1/d?${query}`, () => ({}));

function strictnessOf(query: string) {
  const { ssl } = parse(query);
  if (typeof ssl !== 'object') return 'off';
  return ssl.rejectUnauthorized === false ? 'encrypt' : ssl.verifyIdentity === false ? 'ca' : 'full';
}

it.each([
  ['sslrootcert=system', 'full'],
  ['sslmode=require&sslrootcert=system', 'full'],
  ['sslmode=require&sslaccept=strict', 'full'],
  ['sslmode=verify-full&sslaccept=accept_invalid_certs', 'full'],
  ['sslmode=verify-full&sslmode=require', 'full'],
  ['sslmode=require&ssl={"rejectUnauthorized":true}', 'full'],
  ['ssl=true&channel_binding=require', 'full'],
  ['sslmode=require&ssl_verify_identity=true', 'full'],
  ['sslmode=require&verifyServerCertificate=true', 'ca'],
  ['ssl=true&sslmode=require', 'encrypt'],
  ['sslaccept=accept_invalid_certs', 'encrypt'],
  ['channel_binding=require', 'encrypt'],
  ['tls=skip-verify', 'encrypt'],
  ['sslmode=disable&sslaccept=accept_invalid_certs', 'off'],
  ['useSSL=false', 'off'],
])('takes %s as strictly as it asks: %s', (query, strictness) => {
  expect(strictnessOf(query)).toBe(strictness);
});

it.each([
  ['sslmode=disable&sslrootcert=system', /unclear/],
  ['sslmode=disable&channel_binding=require', /unclear/],
  ['sslmode=require&ssl-mode=disable', /unclear/],
  ['ssl=false&sslaccept=strict', /unclear/],
  ['sslaccept=strikt', /unclear/],
  ['channel_binding=required', /channel_binding must be one of/],
  ['gssencmode=require', /gssencmode must be one of/],
  ['ssl_root_crt=x', /unknown parameter "ssl_root_crt"/],
  ['sslcrl=revoked.pem', /unknown parameter "sslcrl"/],
  ['pgbouncer=maybe', /pgbouncer must be true or false/],
  ['pool_timeout=soon', /pool_timeout must be a number of seconds/],
  ['timezone=Asia/Tokyo', /timezone option/],
])('refuses %s', (query, message) => {
  expect(() => parse(query)).toThrow(message);
});

describe.each(serverEngines)('$name', (engine) => {
  it('connects with what other tools put in a URL', async () => {
    const queries = [
      'pgbouncer=true&connection_limit=1&pool_timeout=0&socket_timeout=50&statement_cache_size=0',
      'supa=base-pooler.x&target_session_attrs=read-write&keepalives=1&keepalives_idle=30&gssencmode=disable',
      'pool=5&encoding=unicode&reconnect=true&prepared_statements=false&serverVersion=15&charset=utf8',
      isMysql(engine) ? 'parseTime=true&loc=UTC&timezone=Z' : 'currentSchema=public&lock_timeout=5000',
    ];
    for (const query of queries) {
      const { dialect, executor } = await openDatabase(urlWith(engine.url, query));
      await executor.close();
      expect(dialect).toBe(engine.dialect);
    }
  });

  it('waits for a connection as long as pool_timeout says, and takes the first of several hosts that fits', async () => {
    const url = engine.url.replace('@', '@127.0.0.1:1,');
    await using db = connectBank(engine.dialect, urlWith(url, 'connection_limit=1'));
    expect(await db.query(sql`select 'up' as state`)).toEqual([{ state: 'up' }]);
    await using small = connectBank(engine.dialect, urlWith(engine.url, 'connection_limit=1&pool_timeout=0.2'));
    await using _held = await vi.waitFor(() => small.begin(), 20_000);
    await expect(small.run(sql`select 1`)).rejects.toThrow(/Timed out after 200 ms/);
    await expect(openDatabase(urlWith(engine.url, 'target_session_attrs=standby'))).rejects.toThrow(/is not a standby/);
  });

  it('asks a password function for each new connection', async () => {
    await using database = await createTestDatabase(engine);
    const user = database.name;
    const give = (verb: string, token: string) =>
      database.exec(`${verb} user ${user} ${isMysql(engine) ? 'identified by' : 'password'} '${token}'`);
    await give('create', 'first');
    if (isMysql(engine)) await database.exec(`grant select on ${database.name}.* to ${user}`);
    const password = vi.fn(async () => 'first');
    try {
      await using db = connectBank(engine.dialect, { url: database.url, user, password });
      await using _first = await db.begin();
      await give('alter', 'second');
      await expect(db.begin()).rejects.toThrow(/access denied/);
      password.mockRejectedValueOnce(new Error('no token')).mockResolvedValueOnce(5 as never);
      await expect(db.begin()).rejects.toThrow('The password function failed: no token');
      await expect(db.begin()).rejects.toThrow('The password function must give a string.');
      password.mockResolvedValue('second');
      await Promise.all([1, 2].map(() => db.run(sql`select 1`)));
      const sleep = isMysql(engine) ? sql`select sleep(600)` : sql`select pg_sleep(600)`;
      await expect(db.run(sleep, { timeout: 200 })).rejects.toMatchObject({ kind: 'timeout' });
    } finally {
      await database.exec(`drop user ${user}`);
    }
  });
});

describe.each(engines)('$name', (engine) => {
  it('looks at a URL that a function gives on first use, and again until there is one', async () => {
    await using database = await createTestDatabase(engine, BANK);
    const url = vi.fn<() => string | undefined>();
    await connectBank(engine.dialect, url).close();
    await using db = connectBank(engine.dialect, url);
    const accounts = db.from('accounts');
    expect(accounts.toSql().text).toContain('accounts');
    expect(url).not.toHaveBeenCalled();
    for (const use of [() => accounts.all(), () => accounts.stream().next(), () => db.begin(), () => db.native()]) {
      await expect(use()).rejects.toMatchObject({
        name: 'ConnectionError',
        message: expect.stringContaining('DATABASE_URL'),
      });
    }
    url.mockClear().mockReturnValue(database.url);
    expect([await accounts.count(), await accounts.count(), url.mock.calls.length]).toEqual([0, 0, 1]);
    await expect(connectBank(engine.dialect, (async () => database.url) as never).native()).rejects.toThrow(/promise/);
    expect(() => connectBank(engine.dialect, url, { timeout: 0 })).toThrow(/timeout must be/);
  });
});
