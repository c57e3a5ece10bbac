/** Aggregates of a group, of a to-many path and of a window. */

import { quoted } from '../data/values.js';
import { type Family, merged, type Scope, type Term, type Traits } from './draft.js';
import { noteCondition } from './filters.js';
import { columnsAlong, ofFamily, pathCode, routes, rowKeys, someFamily, sortArguments } from './references.js';

type Name = 'count' | 'sum' | 'avg' | 'min' | 'max' | 'stringAgg';

const NAMES: Partial<Record<Family, readonly Name[]>> = {
  int: ['count', 'count', 'sum', 'sum', 'min', 'max'],
  fraction: ['sum', 'avg', 'avg', 'min', 'max'],
  text: ['min', 'max', 'stringAgg'],
  date: ['min', 'max'],
  time: ['min', 'max'],
  datetime: ['min', 'max'],
};

export const hasAggregate = (family: Family) => family in NAMES;

function inputFamily(scope: Scope, name: Name, family: Family): Family {
  if (name === 'count') return someFamily(scope, ['json']);
  return name === 'avg' ? scope.draft.random.pick(['int', 'fraction']) : family;
}

function result({ draft }: Scope, name: Name, input: Traits, code: string): Term {
  const { kind } = input;
  if (name === 'count') return { code, kind: 'int' };
  // On MySQL and MariaDB it has the default collation of utf8mb4, not that of its column.
  if (name === 'stringAgg') return draft.climate.edges ? draft.rough({ code, kind: 'text' }) : { code, kind: 'text' };
  if (name === 'avg') return draft.rough({ code, kind: kind === 'decimal' ? kind : 'float' });
  const term = { ...merged([input]), code };
  return name === 'sum' && draft.climate.edges && (kind === 'float' || kind === 'decimal') ? draft.rough(term) : term;
}

/** `own` is the input as the options' scope names it. */
function call(scope: Scope, name: Name, input: Term, own: string, filter: () => string): Term {
  const { random } = scope.draft;
  const options =
    name === 'stringAgg'
      ? [`orderBy: ${own}`, `direction: '${random.pick(['asc', 'desc'])}'`, `separator: ${random.pick(["'-'", "''"])}`]
      : random.chance(0.2)
        ? ['distinct: true']
        : [];
  if (name === 'stringAgg' && own.startsWith("'") && random.chance(0.3)) options.push('distinct: true');
  if (random.chance(0.2)) options.push(`filter: ${filter()}`);
  const rest = options.length > 0 ? `, { ${options.join(', ')} }` : '';
  return result(scope, name, input, `${scope.e}.${name}(${input.code}${rest})`);
}

export function aggregate(scope: Scope, family: Family, depth: number): Term {
  const { draft } = scope;
  const rows: Scope = { ...scope, groupKeys: undefined, windows: false, outer: undefined };
  const name = draft.random.pick(NAMES[family] ?? ['count']);
  if (name === 'count' && draft.random.chance(0.4)) return { code: `${scope.e}.count()`, kind: 'int' };
  const input = draft.firm(() => draft.rules.expression(rows, inputFamily(scope, name, family), depth - 1));
  return call(scope, name, input, input.code, () => noteCondition(rows, draft.rules.condition(rows, depth - 1)));
}

export function toManyAggregate(scope: Scope, family: Family): Term | undefined {
  const { draft } = scope;
  const many = routes(scope).filter((route) => route.many);
  if (many.length === 0) return undefined;
  const route = draft.random.pick(many);
  const name = draft.random.pick(NAMES[family] ?? ['count']);
  if (name === 'count' && draft.random.chance(0.5))
    return { code: `${scope.e}.count(${pathCode(scope, route)})`, kind: 'int' };
  const inputs = ofFamily(columnsAlong([route]), inputFamily(scope, name, family));
  if (inputs.length === 0) return undefined;
  const input = draft.random.pick(inputs);
  const related: Scope = { draft, e: draft.name('e'), sources: [{ alias: '', table: route.table }] };
  const own = quoted(input.ref?.slice(route.path.length + 1) ?? '');
  return call(
    scope,
    name,
    input,
    own,
    () => `(${related.e}) => (${noteCondition(related, draft.rules.condition(related, 0))})`,
  );
}

/** An array of a group's rows. It is named as an include is, since its order is as free. */
export function listAggregate(scope: Scope, depth: number): string {
  const { draft, e } = scope;
  const { random } = draft;
  const rows: Scope = { ...scope, groupKeys: undefined, windows: false, outer: undefined };
  const value = () => draft.firm(() => draft.rules.expression(rows, someFamily(scope), depth - 1)).code;
  const call = random.chance(0.5) ? `arrayAgg(${value()}` : `jsonAgg({ a: ${value()}, b: ${value()} }`;
  const options = random.choose(
    [3, () => ''],
    [1, () => ', { distinct: true }'],
    [1, () => `, { filter: ${draft.rules.condition(rows, 0)} }`],
  );
  return `.select((${e}) => ({ ${draft.name('i')}: ${e}.${call}${options}) }))`;
}

const FRAMES = ["'unbounded', 0", '-1, 1', '-2, -1', "1, 'unbounded'", '0, 0', "'unbounded', 'unbounded'"];

export function windowFunction(scope: Scope, family: Family, depth: number): Term {
  const { draft } = scope;
  const { random } = draft;
  const inner = { ...scope, windows: false };
  const firm = (of: Family) => draft.firm(() => draft.rules.expression(inner, of, depth - 1));
  const key = () => firm(someFamily(scope, ['json'])).code;
  const over = `${scope.e}.over()${random.chance(0.5) ? `.partitionBy(${key()})` : ''}`;
  const sorted = () => `${over}.orderBy(${sortArguments(scope, key())})`;
  // What depends on a row's place among its peers needs an order with no ties.
  const untied = () => {
    const keys = rowKeys(scope);
    if (!keys) draft.unsettled = 'ties';
    return `${sorted()}${(keys ?? []).map(({ code }) => `.orderBy(${sortArguments(scope, code)})`).join('')}`;
  };
  const framed = () => `${untied()}.rows(${random.pick(FRAMES)})`;
  const ranged = () =>
    `${over}.orderBy(${firm('int').code}).range(${random.pick(['-1, 1', '0, 2', '-2, -1', '0, 0'])})`;
  const ofRow = (window: string, name: string, more = '') => {
    const { ref: _, ...value } = draft.rules.expression(inner, family, depth - 1);
    return { ...value, code: `${window}.${name}(${value.code}${more})` };
  };
  const summary = () => {
    const name = random.pick((NAMES[family] ?? []).filter((each) => each !== 'stringAgg'));
    const window = random.pick([() => over, sorted, framed, ranged])();
    const input = firm(inputFamily(scope, name, family));
    const filter = random.chance(0.2) ? `, { filter: ${draft.rules.condition(inner, 0)} }` : '';
    return result(scope, name, input, `${window}.${name}(${input.code}${filter})`);
  };
  return random.choose<Term>(
    [family === 'int' && 2, () => ({ code: `${sorted()}.${random.pick(['rank', 'denseRank'])}()`, kind: 'int' })],
    [family === 'int' && 2, () => ({ code: `${untied()}.${random.pick(['rowNumber()', 'ntile(3)'])}`, kind: 'int' })],
    [
      family === 'fraction' && 2,
      () => draft.rough({ code: `${sorted()}.${random.pick(['percentRank', 'cumeDist'])}()`, kind: 'float' }),
    ],
    [hasAggregate(family) && 4, summary],
    [1, () => ofRow(untied(), random.pick(['lag', 'lead']), random.pick(['', ', 2']))],
    [1, () => ofRow(random.pick([untied, framed])(), random.pick(['firstValue', 'lastValue']))],
  );
}
