import type { Form } from '../forms.js';

const latestOrders = (filter: string) => ({
  postgres: `select distinct on (user_id) user_id, id from orders where ${filter} order by user_id, id desc`,
  sql: `select user_id, id from (select user_id, id, row_number() over (partition by user_id order by id desc) as n
    from orders where ${filter}) as numbered where n = 1 order by user_id`,
});

const latest: Form['run'] = (db) =>
  db
    .from('orders')
    .distinctOn('user_id')
    .select('user_id', 'id')
    .where('user_id', 'between', [100, 200])
    .orderBy('user_id')
    .orderBy('id', 'desc')
    .all();

export const clauses: Form[] = [
  { name: 'distinctOn over a range', run: latest, hand: latestOrders('user_id between 100 and 200') },
  {
    name: 'distinctOn over a range',
    tenant: true,
    run: latest,
    hand: latestOrders('user_id between 100 and 200 and tenant_id = 1'),
  },
  {
    name: 'the first keys of distinctOn',
    only: ['postgres'],
    run: (db) =>
      db
        .from('orders')
        .distinctOn('user_id')
        .select('user_id', 'id')
        .orderBy('user_id', 'desc')
        .orderBy('id', 'desc')
        .limit(20)
        .all(),
    hand: 'select distinct on (user_id) user_id, id from orders order by user_id desc, id desc limit 20',
  },
  {
    name: 'exceptAll',
    run: (db) =>
      db
        .from('orders')
        .select('user_id as id')
        .where('user_id', 'between', [100, 200])
        .exceptAll(db.from('users').select('id').where('id', '<', 150))
        .all(),
    hand: 'select user_id from orders where user_id between 100 and 200 except all select id from users where id < 150',
  },
  {
    name: 'a join with a list of numbers',
    run: (db) =>
      db
        .from(
          db
            .values([
              { id: 7, n: 1 },
              { id: 9, n: 2 },
            ])
            .as('v'),
        )
        .join('users as u', 'u.id', 'v.id')
        .select('u.name', 'v.n')
        .all(),
    hand: 'select name, case id when 7 then 1 else 2 end as n from users where id in (7, 9)',
  },
  {
    name: 'a join with a list of texts',
    run: (db) =>
      db
        .from(db.values([{ code: 'c00007' }, { code: 'c00009' }]).as('v'))
        .join('orders as o', 'o.code', 'v.code')
        .select('o.id')
        .all(),
    hand: "select id from orders where code in ('c00007', 'c00009')",
  },
  {
    name: 'having on a column that is selected',
    run: (db) => db.from('users').select('id as n', 'name').having('n', '=', 77).all(),
    hand: 'select id, name from users where id = 77',
  },
  {
    name: 'a lock of one table leaves the other free',
    only: ['mysql8', 'postgres'],
    run: (db) =>
      db
        .from('orders as o')
        .join('users as u', 'u.id', 'o.user_id')
        .select('o.id', 'u.name')
        .where({ 'o.id': 7 })
        .forUpdate({ of: ['o'] })
        .all(),
    hand: 'select o.id, u.name from orders o join users u on u.id = o.user_id where o.id = 7 for update of o',
    meanwhile: 'update users set score = 1 where id = 1',
  },
];
