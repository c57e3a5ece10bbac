import { inspect } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createTestDatabase, engines, type TestDatabase } from './engines.js';
import { executorOn, failureOf, isMysql, statementsFor } from './executors.js';

const SECRET = `s3cr3t'x" for key 'y`;
const everythingIn = (error: Error) => inspect(error, { depth: 5, showHidden: true });

describe.each(engines)('$name', (engine) => {
  const { statement, run } = statementsFor(engine);
  const isSqlite = engine.dialect === 'sqlite';
  let database: TestDatabase;
  let db: ReturnType<typeof executorOn>;
  const insert = (...values: unknown[]) =>
    db.query(statement('insert into people values (?, ?, ?, ?)', values, { table: 'people' }));
  beforeAll(async () => {
    database = await createTestDatabase(
      engine,
      `create table teams (id int primary key); insert into teams values (1);
       create table people (id int primary key, email varchar(200) not null, team int, age int,
         constraint one_email unique (email), constraint in_team foreign key (team) references teams (id),
         constraint born check (age >= 0));`,
    );
    db = executorOn(engine, database.url);
    await insert(1, SECRET, 1, 1);
    await insert(2, SECRET.repeat(8), 1, 1);
  });
  afterAll(() => db.close().then(database.drop));

  it.each([SECRET, SECRET.repeat(8)])('tells a duplicate, without its value', async (email) => {
    const error = await failureOf(insert(3, email, 1, 1));
    expect(error).toMatchObject({
      name: 'DatabaseError',
      kind: 'unique',
      table: 'people',
      ...(isSqlite ? { column: 'email' } : { constraint: 'one_email' }),
      sql: expect.stringContaining('insert into people'),
    });
    expect(error.message).toContain('email');
    expect(error.cause).toHaveProperty('code');
    expect(everythingIn(error)).not.toContain('s3cr3t');
  });

  it('tells a broken foreign key, from either side', async () => {
    const named = isSqlite ? {} : { table: 'people', constraint: 'in_team' };
    const error = await failureOf(insert(3, 'a', 987654, 1));
    expect(error).toMatchObject({ kind: 'foreign-key', ...named });
    expect(everythingIn(error)).not.toContain('987654');
    await expect(run(db, 'delete from teams')).rejects.toMatchObject({ kind: 'foreign-key', ...named });
  });

  it('tells a missing value', async () => {
    const error = await failureOf(insert(987654, null, 1, 1));
    expect(error).toMatchObject({ kind: 'not-null', table: 'people', column: 'email' });
    expect(everythingIn(error)).not.toContain('987654');
  });

  // MySQL 5.7 parses checks and ignores them.
  it.skipIf(engine.name === 'mysql')('tells a failed check', async () => {
    const error = await failureOf(insert(3, 's3cr3t', 1, -987654));
    expect(error).toMatchObject({ kind: 'check', table: 'people', constraint: 'born' });
    expect(everythingIn(error)).not.toMatch(/987654|s3cr3t/);
  });

  it('tells a value that does not fit, without it', async () => {
    const error = await failureOf(
      isSqlite ? run(db, "select json_extract('{}', ?)", [SECRET]) : insert(3, 'a', 1, SECRET),
    );
    expect(error).toMatchObject({ kind: 'data', ...(isMysql(engine) && { column: 'age' }) });
    expect(everythingIn(error)).not.toContain('s3cr3t');
  });

  it("keeps a trigger's own words, but not the value in them", async () => {
    const mysql = `create trigger no_way before insert on notes for each row begin
      set @why = concat('No way, ', new.body, '!'); signal sqlstate '45000' set message_text = @why; end`;
    const trigger = {
      mysql,
      mariadb: mysql,
      postgres: `create function no_way() returns trigger language plpgsql as $$ begin raise 'No way, %!', new.body; end $$;
        create trigger no_way before insert on notes for each row execute function no_way()`,
      sqlite:
        "create trigger no_way before insert on notes begin select raise(abort, 'No way, ' || new.body || '!'); end",
    }[engine.dialect];
    await database.exec(`create table notes (body text); ${trigger}`);
    for (const body of [SECRET, 'a', 4711]) {
      await expect(run(db, 'insert into notes values (?)', [body])).rejects.toMatchObject({
        kind: 'other',
        message: 'No way, ?!',
      });
    }
  });

  it("leaves the server's own words alone where a value is one of them", async () => {
    const messageOf = async (...values: unknown[]) => (await failureOf(insert(...values))).message;
    const [orphan, tooLong] = [
      await messageOf(3, 'x', 987654, 1),
      isSqlite || (await messageOf(3, 'x'.repeat(201), 1, 1)),
    ];
    for (const word of ['a', 'foreign', 'constraint', 'people', 'FOREIGN KEY']) {
      expect(await messageOf(3, word, 987654, 1)).toBe(orphan);
    }
    if (isSqlite) return;
    expect(tooLong).toMatch(
      /^(Data too long for column 'email' at row 1|value too long for type character varying\(200\))/,
    );
    expect(await messageOf(200, 'x'.repeat(201), 1, 200)).toBe(tooLong);
  });

  it('tells bad syntax and unknown names, and hides a list that was written as literals', async () => {
    await expect(run(db, 'select * from nope')).rejects.toMatchObject({ kind: 'schema', table: 'nope' });
    await expect(run(db, 'selct 1')).rejects.toMatchObject({
      kind: 'syntax',
      message: expect.stringContaining('selct'),
    });
    const listed = statement('select 1 from people where id in (1 987654)', [], { shownText: 'select ... in (...)' });
    expect(everythingIn(await failureOf(db.query(listed)))).not.toContain('987654');
  });

  it.skipIf(isSqlite)('tells a subquery that gives several rows where one value is wanted', async () => {
    await expect(run(db, 'select (select id from people)')).rejects.toMatchObject({ kind: 'too-many-rows' });
  });

  it.skipIf(isSqlite)('tells a lock that it may not wait for', async () => {
    await database.exec('begin; update teams set id = id');
    await using impatient = executorOn(engine, database.url, { poolSize: 1 });
    if (engine.name === 'mysql') await run(impatient, 'set innodb_lock_wait_timeout = 1');
    const error = await failureOf(
      run(impatient, `select id from teams for update${engine.name === 'mysql' ? '' : ' nowait'}`),
    );
    await database.exec('rollback');
    expect(error.kind).toBe('locked');
  });

  it("shows the caller's line, however deep the statement ran", async () => {
    async function theCaller(timeout?: number) {
      await run(db, 'select * from nope', [], { timeout });
    }
    const nested = db.transaction((tx) => tx.transaction(() => theCaller()));
    for (const error of await Promise.all([nested, theCaller(), theCaller(60_000)].map(failureOf))) {
      expect(error.stack).toMatch(/theCaller .*errors\.test\.ts:\d+/);
    }
    expect(Error.stackTraceLimit).toBeLessThanOrEqual(100);
  });

  it("leaves the driver's error whole with logValues", async () => {
    await using open = executorOn(engine, database.url, { logValues: true });
    const error = await failureOf(run(open, 'insert into people (id, email) values (9, ?)', [SECRET]));
    expect(error.message).not.toContain('s3cr3t');
    if (!isSqlite) expect(everythingIn(error.cause as Error)).toContain('s3cr3t');
  });
});
