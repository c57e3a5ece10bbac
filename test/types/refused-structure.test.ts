import { refusedPrograms } from './refused-programs.js';

const names = `db.from('tags').select('name')`;
const foreign = `mysql57.from('tags').select('id')`;
const numbered = `e.from('books').where({ author_id: e.ref('a.id') }).select((s) => ({ id: s.over().rowNumber() }))`;

refusedPrograms({
  'a lock of a union': `${names}.union(${names}).forUpdate().all()`,
  'a lock of a CTE': `db.with('t', ${names}).from('t').forShare().all()`,
  'a lock of a derived table': `db.from(${names}.as('t')).forUpdate().all()`,
  'a lock of a list of values': `db.from(db.values([{ a: 1 }], { a: codec.int }).as('t')).forUpdate().all()`,
  'a lock of a derived table and an optional one': `db.from(${names}.as('t')).leftJoin('authors as a', 'a.name', 't.name').forUpdate().all()`,
  'a subquery for another engine': `db.from('books').where('id', 'in', ${foreign}).all()`,
  'a selected subquery for another engine': `db.from('books').select(() => ({ id: ${foreign}.limit(1) })).all()`,
  'a derived table for another engine': `db.from(${foreign}.as('t')).all()`,
  'a side of a union for another engine': `db.from('tags').select('id').union(${foreign}).all()`,
  'a CTE for another engine': `db.with('t', ${foreign}).from('t').all()`,
  'a subquery for another engine in a delete': `db.delete('tags').where('id', 'in', ${foreign}).toSql()`,
  'an insert from a query for another engine': `db.insert('tags').select(mysql57.from('tags').select('name')).toSql()`,
  'a negative JSON index': `db.from('books').select((e) => ({ last: e.json('details', 'formats', -1) })).all()`,
  'a negative JSON index in a path': `db.from('books').select((e) => ({ last: e.jsonText('details', ['formats', -1]) })).all()`,
  'a cursor with a window and an include': `db.from('books').select((e) => ({ n: e.over().rowNumber() })).include('author').cursorPage({ size: 1 })`,
  'in over a correlated union with a window on MariaDB': [
    'mariadb',
    `db.from('authors as a').where('id', 'in', (e) => ${numbered}.union(db.from('tags').select('id'))).all()`,
  ],
});
