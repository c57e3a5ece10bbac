/** MySQL and MariaDB have no FULL JOIN, and PostgreSQL's takes only an equality. Such a join and all before it become one derived table. */

import { refuse } from '../../errors/refuse.js';
import type { Column } from '../../model/catalog.js';
import { ColumnRef } from '../../model/expression.js';
import { predicate } from '../../model/junction.js';
import type { Source } from '../../model/scope.js';
import type { Join, SelectState } from '../../model/state.js';
import { stateOf } from '../../model/state.js';
import { selectSql } from '../../model/subselect.js';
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

/** The place of the last full join that the engine cannot do itself, or -1. */
export function lastEmulated({ from, scope }: SelectState): number {
  const isEmulated = (join: Join) => join.kind === 'full' && !(scope.context.dialect.fullJoin && join.equates);
  const last = from.findLastIndex(isEmulated);
  if (last >= 0 && from.filter(isEmulated).length > MAX_EMULATED)
    refuse(`A query can have at most ${MAX_EMULATED} such full joins.`);
  return last;
}

/** The left join, and then the rows of the right table that nothing matches. Duplicates stay. */
export function emulatedFullJoin(state: SelectState, at: number, { columns }: Fold): SqlPart {
  const empty = { ...stateOf(state.scope), hints: state.hints };
  const [first, ...rest] = state.from.slice(0, at) as [Join, ...Join[]];
  const right = state.from[at] as Join;
  const cells = (has: (source: Source) => boolean) => ({
    list: list([
      ...columns.map(({ source, column }, i) => [
        has(source) ? new ColumnRef({ source, nullable: true }, column) : 'null',
        ` as c${i}`,
      ]),
      '1 as one',
    ]),
  });
  const matched = selectSql(
    { ...empty, from: [first, ...rest, { ...right, kind: 'left' }] },
    cells(() => true),
  );
  const partners = selectSql({ ...empty, from: [first, ...rest], where: right.on }, { list: '1' });
  const unmatched = selectSql(
    { ...empty, from: [{ kind: 'cross', source: right.source }], where: predicate(q`not exists (${partners})`, false) },
    cells((source) => source === right.source),
  );
  return q`(${matched} union all ${unmatched})`;
}
