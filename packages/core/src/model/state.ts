/** A SELECT as data. It stays so until the walk, so that paths and hooks can add to it. */

import type { Lock } from '../dialects/dialect.js';
import { refuse, shown } from '../errors/refuse.js';
import type { SqlPart } from '../pieces/piece.js';
import { RowCount } from '../pieces/row-count.js';
import { NESTED } from '../values/value-types.js';
import type { Context } from './context.js';
import { type ColumnRef, type Expression, type OutputColumn, valueAt } from './expression.js';
import { type NameScope, type Place, rootOf, type Source } from './scope.js';

export type JoinKind = 'inner' | 'left' | 'right' | 'full' | 'cross';

export interface Join {
  readonly kind: JoinKind;
  readonly source: Source;
  readonly on?: Expression | undefined;
  /** Whether `on` equates columns of the two sides, which is all that PostgreSQL's FULL JOIN takes. */
  readonly equates?: boolean;
  /** Columns that `on` holds equal. */
  readonly pairs?: readonly (readonly [ColumnRef, ColumnRef])[];
  readonly lateral?: boolean;
  /** Whether its hooks have had their say already. */
  readonly hooked?: boolean;
}

/** One key of an ORDER BY. */
export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nulls?: 'first' | 'last' | undefined;
}

/** A limit or offset. As a rule it is a `RowCount`; a number is a constant of sqlgen's own. */
export type Count = number | SqlPart;

export const knownCount = (count: Count | undefined, args?: readonly unknown[]): number | undefined =>
  count instanceof RowCount ? count.known(args) : typeof count === 'number' ? count : undefined;

export interface RowLock extends Lock {
  /** The tables that the user chose. */
  readonly of?: readonly Source[] | undefined;
  /** The locks of other chosen tables. */
  readonly beside?: readonly RowLock[];
}

export interface IndexHint {
  readonly source: Source;
  readonly kind: 'force' | 'use' | 'ignore';
  readonly index: string;
}

export interface SelectState {
  readonly scope: NameScope;
  /** The `from` table, then the joins. */
  readonly from: readonly [Join, ...Join[]];
  /** What was selected and included. See `outputsOf`. */
  readonly outputs: readonly OutputColumn[];
  readonly distinct: boolean;
  readonly distinctOn: readonly Expression[] | undefined;
  readonly where: Expression | undefined;
  /** After `whereNotNull`: the two parts of `where`, since `orWhere` and `clear` change only the first. */
  readonly whereParts: readonly [filter: Expression | undefined, notNull: Expression] | undefined;
  readonly groups: readonly Expression[];
  readonly having: Expression | undefined;
  readonly order: readonly SortKey[];
  /** Whether the order is only checked, and not written. */
  readonly orderIsIdle?: boolean;
  readonly limit: Count | undefined;
  readonly offset: Count | undefined;
  readonly lock: RowLock | undefined;
  readonly hints: readonly IndexHint[] | undefined;
  /** What `map` and `into` do to each decoded row. */
  readonly map: ((row: never) => unknown) | undefined;
}

export function stateOf(scope: NameScope, source = rootOf(scope).source): SelectState {
  return {
    scope,
    from: [{ kind: 'cross', source }],
    outputs: [],
    distinct: false,
    distinctOn: undefined,
    where: undefined,
    whereParts: undefined,
    groups: [],
    having: undefined,
    order: [],
    limit: undefined,
    offset: undefined,
    lock: undefined,
    hints: undefined,
    map: undefined,
    orderIsIdle: false,
  };
}

export const outputOf = (name: string, expression: Expression): OutputColumn => ({
  name,
  expression,
  nullable: expression.nullable,
});

export const expressionsOf = (items: readonly { readonly expression: Expression }[]): Expression[] =>
  items.map(({ expression }) => expression);

export function columnsAt(place: Place): OutputColumn[] {
  return Array.from(place.source.table.columns.values(), (column) => outputOf(column.name, valueAt(place, column)));
}

export function distinctlyNamed(outputs: readonly OutputColumn[]): readonly OutputColumn[] {
  const names = new Set<string>();
  for (const { name } of outputs) {
    if (names.has(name)) refuse(`Two outputs are called ${shown(name)}. Give one another name with "as".`);
    names.add(name);
  }
  return outputs;
}

export const isInclude = ({ expression }: OutputColumn): boolean => expression.type === NESTED;

const defaultOutputs = /* @__PURE__ */ new WeakMap<Place, readonly OutputColumn[]>();

/** With nothing selected, the result is every column of the `from` table, and then the includes. */
export function outputsOf({ outputs, scope }: SelectState): readonly OutputColumn[] {
  if (!outputs.every(isInclude)) return outputs;
  const root = scope.places.get(scope.root) as Place;
  const columns = defaultOutputs.get(root) ?? columnsAt(root);
  defaultOutputs.set(root, columns);
  if (outputs.length === 0) return columns;
  // A relation that has its column's name takes that column's place.
  const isReplaced = ({ name }: OutputColumn) =>
    root.source.table.relations.has(name) && outputs.some((include) => include.name === name);
  return distinctlyNamed([...columns.filter((column) => !isReplaced(column)), ...outputs]);
}

export const isSliced = ({ limit, offset }: SelectState): boolean => limit !== undefined || offset !== undefined;

/** A query whose rows another reads as a set. MySQL 5.7 loses the keys of such an order when it merges the two. */
export const asSet = (state: SelectState): SelectState => ({ ...state, orderIsIdle: !isSliced(state) });

/** Whether it is its `from` table and no more. */
export function isBare(state: SelectState): boolean {
  const { from, outputs, groups, order } = state;
  const hasClause = state.where || state.having || state.distinct || state.distinctOn || state.lock || isSliced(state);
  return !hasClause && from.length + outputs.length + groups.length + order.length === 1;
}

export const inContext = (state: SelectState, context: Context): SelectState =>
  state.scope.context === context ? state : { ...state, scope: { ...state.scope, context } };
