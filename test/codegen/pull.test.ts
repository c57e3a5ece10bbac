import { cpSync, existsSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { openDatabase } from '@sqlgen/drivers';
import { generate, pull } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { readCatalog } from '../../packages/codegen/src/catalog/read-catalog.js';
import { createTestDatabase, engines, urlWith } from '../support/engines.js';
import { GOLDEN } from './golden-cases.js';
import { contents, read, SHOP, spawnSqlgen, sqlgen, sqlite, strictErrors, workspace, write } from './workspace.js';

const tables = [
  'create table a (id int not null primary key, code int unique, meta json);',
  'create table b (id int not null primary key, a_id int, other_id int);',
  'create table c (x int not null, y int not null, unique (y), unique (x));',
];

const withLogin = (url: string, login: string) => url.replace(/\/\/[^@]*@/, `//${login}@`);

describe.each(engines)('$name', (engine) => {
  const isPostgres = engine.dialect === 'postgres';

  test('the number of catalog queries does not grow with the tables', async () => {
    await using database = await createTestDatabase(engine, tables[0]);
    const count = async () => {
      let queries = 0;
      const opened = await openDatabase(database.url, { logger: { debug: () => void queries++ } });
      const catalog = await readCatalog(opened).finally(() => opened.executor.close());
      return [catalog.tables.length, queries];
    };
    const [, few] = await count();
    await database.exec(
      Array.from({ length: 10 }, (_, n) => `create table t${n} (id int, foreign key (id) references a (id));`).join(''),
    );
    expect(await count()).toEqual([11, few]);
    expect(few).toBeGreaterThan(0);
  });

  test('a database with no tables is an error, and good output stays', async () => {
    workspace();
    await using database = await createTestDatabase(engine, tables[0]);
    await pull({ url: database.url });
    const before = contents();
    await database.exec('drop table a');
    expect(await sqlgen('pull', '--url', database.url)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('has no tables'),
    });
    expect(contents()).toEqual(before);
  });

  if (engine.dialect === 'sqlite') return;

  test('another order, another database name and a user with only SELECT give the same bytes', async () => {
    const keys = [
      'alter table b add foreign key (a_id) references a (id);',
      'alter table b add foreign key (other_id) references a (id);',
    ];
    const view = 'create view v as select id from a;';
    await using first = await createTestDatabase(engine, [...tables, ...keys, view].join(''));
    await using second = await createTestDatabase(
      engine,
      [...tables.toReversed(), ...keys.toReversed(), view].join(''),
    );
    const user = isPostgres ? second.name : `'${second.name}'@'%'`;
    await second.exec(
      isPostgres
        ? `create user ${user} password 'p#x'; grant select on all tables in schema public to ${user}`
        : `create user ${user} identified by 'p#x'; grant select on ${second.name}.* to ${user}`,
    );
    try {
      const expected = await generate({ url: first.url, config: false });
      expect(await generate({ url: withLogin(second.url, `${second.name}:p%23x`), config: false })).toEqual(expected);
    } finally {
      await second.exec(`${isPostgres ? `drop owned by ${user};` : ''} drop user ${user}`);
    }
  });

  test.runIf(engine.dialect === 'mariadb')('JSON is known to a user with grants on single tables', async () => {
    await using database = await createTestDatabase(engine, 'create table a (meta json); create table b (meta json)');
    const user = `'${database.name}'@'%'`;
    await database.exec(
      `create user ${user} identified by 'x'; grant select on a to ${user}; grant insert on b to ${user}`,
    );
    const pulled = generate({ url: withLogin(database.url, `${database.name}:x`), config: false });
    const { snapshot } = await pulled.finally(() => database.exec(`drop user ${user}`));
    expect(snapshot.tables[0]?.columns).toMatchObject([{ kind: 'json' }]);
  });

  test('a failure to connect is one line without the password, exits with 2 and leaves the output', async () => {
    workspace();
    sqlite(SHOP);
    await pull({ url: 'shop.db' });
    const before = contents();
    const closed = createServer();
    await new Promise<void>((resolve) => closed.listen(0, '127.0.0.1', resolve));
    const { port } = closed.address() as { port: number };
    await new Promise((resolve) => closed.close(resolve));
    const failures = [
      [Object.assign(new URL(engine.url), { port: String(port), password: 'hunter2' }).href, /refused|reach|connect/i],
      [withLogin(engine.url, 'root:hunter2'), /password|denied/i],
      [withLogin(engine.url, 'root:hunter2#x'), /percent-encode/],
      [withLogin(engine.url, 'root:hunter2%'), /percent-encode/],
      [withLogin(engine.url, 'root:hunter2').replace(/^\w+/, 'oracle'), /must start with/],
    ] as const;
    for (const [url, cause] of failures) {
      const { code, stdout, stderr } = await sqlgen('pull', '--url', url);
      expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
      expect(stderr).toMatch(/^error: .+\n$/);
      expect(stderr).toMatch(cause);
      expect(stderr).not.toContain('hunter2');
    }
    expect(contents()).toEqual(before);
  });

  // MySQL 8 makes a certificate of its own, which nobody vouches for.
  test('TLS that is asked for and cannot be had is a refusal', async () => {
    workspace();
    await using database = await createTestDatabase(engine, tables[0]);
    for (const query of ['ssl=true', 'sslmode=verify-full']) {
      expect(await sqlgen('pull', '--url', urlWith(database.url, query))).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(/TLS|SSL|secure|certificate/i),
      });
    }
  });

  test.skipIf(isPostgres)('tables of another database are named database.table, with their relations', async () => {
    await using main = await createTestDatabase(engine, tables[0]);
    await using other = await createTestDatabase(
      engine,
      `create table notes (a_id int, foreign key (a_id) references ${main.name}.a (id))`,
    );
    const { snapshot, warnings } = await generate({ url: main.url, schemas: [main.name, other.name], config: false });
    expect(warnings).toEqual([]);
    expect(snapshot.tables).toMatchObject([
      { name: 'a', relations: [{ name: `${other.name}_notes`, table: `${other.name}.notes` }] },
      { name: `${other.name}.notes`, schema: other.name, sqlName: 'notes', relations: [{ name: 'a' }] },
    ]);
  });
});

test('every golden file compiles under the strictest options', async () => {
  workspace();
  cpSync(GOLDEN, 'golden', { recursive: true });
  write({ 'wrong.ts': 'export const wrong: number = "";' });
  expect(await strictErrors()).toEqual([expect.stringMatching(/^wrong\.ts/)]);
});

test('a pull says what it wrote and what changed, and a second one touches nothing', async () => {
  workspace({ '.env': 'DATABASE_URL=sqlite:shop.db' });
  sqlite(SHOP);
  const summary = '2 tables, 5 columns, 2 relations from sqlite.\n';
  expect(await sqlgen('pull')).toEqual({
    code: 0,
    stdout: `Wrote schema.ts and schema.json to src/db: ${summary}`,
    stderr: '',
  });
  const written = statSync('src/db/schema.ts', { bigint: true });
  expect((await sqlgen('pull')).stdout).toBe(`src/db is up to date: ${summary}`);
  expect(statSync('src/db/schema.ts', { bigint: true }).ino).toBe(written.ino);
  sqlite('alter table books add isbn text');
  expect((await sqlgen('pull')).stdout).toContain('  safe      column books.isbn was added (text)\n');
  expect(Object.keys(JSON.parse(read('src/db/schema.json')).tables.books.columns)).toEqual([
    'id',
    'author_id',
    'title',
    'isbn',
  ]);
});

test('--print gives schema.ts and writes nothing', async () => {
  workspace();
  sqlite(SHOP);
  const { stdout } = await sqlgen('pull', '--url', 'shop.db', '--print');
  expect(contents()).toBeUndefined();
  await pull({ url: 'shop.db' });
  expect(stdout).toBe(read('src/db/schema.ts'));
});

test('a SQLite path that does not exist is an error, and no file is made', async () => {
  workspace();
  for (const url of ['typo.db', 'sqlite:typo.db', 'sqlite:typo.db?mode=rwc']) {
    expect(await sqlgen('pull', '--url', url)).toMatchObject({ code: 2, stderr: expect.stringContaining('typo.db') });
  }
  expect([existsSync('typo.db'), contents()]).toEqual([false, undefined]);
});

test.each(['schema.ts', 'schema.json'])("a user's own %s is not written over", async (name) => {
  workspace({ [`src/db/${name}`]: '{ "mine": true }' });
  sqlite(SHOP);
  expect((await sqlgen('pull', '--url', 'shop.db')).stderr).toContain(`src/db/${name} was not written by sqlgen`);
  expect(contents()).toEqual({ [name]: '{ "mine": true }' });
});

test('a pull repairs a merge conflict, which check names', async () => {
  workspace({ '.env': 'DATABASE_URL=shop.db' });
  sqlite(SHOP);
  await pull();
  const clean = contents();
  for (const name of ['schema.ts', 'schema.json'])
    write({ [`src/db/${name}`]: `<<<<<<< HEAD\n${read(`src/db/${name}`)}` });
  expect(await sqlgen('check')).toMatchObject({ code: 2, stderr: expect.stringContaining('holds a merge conflict') });
  await pull();
  expect(contents()).toEqual(clean);
});

test.each(['schema.ts', 'schema.json'])('a %s of a newer format says to upgrade, and is kept', async (name) => {
  workspace({ '.env': 'DATABASE_URL=shop.db' });
  sqlite(SHOP);
  await pull();
  write({ [`src/db/${name}`]: read(`src/db/${name}`).replace(/(format"?): 1/, '$1: 99') });
  const before = contents();
  for (const command of ['pull', 'check']) {
    expect(await sqlgen(command)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/format 99.*Upgrade sqlgen/),
    });
  }
  expect(contents()).toEqual(before);
});

test('a pull that is killed while it writes, or finds the disk full, leaves the earlier output whole', async () => {
  workspace({ '.env': 'DATABASE_URL=shop.db' });
  sqlite(SHOP);
  await pull();
  const before = contents();
  sqlite('alter table books add isbn text');
  const onSecondFile = (then: string) => `
    import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    const write = fs.writeFileSync;
    fs.writeFileSync = (path, text, options) => {
      if (!String(path).includes('schema.json')) return write(path, text, options);
      write(path, text.slice(0, 50));
      ${then};
    };
    syncBuiltinESMExports();`;
  expect((await spawnSqlgen(['pull'], onSecondFile("process.kill(process.pid, 'SIGKILL')"))).code).toBe('SIGKILL');
  expect(contents()).toMatchObject({ ...before });
  const full = await spawnSqlgen(['pull', '-q'], onSecondFile("throw Object.assign(new Error(), { code: 'ENOSPC' })"));
  expect(full).toMatchObject({ code: 2, stderr: 'error: Cannot write src/db: the disk is full.\n' });
  expect(contents()).toEqual(before);
});

test('ts-morph is loaded to write, and not when nothing changed', async () => {
  workspace({ '.env': 'DATABASE_URL=shop.db' });
  sqlite(SHOP);
  const tell = `import module from 'node:module';
    process.on('exit', () => console.log(Object.keys(module._cache).some((path) => path.includes('ts-morph'))));`;
  const loads = async (command: string) => (await spawnSqlgen([command, '-q'], tell)).stdout;
  expect([await loads('pull'), await loads('pull'), await loads('check')]).toEqual(['true\n', 'false\n', 'false\n']);
});

test('a missing driver is one line with its install command', async () => {
  workspace();
  const hooks = `export const resolve = (name, context, next) => next(name === 'pg' ? 'no-such-package' : name, context)`;
  const hide = `import { register } from 'node:module'; register(${JSON.stringify(`data:text/javascript,${hooks.replace('?', '%3F')}`)});`;
  const { code, stderr } = await spawnSqlgen(['pull', '-q', '--url', 'postgres://%2Fno-such-folder/shop'], hide);
  expect({ code, stderr }).toEqual({ code: 2, stderr: 'error: The driver pg is not installed. Run: npm install pg\n' });
});
