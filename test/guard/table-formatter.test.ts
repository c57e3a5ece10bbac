import { field, insertFormatter, type OutputOf, updateFormatter } from 'sqlgen';
import { loadSchema } from 'sqlgen/codegen';
import { afterAll, beforeAll, describe, expect, expectTypeOf, test } from 'vitest';
import { engines } from '../support/engines.js';
import { createMembers } from './members.js';

describe.each(engines)('$name', (engine) => {
  let members: Awaited<ReturnType<typeof createMembers>>;
  beforeAll(async () => {
    members = await createMembers(
      engine,
      `create table odd (n int, twice int generated always as (n * 2) stored, __proto__ int, constructor int);
      create view names as select name from members`,
    );
  });
  afterAll(() => members.drop());

  test('a valid row passes, less its unknown keys', () => {
    const row = { name: 'eight ch', age: null, role: 'admin', credit: 999.99, prefs: { a: [1] } };
    expect(insertFormatter(members.schema, 'members').format({ ...row, other: 1 })).toStrictEqual(row);
  });

  test('every problem is reported at once, without its value', () => {
    const attempt = () =>
      insertFormatter(members.schema, 'members').format({ id: null, age: 7.25, role: 'root', prefs: new Date() });
    expect(attempt).toThrow(
      expect.objectContaining({
        message: expect.not.stringMatching(/7\.25|root/),
        issues: {
          id: ['cannot be null'],
          name: ['is required'],
          age: ['takes an integer, not this number'],
          role: ['takes one of "user", "admin", not this string'],
          prefs: [expect.stringContaining('only what JSON holds')],
        },
      }),
    );
  });

  test('lengths, ranges and scales are those of the columns', () => {
    expect(() =>
      updateFormatter(members.schema, 'members').format({ name: 'nine char', age: 32768, credit: '0.001' }),
    ).toThrow(
      expect.objectContaining({
        issues: {
          name: ['takes at most 8 characters'],
          age: ['takes integers from -32768 to 32767'],
          credit: [expect.stringContaining('keeps 2 digits after the point')],
        },
      }),
    );
  });

  test('an update may leave out a required column, but not empty it', () => {
    const change = updateFormatter(members.schema, 'members');
    expect(change.format({ age: 3 })).toStrictEqual({ age: 3 });
    expect(() => change.format({ name: null })).toThrow('"name" cannot be null');
  });

  test("a column's own checks can follow a cast", () => {
    const all = insertFormatter(members.schema, 'members');
    const form = all
      .pick('name', 'role')
      .omit('role')
      .extend({ age: field().cast('number').pipe(all.field('age')) });
    expect(form.format({ name: 'a', age: '3', role: 'admin' })).toStrictEqual({ name: 'a', age: 3 });
    expect(() => form.format({ name: 'a', age: '3.5' })).toThrow('"age" takes an integer');
    expectTypeOf<OutputOf<typeof form>>().toEqualTypeOf<{ name: string; age: number | null }>();
    // @ts-expect-error
    expect(() => all.pick('nmae')).toThrow('Unknown field "nmae"');
  });

  test('computed columns and __proto__ are never fields, and a view has none', async () => {
    const schema = await loadSchema(members.url, { maxAge: 0 });
    const body = JSON.parse('{"n":1,"twice":2,"__proto__":3}');
    expect(Reflect.ownKeys(insertFormatter(schema, 'odd').format(body))).toEqual(['n']);
    expect(() => updateFormatter(schema, 'names')).toThrow('names is a view');
  });
});
