/** Whole queries: subqueries, set operations and common table expressions, and their mutants. */

import { type Climate, quoted } from '../data/values.js';
import { Random } from '../random.js';
import { condition } from './conditions.js';
import { Draft, type Filter, familyOf, type Mistake, merged, type Rules, type Scope, type Table } from './draft.js';
import { expression } from './expressions.js';
import { type Derive, from } from './from.js';
import { asExpression, otherFamily, termAt, withOptionalAliases, withoutOptionalAliases } from './references.js';
import { type Demands, isOrderable, type Query, select, slice, sortBy } from './select.js';
import { type Effect, write } from './writes.js';

/** Where a query starts: on the database, or on the `e` of the query around it. */
interface Start {
  readonly code: string;
  readonly outer?: Scope | undefined;
}

function simple(draft: Draft, start: Start, depth: number, demands: Demands): Query {
  const derive: Derive = (outer) => query(draft, outer ? { code: outer.e, outer } : { code: 'db' }, depth - 1, {});
  return select(from(draft, start.code, start.outer, depth, depth > 0 ? derive : undefined), depth, demands);
}

function combined(draft: Draft, start: Start, depth: number, demands: Demands): Query {
  const { random } = draft;
  const scope: Scope = { draft, e: '', sources: [] };
  const operations = random.times(1, random.chance(0.25) ? 2 : 1, () =>
    random.pick([
      'union',
      'union',
      'unionAll',
      'unionAll',
      'union',
      'intersect',
      'except',
      random.pick(['intersectAll', 'exceptAll']),
    ]),
  );
  const firm = demands.firm || operations.some((name) => name !== 'unionAll');
  let { code, columns } = simple(draft, start, depth - 1, { outputs: demands.outputs, firm });
  for (const operation of operations) {
    const outputs = columns.map(({ name, kind }) => ({
      name: draft.errs('unequal sides') ? `${name}z` : name,
      family: draft.errs('unequal sides') ? otherFamily(scope, familyOf(kind)) : familyOf(kind),
    }));
    const side = simple(draft, start, depth - 1, { outputs, firm });
    code += `.${operation}(${side.code})`;
    columns = columns.map((each) => ({
      ...merged([each, ...side.columns.filter(({ name }) => name === each.name)]),
      name: each.name,
    }));
  }
  const sorted = columns.length < 4 && columns.every(isOrderable) && random.chance(0.4);
  const keys = columns.map((each) => termAt('', each));
  return { code: sorted ? code + sortBy(scope, keys) + slice(scope) : code, columns, sorted };
}

function query(draft: Draft, start: Start, depth: number, demands: Demands): Query {
  return (!demands.single && draft.random.chance(0.13) ? combined : simple)(draft, start, depth, demands);
}

const rules: Rules = {
  expression,
  condition,
  subquery(scope, family, depth, single) {
    const { draft, e } = scope;
    const outputs = [{ name: draft.name('o'), family }];
    if (draft.errs('wide subquery')) outputs.push({ name: draft.name('o'), family });
    const { code, columns } = query(draft, { code: e, outer: scope }, depth, { outputs, single });
    return { ...merged(columns), code };
  },
};

/** A walk of a few steps, which carries a value from each to the next. */
function recursion(draft: Draft, name: string): [call: string, table: Table] {
  const { random } = draft;
  const first = simple(draft, { code: 'db' }, 0, {
    plain: true,
    firm: true,
    outputs: [{ name: 'carried', family: random.pick(['int', 'text', 'fraction']) }],
  });
  const [carried] = first.columns as [Table['columns'][0]];
  const columns = [carried, { name: 'step', kind: 'int' } as const];
  const scope: Scope = { draft, e: draft.name('e'), sources: [{ alias: 'r', table: { name, columns } }] };
  const { e } = scope;
  const next = draft.firm(() => expression(scope, familyOf(carried.kind), 1));
  const step = `db.from('${name} as r').where('r.step', '<', 2).select((${e}) => ({ carried: ${asExpression(scope, next)}, step: ${e}.add('r.step', 1) }))`;
  const options = random.chance(0.3) ? ', { distinct: true }' : '';
  return [
    `.withRecursive('${name}', (db) => ${first.code}.select((e) => ({ step: e.val(0) })), (db) => ${step}${options})`,
    { name, columns: [{ ...merged([carried, next]), name: 'carried' }, ...columns.slice(1)] },
  ];
}

interface Statement {
  readonly code: string;
  readonly sorted?: boolean;
  readonly effects?: readonly Effect[];
  readonly returned?: string;
  /** The calls that define its common table expressions. */
  readonly definitions?: string;
}

/** The parameter lets every part of a query start from the database that knows the definitions. */
const within = (definitions: string | undefined, code: string) =>
  definitions ? `((db) => ${code})(db${definitions})` : code;

function read(draft: Draft): Statement {
  const { random } = draft;
  const depth = random.pick([0, 1, 1, 1, 2, 2]);
  const definitions = random.times(0, random.chance(0.25) ? 2 : 0, () => {
    const name = draft.name('c');
    if (random.chance(0.25)) {
      const [call, table] = recursion(draft, name);
      draft.ctes.push(table);
      return call;
    }
    const { code, columns } = query(draft, { code: 'db' }, depth - 1, {});
    draft.ctes.push({ name, columns });
    return `.with(${quoted(name)}, (db) => ${code}${random.chance(0.1) ? `, { materialized: ${random.chance(0.5)} }` : ''})`;
  });
  const main = query(draft, { code: 'db' }, depth, { nests: true });
  // The run time never writes a definition that nothing uses, and so sees no mistake in it.
  const used = definitions.reduceRight(
    (later, call, i) => (RegExp(`\\('${draft.ctes[i]?.name}[ ']`).test(later + main.code) ? call + later : later),
    '',
  );
  // PostgreSQL cannot lock a view with an outer join, and no schema tells what a view holds.
  const lock =
    random.chance(0.03) && !/some_?view/i.test(main.code)
      ? random.pick(['.forUpdate()', '.forShare()', ".forUpdate('nowait')"])
      : '';
  const comment = random.chance(0.03) ? ".comment('*/ ? $1')" : '';
  return { ...main, code: main.code + lock + comment, definitions: used };
}

function statement(draft: Draft): Statement {
  const depth = draft.random.pick([0, 1, 1, 2]);
  const derive = () => query(draft, { code: 'db' }, depth - 1, {});
  return draft.random.chance(0.25) ? write(draft, depth, depth > 0 ? derive : undefined) : read(draft);
}

export interface Generated extends Pick<Draft, 'unsettled' | 'hasRoughValues' | 'hasOptionalOutputs' | 'leading'> {
  /** An expression in TypeScript, and in JavaScript, of `db`, and of `root`, which is `db` outside any `with`. It has no ending. */
  readonly code: string;
  /** The same with params for some of its values, and the object of those values. */
  readonly prepared?: { readonly code: string; readonly values: string } | undefined;
  readonly filters: readonly Filter[];
  /** Of a write: what it must do to each table, its own first. */
  readonly effects?: readonly Effect[] | undefined;
  /** Of a write that returns rows: the select of the same outputs from all of its table. */
  readonly returned?: string | undefined;
  /** The arrays whose order is total: includes by their names, and the result as the empty string. */
  readonly sorted: ReadonlySet<string>;
  /** From 0 up to 1: picks the ending to try beside `all`, and the engine for the checks that one makes. */
  readonly ending: number;
  readonly mistake?: Mistake | undefined;
}

function finished(draft: Draft, { code: main, sorted, effects, returned, definitions }: Statement): Generated {
  const { unsettled, hasRoughValues, hasOptionalOutputs, leading, params } = draft;
  if (sorted) draft.sorted.add('');
  const whole = within(definitions, main);
  const filled = (code: string) => code.replace(/param\('(\w+)'\)/g, (_, name) => params.get(name) as string);
  const plain = (code: string) => filled(withoutOptionalAliases(code));
  const lifted = (code: string) => filled(withOptionalAliases(code));
  // The grammar drops some of what it has written, with its params and filters.
  const values = [...params].filter(([name]) => whole.includes(`param('${name}')`)).map((entry) => entry.join(': '));
  return {
    code: plain(whole),
    prepared:
      values.length > 0 ? { code: withoutOptionalAliases(whole), values: `{ ${values.join(', ')} }` } : undefined,
    filters: draft.filters
      .filter(({ written }) => whole.includes(written))
      .map(({ bases, args, truth, ...rest }) => ({
        ...rest,
        bases: bases.map((base) => lifted(within(definitions, base))),
        args: lifted(within(definitions, `[${args}]`)),
        truth: lifted(within(definitions, truth)),
      })),
    effects: effects?.map((effect) => ({
      ...effect,
      matching: effect.matching && plain(effect.matching),
      given: effect.given && plain(effect.given),
    })),
    returned: returned && plain(returned),
    sorted: draft.sorted,
    ending: draft.random.next(),
    unsettled,
    hasRoughValues,
    hasOptionalOutputs,
    leading,
  };
}

/** With `mutate`, one mistake is made in it, of a kind drawn evenly from those that the query has room for. */
export function randomQuery(seeds: number[], tables: readonly Table[], climate: Climate, mutate: boolean): Generated {
  const generate = (mistakeAt?: number) => {
    const draft = new Draft(new Random(...seeds), tables, climate, rules, mistakeAt);
    draft.usesParams = draft.random.chance(0.25) && !mutate;
    return { ...finished(draft, statement(draft)), chances: draft.chances };
  };
  const original = generate();
  if (!mutate) return original;
  const random = new Random(...seeds, 1);
  const mistake = random.pick([...new Set(original.chances)]);
  const places = original.chances.flatMap((each, place) => (each === mistake ? [place] : []));
  return { ...generate(random.pick(places)), mistake, unsettled: 'a mistake' };
}
