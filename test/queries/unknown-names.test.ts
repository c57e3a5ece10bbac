import { offline } from 'sqlgen';
import { expect, test } from 'vitest';
import { schema } from '../../examples/bookshop/db/schema.js';

const db = offline(schema).untyped();

test.each([
  [() => db.from('books').select('titel'), 'Unknown column "titel". Did you mean "title"?'],
  [() => db.from('books').select('author.Name'), 'Unknown column or relation "Name" of authors. Did you mean "name"?'],
  [() => db.from('bok'), 'Unknown table "bok". Choose from:'],
  [() => db.from('book'), 'Unknown table "book". Did you mean "books"?'],
  [() => db.from('books').include('review'), 'Unknown relation "review" of books. Did you mean "reviews"?'],
  [() => db.insert('tags').values({ nmae: 'x' }).toSql(), 'Unknown column "nmae" of tags. Did you mean "name"?'],
  [() => db.from('books').select('x'.repeat(1e6)), '...". Choose from:'],
])('an unknown name gets the nearest that exists, if any is near: %#', (build, message) => {
  expect(build).toThrow(message);
});
