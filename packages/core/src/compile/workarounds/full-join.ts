/** MySQL and MariaDB have no FULL JOIN, and PostgreSQL's takes only an equality. Such a join and all before it become one derived table. */

import { refuse } from '../../errors/refuse.js';
import type { Column } from '../../model/catalog.js';
import { needsOneOf } from '../../model/column-test.js';
import { ColumnRef } from '../../model/expression.js';
import { predicate } from '../../model/junction.js';
import type { Source } from '../../model/scope.js';
import type { Join, SelectState } from '../../model/state.js';
import { stateOf } from '../../model/state.js';
import { type Listing, selectSql } from '../../model/subselect.js';
import type { SqlPart } from '../../pieces/piece.js';
import { list, q } from '../../pieces/piece.js';

/** Each emulated full join doubles the text of those before it. */
const MAX_EMULATED = 6;

/** The tables that stand inside the derived table, and the columns that are taken from it. */
export interface Fold {
  readonly alias: string;
  readonly sources: ReadonlySet<Source>;
  readonly columns: { readonly source: Source; readonly column: Column }[];
}

const isEmulated = ({ scope }: SelectState, join: Join) =>
  join.kind === 'full' && !(scope.context.dialect.fullJoin && join.equates);

/** A filter that drops the unmatched rows of one side leaves a left or right join, which needs no emulation. */
export function withNarrowedJoins(state: SelectState): SelectState {
  if (lastEmulated(state) < 0) return state;
  const sources = state.from.map(({ source }) => source);
  const from = state.from.map((join, i): Join => {
    if (!isEmulated(state, join)) return join;
    const [left, right] = [sources.slice(0, i), [join.source]].map((side) => needsOneOf(state.where, side));
    return left || right ? { ...join, kind: left && right ? 'inner' : left ? 'left' : 'right' } : join;
  });
  return { ...state, from: from as [Join, ...Join[]] };
}

/** The place of the last full join that the engine cannot do itself, or -1. */
export function lastEmulated(state: SelectState): number {
  const { from } = state;
  const last = from.findLastIndex((join) => isEmulated(state, join));
  if (last >= 0 && from.filter((join) => isEmulated(state, join)).length > MAX_EMULATED)
    refuse(`A query can have at most ${MAX_EMULATED} such full joins.`);
  return last;
}

/** The select list of the derived table. With `only`, the columns of other tables are NULL. */
export const cellsOf = ({ columns }: Fold, only?: Source): Listing => ({
  list: list([
    ...columns.map(({ source, column }, i) => [
      only && only !== source ? 'null' : new ColumnRef({ source, nullable: true }, column),
      ` as c${i}`,
    ]),
    '1 as one',
  ]),
});

/** The left join, and then the rows of the right table that nothing matches. Duplicates stay. */
export function emulatedFullJoin(state: SelectState, at: number, fold: Fold): SqlPart {
  const empty = { ...stateOf(state.scope), hints: state.hints };
  const [first, ...rest] = state.from.slice(0, at) as [Join, ...Join[]];
  const right = state.from[at] as Join;
  const matched = selectSql({ ...empty, from: [first, ...rest, { ...right, kind: 'left' }] }, cellsOf(fold));
  const partners = selectSql({ ...empty, from: [first, ...rest], where: right.on }, { list: '1' });
  const unmatched = selectSql(
    { ...empty, from: [{ kind: 'cross', source: right.source }], where: predicate(q`not exists (${partners})`, false) },
    cellsOf(fold, right.source),
  );
  return q`(${matched} union all ${unmatched})`;
}
