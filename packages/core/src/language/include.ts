/** Nested results. Each include is a correlated subquery that gives JSON, so that a read stays one statement. */

import { nestedCell, nestedRows } from '../compile/nested-rows.js';
import { cellOf, decoderOf, IncludeExpression } from '../compile/outputs.js';
import { Query } from '../compile/query.js';
import type { StatementWriter } from '../compile/statement-writer.js';
import { mayOverflowSort } from '../compile/workarounds/sort-memory.js';
import { DatabaseError } from '../errors/errors.js';
import { refuse, shown } from '../errors/refuse.js';
import { ColumnRef, type Expression, type OutputColumn } from '../model/expression.js';
import { predicate } from '../model/junction.js';
import { rowsBeyond } from '../model/link.js';
import { nullsApart, orderClause } from '../model/order.js';
import { isToMany, lastSegment, resolveRelation, splitAlias } from '../model/resolve.js';
import type { NameScope } from '../model/scope.js';
import {
  columnsAt,
  distinctlyNamed,
  isInclude,
  isSliced,
  outputOf,
  outputsOf,
  type SelectState,
} from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import { Deferred, q } from '../pieces/piece.js';
import type { RowCount } from '../pieces/row-count.js';

/** MySQL nests at most 63 SELECTs, and each level may have subqueries of its own. */
const MAX_LEVELS = 20;

/** An aggregate of nothing but outer columns would belong to the outer query, so such a row gets a cell of its own table. */
function anchored(cells: Expression[], { from }: SelectState): Expression[] {
  const isOwn = (cell: Expression) =>
    cell instanceof ColumnRef && from.some(({ source }) => source === cell.place.source.root);
  if (cells.some(isOwn)) return cells;
  const { source } = from[0];
  const [column] = columnsAt({ source, nullable: false });
  const test = q`${(column as OutputColumn).expression} is null`;
  // Unchecked, so that a level with aggregates is refused for those, and not for this column.
  return [
    ...cells,
    predicate(new Deferred((out: StatementWriter) => out.chunks.push(out.unchecked(test)), test), false),
  ];
}

function nest(name: string, state: SelectState, many: boolean, nullable: boolean): IncludeExpression {
  const { context } = state.scope;
  const { dialect } = context;
  const { nesting } = dialect;
  const outputs = outputsOf(state);
  const plain = anchored(
    outputs.flatMap((output) => (isInclude(output) ? [] : output.expression)),
    state,
  );
  const { limit, offset, order } = state;
  const unsliced = { ...state, order: [], limit: undefined, offset: undefined };
  const sql = nesting.write({
    cells: plain,
    nested: outputs.filter(isInclude).map(({ expression }) => expression),
    order: orderClause(
      dialect,
      order.flatMap((term) => nullsApart(dialect, term)),
    ),
    limit: limit as RowCount | undefined,
    offset: offset as RowCount | undefined,
    slicesInside: () => context.can.correlatedSetOperations && !mayOverflowSort(state),
    select: (list, sliced) => q`(${selectSql(sliced ? state : unsliced, { list, rowForRow: 'An include' })})`,
  });

  let [nextPlain, nextNested] = [0, plain.length];
  const cells = outputs.map((output) => {
    if (isInclude(output)) return cellOf(context, output, nextNested++);
    return nestedCell(context, output, nextPlain++);
  });
  const decode = decoderOf(cells, state.map);
  const what = `The include ${shown(name)}`;
  return new IncludeExpression(sql, nullable, (raw) => {
    const rows = nestedRows(nesting, what, raw);
    if (!many && rows.length > 1) {
      throw new DatabaseError(
        'too-many-rows',
        `${what} is to one row, and found several. Give it limit(1), or take out the join that repeats it.`,
      );
    }
    for (let i = 0; i < rows.length; i++) rows[i] = decode(rows[i] as unknown[]);
    return many ? rows : rows.length > 0 ? rows[0] : null;
  });
}

/** The query that the callback of `include` is given. */
export function openLevel(state: SelectState, _: unknown, item: unknown): SelectState {
  if (typeof item !== 'string') refuse(`include takes the name of a relation, not ${shown(item)}.`);
  let depth = 0;
  for (let { outer } = state.scope; outer; outer = outer.outer) depth++;
  if (depth >= MAX_LEVELS) refuse(`Includes can nest at most ${MAX_LEVELS} levels deep. Use a recursive query.`);
  const rows = rowsBeyond(state.scope, resolveRelation(state.scope, splitAlias(item)[0]));
  return { ...rows, scope: { ...rows.scope, included: true } };
}

/** What the callback makes of it. */
export function buildLevel<Rows extends Query>(rows: Rows, item: unknown, build: unknown): Rows {
  const built = build === undefined ? rows : typeof build === 'function' && build(rows);
  if (built instanceof Query && built.state.from[0] === rows.state.from[0]) return built as Rows;
  return refuse(
    `The callback of include(${shown(item)}) must return the query that it is given, with its clauses added.`,
  );
}

/** The outer query, with the level as an output. Its scope is the level's view of it, which has the callbacks' marks. */
export function closeLevel(level: SelectState, [state, item]: readonly [SelectState, unknown]): SelectState {
  const [path, name = lastSegment(path)] = splitAlias(item as string);
  const route = resolveRelation(state.scope, path);
  if (level.lock) refuse('An include cannot lock its rows.');
  if (level.from.some(({ kind }) => kind === 'right' || kind === 'full'))
    refuse('An include cannot have a right or full join.');
  const many = isToMany(route);
  const mayLack = route.start.nullable || route.hops.some((hop) => hop.nullable);
  const isNarrowed = level.scope.places.size > 1 || !!level.where || isSliced(level);
  const output = outputOf(name, nest(name, level, many, !many && (mayLack || isNarrowed)));
  return { ...state, scope: level.scope.outer as NameScope, outputs: distinctlyNamed([...state.outputs, output]) };
}
