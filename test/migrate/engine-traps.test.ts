/** What each engine does to a migration runner that does not expect it. */

import { migrate } from 'sqlgen/migrate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { write } from '../codegen/workspace.js';
import { hasPgbouncer, startPgbouncer } from '../drivers/pgbouncer.js';
import { createTestDatabase, type Engine, engines, urlWith } from '../support/engines.js';
import { openRawClient } from '../support/raw-clients.js';
import { mysqls, only, project, writeMigrations } from './project.js';

const TABLE = 'create table t (id int); insert into t values (1), (1);';

/** Another session, which has run `sql` and is still in its transaction. */
async function holder(engine: Engine, url: string, sql: string) {
  const client = await openRawClient(engine.dialect, url);
  onTestFinished(client.close);
  await client.exec(`begin; ${sql}`);
  return () => client.exec('commit');
}

/** Starts `migrate`, and tells when it has reported a step. */
function started(options: Parameters<typeof migrate>[0]) {
  const steps: string[] = [];
  const result = migrate({ ...options, onProgress: (step) => steps.push(step) });
  const reaches = (words: string) => vi.waitFor(() => expect(steps.join('\n')).toContain(words), { timeout: 30_000 });
  return { result, reaches };
}

describe.each(engines)('$name', (engine) => {
  test('DDL that waits for a lock lets other queries through, and tries again', async () => {
    const { url, column } = await project(engine, { '1.sql': TABLE });
    await migrate({ url });
    writeMigrations({ '2.sql': 'insert into t values (2);\nalter table t add b int;' });
    const release = await holder(engine, url, 'insert into t values (3)');
    await expect(migrate({ url, lockTimeout: 50, lockRetries: 0 })).rejects.toThrow('Another session holds a lock');
    const { result, reaches } = started({ url, lockTimeout: 50, lockRetries: 100 });
    await reaches('waiting for a lock (try 2 of 101)');
    expect(await column('select id from t where id = 1')).toEqual([1, 1]);
    await release();
    await result;
    expect(await column('select id from t where b is null order by id')).toEqual([1, 1, 2, 3]);
  });
});

describe.each(only('postgres'))('$name', (engine) => {
  const INDEXES = "select indexrelid::regclass || ' ' || indisvalid from pg_index where indrelid = 't'::regclass";

  test('a runner that waits does not deadlock with CREATE INDEX CONCURRENTLY, which has no lock timeout', async () => {
    const { url, column, states } = await project(engine, { '1.sql': TABLE });
    await migrate({ url });
    writeMigrations({ '2.sql': 'create index /* ; */ concurrently i on t (id);' });
    const release = await holder(engine, url, 'insert into t values (3)');
    const first = started({ url, lockTimeout: 1, lockRetries: 0 });
    await vi.waitFor(async () => expect(await column(INDEXES)).toEqual(['i false']), { timeout: 30_000 });
    const second = started({ url });
    await second.reaches('Waiting for another runner');
    expect(await states()).toEqual(['1 applied', '2 running']);
    await release();
    expect([(await first.result).applied, (await second.result).applied]).toEqual([['2'], []]);
    expect(await column(INDEXES)).toEqual(['i true']);
  });

  test('a file can use an enum label that an earlier one added, and is told how to use its own', async () => {
    const own = "alter type state add value 'c'; insert into t values ('c');";
    const { url, column } = await project(engine, {
      '1.sql': "create type state as enum ('a'); create table t (s state);",
      '2.sql': "alter type state add value 'b';",
      '3.sql': "insert into t values ('b');",
      '4.sql': own,
    });
    await expect(migrate({ url })).rejects.toThrow('add the line "-- no-transaction"');
    writeMigrations({ '4.sql': `-- migrate:up transaction:false\n${own}` });
    await migrate({ url });
    expect(await column('select s from t')).toEqual(['b', 'c']);
  });

  test('no invalid index is left, taken for done, or passed over in silence', async () => {
    const { url, exec, column } = await project(engine, {
      '1.sql': TABLE,
      '2.sql': 'create unique index concurrently if not exists "I" on t (id);',
    });
    await expect(migrate({ url })).rejects.toThrow('2.sql:1: could not create unique index');
    expect(await column(INDEXES)).toEqual([]);
    for (const name of ['"I"', 'other'])
      await exec(`create unique index concurrently ${name} on t (id)`).catch(() => {});
    await exec('delete from t');
    expect((await migrate({ url })).warnings).toEqual([expect.stringContaining('The index other is invalid')]);
    expect((await column(INDEXES)).sort()).toEqual(['"I" true', 'other false']);
  });

  test('a dump loads with its rows, and what one file sets does not reach the next', async () => {
    const { url, column } = await project(engine, {
      '1.sql': `select pg_catalog.set_config('search_path', '', false);
        create table "My App".t (note text); copy "My App".t (note) from stdin;\nit's; é\n\\N\n\\.
        grant usage on schema "My App" to pg_monitor; set role pg_monitor;`,
      '2.sql': '-- no-transaction\nset role pg_monitor; select 1; reset role; do $$ begin commit; end $$;',
      '3.sql':
        'lock table t; set local search_path to public; create table u as select current_user = session_user as own;',
    });
    await migrate({ url: urlWith(url, 'schema=My%20App') });
    expect([await column('select note from "My App".t'), await column('select own from u')]).toEqual([
      ["it's; é", null],
      [true],
    ]);
    expect(await column('select name from "My App".sqlgen_migrations order by 1')).toEqual(['1', '2', '3']);
  });

  test.each([
    [
      'set local search_path to app;\ncreate index concurrently on t (id);',
      '1.sql:1: This would last for one statement only',
    ],
    ['drop database shop;', 'never drops a database'],
    ['\\connect other', 'stays in the database that the URL names'],
  ])('what would go wrong in silence is refused (%#)', async (text, message) => {
    const { url } = await project(engine, { '1.sql': text });
    await expect(migrate({ url })).rejects.toThrow(message);
  });

  test("tables in a schema that the files create need a baseline, and those in another's do not", async () => {
    const text = 'create schema if not exists app; create table if not exists app.t (id int);';
    const { run, exec } = await project(engine, { '1.sql': text }, 'create schema auth create table users (id int)');
    expect((await run('up', '--dry-run')).code).toBe(0);
    await exec(text);
    expect((await run('up')).stderr).toContain('such as app.t, but no history');
    expect((await run('baseline')).stdout).toContain('Recorded 1 migration');
  });

  test('a URL that says it is pooled is refused, and the config names a direct one', async () => {
    const { url, run, tables } = await project(engine, { '1.sql': TABLE });
    const pooled = urlWith(url, 'pgbouncer=true');
    await expect(migrate({ url: pooled })).rejects.toThrow(/connection pooler.*directUrl/);
    await using other = await createTestDatabase(engine);
    write({ 'sqlgen.config.json': JSON.stringify({ url: pooled, directUrl: other.url }) });
    expect([(await run('up')).code, await tables()]).toEqual([0, ['t']]);
    expect((await migrate({ url: pooled, directUrl: other.url })).applied).toEqual(['1']);
  });

  test.skipIf(!hasPgbouncer)('so is a pooler that the URL does not tell of', async () => {
    const { url } = await project(engine, { '1.sql': TABLE });
    await using pooler = await startPgbouncer(url);
    await expect(migrate({ url: pooler.through(url) })).rejects.toThrow('This connection goes through a pooler');
  });
});

describe.each(mysqls)('$name', (engine) => {
  test("one database's lock does not hold up another's", async () => {
    const { url } = await project(engine, { '1.sql': TABLE });
    await migrate({ url });
    writeMigrations({ '2.sql': 'alter table t add b int;' });
    const release = await holder(engine, url, 'select * from t');
    const { result, reaches } = started({ url, lockTimeout: 0 });
    await reaches('line 1');
    await using other = await createTestDatabase(engine);
    expect((await migrate({ url: other.url })).applied).toEqual(['1', '2']);
    await release();
    await result;
  });

  test('DDL commits the statements before it, even if it fails, and those do not run again', async () => {
    const file = (table: string) =>
      `start transaction; insert into t values (2);\nalter table ${table} add b int; commit;`;
    const { url, column } = await project(engine, { '1.sql': TABLE, '2.sql': file('gone') });
    await expect(migrate({ url })).rejects.toThrow('2.sql:2:');
    writeMigrations({ '2.sql': file('t') });
    await migrate({ url });
    expect(await column('select id from t where b is null order by id')).toEqual([1, 1, 2]);
  });

  test('a file goes on with the variables and settings that it had', async () => {
    const file = (table: string) => `create table p (id int auto_increment primary key) auto_increment = 7;
      create table t (id int, n text, s text, b blob, foreign key (id) references p (id));
      set foreign_key_checks = 0, @s = 'é''😀', @b = x'00ff', @d = 1 / 4;
      select count(*) into @before from p;
      insert into p values ();
      set @sql = 'alter table p add a int'; prepare s from @sql; execute s; deallocate prepare s;
      insert into ${table} values (last_insert_id() + 1, @before + @d * 2 > 0.4 and @before = 0, hex(@s), @b);`;
    const { url, rows } = await project(engine, { '1.sql': file('gone'), '2.sql': 'insert into t (id) values (9);' });
    await expect(migrate({ url })).rejects.toThrow('1.sql:7:');
    writeMigrations({ '1.sql': file('t') });
    await expect(migrate({ url })).rejects.toThrow(/2.sql:1: .*foreign key/);
    expect(await rows('select id, n, s, hex(b) as b from t')).toEqual([
      { id: 8, n: '1', s: 'C3A927F09F9880', b: '00FF' },
    ]);
  });

  test('a dump loads with its locks, routines and rows', async () => {
    const { url, column } = await project(engine, {
      '1.sql': Buffer.from(
        `/*!40101 SET NAMES latin1 */; /*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
        create table t (count varchar(9)) charset utf8mb4; create table count (id int);
        LOCK TABLES t WRITE; /*!40000 ALTER TABLE t DISABLE KEYS */; set autocommit=0;
        insert into t values ('\xe9'); UNLOCK TABLES; commit;
        DELIMITER ;;
        create procedure p() begin insert into t values ('p'); select 1; end ;;
        DELIMITER ;
        call p(); /*!40101 SET SQL_MODE=@OLD_SQL_MODE */;`,
        'latin1',
      ),
    });
    await migrate({ url });
    expect(await column('select count from t')).toEqual(['é', 'p']);
  });

  test('a statement that may have failed halfway is not run again without a decision', async () => {
    const { run, column } = await project(engine, {
      '1.sql':
        'create table t (id int primary key) engine = MyISAM;\ninsert into t values (1), (1);\ninsert into t values (2);',
    });
    expect((await run('up')).stderr).toContain('This statement may have taken effect in part');
    expect((await run('up')).stderr).toMatch(/1.sql:2: .* is unknown.*sqlgen migrate resolve/);
    await run('resolve', '--applied');
    expect([(await run('up')).code, await column('select id from t order by id')]).toEqual([0, [1, 2]]);
  });

  test.each(['start transaction', 'set autocommit = 0'])(
    'MyISAM rows that outlast a rollback are not written twice: %s',
    async (start) => {
      const file = (table: string) =>
        `create table t (id int) engine = MyISAM; create table u (id int); ${start};
      insert into u values (1); insert into t values (1); insert into ${table} values (2); commit;`;
      const { run, exec, column } = await project(engine, { '1.sql': file('gone') });
      expect((await run('up')).stderr).toContain('Some of its writes may have taken effect');
      writeMigrations({ '1.sql': file('t') });
      expect((await run('up')).stderr).toContain('is unknown');
      await exec('delete from t');
      await run('resolve', '--not-applied');
      await run('up');
      expect([await column('select id from t'), await column('select id from u')]).toEqual([[1, 2], [1]]);
    },
  );

  test('a down that fails goes on from its statement too', async () => {
    const file = (table: string) =>
      `-- up\ncreate table a (id int); create table b (id int);\n-- down\ndrop table b;\ndrop table ${table};`;
    const { run, tables } = await project(engine, { '1.sql': file('gone') });
    await run('up');
    expect((await run('down')).stderr).toMatch(/1.sql:5: .*run sqlgen migrate down to go on/);
    expect((await run('up')).stderr).toContain('partly reverted');
    writeMigrations({ '1.sql': file('a') });
    expect([(await run('down')).code, await tables()]).toEqual([0, []]);
  });
});

describe.each(only('sqlite'))('$name', (engine) => {
  const FAMILY = `create table parents (id integer primary key);
    create table children (parent_id int references parents on delete cascade);
    insert into parents values (1), (2); insert into children values (1), (2);`;
  const rebuild = (filter: string) => `create table next (id integer primary key, a int);
    insert into next (id) select id from parents ${filter}; drop table parents; alter table next rename to parents;`;

  test.each([
    ['plain', (sql: string) => sql],
    ['with pragmas', (sql: string) => `pragma foreign_keys = on; ${sql} pragma foreign_keys = on;`],
    ['with its own transaction', (sql: string) => `begin transaction; ${sql} commit;`],
  ])('rebuilding a table keeps its children, and one that orphans them is undone: %s', async (_, wrap) => {
    const { url, column } = await project(engine, { '1.sql': FAMILY, '2.sql': wrap(rebuild('where id = 1')) });
    await expect(migrate({ url })).rejects.toThrow('2.sql: This breaks a foreign key of children');
    expect(await column('select id from parents')).toEqual([1, 2]);
    writeMigrations({ '2.sql': wrap(rebuild('')) });
    await migrate({ url });
    expect(await column('select parent_id from children')).toEqual([1, 2]);
  });

  test('no pragma turns foreign keys on, and a key to a table that is gone is pointed out', async () => {
    const { url, column } = await project(engine, {
      '1.sql': FAMILY,
      '2.sql': `pragma foreign_keys = on; ${rebuild('')} vacuum;`,
      '3.sql':
        'create table a (id integer primary key); create table b (id references a); alter table a rename to old; drop table old;',
    });
    expect((await migrate({ url })).warnings).toEqual([expect.stringContaining('A foreign key of b refers to old')]);
    expect(await column('select parent_id from children')).toEqual([1, 2]);
  });

  test('orphans that were there before do not count, but those of an earlier try do', async () => {
    const file = 'vacuum; delete from parents where id = 1;';
    const { url, run, exec } = await project(
      engine,
      { '1.sql': 'alter table children rename to kids;', '2.sql': file },
      FAMILY,
    );
    await exec('pragma foreign_keys = off; insert into children values (9)');
    await run('baseline', '--none');
    for (const _ of [1, 2]) await expect(migrate({ url })).rejects.toThrow('2.sql: This breaks a foreign key of kids');
    writeMigrations({ '2.sql': `${file} delete from kids where parent_id = 1;` });
    expect((await migrate({ url })).applied).toEqual(['2']);
  });
});
