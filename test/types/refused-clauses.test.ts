import { refusedPrograms } from './refused-programs.js';

const latest = `db.from('orders').distinctOn('customer_id')`;
const written = `db.from('books as b').leftJoin('b.reviews as r')`;

refusedPrograms({
  'an unknown key of distinctOn': `db.from('tags').distinctOn('nme').all()`,
  'an aggregate as a key of distinctOn': `db.from('tags').select('count(*) as n').distinctOn('n').all()`,
  'an ungrouped key of distinctOn': `db.from('orders').groupBy('status').select('status').distinctOn('customer_id').all()`,
  'distinctOn with distinct': `${latest}.distinct().all()`,
  'distinctOn with a lock': `${latest}.forUpdate().all()`,
  'distinctOn in an include': `db.from('authors').include('books', (books) => books.distinctOn('price')).all()`,
  'a cursor with distinctOn and an include': `${latest}.include('customer').cursorPage({ size: 1 })`,
  'distinctOn on MySQL 5.7': `mysql57.from('tags').distinctOn('name').all()`,
  'a correlated distinctOn on MariaDB': [
    'mariadb',
    `db.from('authors as a').select((e) => ({ id: e.from('books').distinctOn('author_id').where({ author_id: e.ref('a.id') }).select('id') })).all()`,
  ],
  'exceptAll on MySQL 5.7': `mysql57.from('tags').exceptAll(mysql57.from('tags')).all()`,
  'a column in a select with no table': `db.select((e) => ({ n: e.ref('id') })).all()`,
  'values of several types': `db.values([{ a: 1 }, { a: 'x' }])`,
  'values that lack a column': `db.values([{ a: 1, b: 2 }, { a: 1 }])`,
  'an object among values': `db.values([{ a: {} }])`,
  'no values and no codecs': `db.values([])`,
  'a value that does not fit its codec': `db.values([{ a: 'x' }], { a: codec.int })`,
  'a materialized CTE on MySQL': ['mysql', `db.with('t', db.from('tags'), { materialized: true })`],
  'a lock of an unknown table': `db.from('books as b').forUpdate({ of: ['books'] }).all()`,
  'a lock of the optional side of a join': `${written}.forUpdate({ of: ['r'] }).all()`,
  'a lock of a table that a later join makes optional': `db.from('books as b').forShare({ of: ['b'] }).rightJoin('authors as a', 'a.id', 'b.author_id').all()`,
  'a lock of chosen tables on MariaDB': ['mariadb', `${written}.forUpdate({ of: ['b'] }).all()`],
  'a key lock on MySQL': ['mysql', `db.from('tags').forNoKeyUpdate().all()`],
  'an index hint on PostgreSQL': `db.from('books').forceIndex('sqlite_autoindex_books_1').all()`,
  'an unknown index': ['mysql', `db.from('books').useIndex('by_title').all()`],
  'a hint on a table with no index': ['mysql', `db.from(db.from('tags').as('t')).ignoreIndex('PRIMARY').all()`],
  'explain with analyze on SQLite': ['sqlite', `db.from('tags').explain({ analyze: true })`],
  'a column beside an aggregate in having': `db.from('books').select('title').having('count(*)', '>', 1).all()`,
  'a lock after having': `db.from('books').select('stock as n').having('n', '>', 1).forUpdate().all()`,
});
