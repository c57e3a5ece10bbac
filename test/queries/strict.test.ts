import { offline } from 'sqlgen';
import { expect, it } from 'vitest';
import { schema } from '../../examples/bookshop/db/schema.js';

const [strict, lenient] = [offline(schema, { strict: true }), offline(schema)];
const none: 'id'[] = [];

it.each<[string, (db: typeof strict) => { toSql(): unknown }]>([
  ['at the top', (db) => db.from('books').select(...none)],
  ['from a callback', (db) => db.from('books').select(() => ({}))],
  [
    'after an include',
    (db) =>
      db
        .from('books')
        .include('author')
        .select(...none),
  ],
  ['in an include', (db) => db.from('books').include('author', (author) => author.select(...none))],
  ['in a CTE', (db) => db.with('all', db.from('books').select(...none)).from('books')],
  ['in a subquery', (db) => db.from('books').where((e) => e.exists(e.from('authors').select(...none)))],
  [
    'after clear',
    (db) =>
      db
        .from('books')
        .select('id')
        .clear('select')
        .select(...none),
  ],
])('under strict, a select of nothing is an error %s', (_, build) => {
  expect(() => build(strict).toSql()).toThrow(/select was given no column/);
  expect(() => build(lenient).toSql()).not.toThrow();
});

it('under strict, a select of nothing may follow another', () => {
  const titles = strict.from('books').select('title');
  expect(titles.select(...none).toSql()).toEqual(titles.toSql());
  expect(() => offline(schema, { strict: 'yes' as never })).toThrow(/true or false/);
});

it('takes settings and a role in the compiler only on PostgreSQL', async () => {
  // @ts-expect-error: the bookshop is on SQLite.
  await expect(lenient.begin({ role: 'reader' })).rejects.toThrow(/offline/);
});
