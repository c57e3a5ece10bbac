/** The statement of an update or a delete. */

import type { Plan } from '../compile/plan.js';
import { withCtes } from '../compile/query.js';
import type { StatementWriter } from '../compile/statement-writer.js';
import { copyOf } from '../compile/workarounds/target-copy.js';
import { refuse } from '../errors/refuse.js';
import { askHooks } from '../model/before-hooks.js';
import type { Column, StoredColumn, StoredTable } from '../model/catalog.js';
import { ColumnRef, Expression, type OutputColumn } from '../model/expression.js';
import { and, filterClause } from '../model/junction.js';
import { asExpression, isAlwaysNull } from '../model/operands.js';
import { limitClause, orderClause } from '../model/order.js';
import { rootOf } from '../model/scope.js';
import { type Join, outputOf, type SelectState } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import type { Params } from '../pieces/bound.js';
import { list, q, type SqlPart, Written } from '../pieces/piece.js';
import type { PlainRow } from '../values/row-decoder.js';
import { UNKNOWN } from '../values/value-types.js';
import { withUpdateTimes } from './clock-defaults.js';
import { assignable, changedCellSql, givenNames, isConstant, keyOf, writableColumn } from './columns.js';
import { returningClause } from './returning.js';
import { closeWrite, openTarget, openWrite, type Purpose, tableOf, targetScope } from './target.js';

export interface RowChange {
  /** The rows, as the query that would select them. */
  readonly state: SelectState;
  /** Absent in a delete. */
  readonly values?: PlainRow | undefined;
  readonly returning?: readonly OutputColumn[] | undefined;
  /** A joined table of given values, with at most one row for each of the target's. */
  readonly given?: Join | undefined;
}

/** `isSlow` says that it would read and lock the whole table, where finding the keys first does not. */
export type ChangePlan = Plan & { isSlow?: boolean };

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

/** One table, and everything else in subqueries. Gives nothing where the engine cannot do it so. */
function direct(
  out: StatementWriter,
  { state, returning, given }: RowChange,
  assignments: Assignment[] | undefined,
): ChangePlan | undefined {
  const { scope, order, limit } = state;
  const { dialect } = scope.context;
  const { limited, assignsInOrder, joinsTarget } = dialect.writing;
  if (state.from.length > (given ? 2 : 1) || (limit !== undefined && !limited)) return undefined;
  const table = tableOf(scope);
  const frame = openTarget(out, scope);
  if (given) frame.add(given.source);
  const filter = given ? and([given.on, state.where]) : state.where;
  const rest = frame.write('WHERE', [filterClause(' where ', filter), limited ? orderClause(dialect, order) : '']);
  // MySQL and MariaDB try such a subquery on every row, and lock each.
  const isSlow = joinsTarget && out.selects > 0 && !!keyOf(table);
  const assigned: Column[] = [];
  let seesNewValue = false;
  const sets = assignments?.map(([column, value]) => {
    frame.seen.columns.length = 0;
    const sql = frame.write('SET', changedCellSql(scope.context, table, column, value));
    seesNewValue ||= assignsInOrder && assigned.some((each) => frame.seen.columns.includes(each));
    assigned.push(column);
    return [column.sql, ' = ', sql];
  });
  // A join is faster than a subquery for each row, or than a copy of the table.
  if (seesNewValue || ((frame.seen.path || out.target?.read) && keyOf(table))) return undefined;
  // A join would not write the rows in order, and would give SQL of the user's own another table to mean.
  if (isSlow && order.length === 0 && out.isBuilt) return undefined;
  const joined = given ? q`${given.source.table.sql} as ${frame.aliasOf(given.source)}` : '';
  const head = !sets
    ? `delete from ${table.sql}`
    : joinsTarget
      ? q`update ${joined}${given ? ' straight_join ' : ''}${table.sql} set ${list(sets)}`
      : q`update ${table.sql} set ${list(sets)}${given ? ' from ' : ''}${joined}`;
  const plan: ChangePlan = closeWrite(out, scope, [
    head,
    rest,
    limitClause(dialect, limit),
    returningClause(frame, returning),
  ]);
  plan.isSlow = isSlow && (out.isBuilt || scope.root === table.sqlName);
  return plan;
}

/** A SELECT picks and locks the rows and works out their new values; the write then finds them by key. */
function picked(
  out: StatementWriter,
  { state, returning }: RowChange,
  assignments: Assignment[] | undefined,
): ChangePlan {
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
    const given = isConstant(value) ? undefined : assignable(context, column, asExpression(value) as Expression);
    // Out of the SELECT, PostgreSQL would take a NULL for text.
    const expression = isAlwaysNull(given) ? undefined : given;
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
    scope: targetScope(scope),
    outputs,
    lock: context.features.has('rowLocks') ? { shared: false, wait: '' } : undefined,
    // A limit makes MySQL work out the derived table before it writes.
    limit: state.limit ?? (joinsTarget ? Number.MAX_SAFE_INTEGER : undefined),
  };
  let select: SqlPart = new Written(out.capture(q`(${withCtes(selectSql(rows, { rowForRow: 'A write' }))})`));
  // MySQL makes no semi-join in a derived table that an UPDATE names itself, and would read and lock every row.
  // But where it drops a semi-join that is always empty, it takes that one's tables for the target.
  if (!dialect.writing.readsTarget && out.selects > 1 && !out.hasEmptySelect)
    select = copyOf(dialect, q`select * from ${select} as ${alias}`);
  // PostgreSQL may run a derived table once for each row, and so pass its limit. It runs a locking WITH query once.
  const [cte, derived] = joinsTarget ? [undefined, q`${select} as ${alias}`] : [q`${alias} as ${select}`, alias];
  const [own, theirs] = [key.map(({ sql }) => `${target}.${sql}`), key.map((_, i) => `${alias}.k${i}`)];
  // Without a key, rows are the same if all their bytes are.
  const pairs = own.map((column, i) =>
    unique
      ? `${column} = ${theirs[i]}`
      : dialect.nullSafeEqual(`cast(${column} as binary)`, `cast(${theirs[i]} as binary)`),
  );
  const on = list(pairs, ' and ');
  const tail = returning ? returningClause(openTarget(out, scope), returning) : '';
  const planOf = (sql: SqlPart): ChangePlan => closeWrite(out, scope, [sql, tail], cte);
  if (sets && joinsTarget) return planOf(q`update ${table.sql} join ${derived} on ${on} set ${list(sets)}`);
  if (sets) return planOf(q`update ${table.sql} set ${list(sets)} from ${derived} where ${on}`);
  if (joinsTarget && !returning) return planOf(q`delete ${table.sql} from ${table.sql} join ${derived} on ${on}`);
  const isPicked = unique
    ? q`(${list(own)}) in (select ${list(theirs)} from ${derived})`
    : q`exists (select 1 from ${derived} where ${on})`;
  // MariaDB has no RETURNING in a delete with a join.
  return Object.assign(planOf(q`delete from ${table.sql} where ${isPicked}`), { isSlow: joinsTarget && !!unique });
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

export function planChange(change: RowChange, purpose: Purpose): ChangePlan {
  const { context } = change.state.scope;
  const table = tableOf(change.state.scope);
  const assignments = change.values && assignmentsOf(table, withUpdateTimes(change.state.scope, change.values));
  if (assignments?.length === 0) {
    const kept = context.hooks.on('guard', table.name, 'update').length > 0 ? ', and that its guard keeps' : '';
    refuse(`This update of ${table.name} sets no column. Give set at least one value that is not undefined${kept}.`);
  }
  return (
    direct(openWrite(context, purpose), change, assignments) ?? picked(openWrite(context, purpose), change, assignments)
  );
}
