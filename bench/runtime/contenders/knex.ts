import knex, { type Knex } from 'knex';
import { asMysqlUrl, asPath } from '../bookshop.js';
import { type OpenContender, TENANT } from '../contender.js';

const CONFIGS = {
  mariadb: (url: string) => ({ client: 'mysql2', connection: asMysqlUrl(url) }),
  postgres: (url: string) => ({ client: 'pg', connection: url }),
  sqlite: (url: string) => ({
    client: 'better-sqlite3',
    connection: { filename: asPath(url) },
    useNullAsDefault: true,
  }),
};

function statement(query: Knex.QueryBuilder) {
  const { sql, bindings } = query.toSQL();
  return { text: sql, values: bindings };
}

export const openKnex: OpenContender = ({ engine, url }) => {
  const db = knex(CONFIGS[engine](url));
  const books = () => db('books').select('id', 'author_id', 'title', 'isbn', 'price', 'stock');
  return {
    name: 'knex',
    build: {
      lookup: (id) => statement(books().where('id', '=', id)),
      list: (ids) => statement(books().whereIn('id', ids)),
      or: (id, other) => statement(books().where('id', '=', id).orWhere('id', '=', other)),
      hooked: (id) => statement(books().where('author_id', '=', TENANT).where('id', '=', id)),
      update: (id, stock) => statement(db('books').update({ stock }).where('id', '=', id)),
      deleteReview: (id) => statement(db('reviews').delete().where('id', '=', id)),
      either: (id) => statement(books().where((q) => q.where('id', '=', id).orWhereIn('id', [1, 2]))),
      join: (rating) =>
        statement(
          db('reviews as r')
            .join('books as b', 'b.id', 'r.book_id')
            .join('authors as a', 'a.id', 'b.author_id')
            .where('r.rating', '>', rating)
            .select('r.rating', 'b.title', 'a.name')
            .orderBy('r.id')
            .limit(10),
        ),
      insert: (rows) => statement(db('books').insert(rows)),
    },
    read: {
      point: (id) => books().where('id', '=', id),
      join: (authorId) =>
        db('books as b')
          .join('authors as a', 'a.id', 'b.author_id')
          .where('b.author_id', '=', authorId)
          .select('b.id', 'b.title', 'b.price', 'a.name')
          .orderBy('b.id'),
      scan: () => books().orderBy('id'),
    },
    close: () => db.destroy(),
  };
};
