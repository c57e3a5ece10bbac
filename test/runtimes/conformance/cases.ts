/** What every driver must do. It also runs under Bun and workerd, so it needs no test runner. */

import { deepStrictEqual as equal, match, ok, rejects } from 'node:assert';
import {
  children,
  codec,
  column,
  createTable,
  type Database,
  type DynamicSchema,
  dropTable,
  lookup,
  sql,
} from 'sqlgen';
import type { ConnectOptions, LogEntry } from 'sqlgen/driver';

type Db = Database<DynamicSchema>;

export interface Abilities {
  readonly transactions: boolean;
  readonly streams: boolean;
  /** Whether it reads an integer past 2^53. */
  readonly bigints: boolean;
}

type Open = (options?: ConnectOptions) => Db;
type Case = (db: Db, can: Abilities, open: Open) => Promise<void>;

const moment = new Date('2021-03-04T05:06:07.089Z');

const everywhere = {
  small: -7,
  big: 9_007_199_254_740_991n,
  ratio: 0.1 + 0.2,
  price: '1234567890.25',
  flag: true,
  note: '\ufeffit\'s a \\ ? $1 "né" 😀; -- no\n',
  day: '2020-02-29',
  doc: { list: [1, 'two', null], quote: '"' },
  moment,
  bytes: new Uint8Array([0, 39, 92, 255]),
};

const onServers = { single: 1234567.5, instant: moment, clock: '12:34:56' };
const onMysql = { ...onServers, mood: 'glad', bits: new Uint8Array([10, 1]), born: 1999 };
const besides = {
  sqlite: { price: 1234567890.25 },
  mysql: onMysql,
  mariadb: onMysql,
  postgres: { ...onServers, tags: ['a,b', '"', ''], token: '123e4567-e89b-12d3-a456-426614174000', body: 'text' },
};

const names = async (db: Db) => (await db.from('authors').select('name').orderBy('name').all()).map(({ name }) => name);
const author = (db: Db, name: string) => db.insert('authors').values({ name });
const count = (db: Db, table: string) => db.from(table).count();
const manyBooks = (length: number) => Array.from({ length }, (_, i) => ({ id: i + 1, author_id: 1, title: `b${i}` }));

/** Each starts with one author, Austen, whose id is 1. */
export const cases: Record<string, Case> = {
  async 'values of every type come back as they went in, alone and in an include'(db) {
    const full = { ...everywhere, ...besides[db.schema.dialect] };
    const nulls = Object.fromEntries(Object.keys(full).map((name) => [name, null]));
    const empty = { ...nulls, small: 0, big: 0n, ratio: 0, flag: false, note: '', doc: 'x', bytes: new Uint8Array() };
    const rows = [full, nulls, empty].map((row, i) => ({ id: i + 1, author_id: 1, ...row }));
    for (const row of rows) await db.insert('samples').values(row).run();
    equal(await db.from('samples').orderBy('id').all(), rows);
    const nested = db
      .from('authors')
      .select('id')
      .include('samples' as never, ((q: ReturnType<Db['table']>) => q.orderBy('id')) as never);
    equal(await (nested as unknown as { all(): unknown }).all(), [{ id: 1, samples: rows }]);
    for (const [name, value] of Object.entries(full).filter(([name]) => name in everywhere)) {
      if (name !== 'doc')
        equal(
          await db
            .from('samples')
            .select('id')
            .where({ [name]: value })
            .all(),
          [{ id: 1 }],
          name,
        );
    }
  },

  async 'an integer past 2^53 is exact, or refused'(db, can) {
    const big = 9_223_372_036_854_775_805n;
    await db.insert('samples').values({ id: 1, big }).run();
    equal(
      [
        await db.from('samples').where({ big }).count(),
        await db
          .from('samples')
          .where({ big: big - 1n })
          .count(),
      ],
      [1, 0],
    );
    const reading = db.from('samples').select('big').one();
    if (can.bigints) equal(await reading, { big });
    else await rejects(reading, { name: 'ValueError', message: /past 2\^53/ });
  },

  async 'the session is in UTC'(db) {
    if (db.schema.dialect === 'sqlite') return equal(await count(db, 'authors'), 1);
    await db.insert('samples').values({ id: 1, instant: moment }).run();
    equal(
      await db
        .from('samples')
        .where(sql`instant = '2021-03-04 05:06:07.089'` as never)
        .count(),
      1,
    );
  },

  async 'writes give their counts and ids'(db) {
    const [id] = await db.insert('books').values({ author_id: 1, title: 'Emma' }).ids();
    equal(await db.from('books').select('id').all(), [{ id }]);
    const { insertId } = await db.insert('books').values({ author_id: 1, title: 'Sanditon' }).run();
    equal(insertId, db.schema.dialect === 'postgres' ? undefined : Number(id) + 1);
    equal(await db.update('books').set({ title: 'Emma' }).everyRow().run(), { count: 2 });
    equal(await db.update('books').set({ stock: 1 }).where({ id: -1 }).run(), { count: 0 });
    equal((await author(db, 'Austen').ignoreDuplicates().run()).count, 0);
    equal((await author(db, 'Eliot').ignoreDuplicates().run()).count, 1);
    equal(
      (
        await db
          .insert('books')
          .values({ id, author_id: 1, title: 'New' })
          .upsert({ key: ['id'] })
          .run()
      ).count,
      1,
    );
    equal(
      await db
        .from('books')
        .select('title')
        .where({ id: Number(id) })
        .one(),
      { title: 'New' },
    );
    // The books go with their author, and are not counted.
    equal(await db.delete('authors').where({ id: 1 }).run(), { count: 1 });
    equal(await count(db, 'books'), 0);
  },

  async 'more values than a statement takes are split, all or nothing'(db) {
    const length = db.schema.dialect === 'sqlite' ? 300 : 6000;
    const books = manyBooks(length);
    await rejects(
      db
        .insert('books')
        .values([...books, { id: 1, author_id: 1, title: 'again' }])
        .run(),
      { kind: 'unique' },
    );
    equal(await count(db, 'books'), 0);
    equal(await db.insert('books').values(books).run(), { count: length });
    const ids = books.slice(0, 150).map(({ id }) => id);
    equal(await db.from('books').where('id', 'in', ids).count(), 150);
    const stock = (last: number) => ids.map((id) => ({ id, stock: id === 150 ? last : id }));
    await rejects(db.update('books').setEach(stock(-1)).run(), { kind: 'check' });
    equal(await db.from('books').where('stock', '>', 0).count(), 0);
    equal(await db.update('books').setEach(stock(5)).run(), { count: 150 });
  },

  async 'errors have their kinds, and no values'(db) {
    await author(db, 'a very secret name').run();
    await rejects(author(db, 'a very secret name').run(), (error: Error & { kind: string; table: string }) => {
      equal([error.name, error.kind, error.table], ['DatabaseError', 'unique', 'authors']);
      return !`${error.message} ${error.cause} ${JSON.stringify(error.cause)}`.includes('secret');
    });
    await rejects(db.insert('books').values({ author_id: 99, title: 'x' }).run(), { kind: 'foreign-key' });
    await rejects(db.insert('books').values({ author_id: 1, title: 'x', stock: -1 }).run(), {
      kind: 'check',
      constraint: 'in_stock',
    });
    await rejects(db.run(sql`insert into authors (name) values (null)`), { kind: 'not-null', column: 'name' });
    await rejects(db.query(sql`select * from nowhere`), { kind: 'schema', table: 'nowhere' });
    await rejects(db.query(sql`selec 1`), { kind: 'syntax' });
    await rejects(db.run(sql`delete from books; delete from authors`), { kind: 'syntax' });
    equal(await count(db, 'authors'), 2);
  },

  async 'SQL of your own'(db) {
    equal(await db.query(sql`select name from authors where id = ${1}`, { name: codec.text }), [{ name: 'Austen' }]);
    equal((await db.run(sql`update authors set name = ${'Jane'}`)).count, 1);
  },

  async 'a batch runs in order, and gives each result'(db) {
    const results = await db.batch([
      author(db, 'Eliot'),
      db.insert('books').values(manyBooks(120)),
      sql`delete from books where id > ${2}`,
      db
        .from('books as b')
        .join('authors as a', 'a.id', 'b.author_id')
        .select('b.id', 'a.id as by')
        .orderBy('b.id', 'desc'),
    ]);
    equal([results[0].count, results[1].count, results[2].count], [1, 120, 118]);
    equal(results[3], [
      { id: 2, by: 1 },
      { id: 1, by: 1 },
    ]);
    equal(await db.batch([]), []);
  },

  async 'a batch that fails leaves nothing'(db) {
    const books = db.insert('books').values(manyBooks(120));
    await rejects(db.batch([author(db, 'Eliot'), books, author(db, 'Austen')]), { kind: 'unique' });
    await rejects(db.batch([author(db, 'Eliot'), db.insert('books').values({ author_id: 1, title: 5 })]), {
      name: 'ValueError',
    });
    equal([await names(db), await count(db, 'books')], [['Austen'], 0]);
  },

  async 'transactions commit, roll back and nest, or are refused'(db, can) {
    const work = async (tx: Db) => {
      await author(tx, 'Eliot').run();
      const inner = async () => {
        await author(db, 'Hardy').run();
        await author(db, 'Austen').run();
      };
      await rejects(tx.transaction(inner), { kind: 'unique' });
      await author(db, 'Woolf').run();
    };
    if (!can.transactions) {
      await rejects(db.transaction(work), { name: 'QueryBuildError', message: /has no transactions.*db\.batch/ });
      await rejects(db.begin(), { name: 'QueryBuildError' });
      await rejects(db.run(sql`begin`), { name: 'QueryBuildError' });
      return equal(await names(db), ['Austen']);
    }
    await rejects(
      db.transaction((tx) => work(tx).then(() => Promise.reject(new Error('undo')))),
      /undo/,
    );
    await rejects(db.transaction(work, { readOnly: true }), { kind: 'read-only' });
    equal(await names(db), ['Austen']);
    await db.transaction(work, { isolation: 'serializable' });
    equal(await names(db), ['Austen', 'Eliot', 'Woolf']);
  },

  async 'nothing commits by itself after its transaction has ended, or with another'(db, can) {
    if (!can.transactions) return await rejects(db.transaction(async () => {}));
    const ended = async (tx: Db) => {
      await tx.run(sql`rollback`);
      await author(tx, 'Eliot').run();
    };
    await rejects(db.transaction(ended), { kind: 'transaction-closed' });
    const undone = db.transaction((tx) =>
      author(tx, 'Hardy')
        .run()
        .then(() => Promise.reject(new Error('undo'))),
    );
    await Promise.all([rejects(undone, /undo/), author(db, 'Woolf').run()]);
    equal(await names(db), ['Austen', 'Woolf']);
  },

  async 'a write that must be undone on a result is undone, or refused unsent'(db, can) {
    await db.insert('books').values(manyBooks(2)).run();
    const merging = db.merge('authors', { name: 'Eliot' }, {});
    if (can.transactions) return equal(await merging, { inserted: true });
    await rejects(merging, { message: /needs a transaction/ });
    await rejects(db.update('books').set({ stock: 9 }).everyRow().returning('id').one(), {
      message: /needs a transaction/,
    });
    equal([await names(db), await db.from('books').where({ stock: 9 }).count()], [['Austen'], 0]);
  },

  async 'writes of many rows give their rows in order'(db) {
    const books = manyBooks(120).map(({ title }) => ({ title, author_id: lookup({ name: 'Austen' }) }));
    const ids = await db.insert('books').values(books).ids();
    const stored = await db.from('books').select('id', 'title').orderBy('id').all();
    equal(
      stored,
      books.map(({ title }, i) => ({ id: ids[i], title })),
    );
    const changed = db.update('books').set({ stock: 3 }).where({ title: 'b7' }).returning('stock', 'title as name');
    equal(await db.batch([changed, db.from('books').select('stock').where({ title: 'b7' })]), [
      [{ stock: 3, name: 'b7' }],
      [{ stock: 3 }],
    ]);
  },

  async 'a write of several tables is whole, or refused unsent'(db, can) {
    const nested = (stock: number) =>
      db.insert('authors').values({ name: 'Eliot', books: children([{ title: 'Romola', stock }]) });
    const failure = can.transactions ? { kind: 'check' } : { message: /needs a transaction/ };
    await rejects(nested(-1).run(), failure);
    await rejects(db.batch([author(db, 'Hardy'), nested(-1)]), failure);
    equal([await names(db), await count(db, 'books')], [['Austen'], 0]);
    // The parents are read after the statement that inserts one, or the batch is refused.
    const books = manyBooks(2).map((book) => ({ ...book, author_id: lookup({ name: 'Hardy' }) }));
    const batch = db.batch([author(db, 'Hardy'), db.insert('books').values(books)]);
    await (can.transactions ? batch : rejects(batch, failure));
    equal([await count(db, 'authors'), await count(db, 'books')], can.transactions ? [2, 2] : [1, 0]);
  },

  async 'commands run, or are refused'(db, can) {
    const creating = db.run(createTable('shelves', { id: column.int().autoIncrement(), label: column.varchar(9) }));
    if (!can.transactions) return await rejects(creating, { message: /has no transactions/ });
    await creating;
    equal((await db.run(sql`insert into shelves (label) values ('top')`)).count, 1);
    await db.run(dropTable('shelves'));
    await rejects(db.query(sql`select * from shelves`), { kind: 'schema' });
  },

  async 'streams give every row, beside other statements, or are refused'(db, can) {
    await db
      .insert('books')
      .values(manyBooks(can.streams ? 1500 : 1))
      .run();
    const read = async (on: Db) => {
      let sum = 0;
      for await (const { id } of on.from('books').select('id').stream())
        sum += id === 1 ? await count(on, 'authors') : 1;
      return sum;
    };
    if (!can.streams) return await rejects(read(db), { name: 'QueryBuildError', message: /cannot stream/ });
    equal([await read(db), await db.transaction(read)], [1500, 1500]);
  },

  async 'hooks filter and hear, also in a batch'(db) {
    const heard: unknown[] = [];
    await db.insert('books').values(manyBooks(3)).run();
    db.before('select', 'books', ({ where }) => where({ id: 2 }));
    db.after(['insert', 'update', 'select'], '*', ({ action, table, count }) => heard.push([action, table, count]));
    await db.batch([author(db, 'Eliot'), db.update('books').set({ stock: 4 }).everyRow(), db.from('books')]);
    equal(heard, [
      ['insert', 'authors', 1],
      ['update', 'books', 1],
      ['select', 'books', 1],
    ]);
    equal(await db.withoutHooks().from('books').select('id').where({ stock: 4 }).all(), [{ id: 2 }]);
  },

  async 'the logger and the tracer are told, and a signal is obeyed'(_, __, open) {
    const entries: LogEntry[] = [];
    const ended: string[] = [];
    const db = open({
      logger: { debug: (entry) => entries.push(entry) },
      tracer: { startSpan: (name) => ({ setAttribute() {}, setStatus() {}, end: () => ended.push(name) }) },
    });
    await db.from('authors').where({ name: 'Austen' }).all();
    equal([ended, entries.length, entries[0]?.rows], [['SELECT authors'], 1, 1]);
    match(entries[0]?.sql ?? '', /^select .* from .authors/);
    ok(!JSON.stringify(entries).includes('Austen'));
    await rejects(author(db, 'Eliot').run({ signal: AbortSignal.abort() }), { kind: 'aborted' });
    equal(await names(db), ['Austen']);
  },
};

export async function runCase(name: string, open: Open, can: Abilities): Promise<void> {
  const db = open();
  for (const table of ['samples', 'books', 'authors']) await db.delete(table).everyRow().run();
  await db.insert('authors').values({ id: 1, name: 'Austen' }).run();
  if (db.schema.dialect === 'postgres') await db.query(sql`select setval('authors_id_seq', 1)`);
  await cases[name]?.(db, can, open);
}

/** For another runtime: how each case ended. */
export async function runAll(open: Open, can: Abilities): Promise<Record<string, string>> {
  const outcomes: Record<string, string> = {};
  for (const name of Object.keys(cases)) {
    outcomes[name] = await runCase(name, open, can).then(
      () => 'passed',
      (error) => String(error.message),
    );
  }
  return outcomes;
}
