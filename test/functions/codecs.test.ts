import { codec, field, formatter, sql, ValueError } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { offices } from '../queries/fixture/open.js';

const id = '123e4567-e89b-12d3-a456-426614174000';

describe.each(await offices())('$name', ({ db, dialect }) => {
  const ada = db.from('people').where({ id: 1 });

  test('codec.uuid compares with a UUID, and nothing else', async () => {
    const uuid = (dialect === 'postgres' ? sql`${id}::uuid` : sql`${id}`).as(codec.uuid);
    expect(
      await ada
        .select(() => ({ uuid }))
        .where(uuid, '=', id)
        .one(),
    ).toEqual({ uuid: id });
    expect(() => ada.where(uuid, '=', 'x')).toThrow(ValueError);
  });

  test('codec.array reads each element by its codec, on PostgreSQL', async () => {
    if (dialect !== 'postgres')
      return expect(db.query(sql`select '[1]' as a`, { a: codec.array(codec.int) })).rejects.toThrow(
        'only PostgreSQL has',
      );
    const [ids, days] = [
      sql`array[1, 2]`.as(codec.array(codec.int)),
      sql`array[timestamp '2024-01-01']`.as(codec.array(codec.datetime)),
    ];
    const row = await ada
      .select((e) => ({ ids, days, n: e.arrayLength(ids) }))
      .where(ids, 'contains', [2])
      .one();
    expectTypeOf(row).toEqualTypeOf<{ ids: number[]; days: Date[]; n: number }>();
    expect(row).toEqual({ ids: [1, 2], days: [new Date('2024-01-01Z')], n: 2 });
  });

  test('codec.jsonOf gives JSON a type, which a schema can check', async () => {
    const profile = (who: number) => sql`select profile from people where id = ${who}`;
    const trusted = await ada
      .select((e) => ({ tag: e.json(sql`${e.ref('profile')}`.as(codec.jsonOf<{ tags: string[] }>()), ['tags', 0]) }))
      .one();
    expectTypeOf(trusted).toEqualTypeOf<{ tag: string | null }>();
    expect(trusted).toEqual({ tag: 'x' });
    const checked = { profile: codec.jsonOf(formatter({ city: field().cast('string') })) };
    const rows = await db.query(profile(2), checked);
    expectTypeOf(rows).toEqualTypeOf<{ profile: { city: string } }[]>();
    expect(rows).toEqual([{ profile: { city: 'Tromsø' } }]);
    for (const who of [3, 4]) await expect(db.query(profile(who), checked)).rejects.toThrow(ValueError);
  });
});
