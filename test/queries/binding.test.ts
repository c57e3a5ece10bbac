import { param } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { createTestDatabase } from '../support/engines.js';
import { connectTo, describeSchema, ids, kept, offices } from './fixture/open.js';

describe.each(await offices())('$name', (office) => {
  test.runIf(office.dialect !== 'sqlite')(
    'a decimal of the finest scale finds its row, however it is given',
    async () => {
      const scale = office.dialect === 'mysql' ? 30 : 35;
      const [r, near] = [`1.${'1'.repeat(scale)}`, `1.${'1'.repeat(scale - 1)}2`];
      const table = `create table rates (id int primary key, r decimal(40, ${scale}) not null);
      insert into rates values (1, ${r}), (2, ${near}), (3, 1.5);`;
      const { url } = await kept(createTestDatabase(office, table));
      const rates = connectTo(await describeSchema(url), url)
        .from('rates')
        .select('id');
      const byParam = rates.where('r', '=', param('r')).prepare();
      const inParam = rates.where('r', 'in', param('all')).prepare();
      for (const [id, value] of [
        [3, '1.5'],
        [1, r],
        [2, near],
      ] as const) {
        const found = await Promise.all([
          rates.where('r', '=', value).all(),
          rates.where({ r: value }).all(),
          rates.where((e) => e.cmp('r', '=', value)).all(),
          rates.where('r', 'in', ['7', value]).all(),
          rates.where('r', 'between', [value, value]).all(),
          byParam.all({ r: value }),
          inParam.all({ all: [value] }),
        ]);
        expect(found).toEqual(Array(7).fill([{ id }]));
      }
    },
  );

  test('a param gives the same result as its value', async () => {
    const team = office.db.from('teams').where({ id: 1 });
    const scaled = team.select((e) => ({ n: e.multiply('budget', param('by')) })).prepare();
    for (const by of ['1.5', '2', '0.125'] as const) {
      const direct = await team.select((e) => ({ n: e.multiply('budget', e.val(by)) })).value();
      expect(await scaled.value({ by: office.decimal(by) })).toEqual(direct);
    }
  });

  test('every page of a query, and of a write, is one statement with other values', async () => {
    const texts = new Set<string>();
    const db = connectTo(office.schema, office.database.url, {
      logger: {
        debug: ({ sql }: { sql: string }) => texts.add(sql),
      },
    });
    const people = db.from('people').select('id').orderBy('id');
    const expected = await ids(office.db.from('people').select('id').orderBy('id'));
    const distinctTexts = async (run: (n: number) => Promise<unknown>) => {
      texts.clear();
      for (const n of [0, 1, 2]) await run(n);
      return [...texts].filter((text) => / limit /.test(text)).length;
    };
    const sliced = async (n: number) =>
      expect(await ids(people.limit(n + 1).offset(n))).toEqual(expected.slice(n, 2 * n + 1));
    expect(await distinctTexts(sliced)).toBe(1);
    expect(await distinctTexts((n) => people.page({ number: n + 1, size: n + 1 }))).toBe(1);
    expect(await distinctTexts((n) => people.cursorPage({ size: n + 1 }))).toBe(1);
    expect(await distinctTexts((n) => db.from('people').where('id', 'in', people.limit(n)).all())).toBe(1);
    expect(await distinctTexts((n) => db.delete('people').where({ id: -1 }).limit(n).run())).toBe(1);
    expect(await people.limit(0).first()).toBeUndefined();
    expect(await people.limit(1).one()).toEqual({ id: 1 });
  });
});
