import { type JsonValue, param } from 'sqlgen';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { column, refused } from '../queries/fixture/open.js';
import { documentTables, type Settings } from './documents.js';

type Path = (string | number)[];
type Container = Record<string | number, JsonValue>;

const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);
const takes = (value: unknown, step: string | number) =>
  typeof step === 'string' ? isObject(value) : Array.isArray(value) && step < value.length;

/** The meaning that every engine is held to. With no value, it removes. */
function changed(
  document: JsonValue | undefined,
  [step = '', ...rest]: Path,
  value?: JsonValue,
): JsonValue | undefined {
  if (!takes(document, step)) return document;
  const copy = structuredClone(document) as Container;
  const next = rest.length > 0 ? changed(copy[step], rest, value) : value;
  if (next !== undefined) copy[step] = next;
  else if (Array.isArray(copy)) copy.splice(step as number, 1);
  else delete copy[step];
  return copy;
}

const odd = 'a."b\\ é{,}';
const documents: JsonValue[] = [
  { a: { b: 1, 0: 'key' }, list: [1, { b: 2 }], [odd]: 1 },
  { a: [{ b: 1 }], list: 'text' },
  { a: null, list: [] },
  {},
  [{ a: 1 }, [2]],
  [],
  'text',
  12,
  null,
];
const paths: Path[] = [
  ...[['a'], ['new'], [odd], ['0'], [0], [1], [2], [9]],
  ...[
    ['a', 'b'],
    ['a', 'c'],
    ['a', '0'],
    ['a', 0],
    ['new', 'b'],
    ['list', 0],
    ['list', 2],
    [0, 'a'],
    [1, 0],
    [0, 0],
  ],
  ...[
    ['list', 1, 'b'],
    ['a', 0, 'b'],
    ['a', 'b', 'c'],
  ],
];

describe.each(await documentTables())('$name', ({ db, docs, fill }) => {
  test('jsonSet and jsonRemove mean the same on every engine', async () => {
    await fill(documents.map((doc) => ({ doc })));
    for (const path of paths) {
      const both = docs.select((e) => ({
        set: e.jsonSet('doc', path, { v: [1] }),
        removed: e.jsonRemove('doc', path),
      }));
      expect(await both.all(), JSON.stringify(path)).toEqual(
        documents.map((doc) => ({ set: changed(doc, path, { v: [1] }), removed: changed(doc, path) })),
      );
    }
  });

  test('jsonMerge replaces the keys of an object, and leaves other documents', async () => {
    await fill(documents.map((doc) => ({ doc })));
    const many = Object.fromEntries(Array.from({ length: 120 }, (_, i) => [`k${i}`, i]));
    const values = { a: { c: 2 }, z: null, t: true, s: '{"no": "json"}', f: 0.1, q: '\'"\\\n😀', [odd]: [] };
    for (const object of [values, many, {}] as Record<string, JsonValue>[]) {
      expect(await column(docs.select((e) => ({ doc: e.jsonMerge('doc', object) })))).toEqual(
        documents.map((doc) => (isObject(doc) ? { ...(doc as object), ...object } : doc)),
      );
    }
  });

  test('expressions and params go into a document as they read', async () => {
    await fill([{ doc: { text: '[1]', list: [2] }, ratio: 0.1 + 0.2 }]);
    const query = docs.select((e) => ({
      doc: e.jsonMerge('doc', {
        id: e.add('id', 7),
        ratio: e.ref('ratio'),
        yes: e.cmp('id', '=', 0),
        no: e.cmp('id', '=', 1),
        none: e.jsonText('doc', 'absent'),
        nothing: e.val(null),
        text: e.jsonText('doc', 'text'),
        copy: e.json('doc', 'list'),
        quoted: e.json('doc', 'text'),
        given: param('given'),
        skipped: undefined,
      }),
    }));
    const same = { id: 7, ratio: 0.1 + 0.2, yes: true, no: false, none: null, nothing: null, text: '[1]' };
    for (const given of [1, 'x', null, { a: [false] }])
      expect(await query.prepare().one({ given })).toEqual({
        doc: { ...same, list: [2], copy: [2], quoted: '[1]', given },
      });
  });

  test('an update changes a typed document, step by step', async () => {
    await fill([{ settings: { theme: 'dark', size: 1, tags: ['x', 'y'] } }, { settings: null }]);
    await db
      .update('docs')
      .set((e) => {
        const size = e.add(e.coalesce(e.cast(e.jsonText('settings', ['size']), 'int'), 0), 1);
        const merged = e.jsonMerge('settings', { theme: 'light', home: { city: 'Oslo', floors: [{ rooms: 2 }] } });
        const moved = e.jsonSet(merged, ['home', 'floors', 0, 'rooms'], 3);
        return { settings: e.jsonRemove(e.jsonSet(moved, ['size'], size), ['tags', 0]) };
      })
      .where('id', '>=', 0)
      .run();
    expect(await column(docs.select('settings'))).toEqual([
      { theme: 'light', size: 2, tags: ['y'], home: { city: 'Oslo', floors: [{ rooms: 3 }] } },
      null,
    ]);
  });

  test('a long chain of changes stays small', async () => {
    await fill([{ doc: {} }]);
    const keys = Array.from({ length: 15 }, (_, i) => `k${i}`);
    const query = docs.select((e) => ({
      doc: keys.reduce((doc, key) => e.jsonSet(doc, [key], 1), e.jsonSet('doc', ['k0'], 0)),
    }));
    expect(query.toSql().text.length).toBeLessThan(6000);
    expect(await query.one()).toEqual({ doc: Object.fromEntries(keys.map((key) => [key, 1])) });
  });

  test('a path has the type that the document has there', async () => {
    const home = { city: 'Oslo', floors: [{ rooms: 2 }] };
    await fill([{ settings: { theme: 'dark', tags: [], home } }]);
    const steps: string[] = ['theme'];
    const row = await docs
      .select((e) => ({
        home: e.json('settings', 'home'),
        rooms: e.json('settings', ['home', 'floors', 0, 'rooms']),
        theme: e.jsonText('settings', ['theme']),
        text: e.jsonText('settings', 'theme'),
        unknown: e.json('settings', 'absent'),
        spread: e.json('settings', ...steps),
        untyped: e.json('doc', ['any', 0]),
      }))
      .one();
    expectTypeOf(row).toEqualTypeOf<{
      home: NonNullable<Settings['home']> | null;
      rooms: number | null;
      theme: 'dark' | 'light' | null;
      text: string | null;
      unknown: JsonValue;
      spread: JsonValue;
      untyped: JsonValue;
    }>();
    expect(row).toEqual({ home, rooms: 2, theme: 'dark', text: 'dark', unknown: null, spread: 'dark', untyped: null });
    expectTypeOf(await docs.select((e) => ({ all: e.json('settings') })).one()).toExtend<{ all: JsonValue }>();
  });

  test('the compiler holds a change to the type of the document', async () => {
    docs.select((e) => ({
      // @ts-expect-error: no such key
      a: e.json('settings', ['home', 'ctiy']),
      // @ts-expect-error: text has no parts
      b: e.jsonText('settings', ['theme', 0]),
      // @ts-expect-error: no such theme
      c: e.jsonSet('settings', ['theme'], 'blue'),
      // @ts-expect-error: it may be null
      d: e.jsonSet('settings', ['size'], e.ref('ratio')),
      // @ts-expect-error: no such key
      f: e.jsonMerge('settings', { szie: 1 }),
      // @ts-expect-error: a key is replaced whole
      g: e.jsonMerge('settings', { home: { city: 'Oslo' } }),
      // @ts-expect-error: the type requires it
      h: e.jsonRemove('settings', ['theme']),
      i: e.jsonRemove('settings', ['home']),
    }));
    // @ts-expect-error: an empty path
    await refused(() => docs.select((e) => ({ doc: e.jsonRemove('doc', []) })), 'at least one key or index');
  });
});
