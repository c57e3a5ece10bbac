import Database from 'better-sqlite3';
import {
  type CompiledQuery,
  Kysely,
  MysqlDialect,
  type MysqlPool,
  ParseJSONResultsPlugin,
  PostgresDialect,
  SqliteDialect,
} from 'kysely';
import { jsonArrayFrom as postgresArrayFrom } from 'kysely/helpers/postgres';
import { jsonArrayFrom as sqliteArrayFrom } from 'kysely/helpers/sqlite';
import { createPool } from 'mysql2';
import pg from 'pg';
import { asMysqlUrl, asPath } from '../bookshop.js';
import { type NewBook, type OpenContender, TENANT } from '../contender.js';

interface Tables {
  authors: { id: number; name: string };
  books: NewBook;
  reviews: { id: number; book_id: number; rating: number; body: string | null };
}

const DIALECTS = {
  mariadb: (url: string) => new MysqlDialect({ pool: createPool(asMysqlUrl(url)) as unknown as MysqlPool }),
  postgres: (url: string) => new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) }),
  sqlite: (url: string) => new SqliteDialect({ database: new Database(asPath(url)) }),
};

const statement = (query: CompiledQuery) => ({ text: query.sql, values: query.parameters });

export const openKysely: OpenContender = ({ engine, url }) => {
  const db = new Kysely<Tables>({ dialect: DIALECTS[engine](url) });
  const books = () => db.selectFrom('books').select(['id', 'author_id', 'title', 'isbn', 'price', 'stock']);
  const jsonArrayFrom = engine === 'sqlite' ? (sqliteArrayFrom as typeof postgresArrayFrom) : postgresArrayFrom;
  const parsing = engine === 'sqlite' ? db.withPlugin(new ParseJSONResultsPlugin()) : db;
  const nested = (authorId: number) =>
    parsing
      .selectFrom('authors')
      .where('id', '=', authorId)
      .select((author) => [
        'id',
        'name',
        jsonArrayFrom(
          author
            .selectFrom('books')
            .whereRef('books.author_id', '=', 'authors.id')
            .orderBy('books.id')
            .select((book) => [
              'books.id',
              'books.title',
              jsonArrayFrom(
                book
                  .selectFrom('reviews')
                  .select(['rating', 'body'])
                  .whereRef('reviews.book_id', '=', 'books.id')
                  .orderBy('reviews.id'),
              ).as('reviews'),
            ]),
        ).as('books'),
      ])
      .execute();
  return {
    name: 'Kysely',
    build: {
      lookup: (id) => statement(books().where('id', '=', id).compile()),
      list: (ids) => statement(books().where('id', 'in', ids).compile()),
      or: (id, other) =>
        statement(
          books()
            .where((e) => e('id', '=', id).or('id', '=', other))
            .compile(),
        ),
      hooked: (id) => statement(books().where('author_id', '=', TENANT).where('id', '=', id).compile()),
      update: (id, stock) => statement(db.updateTable('books').set({ stock }).where('id', '=', id).compile()),
      deleteReview: (id) => statement(db.deleteFrom('reviews').where('id', '=', id).compile()),
      either: (id) =>
        statement(
          books()
            .where((e) => e.or([e('id', '=', id), e('id', 'in', [1, 2])]))
            .compile(),
        ),
      join: (rating) =>
        statement(
          db
            .selectFrom('reviews as r')
            .innerJoin('books as b', 'b.id', 'r.book_id')
            .innerJoin('authors as a', 'a.id', 'b.author_id')
            .where('r.rating', '>', rating)
            .select(['r.rating', 'b.title', 'a.name'])
            .orderBy('r.id')
            .limit(10)
            .compile(),
        ),
      insert: (rows) => statement(db.insertInto('books').values(rows).compile()),
    },
    read: {
      point: (id) => books().where('id', '=', id).execute(),
      join: (authorId) =>
        db
          .selectFrom('books as b')
          .innerJoin('authors as a', 'a.id', 'b.author_id')
          .where('b.author_id', '=', authorId)
          .select(['b.id', 'b.title', 'b.price', 'a.name'])
          .orderBy('b.id')
          .execute(),
      scan: () => books().orderBy('id').execute(),
      // Its helper for MySQL needs a correlated derived table and a cast to JSON, and MariaDB has neither.
      nested: engine === 'mariadb' ? undefined : nested,
    },
    close: () => db.destroy(),
  };
};
