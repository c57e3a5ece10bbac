/** The walk over one SELECT. */

import { refuse } from '../errors/refuse.js';
import { sqlNamesOf } from '../model/derived.js';
import { ColumnRef, type OutputColumn } from '../model/expression.js';
import { and, filterClause, filters } from '../model/junction.js';
import { rowsAlong } from '../model/link.js';
import { mergingOf } from '../model/merging.js';
import { Literal } from '../model/operands.js';
import { limitClause, orderClause, sortedName } from '../model/order.js';
import { isNeverNull } from '../model/presence.js';
import type { NameScope, Source } from '../model/scope.js';
import { outputsOf, type SelectState } from '../model/state.js';
import type { Listing } from '../model/subselect.js';
import { selectSql } from '../model/subselect.js';
import { list, q, type SqlPart, Written } from '../pieces/piece.js';
import type { RelationDefinition } from '../schema/definition.js';
import { checkSelect } from './checks.js';
import { firstOfEach } from './distinct-on.js';
import { Frame } from './frame.js';
import { lockClause } from './locks.js';
import type { StatementWriter } from './statement-writer.js';
import { mendedDistinct } from './workarounds/distinct.js';
import { withNarrowedJoins } from './workarounds/full-join.js';
import { asOneGroup } from './workarounds/one-group.js';
import { slicesFirst } from './workarounds/skipped-rows.js';
import { sortedAgain } from './workarounds/sorted-groups.js';
import { FromWriter } from './write-from.js';

export function openFrame(out: StatementWriter, scope: NameScope): Frame {
  if (scope.ctes) for (const table of scope.ctes.values()) if (table.writes) out.capture(table.sql);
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
      grouping.columns ??= new Set();
      grouping.columns.add(frame.columnSql(key.place.source, key.column));
      return frame.write('GROUP BY', comparable(key));
    }
    const chunks = out.within(frame, comparable(key));
    grouping.keys ??= new Map();
    grouping.keys.set(key, chunks);
    const at = outputs.findIndex(({ expression }) => expression === key);
    // An engine takes a bare constant for a place in the select list.
    return at >= 0 ? String(at + 1) : key instanceof Literal ? '(select 1)' : new Written(chunks);
  });
}

function selectList(frame: Frame, state: SelectState, outputs: readonly OutputColumn[], { wrap }: Listing): SqlPart {
  const { dialect } = state.scope.context;
  const names = sqlNamesOf(dialect, outputs);
  const unwritten = frame.grouping.keys && new Map(frame.grouping.keys);
  const items = outputs.map(({ expression }, i) => {
    const key = unwritten?.get(expression);
    unwritten?.delete(expression);
    let sql: SqlPart = key ? new Written(key) : expression;
    if (state.distinct) sql = dialect.comparable({ sql, type: expression.type });
    if (wrap) sql = wrap({ sql, type: expression.type }, i);
    const isNamed = sql === expression && expression instanceof ColumnRef && expression.column.sql === names[i];
    return isNamed && !expression.column.conversion && !frame.fold && state.groups.length === 0 && !state.distinct
      ? sql
      : [sql, ' as ', names[i] as string];
  });
  return list(items);
}

/** Queries that go on from a cached `select` share its outputs, and as a rule their text. */
const plainLists = /* @__PURE__ */ new WeakMap<
  object,
  { source: Source; alias: string; wrap: unknown; text: string }
>();

/** The select list, if it is no more than columns of one table under their own names. */
function plainList(frame: Frame, outputs: readonly OutputColumn[], { wrap }: Listing): string | undefined {
  const known = plainLists.get(outputs);
  if (known && known.wrap === wrap && frame.tables.get(known.source)?.alias === known.alias) return known.text;
  const first = outputs[0]?.expression;
  const source = first instanceof ColumnRef && first.place.source;
  const alias = source && frame.tables.get(source)?.alias;
  if (!alias) return undefined;
  const names = sqlNamesOf(frame.out.context.dialect, outputs);
  let text = '';
  for (const [i, { expression }] of outputs.entries()) {
    const isPlain = expression instanceof ColumnRef && expression.place.source === source && !expression.place.owner;
    if (
      !isPlain ||
      expression.column.conversion ||
      expression.column.sql !== names[i] ||
      (wrap && wrap(expression, i) !== expression)
    )
      return undefined;
    text += `${i > 0 ? ', ' : ''}${alias}.${names[i]}`;
  }
  plainLists.set(outputs, { source, alias, wrap, text });
  return text;
}

/** A placement of NULLs where there can be none would only keep an index from serving the order. */
function withPlainOrder({ context }: StatementWriter, state: SelectState): SelectState {
  if (!state.order.some(({ nulls }) => nulls)) return state;
  const order = state.order.map((term) =>
    isNeverNull(state.scope, term.expression, context) ? { ...term, nulls: undefined } : term,
  );
  return { ...state, order };
}

export function writeSelect(out: StatementWriter, asked: SelectState, listing: Listing): void {
  const whole = withPlainOrder(out, out.frame ? asked : withNarrowedJoins(asked));
  const slice = !out.frame && listing.list === undefined && slicesFirst(whole) ? whole : undefined;
  const state = slice ? { ...whole, where: undefined, limit: undefined, offset: undefined } : whole;
  const { dialect } = state.scope.context;
  if (dialect.name !== out.context.dialect.name)
    refuse(`A query for ${dialect.name} cannot be part of one for ${out.context.dialect.name}.`);
  const mended = state.distinctOn
    ? firstOfEach(state, state.distinctOn, listing)
    : state.distinct && mendedDistinct(state, listing, !!out.frame, out.subqueryArgs);
  if (mended) {
    out.add(mended);
    return;
  }
  const merging = mergingOf(state, listing.list);
  const frame = openFrame(out, state.scope);
  frame.grouping.isGrouped = merging.isGrouped;
  const from = new FromWriter(frame, state, slice);
  const outputs = listing.list === undefined ? outputsOf(state) : [];

  if (listing.list === undefined && outputs.length === 0) refuse('A select with no table needs at least one output.');

  const keys = groupKeys(frame, state, outputs);
  const items = frame.write(
    'SELECT',
    listing.list ??
      (merging.merges ? undefined : plainList(frame, outputs, listing)) ??
      selectList(frame, state, merging.isOneGroup ? asOneGroup(outputs) : outputs, listing),
  );
  const filter = state.having && !merging.isGrouped ? and([state.where, state.having]) : state.where;
  const where = frame.write('WHERE', filterClause('', filter));
  const having = merging.isGrouped ? frame.write('HAVING', filterClause(' having ', state.having)) : '';
  const order = frame.write(
    'ORDER BY',
    orderClause(dialect, state.order, (key) => sortedName(outputs, state, key)),
  );
  checkSelect(state, listing, merging, frame.grouping.ungrouped);

  const tables = from.write();
  const given = filters(filter) && where;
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
    merging.isOneGroup || state.orderIsIdle ? '' : sortedAgain(state, order),
    limitClause(dialect, state.limit, state.offset),
    lockClause(frame, state),
  ]);
  frame.release();
}
