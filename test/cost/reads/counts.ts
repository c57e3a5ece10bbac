import type { Form } from '../forms.js';
import type { Db } from '../meter.js';

const ANY_ORDER = 'select 1 from orders limit 1';
const few = (db: Db) => db.from('users').where('id', '<=', 200);
const COUNT_FEW = 'select count(*) from users where id <= 200';

export const counts: Form[] = [
  { name: 'a range', run: (db) => few(db).orderBy('name').count(), hand: COUNT_FEW },
  { name: 'a range', tenant: true, run: (db) => few(db).count(), hand: `${COUNT_FEW} and tenant_id = 1` },
  {
    name: 'a query with paths',
    run: (db) => few(db).select('country.name').orderBy('country.name').count(),
    hand: COUNT_FEW,
  },
  { name: 'a query with includes', run: (db) => few(db).include('orders').count(), hand: COUNT_FEW },
  {
    name: 'a query with aggregates of paths',
    run: (db) => few(db).select('id', 'sum(orders.total) as spent').orderBy('spent').count(),
    hand: COUNT_FEW,
  },
  {
    name: 'a query with an order and a limit',
    run: (db) => db.from('orders').select('id', 'user.name').orderBy('note').limit(30).count(),
    hand: 'select count(*) from (select 1 as one from orders limit 30) as few',
  },
  {
    name: 'groups that select a path',
    run: (db) =>
      db
        .from('orders')
        .where('user_id', 'between', [2, 200])
        .groupBy('user_id')
        .select('max(user.country.name) as c')
        .count(),
    hand: 'select count(distinct user_id) from orders where user_id between 2 and 200',
  },
  {
    name: 'distinct rows',
    run: (db) => few(db).select('name').distinct().count(),
    hand: 'select count(*) from (select distinct name from users where id <= 200) as names',
  },
  { name: 'exists', run: (db) => db.from('orders').orderBy('note').exists(), hand: ANY_ORDER },
  {
    name: 'exists of distinct rows',
    run: (db) => db.from('orders').select('total').distinct().exists(),
    hand: ANY_ORDER,
  },
  {
    name: 'exists of distinct rows',
    tenant: true,
    run: (db) => db.from('orders').select('user.name').distinct().exists(),
    hand: 'select 1 from orders where tenant_id = 1 limit 1',
  },
  {
    name: 'exists of groups',
    run: (db) => db.from('orders').groupBy('total').select('count(*) as n').exists(),
    hand: ANY_ORDER,
  },
  {
    name: 'exists with an order and a limit',
    run: (db) => db.from('orders').orderBy('note').limit(9).exists(),
    hand: ANY_ORDER,
  },
  {
    name: 'exists with a window',
    run: (db) =>
      db
        .from('orders')
        .select((e) => ({ n: e.over().rowNumber() }))
        .exists(),
    hand: ANY_ORDER,
  },
  {
    name: 'exists of a union',
    run: (db) => db.from('orders').select('total').union(db.from('products').select('price as total')).exists(),
    hand: ANY_ORDER,
    dearOn: ['mariadb', 'mysql8', 'postgres'],
  },
];
