/** The public codecs, which give a type to SQL that sqlgen cannot see into. */

import { shareClasses } from '../errors/copies.js';
import { refuse } from '../errors/refuse.js';
import type { Kind, ValueType } from '../schema/definition.js';
import { isPlainObject, type JsonValue } from './json.js';
import { InputError, isPending, type StandardSchema, standardSchema } from './standard-schema.js';
import { BIGINT, BINARY, BOOLEAN, DATE, DATETIME, DECIMAL, FLOAT, INT, JSON_VALUE, TEXT } from './value-types.js';

/** How to read a value of an `sql` piece, and so what type it has. */
export interface Codec<out Value = unknown, out K = unknown> {
  readonly '~value': Value;
  readonly '~codec': K;
}

/**
 * The table that a record of codecs describes.
 * Exported only so that your declaration files can name it.
 */
export interface CodecShape<in out Columns extends Record<string, Codec>> {
  row: { [C in keyof Columns]: Columns[C]['~value'] };
  kinds: { [C in keyof Columns]: Columns[C]['~codec'] };
  required: never;
  computed: never;
  primaryKey: [];
  uniqueKeys: never;
  relations: Record<never, never>;
}

export class TypeCodec {
  constructor(
    readonly type: ValueType,
    readonly nullable: boolean,
  ) {}
}

shareClasses({ TypeCodec });

export function codecOf(given: unknown): TypeCodec {
  return given instanceof TypeCodec ? given : refuse('This takes a codec, such as codec.text or codec.int.');
}

export function codecsOf(columns: Readonly<Record<string, Codec>>): (TypeCodec & { name: string })[] {
  if (!isPlainObject(columns)) refuse('This takes an object of codecs, such as { id: codec.int }.');
  return Object.entries(columns).map(([name, given]) => ({ name, ...codecOf(given) }));
}

const of = <Value, K>(type: ValueType, nullable = false) => new TypeCodec(type, nullable) as unknown as Codec<Value, K>;

function checkedBy(schema: unknown): ValueType {
  const standard = standardSchema(schema, 'codec.jsonOf')['~standard'];
  const decode = (stored: unknown) => {
    const result = standard.validate(stored);
    if (!isPending(result)) {
      if (result.issues) throw new InputError('The document', result.issues);
      return result.value;
    }
    result.then(undefined, () => {});
    return refuse('The schema of codec.jsonOf is asynchronous, and rows are read without waiting.');
  };
  return { kind: 'json', codec: { decode, encode: (value) => value } };
}

/** Spelled out, since the inferred form of `Uint8Array` needs TypeScript 5.7. */
interface PublicCodecs {
  /** A `number`; past 2^53 the read fails. */
  readonly int: Codec<number, 'int'>;
  readonly bigint: Codec<bigint, 'bigint'>;
  readonly float: Codec<number, 'float'>;
  readonly decimal: Codec<string, 'decimal'>;
  readonly boolean: Codec<boolean, 'boolean'>;
  readonly text: Codec<string, 'text'>;
  readonly uuid: Codec<string, 'uuid'>;
  readonly date: Codec<string, 'date'>;
  readonly time: Codec<string, 'time'>;
  readonly datetime: Codec<Date, 'datetime'>;
  readonly json: Codec<JsonValue, 'json'>;
  readonly binary: Codec<Uint8Array, 'binary'>;
  enum<const Label extends string>(...labels: Label[]): Codec<Label, 'enum'>;
  /** An array of PostgreSQL, of one dimension and with no NULL in it. */
  array<Value extends NonNullable<unknown>, K extends Exclude<Kind, 'array'>>(
    element: Codec<Value, K>,
  ): Codec<Value[], 'array'>;
  /** JSON of a type that you name, which is not checked at run time. */
  jsonOf<Value>(): Codec<Value, 'json'>;
  /** JSON that a Standard Schema checks as it is read. */
  jsonOf<Value>(schema: StandardSchema<unknown, Value>): Codec<Value, 'json codec'>;
  /** Without this, reading a NULL fails. */
  nullable<Value, K>(codec: Codec<Value, K>): Codec<Value | null, K>;
}

const create = (): PublicCodecs => ({
  int: of(INT),
  bigint: of(BIGINT),
  float: of(FLOAT),
  decimal: of(DECIMAL),
  boolean: of(BOOLEAN),
  text: of(TEXT),
  uuid: of({ kind: 'uuid' }),
  date: of(DATE),
  time: of({ kind: 'time' }),
  datetime: of(DATETIME),
  json: of(JSON_VALUE),
  binary: of(BINARY),
  enum: (...labels) => of({ kind: 'enum', labels }),
  array(given) {
    const { type, nullable } = codecOf(given);
    if (nullable || type.element || type.codec)
      refuse('codec.array takes a codec that is not nullable, checked or an array.');
    return of({ kind: 'array', element: type });
  },
  jsonOf: (schema?: unknown) => of<never, never>(schema === undefined ? JSON_VALUE : checkedBy(schema)),
  nullable: (given) => of(codecOf(given).type, true),
});

/**
 * The types that an `sql` piece or a raw query can be given.
 *
 * @example
 * import { codec, sql } from 'sqlgen';
 * const rows = await db.query(sql`select count(*) as n from books`, { n: codec.int });
 */
export const codec = /* @__PURE__ */ create();
