import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { findScripts, splitStatements, syntaxes } from '@sqlgen/migrate';
import { generate, type Options } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { createTestDatabase, engines } from '../support/engines.js';
import { SHOP, sqlgen, sqlite, workspace, write } from './workspace.js';

const columnsFrom = async (from: Options['from']) =>
  (await generate({ from, dialect: 'sqlite' })).snapshot.tables.flatMap((table) =>
    table.columns.map(({ name }) => name),
  );

describe('splitting', () => {
  const cases = [
    [
      syntaxes.mysql,
      ["select 'a;\\';', \"b;\", `c;\\`", 'select 1 # ;\n--1', '/*!40101 set x = 1 */', "select 'it''s;'"],
    ],
    [
      syntaxes.mysql,
      [
        'create definer = `a`@`b` trigger t before insert on x for each row begin if new.end then set @a = case when 1 then 2 end; end if; case 1 when 1 then set @b = 1; end case; end',
        'create trigger u before insert on x for each row set @a = 1',
        'begin',
      ],
    ],
    [
      syntaxes.postgres,
      ["select 'a\\', E'b\\';', $$;$$, $x$ $$; $x$, a$b$c", 'select /* /* ; */ ; */ $1', "select type'a\\'"],
    ],
    [
      syntaxes.postgres,
      [
        'create function f() returns int begin atomic select 1; select 2; end',
        'create rule r as on insert to t do (select 1; select 2)',
      ],
    ],
    [
      syntaxes.sqlite,
      ["create trigger t after insert on [a;] begin select case when 1 then ';\\' end; end", 'begin', 'end'],
    ],
  ] as const;

  test.each(cases)('finds where statements end (%#)', (dialect, statements) => {
    const text = statements.map((statement) => `${statement};--> next\n/* ; */`).join('');
    expect([...splitStatements(text, dialect, 'a.sql')].map((statement) => statement.text)).toEqual(statements);
  });

  test('follows DELIMITER, takes the rows of COPY, and counts lines', () => {
    expect([
      ...splitStatements('use shop\ndelimiter $$\nbegin a; end$$\n\nDELIMITER ;\nb', syntaxes.mysql, ''),
    ]).toEqual([
      { text: 'use shop', line: 1 },
      { text: 'begin a; end', line: 3 },
      { text: 'b', line: 6 },
    ]);
    expect([...splitStatements("copy t from stdin;\nit's;\n\\.\nb;", syntaxes.postgres, '')]).toEqual([
      { text: 'copy t from stdin', line: 1, rows: "it's;\n" },
      { text: 'b', line: 4 },
    ]);
  });
});

describe('order', () => {
  test.each([
    [
      ['1_a.sql', '2_b.up.sql', '10_c.sql', '11_scale_down.sql'],
      ['2_b.down.sql', 'notes.txt', '.hidden.sql'],
    ],
    [['V1__a.sql', 'V1_1__b.sql', 'V1.2__c.sql', 'V1.10__d.sql', 'V2__e.sql', 'R__views.sql'], ['U2__e.sql']],
    [['users/V1__a.sql', 'orders/V2__b.sql', 'users/V10__c.sql', 'users/R__a.sql', 'orders/R__b.sql'], []],
    [
      [
        'z/beforeMigrate.sql',
        'beforeMigrate__more.sql',
        'V1__a.sql',
        'afterVersioned.sql',
        'R__views.sql',
        'afterMigrate.sql',
      ],
      ['afterMigrateError.sql', 'beforeClean.sql', 'afterUndo__x.sql'],
    ],
    [
      ['beforeEachMigrate', 'V1__a', 'afterEachMigrate', 'beforeEachMigrate', 'V2__b', 'afterEachMigrate'].map(
        (name) => `${name}.sql`,
      ),
      [],
    ],
    [
      ['B2__all.sql', 'V3__c.sql'],
      ['B1__all.sql', 'V1__a.sql', 'V2__b.sql'],
    ],
    [['core/V1__a.sql', 'core/V2__b.sql', 'plugin/V1__c.sql'], []],
    [['9_a/up.sql', '10_b/migration.sql'], ['9_a/down.sql']],
    [
      ['1-a-up.sql', '2.do.b.sql'],
      ['1-a-down.sql', '2.undo.b.sql'],
    ],
  ])('a folder gives %j and skips %j', (wanted, skipped) => {
    const folder = workspace(Object.fromEntries([...wanted, ...skipped].map((name) => [`m/${name}`, ''])));
    expect(findScripts([`${folder}/m`])).toEqual(wanted.map((name) => `${folder}/m/${name}`));
  });

  test("a glob, or a shell's expansion of one, is ordered as its folder is; other files keep their order", () => {
    const names = ['10_c.sql', '2_b.down.sql', '2_b.up.sql'];
    const folder = workspace(Object.fromEntries([...names, 'tables.sql', 'indexes.sql'].map((name) => [name, ''])));
    const order = (...given: string[]) =>
      findScripts(given.map((name) => `${folder}/${name}`)).map((path) => basename(path));
    expect([order('*_*.sql'), order(...names)]).toEqual(Array(2).fill(['2_b.up.sql', '10_c.sql']));
    expect(order('tables.sql', 'indexes.sql')).toEqual(['tables.sql', 'indexes.sql']);
  });

  test("Flyway's files are one history, however they are named on the command line", async () => {
    const files = {
      'm/afterMigrate.sql': 'alter table t add d int;',
      'm/beforeMigrate.sql': 'create table t (a int);',
      'm/orders/V2__x.sql': 'alter table t add c int;',
      'm/users/V1__users.sql': 'alter table t add b int;',
    };
    workspace({ ...files, 'last.sql': 'alter table t add e int;' });
    const folders = ['m/afterMigrate.sql', 'm/beforeMigrate.sql', 'm/orders', 'm/users'];
    for (const given of [['m'], ['m/**/*.sql'], Object.keys(files), folders]) {
      expect(await columnsFrom([...given, 'last.sql'])).toEqual(['a', 'b', 'c', 'd', 'e']);
    }
  });
});

test.each([
  '-- migrate:down transaction:false',
  '-- +goose Down',
  '-- +migrate Down',
  '-- Down Migration',
  '# --- !Downs',
  '---- create above / drop below ----',
])('what follows %s is skipped', async (marker) => {
  workspace({
    'a.sql': `create table t (a int);\n-- down\nalter table t add b int;\n${marker}\ndrop table t;`,
  });
  expect(await columnsFrom('a.sql')).toEqual(['a', 'b']);
});

test('a bare down marker counts where there is an up marker, in either order', async () => {
  workspace({ 'a.sql': '-- Down\ndrop table t;\n-- Up\ncreate table t (a int);\n-- Down\ndrop table t;' });
  expect(await columnsFrom('a.sql')).toEqual(['a']);
});

const script = '-- café\ncreate table t (\n  "größe" int\n);\n';

test.each(
  Object.entries({
    'a byte-order mark and CRLF': `\ufeff${script.replaceAll('\n', '\r\n')}`,
    'CR alone and Ctrl-Z': `${script.replaceAll('\n', '\r')}\x1a`,
    'UTF-16': Buffer.from(`\ufeff${script}`, 'utf16le'),
    gzip: gzipSync(script),
    'raw bytes in rows and comments': Buffer.concat([
      Buffer.from(script),
      Buffer.from("insert into t values ('\xff'); create index i /* \xe9 */ on t (1);", 'latin1'),
    ]),
  }),
)('a file with %s gives the same schema', async (_, bytes) => {
  workspace({ 'a.sql': bytes });
  expect(await columnsFrom('a.sql')).toEqual(['größe']);
});

test.each([
  ['create table t (a int);\n\n-- next\ncreate tabel u (a int);', 'm/2.sql:4: near "tabel": syntax error'],
  ["select 1;\nselect 'a;", 'm/2.sql:2: the string or quoted name that starts here is never closed'],
  [Buffer.from(script, 'latin1'), 'm/2.sql:3: this line is not UTF-8'],
  ["attach 'other.db' as other;", 'm/2.sql:1: This would open a file outside the throwaway database'],
  ['create table t (a int)\0 strict;', 'm/2.sql:1: this statement holds a NUL character'],
  ['create\u00a0table t (a int);', 'it holds a no-break or zero-width space'],
  ['drop table books; drop table authors;', 'The SQL files leave no tables'],
  ['.read other.sql', 'm/2.sql:1: This is a command of the sqlite3 shell'],
  ['SQLite format 3\0', 'm/2.sql is a SQLite database. Give it to --url'],
])('a failure is reported by file and line (%#)', async (text, message) => {
  workspace({ 'm/1.sql': SHOP, 'm/2.sql': text });
  expect(await sqlgen('pull', '--from', 'm', '--dialect', 'sqlite')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect([existsSync('src'), existsSync('other.db')]).toEqual([false, false]);
});

test("the files never run on the user's database, which only tells the dialect", async () => {
  workspace({ 'm/1.sql': 'drop table if exists books; create table t (a int);' });
  expect((await sqlgen('pull', '--from', 'm')).stderr).toContain('Say which engine');
  sqlite(SHOP);
  write({ '.env': 'DATABASE_URL=sqlite:shop.db' });
  expect((await sqlgen('pull', '--from', 'm')).stdout).toContain('1 table');
  expect((await generate()).snapshot.tables.map(({ name }) => name)).toEqual(['authors', 'books']);
  write({ '.env': '', 'm/2.sql': 'alter table t add b int;' });
  expect(await sqlgen('check', '--from', 'm')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('t.b was added'),
  });
});

const dumps = {
  mariadb: {
    tool: 'mysqldump',
    extra: `create trigger stamp before insert on books for each row begin set new.title = 'a;'; set new.id = 1; end;
      create table files (body blob, meta json); insert into files values (x'ff00275c', '{}');
      create definer = 'gone'@'%' sql security invoker view ids as select id from books;`,
    args: ({ hostname, port, username, password, pathname }: URL) => [
      '--no-defaults',
      '-h',
      hostname,
      '-P',
      port,
      '-u',
      username,
      `-p${password}`,
      '--databases',
      pathname.slice(1),
    ],
  },
  postgres: {
    tool: 'pg_dump',
    extra: `create type state as enum ('é;'); create table files (state state); insert into files values ('é;');
      create function one() returns int language plpgsql as $$ begin return 1; end $$;
      create view ids as select id from books; grant select on ids to public;`,
    args: (url: URL) => ['--create', '--clean', '--encoding=LATIN1', url.href],
  },
  sqlite: {
    tool: 'sqlite3',
    extra: `create table counted (id integer primary key autoincrement); insert into counted default values;
      create virtual table search using fts5(body); create view ids as select id from books;`,
    args: (url: URL) => [url.pathname, '.dump'],
  },
};

describe.each(engines.filter(({ name }) => name in dumps))('$name', (engine) => {
  const { tool, extra, args } = dumps[engine.name as keyof typeof dumps];

  test.skipIf(spawnSync(tool, ['--version']).error)(
    `the output of ${tool} gives the same bytes as its database`,
    async () => {
      await using database = await createTestDatabase(
        engine,
        `create table authors (id int primary key);
      create table books (id int primary key, title text, author_id int, foreign key (author_id) references authors (id)); ${extra}`,
      );
      workspace({ 'dump.sql': execFileSync(tool, args(new URL(database.url)), { stdio: 'pipe' }) });
      const dumped = await generate({ from: 'dump.sql' });
      expect(dumped).toEqual(await generate({ url: database.url }));
      expect(dumped.snapshot.tables.map(({ name }) => name)).toContain('ids');
    },
  );
});
