import type { Form } from '../forms.js';

export const filters: Form[] = [
  {
    name: 'find by key',
    run: (db) => db.from('users').select('id', 'name').find(77),
    hand: 'select id, name from users where id = 77',
  },
  {
    name: 'a column with no index is a scan',
    run: (db) => db.from('products').select('id').where({ price: 7 }).all(),
    hand: 'select id from products where price = 7',
  },
  {
    name: 'find by key',
    tenant: true,
    run: (db) => db.from('users').select('id', 'name').find(77),
    hand: 'select id, name from users where id = 77 and tenant_id = 1',
  },
];
