import { codec, defineAggregate, defineFunction, defineOperator, param, ValueError } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { column, ids, offices, refused } from '../queries/fixture/open.js';

const substr = defineFunction('substr', [codec.text, codec.int], codec.text);
const orElse = defineFunction('coalesce', [codec.nullable(codec.int), codec.int], codec.int);
const unless = defineFunction('nullif', [codec.text, codec.text], codec.nullable(codec.text));
const pi = defineFunction('pi', [], codec.float);
const highest = defineAggregate('max', [codec.int], codec.int);
const bitAnd = defineOperator('&', [codec.int, codec.int], codec.int);
const notLike = defineOperator('not like', [codec.text, codec.text], codec.boolean);

describe.each(await offices())('$name', ({ db, same }) => {
  const people = db.from('people');

  test('a declared function has the type and the nullability of its codecs and arguments', async () => {
    const query = people.orderBy('id').select((e) => ({
      name: substr(e.ref('name'), 2),
      city: substr(e.ref('team.city'), 3),
      level: substr(e.ref('level'), 4),
      value: substr("it's ?", 3),
      age: orElse(e.ref('age'), -1),
      none: orElse(null, e.ref('id')),
      other: unless(e.ref('name'), 'Ada'),
      pi: pi(),
    }));
    expectTypeOf(await query.all()).toEqualTypeOf<
      {
        name: string;
        city: string | null;
        level: string;
        value: string;
        age: number;
        none: number;
        other: string | null;
        pi: number;
      }[]
    >();
    const common = { value: "'s ?", pi: expect.closeTo(Math.PI, 5) };
    expect(await query.where('id', 'in', [1, 4]).all()).toEqual([
      { name: 'da', city: 'lo', level: 'ef', age: 50, none: 1, other: null, ...common },
      { name: 'i', city: null, level: 'ior', age: -1, none: 4, other: 'Di', ...common },
    ]);
  });

  test('a declared operator filters, takes params, and can be grouped by', async () => {
    const odd = people
      .where((e) => e.cmp(bitAnd(e.ref('id'), param('mask')), '=', 1))
      .where((e) => notLike(e.ref('name'), 'A%'));
    const prepared = odd.orderBy('id').prepare();
    expect(await ids({ all: () => prepared.all({ mask: 1 }) })).toEqual([3, 5, 7]);
    // @ts-expect-error: the param is an integer
    await expect(prepared.all({ mask: '1' })).rejects.toThrow(ValueError);
    await same(
      people
        .select((e) => ({ bit: bitAnd(e.ref('id'), 1), n: e.count() }))
        .groupBy('bit')
        .having('bit', '>=', 0)
        .orderBy('bit'),
      'select id & 1 as "bit", count(*) as n from people group by id & 1 order by 1',
    );
  });

  test('a declared aggregate merges rows', async () => {
    const oldest = people.select((e) => ({ age: highest(e.ref('age')) }));
    expectTypeOf(await oldest.one()).toEqualTypeOf<{ age: number | null }>();
    expect([await oldest.count(), await oldest.one(), await oldest.where({ id: 0 }).one()]).toEqual([
      1,
      { age: 50 },
      { age: null },
    ]);
    expect(await column(oldest.groupBy('team_id').having((e) => e.cmp(highest(e.ref('id')), '=', 5)))).toEqual([41]);
  });
});

test('a name is a name, and nothing more', async () => {
  for (const name of ['', 'a b', 'f(1); --', 'a.b.c'])
    await refused(() => defineFunction(name, [], codec.int), 'cannot name');
  for (const name of ['--', '+/*', '= 1 or', "'"])
    await refused(() => defineOperator(name, [codec.int, codec.int], codec.int), 'cannot name');
});
