import { refusedPrograms } from './refused-programs.js';

const reverse = `defineFunction('reverse', [codec.text], codec.text)`;
const median = `defineAggregate('median', [codec.float], codec.float)`;
const selecting = (fields: string) => `db.from('books').select((e) => ({ ${fields} })).all()`;

refusedPrograms({
  'a column of another type in a declared function': selecting(`x: ${reverse}(e.ref('stock'))`),
  'a value of another type in a declared function': selecting(`x: ${reverse}(1)`),
  'too many arguments of a declared function': selecting(`x: ${reverse}('a', 'b')`),
  'an ungrouped column in a declared function': selecting(`n: e.count(), x: ${reverse}(e.ref('title'))`),
  'a column beside a declared aggregate': selecting(`id: e.ref('id'), x: ${median}(e.ref('stock'))`),
  'an aggregate in a declared aggregate': selecting(`x: ${median}(e.count())`),
  'a declared aggregate in where': `db.from('books').where((e) => e.cmp(${median}(e.ref('stock')), '>', 1)).all()`,
});
