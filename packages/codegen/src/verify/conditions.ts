/** The conditions of a query, as far as an index cares. */

import type { DialectName } from '@sqlgen/core';
import type { CatalogTable } from '../engines/catalog.js';
import { type Block, isSubquery, type Source } from '../sql-text/blocks.js';
import type { TableIndex } from '../sql-text/names.js';
import { referencesIn } from '../sql-text/references.js';
import { dottedName, is, split, type Token, type Tokens } from '../sql-text/tokens.js';

/** What one comparison asks of one table. */
export interface Test {
  readonly source: Source;
  readonly columns: readonly string[];
  /** `other` is what no B-tree over its columns serves, such as `<>` or a function of a column. */
  readonly kind: 'equal' | 'range' | 'other';
  /** Whether a NULL may meet it. */
  readonly takesNull: boolean;
  /** The functions and operators around the column, which an expression's index must have too. */
  readonly calls: readonly string[];
  /** The other tables of the query whose row must be known first. */
  readonly needs: readonly Source[];
}

export type Condition =
  { readonly tests: readonly Test[] } | { readonly all: Condition[] } | { readonly any: Condition[] };

const EQUAL = ['=', '<=>', 'in', 'is'];
const RANGE = ['<', '>', '<=', '>=', 'between'];
const OTHER = ['<>', '!=', 'like', 'ilike', 'glob', 'regexp', '~', 'against', 'match', '@', '<@', '&&'];

/** Splits at a word, but not inside CASE, nor at the AND of a BETWEEN. */
function splitAt(tokens: Tokens, word: 'and' | 'or'): Token[][] {
  let [cases, isBetween] = [0, false];
  return split(tokens, (token) => {
    cases += Number(is(token, 'case')) - Number(is(token, 'end'));
    const isOwn = is(token, word) && cases <= 0 && !(isBetween && word === 'and');
    if (is(token, 'between', 'and')) isBetween = is(token, 'between');
    return isOwn;
  });
}

/** A column, or the first of a row of columns. */
function bare(side: Tokens): Tokens | undefined {
  const [first] = side;
  if (side.length === 1 && first?.kind === 'group')
    return isSubquery(first) ? undefined : bare(split(first.inner)[0] ?? []);
  return side.length > 0 && dottedName(side, 0).next === side.length ? side : undefined;
}

function testsOf(tokens: Tokens, block: Block, tables: TableIndex<CatalogTable>, dialect: DialectName): Test[] {
  const at = tokens.findIndex((token) => is(token, ...EQUAL, ...RANGE, ...OTHER));
  const operator = tokens[at];
  const isNegated =
    is(tokens[0], 'not') || is(tokens[at - 1], 'not') || (is(tokens[at + 1], 'not') && !is(tokens[at + 2], 'null'));
  // Whether a pattern starts with a wildcard is a value, and no value is recorded. Only MySQL serves the others as they are.
  const isPrefix = is(operator, 'like') && dialect.startsWith('m') && !/^'[%_]/.test(tokens[at + 1]?.text ?? '');
  const isRange = isPrefix || is(operator, ...RANGE) || is(tokens[at + 1], 'not');
  const kind = isNegated ? 'other' : isRange ? 'range' : !operator || is(operator, ...EQUAL) ? 'equal' : 'other';
  const sides = operator ? [tokens.slice(0, at), tokens.slice(at + 1)] : [tokens, []];
  const found = sides.map((side) => referencesIn(side, block, tables).filter(({ source }) => source.block === block));
  return sides.flatMap((side, i) => {
    const [own = [], others = []] = [found[i], found[1 - i]];
    return [...new Set(own.map(({ source }) => source))].map((source): Test => {
      const references = own.filter((each) => each.source === source);
      const needs = [...own.filter((each) => each.source !== source), ...others].map((each) => each.source);
      const isServable = !!bare(side) && !needs.includes(source) && (i === 0 || !is(operator, 'in', 'between', 'like'));
      return {
        source,
        columns: references.flatMap(({ column }) => column?.name ?? []),
        kind: isServable ? kind : 'other',
        takesNull: !isServable || is(operator, 'is', '<=>'),
        calls: bare(side)
          ? []
          : [
              ...references.flatMap(({ calls }) => calls),
              ...side.flatMap(({ kind, text }) => (kind === 'sign' && text !== '.' ? text : [])),
            ],
        needs: needs.filter((each) => each !== source),
      };
    });
  });
}

export function conditionOf(
  tokens: Tokens,
  block: Block,
  tables: TableIndex<CatalogTable>,
  dialect: DialectName,
): Condition {
  const inner = (part: Tokens) => conditionOf(part, block, tables, dialect);
  const [first] = tokens;
  if (tokens.length === 1 && first?.kind === 'group' && !isSubquery(first)) return inner(first.inner);
  const alternatives = splitAt(tokens, 'or');
  if (alternatives.length > 1) return { any: alternatives.map(inner) };
  const parts = splitAt(tokens, 'and');
  return parts.length > 1 ? { all: parts.map(inner) } : { tests: testsOf(tokens, block, tables, dialect) };
}

export const testsIn = (condition: Condition): readonly Test[] =>
  'tests' in condition ? condition.tests : ('all' in condition ? condition.all : condition.any).flatMap(testsIn);

/** The tests by which every row that meets a condition can be found, if there are any: each side of an OR needs its own. */
export function lookupsFor(condition: Condition, isUsable: (test: Test) => boolean): Test[][] | undefined {
  if ('tests' in condition) return condition.tests.some(isUsable) ? [condition.tests.filter(isUsable)] : undefined;
  const found = ('all' in condition ? condition.all : condition.any).map((each) => lookupsFor(each, isUsable));
  if ('any' in condition) return found.includes(undefined) ? undefined : found.flatMap((each) => each ?? []);
  const single = found.flatMap((each) => (each?.length === 1 ? each.flat() : []));
  return single.length > 0 ? [single] : found.find(Boolean);
}
