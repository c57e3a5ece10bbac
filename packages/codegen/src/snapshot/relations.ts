/** Turns each foreign key into two relations, one for each direction. */

import type { RelationDefinition } from '@sqlgen/core';
import { type DraftTable, findColumn, qualified, type Warn } from './draft.js';
import { byText } from './snapshot.js';

/** A foreign key, in the names that queries use. */
export interface Link {
  readonly child: DraftTable;
  readonly columns: readonly string[];
  readonly parent: DraftTable;
  readonly targetColumns: readonly string[];
  readonly mayDangle?: boolean | undefined;
  readonly enforced?: boolean | undefined;
}

export function isUnique(table: DraftTable, columns: readonly string[]): boolean {
  const keys = [table.primaryKey, ...table.uniqueKeys];
  return keys.some((key) => key.length > 0 && key.every((column) => columns.includes(column)));
}

export function towardsParent(
  { child, columns, parent, targetColumns, mayDangle, enforced }: Link,
  name: string,
): RelationDefinition {
  const many = !isUnique(parent, targetColumns);
  const isOptional = child.columns.some((each) => each.nullable && !each.zeroDate && columns.includes(each.name));
  const nullable = !many && (isOptional || !!mayDangle);
  return { name, table: parent.name, columns, targetColumns, toParent: true, many, nullable, enforced };
}

export function towardsChild({ child, columns, targetColumns }: Link, name: string): RelationDefinition {
  const many = !isUnique(child, columns);
  return { name, table: child.name, columns: targetColumns, targetColumns: columns, many, nullable: !many };
}

/** A path is split at dots, and an alias at ` as `. */
const asSegment = (name: string) => name.replaceAll('.', '_').replaceAll(' as ', '_as_');

const nameSeenFrom = (owner: DraftTable, table: DraftTable) =>
  asSegment(owner.source.schema === table.source.schema ? table.bareName : table.name);

/** What parts the words of `order_id`, `Order ID`, `order-id` and `Order - ID`. */
const separator = '(?:[\\s._-]*[\\s.-]_*|_)';
const idEnding = new RegExp(`(?:${separator}id|${separator}?I[dD])$`);

const withoutIdEnding = (column: string) =>
  /(^id|UUID|GUID)$/.test(column) ? column.replace(/^id$/, '') : column.replace(idEnding, '');

function freeName(owner: DraftTable, name: string): string {
  let free = name;
  for (let count = 2; owner.relations.has(free); count++) free = `${name}_${count}`;
  return free;
}

function repeated(names: readonly string[]): Set<string> {
  const seen = new Set<string>();
  return new Set(names.filter((name) => seen.size === seen.add(name).size));
}

/** Adds the way back to `link.parent`, under the child's name if that says which relation is meant. */
export function addInverse(link: Link, toOneName: string, ambiguous: boolean): void {
  const { child, parent } = link;
  const plain = nameSeenFrom(parent, child);
  const taken = parent.relations.has(plain) || parent.columns.some((column) => column.name === plain);
  const name = freeName(parent, ambiguous || taken || child === parent ? `${plain}_by_${toOneName}` : plain);
  parent.relations.set(name, towardsChild(link, name));
}

function addToParents(links: readonly Link[]): Map<Link, string> {
  const plainName = ({ child, columns, parent }: Link) =>
    (columns.length === 1 && asSegment(withoutIdEnding(columns[0] ?? ''))) || nameSeenFrom(child, parent);
  const clashes = repeated(links.map((link) => `${link.child.name}\0${plainName(link)}`));
  const names = new Map<Link, string>();
  for (const link of links) {
    const { child, columns, parent } = link;
    const clash = clashes.has(`${child.name}\0${plainName(link)}`);
    const wanted = clash ? `${nameSeenFrom(child, parent)}_by_${asSegment(columns.join('_'))}` : plainName(link);
    const name = freeName(child, wanted);
    child.relations.set(name, towardsParent(link, name));
    names.set(link, name);
  }
  return names;
}

function linksOf(tables: readonly DraftTable[], foldsCase: boolean, warn: Warn): Link[] {
  const bySqlName = new Map(tables.map((table) => [qualified(table.source.schema, table.source.name), table]));
  const folded = new Map(foldsCase ? [...bySqlName].map(([name, table]) => [name.toLowerCase(), table]) : []);
  const links = new Map<string, Link>();
  for (const child of tables) {
    for (const key of child.source.foreignKeys) {
      const target = qualified(key.schema, key.table);
      const parent = bySqlName.get(target) ?? folded.get(target.toLowerCase());
      const namesIn = (table: DraftTable, sqlNames: string[]) =>
        sqlNames.flatMap((sqlName) => findColumn(table.columns, sqlName)?.name ?? []);
      const columns = namesIn(child, key.columns);
      const targetColumns =
        parent && (key.targetColumns.length ? namesIn(parent, key.targetColumns) : parent.primaryKey);
      if (!parent || targetColumns?.length !== key.columns.length || columns.length !== key.columns.length) {
        const cause = parent ? `columns that ${target} lacks` : `${target}, which is not pulled`;
        warn(`The foreign key ${child.name} (${key.columns.join(', ')}) leads to ${cause}, so it gives no relation.`);
        continue;
      }
      const id = [child.name, ...columns, '', parent.name, ...targetColumns].join('\0');
      // The same key may be declared twice.
      const mayDangle = key.mayDangle && (links.get(id)?.mayDangle ?? true);
      const enforced = key.enforced || links.get(id)?.enforced;
      links.set(id, { child, columns, parent, targetColumns, mayDangle, enforced });
    }
  }
  return [...links].sort(([a], [b]) => byText(a, b)).map(([, link]) => link);
}

export function deriveRelations(tables: readonly DraftTable[], foldsCase: boolean, warn: Warn): void {
  const links = linksOf(tables, foldsCase, warn);
  const names = addToParents(links);
  const wayBack = ({ parent, child }: Link) => `${parent.name}\0${nameSeenFrom(parent, child)}`;
  const ambiguous = repeated(links.map(wayBack));
  for (const [link, name] of names) addInverse(link, name, ambiguous.has(wayBack(link)));
}
