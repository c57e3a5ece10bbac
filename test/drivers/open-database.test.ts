import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { type DatabaseTarget, openDatabase } from '@sqlgen/drivers';
import { afterAll, describe, expect, it } from 'vitest';
import { driverFailure } from '../../packages/drivers/src/config/load-driver.js';
import { parseServerUrl } from '../../packages/drivers/src/config/server-url.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { failureOf, isMysql, statementsFor } from './executors.js';

const folder = mkdtempSync(join(tmpdir(), 'sqlgen-open-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function refusal(target: unknown): Promise<string> {
  const error = await failureOf(openDatabase(target as DatabaseTarget));
  expect(error.name).toBe('ConnectionError');
  expect(error.message).not.toContain('\n');
  expect(inspect(error, { depth: 5 })).not.toContain('hunter');
  return error.message;
}

async function dialectOf(target: DatabaseTarget) {
  const { dialect, version, executor } = await openDatabase(target);
  await executor.close();
  expect(version).toMatch(/^\d+\.\d+/);
  return dialect;
}

describe('a URL', () => {
  const parse = (url: string) => parseServerUrl(url, () => ({}));

  it.each([
    ['mysql://u:p%23x@h/d', { user: 'u', password: 'p#x', host: 'h', port: undefined, database: 'd' }],
    [' MariaDB://u:a:b@c@[::1]:3307/my%20db\n', { password: 'a:b@c', host: '::1', port: 3307, database: 'my db' }],
    ['postgresql://u@/d?host=/run/postgresql', { engine: 'postgres', socket: '/run/postgresql' }],
    [
      'postgres://%2Frun%2Fpg/d?connect_timeout=3&connection_limit=4',
      { socket: '/run/pg', connectTimeout: 3000, poolSize: 4 },
    ],
    ['mysql://h/d?ssl=false', { ssl: false }],
    ['mysql://h/d?ssl={"rejectUnauthorized":true}', { ssl: {} }],
    ['postgres://h/d?sslmode=prefer', { ssl: { rejectUnauthorized: false } }],
  ])('%j is read', (url, config) => {
    expect(parse(url)).toMatchObject(config);
  });

  it.each(['hunter#2', 'hunter%', 'hunter/2', 'hunter?2', '2#hunter', '2/hunter', '2?hunter=', '%zzhunter'])(
    'with the password %s gets a hint to percent-encode',
    async (password) => {
      for (const scheme of ['mysql', 'postgres']) {
        expect(await refusal(`${scheme}://u:${password}@127.0.0.1:1/d`)).toMatch(/percent-encode/);
      }
    },
  );

  it.each([
    ['oracle://u:hunter@127.0.0.1/d', /must start with/],
    ['u:hunter@127.0.0.1/d', /must start with/],
    ['"mysql://u:hunter@127.0.0.1/d"', /must start with/],
    ['host=127.0.0.1 password=hunter', /must start with/],
    ['mysql:u:hunter@127.0.0.1/d', /not of the form/],
    ['mysql://u:hunter@127.0.0.1:99999/d', /port must be/],
    ['mysql://u:hunter@127.0.0.1:1/d?sslmod=require', /unknown parameter "sslmod"/],
    ['mysql://127.0.0.1:1/d?password=a&hunter', /unknown parameter/],
    ['mysql://u:hunter@127.0.0.1:1/d?sslmode=sure', /TLS settings are unclear/],
    ['mysql://u:hunter@127.0.0.1:1/d?ssl=true&sslmode=disable', /TLS settings are unclear/],
    ['mysql://u:hunter@127.0.0.1:1/d?ssl-ca=no.pem', /Cannot read the TLS file "no.pem"/],
    ['mysql://u:hunter@127.0.0.1:1/d?charset=latin1', /utf8mb4/],
    [{ url: 'mysql://u:hunter@127.0.0.1:1/d', tls: true }, /Unknown connection setting "tls"/],
    [{ url: 'mysql://u:hunter@127.0.0.1:1/d', engine: 'postgres' }, /mysql database, where postgres is expected/],
    [{ host: '127.0.0.1', password: 'hunter' }, /needs an engine/],
    [undefined, /DATABASE_URL/],
    ['', /DATABASE_URL/],
  ])('%j is refused', async (target, message) => {
    expect(await refusal(target)).toMatch(message);
  });
});

it.each(['mysql', 'postgres'] as const)('says in one line that a %s server is silent or not there', async (engine) => {
  const sockets: Socket[] = [];
  const silent = createServer((socket) => sockets.push(socket)).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  const config = {
    engine,
    host: '127.0.0.1',
    port: (silent.address() as AddressInfo).port,
    user: 'u',
    password: 'hunter',
  };
  expect(await refusal({ ...config, connectTimeout: 50 })).toMatch(
    /^Cannot connect to 127.0.0.1:\d+: .*(ETIMEDOUT|timeout)/,
  );
  for (const socket of sockets) socket.destroy();
  await once(silent.close(), 'close');
  expect(await refusal(config)).toMatch(/ECONNREFUSED/);
});

it('names the command that installs a missing driver', async () => {
  const name = 'a-driver-that-is-not-installed';
  const load = () =>
    Promise.resolve().then(() => process.getBuiltinModule('module').createRequire(import.meta.url)(name));
  const { message } = await load().catch((cause) => driverFailure(cause, name));
  expect(message).toBe(`The driver ${name} is not installed. Run: npm install ${name}`);
});

describe.each(engines.filter(({ dialect }) => dialect !== 'sqlite'))('$name', (engine) => {
  const { run } = statementsFor(engine);

  it('takes its dialect from the server, by URL or by config', async () => {
    const { hostname: host, port, username: user, password, pathname, search } = new URL(engine.url);
    expect(await dialectOf(engine.url.replace(/^\w+/, isMysql(engine) ? 'mysql' : 'postgresql'))).toBe(engine.dialect);
    const url = `${isMysql(engine) ? 'mariadb' : 'postgres'}://127.0.0.1:1${search}`;
    const config = { url, host, port: Number(port), user, password, database: pathname.slice(1) };
    expect(await dialectOf(config)).toBe(engine.dialect);
  });

  it('logs in with an encoded password, and says that a wrong one is wrong', async () => {
    await using database = await createTestDatabase(engine);
    const user = database.name;
    await database.exec(
      isMysql(engine)
        ? `create user ${user}@'%' identified by 'p#x'; grant select on ${database.name}.* to ${user}@'%'`
        : `create user ${user} password 'p#x'`,
    );
    const as = (password: string) => database.url.replace(/\/\/.*@/, `//${user}:${password}@`);
    try {
      const { executor } = await openDatabase(as('p%23x'));
      await expect(run(executor, 'create table t (id int)')).rejects.toMatchObject({ kind: 'permission' });
      await executor.close();
      for (const wrong of ['hunter', ''])
        expect(await refusal(as(wrong))).toMatch(/access denied. Check the user and password/);
    } finally {
      await database.exec(`drop user ${user}`);
    }
  });

  it('names a database that is not there', async () => {
    expect(await refusal({ url: engine.url, database: 'no_such_db' })).toContain('no_such_db');
  });

  it.runIf(isMysql(engine))('uses the collation that it is given', async () => {
    const { executor } = await openDatabase({ url: engine.url, charset: 'utf8mb4', collation: 'utf8mb4_bin' });
    expect((await run(executor, "select 'a' = 'A', @@time_zone").finally(() => executor.close())).rows).toEqual([
      [0, '+00:00'],
    ]);
  });
});

describe('SQLite', () => {
  const file = join(folder, 'my data.db');

  it('does not make a file that is missing, unless told to', async () => {
    for (const target of [file, `sqlite:${file}`, { file }])
      expect(await refusal(target)).toMatch(/no SQLite file at ".*my data.db"/);
    expect(existsSync(file)).toBe(false);
    expect(await dialectOf(`sqlite:${file}?mode=rwc`)).toBe('sqlite');
    for (const target of [
      file,
      `sqlite:${file}`,
      `sqlite://${file}`,
      pathToFileURL(file).href,
      { file },
      ':memory:',
      'sqlite::memory:',
    ]) {
      expect(await dialectOf(target)).toBe('sqlite');
    }
  });

  it('refuses a folder, and a file that is no database', async () => {
    writeFileSync(join(folder, 'notes.txt'), 'These are notes, and long enough to be read as a header.'.repeat(9));
    expect(await refusal(join(folder, 'notes.txt'))).toMatch(/not a database/);
    expect(await refusal(folder)).toMatch(/no SQLite file/);
  });
});
