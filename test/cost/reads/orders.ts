import type { Form } from '../forms.js';
import type { Db } from '../meter.js';

const users = (db: Db) => db.from('users').select('id');
const BY_BUYER = 'select u.email from orders o join users u on u.id = o.user_id';
const byBuyer = (db: Db) => db.from('orders').select('user.email').orderBy('user.email').limit(20);

export const orders: Form[] = [
  {
    name: 'the first by an index',
    run: (db) => users(db).orderBy('email', 'desc').first(),
    hand: 'select id from users order by email desc limit 1',
  },
  {
    name: 'the first by an index',
    tenant: true,
    run: (db) => users(db).orderBy('handle').limit(20).all(),
    hand: 'select id from users where tenant_id = 1 order by handle limit 20',
  },
  {
    name: 'an enum',
    run: (db) => users(db).orderBy('role').orderBy('id').limit(20).all(),
    hand: 'select id from users order by role, id limit 20',
  },
  ...(['asc', 'desc'] as const).flatMap((direction) =>
    (['nulls first', 'nulls last'] as const).map(
      (nulls): Form => ({
        name: `${direction} ${nulls} on a NOT NULL column`,
        run: (db) => users(db).orderBy('email', direction, nulls).limit(20).all(),
        hand: `select id from users order by email ${direction} limit 20`,
      }),
    ),
  ),
  {
    name: 'NULLs at the end where the engine has them at the start',
    only: ['mariadb', 'mysql8'],
    run: (db) => db.from('users').select('score').orderBy('score', 'asc', 'nulls last').limit(20).all(),
    hand: 'select score from users where score is not null order by score limit 20',
    dearOn: ['mariadb', 'mysql8'],
  },
  {
    name: "a parent's column, along a path",
    run: (db) => byBuyer(db).all(),
    hand: `${BY_BUYER} order by u.email limit 20`,
    dearOn: ['mariadb', 'mysql8'],
  },
  {
    name: "a parent's column, along a path that the config calls enforced",
    options: { enforcedForeignKeys: true },
    run: (db) => byBuyer(db).all(),
    hand: `${BY_BUYER} order by u.email limit 20`,
  },
  {
    name: "a parent's column, joined",
    tenant: true,
    run: (db) => db.from('orders').join('user').select('user.email').orderBy('user.email').limit(20).all(),
    hand: `${BY_BUYER} where o.tenant_id = 1 and u.tenant_id = 1 order by u.email limit 20`,
  },
  {
    name: 'distinct values',
    run: (db) => db.from('users').select('name').distinct().orderBy('name').limit(20).all(),
    hand: 'select distinct name from users order by name limit 20',
  },
  {
    name: 'distinct values, with NULLs placed on a NOT NULL column',
    run: (db) => db.from('users').select('name').distinct().orderBy('name', 'desc', 'nulls first').limit(20).all(),
    hand: 'select distinct name from users order by name desc limit 20',
  },
  {
    name: 'the least and the most',
    run: (db) => db.from('users').select('min(score) as least', 'max(score) as most').one(),
    hand: 'select min(score) as a, max(score) as b from users',
  },
];
