import { expect, it } from 'vitest';
import { compileSamples, ROOT } from '../docs/compile.js';
import { refusedPrograms } from './refused-programs.js';

const tag = `db.insert('tags').values({ name: 'x' })`;
const books = `db.update('books')`;

refusedPrograms({
  'an insert into an unknown table': `db.insert('tagz').values({}).run()`,
  'an update of an unknown table': `db.update('tagz').set({}).everyRow().run()`,
  'a delete from an unknown table': `db.delete('tagz').everyRow().run()`,
  'an insert into a view': `db.insert('book_sales').values({}).run()`,
  'an update of a view': `db.update('book_sales').set({}).everyRow().run()`,
  'a delete from a view': `db.delete('book_sales as s').everyRow().run()`,
  'a merge into a view': `db.merge('book_sales', JSON.parse('{}'), JSON.parse('{}'))`,

  'a row that lacks a column': `db.insert('customers').values({ name: 'x' }).run()`,
  'a row that lacks several': `db.insert('customers').values({}).run()`,
  'a later row that lacks a column': `db.insert('authors').values([{ name: 'x' }, { born: 1 }]).toSql()`,
  'undefined for a required column': `db.insert('authors').values({ name: undefined }).run()`,
  'a list of columns that lacks one': `db.insert('customers').values(['name'], [['x']]).toSql()`,
  'a select that lacks a column': `db.insert('customers').select(db.from('tags').select('name')).run()`,
  'findOrInsert with no fields that needs some': `db.findOrInsert('customers', { email: 'x' })`,
  'findOrInsert that lacks a column': `db.findOrInsert('customers', { email: 'x' }, {})`,

  'a Date inside JSON': `${books}.set({ details: { at: new Date() } }).everyRow().run()`,
  'a column that is returned twice, once by a star': `${tag}.returning('*', 'name').all()`,

  'an unknown column in a row': `db.insert('authors').values({ name: 'x', bron: 1 }).run()`,
  'an unknown column in a row that is no literal': `db.insert('authors').values(Object.freeze({ name: 'x', bron: 1 })).run()`,
  'an unknown column in mapped rows': `db.insert('authors').values([1].map((bron) => ({ name: 'x', bron }))).run()`,
  'an unknown column in set': `${books}.set({ stok: 1 }).everyRow().run()`,
  'an unknown column in a callback of set': `${books}.set((e) => ({ stok: e.add('stock', 1) })).everyRow().run()`,
  'an unknown column in the filter of a delete': `db.delete('books').where({ idd: 1 }).run()`,
  'an unknown column in a select': `db.insert('tags').select(db.from('authors').select('name', 'born')).run()`,
  'an unknown column in the update of an upsert': `${tag}.upsert({ key: ['name'], update: ['nme'] }).run()`,
  'an unknown column in returning': `${tag}.returning('idd').all()`,
  'an unknown column in a lookup': `${books}.set({ author_id: lookup({ nme: 'x' }) }).everyRow().run()`,
  'an unknown column of a child': `db.update('orders').set({ 'order_items.qty': 1 }).everyRow().toSql()`,
  'an unknown relation in including': `db.delete('orders').including('items').everyRow().run()`,
  'an ambiguous column': `${books}.join('author').set({ stock: 1 }).where({ id: 1 }).run()`,
  'two tables of one alias': `db.delete('books').join('author as books').everyRow().run()`,
  'two outputs of one name': `${tag}.returning('name as id', 'id').all()`,

  'a number for a text': `db.insert('authors').values({ name: 1 }).run()`,
  'a number for a text in a row that is no literal': `db.insert('authors').values([1].map((name) => ({ name }))).run()`,
  'a text for a number': `${books}.set({ stock: '1' }).everyRow().run()`,
  'null for a column that has none': `${books}.set({ title: null }).everyRow().run()`,
  'a label that an enum lacks': `db.update('orders').set({ status: 'lost' }).everyRow().run()`,
  'a positional value of the wrong type': `db.insert('tags').values(['name'], [[1]]).run()`,
  'an expression of the wrong type': `${books}.set((e) => ({ stock: e.lower('title') })).everyRow().run()`,
  'a fraction for an integer': `${books}.set((e) => ({ stock: e.ref('price') })).everyRow().run()`,
  'an output of the wrong type': `db.insert('tags').select(db.from('authors').select('id as name')).run()`,
  'an aggregate in set': `${books}.set((e) => ({ stock: e.max('stock') })).everyRow().run()`,
  'an aggregate in the filter of a delete': `db.delete('books').where('count(*)', '>', 1).run()`,
  'a lookup for what is no foreign key': `${books}.set({ stock: lookup({ id: 1 }) }).everyRow().run()`,
  'a lookup in the update of an upsert': `db.insert('orders').values({ customer_id: 1 }).upsert({ key: ['id'], update: { customer_id: lookup({ id: 1 }) } }).run()`,
  "a parent's column in set": `${books}.set({ 'author.name': 'x' }).everyRow().run()`,
  'an array in set': `${books}.set([{ stock: 1 }]).everyRow().run()`,

  'an update with no filter': `${books}.set({ stock: 0 }).run()`,
  'a delete with no filter': `db.delete('books').run()`,
  'a delete with an empty filter': `db.delete('books').where({}).run()`,
  'a delete with undefined in its filter': `db.delete('books').where({ id: undefined }).run()`,
  'a delete whose only filter is conditional': `db.delete('books').when(false, (write) => write.where({ id: 1 })).run()`,
  'a delete with a limit and no filter': `db.delete('books').limit(1).run()`,
  'a prepared delete with no filter': `db.delete('books').prepare().run({})`,
  'an update that sets nothing': `${books}.where({ id: 1 }).run()`,
  'a param with no prepare': `${books}.set({ stock: param('n') }).everyRow().run()`,
  'a param of the wrong type': `${books}.set({ stock: param('n') }).everyRow().prepare().run({ n: 'x' })`,

  'an upsert on what is no unique key': `db.insert('authors').values({ name: 'x' }).upsert({ key: ['name'] }).run()`,
  'an upsert on more than a unique key': `${tag}.upsert({ key: ['id', 'name'] }).run()`,
  'a merge on what is no unique key': `db.merge('authors', { name: 'x' }, {})`,
  'a merge on null': `db.merge('tags', { name: null }, {})`,
  'setEach on what is no unique key': `${books}.setEach([{ title: 'x', stock: 1 }], { key: ['title'] }).run()`,
  'a row of setEach with no key': `${books}.setEach([{ stock: 1 }]).run()`,
});

// The bookshop has no computed column. The tests of writes see these refused at run time.
it('refuses a computed column in every kind of write', async () => {
  const code = `import type { Database } from 'sqlgen';
    import type { Schema } from ${JSON.stringify(`${ROOT}test/writes/fixture/db/schema.js`)};
    declare const store: Database<Schema>;
    store.insert('products').values({ sku: 'a', twice: 2 });
    store.insert('products').values({ sku: 'a' }).upsert({ key: ['sku'], update: () => ({ twice: 2 }) });
    store.insert('products').select(store.from('products').select('sku', 'twice'));
    store.update('products').set({ twice: 2 });
    store.update('products').setEach([{ id: 1, twice: 2 }]);
    store.merge('products', { sku: 'a' }, { twice: 2 });`;
  const [errors = []] = (await compileSamples([{ file: 'line', line: 1, dialect: 'postgres', code }])).values();
  expect(errors.map((error) => error.split('\n')[0]?.replace(/type 'Select<.*?' /, ''))).toMatchSnapshot();
  expect(errors).toHaveLength(6);
}, 120_000);
