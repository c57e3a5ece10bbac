/** Checks a config at run time, since it may be JavaScript or JSON. No message shows a value: one may be a password. */

import { SqlgenError } from '@sqlgen/core';
import * as v from 'valibot';
import { type Config, forms, isPerAction } from './config.js';
import { deployOrders, verifyLists } from './verify-config.js';

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const anObject = v.custom<Record<string, unknown>>(isObject, 'must be an object');

function fields(entries: v.ObjectEntries) {
  const known = Object.keys(entries).join(', ');
  const message = (issue: v.StrictObjectIssue) =>
    issue.expected === 'never' ? `is unknown. Choose from: ${known}` : 'is missing';
  return v.pipe(anObject, v.strictObject(entries, message));
}

const optional = (entries: v.ObjectEntries) =>
  Object.fromEntries(Object.entries(entries).map(([key, schema]) => [key, v.optional(schema as v.GenericSchema)]));

const anyText = v.string('must be a string');
const text = v.pipe(anyText, v.nonEmpty('must not be empty'));
const flag = v.boolean('must be true or false');
const count = v.custom(
  (given) => Number.isInteger(given) && Number(given) >= 0 && Number(given) < 2 ** 31,
  'must be a whole number from 0 up',
);
const listOf = (item: v.GenericSchema) => v.array(item, 'must be an array of strings');
const someOf = (item: v.GenericSchema) => v.pipe(listOf(item), v.nonEmpty('must not be empty'));
const oneOf = (...words: string[]) => v.picklist(words, `must be one of ${words.join(', ')}`);
const mapOf = (value: v.GenericSchema, key: v.GenericSchema<string> = anyText) =>
  v.pipe(anObject, v.record(key, value));
const either = (pick: (input: unknown) => v.GenericSchema) => v.lazy(pick);

const override = either((input) =>
  typeof input === 'string'
    ? text
    : v.pipe(
        fields(
          optional({
            as: oneOf(...forms, 'number[]'),
            codec: text,
            type: text,
            from: text,
            brand: v.pipe(
              text,
              v.regex(/^[A-Z][\w$]*$/, 'must be a type name that starts with a capital, such as UserId'),
            ),
            labels: someOf(anyText),
            nullable: flag,
            open: flag,
            zeroDate: flag,
            stored: oneOf('text', 'iso', 'seconds', 'milliseconds'),
          }),
        ),
        v.check(
          (given) => given.from === undefined || (given.type ?? given.codec) !== undefined,
          'has from, and so needs a type or a codec',
        ),
        v.check(
          (given) =>
            given.codec === undefined || (given.from !== undefined && (given.type ?? given.brand) === undefined),
          'has a codec, and so needs from, and takes no type or brand',
        ),
        v.check((given) => given.brand === undefined || given.type === undefined, 'takes a brand or a type, not both'),
      ),
);

const scalar = v.union([v.string(), v.pipe(v.number(), v.finite())]);
const value = v.union(
  [scalar, v.boolean(), v.null(), v.array(scalar)],
  'must be a string, number, boolean, null or list',
);
const filter = mapOf(either((input) => (isObject(input) && 'column' in input ? fields({ column: text }) : value)));
const where = either((input) =>
  isObject(input) && isPerAction(input) ? fields(optional({ select: filter, update: filter, delete: filter })) : filter,
);

const relationName = v.pipe(
  text,
  v.regex(/^(?!.* as )[^.]*$/s, 'is not a name for a relation: it cannot hold a dot or " as "'),
);
const relation = either((input) =>
  isObject(input) && 'rename' in input
    ? fields({ rename: text, ...optional({ where }) })
    : fields({
        table: text,
        columns: isObject(input) && 'where' in input ? listOf(text) : someOf(text),
        ...optional({
          targetColumns: someOf(text),
          many: flag,
          inverse: either((name) => (name === false ? flag : relationName)),
          where,
        }),
      }),
);

const schemaOptions = {
  include: someOf(text),
  exclude: listOf(text),
  schemas: someOf(text),
  case: oneOf('preserve', 'camel'),
  prefix: anyText,
  bigint: oneOf('number', 'bigint', 'string'),
  datetime: oneOf('date', 'string'),
  enforcedForeignKeys: flag,
  overrides: fields(optional({ columns: mapOf(override), types: mapOf(override) })),
  relations: mapOf(mapOf(relation, relationName)),
};

const config = fields(
  optional({
    url: anyText,
    connection: anObject,
    envFile: text,
    out: text,
    from: either((input) => (Array.isArray(input) ? someOf(text) : text)),
    dialect: oneOf('mysql', 'mariadb', 'postgres', 'sqlite'),
    defaultSchema: text,
    migrations: text,
    directUrl: anyText,
    lockTimeout: count,
    lockRetries: count,
    image: text,
    binary: text,
    placeholders: either((input) => (input === false ? flag : mapOf(anyText))),
    project: text,
    lint: flag,
    failOn: oneOf('any', 'breaking'),
    verify: fields(
      optional({
        order: oneOf(...deployOrders),
        failOn: listOf(oneOf(...verifyLists)),
        acceptScans: listOf(text),
        ignore: listOf(text),
      }),
    ),
    ...schemaOptions,
  }),
);

function validate(schema: v.GenericSchema, given: unknown, source: string): void {
  const { issues } = v.safeParse(schema, given);
  if (!issues) return;
  const problems = issues.slice(0, 5).map((issue) => `${v.getDotPath(issue) ?? 'it'} ${issue.message}`);
  throw new SqlgenError(`In ${source}, ${problems.join('; ')}.`);
}

/** `source` is what errors call it. */
export function validateConfig(given: unknown, source: string): Config {
  validate(config, given, source);
  const sources = (['url', 'connection', 'from'] as const).filter((key) => (given as Config)[key] !== undefined);
  if (sources.length > 1)
    throw new SqlgenError(`In ${source}, ${sources.join(' and ')} each name a database. Keep one.`);
  return given as Config;
}

export function validateSchemaOptions(given: unknown, source: string): void {
  validate(fields(optional(schemaOptions)), given, source);
}
