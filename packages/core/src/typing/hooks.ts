import type { Action } from '../execution/executor.js';
import type { DynamicTable, SchemaShape, TableShape } from '../schema/shape.js';
import type { ConditionArg } from './conditions.js';
import type { AnyExpr } from './expr.js';
import type { ExpressionBuilder } from './expression-builder.js';
import type { Last, ScopeOfTable } from './references.js';
import type { ColumnInput, TableOf, Writable } from './rows.js';
import type { NoTables } from './write-values.js';

/** A registered hook or guard. */
export interface Hook {
  /** Removes the hook or guard, also from queries that are already built or prepared. */
  remove(): void;
}

/** A hook for `'*'` has its names checked at run time. */
type HookedTable<S extends SchemaShape, Name> = Name extends '*' ? DynamicTable : TableOf<S, Name>;
type HookedName<S extends SchemaShape, Name> = Name extends '*' ? S['names'] : Name;

type Values<T extends TableShape> = { readonly [C in Writable<T>]?: ColumnInput<T, C> | AnyExpr };

/** What a `before` hook is given, each time that its table is about to be used. */
export interface BeforeEvent<S extends SchemaShape, A extends Action, Name extends string> {
  readonly action: A;
  readonly table: HookedName<S, Name>;
  /** The table's columns, so that a hook for all tables can tell which have one. */
  readonly columns: readonly string[];
  /** In an insert, one row; in an update, the new values. */
  readonly values: A extends 'insert' | 'update' ? Values<HookedTable<S, Name>> : undefined;
  /** Hides the rows that do not match. It does nothing in an insert. */
  readonly where: <C = unknown>(
    condition: ConditionArg<ScopeOfTable<S, HookedTable<S, Name>, Last<Name>>, C, 'WHERE'>,
  ) => void;
  /** In an insert or update, sets columns whatever the caller gave. A callback gives expressions, such as `e.now()`. */
  readonly set: (
    values: Values<HookedTable<S, Name>> | ((e: ExpressionBuilder<NoTables<S>>) => Values<HookedTable<S, Name>>),
  ) => void;
}

/** What an `after` hook is given, once a read or a whole write has succeeded. */
export interface AfterEvent<S extends SchemaShape, A extends Action, Name extends string> {
  readonly action: A;
  readonly table: HookedName<S, Name>;
  /** The number of rows that were read or matched. */
  readonly count: number;
  readonly durationMs: number;
  /** For a select: its result, which for a stream comes in parts. */
  readonly rows: A extends 'select' ? readonly unknown[] : undefined;
  /** For a select: its text, without values. */
  readonly sql: A extends 'select' ? string : undefined;
  /** As in the result of `run`. */
  readonly insertId: A extends 'insert' ? number | bigint | string | undefined : undefined;
}
