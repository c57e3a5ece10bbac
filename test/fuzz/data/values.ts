/** The values that fill tables and stand in queries, as text. Pools are small, so that joins and filters match. */

import type { Random } from '../random.js';

/** In alphabetical order, since SQLite sorts an enum as text and the others by position. */
export const LABELS = ['ab', 'b', 'new', 'old'] as const;

/** Fractions are sums of powers of two, so floats and decimals hold the same numbers. */
const ORDINARY = {
  int: ['0', '1', '2', '3', '-1', '-7', '12'],
  bigint: ['0', '1', '2', '5', '-3', '100'],
  float: ['0', '1', '0.5', '-2.25', '3', '10.125'],
  decimal: ['0', '1', '2.5', '-0.75', '3', '19.25'],
  text: ['', 'a', 'ab', 'b', 'abc', 'new', '12'],
  enum: LABELS,
  boolean: ['true', 'false'],
  date: ['2024-01-31', '2024-02-29', '2023-12-31', '2024-03-10', '1999-01-01'],
  time: ['00:00:00', '09:30:00', '23:59:59'],
  datetime: ['2024-01-31 00:00:00', '2024-02-29 23:59:59', '2024-03-10 02:30:00', '1999-01-01 12:00:00'],
  json: ['{"a":1,"b":{"a":"x"}}', '{"a":"ab"}', '[1,"b",null]', '{"a":null}', '{"a":true,"b":[2]}', '{}'],
  binary: ['00', '6162', 'ff00'],
} as const;

export type Kind = keyof typeof ORDINARY;
export const KINDS = Object.keys(ORDINARY) as Kind[];

/** MySQL pads the shorter text with spaces, which sort after a line break. So no value is the start of the one with it. */
const EDGES: { readonly [K in Kind]?: readonly string[] } = {
  int: ['2147483647', '-2147483648'],
  bigint: ['9007199254740991', '-9007199254740991', '4294967296'],
  float: ['1048576.5', '-0.0009765625'],
  decimal: ['9999999999.75', '-9999999999.75'],
  text: ["it's", 'a\\b', '"q"', '50%', 'a_c', '日本', '😀', 'null', '?', '$1', 'z\nb', '[1]'],
  date: ['1900-03-01', '1969-12-31', '2999-12-31'],
  datetime: ['1970-01-02 00:00:00', '2037-12-31 23:59:59.999', '2024-02-29 23:59:59.500'],
  json: ['null', '"12"', '12', '[]', '{"a":"日本\\"\\\\"}', 'false'],
  binary: ['', '5c27', 'e697'],
};

/** What one schema, its data and its queries have in common. */
export interface Climate {
  /** Whether the pools hold edge values. Text then has a binary collation, under which engines sort alike. */
  readonly edges: boolean;
  readonly bigint: 'number' | 'bigint' | 'string';
  readonly datetime: 'date' | 'string';
  readonly case: 'preserve' | 'camel';
  /** With a zone, no column holds instants, since SQLite has no type for them. */
  readonly zone: (typeof ZONES)[number] | undefined;
  /** If set, tables have more rows, which a hook hides. This engine has neither, and must give the same results. */
  readonly unhooked: 'postgres' | 'sqlite' | undefined;
}

/** The offset is that of winter, when most of the pool's datetimes fall. */
const ZONES = [
  { name: 'Asia/Kolkata', offset: '+05:30' },
  { name: 'America/Los_Angeles', offset: '-08:00' },
] as const;

/** The ids of the rows that hooks hide. They are in the pool of integers, so joins and filters would find them. */
export const HIDDEN_IDS = [-7, -1, 12];

export function randomClimate(random: Random): Climate {
  return {
    edges: random.chance(0.5),
    bigint: random.pick(['number', 'number', 'bigint', 'string']),
    datetime: random.pick(['date', 'date', 'date', 'string']),
    case: random.chance(0.3) ? 'camel' : 'preserve',
    zone: random.chance(0.3) ? random.pick(ZONES) : undefined,
    unhooked: random.chance(0.35) ? random.pick(['postgres', 'sqlite']) : undefined,
  };
}

export const ordinaryValue = (random: Random, kind: Kind): string => random.pick(ORDINARY[kind]);

export function randomValue(random: Random, kind: Kind, climate: Climate): string {
  const edges = EDGES[kind];
  if (!edges || !climate.edges || random.chance(0.7)) return ordinaryValue(random, kind);
  return kind === 'bigint' && climate.bigint !== 'number' && random.chance(0.3)
    ? '9007199254740993'
    : random.pick(edges);
}

export const quoted = (text: string) => `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;

/** A value as TypeScript, in the form that its JavaScript type has on its own. */
export function valueCode(kind: Kind, value: string, { zone }: Climate): string {
  if (kind === 'datetime') return `new Date('${value.replace(' ', 'T')}${zone?.offset ?? 'Z'}')`;
  if (kind === 'json') return value;
  if (kind === 'binary') return `new Uint8Array([${[...Buffer.from(value, 'hex')].join(', ')}])`;
  if (kind === 'bigint' && !Number.isSafeInteger(Number(value))) return `${value}n`;
  return ['int', 'bigint', 'float', 'decimal', 'boolean'].includes(kind) ? value : quoted(value);
}
