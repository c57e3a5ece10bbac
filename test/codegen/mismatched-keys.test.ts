import { loadSchema } from 'sqlgen/codegen';
import { describe, expect, it } from 'vitest';
import { createTestDatabase, engines } from '../support/engines.js';

describe.each(engines)('$name', (engine) => {
  it('warns of a relation in the config whose columns are of different types, and names the likely ones', async () => {
    await using database = await createTestDatabase(
      engine,
      `create table users (id bigint primary key, name varchar(20), uid varchar(20) unique);
       create table posts (id int primary key, author varchar(20), editor int, day date)`,
    );
    const warnings: string[] = [];
    const to = (column: string, more = {}) => ({ table: 'users', columns: [column], inverse: false as const, ...more });
    const posts = {
      wrong: to('author'),
      right: to('author', { targetColumns: ['uid'] }),
      wider: to('editor'),
      odd: to('day'),
    };
    await loadSchema(database.url, { relations: { posts }, onWarning: (message) => warnings.push(message) });
    expect(warnings).toEqual([
      expect.stringMatching(/posts\.wrong .*author \(.*\(20\)\) to users\.id \(bigint\).*targetColumns: \['uid'\]\?$/),
      expect.stringMatching(/posts\.odd .*\(date\).*Give targetColumns of the same type/),
    ]);
  });
});
