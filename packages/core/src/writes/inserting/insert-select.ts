/** An insert of the rows of a query. */

import { Query } from '../../compile/query.js';
import type { Typed } from '../../dialects/dialect.js';
import { refuse, shown } from '../../errors/refuse.js';
import { aggregate } from '../../language/aggregates.js';
import { compare } from '../../language/compare.js';
import { columnOf, type StoredColumn, type StoredTable } from '../../model/catalog.js';
import { Expression, type OutputColumn } from '../../model/expression.js';
import { and, FALSE, filters, predicate } from '../../model/junction.js';
import { refTo } from '../../model/link.js';
import { isAlwaysNull } from '../../model/operands.js';
import { rootOf, Source, scopeOf } from '../../model/scope.js';
import { outputOf } from '../../model/state.js';
import { selectSql } from '../../model/subselect.js';
import { Value } from '../../pieces/bound.js';
import { list, q, type SqlPart } from '../../pieces/piece.js';
import { hasLongNumber, jsonNull } from '../../values/json.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { fromStored, withoutCodec } from '../../values/stored-form.js';
import { exactly, familyOf, NESTED, TEXT, UNKNOWN } from '../../values/value-types.js';
import { isGuarded } from '../admit.js';
import { clockColumns, currentExpression } from '../clock-defaults.js';
import { assignable, checkRequired, uniqueKeysOf, writableColumn } from '../columns.js';
import { allRows } from '../keyed-rows.js';
import type { Outcome, Run } from '../run.js';
import { insertRows } from './insert-rows.js';
import type { Inserter } from './inserter.js';
import type { Reaction, Upsert } from './upsert.js';

/** The column of each output, and the query with its outputs as those columns take them. */
function matched(table: StoredTable, query: Query): [StoredColumn[], Query] {
  const { state, args, outputs: given } = query;
  const columns: StoredColumn[] = [];
  const outputs = given.map((output) => {
    if (output.expression.type === NESTED) refuse(`${shown(output.name)} is an include, which an insert cannot store.`);
    const column = writableColumn(table, output.name);
    columns.push(column);
    const expression = assignable(state.scope.context, column, output.expression);
    return expression === output.expression ? output : { ...output, expression };
  });
  return [columns, outputs.every((output, i) => output === given[i]) ? query : new Query({ ...state, outputs }, args)];
}

/** The column list and the SELECT, matched by name. */
export function selectedRows({ scope, table, conflict }: Inserter, given: Query): SqlPart {
  const { writing, typedNull } = scope.context.dialect;
  const { state, args, outputs } = given;
  const times = clockColumns(scope.context, table, 'defaultsToNow')
    .filter((column) => !outputs.some(({ name }) => name === column.name))
    .map((column) => outputOf(column.name, currentExpression(scope.context, column)));
  const [columns, rows] = matched(
    table,
    times.length > 0 ? new Query({ ...state, outputs: [...outputs, ...times] }, args) : given,
  );
  // A clause that follows needs a plain SELECT before it.
  const query = conflict ? rows.wrapped() : rows;
  checkRequired(table, (column) => columns.includes(column));
  const wrap = (output: Typed, i: number) => {
    const { type } = columns[i] as StoredColumn;
    // PostgreSQL has taken for text what has no type, once it comes out of a derived table.
    const isText =
      isAlwaysNull(query.outputs[i]?.expression) ||
      (conflict && output.type === UNKNOWN && !/int|text/.test(familyOf(type)));
    return (isText && typedNull?.(output.sql, type)) || writing.assigned(output, type);
  };
  const select = query.body({ wrap });
  // Without a WHERE, SQLite takes ON CONFLICT for the ON of a join.
  return q` (${list(columns.map(({ sql }) => sql))}) ${select}${conflict ? ' where true' : ''}`;
}

export const reactionToQuery = (inserter: Inserter, { outputs }: Query): Reaction | undefined =>
  inserter.reactionTo(outputs.map(({ name }) => name));

/** Whether each row must be seen, which rules out INSERT ... SELECT. */
export const needsRows = (inserter: Inserter): boolean =>
  inserter.isWatched || inserter.emulatesReplace || inserter.readsBack;

/**
 * Reads a query's rows for writing. A second output keeps what JavaScript loses: microseconds, digits in JSON, and
 * which null it is.
 */
async function readRows(run: Run, table: StoredTable, given: Query): Promise<PlainRow[]> {
  const [columns, query] = matched(table, given);
  const keepsAll = !isGuarded(run.context, table, 'insert');
  const seconds = query.outputs.flatMap(({ expression }, i): OutputColumn[] => {
    const { type } = expression;
    const { kind, mode } = type.element ?? type;
    if (kind !== 'json' && (kind !== 'datetime' || mode)) return [];
    const second =
      type.kind === 'datetime'
        ? new Expression(expression, exactly(type), true)
        : new Expression(run.context.dialect.functions.cast(expression, 'text'), TEXT, true);
    return [outputOf(`\0${i}`, second)];
  });
  // A column with a codec is copied by its stored form, which the column that takes it then decodes.
  const firsts = query.outputs.map((output, i) => {
    const { expression, nullable } = output;
    const { type } = columns[i] as StoredColumn;
    const plain = withoutCodec(type.codec ? type : expression.type);
    return expression.type.codec || type.codec
      ? { ...output, expression: new Expression(expression, plain, nullable) }
      : output;
  });
  const outputs = [...firsts, ...seconds];
  const valueFor = ({ type }: StoredColumn, value: unknown, second: unknown) => {
    if (type.codec && value !== null) return fromStored(type, value);
    if (typeof second === 'string') {
      if (value === null && type.kind === 'json') return jsonNull;
      const isCut = (type.element ?? type).kind === 'json' ? hasLongNumber(second) : /\.\d{3}0*[1-9]/.test(second);
      if (keepsAll && isCut) return new Expression(new Value(second), UNKNOWN, true);
    }
    // Numbers of one family come in several forms.
    const isDigits = typeof value === 'bigint' || typeof value === 'string';
    if (isDigits && (type.kind === 'int' || type.kind === 'float')) return Number(value);
    return isDigits && type.kind === 'bigint'
      ? BigInt(value)
      : isDigits && type.kind === 'decimal'
        ? String(value)
        : value;
  };
  const rows = await run.read({ ...query.state, outputs, map: undefined }, query.args);
  return rows.map((row) =>
    Object.fromEntries(columns.map((column, i) => [column.name, valueFor(column, row[column.name], row[`\0${i}`])])),
  );
}

/** The rows of a query, less those that are sure to clash with the key. Equal texts clash only under the key's own collation. */
function withoutDuplicates({ scope, table }: Inserter, upsert: Upsert, given: Query): Query {
  const { context } = scope;
  const [columns, query] = matched(table, given);
  const { state } = query.wrapped();
  const keys = upsert.isExact ? [upsert.key.map(({ name }) => name)] : uniqueKeysOf(table);
  const tests = keys.map((names) => {
    const there = allRows(scopeOf(scope, new Source(table, 'there'), state.scope));
    const pairs = names.map((name) => {
      const { kind, collation } = columnOf(table, name).type;
      const value = columns.some((column) => column.name === name) && refTo(rootOf(state.scope), name);
      const isSure =
        value &&
        value.type.kind === kind &&
        (kind.endsWith('int') || (collation && value.type.collation === collation));
      return isSure ? compare(context, refTo(rootOf(there.scope), name), '=', value) : FALSE;
    });
    const where = and(pairs);
    return filters(where) && where !== FALSE
      ? predicate(q`not exists (${selectSql({ ...there, where }, { list: '1' })})`, false)
      : undefined;
  });
  return new Query({ ...state, where: and(tests) });
}

export async function insertSelected(run: Run, inserter: Inserter, query: Query): Promise<Outcome> {
  const { table, conflict } = inserter;
  const byRows = () => run.atomically(async () => insertRows(run, inserter, await readRows(run, table, query)));
  if (needsRows(inserter)) return await byRows();
  const reaction = reactionToQuery(inserter, query);
  const send = async (rows: Query, how: Reaction | undefined, count: number) => {
    if (inserter.failsOnSkip(how) && !(await run.canUndo(table))) return await byRows();
    const outcome = await inserter.send(run, selectedRows(inserter, rows), how, count, true);
    return outcome ? { ...outcome, insertId: undefined } : await byRows();
  };
  if (!conflict || !run.context.dialect.writing.duplicates) return await send(query, reaction, 0);
  // The answer to INSERT ... SELECT does not count duplicates, so it must meet none.
  if (reaction && !inserter.upsert)
    return await send(withoutDuplicates(inserter, reaction.upsert, query), { ...reaction, allowed: FALSE }, 0);
  return await run.atomically(async () => {
    const { state } = query.wrapped();
    const [row] = await run.read({ ...state, outputs: [outputOf('count', aggregate(state.scope, 'count', '*'))] });
    return await send(query, reaction, row?.count as number);
  });
}
