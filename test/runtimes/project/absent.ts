import { emptySchema } from 'sqlgen';
import * as postgres from 'sqlgen/postgres';
import * as sqlite from 'sqlgen/sqlite';

const failures = [
  postgres.connect(emptySchema('postgres'), 'postgres://127.0.0.1:1/none').native(),
  sqlite.connect(emptySchema('sqlite'), { file: ':memory:', driver: 'better-sqlite3' }).native(),
];
Promise.all(failures.map((each) => each.catch((error) => console.log(error.message))));
