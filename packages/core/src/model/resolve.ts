/** Turns the text of a reference into a column. `typing/references.ts` does the same for the compiler. */

import { refuse, shown, unknownName } from '../errors/refuse.js';
import type { RelationDefinition } from '../schema/definition.js';
import type { Column, Table } from './catalog.js';
import { type ColumnRef, type Expression, valueAt } from './expression.js';
import { type NameScope, type Place, placeOf, rootOf, Source } from './scope.js';

/** MySQL joins at most 61 tables. */
const MAX_HOPS = 30;

const NO_HOPS: readonly RelationDefinition[] = [];

/** Where a path starts, and the relations that it follows. */
export interface Route {
  readonly start: Place;
  readonly hops: readonly RelationDefinition[];
}

export interface Reach extends Route {
  readonly column: Column;
}

export const isToMany = ({ hops }: Route): boolean => hops.some((hop) => hop.many);

const relationsOf = (table: Table) => [...table.relations.keys()].map((name) => `${name}.`);

function addHop(hops: RelationDefinition[], relation: RelationDefinition): RelationDefinition[] {
  return hops.push(relation) > MAX_HOPS ? refuse(`A path can follow at most ${MAX_HOPS} relations.`) : hops;
}

/** Follows relations while what is left is not `isEnd`. A name with a dot in it is tried whole before it is split. */
function walk(scope: NameScope, start: Place, path: string, isEnd: (table: Table, rest: string) => boolean) {
  const hops: RelationDefinition[] = [];
  let { table } = start.source;
  let rest = path;
  while (!isEnd(table, rest)) {
    const dot = rest.indexOf('.');
    const relation = dot < 0 ? undefined : table.relations.get(rest.slice(0, dot));
    if (!relation) break;
    addHop(hops, relation);
    table = scope.context.catalog.table(relation.table);
    rest = rest.slice(dot + 1);
  }
  return { hops, table, rest };
}

/** The first segment is an alias if there is one, else a relation of the `from` table. */
function startOf(scope: NameScope, text: string): [start: Place, path: string] | undefined {
  const dot = text.indexOf('.');
  if (dot < 0) return undefined;
  const head = text.slice(0, dot);
  const place = placeOf(scope, head);
  if (place) return [place, text.slice(dot + 1)];
  const root = rootOf(scope);
  return root.source.table.relations.has(head) ? [root, text] : undefined;
}

/** A reference's column, or a function that refuses it. */
export function tryResolve(scope: NameScope, text: string): Reach | (() => never) {
  const qualified = startOf(scope, text);
  if (qualified) {
    const [start, path] = qualified;
    const { hops, table, rest } = walk(scope, start, path, (each, name) => each.columns.has(name));
    const column = table.columns.get(rest);
    if (column) return { start, hops, column };
    return () =>
      unknownName(`column or relation of ${table.name}`, rest, [...table.columns.keys(), ...relationsOf(table)]);
  }
  let found: Reach | undefined;
  let count = 0;
  for (const { source, nullable, hidden } of scope.places.values()) {
    const column = !hidden && source.table.columns.get(text);
    if (column && ++count === 1) found = { start: { source, nullable, owner: scope.owner }, hops: NO_HOPS, column };
  }
  const isClear = count === 1 || (scope.prefersRoot && found?.start.source === scope.places.get(scope.root)?.source);
  return found && isClear ? found : () => refuseBare(scope, text);
}

function refuseBare(scope: NameScope, text: string): never {
  const places = [...scope.places.values()].filter(({ hidden }) => !hidden);
  const owners = places.filter(({ source }) => source.table.columns.has(text));
  if (owners.length > 0)
    refuse(`${shown(text)} is ambiguous. Write ${owners.map(({ source }) => `${source.alias}.${text}`).join(' or ')}.`);
  return unknownName('column', text, [
    ...(scope.outputs ?? []).map(({ name }) => name),
    ...places.flatMap(({ source }) => [...source.table.columns.keys(), `${source.alias}.`]),
    ...relationsOf(rootOf(scope).source.table),
  ]);
}

export function resolve(scope: NameScope, text: unknown): Reach {
  if (typeof text !== 'string') refuse(`A column is named by a string, not by ${shown(text)}.`);
  const outcome = tryResolve(scope, text);
  return typeof outcome === 'function' ? outcome() : outcome;
}

/** A path that ends in a relation, or a function that refuses it. */
export function tryResolveRelation(scope: NameScope, text: string): Route | (() => never) {
  const [start, path] = startOf(scope, text) ?? [rootOf(scope), text];
  const { hops, table, rest } = walk(scope, start, path, () => false);
  const last = table.relations.get(rest);
  if (last) return { start, hops: addHop(hops, last) };
  return () => unknownName(`relation of ${table.name}`, rest, table.relations.keys());
}

export function resolveRelation(scope: NameScope, text: unknown): Route {
  if (typeof text !== 'string') refuse(`A relation is named by a string, not by ${shown(text)}.`);
  const outcome = tryResolveRelation(scope, text);
  return typeof outcome === 'function' ? outcome() : outcome;
}

/** The place at the end of to-one hops. */
export function follow(scope: NameScope, start: Place, hops: readonly RelationDefinition[]): Place {
  let { source, nullable } = start;
  for (const hop of hops) {
    source = new Source(scope.context.catalog.table(hop.table), hop.name, { parent: source, relation: hop });
    nullable ||= !!hop.nullable;
  }
  return { source, nullable, owner: start.owner };
}

export function outputNamed(scope: NameScope, name: unknown): Expression | undefined {
  return scope.outputs?.find((output) => output.name === name)?.expression;
}

/** A reference to one value per row. */
export function columnAt(scope: NameScope, reach: Reach): ColumnRef {
  if (reach.hops.length === 0) return valueAt(reach.start, reach.column);
  const many = reach.hops.find((hop) => hop.many);
  if (many) refuse(`${shown(many.name)} leads to many rows. Use include, an aggregate such as count, or a filter.`);
  return valueAt(follow(scope, reach.start, reach.hops), reach.column);
}

/** `thing as name`, split at the last `as`. */
export function splitAlias(item: string): [thing: string, name: string | undefined] {
  const at = item.lastIndexOf(' as ');
  return at < 0 ? [item, undefined] : [item.slice(0, at), item.slice(at + 4)];
}

export const lastSegment = (path: string): string => path.slice(path.lastIndexOf('.') + 1);
