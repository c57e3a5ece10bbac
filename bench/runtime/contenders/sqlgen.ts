import * as mysql from 'sqlgen/mysql';
import * as postgres from 'sqlgen/postgres';
import * as sqlite from 'sqlgen/sqlite';
import { OURS } from '../../measure/result.js';
import { type OpenContender, TENANT } from '../contender.js';

const ENTRIES = { mariadb: mysql, postgres, sqlite };

export const openSqlgen: OpenContender = ({ engine, schema, url }) => {
  const db = (ENTRIES[engine] as typeof sqlite).connect(schema, url);
  const hooked = (ENTRIES[engine] as typeof sqlite).connect(schema, url);
  hooked.before('select', 'books', ({ where }) => where({ author_id: TENANT }));
  const books = (from = db) => from.from('books').select('id', 'author_id', 'title', 'isbn', 'price', 'stock');
  return {
    name: OURS,
    build: {
      lookup: (id) => books().where('id', '=', id).toSql(),
      list: (ids) => books().where('id', 'in', ids).toSql(),
      or: (id, other) => books().where('id', '=', id).orWhere('id', '=', other).toSql(),
      hooked: (id) => books(hooked).where('id', '=', id).toSql(),
      update: (id, stock) => db.update('books').set({ stock }).where('id', '=', id).toSql(),
      deleteReview: (id) => db.delete('reviews').where('id', '=', id).toSql(),
      either: (id) =>
        books()
          .where((e) => e.or({ id }, { 'id in': [1, 2] }))
          .toSql(),
      join: (rating) =>
        db
          .from('reviews as r')
          .join('books as b', 'b.id', 'r.book_id')
          .join('authors as a', 'a.id', 'b.author_id')
          .where('r.rating', '>', rating)
          .select('r.rating', 'b.title', 'a.name')
          .orderBy('r.id')
          .limit(10)
          .toSql(),
      insert: (rows) => db.insert('books').values(rows).toSql(),
    },
    read: {
      point: (id) => books().where('id', '=', id).all(),
      join: (authorId) =>
        db
          .from('books as b')
          .join('authors as a', 'a.id', 'b.author_id')
          .where('b.author_id', '=', authorId)
          .select('b.id', 'b.title', 'b.price', 'a.name')
          .orderBy('b.id')
          .all(),
      scan: () => books().orderBy('id').all(),
      nested: (authorId) =>
        db
          .from('authors')
          .select('id', 'name')
          .where('id', '=', authorId)
          .include('books', (book) =>
            book
              .select('id', 'title')
              .orderBy('id')
              .include('reviews', (review) => review.select('rating', 'body').orderBy('id')),
          )
          .all(),
    },
    close: () => Promise.all([db.close(), hooked.close()]),
  };
};
