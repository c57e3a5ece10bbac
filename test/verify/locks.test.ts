import { describe, expect, test } from 'vitest';
import { createTestDatabase, type Engine, engines, serverEngines, type TestDatabase } from '../support/engines.js';
import { openRawClient, type RawClient } from '../support/raw-clients.js';
import { verdictOn } from './builds.js';

/** Each has a table of its own, `@`. */
const shared = [
  'alter table @ add column c int',
  'alter table @ add column c int not null default 5',
  'alter table @ drop column b',
  'alter table @ alter column a set default 7',
  'alter table @ add constraint @_u unique (a)',
  'alter table @ add constraint @_f foreign key (p) references parent (id)',
  'alter table @ add constraint @_c check (a >= 0)',
  'alter table @ add column c int generated always as (a + 1) stored',
  'create index @_i on @ (a)',
  'create unique index @_i on @ (a)',
  'create table @_new (id int primary key, a int); create index @_i on @_new (a)',
];

const onPostgres = [
  'alter table @ add column c float default random()',
  'alter table @ add column c serial',
  'alter table @ alter column a type bigint',
  'alter table @ alter column b type varchar(60)',
  'alter table @ alter column b type varchar(10)',
  'alter table @ alter column b type text',
  'alter table @ alter column a set not null',
  'alter table @ alter column p drop not null',
  'alter table @ rename column b to c',
  'alter table @ add constraint @_c check (a >= 0) not valid',
  'alter table @ add constraint @_f foreign key (p) references parent (id) not valid',
  'alter table @ add constraint @_c check (a >= 0) not valid; alter table @ validate constraint @_c',
  '-- no-transaction\nalter table @ add constraint @_c check (a >= 0) not valid; alter table @ validate constraint @_c',
  'create index concurrently @_i on @ (a)',
  'reindex table @',
  'update @ set a = a + 1',
  'update @ set a = 0 where id = 2',
];

const onMysql = [
  'alter table @ modify a bigint',
  'alter table @ modify b varchar(60)',
  'alter table @ modify b varchar(10)',
  'alter table @ modify b text',
  'alter table @ modify p int null',
  'alter table @ change b c varchar(30)',
  'alter table @ add column c int first',
  'alter table @ drop primary key',
  'alter table @ convert to character set ascii',
  'alter table @ add index (a), algorithm = copy',
  'alter table @ add index (a), lock = shared',
  'alter table @ engine = innodb',
  'create fulltext index @_i on @ (b)',
];

const ROWS = 4000;
const create = (table: string) => `create table ${table} (id int primary key, a int, b varchar(30), p int not null);`;
const PARENT = 'create table parent (id int primary key); insert into parent values (1);';

function filled(table: string, count: number): string {
  const rows = Array.from({ length: count }, (_, at) => `(${at + 1}, ${at + 1}, 'word', 1)`);
  return `drop table if exists ${table}, ${table}_new; ${create(table)} insert into ${table} values ${rows}`;
}

/** Whether a writer is refused its lock after a statement that has read every row, and before that commits. */
async function blocksOnPostgres(
  database: TestDatabase,
  writer: RawClient,
  table: string,
  sql: string,
): Promise<boolean> {
  const write = () =>
    writer.exec(`set lock_timeout = 50; update ${table} set p = 1 where id = 1`).then(
      () => false,
      (error) => error.code === '55P03' || Promise.reject(error),
    );
  if (sql.includes('concurrently')) {
    // The build waits for an open transaction, and so is caught halfway.
    const holder = await openRawClient('postgres', database.url);
    await holder.exec(`begin; update ${table} set p = 1 where id = 2`);
    const build = database.exec(sql);
    await expect
      .poll(() => writer.rows('select 1 from pg_stat_progress_create_index where datname = current_database()'), {
        timeout: 60_000,
      })
      .toHaveLength(1);
    const isBlocked = await write();
    await holder.exec('commit').finally(holder.close);
    await build;
    return isBlocked;
  }
  const rowsRead = async () =>
    Number((await database.rows(`select pg_stat_get_xact_tuples_returned('${table}'::regclass) as n`))[0]?.n);
  let blocks = false;
  for (const part of sql.includes('no-transaction') ? sql.split(';') : [sql]) {
    await database.exec('begin');
    const before = await rowsRead();
    await database.exec(part);
    blocks ||= (await rowsRead()) - before >= ROWS && (await write());
    await database.exec('commit');
  }
  return blocks;
}

/** Whether a write waits, and none gets through, while the server is seen to work on the table. */
async function blocksOnMysql(
  database: TestDatabase,
  writer: RawClient,
  watcher: RawClient,
  table: string,
  sql: string,
) {
  let [isDone, sightings, waits, passes] = [false, 0, 0, 0];
  let write: 'none' | 'sent' | 'done' = 'none';
  let writing: Promise<unknown> | undefined;
  const changing = database.exec(sql).finally(() => {
    isDone = true;
  });
  while (!isDone) {
    const wasDone = (write as string) === 'done';
    const states = (
      await watcher.rows('select state as s from information_schema.processlist where db = database()')
    ).map(({ s }) => String(s));
    if (!states.some((state) => /^(copy to tmp table|altering table)$/.test(state))) continue;
    sightings++;
    if (wasDone) passes++;
    if (states.includes('Waiting for table metadata lock')) waits++;
    if (write !== 'none') continue;
    write = 'sent';
    writing = writer.exec(`update ${table} set p = 1 where id = 1`).then(() => {
      write = 'done';
    });
  }
  await Promise.all([changing, writing]);
  return sightings > 0 && waits > 1 && passes === 0;
}

const locksOf = async (engine: Engine, statements: readonly string[]) =>
  verdictOn(engine, { before: PARENT + statements.map((_, at) => create(`t${at}`)).join('\n'), changes: statements });

describe.each(serverEngines)('$name', (engine) => {
  const isPostgres = engine.dialect === 'postgres';
  const statements = [...shared, ...(isPostgres ? onPostgres : onMysql)].map((sql, at) =>
    sql.replaceAll('@', `t${at}`),
  );

  test(`says of ${statements.length} statements what a concurrent writer finds`, { timeout: 300_000 }, async () => {
    const { locks, unchecked } = await locksOf(engine, statements);
    expect(unchecked).toEqual([]);
    await using database = await createTestDatabase(engine, PARENT);
    const [writer, watcher] = [
      await openRawClient(engine.dialect, database.url),
      await openRawClient(engine.dialect, database.url),
    ];
    const wrong: string[] = [];
    try {
      for (const [at, sql] of statements.entries()) {
        const said = locks.some(({ file, table }) => file === `${at}.sql` && table === `t${at}`);
        let found = !said;
        // On MySQL the work may end before it is seen, and so is tried again on more rows.
        for (let rows = ROWS; found !== said && rows <= (isPostgres ? ROWS : ROWS * 64); rows *= 4) {
          await database.exec(filled(`t${at}`, rows));
          found = await (isPostgres
            ? blocksOnPostgres(database, writer, `t${at}`, sql)
            : blocksOnMysql(database, writer, watcher, `t${at}`, sql));
        }
        if (found !== said) wrong.push(`${sql}: said ${said}`);
      }
    } finally {
      await Promise.all([writer.close(), watcher.close()]);
    }
    expect(wrong).toEqual([]);
    const retyped = locks.find(({ sql }) => /\ba (type )?bigint/.test(sql));
    expect(retyped).toMatchObject({ line: 1, effect: 'rewrite', safeForm: expect.stringContaining('new column') });
    if (isPostgres) expect(locks.find(({ sql }) => sql.startsWith('create index'))?.safeForm).toContain('CONCURRENTLY');
  });
});

describe.each(engines.filter(({ dialect }) => dialect === 'sqlite'))('$name', (engine) => {
  test('lists the statements whose program loops over a table that is in use', async () => {
    const effects = {
      'alter table t0 add column c int': undefined,
      'alter table t1 drop column b': 'rewrite',
      'create index i on t2 (a)': 'scan',
      'create table n (id int primary key, a int); create index j on n (a)': undefined,
      'create table m (id int); insert into m select id from t4 where a > 0': 'scan',
      'alter table t5 rename column b to c': undefined,
      'alter table t6 add column c int check (c > 0)': 'scan',
      'update t7 set a = 1 where id = 1': undefined,
      'update t8 set a = 1': expect.any(String),
    };
    const { locks } = await locksOf(engine, Object.keys(effects));
    expect(locks.map(({ table, effect }) => [table, effect])).toEqual(
      Object.values(effects).flatMap((effect, at) => (effect ? [[`t${at}`, effect]] : [])),
    );
  });
});

describe.each(serverEngines.filter(({ dialect }) => dialect !== 'postgres'))('$name', (engine) => {
  test('lists a copy of a table, which locks the rows that it reads', async () => {
    const copy = 'create table copy (id int); insert into copy select id from t0';
    expect((await locksOf(engine, [copy])).locks).toMatchObject([{ table: 't0', effect: 'scan' }]);
    await using database = await createTestDatabase(engine, `${filled('t0', 2)}; ${copy.replace(';', '; begin;')}`);
    const writer = await openRawClient(engine.dialect, database.url);
    const write = writer
      .exec('set innodb_lock_wait_timeout = 1; update t0 set a = 5 where id = 1')
      .finally(writer.close);
    await expect(write).rejects.toMatchObject({ errno: 1205 });
  });
});
