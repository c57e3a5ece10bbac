import type { StandardSchemaV1 } from '@standard-schema/spec';
import { field, formatter, InputError, type InputOf, type OutputOf, type StandardSchema, ValueError } from 'sqlgen';
import * as v from 'valibot';
import { describe, expect, expectTypeOf, test } from 'vitest';
import { z } from 'zod';

const through = (schema: StandardSchema, value: unknown) => formatter({ value: schema }).format({ value }).value;

async function refusal(attempt: () => unknown): Promise<InputError> {
  try {
    await attempt();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error('The input passed.');
}

describe('a field', () => {
  test('runs its steps in order', () => {
    const greeting = field()
      .cast('string')
      .oneOf(['hey', 'hello', '1'])
      .replace({ hey: 'hello', '1': 'one' })
      .map((text) => `${text}!` as const);
    expect(['hey', 'hello', 1].map((each) => through(greeting, each))).toEqual(['hello!', 'hello!', 'one!']);
    expect(() => through(greeting, 'bye')).toThrow('"value" takes one of "hey", "hello", "1"');
    expectTypeOf<OutputOf<typeof greeting>>().toEqualTypeOf<'hello!' | 'one!'>();
    expectTypeOf<InputOf<typeof greeting>>().toEqualTypeOf<string | number | bigint | boolean>();
  });

  test.each([
    ['string', [12, 'a', true, 5n], ['12', 'a', 'true', '5'], [{}, [], null, Number.NaN]],
    [
      'number',
      ['1.50', ' -2e3 ', '.5', '0.0', 7n],
      [1.5, -2000, 0.5, 0, 7],
      ['', ' ', '1px', '0x10', '1e999', '1e-999', '9007199254740993', true, [1], null],
    ],
    ['integer', ['12', 3, '4.0'], [12, 3, 4], ['1.5', 1.5, '9007199254740992', '', '1.00000000000000000001']],
    ['bigint', ['9007199254740993', 2], [9007199254740993n, 2n], ['', '1.5', 2 ** 53, '9'.repeat(1e6)]],
    ['boolean', ['on', 'FALSE', 0, '1', true], [true, false, false, true, true], ['', 2, 'maybe', ['1'], null]],
    [
      'date',
      ['2024-03-10', '2024-03-10T01:00:00+01:00'],
      [new Date('2024-03-10'), new Date('2024-03-10')],
      ['2024-02-30', 'May 1', 0, new Date(Number.NaN)],
    ],
  ] as const)('casts to %s only what converts exactly', (to, given, wanted, refused) => {
    expect(given.map((each) => through(field().cast(to), each))).toEqual(wanted);
    for (const each of refused) expect(() => through(field().cast(to), each)).toThrow(InputError);
  });

  test('checks types and classes, and narrows its input by them', () => {
    const form = formatter({ n: field().is('integer'), url: field().instanceOf(URL), tags: field().is('array') });
    const input = { n: 1, url: new URL('file:///a'), tags: [] };
    expect(form.format(input)).toEqual(input);
    expect(() => form.format({ n: '1', url: 'file:///a', tags: {} })).toThrow(
      'The input was refused: "n" takes an integer; "url" takes an instance of URL; "tags" takes an array.',
    );
    expectTypeOf<InputOf<typeof form>>().toEqualTypeOf<{ n: number; url: URL; tags: unknown[] }>();
  });

  test("allows an enum's values, and not its reverse mappings", () => {
    enum Level {
      Low,
      High,
    }
    const level = field().oneOf(Level);
    expect(through(level, 1)).toBe(Level.High);
    expect(() => through(level, 'High')).toThrow(InputError);
    expectTypeOf<OutputOf<typeof level>>().toEqualTypeOf<Level>();
  });

  test('replaces only what it was told to', () => {
    const short = field().is('string').replace({ none: null });
    expect(['none', 'constructor', '__proto__'].map((each) => through(short, each))).toEqual([
      null,
      'constructor',
      '__proto__',
    ]);
    expectTypeOf<OutputOf<typeof short>>().toEqualTypeOf<string | null>();
    expect(through(field().replace(new Map([[0, false]])), 0)).toBe(false);
  });

  test('is not changed by the fields made from it', () => {
    const base = field().is('string');
    base.optional().map(() => 1);
    expect(through(base, 'a')).toBe('a');
    expect(() => through(base, undefined)).toThrow('is required');
  });
});

describe('a formatter', () => {
  const person = formatter({
    name: field().is('string'),
    age: field().cast('integer').nullable().optional(),
    food: field()
      .is('string')
      .map((text) => text.toUpperCase())
      .default('pear'),
  });

  test('drops unknown keys, fills defaults and leaves out what is absent', () => {
    expect(person.format({ name: 'a', admin: true })).toStrictEqual({ name: 'a', food: 'PEAR' });
    expect(person.format({ name: 'a', age: null, food: 'fig' })).toStrictEqual({ name: 'a', age: null, food: 'FIG' });
    expectTypeOf(person.format).returns.toEqualTypeOf<{ name: string; food: string; age?: number | null }>();
    expectTypeOf<InputOf<typeof person>>().toEqualTypeOf<{
      name: string;
      food?: string;
      age?: string | number | bigint | null;
    }>();
  });

  test('calls a default that is a function each time', () => {
    let next = 0;
    const counted = formatter({ n: field().default(() => ++next) });
    expect([counted.format({}), counted.format({})]).toEqual([{ n: 1 }, { n: 2 }]);
  });

  test('reports every problem by field, without the values', async () => {
    const error = await refusal(() =>
      formatter({ person, id: field() }).format({ person: { age: 'hunter2', food: 7 } }),
    );
    expect(error).toBeInstanceOf(ValueError);
    expect(error.issues).toEqual({
      'person.name': ['is required'],
      'person.age': ['takes an integer within 2^53'],
      'person.food': ['takes a string'],
      id: ['is required'],
    });
    expect(error.message).not.toContain('hunter2');
  });

  test.each([[null], ['text'], [[]], [new Map([['name', 'a']])], [new URLSearchParams('name=a')]])(
    'refuses %o as a whole',
    async (input) => {
      expect((await refusal(() => person.partial().format(input))).issues).toEqual({
        '': ['must be an object of fields'],
      });
    },
  );

  test('lets no prototype in, and reads nothing from one', () => {
    const body = JSON.parse('{"name":"a","__proto__":{"age":1},"constructor":{"prototype":{"age":1}}}');
    const output = person.format(body);
    expect(Reflect.ownKeys(output)).toEqual(['name', 'food']);
    expect(Object.getPrototypeOf(output)).toBe(Object.prototype);
    expect(() => person.format(Object.create({ name: 'a' }))).toThrow('"name" is required');
    expect(Reflect.ownKeys(formatter({ constructor: field().optional() }).format({}))).toEqual([]);
    expect(() => formatter({ ['__proto__']: field() })).toThrow('__proto__');
    expect(() => person.extend({ __proto__: field() })).toThrow('__proto__');
  });

  test('is narrowed and extended', () => {
    const input = { name: 'a', age: '3', food: 'fig', id: '1' };
    expect(person.pick('age').format(input)).toEqual({ age: 3 });
    const other = person.omit('age', 'food').extend({ id: field().cast('integer'), name: field().map(() => true) });
    expect(other.format(input)).toEqual({ name: true, id: 1 });
    expectTypeOf(other.format).returns.toEqualTypeOf<{ name: boolean; id: number }>();
    expect(person.partial().format({})).toStrictEqual({});
    // @ts-expect-error A misspelt name would leave the field allowed.
    expect(() => person.omit('nmae')).toThrow('Unknown field "nmae" of this formatter');
  });

  test('refuses a field that is no schema', () => {
    // @ts-expect-error
    expect(() => formatter({ name: field })).toThrow('"name" must be a Standard Schema');
  });
});

describe('with other libraries', () => {
  const signup = formatter({
    email: z.email(),
    plan: z.enum(['free', 'paid']).default('free'),
    nick: v.optional(v.pipe(v.string(), v.trim())),
    tags: field().pipe(v.array(v.number())).default([]),
  });

  test('their schemas are fields, with their types', () => {
    expect(signup.format({ email: 'a@example.com', nick: ' n ' })).toStrictEqual({
      email: 'a@example.com',
      plan: 'free',
      nick: 'n',
      tags: [],
    });
    expectTypeOf(signup.format).returns.toEqualTypeOf<{
      email: string;
      plan: 'free' | 'paid';
      tags: number[];
      nick?: string;
    }>();
  });

  test('their messages, which quote the input, are in the issues only', async () => {
    const error = await refusal(() => signup.format({ email: 1, tags: [1, 'hunter2'] }));
    expect(Object.keys(error.issues)).toEqual(['email', 'tags.1']);
    expect(error.issues['tags.1']?.[0]).toContain('hunter2');
    expect(`${error.stack}${JSON.stringify(error)}`).not.toContain('hunter2');
  });

  test('asynchronous fields are awaited', async () => {
    const form = formatter({
      a: z.string().refine(async (text) => text !== 'taken'),
      b: v.pipeAsync(
        v.string(),
        v.checkAsync(async (text) => text !== 'taken'),
      ),
      c: field()
        .is('string')
        .check(async (text) => text !== 'taken', 'is taken')
        .map(async (text) => text.length),
    });
    expect(await form.formatAsync({ a: 'x', b: 'y', c: 'zz' })).toEqual({ a: 'x', b: 'y', c: 2 });
    const error = await refusal(() => form.formatAsync({ a: 'taken', b: 'taken', c: 'taken' }));
    expect(Object.keys(error.issues)).toEqual(['a', 'b', 'c']);
    expect(() => form.format({ a: 'taken', b: 'y', c: 'z' })).toThrow('Use formatAsync');
  });

  test('a formatter is a Standard Schema itself', () => {
    const standard: StandardSchemaV1<InputOf<typeof signup>, OutputOf<typeof signup>> = signup;
    expect(standard['~standard'].validate({ email: 'a@example.com' })).toEqual({
      value: { email: 'a@example.com', plan: 'free', tags: [] },
    });
    expect(standard['~standard'].validate({})).toMatchObject({ issues: [{ path: ['email'] }] });
  });
});
