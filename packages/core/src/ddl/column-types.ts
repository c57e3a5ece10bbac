import { oneOf, refuse, shown, wholeNumber } from '../errors/refuse.js';
import { enumMembers } from '../guard/field.js';
import type { DialectName } from '../schema/definition.js';
import { isPlainObject, type JsonValue, type jsonNull } from '../values/json.js';
import { type Ability, type ColumnBuilder, ColumnDraft, draftOf } from './column.js';
import type { TypeSpec } from './definition.js';
import { checkedText, distinct } from './names.js';

type Integer<Value = number> = ColumnBuilder<Value, 'unsigned' | 'autoIncrement'>;
type EnumObject = Readonly<Record<string, string | number>>;

/** A string member gives its value, and a numeric member its name. */
type LabelsOf<Source> = Source extends readonly string[]
  ? Source[number]
  : { [K in keyof Source & string]: Source[K] extends string ? `${Source[K]}` : K }[keyof Source & string];

/** The types that a column can have. Each is the nearest one on an engine that lacks it. */
export interface ColumnTypes {
  /** 8 bits. */
  tinyint(): Integer;
  /** 16 bits. */
  smallint(): Integer;
  /** 24 bits. */
  mediumint(): Integer;
  /** 32 bits. */
  int(): Integer;
  /** 64 bits. */
  bigint(): Integer<number | bigint>;
  /** A year from 1901 to 2155. */
  year(): ColumnBuilder<number>;
  /** 32 bits. */
  float(): ColumnBuilder<number, 'unsigned'>;
  /** 64 bits. */
  double(): ColumnBuilder<number, 'unsigned'>;
  /** `precision` digits in all, `scale` of them after the point. */
  decimal(precision: number, scale: number): ColumnBuilder<string | number, 'unsigned'>;
  /** True or false. */
  boolean(): ColumnBuilder<boolean>;
  /** Text of a fixed number of characters. */
  char(length: number): ColumnBuilder<string>;
  /** Text of at most `length` characters. */
  varchar(length: number): ColumnBuilder<string>;
  /** Text of any length. */
  text(): ColumnBuilder<string>;
  /** A UUID, read and written as text. */
  uuid(): ColumnBuilder<string>;
  /** A day, as `YYYY-MM-DD`. */
  date(): ColumnBuilder<string>;
  /** A time of day. It keeps whole seconds, unless given more digits. */
  time(digits?: number): ColumnBuilder<string>;
  /** A date and time with no time zone. It keeps milliseconds, as a `Date` does, unless given other digits. */
  datetime(digits?: number): ColumnBuilder<Date, 'defaultNow'>;
  /** An instant, whatever the time zone. It keeps milliseconds, unless given other digits. */
  timestamp(digits?: number): ColumnBuilder<Date, 'defaultNow'>;
  /**
   * One of a list of labels, or of a TypeScript enum's: a string member gives its value, a numeric one its name.
   *
   * @example
   * import { column } from 'sqlgen';
   * const cover = column.enum(['soft', 'hard']).default('soft');
   */
  enum<const Source extends readonly string[] | EnumObject>(labels: Source): ColumnBuilder<LabelsOf<Source>>;
  /** Any number of the labels. SQLite has no such type. */
  set<const Source extends readonly string[] | EnumObject>(labels: Source): ColumnBuilder<readonly LabelsOf<Source>[]>;
  /** A JSON document. */
  json(): ColumnBuilder<JsonValue | typeof jsonNull>;
  /** At most `length` bytes. */
  varbinary(length: number): ColumnBuilder<Uint8Array>;
  /** Bytes of any length. */
  blob(): ColumnBuilder<Uint8Array>;
  /** PostgreSQL only. */
  array<Value, Can extends Ability = never>(element: ColumnBuilder<Value, Can>): ColumnBuilder<readonly Value[]>;
  /**
   * Any other type, by the engine's own name for it, which is written as it is.
   *
   * @example
   * import { column } from 'sqlgen';
   * const address = column.native({ postgres: 'inet', mariadb: 'inet6' });
   */
  native(type: string | { readonly [Name in DialectName]?: string }): ColumnBuilder<string>;
}

function labelsOf(source: unknown): string[] {
  const given = isPlainObject(source)
    ? enumMembers(source).map(([name, value]) => (typeof value === 'number' ? name : value))
    : source;
  if (!Array.isArray(given) || given.length === 0) refuse('This takes an enum, or a list of at least one label.');
  const labels = Array.from(given, (label) => checkedText('A label', label));
  distinct('a list of labels', labels);
  return labels;
}

const dialects: readonly DialectName[] = ['mysql', 'mariadb', 'sqlite', 'postgres'];
const typeName = /^[a-z_][\w. ]*(\([\w, ]+\)[\w ]*)?(\[\])*$/i;

function nativeNames(given: unknown): TypeSpec['native'] {
  const names = isPlainObject(given) ? { ...given } : Object.fromEntries(dialects.map((dialect) => [dialect, given]));
  for (const [dialect, name] of Object.entries(names)) {
    oneOf('dialect', dialect, dialects);
    if (typeof name !== 'string' || !typeName.test(name))
      refuse(`${shown(name)} is not the name of a type, such as bit(8).`);
  }
  return names as TypeSpec['native'];
}

function elementOf(given: unknown): TypeSpec {
  const { type, size, scale, labels, native, ...rest } = draftOf('The element of an array', given);
  if (type === 'array' || type === 'set' || Object.keys(rest).length > 0) {
    refuse('The element of an array is a plain type, such as column.text(). Put modifiers on the array.');
  }
  return { type, size, scale, labels, native };
}

function createTypes(): Record<keyof ColumnTypes, unknown> {
  const plain = (type: TypeSpec['type']) => () => new ColumnDraft({ type });
  const sized = (type: TypeSpec['type']) => (length: number) =>
    new ColumnDraft({ type, size: wholeNumber(`The length of a ${type}`, length, 1) });
  const timed =
    (type: TypeSpec['type'], usual: number) =>
    (digits = usual) =>
      new ColumnDraft({ type, scale: wholeNumber('The digits of a second', digits, 0, 6) });
  return {
    tinyint: plain('tinyint'),
    smallint: plain('smallint'),
    mediumint: plain('mediumint'),
    int: plain('int'),
    bigint: plain('bigint'),
    year: plain('year'),
    float: plain('float'),
    double: plain('double'),
    decimal: (precision: number, scale: number) =>
      new ColumnDraft({
        type: 'decimal',
        size: wholeNumber('The precision of a decimal', precision, 1, 1000),
        scale: wholeNumber('The scale of a decimal', scale, 0, precision),
      }),
    boolean: plain('boolean'),
    char: sized('char'),
    varchar: sized('varchar'),
    text: plain('text'),
    uuid: plain('uuid'),
    date: plain('date'),
    time: timed('time', 0),
    datetime: timed('datetime', 3),
    timestamp: timed('timestamp', 3),
    enum: (labels: unknown) => new ColumnDraft({ type: 'enum', labels: labelsOf(labels) }),
    set: (labels: unknown) => new ColumnDraft({ type: 'set', labels: labelsOf(labels) }),
    json: plain('json'),
    varbinary: sized('varbinary'),
    blob: plain('blob'),
    array: (element: unknown) => new ColumnDraft({ type: 'array', element: elementOf(element) }),
    native: (type: unknown) => new ColumnDraft({ type: 'native', native: nativeNames(type) }),
  };
}

/**
 * Starts a column's definition with its type. A column is NOT NULL unless it is made `nullable()`.
 *
 * @example
 * import { column } from 'sqlgen';
 * const id = column.int().unsigned().autoIncrement();
 * const note = column.varchar(200).nullable().comment('Shown to the customer');
 */
export const column = /* @__PURE__ */ createTypes() as unknown as ColumnTypes;
