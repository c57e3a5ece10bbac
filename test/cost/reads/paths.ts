import type { Form } from '../forms.js';
import type { Db } from '../meter.js';

const user = (db: Db, id: number) => db.from('users').select('id').where({ id });
const some = (db: Db) => db.from('users').select('id').where('id', 'between', [5, 14]);
const SOME = 'select id from users u where id between 5 and 14';
const latest = (db: Db, count: number) =>
  user(db, 1).include('orders', (orders) => orders.select('id').orderBy('id', 'desc').limit(count));

export const paths: Form[] = [
  {
    name: 'two parents up',
    run: (db) => db.from('items').select('order.user.name', 'product.sku').where({ order_id: 9000 }).all(),
    hand: `select u.name, p.sku from items i join orders o on o.id = i.order_id join users u on u.id = o.user_id
      join products p on p.id = i.product_id where i.order_id = 9000`,
  },
  ...[false, true].flatMap((tenant): Form[] => {
    const own = (...aliases: string[]) =>
      tenant ? aliases.map((alias) => ` and ${alias}.tenant_id = 1`).join('') : '';
    const theirs = `from orders o where o.user_id = u.id${own('o')}`;
    const forms: Form[] = [
      {
        name: "a filter on a parent's column",
        run: (db) => db.from('orders').select('id').where('user.email', '=', 'user00077@example.com').all(),
        hand: `select o.id from orders o join users u on u.id = o.user_id where u.email = 'user00077@example.com'${own('o', 'u')}`,
      },
      {
        name: "a filter on the children's column",
        run: (db) => db.from('users').select('id').where('orders.coupon', '=', 'k09002').all(),
        hand: `select u.id from orders o join users u on u.id = o.user_id where o.coupon = 'k09002'${own('o', 'u')}`,
      },
      {
        name: 'none',
        run: (db) =>
          some(db)
            .where((e) => e.none('orders', { status: 'open' }))
            .all(),
        hand: `${SOME}${own('u')} and not exists (select 1 ${theirs} and o.status = 'open')`,
      },
      {
        name: 'every',
        run: (db) =>
          some(db)
            .where((e) => e.every('orders', { 'total >': 80 }))
            .all(),
        hand: `${SOME}${own('u')} and not exists (select 1 ${theirs} and o.total <= 80)`,
      },
      {
        name: 'a count and a sum',
        run: (db) => some(db).select('count(orders) as n', 'sum(orders.total) as spent').all(),
        hand: `select u.id, count(o.id) as n, sum(o.total) as spent from users u left join orders o on o.user_id = u.id${own('o')}
          where u.id between 5 and 14${own('u')} group by u.id`,
      },
      {
        name: 'a filtered count, for a parent of 5,000',
        run: (db) =>
          user(db, 1)
            .select((e) => ({ n: e.count('orders', { filter: { placed_on: '2020-01-09' } }) }))
            .all(),
        hand: `select id, (select count(*) ${theirs} and o.placed_on = '2020-01-09') as n from users u where id = 1${own('u')}`,
      },
      {
        name: 'includes two deep',
        run: (db) =>
          user(db, 77)
            .include('orders', (orders) => orders.select('id').include('items', (items) => items.select('product_id')))
            .all(),
        hand: [
          `select id from users u where id = 77${own('u')}`,
          `select id from orders o where user_id = 77${own('o')}`,
          `select product_id from orders o join items i on i.order_id = o.id where user_id = 77${own('o', 'i')}`,
        ],
      },
      {
        name: 'an include with a limit, for a parent of 5,000',
        run: (db) => latest(db, 3).all(),
        hand: [
          'select id from users where id = 1',
          `select id from orders o where user_id = 1${own('o')} order by id desc limit 3`,
        ],
        dearOn: ['mariadb'],
      },
      {
        name: 'an aggregate under an offset',
        run: (db) => db.from('users').select('id', 'count(orders) as n').orderBy('id').limit(5).offset(3000).all(),
        hand: `select id, (select count(*) ${theirs}) as n
          from (select id from users u where 1 = 1${own('u')} order by id limit 5 offset 3000) u order by id`,
      },
    ];
    return forms.map((form) => ({ ...form, tenant }));
  }),
  {
    name: 'an include of a parent',
    run: (db) =>
      db
        .from('orders')
        .select('id')
        .include('user', (buyer) => buyer.select('name'))
        .find(9000),
    hand: 'select o.id, u.name from orders o join users u on u.id = o.user_id where o.id = 9000',
  },
  {
    name: 'an include under an offset',
    run: (db) =>
      db
        .from('users')
        .select('id')
        .include('profiles', (profile) => profile.select('bio'))
        .include('orders', (orders) => orders.select('code').orderBy('id'))
        .orderBy('id')
        .limit(1)
        .offset(3000)
        .all(),
    hand: [
      'select id from users order by id limit 1 offset 3000',
      'select bio from profiles where user_id = 3001',
      'select code from orders where user_id = 3001 order by id',
    ],
  },
  {
    name: 'an include under an order that no index serves',
    run: (db) =>
      db
        .from('products')
        .select('id')
        .include('items', (items) => items.select('line'))
        .orderBy('price', 'desc')
        .orderBy('id')
        .limit(1)
        .all(),
    hand: ['select id from products order by price desc, id limit 1', 'select line from items where product_id = 499'],
  },
  {
    name: 'an aggregate of a path, under an order across a join',
    run: (db) =>
      db
        .from('users as u')
        .join('u.country as c')
        .select('u.id', 'count(u.orders) as n', 'sum(u.orders.total) as spent', 'min(u.orders.total) as least')
        .where('u.id', 'between', [2, 900])
        .orderBy('c.name')
        .orderBy('u.id')
        .limit(5)
        .all(),
    hand: `select id, (select count(*) from orders o where o.user_id = few.id) as n,
      (select sum(total) from orders o where o.user_id = few.id) as spent,
      (select min(total) from orders o where o.user_id = few.id) as smallest from (select u.id, c.name from users u
      join countries c on c.id = u.country_id where u.id between 2 and 900 order by c.name, u.id limit 5) as few order by name, id`,
    dearOn: ['mariadb', 'mysql8'],
  },
  {
    name: 'the most of a path',
    run: (db) => user(db, 1).select('max(orders.id) as latest').all(),
    hand: 'select id, (select max(o.id) from orders o where o.user_id = u.id) as latest from users u where id = 1',
  },
  {
    name: 'an aggregate two hops down',
    run: (db) => user(db, 77).select('sum(orders.items.quantity) as n').all(),
    hand: 'select 77 as id, sum(i.quantity) as n from orders o join items i on i.order_id = o.id where o.user_id = 77',
  },
];
