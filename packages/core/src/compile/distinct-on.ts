/** `distinctOn`: the first row of each key, by PostgreSQL's DISTINCT ON or by a window. */

import type { Dialect } from '../dialects/dialect.js';
import type { Table } from '../model/catalog.js';
import { ColumnRef, Expression, isSame } from '../model/expression.js';
import { predicate } from '../model/junction.js';
import { isNull, Literal } from '../model/operands.js';
import { orderClause } from '../model/order.js';
import { Source, scopeOf } from '../model/scope.js';
import { outputOf, outputsOf, type SelectState, type SortKey, stateOf } from '../model/state.js';
import { type Listing, selectSql } from '../model/subselect.js';
import { list, q, type SqlPart } from '../pieces/piece.js';
import { INT } from '../values/value-types.js';
import { checkSelect } from './checks.js';
import { sortNumberOf } from './workarounds/enum-numbers.js';
import { partitionKey } from './workarounds/long-keys.js';

/** A derived table of `rows`, which has only the first of each key or else their numbers. Its keys are bare columns. */
function pick(dialect: Dialect, rows: SqlPart, keys: readonly Expression[], order: readonly SortKey[]): SqlPart {
  const isKey = ({ expression }: SortKey) => keys.some(({ body }) => body === expression.body);
  const others = order.filter((term) => !isKey(term));
  if (!dialect.distinctOn) {
    const partition = list(keys.map((key) => partitionKey(dialect, key)));
    const place = q`row_number() over (partition by ${partition}${orderClause(dialect, others)})`;
    return q`(select candidates.*, ${place} as place from (${rows}) as candidates)`;
  }
  // The keys keep the directions that the order gives them, so that one index or one sort serves both.
  const sorted = order.filter(isKey);
  const unsorted = keys.filter(({ body }) => !sorted.some(({ expression }) => expression.body === body));
  const keysFirst = [...sorted, ...unsorted.map((expression) => ({ expression, descending: false })), ...others];
  const distinct = list(keys.map((key) => dialect.comparable(key)));
  return q`(select distinct on (${distinct}) * from (${rows}) as candidates${orderClause(dialect, keysFirst)})`;
}

/**
 * The query's outputs, keys and sort keys become columns of a derived table, so that any of them can be an aggregate
 * or a window. The order is applied twice: to pick each key's row, and around that to sort the result. So it need not
 * start with the keys, as PostgreSQL would otherwise demand.
 */
export function firstOfEach(state: SelectState, distinctOn: readonly Expression[], listing: Listing): SqlPart {
  checkSelect(state, listing, { isGrouped: false, merges: true }, undefined);
  const { scope, limit, offset, orderIsIdle } = state;
  const { dialect } = scope.context;
  const taken: Expression[] = [];
  const nameOf = (expression: Expression) => {
    const at = taken.findIndex((each) => isSame(each, expression));
    return `c${at < 0 ? taken.push(expression) - 1 : at}`;
  };
  const inner = (expression: Expression) => new Expression(nameOf(expression), expression.type, true);
  const outputs = outputsOf(state);
  for (const { expression } of outputs) nameOf(expression);
  const order = state.order.flatMap((term) => {
    const { expression } = term;
    // Past a window, MariaDB would sort an enum as text.
    const number = sortNumberOf(state, expression);
    if (expression instanceof Literal) return [];
    return number ? { ...term, expression: new Expression(number, INT, true) } : term;
  });
  const picking = order.map((term) => ({ ...term, expression: inner(term.expression) }));
  const keys = distinctOn.map(inner);

  const rows = selectSql({
    ...state,
    outputs: taken.map((expression, i) => outputOf(`c${i}`, expression)),
    distinctOn: undefined,
    order: [],
    limit: undefined,
    offset: undefined,
  });
  const sql = pick(dialect, rows, keys, picking);

  const table: Table = { name: 'firsts', sql, columns: new Map(), primaryKey: [], relations: new Map() };
  const source = new Source(table, table.name);
  const outer = (expression: Expression) => {
    const name = nameOf(expression);
    const column = { name, sql: name, label: expression.label, type: expression.type, nullable: true };
    // As the column of a derived table, a NULL would be text on PostgreSQL.
    return expression instanceof Literal && isNull(expression)
      ? expression
      : new ColumnRef({ source, nullable: true }, column);
  };
  return selectSql(
    {
      ...stateOf(scopeOf(scope, source, scope.outer)),
      outputs: outputs.map((output) => ({ ...output, expression: outer(output.expression) })),
      where: dialect.distinctOn ? undefined : predicate('place = 1', false),
      order: order.map((term) => ({ ...term, expression: outer(term.expression) })),
      orderIsIdle,
      limit,
      offset,
    },
    listing,
  );
}
