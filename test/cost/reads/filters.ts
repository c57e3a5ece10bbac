import { param } from 'sqlgen';
import type { Form } from '../forms.js';
import type { Db } from '../meter.js';

const users = (db: Db) => db.from('users').select('id');
const orders = (db: Db) => db.from('orders').select('id');
const lines = (db: Db) => db.from('items').select('order_id', 'line');
const series = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
const handle = (id: number) => `h${String(id).padStart(5, '0')}`;

const linePairs = (count: number): Form => ({
  name: `tupleIn of ${count} pairs of integers`,
  run: (db) =>
    lines(db)
      .where((e) =>
        e.tupleIn(
          ['order_id', 'line'],
          series(count).map((n) => [2 * n, 1] as const),
        ),
      )
      .all(),
  hand: `select i.order_id, i.line from (${series(count)
    .map((n) => `select ${2 * n} as a, 1 as b`)
    .join(' union all ')}) as given join items i on i.order_id = given.a and i.line = given.b`,
});

export const filters: Form[] = [
  { name: 'a key', run: (db) => users(db).select('name').find(77), hand: 'select id, name from users where id = 77' },
  {
    name: 'a key',
    tenant: true,
    run: (db) => users(db).find(77),
    hand: 'select id from users where id = 77 and tenant_id = 1',
  },
  {
    name: 'a composite key',
    run: (db) => lines(db).find({ order_id: 8, line: 2 }),
    hand: 'select order_id, line from items where order_id = 8 and line = 2',
  },
  {
    name: 'a unique text',
    run: (db) => users(db).where({ email: 'user00077@example.com' }).one(),
    hand: `select id from users where email = 'user00077@example.com'`,
  },
  {
    name: 'a key that starts with the tenant',
    tenant: true,
    run: (db) => users(db).where({ handle: 'h00077' }).all(),
    hand: `select id from users where tenant_id = 1 and handle = 'h00077'`,
  },
  {
    name: 'a column with no index',
    run: (db) => db.from('products').select('id').where({ price: 7 }).all(),
    hand: 'select id from products where price = 7',
  },
  {
    name: 'a list',
    run: (db) => users(db).where('id', 'in', [3, 5, 8, 13, 21]).all(),
    hand: 'select id from users where id in (3, 5, 8, 13, 21)',
  },
  {
    name: 'a list of 1,100 texts',
    tenant: true,
    run: (db) => users(db).where('handle', 'in', series(1100).map(handle)).all(),
    hand: `select id from users where tenant_id = 1 and handle in (${series(1100).map((id) => `'${handle(id)}'`)})`,
  },
  {
    name: 'a list in a param',
    run: (db) =>
      users(db)
        .where('id', 'in', param('ids'))
        .prepare()
        .all({ ids: [3, 5] } as never),
    hand: 'select id from users where id in (3, 5)',
  },
  {
    name: 'a range of dates',
    run: (db) => orders(db).where('placed_on', 'between', ['2021-01-01', '2021-01-03']).all(),
    hand: `select id from orders where placed_on between '2021-01-01' and '2021-01-03'`,
  },
  {
    name: 'an integer beside a fraction',
    run: (db) => users(db).where('id', '<', 4.5).all(),
    hand: 'select id from users where id <= 4',
    dearOn: ['postgres'],
  },
  {
    name: 'an OR of two indexes',
    tenant: true,
    run: (db) => orders(db).where({ code: 'c00013' }).orWhere({ coupon: 'k00004' }).all(),
    hand: `select id from orders where tenant_id = 1 and (code = 'c00013' or coupon = 'k00004')`,
  },
  {
    name: 'is null',
    run: (db) => users(db).where({ score: null }).orderBy('score').orderBy('id').limit(20).all(),
    hand: 'select id from users where score is null order by score, id limit 20',
  },
  {
    name: 'like with a prefix',
    run: (db) => users(db).where('name', 'like', 'Name 0007%').all(),
    hand: `select id from users where name like 'Name 0007%'`,
  },
  {
    name: 'ilike with a prefix, on a case-insensitive column',
    only: ['mariadb', 'mysql8'],
    run: (db) => users(db).where('name', 'ilike', 'nAME 0007%').all(),
    hand: `select id from users where name like 'nAME 0007%'`,
  },
  {
    name: '<=> with a value',
    run: (db) => orders(db).where('coupon', '<=>', 'k00004').all(),
    hand: `select id from orders where coupon = 'k00004'`,
  },
  {
    name: '<=> with a param',
    run: (db) =>
      orders(db)
        .where('coupon', '<=>', param('coupon'))
        .prepare()
        .all({ coupon: 'k00004' } as never),
    hand: `select id from orders where coupon = 'k00004'`,
  },
  {
    name: 'jsonText beside an index on it',
    only: ['postgres'],
    run: (db) =>
      users(db)
        .where((e) => e.cmp(e.jsonText('settings', ['key']), '=', 'k77'))
        .all(),
    hand: `select id from users where settings ->> 'key' = 'k77'`,
  },
  {
    name: 'jsonText of two steps',
    only: ['postgres'],
    run: (db) =>
      users(db)
        .where((e) => e.cmp(e.jsonText('settings', ['address', 'zip']), '=', 'z77'))
        .all(),
    hand: `select id from users where settings -> 'address' ->> 'zip' = 'z77'`,
  },
  linePairs(1),
  linePairs(10),
  linePairs(300),
  {
    name: 'tupleIn of 300 pairs with text',
    run: (db) =>
      users(db)
        .where((e) =>
          e.tupleIn(
            ['tenant_id', 'handle'],
            series(300).map((id) => [1, handle(id)] as const),
          ),
        )
        .all(),
    hand: `select id from users where tenant_id = 1 and handle in (${series(300).map((id) => `'${handle(id)}'`)})`,
  },
  {
    name: 'in a subquery',
    tenant: true,
    run: (db) =>
      orders(db)
        .where('user_id', 'in', users(db).where({ name: 'Name 00077' }))
        .all(),
    hand: `select o.id from orders o join users u on u.id = o.user_id
      where u.name = 'Name 00077' and u.tenant_id = 1 and o.tenant_id = 1`,
  },
  {
    name: 'in a subquery with a limit',
    run: (db) =>
      orders(db)
        .where('user_id', 'in', users(db).where('id', '>', 9).orderBy('id').limit(5))
        .all(),
    hand: 'select o.id from orders o join (select id from users where id > 9 order by id limit 5) u on u.id = o.user_id',
  },
  {
    name: 'tupleIn a subquery',
    run: (db) =>
      db
        .from('items')
        .select('quantity')
        .where((e) => e.tupleIn(['order_id', 'line'], lines(db).where({ product_id: 9 })))
        .all(),
    hand: 'select a.quantity from items a join items b on b.order_id = a.order_id and b.line = a.line where b.product_id = 9',
  },
  {
    name: 'a subquery as a value',
    run: (db) =>
      orders(db)
        .where('user_id', '=', users(db).where({ email: 'user00077@example.com' }))
        .all(),
    hand: `select id from orders where user_id = (select id from users where email = 'user00077@example.com')`,
  },
  {
    name: 'a lock',
    tenant: true,
    run: (db) => orders(db).where({ id: 7 }).forUpdate().all(),
    hand: 'select id from orders where id = 7 and tenant_id = 1 for update',
    meanwhile: `update orders set note = 'x' where id = 9000`,
  },
];
