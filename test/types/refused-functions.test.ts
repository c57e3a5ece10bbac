import { refusedPrograms } from './refused-programs.js';

const selecting = (expression: string) => `db.from('books').select((e) => ({ x: ${expression} })).all()`;

refusedPrograms({
  'a collation of a number': selecting(`e.collate('stock', 'C')`),
  'the hour of a date': selecting(`e.dateTrunc('hour', 'published')`),
  'regexp on SQLite': ['sqlite', `db.from('books').where('title', 'regexp', '^a').all()`],
  'regexp in an object filter on SQLite': ['sqlite', `db.from('books').where({ 'title regexp': '^a' }).all()`],
  'regexp on a number': `db.from('books').where('stock', 'regexp', '^1').all()`,
  'contains on text': `db.from('books').where('title', 'contains', 'a').all()`,
  'contains with a scalar': `db.from('books').where('details', 'contains', 'a').all()`,
  'contains with a document that is an expression': `db.from('books').where('details', 'contains', (e) => e.ref('details')).all()`,
  'overlaps with objects': `db.from('books').where({ 'details overlaps': [{ a: 1 }] }).all()`,
  'the array length of text': selecting(`e.arrayLength('title')`),
  'unnest of text': `db.from('books').joinLateral((e) => e.unnest('title').as('t')).all()`,
  'jsonSet on text': selecting(`e.jsonSet('title', ['a'], 1)`),
  'jsonSet with no path': selecting(`e.jsonSet('details', [], 1)`),
  'jsonSet with a Date': selecting(`e.jsonSet('details', ['a'], new Date())`),
  'jsonSet with a decimal': selecting(`e.jsonSet('details', ['a'], e.ref('price'))`),
  'jsonMerge with an array': selecting(`e.jsonMerge('details', [1])`),
  'a distinct stringAgg that is sorted by another column': selecting(
    `e.stringAgg('title', { distinct: true, orderBy: 'id' })`,
  ),
  'a column beside arrayAgg': `db.from('books').select('title').select((e) => ({ ids: e.arrayAgg('id') })).all()`,
  'arrayAgg of an aggregate': selecting('e.arrayAgg(e.count())'),
  'a path into arrayAgg': selecting(`e.json(e.arrayAgg('id'), 0)`),
  'a comparison with arrayAgg': selecting(`e.cmp(e.arrayAgg('id'), '=', [1])`),
  'a choice between two lists': selecting(`e.coalesce(e.arrayAgg('id'), e.arrayAgg('title'))`),
  'jsonAgg with no fields': selecting('e.jsonAgg({})'),
  'jsonAgg of a to-many path and a column': selecting(`e.jsonAgg({ stars: 'reviews.rating', title: 'title' })`),
  "a window in the filter of a window's aggregate": selecting(
    `e.over().sum('id', { filter: e.cmp(e.over().rowNumber(), '>', 1) })`,
  ),
  'a distance of text': selecting(`e.l2Distance('title', [1, 2])`),
  'the stored form of a column with no codec': selecting(`e.stored('title')`),
});
