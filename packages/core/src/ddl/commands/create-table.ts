import type { Sql } from '../../database/tag.js';
import { refuse, shown } from '../../errors/refuse.js';
import type { Members } from '../../typing/members.js';
import { isPlainObject } from '../../values/json.js';
import { columnSpec, type DeclaredColumn, withKeysOf } from '../column.js';
import { type Creation, emptyTable, type TableRef } from '../definition.js';
import type { DdlPlan, Engine } from '../engine.js';
import {
  checkKeys,
  checkSpec,
  columnNames,
  type ForeignKeyOptions,
  foreignKeySpec,
  type IndexColumn,
  type IndexOptions,
  indexSpec,
  type KnownTable,
  type Some,
  type UniqueOptions,
  withPrimaryKey,
} from '../keys.js';
import { checkedName, checkedText, distinct } from '../names.js';
import type { Spelling } from '../spelling.js';
import { PlannedCommand, type TableCommand } from './planned-command.js';

/** A table to be created. Other commands take it in place of a name, and then know its columns. */
export interface CreateTable<Columns extends string> extends TableCommand, KnownTable<Columns> {
  /** The primary key, where it has several columns. */
  primaryKey(columns: Some<Columns>): CreateTable<Columns>;
  /** A key that no two rows may share. */
  unique(columns: Some<Columns>, options?: UniqueOptions): CreateTable<Columns>;
  /** An index, which is created with the table. */
  index(columns: Some<IndexColumn<Columns>>, options?: IndexOptions): CreateTable<Columns>;
  /**
   * A foreign key, whose columns pair up in order with the parent's.
   *
   * @example
   * import { column, createTable } from 'sqlgen';
   * createTable('returns', { order_id: column.int(), book_id: column.int() })
   *   .foreignKey(['order_id', 'book_id'], 'order_items', ['order_id', 'book_id'], { onDelete: 'cascade' });
   */
  foreignKey<const Own extends Some<Columns>, Parent extends string = string>(
    columns: Own,
    table: KnownTable<Parent> | string,
    parentColumns: NoInfer<{ readonly [At in keyof Own]: Parent }>,
    options?: ForeignKeyOptions,
  ): CreateTable<Columns>;
  /** A condition that every row must meet. */
  check(name: string, condition: Sql): CreateTable<Columns>;
  /** Becomes the table's JSDoc at the next pull. */
  comment(text: string): CreateTable<Columns>;
  /** Does nothing at all where a table of this name exists, whatever its columns. */
  ifNotExists(): CreateTable<Columns>;
}

class Create extends PlannedCommand implements Members<CreateTable<string>> {
  readonly '~table': TableRef;

  constructor(private readonly spec: Creation) {
    super();
    checkKeys(spec, spec.columns);
    this['~table'] = spec.table;
  }

  protected plan(engine: Engine, spell: Spelling): DdlPlan {
    const { table, indexes, foreignKeys } = this.spec;
    distinct(`the keys of ${shown(table.name)}`, [
      ...indexes.map((index) => spell.keyName(table, index, index.kind)),
      ...foreignKeys.map((key) => spell.keyName(table, key, 'foreignKey')),
    ]);
    return engine.create(spell, this.spec);
  }

  private with(change: Partial<Creation>): Create {
    return new Create({ ...this.spec, ...change });
  }

  primaryKey(columns: unknown): Create {
    return new Create(withPrimaryKey(this.spec, columnNames(this.spec.table, columns)));
  }

  unique(columns: unknown, options?: UniqueOptions): Create {
    return this.with({ indexes: [...this.spec.indexes, indexSpec(this.spec.table, columns, options, true)] });
  }

  index(columns: unknown, options?: IndexOptions): Create {
    return this.with({ indexes: [...this.spec.indexes, indexSpec(this.spec.table, columns, options)] });
  }

  foreignKey(columns: unknown, parent: unknown, parentColumns: unknown, options?: ForeignKeyOptions): Create {
    const key = foreignKeySpec(this.spec.table, columns, parent, parentColumns, options);
    return this.with({ foreignKeys: [...this.spec.foreignKeys, key] });
  }

  check(name: string, condition: unknown): Create {
    return this.with({ checks: [...this.spec.checks, checkSpec(name, condition)] });
  }

  comment(text: string): Create {
    return this.with({ comment: checkedText('A comment', text) });
  }

  ifNotExists(): Create {
    return this.with({ ifNotExists: true });
  }
}

/**
 * Describes a new table, for `db.run` to create.
 *
 * @example
 * import { column, createTable } from 'sqlgen';
 * await db.run(
 *   createTable('shelves', {
 *     id: column.int().autoIncrement(),
 *     room: column.enum(['front', 'back']).default('front'),
 *     label: column.varchar(40),
 *   }).unique(['room', 'label']),
 * );
 */
export function createTable<Columns extends Readonly<Record<string, DeclaredColumn>>>(
  name: string,
  columns: Columns,
): CreateTable<`${keyof Columns & (string | number)}`> {
  checkedName('a table', name);
  // In a literal, `__proto__: ...` sets the prototype, so that the object is no longer plain.
  const entries = isPlainObject(columns) ? Object.entries(columns) : [];
  if (entries.length === 0)
    refuse(`${shown(name)} needs a plain object of at least one column. Write __proto__ as ['__proto__'].`);
  const table = { name, columns: new Map(entries.map(([column]) => [column, column])) };
  const spec = { ...emptyTable(table), columns: entries.map(([column, given]) => columnSpec(table, column, given)) };
  return new Create(entries.reduce((sofar, [column, given]) => withKeysOf(sofar, column, given), spec)) as never;
}
