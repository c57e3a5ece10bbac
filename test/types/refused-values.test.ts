import { type ColumnName, offline, type Row, type TableName } from 'sqlgen';
import { expect, it } from 'vitest';
import { type Schema, schema } from '../../examples/bookshop/db/schema.js';
import { refusedPrograms } from './refused-programs.js';

it('leaves to run time what it cannot see', () => {
  const db = offline(schema);
  const [filter, column] = JSON.parse('[{ "stock": 1 }, "stock"]');
  const sorted = <T extends TableName<Schema>>(table: T, where: Partial<Row<Schema, T>>, by: ColumnName<Schema, T>) =>
    db.table(table).where(where).orderBy(by).toSql();
  const typed = db.table('books').where({ stock: 1 }).orderBy('stock').toSql();
  expect(sorted('books', { stock: 1 }, 'stock')).toEqual(typed);
  expect(db.table('books').where(filter).orderBy(column).toSql()).toEqual(typed);
  expect(db.table('books').where({ details: null }).toSql().text).toContain('is null');
  expect(
    db
      .from('books')
      .select((e) => ({ x: e.add(column, 1.5) }))
      .toSql().values,
  ).toEqual([1.5]);
});

refusedPrograms({
  'a fraction beside an exact BIGINT': `db.from('books').select((e) => ({ x: e.multiply(e.add('stock', 1n), 1.5) })).all()`,
  'an exact BIGINT beside a fraction': `db.from('books').select((e) => ({ x: e.mod(1.5, 2n) })).all()`,
  'JSON in a filter of db.table': `db.table('books').where({ stock: 1, details: { a: 1 } }).all()`,
  'JSON in a comparison of db.table': `db.table('books').where('details', '=', 'a').all()`,
  'JSON in the order of db.table': `db.table('books').orderBy('details').all()`,
});
