import Database from 'better-sqlite3';
import * as stable from 'drizzle-orm';
import type { MySql2Database } from 'drizzle-orm/mysql2';
import * as next from 'drizzle-orm-1';
import { createPool } from 'mysql2/promise';
import pg from 'pg';
import { asMysqlUrl, asPath, type Bookshop } from '../bookshop.js';
import { type Contender, type NewBook, type OpenContender, TENANT } from '../contender.js';
import { type DrizzleTables, drizzleTables } from './drizzle-tables.js';

// Both versions, on all three engines, are driven through the types of the stable one on MySQL.

const CLIENTS = {
  mariadb: { entry: 'mysql2', open: (url: string) => createPool(asMysqlUrl(url)) },
  postgres: { entry: 'node-postgres', open: (url: string) => new pg.Pool({ connectionString: url }) },
  sqlite: { entry: 'better-sqlite3', open: (url: string) => new Database(asPath(url)) },
};

function withRelations({ authors, books, reviews }: DrizzleTables) {
  return {
    authors,
    books,
    reviews,
    ofAuthors: stable.relations(authors, ({ many }) => ({ books: many(books) })),
    ofBooks: stable.relations(books, ({ one, many }) => ({
      author: one(authors, { fields: [books.author_id], references: [authors.id] }),
      reviews: many(reviews),
    })),
    ofReviews: stable.relations(reviews, ({ one }) => ({
      book: one(books, { fields: [reviews.book_id], references: [books.id] }),
    })),
  };
}

type Db = MySql2Database<ReturnType<typeof withRelations>>;

interface Version {
  readonly name: string;
  readonly from: string;
  readonly operators: Pick<typeof stable, 'and' | 'eq' | 'gt' | 'or' | 'inArray'>;
  config(tables: DrizzleTables): object;
  /** The `where` of a relational query, and its `orderBy`. */
  byKey(tables: DrizzleTables, id: number): unknown;
  readonly keyOrder: unknown;
  readonly nestsOnMariadb: boolean;
}

const statement = (query: { toSQL(): stable.Query }) => {
  const { sql, params } = query.toSQL();
  return { text: sql, values: params };
};

async function open(version: Version, { engine, url }: Bookshop): Promise<Contender> {
  const tables = await drizzleTables(version.from, engine);
  const client = CLIENTS[engine].open(url);
  const { drizzle } = await import(`${version.from}/${CLIENTS[engine].entry}`);
  const db: Db = drizzle({ client, ...version.config(tables) });
  const { and, eq, gt, or, inArray } = version.operators;
  const { authors: a, books: b, reviews: r } = tables;
  const books = () =>
    db
      .select({ id: b.id, author_id: b.author_id, title: b.title, isbn: b.isbn, price: b.price, stock: b.stock })
      .from(b);
  // An order needs a correlated derived table, which MariaDB lacks. Its index gives the same order.
  const orderBy = engine === 'mariadb' ? undefined : (version.keyOrder as stable.SQL);
  const nested = (authorId: number) =>
    db.query.authors.findMany({
      where: version.byKey(tables, authorId) as stable.SQL,
      with: {
        books: {
          columns: { id: true, title: true },
          orderBy,
          with: { reviews: { columns: { rating: true, body: true }, orderBy } },
        },
      },
    });
  return {
    name: version.name,
    build: {
      lookup: (id) => statement(books().where(eq(b.id, id))),
      list: (ids) => statement(books().where(inArray(b.id, ids))),
      or: (id, other) => statement(books().where(or(eq(b.id, id), eq(b.id, other)))),
      hooked: (id) => statement(books().where(and(eq(b.author_id, TENANT), eq(b.id, id)))),
      update: (id, stock) => statement(db.update(b).set({ stock }).where(eq(b.id, id))),
      deleteReview: (id) => statement(db.delete(r).where(eq(r.id, id))),
      either: (id) => statement(books().where(or(eq(b.id, id), inArray(b.id, [1, 2])))),
      join: (rating) =>
        statement(
          db
            .select({ rating: r.rating, title: b.title, name: a.name })
            .from(r)
            .innerJoin(b, eq(b.id, r.book_id))
            .innerJoin(a, eq(a.id, b.author_id))
            .where(gt(r.rating, rating))
            .orderBy(r.id)
            .limit(10),
        ),
      insert: (rows) => statement(db.insert(b).values(rows as NewBook[])),
    },
    read: {
      point: (id) => books().where(eq(b.id, id)),
      join: (authorId) =>
        db
          .select({ id: b.id, title: b.title, price: b.price, name: a.name })
          .from(b)
          .innerJoin(a, eq(a.id, b.author_id))
          .where(eq(b.author_id, authorId))
          .orderBy(b.id),
      scan: () => books().orderBy(b.id),
      nested: engine !== 'mariadb' || version.nestsOnMariadb ? nested : undefined,
    },
    close: async () => ('end' in client ? client.end() : client.close()),
  };
}

export const openDrizzleStable: OpenContender = (shop) =>
  open(
    {
      name: 'Drizzle 0.45',
      from: 'drizzle-orm',
      operators: stable,
      // The default mode needs LATERAL, which MariaDB lacks.
      config: (tables) => ({ schema: withRelations(tables), mode: 'planetscale' }),
      byKey: ({ authors }, id) => stable.eq(authors.id, id),
      keyOrder: (table: { id: stable.Column }) => table.id,
      nestsOnMariadb: true,
    },
    shop,
  );

export const openDrizzleNext: OpenContender = (shop) =>
  open(
    {
      name: 'Drizzle 1.0',
      from: 'drizzle-orm-1',
      operators: next as unknown as typeof stable,
      config: (tables) => ({
        // biome-ignore lint/suspicious/noExplicitAny: the tables are this version's, but carry the other's types
        relations: next.defineRelations(tables as any, (r: any) => ({
          authors: { books: r.many.books({ from: r.authors.id, to: r.books.author_id }) },
          books: { reviews: r.many.reviews({ from: r.books.id, to: r.reviews.book_id }) },
        })),
      }),
      byKey: (_tables, id) => ({ id }),
      keyOrder: { id: 'asc' },
      nestsOnMariadb: false,
    },
    shop,
  );
