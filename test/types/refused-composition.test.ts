import { describe, expect, it } from 'vitest';
import { compileSamples } from '../docs/compile.js';
import { refusedPrograms } from './refused-programs.js';

const card = `db.fragment('authors', (q) => q.select('id', 'name'))`;

const programs = {
  'a misspelt column in a fragment': `db.fragment('books', (q) => q.orderBy('titel'))`,
  'a join in a fragment': `db.fragment('books', (q) => q.join('author'))`,
  'an optional join in a fragment': `db.fragment('books', (q) => q.when(true, (q) => q.leftJoin('author')))`,
  'groups in a fragment': `db.fragment('books', (q) => q.groupBy('stock').select('stock'))`,
  'an aggregate in a fragment': `db.fragment('books', (q) => q.select('count(*) as n'))`,
  'a distinct fragment': `db.fragment('books', (q) => q.distinct())`,
  'a lock in a fragment': `db.fragment('books', (q) => q.forUpdate())`,
  'a fragment that gives no query': `db.fragment('books', (q) => { q.limit(1); })`,
  'a fragment on another table': `db.from('books').use(${card})`,
  'a fragment on the alias of another table': `db.from('books').join('reviews as r').use('r', ${card})`,
  'a fragment on an alias that is not there': `db.from('books').use('a', ${card})`,
  'a fragment in the include of another table': `db.from('books').include('reviews', ${card})`,
  'a function as a fragment': `db.from('books').use(() => 1)`,
  'a fragment that repeats an output': `db.from('authors').select('name').use(${card})`,
  "a fragment's column beside an aggregate": `db.from('books').join('author as a').use('a', ${card}).select('count(*) as n').all()`,
  'a fragment with outputs in a delete': `db.delete('authors').use(${card})`,
  'a fragment with a limit in an update': `db.update('books').set({ stock: 0 }).use(db.fragment('books', (q) => q.limit(1)))`,
  'a delete whose fragment has no filter': `db.delete('books').use(db.fragment('books', (q) => q)).run()`,
  'an alias after its when': `db.from('books').when(true, (q) => q.join('author as a')).select('a.name')`,
  'an optional column beside an aggregate': `db.from('books').when(true, (q) => q.join('author as a').select('a.name')).select('count(*) as n').all()`,
  'omitting what is not there': `db.from('tags').omit('title')`,
  'omitting every column': `db.from('tags').omit('id', 'name')`,
  'whereNotNull of a misspelt column': `db.from('books').whereNotNull('isnb')`,
  'whereNotNull of many rows': `db.from('books').whereNotNull('reviews.body')`,
  'a wrong value in defined': `db.from('books').where(defined({ stock: 'none' }))`,
  'a column that a nullable unique key does not admit': `db.from('books').groupBy('isbn').select('title').all()`,
  'an ambiguous bare name in a join': `db.from('books as b').join('authors as a', 'id', 'author_id')`,
};
refusedPrograms(programs);

const helpers = `import type { ExpressionsOn, QueryOn, Runnable } from 'sqlgen'; import { param } from 'sqlgen'; import type { Schema } from './db/schema.js';
const newest = <Q extends QueryOn<Schema, 'books'>>(q: Q) => q.orderBy('id', 'desc');
const firstPage = <Row>(q: Runnable<Row>) => q.page({ size: 5 });
const initial = (e: ExpressionsOn<Schema, 'authors'>) => e.substring('name', 1, 1);`;

/** Only the compiler can tell these, since a helper is an ordinary function. */
const mistakes = {
  'a misspelt column in a helper': [
    `const f = <Q extends QueryOn<Schema, 'books'>>(q: Q) => q.orderBy('titel')`,
    /"title"/,
  ],
  'an aggregate in a helper': [
    `const f = <Q extends QueryOn<Schema, 'books'>>(q: Q) => q.orderBy('count(*)')`,
    /is an aggregate/,
  ],
  'a query from another table': [`newest(db.from('authors'))`, /AuthorsTable.*BooksTable/s],
  'a grouped query': [`newest(db.from('books').groupBy('stock').select('stock'))`, /no groups/],
  'a subquery': [`db.from('authors').include('books', (q) => { newest(q); return q; })`, /outermost query/],
  'an output that hides a column': [`newest(db.from('books').select('author.id'))`, /output id hides the column/],
  'a page of a query with a param': [
    `firstPage(db.from('books').where({ id: param('id') }))`,
    /param\('id'\) has no value/,
  ],
  'an expression helper on another table': [
    `db.from('books').select((e) => ({ x: e.use(initial) }))`,
    /helper is on another table/,
  ],
  'an ungrouped expression helper': [
    `db.from('books').join('author as a').select((e) => ({ x: e.use('a', initial), n: e.count() })).all()`,
    /a\.name is neither grouped/,
  ],
  'groups inside when': [`db.from('books').when(true, (q) => q.groupBy('stock'))`, /step of when cannot have groupBy/],
  'a right join inside when': [
    `db.from('books').when(true, (q) => q.rightJoin('tags as t', 't.id', 'stock'))`,
    /right or full join/,
  ],
} as const;

describe('the compiler', async () => {
  const statements = {
    ...programs,
    ...Object.fromEntries(Object.entries(mistakes).map(([name, [code]]) => [name, code])),
  };
  const samples = Object.entries(statements).map(([file, code]) => ({
    file,
    line: 0,
    dialect: 'postgres' as const,
    code: `${helpers}\nimport { defined } from 'sqlgen';\n${code};`,
  }));
  const errors = await compileSamples(samples);
  const messagesOf = (name: string) =>
    errors.get(samples.find(({ file }) => file === name) as (typeof samples)[0]) ?? [];

  it.each(Object.entries(mistakes))('names the reason for %s', (name, [, reason]) => {
    expect(messagesOf(name)).toHaveLength(1);
    expect(messagesOf(name)[0]).toMatch(reason);
  });

  it.each(Object.keys(statements))('is brief about %s', (name) => {
    expect(messagesOf(name)[0]?.length, messagesOf(name)[0]).toBeLessThanOrEqual(1100);
  });
});
