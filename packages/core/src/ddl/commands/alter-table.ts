import type { Sql } from '../../database/tag.js';
import { refuse, shown } from '../../errors/refuse.js';
import type { Members } from '../../typing/members.js';
import { columnSpec, type DeclaredColumn, withKeysOf } from '../column.js';
import { type Alteration, noChanges } from '../definition.js';
import type { DdlPlan, Engine } from '../engine.js';
import {
  checkKeys,
  checkSpec,
  columnName,
  columnNames,
  type ForeignKeyOptions,
  foreignKeySpec,
  type IndexColumn,
  type IndexOptions,
  indexSpec,
  type KnownTable,
  keyRef,
  type Some,
  tableRef,
  type UniqueOptions,
  withPrimaryKey,
} from '../keys.js';
import { checkedName } from '../names.js';
import type { Spelling } from '../spelling.js';
import { PlannedCommand, type TableCommand } from './planned-command.js';

/** Of a table whose columns are not known, any name stays possible. */
type Without<Columns, Name> = string extends Columns ? Columns & string : Exclude<Columns, Name> & string;

/** Changes to one table, which happen together or not at all. Each call goes by the names that those before it left. */
export interface AlterTable<Columns extends string> extends TableCommand {
  /** Adds a column at the end. Where the table has rows, it needs a default or must be nullable. */
  addColumn<Name extends string>(name: Name, column: DeclaredColumn): AlterTable<Columns | Name>;
  /** Drops a column and its values. */
  dropColumn<Name extends Columns>(name: Name): AlterTable<Without<Columns, Name>>;
  /** Keeps the column's definition, values and keys. */
  renameColumn<From extends Columns, To extends string>(from: From, to: To): AlterTable<Without<Columns, From> | To>;
  /**
   * Replaces the type, nullability, default and comment, and keeps the keys and the collation. It fails unless every
   * value reads the same in the new type.
   */
  changeColumn(name: Columns, column: DeclaredColumn): AlterTable<Columns>;
  addPrimaryKey(columns: Some<Columns>): AlterTable<Columns>;
  dropPrimaryKey(): AlterTable<Columns>;
  addUnique(columns: Some<Columns>, options?: UniqueOptions): AlterTable<Columns>;
  /** By its name, or by its columns if it was given none. */
  dropUnique(key: string | Some<Columns>): AlterTable<Columns>;
  addIndex(columns: Some<IndexColumn<Columns>>, options?: IndexOptions): AlterTable<Columns>;
  /** By its name, or by its columns if it was given none. */
  dropIndex(index: string | Some<Columns>): AlterTable<Columns>;
  /** The columns pair up in order with the parent's. */
  addForeignKey<const Own extends Some<Columns>, Parent extends string = string>(
    columns: Own,
    table: KnownTable<Parent> | string,
    parentColumns: NoInfer<{ readonly [At in keyof Own]: Parent }>,
    options?: ForeignKeyOptions,
  ): AlterTable<Columns>;
  /** By its name, or by its columns if it was given none. */
  dropForeignKey(key: string | Some<Columns>): AlterTable<Columns>;
  addCheck(name: string, condition: Sql): AlterTable<Columns>;
  dropCheck(name: string): AlterTable<Columns>;
  /** Renames the table. Foreign keys to it follow. */
  renameTo(name: string): AlterTable<Columns>;
}

type Lists = { [K in keyof Alteration]-?: Alteration[K] extends readonly (infer Item)[] ? Item : never };

class Alter extends PlannedCommand implements Members<AlterTable<string>> {
  constructor(private readonly spec: Alteration) {
    super();
  }

  protected plan(engine: Engine, spell: Spelling): DdlPlan {
    const { table, columns, changedColumns, renamedColumns } = this.spec;
    if (Object.values(this.spec).every((part) => part === table || (Array.isArray(part) && part.length === 0))) {
      refuse(`This alterTable changes nothing of ${shown(table.name)}. Add a change, such as addColumn.`);
    }
    const renamed = new Map(renamedColumns);
    checkKeys(this.spec, [
      ...columns,
      ...changedColumns.map((each) => ({ ...each, name: renamed.get(each.name) ?? each.name })),
    ]);
    return engine.alter(spell, this.spec);
  }

  private adding<K extends keyof Lists>(list: K, item: Lists[K], spec = this.spec): Alter {
    return new Alter({ ...spec, [list]: [...(spec[list] as readonly unknown[]), item] });
  }

  /** The alteration with a column gone from the known ones, or a new one among them. */
  private knowing(gone: string | undefined, added?: string): Alteration {
    const { table } = this.spec;
    if (!table.columns) return this.spec;
    const columns = new Map(table.columns);
    if (gone !== undefined) columns.delete(gone);
    if (added !== undefined && columns.has(added)) refuse(`${shown(table.name)} has a column ${shown(added)} already.`);
    if (added !== undefined) columns.set(added, added);
    return { ...this.spec, table: { ...table, columns } };
  }

  private oldName(name: string): string {
    return this.spec.renamedColumns.find(([, to]) => to === name)?.[0] ?? name;
  }

  /** The changes are one statement on MySQL, which cannot touch a column that the same statement has made or keyed. */
  private existing(given: string, action: 'drop' | 'rename' | 'change'): string {
    const { table, columns, droppedColumns, changedColumns, renamedColumns, primaryKey, indexes, foreignKeys } =
      this.spec;
    const name = columnName(table, given);
    const old = this.oldName(name);
    const keyed = [primaryKey ?? [], ...[...indexes, ...foreignKeys].map((key) => key.columns)].flat();
    const clashes =
      columns.some((column) => column.name === name) ||
      droppedColumns.includes(old) ||
      (old === name ? renamedColumns.some(([from]) => from === name) : action !== 'change') ||
      (action !== 'rename' && changedColumns.some((column) => column.name === old)) ||
      (action !== 'change' && keyed.includes(name));
    if (clashes) refuse(`This alterTable has already dealt with ${shown(given)}. To ${action} it too, use another.`);
    return old;
  }

  /** Keys are dropped before columns are renamed, and are named after the columns as they were. */
  private droppedKey(given: unknown) {
    const { name, columns } = keyRef(this.spec.table, given);
    return { name, columns: columns.map((column) => this.oldName(column)) };
  }

  addColumn(name: string, column: unknown): Alter {
    const spec = columnSpec(this.spec.table, name, column);
    return this.adding('columns', spec, withKeysOf(this.knowing(undefined, name), name, column));
  }

  dropColumn(name: string): Alter {
    return this.adding('droppedColumns', this.existing(name, 'drop'), this.knowing(name));
  }

  renameColumn(from: string, to: string): Alter {
    const names = [this.existing(from, 'rename'), checkedName('a column', to)] as const;
    return this.adding('renamedColumns', names, this.knowing(from, to));
  }

  changeColumn(name: string, column: unknown): Alter {
    const spec = columnSpec(this.spec.table, this.existing(name, 'change'), column);
    return this.adding('changedColumns', spec, withKeysOf(this.spec, name, column, false));
  }

  addPrimaryKey(columns: unknown): Alter {
    return new Alter(withPrimaryKey(this.spec, columnNames(this.spec.table, columns)));
  }

  dropPrimaryKey(): Alter {
    return new Alter({ ...this.spec, dropsPrimaryKey: true });
  }

  addUnique(columns: unknown, options?: UniqueOptions): Alter {
    return this.adding('indexes', indexSpec(this.spec.table, columns, options, true));
  }

  dropUnique(key: unknown): Alter {
    return this.adding('droppedIndexes', { ...this.droppedKey(key), kind: 'unique' });
  }

  addIndex(columns: unknown, options?: IndexOptions): Alter {
    return this.adding('indexes', indexSpec(this.spec.table, columns, options));
  }

  dropIndex(index: unknown): Alter {
    return this.adding('droppedIndexes', { ...this.droppedKey(index), kind: 'index' });
  }

  addForeignKey(columns: unknown, parent: unknown, parentColumns: unknown, options?: ForeignKeyOptions): Alter {
    return this.adding('foreignKeys', foreignKeySpec(this.spec.table, columns, parent, parentColumns, options));
  }

  dropForeignKey(key: unknown): Alter {
    return this.adding('droppedForeignKeys', this.droppedKey(key));
  }

  addCheck(name: string, condition: unknown): Alter {
    return this.adding('checks', checkSpec(name, condition));
  }

  dropCheck(name: string): Alter {
    return this.adding('droppedChecks', checkedName('a check', name));
  }

  renameTo(name: string): Alter {
    const { unprefixed } = this.spec.table;
    return new Alter({ ...this.spec, renamedTo: { name: checkedName('a table', name), unprefixed } });
  }
}

/**
 * Describes changes to a table, for `db.run` to make. Given more than a name, the compiler checks the columns.
 *
 * @example
 * import { alterTable, column, pulledTable } from 'sqlgen';
 * import { schema } from './db/schema.js';
 * await db.run(
 *   alterTable(pulledTable(schema, 'books')).addColumn('pages', column.int().nullable()).addIndex(['pages']),
 * );
 */
export function alterTable<Columns extends string = string>(table: KnownTable<Columns> | string): AlterTable<Columns> {
  return new Alter(noChanges(tableRef(table))) as never;
}
