/** The names that a scope offers: columns, paths and relations. */

import { quoted } from '../data/values.js';
import { type Column, type Family, familyOf, type Scope, type Source, type Table, type Term } from './draft.js';

export interface Route {
  readonly path: string;
  readonly table: Table;
  readonly many: boolean;
}

export const termAt = (path: string, { name, ...traits }: Column): Term => {
  const ref = path ? `${path}.${name}` : name;
  return { ...traits, ref, code: quoted(ref) };
};

/** A term where a string would be a value. */
export const asExpression = ({ e }: Scope, { ref, code }: Term) =>
  ref === undefined ? (/^[a-z]\w*\./.test(code) ? code : `${e}.val(${code})`) : `${e}.ref(${code})`;

/** The relations of the scope's tables, to two steps. */
export function routes({ draft, sources }: Scope): Route[] {
  const from = ({ path, table, many }: Route) =>
    (table.relations ?? []).map((relation) => ({
      path: path ? `${path}.${relation.name}` : relation.name,
      table: draft.table(relation.table),
      many: many || !!relation.many,
    }));
  const near = sources.flatMap(({ alias, table }) => from({ path: alias, table, many: false }));
  return draft.random.chance(0.3) ? [...near, ...near.flatMap(from)] : near;
}

export const columnsOf = ({ alias, table }: Source) => table.columns.map((column) => termAt(alias, column));
export const columnsAlong = (all: readonly Route[]) =>
  all.flatMap(({ path, table }) => table.columns.map((column) => termAt(path, column)));
export const ofFamily = (terms: readonly Term[], family: Family) =>
  terms.filter(({ kind }) => familyOf(kind) === family);

/** What a subquery sees of the queries around it, but for aliases that it hides. */
export function outerColumns({ outer, sources }: Scope): Term[] {
  if (!outer) return [];
  const all = [...(outer.groupKeys ?? outer.sources.flatMap(columnsOf)), ...outerColumns(outer)];
  return all.filter(({ ref }) => !sources.some(({ alias }) => ref?.startsWith(`${alias}.`)));
}

const renamed = (term: Term, ref: string): Term => ({ ...term, ref, code: quoted(ref) });

/** An alias between guillemets is left out of the query, and is there for a filter that is tried beside other tables. */
export const withoutOptionalAliases = (code: string) => code.replace(/«.*?»/g, '');
export const withOptionalAliases = (code: string) => code.replace(/[«»]/g, '');

function spelled(scope: Scope, term: Term): Term {
  const { draft, sources, qualified } = scope;
  const ref = term.ref as string;
  const bare = ref.slice(ref.indexOf('.') + 1);
  if (draft.errs('unknown column')) return renamed(term, `${ref}z`);
  if (sources.length > 1 && draft.errs('bare column')) return renamed(term, bare);
  const isOwn = sources.length === 1 && ref === `${sources[0]?.alias}.${bare}` && !bare.includes('.');
  return isOwn && !qualified && draft.random.chance(0.3) ? renamed(term, `«${sources[0]?.alias}.»${bare}`) : term;
}

/** A column of the family, or of any if none is given. */
export function column(scope: Scope, family?: Family): Term | undefined {
  const { draft, sources, groupKeys } = scope;
  const own = () => sources.flatMap(columnsOf);
  const along = (many: boolean) => columnsAlong(routes(scope).filter((route) => route.many === many));
  const fitting = (terms: readonly Term[]) => (family ? ofFamily(terms, family) : terms);
  const pools = draft.errs('to-many path as a value')
    ? [() => along(true), own]
    : groupKeys && !draft.errs('ungrouped column')
      ? [() => groupKeys]
      : draft.random.choose(
          [7, () => [own, () => along(false)]],
          [2, () => [() => along(false), own]],
          [scope.outer && 1, () => [() => outerColumns(scope), own]],
        );
  for (const pool of pools) {
    const terms = fitting(pool());
    if (terms.length > 0) return spelled(scope, draft.random.pick(terms));
  }
  return undefined;
}

const FAMILIES: readonly Family[] = [
  'int',
  'fraction',
  'text',
  'boolean',
  'date',
  'time',
  'datetime',
  'json',
  'binary',
];

/** Mostly one that a column in scope has. */
export function someFamily({ draft, sources }: Scope, except: readonly Family[] = []): Family {
  const present = sources.flatMap(({ table }) => table.columns.map(({ kind }) => familyOf(kind)));
  const all: Family[] = [...present, 'int', 'fraction', 'fraction', 'text', 'text', 'boolean'];
  return draft.random.pick(all.filter((family) => !except.includes(family)));
}

export const otherFamily = ({ draft }: Scope, family: Family) =>
  draft.random.pick(FAMILIES.filter((other) => other !== family));

/** Columns that no two rows of the scope agree on, if there are any. */
export function rowKeys({ sources, groupKeys }: Scope): readonly Term[] | undefined {
  if (groupKeys) return groupKeys;
  if (!sources.every(({ table }) => table.primaryKey?.length)) return undefined;
  return sources.flatMap(({ alias, table }) =>
    (table.primaryKey ?? []).map((name) => termAt(alias, { name, kind: 'int' })),
  );
}

/** The scope at the end of a route. Its alias is the route's last name. */
export function scopeAlong(outer: Scope, { path, table }: Route): Scope {
  const { draft } = outer;
  return { draft, e: draft.name('e'), sources: [{ alias: path.slice(path.lastIndexOf('.') + 1), table }], outer };
}

export const pathCode = ({ draft }: Scope, { path }: Route, as = '') =>
  quoted(`${path}${draft.errs('unknown relation') ? 'z' : ''}${as && ` as ${as}`}`);

/** The arguments of `orderBy`. Engines put NULLs at different ends, so the place is always given. */
export function sortArguments({ draft: { random } }: Scope, key: string): string {
  return `${key}, '${random.pick(['asc', 'desc'])}', '${random.pick(['nulls first', 'nulls last'])}'`;
}
