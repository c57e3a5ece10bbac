/** Fragments, optional joins and narrowing. */

import { quoted } from '../data/values.js';
import type { Draft, Scope, Source, Table } from './draft.js';
import { filterArguments } from './from.js';
import { column, columnsAlong, columnsOf, pathCode, routes } from './references.js';

export const isStored = ({ tables }: Draft, { table }: Source) => tables.includes(table);

/** A fragment sees only its own table. */
export const fragmentScope = (draft: Draft, table: Table): Scope => ({
  draft,
  e: draft.name('e'),
  sources: [{ alias: table.name, table }],
});

export const fragmentOf = ({ name }: Table, query: string, steps: string) =>
  `root.fragment(${quoted(name)}, (${query}) => ${steps})`;

export function usedFilter({ draft, sources }: Scope, depth: number): string {
  const { random } = draft;
  const source = random.pick(sources);
  if (!isStored(draft, source)) return '';
  const own = fragmentScope(draft, source.table);
  const second = random.chance(0.3) ? `.orWhere(${filterArguments(own, 0)})` : '';
  const fragment = fragmentOf(source.table, 'q', `q.where(${filterArguments(own, depth - 1)})${second}`);
  return `.use(${source === sources[0] && random.chance(0.5) ? '' : `${quoted(source.alias)}, `}${fragment})`;
}

/** It leads to one row, so that the keys of the query's tables still tell its rows apart. */
export function optionalJoin(scope: Scope, selects: boolean): string {
  const { draft, sources } = scope;
  const { random } = draft;
  const toOne = routes(scope).filter(({ many }) => !many);
  if (toOne.length === 0) return '';
  const route = random.pick(toOne);
  const source = { alias: draft.name('t'), table: route.table };
  const joined = { ...scope, sources: [...sources, source] };
  let steps = `q.${random.pick(['join', 'leftJoin'])}(${pathCode(scope, route, source.alias)})`;
  if (random.chance(0.5)) steps += `.where(${filterArguments(joined, 0)})`;
  if (selects) {
    draft.hasOptionalOutputs = true;
    steps += `.select(${quoted(`${random.pick(columnsOf(source)).ref} as ${draft.name('o')}`)})`;
  }
  return `.when(${random.chance(0.75)}, (q) => ${steps})`;
}

/** Mostly of a column that is selected, whose type then changes. */
export function narrowing(scope: Scope, selected: string): string {
  const { draft, sources } = scope;
  const all = [...sources.flatMap(columnsOf), ...columnsAlong(routes(scope).filter(({ many }) => !many))];
  const read = all.filter(({ ref }) => selected.includes(`'${ref}'`) || selected.includes(`'${ref} as `));
  const term = read.length > 0 ? draft.random.pick(read) : column({ ...scope, outer: undefined, qualified: true });
  return term ? `.whereNotNull(${term.code})` : '';
}
