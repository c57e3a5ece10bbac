import type { Form } from '../forms.js';
import type { Db } from '../meter.js';

const both = (db: Db) => db.from('users as u').fullJoin('orders as o', 'o.user_id', 'u.id').select('u.id', 'o.code');
const owned = (table: string) => `(select * from ${table} where tenant_id = 1)`;

export const joins: Form[] = [
  {
    name: 'three tables',
    run: (db) =>
      db
        .from('users as u')
        .join('u.orders as o')
        .join('o.items as i')
        .select('i.product_id')
        .where('u.id', '=', 77)
        .all(),
    hand: 'select i.product_id from users u join orders o on o.user_id = u.id join items i on i.order_id = o.id where u.id = 77',
  },
  {
    name: 'a left join',
    tenant: true,
    run: (db) => db.from('users as u').leftJoin('u.orders as o').select('o.code').where('u.id', '=', 77).all(),
    hand: `select o.code from users u left join orders o on o.user_id = u.id and o.tenant_id = 1
      where u.id = 77 and u.tenant_id = 1`,
  },
  {
    name: 'a right join',
    tenant: true,
    run: (db) =>
      db.from('orders as o').rightJoin('users as u', 'u.id', 'o.user_id').select('o.code').where('u.id', '=', 77).all(),
    hand: `select o.code from users u left join orders o on o.user_id = u.id and o.tenant_id = 1
      where u.id = 77 and u.tenant_id = 1`,
  },
  {
    name: 'a full join, filtered by its left side',
    run: (db) => both(db).where('u.id', '=', 77).all(),
    hand: 'select u.id, o.code from users u left join orders o on o.user_id = u.id where u.id = 77',
  },
  {
    name: 'a full join, filtered by its right side',
    run: (db) => both(db).where('o.id', 'in', [7, 9000]).all(),
    hand: 'select u.id, o.code from orders o left join users u on o.user_id = u.id where o.id in (7, 9000)',
  },
  {
    name: 'a full join, filtered by both sides',
    tenant: true,
    run: (db) => both(db).where({ 'u.name': 'Name 00077', 'o.total >': 0 }).all(),
    hand: `select u.id, o.code from ${owned('users')} u join ${owned('orders')} o on o.user_id = u.id
      where u.name = 'Name 00077' and o.total > 0`,
  },
  {
    name: 'a full join, filtered by an OR of one side',
    run: (db) => both(db).where('u.id', '=', 77).orWhere('u.id', '=', 78).all(),
    hand: 'select u.id, o.code from users u left join orders o on o.user_id = u.id where u.id in (77, 78)',
  },
  {
    name: 'a full join, filtered by an OR of both sides',
    run: (db) => both(db).where('u.id', '=', 77).orWhere('o.id', '=', 7).all(),
    hand: `select u.id, o.code from users u left join orders o on o.user_id = u.id where u.id = 77
      union all select u.id, o.code from orders o left join users u on o.user_id = u.id where o.id = 7`,
    dearOn: ['mariadb', 'mysql8', 'postgres'],
  },
  {
    name: 'a derived table',
    run: (db) =>
      db
        .from(db.from('orders').select('user_id', 'total').where('user_id', '=', 77).as('o'))
        .join('users as u', 'u.id', 'o.user_id')
        .select('u.name', 'o.total')
        .all(),
    hand: 'select u.name, o.total from orders o join users u on u.id = o.user_id where o.user_id = 77',
  },
  {
    name: 'a common table expression',
    tenant: true,
    run: (db) =>
      db
        .with('few', db.from('orders').select('id', 'user_id').where('id', '<', 9))
        .from('few')
        .join('users as u', 'u.id', 'few.user_id')
        .select('few.id', 'u.name')
        .all(),
    hand: `select o.id, u.name from orders o join users u on u.id = o.user_id
      where o.id < 9 and o.tenant_id = 1 and u.tenant_id = 1`,
  },
  {
    name: 'a union',
    run: (db) =>
      db
        .from('users')
        .select('id')
        .where('id', '<', 9)
        .union(db.from('orders').select('id').where('user_id', '=', 77))
        .orderBy('id')
        .all(),
    hand: 'select id from users where id < 9 union select id from orders where user_id = 77 order by id',
  },
  {
    name: 'groups',
    tenant: true,
    run: (db) =>
      db
        .from('orders')
        .where('user_id', 'between', [5, 9])
        .groupBy('user_id')
        .select('user_id', 'sum(total) as n')
        .all(),
    hand: 'select user_id, sum(total) from orders where user_id between 5 and 9 and tenant_id = 1 group by user_id',
  },
  {
    name: 'groups by a key, with the columns that depend on it',
    run: (db) =>
      db
        .from('users as u')
        .join('u.orders as o')
        .where('u.id', 'between', [5, 9])
        .groupBy('u.id')
        .select('u.name', 'count(*) as n')
        .all(),
    hand: 'select u.name, count(*) from users u join orders o on o.user_id = u.id where u.id between 5 and 9 group by u.id, u.name',
  },
];
