import { createRequire } from 'node:module';
import * as esm from 'sqlgen';
import * as esmMysql from 'sqlgen/mysql';

const require = createRequire(import.meta.url);
const sharesByRequire = require('sqlgen').sql === esm.sql;
const cjs = require('./node_modules/sqlgen/dist/index.cjs');
const cjsMysql = require('./node_modules/sqlgen/dist/mysql.cjs');
const { schema } = require('./out/db/schema.js');

/** A database of one copy, with the pieces and errors of the other. */
async function mixed({ connect }, other) {
  const { codec, lookup, param, sql } = other;
  const db = connect(schema, process.argv.at(-1));
  const books = db.from('books').where(sql`${sql.id('id')} > ${0}`);
  const found = await books
    .where('id', '=', param('id'))
    .select((e) => ({ n: sql`length(${e.ref('title')})`.as(codec.int) }))
    .prepare()
    .all({ id: 1 });
  const row = { id: 2, author_id: lookup({ name: 'Jane Austen' }), title: 'Persuasion', added: new Date() };
  let inside;
  const error = await db
    .transaction(async () => {
      await db.insert('books').values(row).run();
      inside = (await other.fromObject(db, { from: 'books', where: { 'id >': 0 } }).all()).length;
      await other
        .insertFromObject(db, { table: 'authors', values: { id: 1, name: 'Again' } }, { allow: { authors: '*' } })
        .run();
    })
    .catch((thrown) => thrown);
  const classes = ['SqlgenError', 'DatabaseError', 'ValueError'].filter((name) => error instanceof other[name]);
  const [{ after }] = await db.query(sql`select count(*) as after from books`, { after: codec.int });
  await db.close();
  return { found, inside, after, classes };
}

const results = [await mixed(esmMysql, cjs), await mixed(cjsMysql, esm)];
console.log(JSON.stringify({ sharesByRequire, areTwo: cjs.sql !== esm.sql, results }));
