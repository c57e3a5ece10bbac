import { type Filter, fromObject, InputError, type JsonValue, type Operator, param, ValueError } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import type { Schema } from '../queries/fixture/db/schema.js';
import { column, ids, offices, refused } from '../queries/fixture/open.js';
import { documentTables } from './documents.js';

describe.each(await offices())('$name', ({ db, dialect, has, same }) => {
  const tasks = db.from('tasks').select('id').orderBy('id');

  test.skipIf(dialect === 'sqlite')('regexp matches hand-written SQL', async () => {
    const [is, isNot] = dialect === 'postgres' ? ['~', '!~'] : ['regexp', 'not regexp'];
    for (const pattern of ['^R.*id$', '[0-9]{3}%']) {
      await same(
        tasks.where('title', 'regexp', pattern),
        `select id from tasks where title ${is} '${pattern}' order by id`,
      );
      await same(
        tasks.where({ 'title not regexp': pattern }),
        `select id from tasks where title ${isNot} '${pattern}' order by id`,
      );
    }
    expect(
      await tasks
        .where({ 'title regexp': param('p') })
        .prepare()
        .all({ p: 'wall$' }),
    ).toEqual([{ id: 2 }]);
    const people = db.from('people').orderBy('id');
    expect(await ids(people.where('level', 'regexp', '^ch'))).toEqual([1]);
    const rows = await people
      .select((e) => ({ is: e.cmp('team.city', 'regexp', e.concat(e.val('^O'), e.val('s'))) }))
      .all();
    expectTypeOf(rows).toEqualTypeOf<{ is: boolean | null }[]>();
    expect(rows.map(({ is }) => is)).toEqual([true, true, true, null, null, true, null]);
  });

  test.runIf(dialect === 'sqlite')('regexp is refused', () =>
    refused(() => tasks.where('title', 'regexp', 'a'), 'sqlite has no regular expressions'),
  );

  test.runIf(has('lateral'))('unnest reads a path', async () => {
    const tags = tasks.joinLateral((e) => e.unnest(e.json('author.profile', 'tags')).as('t')).select('t.value');
    expect(await tags.orderBy('t.position').all()).toEqual(
      [1, 2, 6].flatMap((id) => ['x', 'y'].map((value) => ({ id, value }))),
    );
  });

  test('a query as an object has the search operators only by an option', async () => {
    const object = { from: 'people', select: ['id'], where: { 'profile contains': { tags: ['y'] } } };
    expect(() => fromObject(db, object)).toThrow(InputError);
    expect(() => fromObject(db, object, { operators: ['regexp'] })).toThrow(InputError);
    expect(await fromObject(db, object, { operators: ['contains'] }).all()).toEqual([{ id: 1 }]);
    const search = { from: 'people', select: ['id'], where: { 'name not regexp': '^[B-Z]' } };
    expect(() => fromObject(db, search)).toThrow(InputError);
    if (dialect !== 'sqlite')
      expect(await fromObject(db, search, { operators: ['regexp'] }).all()).toEqual([{ id: 1 }]);
  });

  test('Operator and Filter hold the operators that fit every column', () => {
    expectTypeOf<Extract<Operator, 'regexp' | 'contains' | 'overlaps'>>().toBeNever();
    expectTypeOf<Extract<keyof Filter<Schema, 'tasks'>, 'title regexp' | 'title like'>>().toEqualTypeOf<'title like'>();
  });
});

describe.each(await documentTables())('$name', ({ db, dialect, docs, fill, schema }) => {
  test('contains asks a document for all of a part', async () => {
    const odd = 'a."b\\ é';
    const documents: JsonValue[] = [
      { n: 1, s: 'x', t: true, z: null, list: [1, '2', 3.5], in: { deep: [{ k: 1, l: 2 }, { k: 3 }] } },
      { n: '1', s: 'X', t: 1, list: [], [odd]: 'é' },
      ['x', 1, null, false],
      null,
    ];
    await fill(documents.map((doc) => ({ doc })));
    const cases: [{ [key: string]: JsonValue } | JsonValue[], number[]][] = [
      [{}, [0, 1]],
      [[], [2]],
      [{ n: 1 }, [0]],
      [{ n: '1' }, [1]],
      [{ s: 'x' }, [0]],
      [{ t: true }, [0]],
      [{ t: 1 }, [1]],
      [{ z: null }, [0]],
      [{ n: 1, s: 'X' }, []],
      [{ list: [] }, [0, 1]],
      [{ list: [3.5, 1, 1] }, [0]],
      [{ list: [2] }, []],
      [{ in: { deep: [{ k: 3 }, { l: 2 }] } }, [0]],
      [{ in: { deep: [{ k: 3, l: 2 }] } }, []],
      [{ [odd]: 'é' }, [1]],
      [[null, 'x'], [2]],
      [[0], []],
    ];
    const prepared = docs.where('doc', 'contains', param('part')).prepare();
    for (const [part, expected] of cases) {
      const name = JSON.stringify(part);
      expect(await ids(docs.where('doc', 'contains', part)), name).toEqual(expected);
      expect(await ids({ all: () => prepared.all({ part }) }), name).toEqual(expected);
      expect(await column(docs.select((e) => ({ is: e.cmp('doc', 'contains', part) }))), name).toEqual([
        ...[0, 1, 2].map((id) => expected.includes(id)),
        null,
      ]);
    }
  });

  test('a typed document takes a part of its type, and nothing that would widen the filter', async () => {
    await fill([{ settings: { theme: 'dark', tags: ['x', 'y'] } }, { settings: { theme: 'light', tags: ['y', 'z'] } }]);
    expect(await ids(docs.where({ 'settings contains': { theme: 'light', tags: ['y'] } }))).toEqual([1]);
    const anyOf = (tags: string[]) => ids(docs.where((e) => e.cmp(e.json('settings', 'tags'), 'overlaps', tags)));
    expect([await anyOf(['x', 'q']), await anyOf(['z', 'x']), await anyOf([])]).toEqual([[0], [0, 1], []]);
    const none = db.delete('docs').where((e) => e.cmp(e.json('settings', 'tags'), 'overlaps', []));
    expect(await none.run()).toMatchObject({ count: 0 });
    expect(await anyOf(Array.from({ length: 1000 }, (_, i) => (i === 999 ? 'z' : `t${i}`)))).toEqual([1]);
    // @ts-expect-error: no such theme
    docs.where('settings', 'contains', { theme: 'blue' });
    // @ts-expect-error: no such key
    docs.where('settings', 'contains', { tehme: 'dark' });
    const untyped = db.untyped().from('docs');
    for (const part of [{ theme: undefined }, { at: new Date() }, Array(1001).fill(1)])
      expect(() => untyped.where('settings', 'contains', part)).toThrow(ValueError);
  });

  test.skipIf(dialect === 'sqlite')('contains, overlaps and arrayLength on an array or SET', async () => {
    await fill([{ flags: ['a', 'b'] }, { flags: ['c'] }, { flags: [] }, { flags: null }]);
    const tests = (flags: ('a' | 'b' | 'c')[]) =>
      Promise.all(
        (['contains', 'overlaps'] as const).map((word) =>
          column(docs.select((e) => ({ is: e.cmp('flags', word, flags) }))),
        ),
      );
    expect(await tests(['b', 'a'])).toEqual([
      [true, false, false, null],
      [true, false, false, null],
    ]);
    expect(await tests(['a', 'c'])).toEqual([
      [false, false, false, null],
      [true, true, false, null],
    ]);
    expect(await tests([])).toEqual([
      [true, true, true, null],
      [false, false, false, null],
    ]);
    const prepared = docs.select('id').where('flags', 'overlaps', param('flags')).prepare();
    expect([await prepared.all({ flags: ['c'] }), await prepared.all({ flags: ['a'] })]).toEqual([
      [{ id: 1 }],
      [{ id: 0 }],
    ]);
    expect(await column(docs.select((e) => ({ n: e.arrayLength('flags') })))).toEqual([2, 1, 0, null]);
    // @ts-expect-error: no such label
    expect(() => docs.where('flags', 'contains', ['d'])).toThrow(ValueError);
    const removing = db.delete('docs').where('flags', 'contains', param('flags')).prepare();
    for (const flags of [['c'], ['a']] as const) await removing.run({ flags });
    expect(await ids(docs)).toEqual([2, 3]);
  });

  test('arrayLength of JSON is null for what is no array', async () => {
    await fill([[1, [2, 3]], [], { a: 1 }, 'text', null].map((doc) => ({ doc })));
    expect(await column(docs.select((e) => ({ n: e.arrayLength('doc') })))).toEqual([2, 0, null, null, null]);
  });

  test.runIf(schema.features.includes('lateral'))('unnest gives a row for each element of a JSON array', async () => {
    await fill([['x', 1, { a: [2] }, null], [], { a: 1 }, ['y'], null].map((doc) => ({ doc })));
    const elements = docs.joinLateral((e) => e.unnest('doc').as('t')).select('id', 't.position', 't.value');
    expect(await elements.orderBy('t.position').all()).toEqual([
      ...['x', 1, { a: [2] }, null].map((value, i) => ({ id: 0, position: i + 1, value })),
      { id: 3, position: 1, value: 'y' },
    ]);
    const all = docs.leftJoinLateral((e) => e.unnest('doc').as('t')).groupBy('id');
    expect(await column(all.select('count(t.position) as n'))).toEqual([4, 0, 0, 1, 0]);
    const tags = db.from('docs').joinLateral((e) => e.unnest(e.json('settings', ['tags'])).as('t'));
    expectTypeOf(await tags.select('t.value').all()).toEqualTypeOf<{ value: string }[]>();
  });

  test.runIf(dialect === 'postgres')('unnest gives the elements of an array in their type', async () => {
    await fill([{ flags: ['b', 'a'] }, { flags: ['b'] }, { flags: null }]);
    const counts = await db
      .from('docs')
      .joinLateral((e) => e.unnest('flags').as('t'))
      .where('t.value', 'in', ['a', 'b'])
      .groupBy('t.value')
      .select('t.value', 'sum(t.position) as places')
      .orderBy('t.value')
      .all();
    expectTypeOf(counts).toEqualTypeOf<{ value: 'a' | 'b' | 'c'; places: number }[]>();
    expect(counts).toEqual([
      { value: 'a', places: 2 },
      { value: 'b', places: 2 },
    ]);
    const pairs = db.from('docs as a').join('docs as b', (e) => e.cmp('a.flags', 'contains', e.ref('b.flags')));
    expect(
      await pairs
        .where('a.id', '!=', (e) => e.ref('b.id'))
        .select('a.id', 'b.id as part')
        .all(),
    ).toEqual([{ id: 0, part: 1 }]);
  });
});
