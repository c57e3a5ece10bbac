import './recording.js';
import { type Database, type DynamicSchema, sql } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, test } from 'vitest';
import { connectTo } from '../codegen/connect-to.js';
import { createTestDatabase, engines } from '../support/engines.js';
import { recorded, verdictOn } from './builds.js';

const shop = (datetime: string, type: string) => `
  create table shop_authors (id int not null primary key, full_name ${type}, born_at ${datetime});
  create table shop_books (id int not null primary key, author_id int not null, title varchar(50) not null,
    foreign key (author_id) references shop_authors (id));
  create index born on shop_authors (born_at);
  create index by_author on shop_books (author_id);`;

type Form = (db: Database<DynamicSchema>) => Promise<unknown>;

const many = Array.from({ length: 40_000 }, (_, at) => 424_242 + at);
const author = (id: number) => ({ id, fullName: 'secret' });

/** Each gives the program the names of authors. */
const reads: Form[] = [
  (db) => db.from('authors').where('id', 'in', many).all(),
  (db) => db.from('authors').where('bornAt', '>', new Date(0)).where('bornAt', '<', new Date()).all(),
  (db) => db.from('authors').orderBy('id').cursorPage({ size: 7777 }),
  (db) => db.from('authors').orderBy('id').page({ number: 2, size: 7777 }),
  (db) => db.from('authors').select('max(fullName) as last').groupBy('id').all(),
  (db) => db.from('authors').select('fullName').distinct().all(),
  (db) => db.from('books').select('title as fullName').union(db.from('authors').select('fullName')).all(),
  (db) => db.from('books').include('author').all(),
  (db) => db.from('books').select('author.fullName').all(),
  (db) => db.from('books as b').join('authors as a', 'a.id', 'b.authorId').select('a.fullName').all(),
  (db) =>
    db
      .from('authors')
      .include('books', (books) => books.select('author.fullName').orderBy('id').limit(7777))
      .select('id')
      .all(),
  (db) =>
    db
      .from('authors')
      .select((e) => ({ name: e.coalesce('fullName', e.val('secret')) }))
      .all(),
  (db) =>
    db
      .from('authors')
      .select((e) => ({ name: sql`lower(${e.ref('fullName')})` }))
      .all(),
  (db) => db.query(sql`SELECT DISTINCT Full_Name /* id */ FROM shop_authors;`),
  (db) => db.query(sql`select a.* from (shop_authors a join shop_books b on b.author_id = a.id)`),
  (db) => db.delete('authors').where({ id: 0 }).returning('fullName').all(),
];

/** Each gives an author a name. */
const writes: Form[] = [
  (db) =>
    db
      .insert('authors')
      .values([author(1), author(2)])
      .run(),
  (db) =>
    db
      .insert('authors')
      .values(author(1))
      .upsert({ key: ['id'] })
      .run(),
  (db) => db.insert('authors').values(author(1)).ignoreDuplicates().run(),
  (db) =>
    db
      .update('authors')
      .setEach([author(1), author(2)])
      .run(),
  (db) => db.update('authors').set({ fullName: 'secret' }).where({ id: 1 }).orderBy('id').limit(7777).run(),
  (db) => db.insert('authors').select(db.from('books').select('id', 'title as fullName')).run(),
  (db) => db.run(sql`UPDATE shop_authors SET full_name = ${'secret'} WHERE id IN (${sql.join([1, 2])})`),
];

describe.each(engines)('$name', (engine) => {
  const datetime = engine.dialect === 'postgres' ? 'timestamp' : 'datetime';
  const before = shop(datetime, 'varchar(50) not null');

  test('finds a column in every form of statement, under a prefix and camel case, and stores no value', async () => {
    await using database = await createTestDatabase(engine, before);
    await using db = connectTo(await loadSchema(database.url, { prefix: 'shop_', case: 'camel' }), database.url);
    const each = [];
    if (engine.dialect !== 'sqlite') {
      const moved = db.withSchema(engine.dialect === 'postgres' ? 'public' : database.name);
      const texts = (on: typeof moved) => recorded(() => on.delete('books').where({ 'author.id': 1 }).run());
      expect((await texts(moved))[0]?.sql).toBe((await texts(db))[0]?.sql);
    }
    for (const form of [...reads, ...writes]) each.push(await recorded(() => form(db)));
    const statements = each.flat();
    expect(statements.map(({ sql }) => sql).join('\n')).not.toMatch(/secret|4242|777/);

    const change = `drop table shop_books; drop table shop_authors; ${shop(datetime, engine.dialect === 'sqlite' ? 'int' : 'varchar(5)')}`;
    const verdict = await verdictOn(engine, { before, changes: [change], old: statements });
    expect(verdict.unchecked).toEqual([]);
    const missed = each.flatMap((own, at) => {
      const words = at < reads.length ? /full_name may be NULL/ : /full_name is .* the code (may )?write/;
      const isFound = verdict.broken.some(
        ({ line, message }) => line === own[0]?.sites[0]?.line && words.test(message),
      );
      return isFound ? [] : own.map(({ sql }) => sql);
    });
    expect(missed).toEqual([]);
    expect(await verdictOn(engine, { before, changes: [], new: statements })).toMatchObject({
      broken: [],
      risks: [],
      scans: [],
    });
  });
});
