import { lookup } from 'sqlgen';
import { describe, expect, test } from 'vitest';
import { isMysql, spelled } from '../queries/fixture/office.js';
import { connectTo, describeSchema, kept } from '../queries/fixture/open.js';
import { createTestDatabase, engines } from '../support/engines.js';

describe.each(engines)('$name', (engine) => {
  const { dialect } = engine;
  async function open(sql: string, pull: Parameters<typeof describeSchema>[1] = {}, options = {}) {
    const database = await kept(createTestDatabase(engine, spelled(dialect, sql)));
    return { db: connectTo(await describeSchema(database.url, pull), database.url, options), database };
  }

  test('odd names stay names in every form', async () => {
    const { db } = await open(`create table "order-items" (
      "select" integer primary key, "__proto__" integer, "a.b" integer, "x as y" integer, "why?" integer, "2" integer)`);
    const row = (id: number, n: number) =>
      Object.fromEntries([['select', id], ...['__proto__', 'a.b', 'x as y', 'why?', '2'].map((name) => [name, n])]);
    const [insert, update] = [db.insert('order-items'), db.update('order-items')];
    expect(await insert.values([1, 2, 3, 4, 5].map((id) => row(id, 0))).ids()).toEqual([1, 2, 3, 4, 5]);
    await insert
      .values(row(1, 1))
      .upsert({ key: ['select'] })
      .run();
    await update.set(row(2, 2)).where({ select: 2 }).orderBy('a.b').limit(1).run();
    await update.setEach([row(3, 3)]).run();
    await db.merge('order-items', { select: 4 }, row(4, 4));
    db.before(['select', 'insert'], 'order-items', ({ where }) => where({ 'a.b >=': 0 }));
    await insert.values(row(5, 5)).replace().run();
    const rows = await db.from('order-items').orderBy('select').all();
    expect(rows.map((each) => Object.entries(each))).toEqual([1, 2, 3, 4, 5].map((n) => Object.entries(row(n, n))));
  });

  test('a prefix and camel case hold in every form', async () => {
    const { db, database } = await open(
      `create table x_shelf_rows (row_id integer primary key, row_name varchar(9) unique);
      create table x_big_boxes (box_id integer primary key, row_id integer, box_size integer default 0,
        foreign key (row_id) references x_shelf_rows (row_id))`,
      { prefix: 'x_', case: 'camel' },
    );
    await db
      .insert('shelfRows')
      .values([
        { rowId: 1, rowName: 'a' },
        { rowId: 2, rowName: 'b' },
      ])
      .run();
    const boxes = db.insert('bigBoxes');
    expect(await boxes.select(db.from('shelfRows').select('rowId as boxId', 'rowId').orderBy('rowId')).ids()).toEqual([
      1, 2,
    ]);
    await boxes
      .values({ boxId: 1, boxSize: 1 })
      .upsert({ key: ['boxId'], update: (e) => ({ boxSize: e.add('boxSize', 'incoming.boxSize') }) })
      .run();
    await boxes.values({ boxId: 3, rowId: lookup({ rowName: 'a' }) }).run();
    await db
      .update('bigBoxes')
      .join('row')
      .set((e) => ({ boxSize: e.add('boxSize', 'row.rowId') }))
      .everyRow()
      .run();
    await db.delete('shelfRows').including('bigBoxes').where({ rowName: 'b' }).run();
    expect(await database.rows('select box_id, box_size from x_big_boxes order by box_id')).toEqual([
      { box_id: 1, box_size: 2 },
      { box_id: 3, box_size: 1 },
    ]);
  });

  const own = {
    postgres: {
      columns: 'tags text[], token uuid, span interval, doc json, at time',
      row: {
        tags: ['a,b', '"'],
        token: '00000000-0000-4000-8000-000000000001',
        span: '1 day',
        doc: ['é'],
        at: '12:30:00',
      },
    },
    mysql: {
      columns: "modes set('r', 'w'), flag bit(1), bits bit(8), born year, ratio float, doc json, at time, spot point",
      row: { modes: ['r', 'w'], flag: true, born: 1999, ratio: 0.5, doc: ['é'], at: '12:30:00', spot: 'POINT(1 2)' },
    },
    sqlite: { columns: 'day date, doc json, flag boolean', row: { day: '2024-03-10', doc: '12', flag: false } },
  }[dialect === 'mariadb' ? 'mysql' : dialect];

  test("the engine's own types, and a time zone, hold in every form", async () => {
    const moment = isMysql(dialect) ? 'datetime(3)' : 'timestamp';
    const { db } = await open(
      `create table parents (id integer primary key); insert into parents values (1);
      create table things (id integer primary key, parent_id integer, moment ${moment}, ${own.columns},
        foreign key (parent_id) references parents (id))`,
      {},
      { timezone: 'Asia/Tokyo' },
    );
    const row = { ...own.row, moment: new Date('2024-03-10T02:30:00.123Z') };
    const [insert, update] = [db.insert('things'), db.update('things')];
    await insert.values([{ id: 1, ...row }, { id: 2 }, { id: 3 }, { id: 4 }, { id: 5 }]).run();
    await insert
      .values({ id: 2, ...row })
      .upsert({ key: ['id'] })
      .run();
    await update.setEach([{ id: 3, ...row }]).run();
    await update.join('parents', { 'parents.id': 1 }).set(row).where({ 'things.id': 4 }).run();
    const copied = Object.keys(row);
    await update
      .join('things as first', { 'first.id': 1 })
      .where({ 'things.id': 5 })
      .set((e) => Object.fromEntries(copied.map((name) => [name, e.ref(`first.${name}`)])))
      .run();
    await insert.values({ id: 6, parent_id: lookup({ id: 1 }), ...row }).run();
    const copy = (id: number) =>
      db
        .from('things')
        .select(...copied)
        .select((e) => ({ id: e.val(id) }))
        .where({ id: 1 });
    await insert.select(copy(7)).run();
    db.before(['select', 'insert'], 'things', ({ where }) => where({ 'id >': 0 }));
    await insert.select(copy(8)).run();
    await insert
      .values([{ id: 9 }, { id: 9, ...row }])
      .upsert({ key: ['id'] })
      .run();
    expect(
      await db
        .from('things')
        .select(...copied)
        .all(),
    ).toEqual(Array(9).fill(row));
  });

  test('a key that the database makes up comes back from ids, or nothing is written', async () => {
    const made = {
      postgres: 'uuid default gen_random_uuid()',
      mariadb: 'varchar(36) default (uuid())',
      mysql: "varchar(36) default 'only'",
      sqlite: 'text not null default (hex(randomblob(8)))',
    }[dialect];
    const { db } = await open(`create table tokens (id ${made} primary key, name varchar(9) unique)`);
    const unnamed = db.insert('tokens').values({});
    if (dialect === 'mysql') await expect(unnamed.ids()).rejects.toThrow('cannot be found again by its key');
    const ids = await db.insert('tokens').values({ name: 'a' }).ids();
    expect(await db.from('tokens').all()).toEqual([{ id: ids[0], name: 'a' }]);
  });

  test.runIf(isMysql(dialect))(
    'an ON UPDATE timestamp moves with a row that changes, and not with one that is ignored',
    async () => {
      const { db, database } = await open(`
      create table pages (id integer primary key auto_increment, seen datetime on update current_timestamp, n integer);
      insert into pages values (1, '2000-01-01', 0), (2, '2000-01-01', 0)`);
      db.before('select', 'pages', ({ where }) => where({ 'n >=': 0 }));
      await db
        .insert('pages')
        .values({ id: 1, n: 1 })
        .upsert({ key: ['id'] })
        .run();
      await db.insert('pages').values({ id: 2, n: 1 }).ignoreDuplicates().run();
      expect(await database.rows("select id, n from pages where seen > '2001-01-01'")).toEqual([{ id: 1, n: 1 }]);
    },
  );

  test('a number goes into a decimal by its shortest digits', async () => {
    const { db } = await open('create table sums (id integer primary key, amount decimal(40, 20))');
    const amounts = [0.1, 0.1 + 0.2, 1e-7, 1234567.89, 2 ** 53, -4.35];
    await db
      .insert('sums')
      .values(amounts.map((amount, id) => ({ id, amount })))
      .run();
    await db
      .insert('sums')
      .values(amounts.map((_, id) => ({ id: 10 + id })))
      .run();
    await db
      .update('sums')
      .setEach(amounts.map((amount, id) => ({ id: 10 + id, amount })))
      .run();
    const digits = ['0.1', '0.30000000000000004', '0.0000001', '1234567.89', '9007199254740992', '-4.35'];
    const read = (await db.from('sums').orderBy('id').all()).map(({ amount }) =>
      typeof amount === 'string' ? amount.replace(/\.?0+$/, '') : amount,
    );
    expect(read).toEqual(dialect === 'sqlite' ? [...amounts, ...amounts] : [...digits, ...digits]);
  });
});
