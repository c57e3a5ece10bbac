import { codec, type Expr, type Sql, sql, ValueError } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { isMysql } from './fixture/office.js';
import { column, ids, offices, refused } from './fixture/open.js';
import { seeded } from './fixture/random.js';

describe.each(await offices())('$name', ({ db, database, dialect }) => {
  const people = db.from('people').select('id');

  test('pieces form a monoid', () => {
    const { pick, below, several } = seeded(3);
    const piece = (depth = 2): Sql =>
      pick<() => Sql>([
        () => sql.empty,
        () => sql`'?' $1 ${below(100)}`,
        () => sql.id(`a"\`${below(9)}`),
        () => sql.text('? ?? ?', 'x', null),
        () => (depth > 0 ? sql.join(several(3, () => piece(depth - 1))) : sql`.`),
      ])();
    for (let round = 0; round < 200; round++) {
      const [a, b, c] = [piece(), piece(), piece()];
      expect(db.toSql(sql.concat(sql.empty, a))).toEqual(db.toSql(a));
      expect(db.toSql(sql.concat(a, sql.empty))).toEqual(db.toSql(a));
      const flat = db.toSql(sql`${a}${b}${c}`);
      expect(db.toSql(sql.concat(sql.concat(a, b), c))).toEqual(flat);
      expect(db.toSql(sql.concat(a, sql.concat(b, c)))).toEqual(flat);
      expect(flat.values).toEqual([a, b, c].flatMap((each) => db.toSql(each).values));
    }
  });

  test('a fold of 20,000 pieces is written', () => {
    const folded = Array.from({ length: 20_000 }, (_, i) => sql`${i},`).reduce((all, next) => sql.concat(all, next));
    expect(db.toSql(folded).values).toHaveLength(20_000);
  });

  test('a piece stands in every clause', async () => {
    const query = db
      .from('people as p')
      .join('teams as t', sql`t.id = p.team_id`)
      .where(sql.text("p.name <> '?' and p.id < ?", 7))
      .where('p.id', 'in', sql`select author_id from tasks`)
      .select((e) => ({ letters: sql`length(${e.ref('t.name')})`.as(codec.int) }))
      .groupBy('letters')
      .select(() => ({ n: sql`count(*)`.as(codec.int) }))
      .having(sql`count(*) > ${0}`)
      .orderBy(sql`count(*)`);
    const rows = await query.all();
    expectTypeOf(rows).toEqualTypeOf<{ letters: number; n: number }[]>();
    expect(rows).toEqual([
      { letters: 8, n: 1 },
      { letters: 5, n: 2 },
    ]);
  });

  test('a piece is a table, and a query is a piece', async () => {
    const own = sql`select id, name from ${sql.table('skills')} where id > ${1}`.asTable('s', {
      id: codec.int,
      name: codec.text,
    });
    expect(await db.from(own).where({ id: 2 }).all()).toEqual([{ id: 2, name: 'rust' }]);
    const inside = sql`select count(*) as n from ${people.where('id', '>', 5)} as t`;
    expect(await db.query(inside, { n: codec.int })).toEqual([{ n: 2 }]);
  });

  test('a function of expressions is a function of your own', async () => {
    const doubled = (number: Expr<number, 'int', string>) => sql`${number} * 2`.as(codec.int);
    expect(await ids(people.where((e) => e.cmp(doubled(e.ref('id')), '=', 6)))).toEqual([3]);
    expect(await column(db.from('class').select((e) => ({ n: e.add(doubled(e.ref('id')), 1) })))).toEqual([3]);
  });

  test('a codec types a column of a raw query, and checks it', async () => {
    const text = sql`select active, joined, profile, level, age, id from people where id = ${6}`;
    const rows = await db.query(text, {
      active: codec.boolean,
      joined: codec.datetime,
      level: codec.enum('junior', 'senior'),
      age: codec.nullable(codec.int),
      id: codec.bigint,
    });
    expectTypeOf(rows).toEqualTypeOf<
      { active: boolean; joined: Date; level: 'junior' | 'senior'; age: number | null; id: bigint }[]
    >();
    expect(rows).toEqual([{ active: false, joined: new Date('2023-03-01Z'), level: 'junior', age: null, id: 6n }]);
    await expect(db.query(text, { age: codec.int })).rejects.toThrow(/age is NULL.*codec\.nullable/);
    await expect(db.query(text, { level: codec.int })).rejects.toThrow('level holds a value that is not a number');
    await expect(db.query(text, { other: codec.int })).rejects.toThrow('no column "other"');
    await expect(db.query(sql`select id, age as id from people`)).rejects.toThrow('two columns called "id"');
  });

  test('run gives the rows that a statement matched', async () => {
    expect(await db.run(sql`update skills set name = name where id in (${sql.join([1, 2, 9])})`)).toEqual({ count: 2 });
  });

  test('an identifier has a database, a table, a column and an alias', async () => {
    const home = isMysql(dialect) ? database.name : dialect === 'sqlite' ? 'main' : 'public';
    const price = sql.id({ db: home, table: 'order-items', column: 'unit price', alias: 'a"`b' });
    const rows = await db.query(sql`select ${price} from ${sql.id(home, 'order-items')} order by 1`, {
      'a"`b': codec.int,
    });
    expect(rows).toEqual([{ 'a"`b': 10 }, { 'a"`b': 20 }]);
  });

  test('what is no value and no piece is refused', async () => {
    for (const bad of [{}, [1], undefined, Number.NaN, () => 1])
      expect(() => db.toSql(sql`${bad as never}`)).toThrow(ValueError);
    await refused(() => db.run('select 1' as never), 'is not a piece');
    await refused(() => (sql as unknown as (text: string) => Sql)('select 1'), 'template tag');
    await refused(() => sql.text('? and ?', 1), 'has 2 placeholders and was given 1');
    await refused(() => sql.join([1], ' or ' as never), 'is not a piece');
    await refused(() => sql.id(...([] as never as ['a'])), 'takes a name');
    await refused(() => sql`select 1`.asTable('t', null as never), 'an object of codecs');
    await refused(() => sql.text(5 as never), 'takes a string');
    await refused(() => sql.join('ab' as never), 'takes an array');
  });
});
