/**
 * An allow-list becomes a smaller schema, against which an object's names are resolved. So no form of name needs a
 * check of its own, and what is hidden is refused in the same words as what does not exist.
 */

import { refuse, shown } from '../errors/refuse.js';
import { operators } from '../language/compare.js';
import { Catalog } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { comparedColumns, type RelationDefinition, type TableDefinition } from '../schema/definition.js';
import { isPlainObject } from '../values/json.js';

type AllowedColumns = ReadonlyMap<string, ReadonlySet<string>>;

/** These errors are the program's, and still list no names, in case they reach its clients. */
function allowedBy({ catalog }: Context, option: string, list: unknown): AllowedColumns {
  if (!isPlainObject(list)) refuse(`The ${option} option takes an object of tables, such as { books: ['title'] }.`);
  const entries = Object.entries(list).map(([name, given]) => {
    const table =
      catalog.schema.tables.get(name) ?? refuse(`The ${option} option names ${shown(name)}, which is not a table.`);
    const all = new Set(table.columns.map((column) => column.name));
    if (given === '*') return [name, all] as const;
    if (!Array.isArray(given) || given.length === 0)
      refuse(`In the ${option} option, ${name} takes '*' or a list of at least one column.`);
    for (const column of given) {
      if (!all.has(column)) refuse(`The ${option} option names ${shown(column)}, which is not a column of ${name}.`);
    }
    return [name, new Set<string>(given)] as const;
  });
  return new Map(entries);
}

/** To follow a relation tells of the columns that it reads, so they must all be allowed. */
function isOpen(allowed: AllowedColumns, table: TableDefinition, relation: RelationDefinition): boolean {
  const [own, target] = [allowed.get(table.name), allowed.get(relation.table)];
  if (!own || !target) return false;
  const readsAllowed = (key: string) =>
    target.has(key) || operators.some((word) => key.endsWith(` ${word}`) && target.has(key.slice(0, -word.length - 1)));
  // In the whole schema, a path would end at a hidden column that is spelled like it.
  const isShadowed = table.columns.some(({ name }) => !own.has(name) && `${name}.`.startsWith(`${relation.name}.`));
  return (
    !isShadowed &&
    [...relation.columns, ...comparedColumns(relation)].every((name) => own.has(name)) &&
    relation.targetColumns.every((name) => target.has(name)) &&
    Object.values(relation.where ?? {}).every((filter) => Object.keys(filter).every(readsAllowed))
  );
}

/** The context as it is to one who knows only what the list names. */
export function narrowed(context: Context, option: string, list: unknown): Context {
  const { catalog, dialect } = context;
  const allowed = allowedBy(context, option, list);
  const tables = new Map<string, TableDefinition>();
  for (const [name, columns] of allowed) {
    const table = catalog.schema.tables.get(name) as TableDefinition;
    tables.set(name, {
      name,
      columns: table.columns.filter((column) => columns.has(column.name)),
      relations: table.relations?.filter((relation) => isOpen(allowed, table, relation)) ?? [],
    });
  }
  return { ...context, catalog: new Catalog({ ...catalog.schema, tables }, dialect, catalog.prefix) };
}
