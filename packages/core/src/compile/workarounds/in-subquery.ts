/**
 * MySQL and MariaDB move the test of IN inside its subquery. That goes wrong on windows, on an `intersect` or `except`
 * with NULLs, and on MariaDB and MySQL 5.7 with a bare aggregate on the left.
 */

import { refuse } from '../../errors/refuse.js';
import type { Context } from '../../model/context.js';
import { isCorrelated } from '../../model/correlation.js';
import type { Expression } from '../../model/expression.js';
import { mergingOf } from '../../model/merging.js';
import { Literal } from '../../model/operands.js';
import type { QueryWriter } from '../../model/query-writer.js';
import { Subselect } from '../../model/subselect.js';
import type { SqlPart } from '../../pieces/piece.js';
import { Deferred, q, visit } from '../../pieces/piece.js';

/** An aggregate is safe inside a function. */
export function leftOfIn({ dialect }: Context, left: Expression, sql: SqlPart): SqlPart {
  if (dialect.inTestsResult || left instanceof Literal) return sql;
  return new Deferred((out: QueryWriter) => out.add(out.seesGroups ? q`coalesce(${sql})` : sql), sql);
}

function hasWindow(rows: SqlPart): boolean {
  let found = false;
  visit(rows, (piece) => {
    if (piece instanceof Subselect) found ||= mergingOf(piece.state).hasWindow;
    return !(piece instanceof Subselect);
  });
  return found;
}

/** A derived table keeps the test out. `operators` are those of `rows`, if it is a set operation. */
export function rightOfIn(
  { dialect, can }: Context,
  rows: SqlPart,
  operators: readonly SqlPart[] | undefined,
): SqlPart {
  if (dialect.inTestsResult) return rows;
  const isWindowed = hasWindow(rows);
  if (!isWindowed && !operators?.some((part) => typeof part === 'string' && !part.includes('union'))) return rows;
  if ((operators && can.correlatedSetOperations) || !isCorrelated(rows)) return q`(select * from ${rows} as sealed)`;
  if (!isWindowed) return rows;
  return new Deferred(
    () =>
      refuse(
        'On this engine, a subquery of IN with a window cannot refer to the query around it. Partition the window, and match with tupleIn.',
      ),
    rows,
  );
}
