import type { Conversion, Dialect } from '../dialects/dialect.js';
import { unknownName } from '../errors/refuse.js';
import type { Target } from '../execution/executor.js';
import type { SqlPart } from '../pieces/piece.js';
import { withCollation } from '../schema/collation.js';
import type { SchemaDescriptor } from '../schema/define-schema.js';
import type { ColumnDefinition, RelationDefinition, TableDefinition, ValueType } from '../schema/definition.js';
import { isNonTransactional } from '../schema/storage-engine.js';

export interface Column {
  readonly name: string;
  /** Its quoted name in the database. */
  readonly sql: string;
  /** What errors call it. */
  readonly label: string;
  readonly type: ValueType;
  readonly nullable: boolean;
  /** Of a derived table: whether it is NULL in every row, and so has no type. */
  readonly isNull?: boolean;
  /** In a derived table: whether it has come through a union or a function, which makes text of MySQL's ENUM. */
  readonly losesSqlType?: boolean;
  readonly conversion?: Conversion | undefined;
}

export interface StoredColumn extends Column {
  readonly type: ColumnDefinition;
}

/** Anything that rows can be selected from. */
export interface Table {
  readonly name: string;
  /** What FROM says: a quoted name, or a subquery. */
  readonly sql: SqlPart;
  readonly columns: ReadonlyMap<string, Column>;
  readonly primaryKey: readonly Column[];
  readonly relations: ReadonlyMap<string, RelationDefinition>;
  readonly definition?: TableDefinition;
  /** Of a CTE: whether it is a write, which takes effect whether or not it is read. */
  readonly writes?: boolean;
}

/** A table or view of the database, with its names spelled for the dialect. */
export interface StoredTable extends Table {
  readonly sql: string;
  /** Its own name in the database: with the prefix, and without the schema or quotes. */
  readonly sqlName: string;
  /** The same, quoted. */
  readonly ownSql: string;
  readonly columns: ReadonlyMap<string, StoredColumn>;
  readonly primaryKey: readonly StoredColumn[];
  readonly columnNames: readonly string[];
  /** The columns that an insert must give. */
  readonly required: readonly StoredColumn[];
  readonly target: Target | undefined;
  readonly definition: TableDefinition;
}

export const isStored = (table: Table): table is StoredTable => table.definition !== undefined;

export function columnOf<C extends Column>(table: { name: string; columns: ReadonlyMap<string, C> }, name: unknown): C {
  return table.columns.get(name as string) ?? unknownName(`column of ${table.name}`, name, table.columns.keys());
}

function withEnumsIn<T extends ValueType>(nativeSchema: string | undefined, type: T): T {
  if (type.element) return { ...type, element: withEnumsIn(nativeSchema, type.element) };
  return type.kind === 'enum' && type.nativeSchema ? { ...type, nativeSchema } : type;
}

/** Prepares each table of a schema when it is first used. */
export class Catalog {
  private readonly tables = new Map<string, StoredTable>();
  private sqlNames: Set<string> | undefined;

  constructor(
    readonly schema: SchemaDescriptor,
    private readonly dialect: Dialect,
    readonly prefix: string,
    /** From `withSchema`: where the tables are that name no schema of their own. */
    readonly movedTo?: string,
    /** Whether that schema has its own copies of their enum types. */
    readonly ownEnums = false,
  ) {}

  table(name: string): StoredTable {
    let table = this.tables.get(name);
    if (!table) {
      const { tables } = this.schema;
      table = this.prepare(tables.get(name) ?? unknownName('table', name, tables.keys()));
      this.tables.set(name, table);
    }
    return table;
  }

  sqlNameOf({ name, sqlName = name, unprefixed }: TableDefinition): string {
    return (unprefixed ? '' : this.prefix) + sqlName;
  }

  /** Whether a name in SQL would mean one of the tables. */
  hasSqlName(name: string): boolean {
    this.sqlNames ??= new Set(Array.from(this.schema.tables.values(), (table) => this.sqlNameOf(table).toLowerCase()));
    return this.sqlNames.has(name.toLowerCase());
  }

  private prepare(definition: TableDefinition): StoredTable {
    const { quote, conversion } = this.dialect;
    const { name, schema = this.movedTo } = definition;
    const sqlName = this.sqlNameOf(definition);
    const columns = new Map<string, StoredColumn>();
    for (const column of definition.columns) {
      const pulled = withCollation(definition, column);
      const type = this.ownEnums && definition.schema === undefined ? withEnumsIn(schema, pulled) : pulled;
      const sql = quote(type.sqlName ?? type.name);
      columns.set(type.name, {
        name: type.name,
        sql,
        label: `${name}.${type.name}`,
        type,
        nullable: !!type.nullable,
        conversion: conversion?.(type),
      });
    }
    const zeroDates = definition.columns.some((column) => column.zeroDate || column.mayBeZero);
    const nonTransactional = isNonTransactional(definition) ? definition.engine : undefined;
    return {
      name,
      target: zeroDates || nonTransactional ? { zeroDates, nonTransactional } : undefined,
      sqlName,
      ownSql: quote(sqlName),
      sql: schema === undefined ? quote(sqlName) : `${quote(schema)}.${quote(sqlName)}`,
      columns,
      columnNames: [...columns.keys()],
      primaryKey: (definition.primaryKey ?? []).map((column) => columnOf({ name, columns }, column)),
      required: [...columns.values()].filter(({ type }) => !type.optional && !type.computed),
      relations: new Map(definition.relations?.map((relation) => [relation.name, relation])),
      definition,
    };
  }
}

/** An engine may merge a view or a derived table into the query, and then sees the expressions behind its columns. */
export const mayBeMerged = ({ definition }: Table): boolean => !definition || !!definition.view;

/** The unique keys beside the primary one that tell all rows apart. */
export const notNullUniqueKeys = (table: Table): Column[][] =>
  (table.definition?.uniqueKeys ?? [])
    .map((key) => key.map((name) => columnOf(table, name)))
    .filter((key) => key.every(({ nullable }) => !nullable));
