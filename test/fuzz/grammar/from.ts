/** FROM, joins and WHERE. */

import { quoted, randomValue, valueCode } from '../data/values.js';
import { comparison } from './conditions.js';
import { type Draft, familyOf, type Scope, type Source, type Table, type Term } from './draft.js';
import { noteCondition, noteFilter, type Origin } from './filters.js';
import { columnsOf, ofFamily, outerColumns, pathCode, routes } from './references.js';

/** A chain of calls so far, and what it has in scope. */
export interface Chain {
  readonly code: string;
  readonly scope: Scope;
}

/** Writes a query for a derived table. A lateral one is given the scope that it may refer to. */
export type Derive = (outer?: Scope) => { readonly code: string; readonly columns: Table['columns'] };

interface Named {
  readonly code: string;
  readonly source: Source;
}

function derived(draft: Draft, derive: Derive, outer?: Scope): Named {
  const { code, columns } = derive(outer);
  const alias = draft.name('d');
  const named = `${code}.as('${alias}')`;
  return { code: named, source: { alias, table: { name: alias, columns, code: named } } };
}

function listOfValues({ random, climate }: Draft): ReturnType<Derive> {
  const kinds = ['int', ...random.times(1, 2, () => random.pick(['int', 'text', 'boolean', 'binary']))] as const;
  const cell = (kind: (typeof kinds)[number], row: number) =>
    row > 0 && random.chance(0.25) ? 'null' : valueCode(kind, randomValue(random, kind, climate), climate);
  const rows = random.times(1, 4, (row) => `{ ${kinds.map((kind, i) => `v${i}: ${cell(kind, row)}`).join(', ')} }`);
  // To the compiler, a number with no codec may be a fraction.
  const codecs = kinds.map((kind, i) => `v${i}: codec.nullable(codec.${kind})`);
  return {
    code: `root.values([${rows.join(', ')}], { ${codecs.join(', ')} })`,
    columns: kinds.map((kind, i) => ({ name: `v${i}`, kind })),
  };
}

function someTable(draft: Draft, taken: readonly Source[], derive: Derive | undefined): Named {
  const { random, ctes, tables } = draft;
  if (derive && random.chance(0.2)) return derived(draft, derive);
  if (derive && random.chance(0.03)) return derived(draft, () => listOfValues(draft));
  const table = random.pick(ctes.length > 0 && random.chance(0.6) ? ctes : tables);
  const name = draft.errs('unknown table') ? `${table.name}z` : table.name;
  if (random.chance(0.2) && !taken.some(({ alias }) => alias === name))
    return { code: quoted(name), source: { alias: name, table } };
  const alias = taken[0] && draft.errs('repeated alias') ? taken[0].alias : draft.name('t');
  return { code: quoted(`${name} as ${alias}`), source: { alias, table } };
}

/** Two columns that can be equated: mostly integers, which match most often. */
function pair({ random }: Draft, left: readonly Term[], right: readonly Term[]): [Term, Term] | undefined {
  const firm = (terms: readonly Term[]) => terms.filter(({ kind, rough }) => kind !== 'json' && !rough);
  const pairs = firm(left).flatMap((a) => ofFamily(firm(right), familyOf(a.kind)).map((b): [Term, Term] => [a, b]));
  return pairs.length > 0 ? random.pick(pairs) : undefined;
}

function join({ code, scope }: Chain, depth: number, derive: Derive | undefined, methods: readonly string[]): Chain {
  const { draft, e, sources } = scope;
  const { random } = draft;
  const adding = (source: Source): Scope => ({ ...scope, sources: [...sources, source] });
  const along = routes(scope);
  if (along.length > 0 && random.chance(0.3)) {
    const [route, alias] = [random.pick(along), draft.name('t')];
    const call = `.${random.pick(['join', 'leftJoin'])}(${pathCode(scope, route, alias)})`;
    return { code: code + call, scope: adding({ alias, table: route.table }) };
  }
  if (derive && methods !== WRITE_JOINS && random.chance(0.04)) {
    const lateral = derived(draft, derive, scope);
    const call = `.${random.pick(['joinLateral', 'leftJoinLateral'])}((${e}) => ${lateral.code})`;
    return { code: code + call, scope: adding(lateral.source) };
  }
  const table = someTable(draft, sources, derive);
  const joined = adding(table.source);
  if (methods !== WRITE_JOINS && random.chance(0.08))
    return { code: `${code}.crossJoin(${table.code})`, scope: joined };
  const sides = random.chance(0.7) ? pair(draft, sources.flatMap(columnsOf), columnsOf(table.source)) : undefined;
  if (sides && draft.errs('operand of another type')) sides[1] = random.pick(columnsOf(table.source));
  const on = sides
    ? `${sides[0].code}, ${sides[1].code}`
    : `(${e}) => (${noteCondition(joined, draft.rules.condition(joined, depth - 1))})`;
  return { code: `${code}.${random.pick(methods)}(${table.code}, ${on})`, scope: joined };
}

const ALL_JOINS = ['join', 'join', 'leftJoin', 'leftJoin', 'leftJoin', 'rightJoin', 'fullJoin'];
export const NESTABLE_JOINS = ['join', 'leftJoin'];

/** A write has no cross or lateral join either. */
export const WRITE_JOINS = ['join', 'join', 'leftJoin'];

export function withJoins(start: Chain, depth: number, derive?: Derive, methods = ALL_JOINS): Chain {
  const { random } = start.scope.draft;
  let chain = start;
  const count = random.pick(depth > 0 ? [0, 0, 0, 1, 1, 2] : [0, 0, 0, 0, 1]);
  for (let i = 0; i < count; i++) chain = join(chain, depth, derive, methods);
  return chain;
}

/** `start` is the database, or the `e` of the query around it. */
export function from(draft: Draft, start: string, outer: Scope | undefined, depth: number, derive?: Derive): Chain {
  const { code, source } = someTable(draft, [], derive);
  const scope: Scope = { draft, e: draft.name('e'), sources: [source], outer };
  return withJoins({ code: `${start}.from(${code})`, scope }, depth, derive);
}

/** The arguments of `where` or `having`, in each of their forms. */
export function filterArguments(scope: Scope, depth: number, origin: Origin = {}): string {
  const { draft, e } = scope;
  const usesBuilder = (code: string) => code.includes(`${e}.`);
  if (draft.random.chance(0.6)) {
    const condition = draft.rules.condition(scope, depth);
    return noteFilter(scope, usesBuilder(condition) ? `(${e}) => (${condition})` : condition, condition, origin);
  }
  const [left, operator, right] = comparison(scope, depth);
  const condition = `${e}.cmp(${left.code}, '${operator}', ${right})`;
  const args =
    left.ref === undefined || (usesBuilder(right) && right.startsWith('['))
      ? `(${e}) => ${condition}`
      : `${left.code}, '${operator}', ${usesBuilder(right) ? `(${e}) => ` : ''}${right}`;
  return noteFilter(scope, args, condition, origin);
}

export function where({ code: from, scope }: Chain, depth: number, isNeeded = false): string {
  const { draft, e, sources } = scope;
  const { random } = draft;
  const sides = random.chance(0.6) ? pair(draft, sources.flatMap(columnsOf), outerColumns(scope)) : undefined;
  const operator = random.pick(['=', '=', '<=']);
  const correlation = sides ? `.where(${sides[0].code}, '${operator}', (${e}) => ${e}.ref(${sides[1].code}))` : '';
  if (!isNeeded && random.chance(sides ? 0.8 : 0.55)) return correlation;
  const second = random.chance(0.2)
    ? `.${random.pick(['where', 'orWhere', 'orWhere'])}(${filterArguments(scope, 0, { from })})`
    : '';
  return `${correlation}.where(${filterArguments(scope, depth, { from })})${second}`;
}
