import type { CursorOptions, CursorPage } from 'sqlgen';
import type { Form, Hand } from '../forms.js';
import type { Db } from '../meter.js';

type Row = Record<string, unknown>;
type Paged = (db: Db) => { cursorPage(options: CursorOptions): Promise<CursorPage<Row>> };

/** The 20 rows after the first `depth`. `hand` is given the last of those. */
const after = (name: string, depth: number, query: Paged, hand: (last: Row) => Hand, more?: Partial<Form>): Form => ({
  name: `a cursor ${name}`,
  async given(db) {
    const { rows, next } = await query(db).cursorPage({ size: depth });
    return { last: rows.at(-1), next };
  },
  run: async (db, { next }: { next: string }) => (await query(db).cursorPage({ size: 20, after: next })).rows,
  hand: ({ last }: { last: Row }) => hand(last),
  ...more,
});

/** MySQL reads ranges from an OR, and PostgreSQL from a comparison of rows. */
const past = (select: string, key: string, value: unknown, id: unknown, way: '' | 'desc' = ''): Hand => {
  const sign = way ? '<' : '>';
  const order = `order by ${key} ${way}, id ${way} limit 20`;
  return {
    sql: `${select} where ${key} ${sign} ${value} or (${key} = ${value} and id ${sign} ${id}) ${order}`,
    postgres: `${select} where (${key}, id) ${sign} (${value}, ${id}) ${order}`,
  };
};

const users = (db: Db, ...keys: string[]) => db.from('users').select('id', ...keys);
const orders = (db: Db, ...keys: string[]) => db.from('orders').select('id', ...keys);
const withBuyer = (db: Db) => db.from('orders as o').join('o.user as u').select('o.id', 'u.name');
const WITH_BUYER = 'select o.id, u.name from orders o join users u on u.id = o.user_id';

/** The rows alone are compared, on a page that needs no count. */
const firstPage = (name: string, query: Paged, hand: string, more?: Partial<Form>): Form => ({
  name: `the first page ${name}`,
  run: async (db) => (await query(db).cursorPage({ size: 20 })).rows,
  hand: `${hand} limit 20`,
  ...more,
});

export const pages: Form[] = [
  {
    name: 'a page by a unique column, with its total',
    run: async (db) => {
      const { rows, total } = await users(db, 'name')
        .where('email', '<', 'user01')
        .orderBy('email')
        .page({ size: 20, number: 2 });
      return [rows, total];
    },
    hand: [
      `select id, name from users where email < 'user01' order by email limit 20 offset 20`,
      `select count(*) from users where email < 'user01'`,
    ],
  },
  {
    name: 'a last page needs no count',
    run: async (db) => (await orders(db).where({ user_id: 77 }).page({ size: 20 })).rows,
    hand: 'select id from orders where user_id = 77 order by id limit 20',
  },
  firstPage(
    'by a unique column',
    (db) => users(db, 'name').orderBy('email'),
    'select id, name from users order by email',
  ),
  firstPage(
    'by a key that starts with the tenant',
    (db) => users(db, 'name').orderBy('handle'),
    'select id, name from users where tenant_id = 1 order by handle',
    { tenant: true },
  ),
  firstPage(
    'by a key whose first column is filtered',
    (db) => users(db, 'name').where({ tenant_id: 1 }).orderBy('handle', 'desc'),
    'select id, name from users where tenant_id = 1 order by handle desc',
  ),
  firstPage('over a to-one join', (db) => withBuyer(db).orderBy('o.id'), `${WITH_BUYER} order by o.id`),
  firstPage(
    'over a left join on two columns',
    (db) => db.from('users as u').leftJoin('countries as c', 'c.id', 'u.country_id').select('u.id', 'c.name'),
    'select u.id, c.name from users u left join countries c on c.id = u.country_id order by u.id',
  ),
  firstPage(
    'over a to-many join, by the key of the children',
    (db) => db.from('users as u').join('u.orders as o').select('o.id', 'u.name').orderBy('o.id'),
    `${WITH_BUYER} order by o.id`,
  ),
  after('by the key', 9000, users, ({ id }) => `select id from users where id > ${id} order by id limit 20`),
  after(
    'by the key, downwards',
    9000,
    (db) => users(db).orderBy('id', 'desc'),
    ({ id }) => `select id from users where id < ${id} and tenant_id = 1 order by id desc limit 20`,
    { tenant: true },
  ),
  after(
    'by a composite key',
    9001,
    (db) => db.from('items').select('order_id', 'line'),
    ({ order_id, line }) =>
      `select order_id, line from items where order_id >= ${order_id} and (order_id > ${order_id} or line > ${line})
        order by order_id, line limit 20`,
  ),
  after(
    'by a unique column',
    9000,
    (db) => users(db, 'email', 'name').orderBy('email'),
    ({ email }) => `select id, email, name from users where email > '${email}' order by email limit 20`,
  ),
  after(
    'by a key that starts with the tenant',
    9000,
    (db) => users(db, 'handle', 'name').orderBy('handle'),
    ({ handle }) =>
      `select id, handle, name from users where tenant_id = 1 and handle > '${handle}' order by handle limit 20`,
    { tenant: true },
  ),
  after(
    'over a to-one join',
    9000,
    (db) => withBuyer(db).orderBy('o.id'),
    ({ id }) => `${WITH_BUYER} where o.id > ${id} order by o.id limit 20`,
  ),
  after(
    'by a column with few ties',
    9000,
    (db) => users(db, 'name').orderBy('name'),
    ({ name, id }) => past('select id, name from users', 'name', `'${name}'`, id),
  ),
  ...(['', 'desc'] as const).flatMap((way) => [
    after(
      `by a column with many ties ${way}`,
      11_000,
      (db) => orders(db, 'priority').orderBy('priority', way || 'asc'),
      ({ priority, id }) => past('select id, priority from orders', 'priority', priority, id, way),
    ),
    after(
      `by a nullable column ${way}`,
      9000,
      (db) => users(db, 'score').orderBy('score', way || 'asc'),
      ({ score, id }) => past('select id, score from users', 'score', score, id, way),
    ),
    after(
      `by an enum ${way}`,
      9000,
      (db) => orders(db, 'status', 'total').orderBy('status', way || 'asc'),
      ({ status, id }) =>
        `select id, status, total from orders where status = '${status}' and id ${way ? '<' : '>'} ${id}
          order by status ${way}, id ${way} limit 20`,
    ),
  ]),
  after(
    'by two columns with many ties',
    11_000,
    (db) => orders(db, 'priority', 'total').orderBy('priority').orderBy('total'),
    ({ priority, total, id }) =>
      `select id, priority, total from orders where priority = ${priority} and total >= ${total} and (total > ${total} or id > ${id})
        order by priority, total, id limit 20`,
  ),
  after(
    'among the NULLs at the start',
    3000,
    (db) => users(db).orderBy('score', db.schema.dialect === 'postgres' ? 'desc' : 'asc'),
    ({ id }) => ({
      sql: `select id from users where score is null and id > ${id} order by score, id limit 20`,
      postgres: `select id from users where score is null and id < ${id} order by score desc, id desc limit 20`,
    }),
  ),
  after(
    'by a nullable date',
    9000,
    (db) =>
      orders(db, 'shipped_on')
        .orderBy('shipped_on')
        .map(({ id }) => ({ id })),
    ({ id }) => {
      const day = new Date(Date.UTC(2020, 0, 1 + (Number(id) % 1999))).toISOString().slice(0, 10);
      return past('select id from orders', 'shipped_on', `'${day}'`, id);
    },
  ),
  after(
    'from the values on to the NULLs',
    15_990,
    (db) => users(db, 'score').orderBy('score', db.schema.dialect === 'postgres' ? 'asc' : 'desc'),
    ({ score, id }) => ({
      sql: `select id, score from users where score < ${score} or (score = ${score} and id < ${id}) or score is null
        order by score desc, id desc limit 20`,
      postgres: [
        `select id, score from users where (score, id) > (${score}, ${id}) order by score, id limit 20`,
        'select id, score from users where score is null order by score, id limit 10',
      ],
    }),
  ),
  after(
    'from one label of an enum on to the next',
    8990,
    (db) => users(db, 'role', 'name').orderBy('role'),
    ({ id }) => ({
      sql: `select id, role, name from users where tenant_id = 1 and (role = 'member' and id > ${id} or role in ('editor', 'admin'))
        order by role, id limit 20`,
      postgres: `select id, role, name from users where tenant_id = 1 and (role, id) > ('member', ${id}) order by role, id limit 20`,
    }),
    { tenant: true },
  ),
  after(
    "by a parent's column",
    9000,
    (db) => orders(db, 'user.email').orderBy('user.email'),
    ({ email, id }) => `select o.id, u.email from orders o join users u on u.id = o.user_id
      where u.email >= '${email}' and (u.email > '${email}' or o.id > ${id}) order by u.email, o.id limit 20`,
    { options: { enforcedForeignKeys: true } },
  ),
  {
    name: 'a page over a to-one join, with its total',
    run: async (db) => {
      const query = db
        .from('users as u')
        .leftJoin('u.country as c')
        .select('u.id', 'c.name')
        .where('u.email', '<', 'user002');
      const { rows, total } = await query.orderBy('u.email').page({ size: 20, number: 2 });
      return [rows, total];
    },
    hand: [
      `select u.id, c.name from users u left join countries c on c.id = u.country_id
        where u.email < 'user002' order by u.email limit 20 offset 20`,
      `select count(*) from users where email < 'user002'`,
    ],
  },
  after(
    'over groups',
    2000,
    (db) => db.from('orders').groupBy('user_id').select('user_id', 'count(*) as n'),
    ({ user_id }) =>
      `select user_id, count(*) from orders where user_id > ${user_id} group by user_id order by user_id limit 20`,
  ),
  after(
    'over distinct rows',
    2000,
    (db) => db.from('users').select('name').distinct(),
    ({ name }) => `select distinct name from users where name > '${name}' order by name limit 20`,
  ),
];
