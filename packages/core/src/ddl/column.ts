import type { Sql } from '../database/tag.js';
import { ValueError } from '../errors/errors.js';
import { refuse, shown } from '../errors/refuse.js';
import { Piece } from '../pieces/piece.js';
import type { Members } from '../typing/members.js';
import { problemWith } from '../values/accept.js';
import { isDate } from '../values/realms.js';
import type { ColumnSpec, TableRef, TableSpec } from './definition.js';
import { type ForeignKeyOptions, foreignKeySpec, indexSpec, type KnownTable, withPrimaryKey } from './keys.js';
import { checkedName, checkedText } from './names.js';
import { isInteger, rangeOf, valueTypeOf } from './value-type.js';

/** What only some types can be given. */
export type Ability = 'unsigned' | 'autoIncrement' | 'defaultNow';

interface Abilities<Value, Can extends Ability> {
  /** Allows no negative values. An integer's range moves up, as on MySQL. */
  unsigned(): ColumnBuilder<Value, Can>;
  /** Makes the column auto-increment, and the table's primary key. */
  autoIncrement(): ColumnBuilder<Value, Can>;
  /** Defaults to the time of the insert. */
  defaultNow(): ColumnBuilder<Value, Can>;
}

/** Any column that `column` makes. */
export interface DeclaredColumn {
  readonly '~column': unknown;
}

interface Modifiers<Value, Can extends Ability> extends DeclaredColumn {
  /** Allows NULL. Columns are NOT NULL by default. */
  nullable(): ColumnBuilder<Value | null, Can>;
  /** Sets the default: a value, which is checked against the type, or an `sql` piece. */
  default(value: Value | Sql): ColumnBuilder<Value, Can>;
  /** Becomes the column's JSDoc at the next pull. */
  comment(text: string): ColumnBuilder<Value, Can>;
  /** Makes it the primary key. */
  primaryKey(): ColumnBuilder<Value, Can>;
  /** Adds a unique key on this column alone. */
  unique(): ColumnBuilder<Value, Can>;
  /**
   * Adds a foreign key on this column alone.
   *
   * @example
   * import { column } from 'sqlgen';
   * const bookId = column.int().references('books', 'id', { onDelete: 'cascade' });
   */
  references<Parent extends string = string>(
    table: KnownTable<Parent> | string,
    column: NoInfer<Parent>,
    options?: ForeignKeyOptions,
  ): ColumnBuilder<Value, Can>;
}

/** A column's definition, less its name. It is immutable, so one can serve many tables. */
export type ColumnBuilder<Value, Can extends Ability = never> = Modifiers<Value, Can> &
  Pick<Abilities<Value, Can>, Can>;

interface Draft extends Omit<ColumnSpec, 'name'> {
  readonly primaryKey?: boolean;
  readonly unique?: boolean;
  readonly references?: readonly [table: unknown, column: unknown, options: ForeignKeyOptions | undefined];
}

export class ColumnDraft implements Members<ColumnBuilder<unknown, Ability>> {
  constructor(readonly draft: Draft) {}

  private with(change: Partial<Draft>, allowed = true, method = ''): ColumnDraft {
    if (!allowed) refuse(`A column of type ${this.draft.type} has no ${method}().`);
    return new ColumnDraft({ ...this.draft, ...change });
  }

  nullable(): ColumnDraft {
    return this.with({ nullable: true });
  }

  default(given: unknown): ColumnDraft {
    if (given instanceof Piece) return this.with({ default: { is: 'sql', sql: given } });
    // A value that does not fit is reported once the column has a name.
    const copied = typeof given === 'object' && !problemWith(valueTypeOf(this.draft), given, false);
    return this.with({ default: { is: 'value', value: copied ? structuredClone(given) : given } });
  }

  comment(text: string): ColumnDraft {
    return this.with({ comment: checkedText('A comment', text) });
  }

  primaryKey(): ColumnDraft {
    return this.with({ primaryKey: true });
  }

  unique(): ColumnDraft {
    return this.with({ unique: true });
  }

  references(table: unknown, column: unknown, options?: ForeignKeyOptions): ColumnDraft {
    return this.with({ references: [table, column, options && { ...options }] });
  }

  unsigned(): ColumnDraft {
    const { type } = this.draft;
    return this.with({ unsigned: true }, isInteger(type) || ['decimal', 'float', 'double'].includes(type), 'unsigned');
  }

  autoIncrement(): ColumnDraft {
    return this.with({ autoIncrement: true }, isInteger(this.draft.type), 'autoIncrement');
  }

  defaultNow(): ColumnDraft {
    return this.with({ default: { is: 'now' } }, ['datetime', 'timestamp'].includes(this.draft.type), 'defaultNow');
  }
}

export function draftOf(what: string, given: unknown): Draft {
  return given instanceof ColumnDraft ? given.draft : refuse(`${what} must be made with column, as in column.int().`);
}

function defaultProblem(spec: ColumnSpec, value: unknown): string | undefined {
  if (value === null) return spec.nullable || spec.type === 'json' ? undefined : 'is not nullable()';
  const problem = problemWith(valueTypeOf(spec), value, true);
  if (problem) return problem;
  const range = rangeOf(spec);
  if (range && ((value as number) < range[0] || (value as number) > range[1])) return `takes ${range.join(' to ')}`;
  if (spec.unsigned && Number(value) < 0) return 'is unsigned';
  if (spec.type !== 'time' && !isDate(value)) return undefined;
  const fraction = /\.(\d*?)0*(?!\d)/.exec(isDate(value) ? value.toISOString() : `${value}`)?.[1] ?? '';
  return fraction.length > (spec.scale ?? 0) ? `keeps ${spec.scale} digits of a second` : undefined;
}

export function columnSpec(table: TableRef, name: unknown, given: unknown): ColumnSpec {
  const label = shown(`${table.name}.${checkedName('a column', name)}`);
  const spec = { ...draftOf(`The column ${label}`, given), name: name as string };
  if (spec.autoIncrement && (spec.nullable || spec.default)) {
    refuse(`${label} is auto-increment, so it can neither be nullable nor have a default.`);
  }
  const problem = spec.default?.is === 'value' && defaultProblem(spec, spec.default.value);
  if (problem) throw new ValueError(`The default does not fit: ${label} ${problem}.`);
  return spec;
}

/** Moves the keys that a column declares for itself to its table. */
export function withKeysOf<Spec extends TableSpec>(spec: Spec, name: string, given: unknown, isNew = true): Spec {
  const { primaryKey, autoIncrement, unique, references } = draftOf('A column', given);
  let next = primaryKey || (autoIncrement && isNew) ? withPrimaryKey(spec, [name]) : spec;
  if (unique) next = { ...next, indexes: [...next.indexes, indexSpec(spec.table, [name], undefined, true)] };
  if (!references) return next;
  const [parent, column, options] = references;
  return { ...next, foreignKeys: [...next.foreignKeys, foreignKeySpec(spec.table, [name], parent, [column], options)] };
}
