import './recording.js';
import { type Database, type DynamicSchema, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { connectTo } from '../codegen/connect-to.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { recorded, verdictOn } from './builds.js';

const SHOP = `
  create table authors (id int not null primary key, name varchar(50) not null, email varchar(50) not null unique);
  create table books (id int not null primary key, author_id int not null, year int, shelf int, place int, editor int);
  create index books_shelf on books (shelf, place);`;

const relations = { books: { author: { table: 'authors', columns: ['author_id'], inverse: 'books' } } };

type Db = Database<DynamicSchema>;

/** Each query, with what no index serves in it. */
const queries: [string, (db: Db) => Promise<unknown>][] = [
  ['', (db) => db.from('books').all()],
  ['', (db) => db.from('books').find(1)],
  ['', (db) => db.from('books').where('id', 'in', [1, 2, 3]).all()],
  ['', (db) => db.from('books').where({ shelf: 1, year: 2 }).all()],
  ['', (db) => db.from('books').where('shelf', 'between', [1, 2]).all()],
  ['', (db) => db.from('books').where({ id: 1 }).orWhere({ shelf: 2 }).all()],
  ['', (db) => db.from('books').select('author.name').all()],
  ['', (db) => db.from('books').where({ id: 1 }).include('author').all()],
  ['', (db) => db.from('authors').where({ email: 'a' }).count()],
  ['', (db) => db.query(sql`select b.id from authors a join books b on b.author_id = a.id`)],
  [
    '',
    (db) =>
      db
        .insert('authors')
        .values({ id: 1, name: 'a', email: 'a' })
        .upsert({ key: ['id'] })
        .run(),
  ],
  ['books(author_id)', (db) => db.from('books').where({ 'author.email': 'a' }).count()],
  ['books(year)', (db) => db.from('books').where({ year: 1 }).all()],
  ['books(place)', (db) => db.from('books').where({ place: 1 }).all()],
  ['books(editor)', (db) => db.from('books').where({ id: 1 }).orWhere({ editor: 2 }).all()],
  ['books(editor, year)', (db) => db.from('books').where('year', '>', 1).where({ editor: 2 }).all()],
  ['books(author_id)', (db) => db.from('authors').where({ id: 1 }).include('books').all()],
  [
    'books(author_id)',
    (db) => db.query(sql`select b.id from authors a, books b where a.id = ${1} and author_id = a.id`),
  ],
  ['books(author_id)', (db) => db.query(sql`select a.id from authors a left join books b on b.author_id = a.id`)],
  ['authors(name)', (db) => db.update('authors').set({ email: 'b' }).where({ name: 'x' }).run()],
  ['books(year)', (db) => db.delete('books').where('year', '<', 1).run()],
  ['authors', (db) => db.query(sql`select id from authors where lower(email) = ${'a'}`)],
  ['books', (db) => db.from('books').where('id', '!=', 1).all()],
];

describe.each(engines)('$name', (engine) => {
  test('names what no index serves, and an index that then does', async () => {
    await using database = await createTestDatabase(engine, SHOP);
    await using db = connectTo(await loadSchema(database.url, { relations }), database.url);
    const each = [];
    for (const [, query] of queries) each.push(await recorded(() => query(db)));
    const statements = each.flat();
    const { scans, broken } = await verdictOn(engine, { before: SHOP, changes: [], new: statements });
    expect(broken).toEqual([]);
    const shown = ({ table, createIndex }: (typeof scans)[number]) =>
      table + (/\(.*\)/.exec(createIndex ?? '')?.[0].replace(/["`]/g, '') ?? '');
    const found = each.map((own) =>
      scans
        .filter(({ line }) => line === own[0]?.sites[0]?.line)
        .map(shown)
        .join(),
    );
    expect(found).toEqual(queries.map(([expected]) => expected));

    const changes = [...new Set(scans.flatMap(({ createIndex }) => createIndex ?? []))];
    const mended = await verdictOn(engine, { before: SHOP, changes, new: statements, acceptScans: ['authors.email'] });
    expect(mended.scans).toMatchObject([{ table: 'books', columns: ['id'], createIndex: null }]);
    if (engine.dialect !== 'sqlite') expect(mended.locks).toEqual([]);
  });
});
