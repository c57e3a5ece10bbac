import {
  CamelCasePlugin,
  type Generated,
  type InferResult,
  type Insertable,
  Kysely,
  type NotNull,
  ParseJSONResultsPlugin,
  sql as raw,
  type Selectable,
  SqliteDialect,
  type Updateable,
} from 'kysely';
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/sqlite';
import * as sqlgen from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { connect } from 'sqlgen/sqlite';
import { expect, expectTypeOf, test } from 'vitest';
import { type Schema, schema } from '../../examples/bookshop/db/schema.js';
import { sideBySide, unmentioned } from './fixture/side-by-side.js';

const { codec, column, sql } = sqlgen;

interface Tables {
  authors: { id: Generated<number>; name: string; country: string | null; born: number | null };
  books: {
    id: Generated<number>;
    author_id: number;
    title: string;
    isbn: string | null;
    price: number;
    stock: number;
    details: { pages: number } | null;
  };
  tags: { id: Generated<number>; name: string };
  reviews: { id: Generated<number>; book_id: number; rating: number };
  blanks: { id: Generated<number> };
}

const ARCHIVE = "attach ':memory:' as archive; create table archive.tags as select id, upper(name) as name from tags";
const homer = { name: 'Homer', country: null, born: null };

test('every method of its builders is mapped, or listed as having no counterpart', () => {
  const builders = ['select-query', 'insert-query', 'update-query', 'delete-query', 'aggregate-function'];
  const files = [
    'kysely',
    'query-creator',
    'expression/expression-builder',
    'query-builder/function-module',
    'schema/schema-module',
  ]
    .concat(builders.map((name) => `query-builder/${name}-builder`))
    .map((file) => `kysely/dist/${file}`);
  const method = /^ {4}(?:get )?(?!constructor|alias|expressionType|getExecutor|isAliased)([\w$]+)[<(]/gm;
  expect(unmentioned('Kysely', files, method)).toEqual([]);
});

sideBySide('Kysely', (database) => new Kysely<Tables>({ dialect: new SqliteDialect({ database }) }), {
  'new Kysely<DB>({ dialect })': [
    (k) => k.selectFrom('tags').selectAll().execute(),
    (db) =>
      db
        .from('tags')
        .all()
        .finally(() => db.close()),
  ],
  Selectable: [
    (k) => {
      const query = k.selectFrom('authors').selectAll();
      expectTypeOf<Selectable<Tables['authors']>>().toEqualTypeOf<sqlgen.Row<Schema, 'authors'>>();
      expectTypeOf<Insertable<Tables['authors']>>().toExtend<sqlgen.InsertRow<Schema, 'authors'>>();
      expectTypeOf<Updateable<Tables['authors']>>().toExtend<sqlgen.UpdateRow<Schema, 'authors'>>();
      return query.execute() satisfies Promise<InferResult<typeof query>>;
    },
    (db) => {
      const query = db.from('authors');
      return query.all() satisfies Promise<sqlgen.ResultRow<typeof query>[]>;
    },
  ],
  selectFrom: [
    (k) => k.selectFrom('authors').select(['country as land']).distinct().execute(),
    (db) => db.from('authors').select('country as land').distinct().all(),
  ],
  selectNoFrom: [
    (k) => k.selectNoFrom((eb) => eb.val('one').as('word')).execute(),
    (db) => db.select((e) => ({ word: e.val('one') })).all(),
  ],
  innerJoin: [
    (k) =>
      Promise.all(
        (['innerJoin', 'leftJoin', 'rightJoin', 'fullJoin'] as const).map((join) =>
          k
            .selectFrom('authors as a')
            [join as 'fullJoin']('books as b', 'b.author_id', 'a.id')
            .crossJoin('tags as t')
            .select(['a.name', 'b.title', 't.id'])
            .orderBy('b.id')
            .orderBy('t.id')
            .execute(),
        ),
      ),
    (db) =>
      Promise.all(
        (['join', 'leftJoin', 'rightJoin', 'fullJoin'] as const).map((join) =>
          db
            .from('authors as a')
            [join as 'fullJoin']('books as b', 'b.author_id', 'a.id')
            .crossJoin('tags as t')
            .select('a.name', 'b.title', 't.id')
            .orderBy('b.id')
            .orderBy('t.id')
            .all(),
        ),
      ),
  ],
  where: [
    (k) =>
      k
        .selectFrom('books')
        .select('id')
        .where('price', '>', 9)
        .whereRef('stock', '>', 'id')
        .where((eb) => eb('id', '!=', 1))
        .execute(),
    (db) =>
      db
        .from('books')
        .select('id')
        .where('price', '>', 9)
        .where('stock', '>', (e) => e.ref('id'))
        .where((e) => e.cmp('id', '!=', 1))
        .all(),
  ],
  'eb.and': [
    (k) =>
      k
        .selectFrom('books as b')
        .select('id')
        .where((eb) =>
          eb.and([
            eb.parens(eb.or([eb.between('price', 8, 11), eb('stock', '=', 0)])),
            eb.not(eb.exists(eb.selectFrom('reviews').select('id').whereRef('book_id', '=', 'b.id'))),
          ]),
        )
        .execute(),
    (db) =>
      db
        .from('books as b')
        .select('id')
        .where((e) =>
          e.and(
            e.or({ 'price between': [8, 11] }, { stock: 0 }),
            e.not(e.exists(e.from('reviews').where({ book_id: e.ref('b.id') }))),
          ),
        )
        .all(),
  ],
  'eb.ref': [
    (k) =>
      k
        .selectFrom('books as b')
        .select((eb) => [
          eb.lit(1).as('one'),
          eb.cast(eb.ref('stock'), 'text').as('text'),
          eb.neg('id').as('minus'),
          eb.case().when('stock', '=', 0).then('none').else('some').end().as('supply'),
          eb.selectFrom('authors').select('name').whereRef('id', '=', 'b.author_id').$asScalar().as('author'),
        ])
        .execute(),
    (db) =>
      db
        .from('books as b')
        .select((e) => ({
          one: e.val(1),
          text: e.cast('stock', 'text'),
          minus: e.subtract(0, 'id'),
          supply: e.when({ stock: 0 }, 'none').else('some'),
          author: e
            .from('authors')
            .select('name')
            .where({ id: e.ref('b.author_id') }),
        }))
        .all(),
  ],
  'eb.refTuple': [
    (k) =>
      k
        .selectFrom('books')
        .select('id')
        .where((eb) => eb(eb.refTuple('author_id', 'stock'), 'in', [eb.tuple(1, 4), eb.tuple(2, 0)]))
        .execute(),
    (db) =>
      db
        .from('books')
        .select('id')
        .where((e) =>
          e.tupleIn(
            ['author_id', 'stock'],
            [
              [1, 4],
              [2, 0],
            ],
          ),
        )
        .all(),
  ],
  'eb.fn.count': [
    (k) =>
      k
        .selectFrom('books')
        .select(({ fn, val }) => [
          fn.countAll().as('n'),
          fn.sum('stock').as('sum'),
          fn.avg('stock').as('avg'),
          fn.min('title').as('min'),
          fn.coalesce(fn.max('isbn'), val('none')).as('max'),
          fn.count('id').filterWhere('stock', '=', 0).as('out'),
        ])
        .execute(),
    (db) =>
      db
        .from('books')
        .select('count(*) as n', 'sum(stock) as sum', 'avg(stock) as avg', 'min(title) as min')
        .select((e) => ({
          max: e.coalesce(e.max('isbn'), e.val('none')),
          out: e.count('id', { filter: { stock: 0 } }),
        }))
        .all(),
  ],
  'eb.fn(name)': [
    (k) =>
      k
        .selectFrom('books')
        .select(({ fn }) => fn.agg('total', [fn('unicode', ['title'])]).as('n'))
        .execute(),
    (db) => {
      const unicode = sqlgen.defineFunction('unicode', [codec.text], codec.int);
      const total = sqlgen.defineAggregate('total', [codec.int], codec.float);
      return db
        .from('books')
        .select((e) => ({ n: total(unicode(e.ref('title'))) }))
        .all();
    },
  ],
  over: [
    (k) =>
      k
        .selectFrom('books')
        .select(({ fn }) =>
          fn
            .sum('stock')
            .over((w) => w.partitionBy('author_id'))
            .as('n'),
        )
        .orderBy('id')
        .execute(),
    (db) =>
      db
        .from('books')
        .select((e) => ({ n: e.over().partitionBy('author_id').sum('stock') }))
        .orderBy('id')
        .all(),
  ],
  groupBy: [
    (k) =>
      k
        .selectFrom('books')
        .groupBy('author_id')
        .select('author_id')
        .having(({ fn }) => fn.countAll(), '>', 1)
        .orderBy('author_id', 'desc')
        .limit(2)
        .offset(1)
        .execute(),
    (db) =>
      db
        .from('books')
        .groupBy('author_id')
        .select('author_id')
        .having('count(*)', '>', 1)
        .orderBy('author_id', 'desc')
        .limit(2)
        .offset(1)
        .all(),
  ],
  "eb.ref(column, '->>').key(k)": [
    (k) =>
      k
        .selectFrom('books')
        .select((eb) => eb.ref('details', '->>').key('pages').as('pages'))
        .execute(),
    (db) =>
      db
        .from('books')
        .select((e) => ({ pages: e.json('details', ['pages']) }))
        .all(),
  ],
  jsonArrayFrom: [
    (k) =>
      k
        .withPlugin(new ParseJSONResultsPlugin())
        .selectFrom('books as b')
        .select((eb) => [
          'title',
          jsonArrayFrom(eb.selectFrom('reviews').select('rating').whereRef('book_id', '=', 'b.id').orderBy('id')).as(
            'reviews',
          ),
          jsonObjectFrom(eb.selectFrom('authors').select('name').whereRef('id', '=', 'b.author_id')).as('author'),
        ])
        .execute(),
    (db) =>
      db
        .from('books')
        .select('title')
        .include('reviews', (q) => q.select('rating').orderBy('id'))
        .include('author', (q) => q.select('name'))
        .all(),
  ],
  with: [
    (k) =>
      k
        .with('out', (q) => q.selectFrom('books').select('id').where('stock', '=', 0))
        .withRecursive('up(id)', (q) =>
          q
            .selectFrom('out')
            .select('id')
            .unionAll(
              q
                .selectFrom('up')
                .select((eb) => eb('id', '+', 2).as('id'))
                .where('id', '<', 8),
            ),
        )
        .selectFrom('up')
        .select('id')
        .union(k.selectFrom('tags').select('id'))
        .intersect(k.selectFrom('books').select('id'))
        .except(k.selectFrom('reviews').select('book_id as id'))
        .orderBy('id')
        .execute(),
    (db) =>
      db
        .with('out', (q) => q.from('books').select('id').where('stock', '=', 0))
        .withRecursive(
          'up',
          (q) => q.from('out').select('id'),
          (q) =>
            q
              .from('up')
              .select((e) => ({ id: e.add('id', 2) }))
              .where('id', '<', 8),
        )
        .from('up')
        .select('id')
        .union(db.from('tags').select('id'))
        .intersect(db.from('books').select('id'))
        .except(db.from('reviews').select('book_id as id'))
        .orderBy('id')
        .all(),
  ],
  $if: [
    (k) =>
      k
        .selectFrom('tags')
        .select('id')
        .$if(true, (q) => q.select('name'))
        .$if(false, (q) => q.limit(0))
        .$call((q) => q.where('id', '>', 2))
        .execute(),
    (db) =>
      db
        .from('tags')
        .select('id')
        .when(true, (q) => q.select('name'))
        .when(false, (q) => q.limit(0))
        .pipe((q) => q.where('id', '>', 2))
        .all(),
  ],
  clearWhere: [
    (k) =>
      k
        .selectFrom('books')
        .select('title')
        .where('id', '=', 1)
        .limit(1)
        .clearWhere()
        .clearLimit()
        .clearSelect()
        .select('price')
        .execute(),
    (db) =>
      db
        .from('books')
        .select('title')
        .where('id', '=', 1)
        .limit(1)
        .clear('where')
        .clear('limit')
        .clear('select')
        .select('price')
        .all(),
  ],
  '$narrowType<{ x: NotNull }>': [
    (k): Promise<{ born: number }[]> =>
      k.selectFrom('authors').select('born').where('born', 'is not', null).$narrowType<{ born: NotNull }>().execute(),
    (db): Promise<{ born: number }[]> => db.from('authors').select('born').whereNotNull('born').all(),
  ],
  execute: [
    async (k) => {
      const tags = k.selectFrom('tags').selectAll().orderBy('id');
      const rows = [await tags.executeTakeFirst()];
      for await (const row of tags.stream()) rows.push(row);
      return [rows, (await tags.explain(undefined, raw`query plan`)).map(({ detail }) => detail)];
    },
    async (db) => {
      const tags = db.from('tags').orderBy('id');
      const rows = [await tags.first()];
      for await (const row of tags.stream()) rows.push(row);
      return [rows, (await tags.explain()).map(({ detail }) => detail)];
    },
  ],
  executeTakeFirstOrThrow: [
    (k) =>
      Promise.all(
        [1, 9].map((id) =>
          k
            .selectFrom('tags')
            .selectAll()
            .where('id', '=', id)
            .executeTakeFirstOrThrow()
            .catch(() => 'none'),
        ),
      ),
    (db) =>
      Promise.all(
        [1, 9].map((id) =>
          db
            .from('tags')
            .where({ id })
            .one()
            .catch(() => 'none'),
        ),
      ),
  ],
  compile: [
    async (k) => {
      const query = k.selectFrom('tags').selectAll().where('id', '=', 2).compile();
      return [query.parameters, (await k.executeQuery(query)).rows];
    },
    async (db) => {
      const query = sqlgen.offline(schema).from('tags').where({ id: 2 });
      return [query.toSql().values, await db.attach(query).all()];
    },
  ],
  insertInto: [
    async (k, client) => {
      client.exec('create table blanks (id integer primary key)');
      await k.insertInto('blanks').defaultValues().execute();
      await k.insertInto('tags').columns(['name']).expression(k.selectFrom('authors').select('name')).execute();
      return Number((await k.insertInto('authors').values(homer).executeTakeFirst()).insertId);
    },
    async (db, client) => {
      client.exec('create table blanks (id integer primary key)');
      await connect(await loadSchema(client), client)
        .insert('blanks')
        .values({})
        .run();
      await db.insert('tags').select(db.from('authors').select('name')).run();
      return (await db.insert('authors').values(homer).run()).insertId;
    },
  ],
  onConflict: [
    async (k) => {
      await k
        .insertInto('tags')
        .values({ id: 1, name: 'love' })
        .onConflict((oc) => oc.column('id').doUpdateSet({ name: 'love' }))
        .execute();
      return Number(
        (
          await k
            .insertInto('tags')
            .orIgnore()
            .values([{ name: 'love' }, { name: 'epic' }])
            .executeTakeFirst()
        ).numInsertedOrUpdatedRows,
      );
    },
    async (db) => {
      await db
        .insert('tags')
        .values({ id: 1, name: 'love' })
        .upsert({ key: ['id'] })
        .run();
      return (
        await db
          .insert('tags')
          .values([{ name: 'love' }, { name: 'epic' }])
          .ignoreDuplicates()
          .run()
      ).count;
    },
  ],
  replaceInto: [
    async (k) =>
      Number(
        (await k.replaceInto('authors').values({ id: 5, name: 'Homer' }).executeTakeFirst()).numInsertedOrUpdatedRows,
      ),
    async (db) => (await db.insert('authors').values({ id: 5, name: 'Homer' }).replace().run()).count,
  ],
  updateTable: [
    async (k) =>
      [
        (
          await k
            .updateTable('books')
            .from('authors as a')
            .set((eb) => ({ stock: eb.ref('a.id') }))
            .whereRef('a.id', '=', 'author_id')
            .where('a.country', '=', 'England')
            .executeTakeFirst()
        ).numUpdatedRows,
        (await k.deleteFrom('reviews').where('rating', '<', 5).executeTakeFirst()).numDeletedRows,
      ].map(Number),
    async (db) => [
      (
        await db
          .update('books')
          .join('authors as a', 'a.id', 'books.author_id')
          .set((e) => ({ stock: e.ref('a.id') }))
          .where('a.country', '=', 'England')
          .run()
      ).count,
      (await db.delete('reviews').where('rating', '<', 5).run()).count,
    ],
  ],
  returning: [
    async (k) => [
      await k.insertInto('authors').values(homer).returningAll().execute(),
      await k.deleteFrom('reviews').where('id', '=', 1).returning('rating').execute(),
    ],
    async (db) => [
      await db.insert('authors').values(homer).returning().all(),
      await db.delete('reviews').where('id', '=', 1).returning('rating').all(),
    ],
  ],
  'transaction().execute(fn)': [
    async (k) => {
      const undone = await k.startTransaction().execute();
      await undone.deleteFrom('reviews').execute();
      await undone.rollback().execute();
      return k.transaction().execute((tx) => tx.insertInto('authors').values(homer).returning('id').execute());
    },
    async (db) => {
      const undone = await db.begin();
      await undone.delete('reviews').everyRow().run();
      await undone.rollback();
      return db.transaction((tx) => tx.insert('authors').values(homer).returning('id').all());
    },
  ],
  savepoint: [
    async (k) => {
      const tx = await k.startTransaction().execute();
      const rows = await tx.insertInto('authors').values(homer).returning('id').execute();
      const inner = await tx.savepoint('inner').execute();
      await inner.deleteFrom('reviews').execute();
      await inner.rollbackToSavepoint('inner').execute();
      await tx.commit().execute();
      return rows;
    },
    async (db) => {
      const tx = await db.begin();
      const rows = await tx.insert('authors').values(homer).returning('id').all();
      const inner = await tx.begin();
      await inner.delete('reviews').everyRow().run();
      await inner.rollback();
      await tx.commit();
      return rows;
    },
  ],
  'sql<T>`...`': [
    (k) =>
      k
        .selectFrom('tags')
        .select(raw<string>`hex(${raw.id('name')})`.as('hex'))
        .where(raw<boolean>`${raw.raw('id in')} (${raw.join([1, 2])})`)
        .execute(),
    (db) =>
      db
        .from('tags')
        .select(() => ({ hex: sql`hex(${sql.id('name')})`.as(codec.text) }))
        .where(sql`${sql.text('id in')} (${sql.join([1, 2])})`)
        .all(),
  ],
  'modifyEnd(sql`/* ... */`)': [
    (k) => k.selectFrom('tags').selectAll().modifyEnd(raw`/* list */`).compile().sql.split('"tags"').at(-1),
    (db) => db.from('tags').comment('list').toSql().text.split('"tags"').at(-1),
  ],
  withSchema: [
    (k, client) => client.exec(ARCHIVE) && k.withSchema('archive').selectFrom('tags').selectAll().execute(),
    (db, client) => client.exec(ARCHIVE) && db.withSchema('archive').from('tags').all(),
  ],
  'db.dynamic': [
    async (k) => [
      await k
        .selectFrom('tags')
        .select(k.dynamic.ref(String('name')))
        .execute(),
      (await k.introspection.getTables()).map(({ name }) => name).sort(),
    ],
    async (db, client) => [
      await db.untyped().from('tags').select(String('name')).all(),
      [...(await loadSchema(client)).tables.keys()].sort(),
    ],
  ],
  'db.schema.createTable': [
    async (k, client) => {
      await k.schema
        .createTable('blanks')
        .addColumn('id', 'integer', (id) => id.primaryKey())
        .execute();
      await k.schema.alterTable('blanks').addColumn('note', 'text').execute();
      await k.schema.dropTable('reviews').execute();
      return client.prepare("select name from pragma_table_info('blanks')").all();
    },
    async (db, client) => {
      await db.run(sqlgen.createTable('blanks', { id: column.int().primaryKey() }));
      await db.run(sqlgen.alterTable('blanks').addColumn('note', column.text().nullable()));
      await db.run(sqlgen.dropTable('reviews'));
      return client.prepare("select name from pragma_table_info('blanks')").all();
    },
  ],
  withPlugin: [
    (k) => k.withPlugin(new CamelCasePlugin()).selectFrom('books').select('author_id').where('stock', '=', 0).execute(),
    async (_, client) => {
      const db = connect(await loadSchema(client, { case: 'camel' }), client);
      db.before('select', 'books', ({ where }) => where({ stock: 0 }));
      return db.from('books').select('authorId').all();
    },
  ],
});
