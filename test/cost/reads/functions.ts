import type { Form } from '../forms.js';

export const functions: Form[] = [
  {
    name: 'contains on JSON',
    only: ['postgres'],
    run: (db) =>
      db
        .from('users')
        .select('id')
        .where('settings', 'contains', { address: { zip: 'z77' } })
        .all(),
    hand: `select id from users where settings @> '{"address": {"zip": "z77"}}'`,
  },
  {
    name: 'regexp with a fixed start',
    only: ['postgres'],
    run: (db) => db.from('users').select('id').where('name', 'regexp', '^Name 0007[0-4]').all(),
    hand: `select id from users where name ~ '^Name 0007[0-4]'`,
  },
  {
    name: 'arrayAgg over a to-many path',
    run: (db) =>
      db
        .from('users')
        .select((e) => ({ ids: e.arrayAgg('orders.id', { orderBy: 'id' }) }))
        .where({ id: 77 })
        .all(),
    hand: 'select id from orders where user_id = 77 order by id',
  },
];
