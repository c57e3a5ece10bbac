import { db } from './db.js';

console.log('A join: books under 10');
console.table(
  await db
    .from('books as b')
    .join('authors as a', 'a.id', 'b.author_id')
    .where('b.price', '<', 10)
    .select('b.title', 'a.name as author', 'b.price')
    .orderBy('b.price')
    .all(),
);

console.log('Paths along foreign keys, with no join written: copies ordered by each customer');
console.table(
  await db
    .from('customers')
    .select('name', 'referred_by.name as referrer', 'sum(orders.order_items.quantity) as copies')
    .orderBy('name')
    .all(),
);

console.log('Nested results, in one statement: an author, her books and their reviews');
console.dir(
  await db
    .from('authors')
    .where({ name: 'Mary Shelley' })
    .select('name')
    .include('books', (books) =>
      books
        .select('title', 'published')
        .orderBy('published')
        .include('reviews', (reviews) => reviews.select('rating', 'customer.name as by').orderBy('id')),
    )
    .one(),
  { depth: null },
);

console.log('\nA transaction: an order, its line and the stock');
const order = await db.transaction(async (tx) => {
  const [id] = await tx.insert('orders').values({ customer_id: 4 }).ids();
  if (id === undefined) throw new Error('The order has no key.');
  const book = await tx.from('books').where({ title: 'Emma' }).one();
  await tx.insert('order_items').values({ order_id: id, book_id: book.id, quantity: 1, unit_price: book.price }).run();
  await tx
    .update('books')
    .set({ stock: book.stock - 1 })
    .where({ id: book.id })
    .run();
  return tx.from('orders').where({ id }).select('id', 'status', 'customer.name as customer').one();
});
console.log(order);

await db.close();
