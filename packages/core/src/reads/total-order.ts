/** An order in which no two rows tie, with no more keys than that takes: a needless one keeps an index from serving it. */

import { compoundOf } from '../compile/query.js';
import { askHooks } from '../model/before-hooks.js';
import { type Column, columnOf, type Table } from '../model/catalog.js';
import { columnTestsOf } from '../model/column-test.js';
import { ColumnRef, Expression, isSame, valueAt } from '../model/expression.js';
import { Literal } from '../model/operands.js';
import { mayBeAbsent, type Source } from '../model/scope.js';
import { expressionsOf, isInclude, outputsOf, type SelectState, type SortKey } from '../model/state.js';
import { TEXT } from '../values/value-types.js';

/** What tells any two rows of the result apart, where that is known. */
export function rowKeys(state: SelectState): readonly Expression[] | undefined {
  const operator = compoundOf({ ...state, order: [], where: undefined, outputs: [] })?.operator;
  if (state.distinct || (operator && !operator.endsWith(' all'))) {
    return expressionsOf(outputsOf(state.distinct ? state : { ...state, outputs: [] }));
  }
  if (state.groups.length > 0) return state.groups;
  if (state.from.some(({ source }) => source.table.primaryKey.length === 0)) return undefined;
  return state.from.flatMap(({ source }) => {
    const nullable = mayBeAbsent(state.scope, source);
    return source.table.primaryKey.map((column) => valueAt({ source, nullable }, column));
  });
}

/** Where the outputs are all that tells rows apart: JSON sorts by its text, and an include by the row that it is of. */
function forUnsortable(state: SelectState): Expression[] {
  const { cast } = state.scope.context.dialect.functions;
  const outputs = outputsOf(state);
  const texts = outputs
    .filter((output) => !isInclude(output) && output.expression.type.kind === 'json')
    .map(({ expression }) => new Expression(cast(expression, 'text'), TEXT, true));
  const columns = (outputs.some(isInclude) ? state.from : []).flatMap(({ source }) => {
    const { primaryKey, columns } = source.table;
    const sortable = [...columns.values()].filter(({ type }) => !/^(json|other|array)$/.test(type.kind));
    return (primaryKey.length > 0 ? primaryKey : sortable).map((column) => valueAt({ source, nullable: true }, column));
  });
  return [...texts, ...columns];
}

/** The added keys run the way of the last one, so that an index can serve them all. */
export function totalOrder(state: SelectState, keys: readonly Expression[]): SortKey[] {
  const { order } = state;
  const descending = order.at(-1)?.descending ?? false;
  const added = [...keys, ...(keys.length > 0 && !rowKeys(state) ? forUnsortable(state) : [])].filter(
    (key) => key.type.kind !== 'json' && !order.some(({ expression }) => isSame(expression, key)),
  );
  return [...order, ...added.map((expression) => ({ expression, descending }))].filter(
    (term) => !(term.expression instanceof Literal),
  );
}

/**
 * Whether values that a unique key tells apart are sure to sort apart. MySQL sorts by the first 1,024 bytes of a value.
 * Elsewhere an index may have another collation than its column, and files of 0.1.0 name none. A conversion may
 * read two stored values as one.
 */
function sortsAsKeyed({ definition }: Table, { type, conversion }: Column): boolean {
  if (conversion) return false;
  if (type.kind !== 'text') return !/^(binary|other|array|json)$/.test(type.kind) || (type.length ?? 256) < 256;
  return type.charset ? (type.length ?? 256) < 256 : !!definition?.indexes && !type.collation && !type.caseInsensitive;
}

/** Whether `has` holds for all columns of one of a table's keys. */
function coversKey(table: Table, has: (column: Column) => boolean): boolean {
  const { primaryKey, definition } = table;
  const isKnown = (column: Column) => has(column) && sortsAsKeyed(table, column);
  return (
    (primaryKey.length > 0 && primaryKey.every(has)) ||
    !!definition?.uniqueKeys?.some((key) => key.every((name) => isKnown(columnOf(table, name))))
  );
}

/** Whether `=` between the two is what it is within each: text beside a number, or of another collation, may match several. */
function compareAlike(one: ColumnRef, other: ColumnRef): boolean {
  const [a, b] = [one.type, other.type];
  if (a.kind.endsWith('int')) return b.kind.endsWith('int');
  const isKnown =
    sortsAsKeyed(one.place.source.table, one.column) && sortsAsKeyed(other.place.source.table, other.column);
  return isKnown && a.native === b.native && a.collation === b.collation;
}

/** The terms that can decide between two rows: not those of a table whose row the earlier ones have settled. */
export function neededTerms(state: SelectState, terms: readonly SortKey[]): readonly SortKey[] {
  const { from, scope } = state;
  if (state.distinctOn || from.some(({ kind }) => kind === 'right' || kind === 'full')) return terms;
  // The columns that have one value, which is not NULL, in rows that tie so far.
  const fixed = [state.where, askHooks(scope.context, from[0].source, 'select')?.condition]
    .flatMap(columnTestsOf)
    .flatMap(({ column, isEquality }) => (isEquality ? [column] : []));
  const settled = new Set<Source>();
  const isSettled = ({ place }: ColumnRef) => settled.has(place.source.root);

  function settle(): void {
    for (const { source } of from) {
      const known = [...fixed];
      for (const { kind, source: joined, pairs = [] } of from) {
        // A left join that finds no row says nothing of the table before it.
        if (joined !== source && kind !== 'inner') continue;
        for (const [a, b] of pairs)
          if (compareAlike(a, b)) known.push(...(isSettled(a) ? [b] : isSettled(b) ? [a] : []));
      }
      const has = (column: Column) => known.some((each) => each.place.source === source && each.column === column);
      if (settled.has(source) || !coversKey(source.table, has)) continue;
      settled.add(source);
      settle();
    }
  }

  return terms.filter(({ expression }) => {
    if (settled.size === from.length) return false;
    if (!(expression instanceof ColumnRef)) return true;
    if (isSettled(expression)) return false;
    if (!expression.column.nullable) fixed.push(expression);
    settle();
    return true;
  });
}
