/** Comparisons, object filters and their junctions. */

import { KINDS, type Kind, ordinaryValue, quoted, randomValue, valueCode } from '../data/values.js';
import { type Family, familyOf, type Scope, type Term } from './draft.js';
import { noteCondition } from './filters.js';
import { asExpression, column, columnsAlong, pathCode, routes, scopeAlong, someFamily } from './references.js';

const ORDERINGS = ['=', '!=', '<>', '<', '<=', '>', '>=', '>=', '<='];
const PATTERNS = ['a%', '%b%', '_', '%', '%e_', 'ab', '%\\%', 'a\\_c'];

const REGEXPS = ['^a', 'b$', '^[a-c]+$', 'e|1'];
const JSON_TESTS = [
  ['contains', '{ a: 1 }'],
  ['contains', "{ a: 'ab' }"],
  ['contains', '{ b: [2] }'],
  ['contains', "['b', 1]"],
  ['overlaps', "[2, 'b']"],
  ['overlaps', '[]'],
] as const;

/** A plain value that can be compared with the term. */
function comparand({ draft }: Scope, { kind, labels, ref, inText }: Term): string {
  const { random, climate } = draft;
  if (draft.errs('value of another type')) {
    // A type with labels, or a number in text, refuses values that the run time has no reason to.
    const kinds: readonly Kind[] = labels || inText ? ['boolean', 'binary'] : KINDS;
    const other = random.pick(kinds.filter((each) => familyOf(each) !== familyOf(kind)));
    return other === 'json' ? quoted('{}') : valueCode(other, ordinaryValue(random, other), climate);
  }
  if (labels) return quoted(random.pick(labels));
  const value = ref === undefined ? ordinaryValue(random, kind) : randomValue(random, kind, climate);
  return inText ? quoted(value) : valueCode(kind, value, climate);
}

/** An operator and what stands on its right. */
function test(scope: Scope, left: Term, depth: number): [operator: string, right: string] {
  const { draft } = scope;
  const { random, rules } = draft;
  const family = familyOf(left.kind);
  const value = () => comparand(scope, left);
  const alike: Family = family === 'int' || family === 'fraction' ? random.pick(['int', 'fraction']) : family;
  const other = () => {
    const term = draft.firm(() => rules.expression(scope, alike, depth - 1));
    return left.labels && term.labels && term.ref === undefined ? value() : asExpression(scope, term);
  };
  const either = () => (random.chance(0.75) ? value() : other());
  // A param takes its type from the left side, and a constant has none to give.
  const bound = (code: string) => (left.ref === undefined ? code : draft.bound(code));
  const negated = (operator: string) => (random.chance(0.4) ? `not ${operator}` : operator);
  if (draft.errs('equality with null')) return [random.pick(ORDERINGS), 'null'];
  if (family === 'json' && random.chance(0.5)) return [...random.pick(JSON_TESTS)];
  if (family === 'json') return [random.pick(['is', 'is not']), 'null'];
  return random.choose<[string, string]>(
    [4, () => [random.pick(ORDERINGS), bound(value())]],
    [0.5, () => [negated('in'), bound(`[${random.times(0, 3, value).join(', ')}]`)]],
    [3, () => [random.pick(ORDERINGS), other()]],
    [
      1.5,
      () => [
        random.pick(['is', 'is not', 'is not']),
        family === 'boolean' ? random.pick(['true', 'false', 'null']) : 'null',
      ],
    ],
    [0.7, () => ['<=>', random.chance(0.3) ? 'null' : either()]],
    [1.5, () => [negated('in'), `[${random.times(0, 3, either).join(', ')}]`]],
    [1, () => [negated('between'), `[${either()}, ${either()}]`]],
    [family === 'text' && 2, () => [negated(random.pick(['like', 'ilike'])), bound(quoted(random.pick(PATTERNS)))]],
    [family === 'text' && 0.3, () => [negated('regexp'), bound(quoted(random.pick(REGEXPS)))]],
    [depth > 0 && 1.5, () => [negated('in'), draft.firm(() => rules.subquery(scope, alike, depth - 1, false)).code]],
  );
}

/** A column, or at times one at the end of a to-many path. */
function subject(scope: Scope): Term | undefined {
  const { draft, groupKeys } = scope;
  const many = groupKeys || draft.random.chance(0.85) ? [] : columnsAlong(routes(scope).filter((route) => route.many));
  const found = many.length > 0 ? draft.random.pick(many) : column(scope);
  return found && draft.firm(() => found);
}

/** The three arguments of `cmp`, `where` or `having`. */
export function comparison(scope: Scope, depth: number): [left: Term, operator: string, right: string] {
  const { draft } = scope;
  const plain = !scope.groupKeys && draft.random.chance(0.5) ? subject(scope) : undefined;
  const left = plain ?? draft.firm(() => draft.rules.expression(scope, someFamily(scope, ['json']), depth));
  return [left, ...test(scope, left, depth)];
}

export function condition(scope: Scope, depth: number): string {
  const { draft, e, groupKeys } = scope;
  const { random, rules } = draft;
  const compare = () => {
    const [left, operator, right] = comparison(scope, depth);
    return `${e}.cmp(${left.code}, '${operator}', ${right})`;
  };
  const filter = () => {
    const entries = random
      .times(1, 2, () => subject(scope))
      .flatMap((left) => {
        if (!left) return [];
        const [operator, right] = test(scope, left, depth);
        return [[quoted(operator === '=' ? `${left.ref}` : `${left.ref} ${operator}`), right] as const];
      });
    return entries.length > 0 ? `{ ${[...new Map(entries)].map((entry) => entry.join(': ')).join(', ')} }` : compare();
  };
  const quantified = () => {
    const all = routes(scope);
    if (all.length === 0) return compare();
    const route = random.pick(all);
    const inner = scopeAlong(scope, route);
    const name = random.pick(['some', 'none', 'every']);
    const passing =
      name === 'every' || random.chance(0.7)
        ? `, (${inner.e}) => (${noteCondition(inner, condition(inner, depth - 1))})`
        : '';
    return `${e}.${name}(${pathCode(scope, route)}${passing})`;
  };
  const tupleIn = () => {
    const columns = random.times(1, 3, () => column(scope, someFamily(scope, ['json']))).filter((each) => !!each);
    if (columns.length === 0) return compare();
    for (const each of columns) draft.firm(() => each);
    const rows = random.times(0, 3, () => `[${columns.map((each) => comparand(scope, each)).join(', ')}]`);
    return `${e}.tupleIn([${columns.map(({ code }) => code).join(', ')}], [${rows.join(', ')}])`;
  };
  const parts = () => random.times(random.chance(0.05) ? 0 : 2, 2, () => condition(scope, depth - 1)).join(', ');
  return random.choose(
    [5, compare],
    [3, filter],
    [0.4, tupleIn],
    [depth > 0 && 2, () => `${e}.${random.pick(['and', 'or', 'or'])}(${parts()})`],
    [depth > 0 && 1, () => `${e}.not(${condition(scope, depth - 1)})`],
    [depth > 0 && 1, () => `${e}.exists(${rules.subquery(scope, 'int', depth - 1, false).code})`],
    [depth > 0 && !groupKeys && 1.5, quantified],
  );
}
