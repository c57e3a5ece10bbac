export type { Database, DatabaseOptions, Transaction } from './database/database.js';
export {
  defineAggregate,
  defineFunction,
  defineOperator,
  type SqlAggregate,
  type SqlFunction,
} from './database/define.js';
export { offline } from './database/offline.js';
export { refreshView, type ViewRefresh } from './database/refresh-view.js';
export { escapeLike, param, type Sql, sql } from './database/tag.js';
export type { ColumnBuilder } from './ddl/column.js';
export { type ColumnTypes, column } from './ddl/column-types.js';
export { type AlterTable, alterTable } from './ddl/commands/alter-table.js';
export { type CreateTable, createTable } from './ddl/commands/create-table.js';
export type { TableCommand } from './ddl/commands/planned-command.js';
export {
  type CreateIndex,
  createIndex,
  type DropCommand,
  dropIndex,
  dropTable,
  truncateTable,
} from './ddl/commands/simple-commands.js';
export { type EmptySchema, emptySchema } from './ddl/empty-schema.js';
export { type KnownTable, pulledTable } from './ddl/keys.js';
export type { DatabaseErrorKind } from './errors/errors.js';
export { ConnectionError, DatabaseError, QueryBuildError, SqlgenError, ValueError } from './errors/errors.js';
export type { LocalSettings, RunOptions, TransactionOptions } from './execution/executor.js';
export { type Field, field } from './guard/field.js';
export { type Formatter, formatter } from './guard/formatter.js';
export { insertFormatter, updateFormatter } from './guard/table-formatter.js';
export { defined } from './language/defined.js';
export {
  deleteFromObject,
  fromObject,
  insertFromObject,
  type ObjectScope,
  updateFromObject,
} from './objects/from-object.js';
export type {
  AllowList,
  DeleteObject,
  FilterObject,
  InsertObject,
  JoinObject,
  ObjectLimits,
  ObjectOptions,
  OrderObject,
  SelectObject,
  UpdateObject,
  UpdateObjectOptions,
  WriteObjectOptions,
} from './objects/object-types.js';
export { defineSchema, type SchemaDescriptor } from './schema/define-schema.js';
export type {
  ColumnDefinition,
  DialectName,
  IndexDefinition,
  IndexPart,
  RelationDefinition,
  TableDefinition,
} from './schema/definition.js';
export type { DynamicSchema, DynamicTable, SchemaShape, TableShape, ToMany, ToOne } from './schema/shape.js';
export type { AnyTable } from './typing/any-table.js';
export type { Delete, Update } from './typing/change.js';
export type { AnyOperator, Condition, Filter, Operator, TableCondition } from './typing/conditions.js';
export type {
  CompiledSql,
  CursorOptions,
  CursorPage,
  Endings,
  ExplainOptions,
  Page,
  PageOptions,
  PreparedSelect,
  ResultRow,
} from './typing/endings.js';
export type {
  BuiltFor,
  Expr,
  Notes,
  Parameter,
  Problem,
  RefExpr,
  UsesAggregate,
  UsesOuter,
  UsesParam,
  UsesWindow,
} from './typing/expr.js';
export type { Case, ExpressionBuilder } from './typing/expression-builder.js';
export type { FilterOn, Fragment } from './typing/fragments.js';
export type { AfterEvent, BeforeEvent, Hook } from './typing/hooks.js';
export type { EmptyInsert, Insert } from './typing/insert.js';
export type { LinkChange, Links } from './typing/links.js';
export type { OneRow } from './typing/merge.js';
export type {
  BareOnly,
  Derived,
  GroupedBy,
  GroupedByOutput,
  LocksOf,
  Output,
  OutputShape,
  Reads,
} from './typing/outputs.js';
export type { ExpressionsOn, QueryOn, Runnable } from './typing/query-on.js';
export type { Joined, Scope } from './typing/references.js';
export type { Refused } from './typing/refused.js';
export type { ReturnedRows } from './typing/returning.js';
export type { ColumnName, InsertRow, Row, TableName, UpdateRow } from './typing/rows.js';
export type { Select } from './typing/select.js';
export type { Reader, ReaderWriter, WithCtes } from './typing/set-operations.js';
export type {
  FilteredChange,
  RowKey,
  TableWriter,
  UnfilteredChange,
  WritableTableName,
} from './typing/table-writer.js';
export type { ValuesList } from './typing/values-table.js';
export type { Window } from './typing/windows.js';
export type {
  ChangeResult,
  PreparedChange,
  PreparedReturning,
  PreparedWrite,
  Returning,
  WriteResult,
} from './typing/write-endings.js';
export { type Codec, type CodecShape, codec } from './values/codec.js';
export { type ColumnCodec, type Decoded, defineCodec, vectorCodec } from './values/column-codec.js';
export type { JsonValue } from './values/json.js';
export { jsonNull } from './values/json.js';
export { InputError, type InputOf, type OutputOf, type StandardSchema } from './values/standard-schema.js';
export { DEFAULT, type Default } from './writes/default-value.js';
export { type Children, children } from './writes/inserting/children.js';
export { type Lookup, lookup } from './writes/lookup.js';
