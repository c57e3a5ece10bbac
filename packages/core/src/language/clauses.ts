/** The steps that add a clause to a SELECT. Each gives a new state. */

import { oneOf, refuse, shown, unknownName } from '../errors/refuse.js';
import { need } from '../model/context.js';
import type { Expression, OutputColumn } from '../model/expression.js';
import { and, or, predicate } from '../model/junction.js';
import { refTo } from '../model/link.js';
import { callsIn } from '../model/merging.js';
import { asExpression, operand, sortable } from '../model/operands.js';
import { columnAt, follow, isToMany, resolve, resolveRelation, splitAlias, tryResolve } from '../model/resolve.js';
import { type NameScope, placeOf, rootOf } from '../model/scope.js';
import { columnsAt, distinctlyNamed, isInclude, outputOf, outputsOf, type SelectState } from '../model/state.js';
import { q } from '../pieces/piece.js';
import { RowCount } from '../pieces/row-count.js';
import { isPlainObject } from '../values/json.js';
import { sortTerm, term } from './aggregates.js';
import { compare } from './compare.js';
import { comparison, condition, resultOf } from './condition.js';

/** One condition, or the three parts of a comparison. */
function filterOf(scope: NameScope, args: readonly unknown[]): Expression {
  if (args.length === 1) return condition(scope, args[0]);
  if (args.length !== 3) refuse("A filter is one condition, or three arguments such as 'id', '=', 1.");
  return comparison(scope, resultOf(scope, args[0]), args[1], resultOf(scope, args[2]));
}

/** In HAVING, GROUP BY and ORDER BY, the names of outputs come before those of columns. */
const seeingOutputs = ({ scope, outputs }: SelectState): NameScope => ({
  ...scope,
  outputs: outputs.filter((output) => !isInclude(output)),
});

export function where(state: SelectState, either: boolean, ...args: unknown[]): SelectState {
  return addFilter(state, filterOf(preferringRoot(state.scope), args), either);
}

const preferringRoot = (scope: NameScope): NameScope =>
  scope.places.size > 1 && scope.action === 'select' ? { ...scope, prefersRoot: true } : scope;

const withFilter = (
  state: SelectState,
  filter: Expression | undefined,
  notNull: Expression | undefined,
): SelectState =>
  notNull ? { ...state, where: and([filter, notNull]), whereParts: [filter, notNull] } : { ...state, where: filter };

const filterIn = ({ where, whereParts }: SelectState) => (whereParts ? whereParts[0] : where);

export const addFilter = (state: SelectState, filter: Expression, either = false): SelectState =>
  withFilter(state, (either ? or : and)([filterIn(state), filter]), state.whereParts?.[1]);

export const addNotNull = (state: SelectState, tests: readonly Expression[]): SelectState =>
  withFilter(state, filterIn(state), and([state.whereParts?.[1], ...tests]));

export function whereNotNull(state: SelectState, _: unknown, ...references: unknown[]): SelectState {
  const { scope } = state;
  const { context } = scope;
  const tests = references.flatMap((reference) => {
    const column = columnAt(scope, resolve(scope, reference));
    const test = compare(context, column, 'is not', null);
    if (!column.type.kind.startsWith('date') || !context.dialect.hasZeroDates) return test;
    // A zero date is not NULL to the engine, and is read as `null`.
    return [test, predicate(q`${context.dialect.functions.cast(column, 'text')} not like '0000-00-00%'`, true)];
  });
  return addNotNull(state, tests);
}

export function omit(state: SelectState, _: unknown, ...names: unknown[]): SelectState {
  const all = outputsOf(state);
  const known = all.map(({ name }) => name);
  for (const name of names) oneOf('output of this query', name, known);
  const outputs = all.filter(({ name }) => !names.includes(name));
  // With no column left, the query would go back to selecting all.
  return outputs.every(isInclude) ? refuse('omit must leave at least one column.') : { ...state, outputs };
}

export function having(state: SelectState, either: boolean, ...args: unknown[]): SelectState {
  return { ...state, having: (either ? or : and)([state.having, filterOf(seeingOutputs(state), args)]) };
}

/** Filters by the primary key: its value, or for a composite key an object of its columns. */
export function byKey(state: SelectState, key: unknown): SelectState {
  const root = rootOf(state.scope);
  const { name, primaryKey } = root.source.table;
  if (primaryKey.length === 0) refuse(`${name} has no primary key to find a row by. Use where.`);
  if (primaryKey.length > 1 && !(isPlainObject(key) && Object.keys(key).length === primaryKey.length)) {
    refuse(`The key of ${name} is an object of ${primaryKey.map((column) => column.name).join(' and ')}.`);
  }
  const tests = primaryKey.map((column) => {
    const value = primaryKey.length > 1 ? (key as Record<string, unknown>)[column.name] : key;
    return compare(state.scope.context, refTo(root, column.name), '=', value);
  });
  return addFilter(state, and(tests));
}

function everyColumn(scope: NameScope, path: string): OutputColumn[] {
  const place = placeOf(scope, path);
  if (place) return columnsAt(place);
  const route = resolveRelation(scope, path);
  if (isToMany(route)) refuse(`${shown(path)} leads to many rows. Use include.`);
  return columnsAt(follow(scope, route.start, route.hops));
}

function selected(scope: NameScope, item: unknown): OutputColumn[] {
  if (typeof item === 'function') {
    const fields = resultOf(scope, item);
    if (!isPlainObject(fields))
      refuse('A callback of select returns an object of named expressions: e => ({ name: ... }).');
    return Object.entries(fields).map(([name, field]) =>
      outputOf(
        name,
        asExpression(field) ??
          refuse(`${shown(name)} is not an expression. Use e.ref for a column, and e.val for a value.`),
      ),
    );
  }
  if (typeof item !== 'string') refuse(`select takes names or a callback, not ${shown(item)}.`);
  const whole = tryResolve(scope, item);
  if (typeof whole === 'object') return [outputOf(whole.column.name, columnAt(scope, whole))];
  if (item === '*') return columnsAt(rootOf(scope));
  const [thing, name] = splitAlias(item);
  if (name === undefined && item.endsWith('.*')) return everyColumn(scope, item.slice(0, -2));
  const expression = term(scope, thing);
  return [outputOf(name ?? refuse(`${shown(item)} needs a name. Write ${shown(`${item} as name`)}.`), expression)];
}

export function select(state: SelectState, _: unknown, ...items: unknown[]): SelectState {
  const outputs = [...state.outputs];
  for (const item of items) for (const output of selected(state.scope, item)) outputs.push(output);
  if (state.scope.context.strict && outputs.every(isInclude)) {
    refuse('select was given no column, and would read them all. Name at least one, or leave select out.');
  }
  return { ...state, outputs: distinctlyNamed(outputs) };
}

export function groupBy(state: SelectState, _: unknown, ...keys: unknown[]): SelectState {
  const scope = seeingOutputs(state);
  const more = keys.map((key) => sortable(operand(scope, resultOf(scope, key)), 'groupBy'));
  return { ...state, groups: [...state.groups, ...more] };
}

export function orderBy(
  state: SelectState,
  _: unknown,
  key: unknown,
  direction?: unknown,
  nulls?: unknown,
): SelectState {
  const scope = preferringRoot(seeingOutputs(state));
  const given = resultOf(scope, key);
  if (typeof given !== 'string' && !asExpression(given))
    refuse(`orderBy takes a name or an expression, not ${shown(given)}.`);
  return { ...state, order: [...state.order, sortTerm(term(scope, given), direction, nulls)] };
}

export function slice(state: SelectState, end: 'limit' | 'offset', count: unknown): SelectState {
  return { ...state, [end]: new RowCount(`The ${end}`, count) };
}

export const distinct = (state: SelectState): SelectState => ({ ...state, distinct: true });

export function distinctOn(state: SelectState, _: unknown, ...keys: unknown[]): SelectState {
  const scope = seeingOutputs(state);
  need(scope.context, 'window', 'window functions, which distinctOn needs');
  if (keys.length === 0) refuse('distinctOn takes at least one key.');
  const more = keys.map((key) => sortable(operand(scope, resultOf(scope, key)), 'distinctOn'));
  const { hasAggregate, hasWindow } = callsIn(more);
  if (hasAggregate || hasWindow)
    refuse('A key of distinctOn cannot be an aggregate or a window function. Use a derived table.');
  return { ...state, distinctOn: [...(state.distinctOn ?? []), ...more] };
}

const cleared: Record<string, Partial<SelectState>> = {
  select: { outputs: [], map: undefined },
  distinct: { distinct: false, distinctOn: undefined },
  where: {},
  groupBy: { groups: [] },
  having: { having: undefined },
  orderBy: { order: [] },
  limit: { limit: undefined },
  offset: { offset: undefined },
  lock: { lock: undefined },
};

export function clear(state: SelectState, _: unknown, clause: unknown): SelectState {
  if (clause === 'where') return withFilter(state, undefined, state.whereParts?.[1]);
  const names = Object.keys(cleared);
  return {
    ...state,
    ...(names.includes(clause as string) ? cleared[clause as string] : unknownName('clause', clause, names)),
  };
}
