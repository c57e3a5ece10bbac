import { oneOf, refuse, shown } from '../errors/refuse.js';
import type { Action } from '../execution/executor.js';
import type { RelationDefinition } from '../schema/definition.js';
import type { Table } from './catalog.js';
import type { Context } from './context.js';
import type { Expression } from './expression.js';

/** One use of a table in a query. It gets its alias in the SQL only when the query is written. */
export class Source {
  /** Where its path starts. */
  readonly root: Source;
  /** The relations from `root` to here. Equal paths share one join. */
  readonly path: string;

  constructor(
    readonly table: Table,
    readonly alias: string,
    /** For the end of a to-one path, which is joined when something refers to it: the hop that leads here. */
    readonly via?: { readonly parent: Source; readonly relation: RelationDefinition },
  ) {
    this.root = via ? via.parent.root : this;
    this.path = via ? `${via.parent.path}.${via.relation.name}` : '';
  }
}

/**
 * Marks the references made in one callback. Cached queries share their sources, so when one stands inside
 * another, this tells which of the two a reference means.
 */
export interface Owner {
  readonly earlier: Owner | undefined;
}

/** Whether a reference with this mark, or with none, can mean the query whose latest mark is `latest`. */
export function isOwnedBy(mark: Owner | undefined, latest: Owner | undefined): boolean {
  let each = latest;
  while (mark && each && each !== mark) each = each.earlier;
  return !mark || each === mark;
}

/** A source as a query sees it. */
export interface Place {
  readonly source: Source;
  /** Whether its row may be absent, as after an outer join. */
  readonly nullable: boolean;
  readonly owner?: Owner | undefined;
  /** Whether it was joined inside `when`, so that no name means it any more. */
  readonly hidden?: boolean;
}

/** The names that a reference can use. */
export interface NameScope {
  readonly context: Context;
  /** By alias. */
  readonly places: ReadonlyMap<string, Place>;
  /** The alias of the `from` table. */
  readonly root: string;
  /** The statement that this is part of, which picks a relation's extra condition. */
  readonly action: Action;
  readonly ctes?: ReadonlyMap<string, Table> | undefined;
  /** The query around this one, whose tables are reached by alias. */
  readonly outer?: NameScope | undefined;
  readonly owner?: Owner | undefined;
  /** Whether it is a level of an include, whose marks the query around it takes over. */
  readonly included?: boolean;
  /** In a read's WHERE and ORDER BY: a bare name that several tables have means the `from` table, as a helper on `QueryOn` needs. */
  readonly prefersRoot?: boolean;
  /** In HAVING and ORDER BY: the selected outputs, whose names come before those of columns. */
  readonly outputs?: readonly { readonly name: string; readonly expression: Expression }[] | undefined;
}

export type Surroundings = Pick<NameScope, 'context' | 'action' | 'ctes'>;

export function scopeOf(
  { context, action, ctes }: Surroundings,
  source: Source,
  outer?: NameScope,
  root = source.alias,
): NameScope {
  const places = new Map<string, Place>().set(root, { source, nullable: false });
  // Every field is there from the start: a spread that adds one is many times slower.
  return {
    context,
    action,
    ctes,
    places,
    root,
    outer,
    owner: undefined,
    included: false,
    prefersRoot: false,
    outputs: undefined,
  };
}

export function withPlace(scope: NameScope, source: Source, nullable: boolean, othersNullable: boolean): NameScope {
  if (scope.places.has(source.alias)) {
    refuse(`Two tables are called ${shown(source.alias)}. Give one another name with "as".`);
  }
  const places = new Map(scope.places);
  if (othersNullable) for (const [alias, place] of places) places.set(alias, { ...place, nullable: true });
  return { ...scope, places: places.set(source.alias, { source, nullable }) };
}

/** The place of an alias, in this query or one around it. */
export function placeOf(scope: NameScope | undefined, alias: string): Place | undefined {
  if (!scope) return undefined;
  const place = scope.places.get(alias);
  return place ? { source: place.source, nullable: place.nullable, owner: scope.owner } : placeOf(scope.outer, alias);
}

/** Whether the row of one of the query's own tables may be absent. */
export function mayBeAbsent({ places }: NameScope, source: Source): boolean {
  for (const place of places.values()) if (place.source === source) return place.nullable;
  return true;
}

/** The scope whose only table is that of `alias`, under the table's own name. Its references are still the query's. */
export function scopeOfAlias(scope: NameScope, alias: unknown): NameScope {
  const { places } = scope;
  const visible = [...places.keys()].filter((name) => !places.get(name)?.hidden);
  const place = places.get(oneOf('table of this query', alias, visible)) as Place;
  const root = place.source.table.name.replace(/.*\./, '');
  // The queries around it lose their names, and still count for the depth of includes.
  const unnamed = (outer?: NameScope): NameScope | undefined =>
    outer && { ...outer, places: new Map(), included: false, outer: unnamed(outer.outer) };
  return {
    ...scope,
    places: new Map([[root, place]]),
    root,
    outer: unnamed(scope.outer),
    included: false,
    outputs: undefined,
  };
}

/** The scope for one callback. */
export const marked = (scope: NameScope): NameScope => ({
  ...scope,
  owner: { earlier: scope.owner },
  outer: scope.included ? marked(scope.outer as NameScope) : scope.outer,
});

export const rootOf = (scope: NameScope): Place => placeOf(scope, scope.root) as Place;
