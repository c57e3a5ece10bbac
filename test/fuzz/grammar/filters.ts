/** Takes each filter out of its query, so that it can be tried on its own. */

import { quoted } from '../data/values.js';
import type { Scope, Source } from './draft.js';
import { columnsOf, outerColumns, withOptionalAliases } from './references.js';

/** Where a filter stands: the calls that give its tables and, for HAVING, its groups. */
export interface Origin {
  readonly from?: string;
  readonly groups?: string;
}

const tableCode = ({ alias, table }: Source) => table.code ?? quoted(alias ? `${table.name} as ${alias}` : table.name);
const crossed = (sources: readonly Source[]) => sources.map((source) => `.crossJoin(${tableCode(source)})`).join('');

/** The tables of the queries around it that the filter reads become cross joins, so it meets every row that it could. */
export function noteFilter(scope: Scope, args: string, condition: string, { from, groups }: Origin): string {
  const { draft, e, sources, groupKeys } = scope;
  const text = withOptionalAliases(condition);
  const reads = ({ alias }: Source) => text.includes(`'${alias}.`);
  const outer: Source[] = [];
  for (let around = scope.outer; around; around = around.outer)
    for (const source of around.sources.filter(reads))
      if (![...sources, ...outer].some(({ alias }) => alias === source.alias)) outer.push(source);
  const own = sources.filter((source, i) => i === 0 || groups !== undefined || reads(source));
  const outerKeys = outerColumns(scope).filter(({ ref }) => text.includes(`'${ref}`));
  const keys = groupKeys ?? [...own, ...outer].flatMap((source) => columnsOf(source).slice(0, 2));
  const items = keys.map(({ ref }, i) => quoted(`${ref} as key${i}`));
  const grouped = [groups, ...outerKeys.filter(({ kind }) => kind !== 'json').map(({ code }) => `.groupBy(${code})`)];
  const rest =
    groups === undefined ? `.select(${items})` : `${grouped.join('')}.select(${["'count(*) as counted'", ...items]})`;
  const starts = [
    ...(from && /^\w+\.from\(/.test(from) ? [from.replace(/^\w+/, 'db')] : []),
    `db.from(${tableCode(own[0] as Source)})${crossed(own.slice(1))}`,
  ];
  draft.filters.push({
    bases: starts.map((start) => start + crossed(outer) + rest),
    clause: groups === undefined ? 'where' : 'having',
    args,
    written: args.includes(condition) ? condition : args,
    truth: `(${e}) => ${e}.and(${condition})`,
  });
  return args;
}

/** For a condition that is no clause of its own: an ON, or the filter of an aggregate or a quantifier. */
export function noteCondition(scope: Scope, condition: string): string {
  noteFilter(scope, `(${scope.e}) => (${condition})`, condition, {});
  return condition;
}
