import { StatementWriter } from '../compile/statement-writer.js';
import type { Dialect } from '../dialects/dialect.js';
import { refuse, shown } from '../errors/refuse.js';
import type { Context } from '../model/context.js';
import type { Chunk } from '../pieces/assembly.js';
import { Value } from '../pieces/bound.js';
import type { Piece } from '../pieces/piece.js';
import { Codecs } from '../values/codecs.js';
import { zoneOf } from '../values/datetime.js';
import { isBytes } from '../values/realms.js';
import type { CheckSpec, ColumnSpec, ForeignKeySpec, IndexSpec, KeyRef, TableRef, TypeSpec } from './definition.js';
import { checkedText, fitted } from './names.js';
import { valueTypeOf } from './value-type.js';

/** How an engine writes what DDL cannot bind. */
export interface Lexicon {
  readonly dialect: Dialect;
  /** The native type that `column.timestamp()` becomes. */
  readonly timestamp: string;
  text(value: string): string;
  bytes(value: Uint8Array): string;
  number(value: number | bigint): string;
  nameProblem(name: string): string | undefined;
}

const suffixes = { index: 'idx', fullText: 'idx', unique: 'key', foreignKey: 'fkey' };

/** Writes names, values and the clauses that all engines share, for one database. */
export class Spelling {
  private readonly codecs: Codecs;

  constructor(
    private readonly lexicon: Lexicon,
    private readonly prefix: string,
    private readonly timezone: string | undefined,
  ) {
    this.codecs = new Codecs(lexicon.dialect, timezone);
  }

  /** The `timezone` option, unless it is UTC. */
  get zone(): string | undefined {
    return zoneOf(this.timezone) && this.timezone;
  }

  /** Refuses what this engine cannot do. */
  lacks(what: string, fix: string): never {
    return refuse(`${this.lexicon.dialect.name} has no ${what}. ${fix}.`);
  }

  name(name: string): string {
    const problem = this.lexicon.nameProblem(name);
    if (problem) refuse(`${shown(name)} cannot be a name on ${this.lexicon.dialect.name}: ${problem}.`);
    return this.lexicon.dialect.quote(name);
  }

  names(names: readonly string[]): string {
    return `(${names.map((name) => this.name(name)).join(', ')})`;
  }

  tableName({ name, unprefixed }: TableRef): string {
    return (unprefixed ? '' : this.prefix) + name;
  }

  table(table: TableRef): string {
    return this.name(this.tableName(table));
  }

  /** Engines keep some kinds of key apart only by name in the whole database, so those get the prefix too. */
  givenName({ unprefixed }: TableRef, name: string): string {
    return this.tableName({ name, unprefixed });
  }

  keyName(table: TableRef, { name, columns }: KeyRef, kind: keyof typeof suffixes): string {
    if (name !== undefined) return this.givenName(table, name);
    return fitted([this.tableName(table), ...columns, suffixes[kind]].join('_'));
  }

  text(text: string): string {
    return this.lexicon.text(checkedText('Text in a table definition', text));
  }

  labels({ labels = [] }: TypeSpec): string {
    return `(${labels.map((label) => this.text(label)).join(', ')})`;
  }

  native({ native }: TypeSpec): string {
    return native?.[this.lexicon.dialect.name] ?? this.lacks('entry in this column.native()', 'Add one');
  }

  private literal(encoded: unknown): string {
    if (encoded === null) return 'null';
    if (isBytes(encoded)) return this.lexicon.bytes(encoded);
    return typeof encoded === 'string' ? this.text(encoded) : this.lexicon.number(encoded as number | bigint);
  }

  /** A value that is known to fit its column. */
  value(column: ColumnSpec, value: unknown): string {
    if (value === null && column.nullable) return 'null';
    const convert = this.codecs.converter(valueTypeOf(column, this.lexicon.timestamp));
    return this.literal(convert ? convert(value) : value);
  }

  /** The user's own SQL in parentheses, with its values as literals. */
  expression(piece: Piece): string {
    const outside = () =>
      refuse('SQL in a table definition takes only values and sql.id(): no table, param or subquery.');
    const context = {
      dialect: this.lexicon.dialect,
      codecs: this.codecs,
      get catalog() {
        return outside();
      },
    };
    const write = (chunk: Chunk): string => {
      if (typeof chunk === 'string') return chunk;
      if (Array.isArray(chunk)) return chunk.map(write).join('');
      if (!(chunk instanceof Value)) return outside();
      // After a minus, a negative number would start a comment.
      return this.literal(chunk.value).replace(/^-.*/, '($&)');
    };
    const text = write(new StatementWriter(context as unknown as Context).capture(piece));
    return `(${text}${/--|#/.test(text) ? '\n' : ''})`;
  }

  check(table: TableRef, { name, condition }: CheckSpec): string {
    return `constraint ${this.name(this.givenName(table, name))} check ${this.expression(condition)}`;
  }

  foreignKey(table: TableRef, key: ForeignKeySpec): string {
    return words(
      `constraint ${this.name(this.keyName(table, key, 'foreignKey'))} foreign key ${this.names(key.columns)}`,
      `references ${this.table(key.parent)} ${this.names(key.parentColumns)}`,
      key.onDelete && `on delete ${key.onDelete}`,
      key.onUpdate && `on update ${key.onUpdate}`,
    );
  }

  /** For the engines on which an index is a statement of its own. */
  createIndex(table: TableRef, index: IndexSpec): string {
    if (index.kind === 'fullText') this.lacks('FULLTEXT index', 'Remove fullText');
    const parts = index.parts.map(({ column, descending }) => words(this.name(column), descending && 'desc'));
    return words(
      index.kind === 'unique' ? 'create unique index' : 'create index',
      index.ifNotExists && 'if not exists',
      `${this.name(this.keyName(table, index, index.kind))} on ${this.table(table)} (${parts.join(', ')})`,
      index.where && `where ${this.expression(index.where)}`,
    );
  }
}

/** Joins the parts of a clause that are there. */
export const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');

/** The body of a CREATE TABLE, an item a line. */
export const body = (items: readonly string[]): string => `(\n  ${items.join(',\n  ')}\n)`;

/** `decimal(10, 2)`, `varchar(20)` or `datetime(3)`. */
export function sized(name: string, { size, scale }: TypeSpec): string {
  const numbers = [size, scale].filter((each) => each !== undefined);
  return numbers.length > 0 ? `${name}(${numbers.join(', ')})` : name;
}
