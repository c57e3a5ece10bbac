/** The descriptor that `sqlgen pull` writes for run time. It is plain JSON; a flag that is false is left out. */

/** The newest generated-file format that this version reads and writes. */
export const FORMAT = 1;

export type DialectName = 'mysql' | 'mariadb' | 'sqlite' | 'postgres';

/** What a server can do, where that depends on its engine or version. */
export type Feature =
  | 'cte'
  | 'window'
  | 'lateral'
  | 'intersect'
  | 'rowLocks'
  | 'sharedLocks'
  | 'skipLocked'
  | 'fullText'
  | 'insertReturning'
  | 'updateReturning'
  | 'deleteReturning';

/** The families of SQL types that sqlgen tells apart. `other` is read and written in its text form. */
export type Kind =
  | 'int'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'text'
  | 'uuid'
  | 'enum'
  | 'set'
  | 'date'
  | 'time'
  | 'datetime'
  | 'json'
  | 'binary'
  | 'array'
  | 'other';

/** An SQL type, with all that its codec and checks need to know. */
export interface ValueType {
  readonly kind: Kind;
  /**
   * The JavaScript form, where it is not the kind's usual one: `bigint` or `string` for a BIGINT, `string` for a
   * datetime, `number` for a decimal.
   */
  readonly mode?: 'number' | 'bigint' | 'string';
  /**
   * The engine's name for the type, in lower case and without sizes: `varchar`, `bit`, `timestamp`, `geometry`. On
   * PostgreSQL it is the base type's `typname` (`int4`, `bpchar`, `timestamptz`, `jsonb`). Every column has one; the
   * result of an expression has none.
   */
  readonly native?: string;
  /** PostgreSQL: the schema of a type that is not built in. */
  readonly nativeSchema?: string;
  /** PostgreSQL: an enum that is reached through a domain, which has none of its operators. */
  readonly domain?: boolean;
  /** Of an enum or set, in order. */
  readonly labels?: readonly string[];
  /** Whether it also takes and gives labels that `labels` lacks. */
  readonly open?: boolean;
  /** Of an array. */
  readonly element?: ValueType;
  /** The most characters of a text, or bytes of a binary, where the engine enforces it. */
  readonly length?: number;
  /** The width of an integer (8 to 64), a float (32 or 64) or a MySQL BIT(n). */
  readonly bits?: number;
  readonly unsigned?: boolean;
  /** All the digits of a decimal. */
  readonly precision?: number;
  /** The digits after the point: of a decimal, or of the seconds of a time or datetime. */
  readonly scale?: number;
  /** On PostgreSQL and SQLite, only one that is not the default. A column leaves out the one that its table gives. */
  readonly collation?: string;
  /** MySQL and MariaDB: the character set. Files leave it out, since the collation's name starts with it. */
  readonly charset?: string;
  /**
   * Whether `=` ignores case. On PostgreSQL that is citext and any nondeterministic collation. Files of MySQL and
   * MariaDB leave it out, since the collation's name ends in `_ci`.
   */
  readonly caseInsensitive?: boolean;
  /** MySQL and MariaDB: the spatial reference system that a geometry column declares. */
  readonly srid?: number;
  /** SQLite: the form in which a datetime is stored, where an override names it. */
  readonly stored?: 'text' | 'iso' | 'seconds' | 'milliseconds';
  /** PostgreSQL: an extension's type that has no `<` or `=` on the search path. */
  readonly lacksOperators?: boolean;
  /** Stands between the stored form and the program. It is attached at run time, and is no part of the JSON. */
  readonly codec?: ValueCodec | undefined;
}

/** One with no `encode` is sqlgen's own, of a list, and takes the driver's raw value. */
export interface ValueCodec {
  readonly decode: (stored: never) => unknown;
  readonly encode?: (value: never) => unknown;
}

export interface ColumnDefinition extends ValueType {
  /** The name that queries use. */
  readonly name: string;
  /** The name in the database, where it differs. */
  readonly sqlName?: string;
  /** Which of the schema's `codecs` it has. */
  readonly codecName?: string | undefined;
  /** Whether a read can give `null`. */
  readonly nullable?: boolean;
  /** NOT NULL in the database, but typed nullable because it defaults to a zero date. */
  readonly zeroDate?: boolean;
  /** Whether it may hold zero dates beside its NULLs. Queries take both for NULL. */
  readonly mayBeZero?: boolean;
  /** Whether an insert may leave it out: it is nullable, has a default or counts up. */
  readonly optional?: boolean;
  /** Whether only the database may write it. */
  readonly computed?: boolean;
  readonly autoIncrement?: boolean;
  /** Whether the server fills it with its clock's reading: by default, and on MySQL when its row changes. */
  readonly defaultsToNow?: boolean;
  readonly updatesToNow?: boolean;
  /** SQLite only, which has no DEFAULT in VALUES or SET: the default's SQL, as the catalog gives it. */
  readonly defaultSql?: string;
}

/** In a relation's condition: a column of the table that has the relation, in place of a value. */
export interface OwnColumn {
  readonly column: string;
}

/** An object filter on the columns of a relation's target, such as `{ "status !=": "draft" }`. */
export interface RelationFilter {
  readonly [columnAndOperator: string]: string | number | boolean | null | readonly (string | number)[] | OwnColumn;
}

export const isOwnColumn = (value: unknown): value is OwnColumn =>
  typeof (value as Partial<OwnColumn> | null)?.column === 'string';

/** The columns of its own table that a relation's conditions compare with. */
export const comparedColumns = ({ where = {} }: Pick<RelationDefinition, 'where'>): string[] =>
  Object.values(where).flatMap((filter) =>
    Object.values(filter).flatMap((value) => (isOwnColumn(value) ? value.column : [])),
  );

export interface RelationDefinition {
  readonly name: string;
  /** The table it leads to. */
  readonly table: string;
  /** Columns of this table, paired in order with `targetColumns`. */
  readonly columns: readonly string[];
  readonly targetColumns: readonly string[];
  /** Whether this table holds the foreign key, so that the target is its parent. */
  readonly toParent?: boolean;
  readonly many?: boolean;
  /** To one: whether there may be no row on the other side. */
  readonly nullable?: boolean;
  /** Whether the parent is sure to be there: by the config's word, or by a validated PostgreSQL key that is not deferrable, with no row policy. */
  readonly enforced?: boolean;
  /** An extra condition on the target. `update` and `delete` fall back to `select`. */
  readonly where?: { readonly [Action in 'select' | 'update' | 'delete']?: RelationFilter };
}

/** A whole column, the first characters or bytes of one, or an expression in the database's own SQL and names. */
export type IndexPart = string | { readonly column: string; readonly prefix: number } | { readonly expression: string };

export interface IndexDefinition {
  /** Its name in the database. */
  readonly name: string;
  readonly columns: readonly IndexPart[];
  /** Whether it refuses a duplicate at once, which a deferrable constraint does not. */
  readonly unique?: boolean;
  /** The predicate of a partial index, in the database's own SQL and names. */
  readonly where?: string;
  /** In lower case, such as `gin` or `fulltext`; none for a B-tree. */
  readonly method?: string;
  /** MySQL and MariaDB: whether the optimizer ignores it, so that no hint can name it. */
  readonly invisible?: boolean;
}

export interface TableDefinition {
  /** The name that queries use. */
  readonly name: string;
  /** The name in the database, less the prefix, where it differs. */
  readonly sqlName?: string;
  /** The schema or database to qualify it with; none for the connection's default. */
  readonly schema?: string;
  /** Whether its name in the database lacks the prefix that the other tables have. */
  readonly unprefixed?: boolean;
  readonly view?: boolean;
  /** MySQL and MariaDB: the storage engine, unless it is InnoDB. */
  readonly engine?: string;
  /** MySQL and MariaDB: the collation of the text columns that name none. */
  readonly collation?: string;
  readonly columns: readonly ColumnDefinition[];
  readonly primaryKey?: readonly string[];
  /** Unique keys over whole columns and all rows, other than the primary key. */
  readonly uniqueKeys?: readonly (readonly string[])[];
  /** MySQL and MariaDB: the columns of each FULLTEXT index. */
  readonly fullTextKeys?: readonly (readonly string[])[];
  /** Every index, those behind the keys too. Files of 0.1.0 have none. */
  readonly indexes?: readonly IndexDefinition[];
  readonly relations?: readonly RelationDefinition[];
}

export interface SchemaDefinition {
  readonly format: number;
  readonly dialect: DialectName;
  readonly features: readonly Feature[];
  /** The table prefix that was stripped at pull. `connect` uses it unless it is given another. */
  readonly prefix?: string;
  /** The codecs that columns name. */
  readonly codecs?: Readonly<Record<string, ValueCodec>>;
  /** Each table, or its JSON: the compiler reads a string far faster than an object literal. */
  readonly tables: readonly (TableDefinition | string)[];
}
