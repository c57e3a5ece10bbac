import { codec, escapeLike, QueryBuildError, sql } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { column, offices } from './fixture/open.js';
import { seeded } from './fixture/random.js';

const parts = [
  ...[
    "'",
    '"',
    '`',
    '\\',
    "''",
    '\\"',
    ';',
    '--',
    '#',
    '/*',
    '*/',
    ')',
    '(',
    ',',
    '?',
    '$1',
    ':p1',
    '%',
    '_',
    '*',
    '[',
    ']',
  ],
  ...['{', '}', '$', '\n', ' ', 'é', '😀', '\u2028', 'ʼ', ' or 1=1', 'x', '0', '; delete from skills'],
];

/** Texts that would change a statement if they were written into it. */
function hostile(seed: number, count: number): string[] {
  const { pick, several } = seeded(seed);
  return Array.from({ length: count }, () => several(6, () => pick(parts)).join(''));
}

describe.each(await offices())('$name', ({ db, database }) => {
  const one = db.from('class');
  const loose = db.untyped().from('people');

  test('a value stays a value', async () => {
    const build = (text: string) =>
      one
        .select((e) => ({
          echo: e.val(text),
          piece: sql`${text}`.as(codec.text),
          equal: e.cmp(e.val(text), '=', text),
          like: e.cmp(e.val(`<${text}>`), 'like', `_${escapeLike(text)}_`),
          ilike: e.cmp(e.val(`A${text}`), 'ilike', `a${escapeLike(text)}`),
          listed: e.cmp(e.concat(e.val(text)), 'in', [text, 'other']),
          replaced: e.replace(e.val('§'), '§', text),
        }))
        .where((e) => e.not(e.exists(e.from('skills').where({ name: text }))));
    for (const text of hostile(1, 60)) {
      // On MySQL, ASCII has a placeholder of its own.
      expect(build(text).toSql().text).toBe(build(/^\p{ASCII}*$/u.test(text) ? 'plain' : 'é').toSql().text);
      expect(await build(text).one()).toEqual({
        echo: text,
        piece: text,
        equal: true,
        like: true,
        ilike: true,
        listed: true,
        replaced: text,
      });
    }
  });

  test('so does one that is written into the text: a separator, or part of a long list', async () => {
    const texts = hostile(2, 1500);
    expect(
      await column(
        db
          .from('skills')
          .select('id')
          .where('name', 'in', [...texts, 'rust']),
      ),
    ).toEqual([2]);
    for (const separator of texts.slice(0, 30)) {
      const joined = db.from('skills').select((e) => ({ all: e.stringAgg('name', { separator, orderBy: 'id' }) }));
      expect(await joined.value()).toBe(['sql', 'rust', 'welding'].join(separator));
    }
  });

  test('an alias stays a name, for outputs, tables and CTEs', async () => {
    for (const name of hostile(3, 60) as 'n'[]) {
      const inner = db.from(`skills as ${name}`).select(`${name}.id as ${name}`).where({ id: 2 });
      const outer = db.with(name, inner).from(name).join(inner.as('t'), `t.${name}`, `${name}.${name}`);
      expect(await outer.orderBy(`t.${name}`).all(), name).toEqual([{ [name]: 2 }]);
    }
  });

  test('sql.id stays one name', async () => {
    for (const name of hostile(4, 40).map((text) => `n${text.replaceAll('😀', '')}n`.slice(0, 20))) {
      const rows = await db.query(
        sql`select t.${sql.id(name)} as n from (select ${7} + id as ${sql.id(name)} from class) t`,
        { n: codec.int },
      );
      expect(rows, name).toEqual([{ n: 8 }]);
    }
  });

  test('a key of a JSON path stays a key', async () => {
    const keys = [...new Set(hostile(5, 50)), '$', '*', '**', 'a.b', '[0]', 'last'];
    const document = JSON.stringify(Object.fromEntries(keys.map((key, i) => [key, i])));
    await db.run(sql`update people set profile = ${document} where id = 7`);
    for (const key of keys) {
      const found = db
        .from('people')
        .select((e) => ({ json: e.json('profile', key), text: e.jsonText('profile', key) }));
      expect(await found.find(7), key).toEqual({ json: keys.lastIndexOf(key), text: String(keys.lastIndexOf(key)) });
    }
  });

  test('a name, direction, operator, limit or other word is one of those allowed, or refused', async () => {
    const others = [1.5, -1, Number.NaN, 1e21, {}, ['asc'], true, 1n, '1', '__proto__', 'constructor'];
    const given = [...hostile(6, 40).flatMap((text) => [`id${text}`, `asc${text}`, `=${text}`, `1${text}`]), ...others];
    const places: ((bad: never) => unknown)[] = [
      (bad) => db.untyped().from(bad),
      (bad) => loose.select(bad),
      (bad) => loose.select(`max(${String(bad)}) as m`),
      (bad) => loose.where({ [bad]: 1 }),
      (bad) => loose.where('id', bad as '=', 1),
      (bad) => loose.join('teams', bad, 'teams.id'),
      (bad) => loose.orderBy(bad),
      (bad) => loose.orderBy('id', bad),
      (bad) => loose.orderBy('id', 'asc', bad),
      (bad) => loose.limit(bad),
      (bad) => loose.offset(bad),
      // An empty object is a lock's options.
      (bad) => loose.forUpdate(String(bad) === '[object Object]' ? { [bad]: 1 } : bad),
      (bad) => loose.forUpdate({ wait: bad }),
      (bad) => loose.forUpdate({ of: [bad] }),
      (bad) => loose.forceIndex(bad),
      (bad) => loose.clear(bad),
      (bad) => loose.select((e) => ({ x: e.cast('id', bad) })),
      (bad) => loose.select((e) => ({ x: e.round('score', bad) })),
      (bad) => loose.select((e) => ({ x: e.substring('name', bad) })),
      (bad) => loose.select((e) => ({ x: e.extract(bad, 'joined') })),
      (bad) => loose.select((e) => ({ x: e.dateAdd('joined', 1, bad) })),
      (bad) => loose.select((e) => ({ x: e.over().orderBy('id').rows(0, bad).count() })),
      (bad) => loose.select((e) => ({ x: e.over().orderBy('id').ntile(bad) })),
      (bad) => loose.select((e) => ({ x: e.json('profile', [typeof bad === 'string' ? Number(-1) : bad]) })),
    ];
    for (const place of places) {
      for (const bad of given) expect(() => place(bad as never), `${place} ${bad}`).toThrow(QueryBuildError);
    }
    expect(await database.rows('select id from skills')).toHaveLength(3);
  });
});
