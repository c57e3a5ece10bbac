/** The statement of an update or a delete. */

import { Plan } from '../compile/plan.js';
import { withCtes } from '../compile/query.js';
import { StatementWriter } from '../compile/statement-writer.js';
import { refuse } from '../errors/refuse.js';
import { askHooks } from '../model/before-hooks.js';
import { type Column, columnOf, type StoredColumn, type StoredTable } from '../model/catalog.js';
import { ColumnRef, Expression, type OutputColumn } from '../model/expression.js';
import { and, filterClause } from '../model/junction.js';
import { asExpression } from '../model/operands.js';
import { limitClause, orderClause } from '../model/order.js';
import { rootOf } from '../model/scope.js';
import { outputOf, type SelectState } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import type { Params } from '../pieces/bound.js';
import { list, q, type SqlPart, Written } from '../pieces/piece.js';
import type { SqlOptions } from '../pieces/writer.js';
import type { PlainRow } from '../values/row-decoder.js';
import { UNKNOWN } from '../values/value-types.js';
import { withUpdateTimes } from './clock-defaults.js';
import { assignable, changedCellSql, givenNames, isConstant, uniqueKeysOf, writableColumn } from './columns.js';
import type { Outcome, Run } from './run.js';
import { openTarget, returningClause, tableOf } from './target.js';

export interface RowChange {
  /** The rows, as the query that would select them. */
  readonly state: SelectState;
  /** Absent in a delete. */
  readonly values?: PlainRow | undefined;
  readonly returning?: readonly OutputColumn[] | undefined;
}

type Assignment = readonly [column: StoredColumn, value: unknown];

/** Adds the filter that the hooks of the target gave, so that they are not asked again. */
export function filtered(state: SelectState, filter: Expression | undefined): SelectState {
  const [first, ...joins] = state.from;
  return { ...state, from: [{ ...first, hooked: true }, ...joins], where: and([filter, state.where]) };
}

/** Adds what the hooks of the target demand. */
export function withHooks<C extends RowChange>(change: C, params?: Params): C {
  const { state, values } = change;
  const { context, action } = state.scope;
  if (context.hooks.isEmpty) return change;
  const verdict = askHooks(context, state.from[0].source, action, values, params);
  // What a hook sets goes with the caller's changes, and is no reason to write by itself.
  const isIdle = !values || givenNames(values).length === 0;
  return {
    ...change,
    state: filtered(state, verdict?.filter),
    values: isIdle ? values : { ...values, ...verdict?.forced },
  };
}

/** The columns that tell a table's rows apart, if any do. */
export function keyOf(table: StoredTable): StoredColumn[] | undefined {
  const keys = uniqueKeysOf(table).map((key) => key.map((name) => columnOf(table, name)));
  return keys.find((key) => key.every(({ nullable }) => !nullable));
}

/** One table, and everything else in subqueries. Gives nothing where the engine cannot do it so. */
function direct(
  out: StatementWriter,
  { state, returning }: RowChange,
  assignments: Assignment[] | undefined,
): SqlPart | undefined {
  const { scope, order, limit } = state;
  const { dialect } = scope.context;
  const { limited, assignsInOrder } = dialect.writing;
  if (state.from.length > 1 || (limit !== undefined && !limited)) return undefined;
  const table = tableOf(scope);
  const frame = openTarget(out, scope);
  const assigned: Column[] = [];
  let seesNewValue = false;
  const sets = assignments?.map(([column, value]) => {
    frame.seen.columns.length = 0;
    const sql = frame.write('SET', changedCellSql(scope.context, table, column, value));
    seesNewValue ||= assignsInOrder && assigned.some((each) => frame.seen.columns.includes(each));
    assigned.push(column);
    return [column.sql, ' = ', sql];
  });
  const rest = frame.write('WHERE', [filterClause(' where ', state.where), limited ? orderClause(dialect, order) : '']);
  // A join is faster than a subquery for each row, or than a copy of the table.
  if (seesNewValue || ((frame.seen.path || out.target?.read) && keyOf(table))) return undefined;
  const head = sets ? q`update ${table.sql} set ${list(sets)}` : `delete from ${table.sql}`;
  return [head, rest, limitClause(dialect, limit), returningClause(scope, returning)];
}

/** A SELECT picks and locks the rows and works out their new values; the write then finds them by key. */
function picked(out: StatementWriter, { state, returning }: RowChange, assignments: Assignment[] | undefined): SqlPart {
  const { scope } = state;
  const { context } = scope;
  const { dialect } = context;
  const { joinsTarget, rowId } = dialect.writing;
  const table = tableOf(scope);
  const root = rootOf(scope);
  const target = table.ownSql;
  out.aliases.reserve(table.sqlName);
  const alias = dialect.quote(out.aliases.take('sqlgen_picked'));

  const hidden = rowId?.map((name) => ({ name, sql: name, label: name, type: UNKNOWN, nullable: false }));
  const unique = keyOf(table) ?? hidden;
  if (!unique && state.limit !== undefined) {
    refuse(`${table.name} has no unique key, so this write cannot tell equal rows apart and keep to its limit.`);
  }
  const key: readonly Column[] = unique ?? [...table.columns.values()];
  const outputs = key.map((column, i) => outputOf(`k${i}`, new ColumnRef(root, column)));
  const sets = assignments?.map(([column, value], i) => {
    const expression = isConstant(value) ? undefined : assignable(context, column, asExpression(value) as Expression);
    if (expression) outputs.push(outputOf(`v${i}`, expression));
    const sql = changedCellSql(
      context,
      table,
      column,
      expression ? new Expression(`${alias}.v${i}`, expression.type, true) : value,
    );
    return q`${joinsTarget ? `${target}.` : ''}${column.sql} = ${sql}`;
  });
  const rows: SelectState = {
    ...state,
    // Only the target is locked.
    scope: { ...scope, places: new Map([[scope.root, root]]) },
    outputs,
    lock: context.features.has('rowLocks') ? { shared: false, wait: '' } : undefined,
    // A limit makes MySQL work out the derived table before it writes.
    limit: state.limit ?? (joinsTarget ? Number.MAX_SAFE_INTEGER : undefined),
  };
  const select = new Written(out.capture(q`(${withCtes(selectSql(rows, { rowForRow: 'A write' }))})`));
  // PostgreSQL may run a derived table once for each row, and so pass its limit. It runs a locking WITH query once.
  const [head, derived] = joinsTarget ? ['', q`${select} as ${alias}`] : [q`with ${alias} as ${select} `, alias];
  const [own, theirs] = [key.map(({ sql }) => `${target}.${sql}`), key.map((_, i) => `${alias}.k${i}`)];
  // Without a key, rows are the same if all their bytes are.
  const pairs = own.map((column, i) =>
    unique
      ? `${column} = ${theirs[i]}`
      : dialect.nullSafeEqual(`cast(${column} as binary)`, `cast(${theirs[i]} as binary)`),
  );
  const on = list(pairs, ' and ');
  const tail = returningClause(scope, returning, joinsTarget ? '' : `${target}.`);
  if (sets && joinsTarget) return q`update ${table.sql} join ${derived} on ${on} set ${list(sets)}`;
  if (sets) return q`${head}update ${table.sql} set ${list(sets)} from ${derived} where ${on}${tail}`;
  if (joinsTarget && !returning) return q`delete ${table.sql} from ${table.sql} join ${derived} on ${on}`;
  const isPicked = unique
    ? q`(${list(own)}) in (select ${list(theirs)} from ${derived})`
    : q`exists (select 1 from ${derived} where ${on})`;
  return q`${head}delete from ${table.sql} where ${isPicked}${tail}`;
}

/** Expressions go first, since they must see the old row. */
function assignmentsOf(table: StoredTable, values: PlainRow): Assignment[] {
  const [expressions, constants]: [Assignment[], Assignment[]] = [[], []];
  for (const name of Object.keys(values)) {
    const value = values[name];
    if (value !== undefined) (isConstant(value) ? constants : expressions).push([writableColumn(table, name), value]);
  }
  return expressions.length > 0 ? [...expressions, ...constants] : constants;
}

export function planChange(change: RowChange, params: Params | undefined, toSql?: SqlOptions): Plan {
  const { context, action } = change.state.scope;
  const table = tableOf(change.state.scope);
  const assignments = change.values && assignmentsOf(table, withUpdateTimes(change.state.scope, change.values));
  if (assignments?.length === 0) {
    const kept = context.hooks.on('guard', table.name, 'update').length > 0 ? ', and that its guard keeps' : '';
    refuse(`This update of ${table.name} sets no column. Give set at least one value that is not undefined${kept}.`);
  }
  let out = new StatementWriter(context, { params, toSql });
  let sql = direct(out, change, assignments);
  if (!sql) {
    out = new StatementWriter(context, { params, toSql });
    sql = picked(out, change, assignments);
  }
  return new Plan(out, sql, action, table.name);
}

export async function sendAll(run: Run, changes: Iterable<RowChange>): Promise<Outcome> {
  const total: Outcome = { count: 0, rows: [] };
  for (const change of changes) {
    const { count, rows } = await run.send(planChange(change, run.params), change.returning);
    total.count += count;
    for (const row of rows) total.rows.push(row);
  }
  return total;
}
