/** Ten kinds of query that an application is made of. `a` is a table, and `b` the one that its `owner` is in. */

import { ownerOf, range, tableName } from './wide-schema.js';

interface Kind {
  /** The type that the result must fit. */
  readonly result: string;
  readonly sqlgen: string;
  readonly kysely: string;
}

const kinds = (a: string, b: string): Kind[] => [
  {
    result: '{ id: number; note: string | null } | undefined',
    sqlgen: `db.from('${a}').where('id', '=', 1).first()`,
    kysely: `db.selectFrom('${a}').selectAll().where('id', '=', 1).executeTakeFirst()`,
  },
  {
    result: '{ id: number; name: string }[]',
    sqlgen: `db.from('${a}').select('id', 'name')
      .where((e) => e.or(e.cmp('name', 'like', 'a%'), e.and(e.cmp('quantity', '>', 3), e.cmp('code', 'in', ['x', 'y']))))
      .orderBy('name').limit(20).all()`,
    kysely: `db.selectFrom('${a}').select(['id', 'name'])
      .where((e) => e.or([e('name', 'like', 'a%'), e.and([e('quantity', '>', 3), e('code', 'in', ['x', 'y'])])]))
      .orderBy('name').limit(20).execute()`,
  },
  {
    result: '{ id: number; text: string; more: number }[]',
    sqlgen: `db.from('${a}').select('id').select((e) => ({ text: e.coalesce('note', 'name'), more: e.add('quantity', 1) })).all()`,
    kysely: `db.selectFrom('${a}').select('id')
      .select((e) => [e.fn.coalesce('note', 'name').as('text'), e('quantity', '+', 1).as('more')]).execute()`,
  },
  {
    result: '{ name: string; n: number; most: number | null }[]',
    sqlgen: `db.from('${a} as a').join('${b} as b', 'b.id', 'a.owner_id').groupBy('b.name')
      .select('b.name', 'count(*) as n', 'max(a.quantity) as most').having('n', '>', 1).orderBy('n', 'desc').all()`,
    kysely: `db.selectFrom('${a} as a').innerJoin('${b} as b', 'b.id', 'a.owner_id').groupBy('b.name')
      .select((e) => ['b.name', e.fn.countAll<number>().as('n'), e.fn.max('a.quantity').as('most')])
      .having((e) => e.fn.countAll(), '>', 1).orderBy('n', 'desc').execute()`,
  },
  {
    result: '{ id: number }[]',
    sqlgen: `db.from('${a}').select('id').where('owner_id', 'in', db.from('${b}').select('id').where('code', '=', 'x')).all()`,
    kysely: `db.selectFrom('${a}').select('id').where('owner_id', 'in', db.selectFrom('${b}').select('id').where('code', '=', 'x')).execute()`,
  },
  {
    result: '{ name: string }[]',
    sqlgen: `db.from('${b} as b').select('b.name')
      .where((e) => e.exists(e.from('${a} as a').select('a.id').where((s) => s.cmp('a.owner_id', '=', s.ref('b.id'))))).all()`,
    kysely: `db.selectFrom('${b} as b').select('b.name')
      .where((e) => e.exists(e.selectFrom('${a} as a').select('a.id').whereRef('a.owner_id', '=', 'b.id'))).execute()`,
  },
  {
    result: '{ id: number; children: { id: number; name: string }[] }[]',
    sqlgen: `db.from('${b}').select('id').include('${a} as children', (q) => q.select('id', 'name').orderBy('name').limit(5)).all()`,
    kysely: `db.selectFrom('${b} as b').select('id').select((e) => jsonArrayFrom(e.selectFrom('${a} as a').select(['a.id', 'a.name'])
      .whereRef('a.owner_id', '=', 'b.id').orderBy('a.name').limit(5)).as('children')).execute()`,
  },
  {
    result: '{ id: number }',
    sqlgen: `db.insert('${a}').values({ owner_id: 1, name: 'a', code: 'b', quantity: 2 }).returning('id').one()`,
    kysely: `db.insertInto('${a}').values({ owner_id: 1, name: 'a', code: 'b', quantity: 2 }).returning('id').executeTakeFirstOrThrow()`,
  },
  {
    result: 'object',
    sqlgen: `db.update('${a}').set((e) => ({ quantity: e.add('quantity', 1), note: 'x' })).where('id', '=', 1).run()`,
    kysely: `db.updateTable('${a}').set((e) => ({ quantity: e('quantity', '+', 1), note: 'x' })).where('id', '=', 1).execute()`,
  },
  {
    result: 'object',
    sqlgen: `db.delete('${a}').where('owner_id', '=', 1).where('note', 'is', null).run()`,
    kysely: `db.deleteFrom('${a}').where('owner_id', '=', 1).where('note', 'is', null).execute()`,
  },
];

/** Each kind ten times, and each query on a table of its own. */
export const mixedFile = (library: 'sqlgen' | 'kysely') => `import { db } from './db.js';
${library === 'kysely' ? `import { jsonArrayFrom } from 'kysely/helpers/sqlite';` : ''}
${range(100)
  .map((nth) => {
    const kind = kinds(tableName(50 + nth), tableName(ownerOf(50 + nth)))[nth % 10] as Kind;
    return `export async function query${nth}(): Promise<${kind.result}> {
  const result = await ${kind[library]};
  return result;
}`;
  })
  .join('\n')}
`;
