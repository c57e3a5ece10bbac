import type { Placeholders } from '../pieces/assembly.js';
import type { BoundValue } from '../pieces/bound.js';
import type { SqlPart } from '../pieces/piece.js';
import type { RowCount } from '../pieces/row-count.js';
import type { ColumnDefinition, DialectName, ValueType } from '../schema/definition.js';
import type { EngineValues } from '../values/codecs.js';
import type { Decode } from '../values/decode.js';

/** A part and the type of its value. */
export interface Typed {
  readonly sql: SqlPart;
  readonly type: ValueType;
}

/** Where a bound value stands: beside a typed operand, on its way into a column, or alone. */
export type Role = 'compared' | 'stored' | 'alone';

export type CastTarget = 'int' | 'float' | 'decimal' | 'text' | 'date' | 'datetime';
export type DateUnit = 'year' | 'quarter' | 'month' | 'week' | 'day' | 'hour' | 'minute' | 'second';
export type JsonPath = readonly (string | number)[];

export interface Lock {
  readonly shared: boolean;
  /** PostgreSQL's weaker form of either lock: FOR KEY SHARE, or FOR NO KEY UPDATE. */
  readonly key?: boolean;
  readonly wait: '' | ' nowait' | ' skip locked';
}

/** The functions that engines spell differently. */
export interface Functions {
  concat(parts: SqlPart[]): SqlPart;
  length(text: SqlPart): SqlPart;
  substring(text: SqlPart, start: number, length: number | undefined): SqlPart;
  /** `name` is quoted. */
  collate(text: SqlPart, name: string): SqlPart;
  /** From 0 up to 1. */
  random: SqlPart;
  /** Makes room, so that arithmetic does not overflow the column's own type. */
  widen(number: Typed): SqlPart;
  mod(dividend: SqlPart, divisor: SqlPart, type: ValueType): SqlPart;
  round(number: Typed, digits: number): SqlPart;
  cast(value: Typed, to: CastTarget, scale?: number): SqlPart;
  now: SqlPart;
  extract(unit: DateUnit, moment: SqlPart): SqlPart;
  dateAdd(moment: Typed, amount: SqlPart, unit: DateUnit): SqlPart;
  dateTrunc(unit: DateUnit, moment: Typed): SqlPart;
  daysBetween(from: SqlPart, to: SqlPart): SqlPart;
  stringAgg(text: SqlPart, separator: string, order: SqlPart): SqlPart;
  /** Sorted by the text if there is a `direction`. `value` is the text before any filter, which makes an enum plain text. */
  distinctStringAgg(text: SqlPart, separator: string, direction: string | undefined, value: SqlPart): SqlPart;
  json(document: SqlPart, path: JsonPath): SqlPart;
  jsonText(document: SqlPart, path: JsonPath): SqlPart;
  match?(columns: SqlPart[], words: SqlPart, operators: boolean): SqlPart;
  regexp?(text: Typed, pattern: SqlPart): SqlPart;
  readonly documents: Documents;
}

/** Tests and changes of JSON documents. */
export interface Documents {
  /** Its type in lower case, such as `array`. MySQL 5.7 fails a write that asks whether JSON itself is NULL. */
  typeOf(document: SqlPart): SqlPart;
  length(array: SqlPart): SqlPart;
  contains?(document: SqlPart, part: SqlPart): SqlPart;
  /** A query that gives an array's elements as `value`, and their `position` from 1. */
  elements?(document: SqlPart): SqlPart;
  /** A text, number, boolean or document as JSON, with JSON's null for NULL. */
  of(value: Typed): SqlPart;
  /** Whether a change at a path of keys does nothing where the path leads through what is no object. */
  readonly checksKeys: boolean;
  set(document: SqlPart, path: JsonPath, value: SqlPart): SqlPart;
  merge(object: SqlPart, entries: readonly (readonly [key: string, value: SqlPart])[]): SqlPart;
  remove(document: SqlPart, path: JsonPath): SqlPart;
}

/** One level of an include, to be written as a subquery that gives JSON. */
export interface Nest {
  readonly cells: readonly Typed[];
  /** The includes of this level, each already a subquery. */
  readonly nested: readonly SqlPart[];
  /** The ORDER BY clause, or nothing. */
  readonly order: SqlPart;
  readonly limit: RowCount | undefined;
  readonly offset: RowCount | undefined;
  /** MySQL: whether the level can be sorted and sliced in a derived table, which must see the parent's row. */
  slicesInside(): boolean;
  /** The level's SELECT with another select list. `sliced` adds its order, limit and offset. */
  select(list: SqlPart, sliced: boolean): SqlPart;
}

/** Includes: a row is an array of its cells, and then its own includes. */
export interface Nesting {
  write(nest: Nest): SqlPart;
  /** The same list as an aggregate of the query's own rows. */
  aggregate(cells: readonly Typed[], order: SqlPart, filter: SqlPart | undefined): SqlPart;
  /** The rows in a parsed result, or `undefined` if the server cut it short. */
  rows(parsed: unknown[]): unknown[] | undefined;
  /** Turns a cell back into the raw value that the driver gives at top level, where the two differ. */
  revive(type: ValueType): Decode | undefined;
}

/** What ON DUPLICATE KEY evaluates for a row that is there. Neither keeps anything that a later statement needs. */
export interface Duplicates {
  /** Fails the statement unless `test` is true. The driver reports a `unique` error whose constraint is `failure`. */
  require(test: SqlPart, failure: 'sqlgen_key' | 'sqlgen_skipped'): SqlPart;
  /** Makes `id` the statement's insert id. */
  report(id: string): string;
}

export interface Writing {
  /** What stands for a column's default in VALUES and SET. */
  defaultOf(defaultSql: string | undefined): string;
  /** Given where the engine has ON DUPLICATE KEY, which unlike ON CONFLICT takes neither a key nor a condition. */
  readonly duplicates?: Duplicates;
  /** An expression as a value for a column of another type, where the engine does not convert it by itself. */
  assigned(value: Typed, to: ColumnDefinition): SqlPart;
  /** A geometry that has no SRID, with that of the one that it replaces. Nothing for another type. */
  keepingSrid?(value: SqlPart, old: string, type: ValueType): SqlPart | undefined;
  /** The incoming value of a column, in an upsert. */
  incoming(column: string): string;
  /** Given where the engine has ON UPDATE: whether storing `value` would leave `column` as it is. It may err towards no. */
  isUnchanged?(column: Typed, value: SqlPart): SqlPart;
  /** Encoded values as a table, whose columns are `column1`, `column2` and so on. `keys` of them come first, to join on. */
  givenRows(types: readonly ValueType[], rows: readonly (readonly unknown[])[], keys: number): SqlPart;
  /** Whether that table is an array for each column, which the engine reads much faster than a long VALUES. */
  readonly bindsArrays?: boolean;
  /** A column of that table, as a value to store. */
  givenCell?(column: Typed): SqlPart;
  /** Whether REPLACE is a statement. */
  readonly replace: boolean;
  /** The hidden columns that tell rows apart in a table without a primary key. */
  readonly rowId: readonly string[] | undefined;
  /** Whether a subquery that stands for a value fails on several rows, rather than gives the first. */
  readonly refusesSeveral: boolean;
  /** Whether an UPDATE or DELETE takes ORDER BY and LIMIT. */
  readonly limited: boolean;
  /** Whether another table joins the target ahead of SET, rather than in a FROM after it. */
  readonly joinsTarget: boolean;
  /** Whether a subquery can read the table that its statement writes. */
  readonly readsTarget: boolean;
  /** Whether each assignment in SET sees those before it, rather than the old row. */
  readonly assignsInOrder: boolean;
}

/** How a column that is stored in another form gives its value. */
export interface Conversion {
  readonly type: ValueType;
  value(stored: SqlPart): SqlPart;
  /** Of a column that holds zero dates: the test for one. */
  isZero?(stored: SqlPart): SqlPart;
}

/** SQLite: how to filter a date or datetime that may be stored in any form. */
export interface LooseDates {
  /** It in the form that sqlgen writes. The statement fails on a form that only an override can explain. */
  checked(value: Typed, hasZone: boolean): SqlPart;
  /** A test that an index can serve, and that all rows on one side of `limit` pass. `index` is where the column leads one. */
  bound(column: SqlPart, side: '>=' | '<=', limit: SqlPart, index?: { table: SqlPart; column: string }): SqlPart;
}

/** The named ways in which engines differ. */
export interface Dialect extends Placeholders, EngineValues {
  readonly name: DialectName;
  quote(name: string): string;

  /** Gives a placeholder its type, where the engine would guess another. Only `byVariant` can look at its value. */
  bind(type: ValueType, placeholder: BoundValue, role: Role): SqlPart;
  /** Wraps an output that the driver cannot read as it is. */
  read(output: Typed): SqlPart;
  conversion?(column: ColumnDefinition): Conversion | undefined;
  readonly looseDates?: LooseDates;
  /** Wraps a value that the engine cannot compare, sort or combine with `other` as it is. */
  comparable(value: Typed, other?: ValueType): SqlPart;
  /** Writes a comparison with a bound value, for a type on which the plain operator would miss rows. */
  comparison?(type: ValueType): ((left: Typed, operator: string, value: SqlPart) => SqlPart) | undefined;
  /** Whether a value of this type may have fields. IS NULL would then ask whether all of them are. */
  mayBeComposite?(type: ValueType): boolean;
  /** Gives a type to an expression that is always NULL, where the engine would not infer it. */
  typedNull?(sql: SqlPart, type: ValueType): SqlPart;
  /** The same value, as one that may be NULL, where `intersect` and `except` go wrong if only one side's may be. */
  asNullable?: ((sql: SqlPart) => SqlPart) | undefined;
  /** What a column sorts by, where comparing it gives another order than sorting it. */
  sortKey?(column: Typed): SqlPart | undefined;
  /** The form in which a value is sorted and a cursor holds it, where its own would not compare as it sorts. */
  cursorKey?(value: Typed): Typed | undefined;
  /** Where a sort sees only the start of a long value: a number that is equal for two with the same start, and NULL for a short one. */
  sortedPrefix?(value: Typed): SqlPart | undefined;

  /** `values` are encoded, and there is at least one. */
  inList(left: Typed, values: readonly unknown[]): SqlPart;
  /** `(a, b) in (...)` for a long list, given as the encoded values of each column, where the engine has a faster form. */
  inRows?(lefts: readonly Typed[], columns: () => unknown[][]): SqlPart | undefined;
  /** What opens the list in `(a, b) in (...)`. */
  readonly tuples: string;
  nullSafeEqual(left: SqlPart, right: SqlPart): SqlPart;
  /** A backslash escapes in `pattern`. `isValue` says that it went through `caseBlindPattern`. */
  like(text: Typed, pattern: SqlPart, caseBlind: boolean, isValue: boolean): SqlPart;
  caseBlindPattern?(pattern: string): string;

  /** Whether a date can be `0000-00-00`. */
  readonly hasZeroDates: boolean;
  /** Whether NULL sorts before all values. */
  readonly nullsAreLow: boolean;
  /** Whether ORDER BY takes NULLS FIRST and NULLS LAST. */
  readonly placesNulls: boolean;
  /** The LIMIT that stands for none, since an OFFSET needs one. */
  readonly noLimit: string;
  readonly fullJoin: boolean;
  /** Whether an OR of ranges is read from an index in order. Otherwise a range of several columns needs `(a, b) > (x, y)`. */
  readonly ordersRanges: boolean;
  /** Whether the select list is worked out for the rows that an offset skips. */
  readonly computesSkippedRows?: boolean;
  /** Whether an index serves `nullSafeEqual`. */
  readonly indexesNullSafe: boolean;
  /** Whether a derived table can refer to the query around its own. */
  readonly correlatedDerived: boolean;
  /** Whether an outer join tests all of an ON that refers to the query around its own. MariaDB drops a term on the outer query alone, or tests it only once. */
  readonly testsCorrelatedOn: boolean;
  /** Whether a subquery can read a CTE by its name. Otherwise it is given the CTE's query. */
  readonly ctesInSubqueries: boolean;
  /**
   * Whether IN tests the finished rows of its subquery. An engine that moves the test inside goes wrong on windows, on
   * an `intersect` or `except` with NULLs, and with a bare aggregate on the left.
   */
  readonly inTestsResult: boolean;
  /** Whether a list of rows is compared as `=` would. MySQL's misses text of another character set, and large integers. */
  readonly convertsTuples: boolean;
  /** Whether the DISTINCT of a grouped query is right. MySQL 5.7 takes NULL for zero there, and MariaDB keeps long texts twice. */
  readonly distinctGroups: boolean;
  /** Whether grouping by a primary key is enough to select its table's columns. */
  readonly groupsByKey: boolean;
  /** Repeats a GROUP BY expression in HAVING or ORDER BY. */
  groupedValue(expression: SqlPart): SqlPart;
  /** A column of a recursive query, as a type that holds whatever either side gives. */
  widest(value: Typed): SqlPart;
  /** `aliases` are the tables that the user chose, or else all whose rows can be locked. */
  lock(lock: Lock, aliases: readonly string[], areChosen: boolean): SqlPart;
  readonly explain: string;
  /** Runs the statement, and gives its plan with what was measured. */
  readonly explainAnalyze: string;
  /** Whether a sort sees all of a value, however long. */
  readonly sortsWholeValues: boolean;
  /** Whether it has DISTINCT ON. */
  readonly distinctOn?: boolean;
  /** Whether it has INTERSECT ALL and EXCEPT ALL. */
  readonly intersectAll: boolean;
  /** Whether a list of VALUES can stand as a table. */
  readonly valuesLists: boolean;
  /** Whether decimals are stored as such, and not as integers and floats. */
  readonly exactDecimals: boolean;
  /** Whether a full-text search needs an index on exactly its columns. */
  readonly needsFullTextKey: boolean;

  readonly functions: Functions;
  readonly nesting: Nesting;
  readonly writing: Writing;
}
