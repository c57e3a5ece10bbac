/** The shortcuts that the schema allows change no result, on the data that would show it. */

import { type CursorOptions, type CursorPage, codec, param, sql } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { isMysql } from '../queries/fixture/office.js';
import { connectTo, describeSchema, kept } from '../queries/fixture/open.js';
import { seeded } from '../queries/fixture/random.js';
import { createTestDatabase, type Engine, engines } from '../support/engines.js';

const { below, pick, several } = seeded(15);
const orNull = (value: unknown) => (below(3) === 0 ? 'null' : value);
const series = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
const PETS = series(24).map(
  (
    id,
  ) => `(${id}, ${1 + below(5)}, ${1 + (id % 2)}, 'n${id >> 1}', ${orNull(100 - id)}, ${orNull(below(3))}, ${below(3)},
    '${pick(['small', 'large', 'medium'])}', ${orNull(`'${pick(['small', 'large'])}'`)}, '2020-01-0${1 + below(3)}')`,
);

function schemaSql({ dialect }: Engine): string {
  const size = isMysql(dialect) ? `enum('small', 'medium', 'large')` : 'varchar(10)';
  return `
    create table owners (id integer primary key, name varchar(20) not null unique, hidden integer not null);
    create table pets (
      id integer primary key, owner_id integer not null, home integer not null, name varchar(20) not null,
      chip integer unique, age integer, legs integer not null, size ${size} not null, bed ${size}, born date not null,
      unique (home, name), foreign key (owner_id) references owners (id)
    );
    ${['age', 'legs', 'size', 'bed', 'born'].map((column) => `create index by_${column} on pets (${column}, id);`).join('')}
    insert into owners values (1, 'e', 0), (2, 'd', 1), (3, 'c', 0), (4, 'b', 0), (5, 'a', 1), (6, 'none', 0);
    insert into pets values ${PETS};`;
}

async function walk<Row>(query: { cursorPage(options: CursorOptions): Promise<CursorPage<Row>> }, size = 3) {
  const rows: Row[] = [];
  for (let after: string | null | undefined; after !== null; ) {
    const page: CursorPage<Row> = await query.cursorPage({ size, after });
    expect(rows.push(...page.rows)).toBeLessThan(100);
    after = page.next;
  }
  return rows;
}

describe.each(engines)('$name', async (engine) => {
  const database = await kept(createTestDatabase(engine, schemaSql(engine)));
  const schema = await describeSchema(database.url);
  const db = connectTo(schema, database.url);
  const pets = db.from('pets').select('id');

  test('a cursor gives each row once and in order, by unique, nullable and indexed keys', async () => {
    const keys = ['name', 'home', 'chip', 'age', 'legs', 'size', 'bed', 'born', 'owner.name'];
    for (let round = 0; round < 40; round++) {
      const order = [keys[round % keys.length] as string, ...several(2, () => pick(keys)).slice(1)].map(
        (key) =>
          [
            key,
            pick(['asc', 'desc'] as const),
            pick([undefined, undefined, 'nulls first', 'nulls last'] as const),
          ] as const,
      );
      const start =
        round % 4 === 0
          ? pets.where({ home: 1 })
          : round % 4 === 1
            ? pets.where({ home: 1 }).orWhere({ legs: 2 })
            : pets;
      const query = order.reduce((sorted, term) => sorted.orderBy(...term) as typeof sorted, start);
      expect(await walk(query, 4), order.join(' | ')).toEqual(await query.orderBy('id', order.at(-1)?.[1]).all());
    }
  });

  test('a cursor over several ranges keeps includes and maps', async () => {
    const query = pets.include('owner').orderBy('age');
    expect(await walk(query.map(Object.values))).toEqual(await query.orderBy('id').map(Object.values).all());
  });

  test('the keys of joined tables stay where a row has several partners, or none', async () => {
    const owners = db.from('owners as o');
    const withPets = owners.leftJoin('pets as p', 'p.owner_id', 'o.id');
    for (const query of [
      owners.join('o.pets as p').orderBy('o.name'),
      owners.leftJoin('o.pets as p').orderBy('p.chip'),
      owners.leftJoin('pets as p', 'p.chip', 'o.id').orderBy('p.id'),
      owners.join('pets as p', 'p.home', 'o.id').orderBy('p.name'),
      withPets.orderBy('p.id'),
    ] as unknown as (typeof withPets)[]) {
      const selected = query.select('o.id', 'p.id as pet');
      expect(await walk(selected, 2)).toEqual(await selected.orderBy('o.id').orderBy('p.id').all());
    }
  });

  test('a row whose parent is hidden keeps its place in an order by that parent', async () => {
    const hooked = connectTo(await describeSchema(database.url, { enforcedForeignKeys: true }), database.url);
    hooked.before('select', 'owners', ({ where }) => where({ hidden: 0 }));
    for (const [nulls, flag] of [
      ['nulls first', 'desc'],
      ['nulls last', 'asc'],
    ] as const) {
      const query = hooked.from('pets').select('id').orderBy('owner.name', 'asc', nulls);
      const expected =
        await database.rows(`select p.id from pets p left join owners o on o.id = p.owner_id and o.hidden = 0
        order by o.name is null ${flag}, o.name, p.id`);
      expect(await query.orderBy('id').all()).toEqual(expected);
      expect(await walk(query)).toEqual(expected);
    }
  });

  test('so does an orphan', async () => {
    const orphan = `insert into pets (id, owner_id, home, name, legs, size, born) values (99, 77, 1, 'stray', 4, 'small', '2020-01-01');`;
    const broken = {
      postgres: `alter table pets drop constraint pets_owner_id_fkey; ${orphan}
        alter table pets add foreign key (owner_id) references owners (id) not valid`,
      sqlite: `pragma foreign_keys = off; ${orphan}`,
    }[engine.dialect as string];
    const { url } = await kept(
      createTestDatabase(engine, schemaSql(engine) + (broken ?? `set foreign_key_checks = 0; ${orphan}`)),
    );
    const query = connectTo(await describeSchema(url), url)
      .from('pets')
      .select('id')
      .orderBy('owner.name', 'asc', 'nulls last');
    expect((await query.all()).slice(24)).toEqual([{ id: 99 }]);
    expect((await walk(query)).slice(24)).toEqual([{ id: 99 }]);
  });

  test('NULLs are placed in a NOT NULL column that an outer join leaves empty', async () => {
    const query = db.from('pets as p').select('p.id').orderBy('p.id', 'asc', 'nulls last');
    const rows = await query.rightJoin('owners as o', 'o.id', 'p.owner_id').all();
    expect(rows.slice(23)).toEqual([{ id: 24 }, { id: null }]);
  });

  test.runIf(isMysql(engine.dialect))('a cursor finds the labels that an enum gained since the pull', async () => {
    await using later = await createTestDatabase(engine, schemaSql(engine));
    await later.exec(`alter table pets modify size enum('small', 'medium', 'large', 'huge', 'vast') not null;
      update pets set size = if(id % 2, 'huge', 'vast') where id < 6`);
    await using stale = connectTo(schema, later.url);
    for (const way of ['asc', 'desc'] as const) {
      const expected = await later.rows(`select id from pets order by size ${way}, id ${way}`);
      expect(await walk(stale.from('pets').select('id').orderBy('size', way))).toEqual(expected);
    }
  });

  test('a filtered full join keeps the unmatched rows that pass', async () => {
    const both = db.from('owners as o').fullJoin('pets as p', 'p.age', 'o.id').select('o.id', 'p.id as pet');
    const sorted = both.orderBy('o.id').orderBy('p.id');
    const all = await sorted.all();
    for (const [query, passes] of [
      [sorted.where('o.id', '>', 1), ({ id }) => id > 1],
      [sorted.where('p.id', '<', 9), ({ pet }) => pet && pet < 9],
      [sorted.where({ 'o.id >': 1, 'p.id >': 3 }), ({ id, pet }) => id > 1 && pet > 3],
      [sorted.where('o.id', '=', 6).orWhere('p.id', '>', 3), ({ id, pet }) => id === 6 || pet > 3],
      [sorted.where({ 'o.id': null }), ({ id }) => id === null],
      [sorted.where('o.id', 'not in', []), () => true],
      [sorted.where((e) => e.not(e.cmp('o.id', '<=>', 1))), ({ id }) => id !== 1],
    ] as [typeof sorted, (row: { id: number; pet: number }) => unknown][]) {
      const expected = all.filter(passes as never);
      expect(expected).not.toEqual([]);
      expect(await query.all()).toEqual(expected);
    }
  });

  test('count and exists agree with all', async () => {
    const none = pets.where({ id: 0 });
    const hidden = none.clear('select').select(() => ({ n: sql`count(*)`.as(codec.int) }));
    for (const rows of [pets, none]) {
      const blank = rows.clear('select');
      for (const query of [
        rows.limit(0),
        rows.orderBy('age').limit(5).offset(22),
        blank.select('legs').distinct(),
        blank.select('legs').distinct().offset(3),
        blank.select('max(age) as oldest'),
        blank.groupBy('legs').select('count(*) as n'),
        blank.groupBy('legs').select('count(*) as n').having('n', '>', 99),
        blank.groupBy('legs').select('count(*) as n').offset(3),
        blank.select((e) => ({ next: e.add('legs', 1) })),
        hidden,
      ] as (typeof pets)[]) {
        const { length } = await query.all();
        expect([await query.count(), await query.exists()], query.toSql().text).toEqual([length, length > 0]);
      }
    }
  });

  test('<=> is never NULL, with a value or a param', async () => {
    const ages = (await db.from('pets').select('age').all()).map(({ age }) => age);
    const differs = pets.where((e) => e.not(e.cmp('age', '<=>', param('age')))).prepare();
    for (const age of [1, null]) {
      const count = ages.filter((each) => each !== age).length;
      expect(await differs.count({ age } as never)).toBe(count);
      expect(await pets.where((e) => e.not(e.cmp('age', '<=>', age))).count()).toBe(count);
    }
  });

  test('a long tupleIn gives what short ones do, negated too', async () => {
    const rows = series(120).map(
      (n) => [n % 2, n < 60 ? `n${n >> 1}` : `"a\\,{${n}`, `2020-01-0${1 + (n % 3)}`] as const,
    );
    const runs = [rows.slice(0, 60), rows.slice(60)];
    const keys = ['age', 'name', 'born'] as const;
    const long = pets.orderBy('id').select((e) => ({ found: e.tupleIn(keys, rows) }));
    const short = pets.orderBy('id').select((e) => ({ found: e.or(...runs.map((run) => e.tupleIn(keys, run))) }));
    const expected = await short.all();
    expect(new Set(expected.map(({ found }) => found))).toEqual(new Set([true, false, null]));
    expect(await long.all()).toEqual(expected);
  });

  test.runIf(isMysql(engine.dialect))(
    'an include with a limit sorts rows that are larger than the sort buffer',
    async () => {
      await using large = await createTestDatabase(
        engine,
        `${schemaSql(engine)} alter table pets add papers json, add story longtext;
      update pets set papers = json_array(repeat('x', 400000)), story = repeat('y', 400000) where id < 4;
      update pets set owner_id = 6 where id < 4`,
      );
      await using own = connectTo(await describeSchema(large.url), large.url);
      for (const column of ['papers', 'story']) {
        const query = own
          .from('owners')
          .include('pets', (pet) => pet.select('id', column).orderBy('name', 'desc').orderBy('id').limit(2));
        expect(await query.find(6)).toMatchObject({ pets: [{ id: 2 }, { id: 3 }] });
      }
    },
  );

  test.runIf(isMysql(engine.dialect))("tupleIn compares text by its column's collation, as = does", async () => {
    const collations = ['utf8mb4_bin', 'utf8mb4_general_ci', 'utf8mb4_unicode_ci', 'latin1_swedish_ci'];
    const words = ['é', 'E', 'e', 'e ', 'ss', 'ß', '1', '01', 'x'];
    await database.exec(`create table words (id integer primary key, n integer not null,
      ${collations.map((name) => `${name} varchar(9) collate ${name}, key (${name}, n)`)});
      insert into words values ${words.map((word, i) => `(${i}, 1, ${collations.map(() => `'${word}'`)})`)}`);
    const ids = connectTo(await describeSchema(database.url), database.url)
      .from('words')
      .select('id')
      .orderBy('id');
    for (const column of collations) {
      for (const wanted of [
        ['é', 'ß'],
        ['e', '1', 'X'],
      ]) {
        const expected = await ids.where((e) => e.or(...wanted.map((word) => e.cmp(column, '=', word)))).all();
        const tuples = wanted.map((word) => [word, 1] as const);
        expect(await ids.where((e) => e.tupleIn([column, 'n'], tuples)).all(), column).toEqual(expected);
        const selected = await ids.select((e) => ({ found: e.tupleIn([column, 'n'], tuples) })).all();
        expect(
          selected.flatMap(({ id, found }) => (found ? [{ id }] : [])),
          column,
        ).toEqual(expected);
      }
    }
  });

  test('includes and aggregates under an offset are those of the same rows', async () => {
    const query = db
      .from('pets as p')
      .join('p.owner as o')
      .select('p.id', 'o.name', 'count(o.pets) as siblings')
      .include('owner', (owner) =>
        owner.include('pets', (own) => own.select('id').orderBy('age').orderBy('id').limit(2)),
      )
      .where('p.legs', '>', 0)
      .orderBy('siblings', 'desc')
      .orderBy('owner.name')
      .orderBy('p.id');
    expect(await query.limit(5).offset(3).all()).toEqual((await query.all()).slice(3, 8));
  });
});
