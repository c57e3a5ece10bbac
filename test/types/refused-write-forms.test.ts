import { refusedPrograms } from './refused-programs.js';

const tag = `db.insert('tags').values({ name: 'x' })`;
const book = `db.update('books').set({ stock: 0 }).where({ id: 1 })`;
const order = (more: string) => `db.insert('orders').values({ customer_id: 1, ${more} }).toSql()`;

refusedPrograms({
  'an unknown index in an upsert': `${tag}.upsert({ index: 'by_nmae' }).run()`,
  'both a key and an index': `${tag}.ignoreDuplicates({ key: ['name'], index: 'x' }).run()`,
  'ignoreDuplicates for what is no key': `db.insert('authors').values({ name: 'x' }).ignoreDuplicates({ key: ['name'] }).run()`,
  'an unknown column in the condition of an upsert': `${tag}.upsert({ key: ['name'], where: { 'incoming.nme': 'x' } }).run()`,
  'DEFAULT for a column that has none': `db.update('books').set({ title: DEFAULT }).everyRow().run()`,
  'DEFAULT in a filter': `db.delete('books').where({ stock: DEFAULT }).run()`,

  'an aggregate in returning': `${book}.returning((e) => ({ most: e.max('stock') })).all()`,
  'a path to many rows in returning': `${book}.returning('reviews.rating').all()`,
  'an unknown relation after returning': `${book}.returning('id').include('review').all()`,
  'changed on PostgreSQL': `${book}.run({ changed: true })`,
  'changed of a delete': ['mysql', `db.delete('books').everyRow().run({ changed: true })`],
  'analyze of a write on MySQL': ['mysql', `${book}.explain({ analyze: true })`],

  'rows for a relation without children()': order('order_items: [{ book_id: 1 }]'),
  'children of a parent': order('customer: children([])'),
  'a child that lacks a column': order('order_items: children([{ quantity: 1, unit_price: 1 }])'),
  'an unknown column of a new child': order(
    'order_items: children([{ book_id: 1, unit_price: 1, quantity: 1, qty: 1 }])',
  ),
  'children in an update': `db.update('orders').set({ order_items: children([]) }).everyRow().run()`,
  'links of a table with no such key': `db.links('books', { author_id: 1 })`,
  'a link that names its owner': `db.links('book_tags', { book_id: 1 }).add([{ book_id: 2, tag_id: 1 }])`,
  'a link that lacks its key': `db.links('book_tags', { book_id: 1 }).remove([{}]).run()`,

  'a write as a CTE on MariaDB': ['mariadb', `db.with('new', ${tag}.returning())`],
  'a write with no returning as a CTE': `db.with('new', ${tag})`,
  'a write to a CTE': `db.with('all', db.from('tags')).delete('all')`,
  'a refresh of a table': `db.run(refreshView('books'))`,
  'a refresh on SQLite': ['sqlite', `db.run(refreshView('book_sales'))`],
});
