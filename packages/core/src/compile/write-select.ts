/** The walk over one SELECT. */

import type { Dialect, Typed } from '../dialects/dialect.js';
import { refuse, shown } from '../errors/refuse.js';
import { isStored, mayBeMerged } from '../model/catalog.js';
import { ColumnRef, Expression, isSame, type OutputColumn } from '../model/expression.js';
import { filterClause, filters } from '../model/junction.js';
import { rowsAlong } from '../model/link.js';
import { Literal } from '../model/operands.js';
import type { NameScope } from '../model/scope.js';
import { isInclude, isSliced, knownCount, outputsOf, type SelectState, type SortKey } from '../model/state.js';
import { Aliases } from '../pieces/names.js';
import { Deferred, list, q, type SqlPart, Written } from '../pieces/piece.js';
import type { RelationDefinition } from '../schema/definition.js';
import { Frame } from './frame.js';
import type { StatementWriter } from './statement-writer.js';
import { FromWriter } from './write-from.js';
import { limitClause, movesNulls, orderClause } from './write-order.js';

export interface Listing {
  /** A select list to write in place of the outputs. */
  readonly list?: SqlPart;
  /** Changes how each output is written. */
  readonly wrap?: (output: Typed, index: number) => SqlPart;
  /** What the query is, if it is of a kind that must have one row for each row of its tables. */
  readonly rowForRow?: string | undefined;
}

/** The quoted names that outputs have in the SQL. */
export function sqlNamesOf({ quote }: Dialect, outputs: readonly { name: string }[]): string[] {
  const names = new Aliases('c');
  return outputs.map(({ name }) => quote(names.take(name)));
}

/** A SELECT with no parentheses. */
export const selectSql = (state: SelectState, listing: Listing = {}): SqlPart =>
  new Deferred((out: StatementWriter) => writeSelect(out, state, listing));

export function openFrame(out: StatementWriter, scope: NameScope): Frame {
  return new Frame(out, out.frame, scope.owner, ({ place, column }) => {
    const hops: RelationDefinition[] = [];
    for (let { via } = place.source; via; via = via.parent.via) hops.unshift(via.relation);
    const rows = rowsAlong(scope, { start: { ...place, source: place.source.root }, hops });
    const value = new ColumnRef({ source: (rows.from.at(-1) ?? rows.from[0]).source, nullable: true }, column);
    return q`(${selectSql(rows, { list: value })})`;
  });
}

/** Keys that are selected are named by their place, so that the engine need not see that two expressions are equal. */
function groupKeys(frame: Frame, { groups, scope }: SelectState, outputs: readonly OutputColumn[]): SqlPart[] {
  const { comparable } = scope.context.dialect;
  const { grouping, out } = frame;
  return groups.map((key) => {
    grouping.clause = 'GROUP BY';
    if (key instanceof ColumnRef) {
      grouping.columns.add(frame.columnSql(key.place.source, key.column));
      return frame.write('GROUP BY', comparable(key));
    }
    const chunks = out.within(frame, comparable(key));
    grouping.keys.set(key, chunks);
    const at = outputs.findIndex(({ expression }) => expression === key);
    // An engine takes a bare constant for a place in the select list.
    return at >= 0 ? String(at + 1) : key instanceof Literal ? '(select 1)' : new Written(chunks);
  });
}

function selectList(frame: Frame, state: SelectState, outputs: readonly OutputColumn[], { wrap }: Listing): SqlPart {
  const { dialect } = state.scope.context;
  const names = sqlNamesOf(dialect, outputs);
  const unwritten = new Map(frame.grouping.keys);
  const items = outputs.map(({ expression }, i) => {
    const key = unwritten.get(expression);
    unwritten.delete(expression);
    let sql: SqlPart = key ? new Written(key) : expression;
    if (state.distinct) sql = dialect.comparable({ sql, type: expression.type });
    if (wrap) sql = wrap({ sql, type: expression.type }, i);
    const isNamed = sql === expression && expression instanceof ColumnRef && expression.column.sql === names[i];
    return isNamed && !frame.fold && state.groups.length === 0 && !state.distinct
      ? sql
      : [sql, ' as ', names[i] as string];
  });
  return list(items);
}

/** The name in the SQL of the output that a key of ORDER BY is. MySQL 5.7 can lose a key that is given by its place. */
function nameIn(
  outputs: readonly OutputColumn[],
  { distinct, scope }: SelectState,
  key: Expression,
): string | undefined {
  if (key instanceof ColumnRef && !distinct) return undefined;
  const at = outputs.findIndex(({ expression }) => isSame(expression, key));
  if (at >= 0) return sqlNamesOf(scope.context.dialect, outputs)[at];
  return distinct
    ? refuse(`${key.label} is not selected, so a distinct query cannot sort by it. Select it.`)
    : undefined;
}

function check(
  { grouping }: Frame,
  state: SelectState,
  outputs: readonly OutputColumn[],
  rowForRow: string | undefined,
): void {
  const groups = grouping.aggregated || state.groups.length > 0 || state.having !== undefined;
  if (groups && grouping.loose) {
    refuse(`${grouping.loose.label} is neither grouped nor aggregated. Add it to groupBy, or put it in an aggregate.`);
  }
  const merges = groups || state.distinct || grouping.windowed;
  if (merges && state.lock)
    refuse('A query with groups, aggregates, windows or distinct has no rows of its own to lock.');
  if (rowForRow && merges) {
    refuse(`${rowForRow} cannot have groups, aggregates, windows or distinct. Aggregate in a subquery instead.`);
  }
  const include = state.distinct && outputs.find(isInclude);
  if (include) refuse(`${shown(include.name)} is an include, which a distinct query cannot have.`);
}

function lockClause(frame: Frame, { lock, scope, from }: SelectState): SqlPart {
  if (!lock) return '';
  frame.out.locks = true;
  const lockable = from.filter(
    ({ source }) => isStored(source.table) && scope.places.get(source.alias)?.nullable === false,
  );
  if (lockable.length === 0)
    refuse('This query has no table whose rows can be locked. Lock them in the query that reads it.');
  return scope.context.dialect.lock(
    lock,
    lockable.map(({ source }) => frame.aliasOf(source)),
  );
}

/** SQLite and MySQL take a query for one group only if it selects an aggregate. */
function asOneGroup([first, ...rest]: readonly OutputColumn[]): OutputColumn[] {
  const { expression } = first as OutputColumn;
  const counting = new Expression(q`case when count(*) >= 0 then ${expression} end`, expression.type, true);
  return [{ ...(first as OutputColumn), expression: counting }, ...rest];
}

/**
 * With DISTINCT, MySQL sorts only by what is selected, and the test that places NULLs is not. `distinct` moves DISTINCT
 * outside too.
 */
function sortedOutside(state: SelectState, listing: Listing, distinct = false): SqlPart {
  const { dialect } = state.scope.context;
  const outputs = outputsOf(state);
  const order = state.order
    .filter(({ expression }) => !(expression instanceof Literal))
    .map((term) => {
      const name = nameIn(outputs, state, term.expression);
      return { ...term, expression: new Expression(`sorted.${name}`, term.expression.type, true) };
    });
  const rows = selectSql({ ...state, distinct: !distinct, order: [], limit: undefined, offset: undefined }, listing);
  return q`select ${distinct ? 'distinct ' : ''}* from (${rows}) as sorted${orderClause(dialect, state.orderIsIdle ? [] : order)}${limitClause(dialect, state.limit, state.offset)}`;
}

function writeSelect(out: StatementWriter, state: SelectState, listing: Listing): void {
  const { dialect } = state.scope.context;
  if (dialect !== out.context.dialect)
    refuse(`A query for ${dialect.name} cannot be part of one for ${out.context.dialect.name}.`);
  if (
    state.distinct &&
    state.groups.length > 0 &&
    !dialect.distinctGroups &&
    !out.frame &&
    !state.outputs.some(isInclude)
  ) {
    out.add(sortedOutside(state, listing, true));
    return;
  }
  const isColumn = (key: Expression) => key instanceof ColumnRef && !mayBeMerged(key.place.source.table);
  const testsForNull = (term: SortKey) => movesNulls(dialect, term) && !isColumn(term.expression);
  if (state.distinct && !dialect.placesNulls && !state.orderIsIdle && state.order.some(testsForNull)) {
    // A subquery may be correlated, which a derived table may not. Mostly it needs no order, or no DISTINCT.
    if (out.frame && !isSliced(state)) writeSelect(out, { ...state, order: [] }, listing);
    else if (
      out.frame &&
      knownCount(state.limit, out.subqueryArgs) === 1 &&
      knownCount(state.offset ?? 0, out.subqueryArgs) === 0
    )
      writeSelect(out, { ...state, distinct: false }, listing);
    else out.add(sortedOutside(state, listing));
    return;
  }
  const frame = openFrame(out, state.scope);
  const from = new FromWriter(frame, state, (inner, items) => selectSql(inner, { list: items }));
  const outputs = listing.list === undefined ? outputsOf(state) : [];

  const keys = groupKeys(frame, state, outputs);
  let items = frame.write('SELECT', listing.list ?? selectList(frame, state, outputs, listing));
  // SQLite does not count an aggregate inside a window.
  const selectsAggregate = frame.grouping.aggregated && !frame.grouping.windowed;
  const where = frame.write('WHERE', filterClause('', state.where));
  const having = frame.write('HAVING', filterClause(' having ', state.having));
  const order = frame.write(
    'ORDER BY',
    orderClause(dialect, state.order, (key) => nameIn(outputs, state, key)),
  );
  check(frame, state, outputs, listing.rowForRow);
  const isOneGroup = keys.length === 0 && (frame.grouping.aggregated || state.having !== undefined);
  if (isOneGroup && !selectsAggregate && outputs.length > 0) {
    items = frame.write('SELECT', selectList(frame, state, asOneGroup(outputs), listing));
    frame.grouping.aggregated = true;
  }

  const tables = from.write();
  const given = filters(state.where) && where;
  const imposed = filters(from.firstFilter) && frame.write('ON', from.firstFilter);
  out.add([
    state.distinct ? 'select distinct ' : 'select ',
    items,
    ' from ',
    tables,
    // In parentheses, no OR of the user's escapes the filter of a hook or a relation.
    imposed && given
      ? q` where ${imposed} and (${given})`
      : imposed || given
        ? [' where ', imposed || given || '']
        : '',
    keys.length > 0 ? [' group by ', list([...keys, ...frame.dependents])] : '',
    having,
    isOneGroup || state.orderIsIdle ? '' : order,
    limitClause(dialect, state.limit, state.offset),
    lockClause(frame, state),
  ]);
  frame.release();
  if (frame.parent && frame.grouping.windowed) frame.parent.windowedSubqueries++;
  out.grouping = frame.grouping;
}
