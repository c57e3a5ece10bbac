/** Migrations, each with a table of its own (`@` in its SQL) and a program that is written once for each schema. */

import { codec, type Database, type DialectName, type DynamicSchema, sql } from 'sqlgen';
import { expect } from 'vitest';

type Program = (db: Database<DynamicSchema>, table: string, isNew: boolean) => Promise<unknown>;

export interface Migration {
  /** The columns after `id`. `enum(...)` is spelled for each engine. */
  readonly before: string;
  /** What follows it in the deployed migration. */
  readonly also?: string;
  /** The columns with which the table is made again, or else the SQL of the change. */
  readonly after?: string;
  readonly change?: string | Partial<Record<DialectName, string>>;
  /** The values of row 1 after its `id`, on each schema: what tries the other build's code hardest. */
  readonly rows: readonly [old: string, now: string];
  readonly program: Program;
  /** Whether it fails by its data, and so is only listed as a risk or as unchecked. */
  readonly isHedged?: boolean;
}

const find: Program = (db, table) => db.from(table).find(1);
const readA: Program = (db, table) => db.from(table).select('a').all();
const insert =
  (old: object, now = old): Program =>
  (db, table, isNew) =>
    db
      .insert(table)
      .values({ id: 2, ...(isNew ? now : old) })
      .run();
const update =
  (old: unknown, now = old): Program =>
  (db, table, isNew) =>
    db
      .update(table)
      .set({ a: isNew ? now : old })
      .where({ id: 1 })
      .run();
const both =
  (...programs: Program[]): Program =>
  async (...args) => {
    for (const program of programs) await program(...args);
  };
const raw =
  (text: string, ...values: unknown[]): Program =>
  (db, table) =>
    db.run(sql.text(text.replaceAll('@', table), ...(values as number[])));

const INT = 'a int not null';
const TWO = 'a int not null, b int';
const [AB, ABC] = ["a enum('x', 'y') not null", "a enum('x', 'y', 'z') not null"];
const [SHORT, LONG] = ['a varchar(3) not null', 'a varchar(9) not null'];
const addB = 'alter table @ add column b int';
const dropB = 'alter table @ drop column b';
const parent = 'create table @_p (id int not null primary key, n int not null); insert into @_p values (1, 1)';
const withKey = (nullability: string) => `owner_id int ${nullability}, foreign key (owner_id) references @_p (id)`;

export const migrations: Record<string, Migration> = {
  'adds a column that the default select lists': { before: INT, change: addB, rows: ['1', '1, 2'], program: find },
  'adds a column that nothing uses': {
    before: INT,
    change: addB,
    rows: ['1', '1, 2'],
    program: both(readA, insert({ a: 1 })),
  },
  'drops a column that only the default select lists': {
    before: TWO,
    change: dropB,
    rows: ['1, 2', '1'],
    program: find,
  },
  'drops a column that nothing selects': { before: TWO, change: dropB, rows: ['1, 2', '1'], program: readA },
  'drops a column that is omitted': {
    before: TWO,
    change: dropB,
    rows: ['1, 2', '1'],
    program: (db, table, isNew) => (isNew ? db.from(table).all() : db.from(table).omit('b').all()),
  },
  'drops a column of a filter': {
    before: TWO,
    change: dropB,
    rows: ['1, 2', '1'],
    program: (db, table, isNew) =>
      db
        .from(table)
        .where(isNew ? { a: 1 } : { b: 1 })
        .count(),
  },
  'drops a required column': {
    before: 'a int, b int not null',
    after: 'a int',
    rows: ['1, 2', '1'],
    program: insert({ b: 1 }, {}),
  },
  'renames a column': { before: TWO, after: 'a int not null, c int', rows: ['1, 2', '1, 2'], program: find },
  'renames a table': {
    before: INT,
    change: 'alter table @ rename to @_new',
    rows: ['1', ''],
    program: (db, table, isNew) => db.from(isNew ? `${table}_new` : table).all(),
  },
  'adds a table': {
    before: INT,
    change: 'create table @_new (id int primary key)',
    rows: ['1', '1'],
    program: (db, table, isNew) => db.from(isNew ? `${table}_new` : table).all(),
  },
  'drops a table': {
    before: INT,
    change: 'drop table @',
    rows: ['1', ''],
    program: async (db, table, isNew) => isNew || find(db, table, isNew),
  },
  'adds an index': {
    before: INT,
    change: 'create index @_a on @ (a)',
    rows: ['1', '1'],
    program: both(find, insert({ a: 1 })),
  },
  'adds a required column': {
    before: INT,
    after: `${INT}, b int not null`,
    rows: ['1', '1, 2'],
    program: insert({ a: 1 }, { a: 1, b: 2 }),
  },
  'adds a required column with a default': {
    before: INT,
    change: `${addB} not null default 0`,
    rows: ['1', '1, 2'],
    program: insert({ a: 1 }),
  },
  'drops a default': { before: `${INT} default 1`, after: INT, rows: ['1', '1'], program: insert({}, { a: 1 }) },
  'adds a default': { before: INT, after: `${INT} default 1`, rows: ['1', '1'], program: insert({ a: 1 }, {}) },
  'drops a default that one of several rows takes': {
    before: `${INT} default 1`,
    after: INT,
    rows: ['1', '1'],
    program: (db, table, isNew) =>
      db
        .insert(table)
        .values([
          { id: 2, a: 1 },
          { id: 3, a: isNew ? 1 : undefined },
        ])
        .run(),
  },
  'lets a column that is read be NULL': { before: INT, after: 'a int', rows: ['1', 'null'], program: readA },
  'lets a column that is only compared be NULL': {
    before: INT,
    after: 'a int',
    rows: ['1', 'null'],
    program: (db, table) => db.from(table).where({ a: 1 }).count(),
  },
  'lets a column that is read and written be NULL': {
    before: INT,
    after: 'a int',
    rows: ['1', 'null'],
    program: both(readA, update(1, null)),
  },
  'lets a column of a subquery be NULL': {
    before: INT,
    after: 'a int',
    rows: ['1', 'null'],
    program: (db, table) => db.from(db.from(table).select('a').as('inner')).all(),
  },
  'makes a column that is written NOT NULL': {
    before: 'a int',
    after: INT,
    rows: ['null', '1'],
    program: update(null, 1),
  },
  'makes a column that is read NOT NULL': { before: 'a int', after: INT, rows: ['null', '1'], program: readA },
  'makes a column NOT NULL that is never given NULL': {
    before: 'a int',
    after: INT,
    rows: ['1', '1'],
    program: update(1),
  },
  'adds a label that is written': {
    before: AB,
    after: ABC,
    rows: ["'x'", "'z'"],
    program: insert({ a: 'x' }, { a: 'z' }),
  },
  'adds a label that is read': { before: AB, after: ABC, rows: ["'x'", "'z'"], program: readA },
  'adds a label that is compared': {
    before: AB,
    after: ABC,
    rows: ["'x'", "'z'"],
    program: (db, table, isNew) =>
      db
        .from(table)
        .where({ a: isNew ? 'z' : 'x' })
        .count(),
  },
  'adds a label that no code writes yet': {
    before: AB,
    after: ABC,
    rows: ["'x'", "'x'"],
    program: both(readA, update('x')),
  },
  'drops a label': { before: ABC, after: AB, rows: ["'z'", "'x'"], program: both(readA, update('z', 'x')) },
  'turns an enum into text': { before: AB, after: LONG, rows: ["'x'", "'other'"], program: readA },
  'lengthens a text': {
    before: SHORT,
    after: LONG,
    rows: ["'abc'", "'abcdefghi'"],
    program: both(readA, update('abc', 'abcdefghi')),
  },
  'shortens a text': {
    before: LONG,
    after: SHORT,
    rows: ["'abcdefghi'", "'abc'"],
    program: both(readA, update('abcdefghi', 'abc')),
  },
  'widens an integer': {
    before: INT,
    after: 'a bigint not null',
    rows: ['1', '5000000000'],
    program: both(readA, update(1, 5e9)),
  },
  'narrows an integer': {
    before: INT,
    after: 'a smallint not null',
    rows: ['70000', '1'],
    program: both(readA, update(70_000, 1)),
  },
  'narrows a decimal': {
    before: 'a decimal(9, 2)',
    after: 'a decimal(4, 2)',
    rows: ['1', '1'],
    program: update('12345.67', '1.00'),
  },
  'turns an integer into text': {
    before: INT,
    after: LONG,
    rows: ['1', "'abc'"],
    program: async (db, table, isNew) => {
      await db.from(table).select('a').all();
      await update(1, 'abc')(db, table, isNew);
      await db.from(table).select('a').all();
    },
  },
  'makes a column computed': {
    before: 'a int',
    after: 'a int generated always as (id + 1) stored',
    rows: ['1', ''],
    // MariaDB drops the value with a warning.
    program: async (db, table, isNew) => {
      if (isNew) return;
      await insert({ a: 9 })(db, table, isNew);
      expect(await db.from(table).where({ a: 9 }).count()).toBe(1);
    },
  },
  'lets the key of an include be NULL': {
    also: parent,
    before: withKey('not null'),
    after: withKey(''),
    rows: ['1', 'null'],
    program: (db, table) => db.from(table).select('id').include('owner').all(),
  },
  'lets the key of a path be NULL': {
    also: parent,
    before: withKey('not null'),
    after: withKey(''),
    rows: ['1', 'null'],
    program: (db, table) => db.from(table).select('owner.n').all(),
  },
  'lets a column of an include be NULL': {
    also: parent,
    before: withKey('not null'),
    change: {
      postgres: 'alter table @_p alter n drop not null; update @_p set n = null',
      mysql: 'alter table @_p modify n int; update @_p set n = null',
      sqlite: 'drop table @_p; create table @_p (id int not null primary key, n int); insert into @_p values (1, null)',
    },
    rows: ['1', '1'],
    program: (db, table) => db.from(table).select('id').include('owner').all(),
  },
  'lets a column that an update copies be NULL': {
    before: `${INT}, b int not null`,
    after: TWO,
    rows: ['1, 2', '1, null'],
    program: async (db, table, isNew) =>
      isNew ||
      db
        .update(table)
        .set((e) => ({ a: e.ref('b') }))
        .everyRow()
        .run(),
  },
  'drops the unique key of an upsert': {
    before: `${INT} unique`,
    after: INT,
    rows: ['1', '1'],
    program: async (db, table, isNew) => {
      if (!isNew)
        await db
          .insert(table)
          .values({ id: 2, a: 1 })
          .upsert({ key: ['a'] })
          .run();
      expect(await db.from(table).count()).toBe(1);
    },
  },
  'adds a unique key': {
    before: INT,
    change: 'create unique index @_a on @ (a)',
    rows: ['1', '1'],
    program: insert({ a: 1 }, { a: 2 }),
    isHedged: true,
  },
  'adds a foreign key': {
    also: parent,
    before: 'owner_id int not null',
    after: withKey('not null'),
    rows: ['1', '1'],
    program: insert({ owner_id: 9 }, { owner_id: 1 }),
    isHedged: true,
  },
  'adds a check': {
    before: INT,
    after: `${INT}, check (a > 0)`,
    rows: ['1', '1'],
    program: update(-1, 1),
    isHedged: true,
  },
  'drops a column that a trigger writes': {
    before: INT,
    change: {
      sqlite: 'create trigger @_t after update on @ begin update @_log set gone = 1; end; create table @_log (id int)',
      postgres:
        'create function @_f() returns trigger language plpgsql as $$ begin update @_log set gone = 1; end $$; create trigger @_t after update on @ for each row execute function @_f()',
      mysql: 'create trigger @_t after update on @ for each row update @_log set gone = 1',
    },
    rows: ['1', '1'],
    program: async (db, table, isNew) => isNew || update(2)(db, table, isNew),
    isHedged: true,
  },
  'drops a column of raw SQL': {
    before: TWO,
    change: dropB,
    rows: ['1, 2', '1'],
    program: (db, table, isNew) => raw(`update @ set a = ${isNew ? 'a' : 'b'} + ?`, 1)(db, table, isNew),
  },
  'drops a column that a raw star gave': {
    before: TWO,
    change: dropB,
    rows: ['1, 2', '1'],
    program: async (db, table, isNew) =>
      expect((await db.query(sql.text(`select * from ${table}`)))[0]).toHaveProperty(isNew ? 'a' : 'b'),
  },
  'adds a required column that a raw insert lacks': {
    before: INT,
    after: `${INT}, b int not null`,
    rows: ['1', '1, 2'],
    program: async (db, table, isNew) => isNew || raw('insert into @ (id, a) values (2, ?)', 1)(db, table, isNew),
  },
  'lets a column be NULL against a codec': {
    before: INT,
    after: 'a int',
    rows: ['1', 'null'],
    program: (db, table, isNew) =>
      db.query(sql.text(`select t.a as n from ${table} t`), { n: isNew ? codec.nullable(codec.int) : codec.int }),
  },
  'lets a column be NULL as a codec allows': {
    before: INT,
    after: 'a int',
    rows: ['1', 'null'],
    program: (db, table) => db.query(sql.text(`select a from ${table}`), { a: codec.nullable(codec.int) }),
  },
  'lets a column of a raw union be NULL': {
    before: INT,
    after: 'a int',
    rows: ['1', 'null'],
    program: async (db, table, isNew) =>
      isNew || db.query(sql.text(`select 1 as n union all select a from ${table}`), { n: codec.int }),
    isHedged: true,
  },
};
