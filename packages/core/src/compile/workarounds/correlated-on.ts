/**
 * The ON of a subquery's join that refers to the query around it. MySQL before 8.0.14 refuses it. In an outer join,
 * MariaDB drops a term on the outer query alone, or tests it only once.
 */

import { refuse } from '../../errors/refuse.js';
import type { Column } from '../../model/catalog.js';
import { isCorrelated } from '../../model/correlation.js';
import { ColumnRef, type Expression } from '../../model/expression.js';
import type { Join, SelectState } from '../../model/state.js';
import type { SqlPart } from '../../pieces/piece.js';
import { q } from '../../pieces/piece.js';

/** Whether the ON must be tested again, by `testedForEachRow`. `keepsRight` says that the query has a right or full join. */
export function needsSecondTest(state: SelectState, { kind, on }: Join, keepsRight: boolean): boolean {
  const { dialect, can } = state.scope.context;
  const isAtRisk = !dialect.testsCorrelatedOn && (kind === 'left' || keepsRight);
  if (!on || (can.correlatedOn && !isAtRisk) || !isCorrelated(on, state)) return false;
  return (
    can.correlatedOn ||
    refuse("On this server, a join's ON cannot refer to the query around its own. Move that test to where.")
  );
}

/** The ON in a subquery that reads the side that may be left out. `alias` is free. */
export function testedForEachRow(state: SelectState, join: Join, on: Expression, alias: string): SqlPart {
  const { source } = join.kind === 'right' ? state.from[0] : join;
  const [first] = source.table.columns.values();
  const column = new ColumnRef({ source, nullable: true }, first as Column);
  return q`(select ${on} from (select 1) as ${alias} where ${column} is null or ${column} is not null)`;
}
