/** One SELECT: its groups, outputs, includes, order and limit. */

import { quoted } from '../data/values.js';
import { aggregate, hasAggregate, listAggregate } from './aggregates.js';
import { fragmentOf, fragmentScope, isStored, narrowing, optionalJoin, usedFilter } from './composition.js';
import { type Column, type Family, familyOf, merged, type Scope, type Source, type Term } from './draft.js';
import { type Chain, filterArguments, NESTABLE_JOINS, where, withJoins } from './from.js';
import {
  asExpression,
  column,
  columnsOf,
  pathCode,
  routes,
  rowKeys,
  scopeAlong,
  someFamily,
  sortArguments,
  termAt,
} from './references.js';

export interface Query {
  readonly code: string;
  readonly columns: readonly Column[];
  /** Whether no two different rows tie in its order. */
  readonly sorted: boolean;
}

export interface Demands {
  /** The outputs that it must have. */
  readonly outputs?: readonly { readonly name: string; readonly family: Family }[] | undefined;
  /** Whether it may have includes. */
  readonly nests?: boolean;
  /** Whether its rows must be those of its tables, as in an include. */
  readonly plain?: boolean;
  readonly isFragment?: boolean;
  /** Whether it must give at most one row. */
  readonly single?: boolean;
  /** Whether its rows are compared with each other, as in a union. */
  readonly firm?: boolean;
}

interface Grouping {
  readonly code: string;
  readonly scope: Scope;
  /** An expression that is selected in order to be grouped by. */
  readonly computed?: Column;
  /** The names to sort by so that no groups tie. */
  readonly keys: readonly Term[];
}

function grouping(scope: Scope, depth: number, { outputs, single }: Demands): Grouping {
  const { draft, e, sources } = scope;
  const { random } = draft;
  const own = { ...scope, outer: undefined, qualified: true };
  if (random.chance(single ? 0.8 : 0.25)) return { code: '', scope: { ...scope, groupKeys: [] }, keys: [] };
  if (!outputs && random.chance(0.3)) {
    const term = draft.firm(() => draft.rules.expression(own, someFamily(scope, ['json']), Math.max(depth, 1)));
    const computed = { ...merged([term]), name: draft.name('g') };
    const code = `.select((${e}) => ({ ${computed.name}: ${asExpression(scope, term)} })).groupBy('${computed.name}')`;
    return { code, scope: { ...scope, groupKeys: [] }, computed, keys: [termAt('', computed)] };
  }
  const source = random.pick(sources);
  const primary = random.chance(0.3) ? rowKeys({ ...scope, sources: [source] }) : undefined;
  const picked = primary ?? random.times(1, 2, () => column(own, someFamily(scope, ['json'])));
  const keys = picked.filter((key) => !!key).map((key) => draft.firm(() => key));
  const code = keys.length > 0 ? `.groupBy(${keys.map((key) => key.code).join(', ')})` : '';
  return { code, scope: { ...scope, groupKeys: primary ? columnsOf(source) : keys }, keys };
}

/** `aggregate(reference)` as a string, where the call is no more than that. */
function asItem({ e }: Scope, { ref, code }: Term): string | undefined {
  if (code === `${e}.count()`) return 'count(*)';
  const call = /^\w+\.(count|sum|avg|min|max)\('([^']+)'(, \{ distinct: true \})?\)$/.exec(code);
  return ref ?? (call ? `${call[1]}(${call[3] ? 'distinct ' : ''}${call[2]})` : undefined);
}

function selection(scope: Scope, depth: number, demands: Demands): [code: string, columns: Column[]] {
  const { draft, e, sources, groupKeys } = scope;
  const { random } = draft;
  // An output may take the name of a column, which it then hides in ORDER BY and HAVING.
  const spare = random.shuffled([...new Set(sources.flatMap(({ table }) => table.columns.map(({ name }) => name)))]);
  const fresh = () => (random.chance(0.15) && spare.pop()) || draft.name('o');
  const wanted =
    demands.outputs ??
    random.times(1, 3, () => ({ name: fresh(), family: someFamily(scope, demands.firm ? ['json'] : []) }));
  const columns: Column[] = [];
  const calls = random.shuffled(wanted).map(({ name: given, family }, index) => {
    const name = columns[0] && draft.errs('repeated output') ? columns[0].name : given;
    const source = random.pick(sources);
    if (!groupKeys && isStored(draft, source) && random.chance(0.03)) {
      const own = fragmentScope(draft, source.table);
      const term = draft.firm(() => draft.rules.expression(own, family, random.between(0, depth)));
      columns.push({ ...merged([term]), name });
      const steps = `q.select((${own.e}) => ({ ${quoted(name)}: ${asExpression(own, term)} }))`;
      return `.use(${quoted(source.alias)}, ${fragmentOf(source.table, 'q', steps)})`;
    }
    const make = () =>
      index === 0 && groupKeys && hasAggregate(family)
        ? aggregate(scope, family, depth)
        : draft.rules.expression(scope, family, random.between(0, depth));
    const term = demands.firm ? draft.firm(make) : make();
    columns.push({ ...merged([term]), name });
    const item = random.chance(0.8) ? asItem(scope, term) : undefined;
    const key = /^\w+$/.test(name) ? name : quoted(name);
    return `.select(${item ? quoted(`${item} as ${name}`) : `(${e}) => ({ ${key}: ${asExpression(scope, term)} })`})`;
  });
  return [calls.join('').replaceAll("').select('", "', '"), columns];
}

function include(scope: Scope, depth: number): string {
  const { draft } = scope;
  const { random } = draft;
  const all = routes(scope);
  if (all.length === 0) return '';
  const [route, name] = [random.pick(all), draft.name('i')];
  if (random.chance(0.2)) return `.include(${pathCode(scope, route, name)})`;
  const isFragment = random.chance(0.15);
  const start = { code: name, scope: isFragment ? fragmentScope(draft, route.table) : scopeAlong(scope, route) };
  const chain = route.many && !isFragment ? withJoins(start, 0, undefined, NESTABLE_JOINS) : start;
  const level = select(chain, depth - 1, { nests: true, isFragment, plain: !draft.errs('misplaced aggregate') });
  if (level.sorted) draft.sorted.add(name);
  const build = isFragment ? fragmentOf(route.table, name, level.code) : `(${name}) => ${level.code}`;
  return `.include(${pathCode(scope, route, name)}, ${build})`;
}

export function slice({ draft }: Scope): string {
  const calls = draft.random.pick(['', '', '.limit(2)', '.limit(3).offset(1)', '.offset(1)', '.limit(5)', '.limit(1)']);
  return calls.replace(/\d/g, (count) => draft.bound(count));
}

export const isOrderable = ({ kind, rough }: Column) => kind !== 'json' && !rough;

export function sortBy(scope: Scope, keys: readonly Term[]): string {
  return keys.map(({ code }) => `.orderBy(${sortArguments(scope, code)})`).join('');
}

function wholeTable({ draft: { random }, sources }: Scope, source: Source): [code: string, columns: readonly Column[]] {
  const { columns } = source.table;
  if (source !== sources[0] || random.chance(0.4)) return [`.select(${quoted(`${source.alias}.*`)})`, columns];
  if (columns.length < 2 || random.chance(0.6)) return ['', columns];
  const omitted = random.pick(columns);
  return [`.omit(${quoted(omitted.name)})`, columns.filter((each) => each !== omitted)];
}

export function select(chain: Chain, depth: number, demands: Demands): Query {
  const { draft, e, sources } = chain.scope;
  const { random } = draft;
  let code = chain.code + where(chain, depth);
  if (!demands.isFragment && random.chance(0.05)) code += usedFilter(chain.scope, depth);
  if (!demands.isFragment && random.chance(0.03)) code += optionalJoin(chain.scope, false);
  const groups =
    !demands.plain && random.chance(demands.single ? 0.6 : 0.3) ? grouping(chain.scope, depth, demands) : undefined;
  const scope = groups?.scope ?? chain.scope;
  const distinct = !demands.plain && random.chance(0.1);
  const windows = !demands.plain && !groups?.computed && random.chance(0.15);
  const isWhole = !groups && !distinct && !demands.outputs && !demands.firm && random.chance(0.1);
  const whole = random.pick(sources);
  const [selected, outputs] = isWhole
    ? wholeTable(scope, whole)
    : selection({ ...scope, windows }, depth, { ...demands, firm: demands.firm || distinct });
  const columns = [...(groups?.computed ? [groups.computed] : []), ...outputs];
  const narrowed = !demands.isFragment && random.chance(0.08) ? narrowing(chain.scope, selected) : '';
  const steps = [narrowed, `${groups?.code ?? ''}${selected}`];
  code += `${(random.chance(0.5) ? steps : steps.reverse()).join('')}${distinct ? '.distinct()' : ''}`;
  const qualified = { ...scope, qualified: true };
  if (groups && random.chance(0.3))
    code += `.having(${filterArguments(qualified, depth - 1, { from: chain.code, groups: groups.code })})`;
  // With no keys, a query aggregates only if an output does. The first that is drawn does where its type allows.
  const aggregates = groups && (groups.code !== '' || outputs.every(({ kind }) => hasAggregate(familyOf(kind))));

  const mayNest = demands.nests
    ? !groups && !distinct && random.chance(depth > 0 ? 0.35 : 0.1)
    : draft.errs('misplaced include');
  const includes = mayNest ? random.times(1, random.chance(0.2) ? 2 : 1, () => include(scope, depth)).join('') : '';
  const mayVary = demands.nests && !demands.isFragment && !groups && !distinct && !isWhole;
  const optional = mayVary && random.chance(0.06) ? optionalJoin(chain.scope, true) : '';
  const list = demands.nests && aggregates && !distinct && random.chance(0.25) ? listAggregate(scope, depth) : '';
  code += includes + optional + list;

  const byOutputs =
    !includes && !optional && !list && columns.every(isOrderable) && columns.length < 4
      ? columns.map((each) => termAt('', each))
      : undefined;
  const byRows = distinct ? undefined : groups ? (aggregates ? groups.keys : undefined) : rowKeys(scope);
  const untying = byOutputs && byRows ? random.pick([byOutputs, byRows]) : (byOutputs ?? byRows);
  if (byRows && !groups && !demands.plain && random.chance(0.04)) {
    // The whole order picks the rows, so it must have no ties even where the outputs agree.
    const key = () => draft.firm(() => draft.rules.expression(qualified, someFamily(scope, ['json']), 0));
    const [on, first] = [key(), key()].map((each) => (each.ref ? each.code : `(${e}) => ${asExpression(scope, each)}`));
    code += `.distinctOn(${on}).orderBy(${sortArguments(scope, first as string)})${sortBy(scope, byRows)}`;
    return { code: code + (demands.single ? '.limit(1)' : slice(scope)), columns, sorted: true };
  }
  if (demands.single && groups?.code === '' && aggregates) return { code, columns, sorted: true };
  if (!demands.single && (!untying || random.chance(0.55))) {
    if (!demands.nests || demands.plain || random.chance(0.5)) return { code, columns, sorted: false };
    // An order with ties, and with NULLs where the engine puts them, is what a page must complete.
    draft.leading = random
      .shuffled(columns.filter(isOrderable))
      .slice(0, random.between(1, 2))
      .map(({ name }) => name);
    const prefix = selected ? '' : `${whole.alias}.`;
    const keys = draft.leading.map((name) => `.orderBy(${quoted(prefix + name)}, '${random.pick(['asc', 'desc'])}')`);
    return { code: code + keys.join(''), columns, sorted: false };
  }
  if (!untying) draft.unsettled = 'ties';
  if (distinct ? draft.errs('unselected sort key') : random.chance(0.4)) {
    const key = draft.firm(() => draft.rules.expression(qualified, someFamily(scope, ['json']), depth - 1));
    code += `.orderBy(${sortArguments(scope, key.ref ? key.code : `(${e}) => ${asExpression(scope, key)}`)})`;
  }
  code += sortBy(scope, untying ?? []) + (demands.single ? '.limit(1)' : slice(scope));
  return { code, columns, sorted: true };
}
