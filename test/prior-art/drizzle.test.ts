import * as d from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { alias, integer, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { codec, type InsertRow, param, type Row, sql } from 'sqlgen';
import { expect, expectTypeOf, test } from 'vitest';
import type { Schema } from '../../examples/bookshop/db/schema.js';
import { sideBySide, unmentioned } from './fixture/side-by-side.js';

const id = () => integer().primaryKey();
const authors = sqliteTable('authors', { id: id(), name: text().notNull(), country: text(), born: integer() });
const books = sqliteTable('books', {
  id: id(),
  author_id: integer().notNull(),
  title: text().notNull(),
  isbn: text(),
  price: real().notNull(),
  stock: integer().notNull(),
});
const tags = sqliteTable('tags', { id: id(), name: text().notNull() });
const tables = {
  authors,
  books,
  ofAuthors: d.relations(authors, ({ many }) => ({ books: many(books) })),
  ofBooks: d.relations(books, ({ one }) => ({
    author: one(authors, { fields: [books.author_id], references: [authors.id] }),
  })),
};

const homer = { name: 'Homer' };

test('every method of its builders, and every operator, is mapped or listed as having no counterpart', () => {
  const files = ['pg', 'mysql', 'sqlite'].flatMap((engine) =>
    ['db', ...['select', 'insert', 'update', 'delete'].map((name) => `query-builders/${name}`)].map(
      (file) => `drizzle-orm/${engine}-core/${file}`,
    ),
  );
  expect(unmentioned('Drizzle', files, /^ {4}(?!constructor|setToken)([\w$]+)(?:[<(]|: [<(])/gm)).toEqual([]);
  const functions = ['expressions/conditions', 'expressions/select', 'functions/aggregate', 'functions/vector'].map(
    (file) => `drizzle-orm/sql/${file}`,
  );
  expect(unmentioned('Drizzle', functions, /^export declare (?:function|const) (?!bindIfParam)(\w+)/gm)).toEqual([]);
});

sideBySide('Drizzle', (client) => drizzle(client, { schema: tables }), {
  'drizzle(client)': [
    async (z, client) => [await z.select().from(tags), z.$client === client],
    async (db, client) => [await db.from('tags').all(), (await db.native()) === client],
  ],
  $inferSelect: [
    (z) => {
      expectTypeOf<typeof authors.$inferSelect>().toEqualTypeOf<Row<Schema, 'authors'>>();
      expectTypeOf<typeof authors.$inferInsert>().toExtend<InsertRow<Schema, 'authors'>>();
      return z.select().from(authors);
    },
    (db) => db.from('authors').all(),
  ],
  'select({ title: books.title }).from(books)': [
    (z) => z.selectDistinct({ country: authors.country }).from(authors),
    (db) => db.from('authors').select('country').distinct().all(),
  ],
  where: [
    (z) =>
      z
        .select({ id: books.id })
        .from(books)
        .where(
          d.and(d.eq(books.author_id, 3), d.gt(books.price, 5), d.inArray(books.stock, [0, 7]), d.isNull(books.isbn)),
        ),
    (db) =>
      db
        .from('books')
        .select('id')
        .where({ author_id: 3, 'price >': 5, 'stock in': [0, 7], isbn: null })
        .all(),
  ],
  like: [
    (z) =>
      z
        .select({ id: authors.id })
        .from(authors)
        .where(
          d.and(
            d.or(d.like(authors.name, 'J%'), d.not(d.between(authors.id, 1, 3))),
            d.exists(z.select().from(books).where(d.eq(books.author_id, authors.id))),
          ),
        ),
    (db) =>
      db
        .from('authors')
        .select('id')
        .where((e) =>
          e.and(
            e.or({ 'name like': 'J%' }, e.not({ 'id between': [1, 3] })),
            e.exists(e.from('books').where({ author_id: e.ref('authors.id') })),
          ),
        )
        .all(),
  ],
  "alias(books, 'b')": [
    (z) => {
      const b = alias(books, 'b');
      const from = () => z.select({ name: authors.name, title: b.title }).from(authors);
      return Promise.all(
        (['innerJoin', 'leftJoin', 'rightJoin', 'fullJoin'] as const).map((join) =>
          from()[join as 'fullJoin'](b, d.eq(b.author_id, authors.id)).orderBy(b.id),
        ),
      );
    },
    (db) =>
      Promise.all(
        (['join', 'leftJoin', 'rightJoin', 'fullJoin'] as const).map((join) =>
          db
            .from('authors')
            [join as 'fullJoin']('books as b', 'b.author_id', 'authors.id')
            .select('name', 'title')
            .orderBy('b.id')
            .all(),
        ),
      ),
  ],
  'orderBy(desc(x))': [
    (z) => z.select().from(tags).orderBy(d.desc(tags.name)).limit(2).offset(1),
    (db) => db.from('tags').orderBy('name', 'desc').limit(2).offset(1).all(),
  ],
  groupBy: [
    (z) =>
      z
        .select({ n: d.countDistinct(books.price), sum: d.sum(books.stock).mapWith(Number), max: d.max(books.title) })
        .from(books)
        .groupBy(books.author_id)
        .having(d.gt(d.count(), 1)),
    (db) =>
      db
        .from('books')
        .groupBy('author_id')
        .select('count(distinct price) as n', 'sum(stock) as sum', 'max(title) as max')
        .having('count(*)', '>', 1)
        .all(),
  ],
  'query.authors.findMany({ with })': [
    (z) => z.query.authors.findMany({ with: { books: { columns: { title: true }, orderBy: books.title, limit: 1 } } }),
    (db) =>
      db
        .from('authors')
        .include('books', (q) => q.select('title').orderBy('title').limit(1))
        .all(),
  ],
  'await query': [
    async (z) => {
      const query = z.select().from(tags).where(d.gt(tags.id, 2));
      return [await query, query.get(), await z.$count(tags), query.toSQL().params];
    },
    async (db) => {
      const query = db.from('tags').where('id', '>', 2);
      return [await query.all(), await query.first(), await db.from('tags').count(), query.toSql().values];
    },
  ],
  '$dynamic()': [
    (z) =>
      z
        .select()
        .from(tags)
        .$dynamic()
        .where(d.and(d.gt(tags.id, 1), d.lt(tags.id, 3))),
    (db) => db.from('tags').where('id', '>', 1).where('id', '<', 3).all(),
  ],
  $with: [
    (z) => {
      const out = z.$with('out').as(z.select({ id: books.id }).from(books).where(d.eq(books.stock, 0)));
      return z
        .with(out)
        .select()
        .from(out)
        .union(z.select({ id: tags.id }).from(tags))
        .except(z.select({ id: books.author_id }).from(books));
    },
    (db) =>
      db
        .with('out', db.from('books').select('id').where({ stock: 0 }))
        .from('out')
        .union(db.from('tags').select('id'))
        .except(db.from('books').select('author_id as id'))
        .all(),
  ],
  'sql.placeholder': [
    (z) =>
      z
        .select()
        .from(tags)
        .where(d.eq(tags.id, d.sql.placeholder('id')))
        .prepare()
        .all({ id: 2 }),
    (db) =>
      db
        .from('tags')
        .where({ id: param('id') })
        .prepare()
        .all({ id: 2 }),
  ],
  insert: [
    async (z) => [
      await z.insert(authors).values(homer).returning(),
      await z.update(books).set({ stock: 1 }).where(d.eq(books.stock, 0)).returning({ id: books.id }),
      await z.delete(authors).where(d.eq(authors.id, 5)).returning({ name: authors.name }),
    ],
    async (db) => [
      await db.insert('authors').values(homer).returning().all(),
      await db.update('books').set({ stock: 1 }).where({ stock: 0 }).returning('id').all(),
      await db.delete('authors').where({ id: 5 }).returning('name').all(),
    ],
  ],
  onConflictDoUpdate: [
    async (z) => {
      await z
        .insert(tags)
        .values({ id: 1, name: 'love' })
        .onConflictDoUpdate({ target: tags.id, set: { name: 'love' } });
      return z
        .insert(tags)
        .values([{ name: 'love' }, { name: 'epic' }])
        .onConflictDoNothing()
        .returning();
    },
    async (db) => {
      await db
        .insert('tags')
        .values({ id: 1, name: 'love' })
        .upsert({ key: ['id'] })
        .run();
      return db
        .insert('tags')
        .values([{ name: 'love' }, { name: 'epic' }])
        .ignoreDuplicates()
        .returning()
        .all();
    },
  ],
  transaction: [
    (z) => {
      expect(() => z.transaction((tx) => tx.insert(tags).values(homer).run() && tx.rollback())).toThrow('Rollback');
      return z.transaction((tx) => tx.insert(authors).values(homer).returning().all());
    },
    async (db) => {
      const undone = db.transaction((tx) =>
        tx
          .insert('tags')
          .values(homer)
          .run()
          .then(() => Promise.reject(new Error('Rollback'))),
      );
      await expect(undone).rejects.toThrow('Rollback');
      return db.transaction((tx) => tx.insert('authors').values(homer).returning().all());
    },
  ],
  mapWith: [
    async (z) => [
      await z
        .select({ even: d.sql`id % 2 = 0`.mapWith(Boolean) })
        .from(tags)
        .orderBy(tags.id),
      z.run(d.sql`delete from reviews where id > ${3}`).changes,
      z.all(d.sql`select id from reviews`),
    ],
    async (db) => [
      await db
        .from('tags')
        .select(() => ({ even: sql`id % 2 = 0`.as(codec.boolean) }))
        .orderBy('id')
        .all(),
      (await db.run(sql`delete from reviews where id > ${3}`)).count,
      await db.query(sql`select id from reviews`),
    ],
  ],
  $defaultFn: [
    async (z) => {
      const stamped = sqliteTable('authors', {
        id: id(),
        name: text().notNull(),
        country: text().$defaultFn(() => 'Greece'),
        born: integer().$onUpdate(() => -750),
      });
      await z.update(stamped).set(homer).where(d.eq(stamped.id, 5));
      return z.insert(stamped).values(homer).returning();
    },
    async (db) => {
      db.before('insert', 'authors', ({ set }) => set({ country: 'Greece' }));
      db.before(['insert', 'update'], 'authors', ({ set }) => set({ born: -750 }));
      await db.update('authors').set(homer).where({ id: 5 }).run();
      return db.insert('authors').values(homer).returning().all();
    },
  ],
});
