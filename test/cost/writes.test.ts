import { children, lookup, sql } from 'sqlgen';
import { type Form, testForms } from './forms.js';
import type { Db } from './meter.js';

const times = <T>(length: number, make: (i: number) => T) => Array.from({ length }, (_, i) => make(i + 1));
const padded = (n: number) => String(n).padStart(5, '0');
const tuples = (rows: readonly object[]) =>
  rows
    .map((row) => `(${Object.values(row).map((value) => (typeof value === 'string' ? `'${value}'` : value))})`)
    .join();

/** Rows that no form picks. */
const meanwhile = `update orders set total = 0 where id = 19001; update users set name = 'x' where id = 19001;
  update items set quantity = 0 where order_id = 19002 and line = 1; update products set stock = 0 where id = 4999`;

const noted = { effect: 'select id, note from orders where note is not null', meanwhile };
const renamed = { effect: "select id from users where name = 'new'", meanwhile };
const itemsLeft = { effect: 'select count(*), sum(order_id * line * quantity) from items', meanwhile };
const stocks = { effect: 'select count(*), sum(id * stock), sum(id * price) from products' };

const note = (db: Db) => db.update('orders').set({ note: 'x' });
const rename = (db: Db) => db.update('users').set({ name: 'new' });
const ofUser = (db: Db) => db.from('orders').select('id').where({ user_id: 3 });
const noteOfUser = "update orders set note = 'x' where user_id = 3";
const itemsOfUser = {
  sql: 'delete items from items join orders on orders.id = order_id where user_id = 3',
  postgres: 'delete from items using orders where orders.id = order_id and user_id = 3',
};
const byHandle = {
  sql: "update orders join users on users.id = user_id set note = 'x' where users.tenant_id = 1 and handle = 'h00003'",
  postgres:
    "update orders set note = 'x' from users where users.id = user_id and users.tenant_id = 1 and handle = 'h00003'",
};
const buyerOf = {
  sql: "update users join orders on users.id = user_id set name = 'new' where coupon = 'k05002'",
  postgres: "update users set name = 'new' from orders where users.id = user_id and coupon = 'k05002'",
};

const picking: Form[] = [
  {
    name: 'an update by key',
    ...noted,
    run: (db) => note(db).where({ id: 7 }).run(),
    hand: "update orders set note = 'x' where id = 7",
  },
  {
    name: 'an update by a to-many filter',
    ...renamed,
    run: (db) => rename(db).where({ 'orders.coupon': 'k05002' }).run(),
    hand: buyerOf,
  },
  {
    name: 'an update by some',
    ...renamed,
    run: (db) =>
      rename(db)
        .where((e) => e.some('orders', { coupon: 'k05002' }))
        .run(),
    hand: buyerOf,
  },
  {
    name: 'an update by a path',
    ...noted,
    run: (db) => note(db).where({ 'user.tenant_id': 1, 'user.handle': 'h00003' }).run(),
    hand: byHandle,
  },
  {
    name: 'an update by a join',
    ...noted,
    run: (db) => note(db).join('user').where({ 'user.tenant_id': 1, 'user.handle': 'h00003' }).run(),
    hand: byHandle,
  },
  {
    name: 'an update by in and a subquery',
    ...noted,
    run: (db) =>
      note(db)
        .where('user_id', 'in', db.from('users').select('id').where({ tenant_id: 1, handle: 'h00003' }))
        .run(),
    hand: byHandle,
  },
  {
    name: 'an update by a subquery on its own table',
    ...noted,
    run: (db) => note(db).where('id', 'in', ofUser(db)).run(),
    hand: noteOfUser,
  },
  {
    name: 'an update of the siblings of a row',
    ...noted,
    run: (db) =>
      note(db)
        .where('user_id', 'in', db.from('orders').select('user_id').where({ id: 5002 }))
        .run(),
    hand: noteOfUser,
  },
  {
    name: 'an update by a limited subquery',
    ...noted,
    run: (db) => note(db).where('id', 'in', ofUser(db).orderBy('id').limit(5)).run(),
    hand: noteOfUser,
  },
  {
    name: 'an update by a CTE',
    ...noted,
    run: (db) =>
      db
        .with('own', ofUser(db))
        .update('orders')
        .join('own', 'own.id', 'orders.id')
        .set({ note: 'x' })
        .everyRow()
        .run(),
    hand: noteOfUser,
  },
  {
    name: 'an update with SQL of its own and a subquery',
    ...noted,
    statements: 2,
    run: (db) => db.update('orders').set({ note: sql`lower('X')` }).where('id', 'in', ofUser(db)).run(),
    hand: noteOfUser,
  },
  {
    name: 'an update with a limit',
    ...noted,
    run: (db) => note(db).where({ user_id: 3 }).orderBy('id').limit(5).run(),
    hand: noteOfUser,
  },
  {
    name: 'an update with returning',
    ...noted,
    statements: 3,
    run: (db) => note(db).where({ user_id: 3 }).returning('code', 'user.name').all(),
    hand: noteOfUser,
  },
  {
    name: 'an update of children',
    ...noted,
    statements: 2,
    run: (db) => db.update('users').set({ 'orders.note': 'x' }).where({ id: 3 }).run(),
    hand: noteOfUser,
  },
  {
    name: 'an update with a lookup',
    meanwhile,
    effect: 'select user_id from orders where id = 7',
    run: (db) =>
      db
        .update('orders')
        .set({ user_id: lookup({ email: 'user00021@example.com' }) })
        .where({ id: 7 })
        .run(),
    hand: 'update orders set user_id = 3 where id = 7',
  },
  {
    name: 'a delete by in and a subquery',
    ...itemsLeft,
    run: (db) => db.delete('items').where('order_id', 'in', ofUser(db)).run(),
    hand: itemsOfUser,
  },
  {
    name: 'a delete by a path',
    ...itemsLeft,
    run: (db) => db.delete('items').where({ 'order.user_id': 3 }).run(),
    hand: itemsOfUser,
  },
  {
    name: 'an ordered delete by a subquery',
    ...itemsLeft,
    statements: 2,
    run: (db) => db.delete('items').where('order_id', 'in', ofUser(db)).orderBy('quantity').limit(50).run(),
    hand: itemsOfUser,
  },
  {
    name: 'a delete by a path, with returning',
    ...itemsLeft,
    statements: 2,
    run: (db) => db.delete('items').where({ 'order.user_id': 3 }).returning('line').all(),
    hand: itemsOfUser,
  },
  {
    name: 'a delete by one tuple',
    ...itemsLeft,
    run: (db) =>
      db
        .delete('items')
        .where((e) => e.tupleIn(['order_id', 'line'], [[8, 1]]))
        .run(),
    hand: 'delete from items where order_id = 8 and line = 1',
  },
  {
    name: 'a delete by several tuples',
    ...itemsLeft,
    run: (db) =>
      db
        .delete('items')
        .where((e) =>
          e.tupleIn(
            ['order_id', 'line'],
            [
              [8, 1],
              [10, 2],
            ],
          ),
        )
        .run(),
    hand: 'delete from items where (order_id = 8 and line = 1) or (order_id = 10 and line = 2)',
  },
  {
    name: 'a delete with its children',
    ...itemsLeft,
    statements: 3,
    run: (db) => db.delete('orders').including('items').where({ id: 8 }).run(),
    hand: ['delete from items where order_id = 8', 'delete from orders where id = 8'],
  },
  {
    name: 'setEach of a few rows',
    ...noted,
    run: (db) =>
      db
        .update('orders')
        .setEach(times(3, (id) => ({ id, note: `${id}` })))
        .run(),
    hand: "update orders set note = concat(id, '') where id <= 3",
  },
  {
    name: 'setEach by a text key',
    ...noted,
    run: (db) =>
      db
        .update('orders')
        .setEach(
          times(3, (id) => ({ code: `c${padded(id * 13)}`, note: `${id}` })),
          { key: ['code'] },
        )
        .run(),
    hand: "update orders set note = concat(id, '') where id <= 3",
  },
  {
    name: 'links that are removed',
    ...itemsLeft,
    run: (db) =>
      db
        .links('items', { order_id: 8 })
        .remove([{ line: 1 }])
        .run(),
    hand: 'delete from items where order_id = 8 and line = 1',
  },
];

const product = (id: number) => ({ id, sku: `sku${padded(id)}`, price: 1, stock: 2 });
const overlapping = times(1000, (i) => product(4500 + i));
const upserted = (rows: readonly object[], mysql: string, postgres: string) => ({
  sql: `insert into products values ${tuples(rows)} on duplicate key update ${mysql}`,
  postgres: `insert into products values ${tuples(rows)} on conflict (id) do ${postgres}`,
});
const order = (i: number) => ({
  tenant_id: 1,
  code: `new ${i}`,
  status: 'open',
  priority: 0,
  total: i,
  placed_on: '2024-01-01',
});
const ordered = (length: number, user: (i: number) => number) =>
  `insert into orders (tenant_id, code, status, priority, total, placed_on, user_id) values ${tuples(times(length, (i) => ({ ...order(i), user: user(i) })))}`;
const newOrders = { effect: "select code, user_id, total, note from orders where code like 'new%'" };

const bulk: Form[] = [
  {
    name: 'ignoreDuplicates of one row',
    ...stocks,
    run: (db) => db.insert('products').values(product(1)).ignoreDuplicates().run(),
    hand: upserted([product(1)], 'id = id', 'nothing'),
  },
  {
    name: 'ignoreDuplicates of many',
    ...stocks,
    run: (db) => db.insert('products').values(overlapping).ignoreDuplicates().run(),
    hand: upserted(overlapping, 'id = id', 'nothing'),
  },
  {
    name: 'an upsert',
    ...stocks,
    run: (db) =>
      db
        .insert('products')
        .values(overlapping)
        .upsert({ key: ['id'], update: ['stock'] })
        .run(),
    hand: upserted(overlapping, 'stock = 2', 'update set stock = 2'),
  },
  {
    name: 'an upsert of rows with different columns',
    effect: 'select count(*), count(note), count(shipped_on) from orders',
    tenant: true,
    statements: 3,
    run: (db) =>
      db
        .insert('orders')
        .values(
          times(1000, (id) => ({
            ...order(id),
            id,
            user_id: 1,
            ...(id % 2 ? { note: 'x' } : { shipped_on: '2024-01-02' }),
          })),
        )
        .upsert({ key: ['id'], update: ['note', 'shipped_on'] })
        .run(),
    hand: "update orders set note = case when id % 2 = 1 then 'x' end, shipped_on = case when id % 2 = 0 then date '2024-01-02' else shipped_on end where id <= 1000",
  },
  {
    name: 'setEach of many rows',
    ...stocks,
    run: (db) =>
      db
        .update('products')
        .setEach(times(2000, (id) => ({ id, stock: id % 9 })))
        .run(),
    hand: {
      sql: `update products join json_table('[${times(2000, (id) => `[${id},${id % 9}]`)}]', '$[*]' columns (k int path '$[0]', v int path '$[1]')) given on id = k set stock = v`,
      postgres: `update products set stock = v from (values ${times(2000, (id) => `(${id},${id % 9})`)}) given (k, v) where id = k`,
    },
  },
  {
    name: 'many different lookups',
    ...newOrders,
    run: (db) =>
      db
        .insert('orders')
        .values(times(1000, (i) => ({ ...order(i), user_id: lookup({ email: `user${padded(i * 7)}@example.com` }) })))
        .run(),
    hand: [
      `select id from users where email in (${times(1000, (i) => `'user${padded(i * 7)}@example.com'`)})`,
      ordered(1000, (i) => i),
    ],
  },
  {
    name: 'ids of new rows',
    ...newOrders,
    statements: 3,
    run: (db) =>
      db
        .insert('orders')
        .values(times(1000, (i) => ({ ...order(i), user_id: 1 })))
        .ids(),
    hand: [ordered(1000, () => 1), 'select id from orders where id > 20000'],
  },
  {
    name: 'ids that are given',
    ...stocks,
    run: (db) =>
      db
        .insert('products')
        .values(times(500, (i) => product(5000 + i)))
        .ids(),
    hand: [
      `insert into products values ${tuples(times(500, (i) => product(5000 + i)))}`,
      'select id from products where id > 5000',
    ],
  },
  {
    name: 'parents with their children',
    effect: 'select count(*), sum(product_id) from items',
    statements: 4,
    run: (db) =>
      db
        .insert('orders')
        .values(
          times(100, (i) => ({
            ...order(i),
            user_id: 1,
            items: children([{ line: 1, tenant_id: 1, product_id: i, quantity: 1 }]),
          })),
        )
        .run(),
    hand: [ordered(100, () => 1), 'insert into items select id, 1, 1, total, 1 from orders where id > 20000'],
  },
];

await testForms({
  'picking rows': [...picking, ...picking.map((form) => ({ ...form, tenant: true }))],
  'in bulk': bulk,
});
