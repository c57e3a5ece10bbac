/** Keys and checks that one schema has and the other lacks. Whether they refuse a write depends on the data. */

import type { CatalogKey, CatalogTable } from '../engines/catalog.js';
import type { TableUse } from '../record/queries-file.js';
import { labelOf } from '../sql-text/names.js';
import type { ExaminedSchema } from './schemas.js';

export interface UniqueKey {
  readonly text: string;
  readonly columns: readonly string[];
}

function uniqueKeysOf({ primaryKey, uniqueKeys, indexes }: CatalogTable): UniqueKey[] {
  const whole = [primaryKey, ...uniqueKeys]
    .filter((key) => key.length > 0)
    .map((columns) => ({ columns, where: undefined }));
  return [...whole, ...indexes.filter(({ unique }) => unique)].map(({ columns, where }) => {
    const parts = columns.map((part) =>
      typeof part === 'string' ? part : 'column' in part ? `${part.column}(${part.prefix})` : part.expression,
    );
    return { text: `(${parts.join(', ')})${where ? ` where ${where}` : ''}`, columns: parts };
  });
}

/** The unique keys of `table` that `other` lacks. */
export function keysBeyond(table: CatalogTable, other: CatalogTable): UniqueKey[] {
  const known = new Set(uniqueKeysOf(other).map(({ text }) => text));
  return uniqueKeysOf(table).filter(({ text }) => known.size < known.add(text).size);
}

const keyText = ({ columns, schema, table }: CatalogKey) =>
  `(${columns.join(', ')}) to ${labelOf({ schema, name: table })}`;

const foreignKeysBeyond = (table: CatalogTable, other: CatalogTable | undefined) =>
  table.foreignKeys.filter((key) => !other?.foreignKeys.some((each) => keyText(each) === keyText(key)));

const checksOf = ({ checks }: ExaminedSchema, { name }: CatalogTable) =>
  checks.flatMap(({ table, definition }) =>
    table === name ? definition.replace(/\s+/g, ' ').replace(/ NOT VALID$/, '') : [],
  );

/** What `target` may refuse of one use of a table, or give it, that the code's `own` schema does not. */
export function risksOf(
  { use, schema, table: name, columns }: TableUse,
  own: ExaminedSchema,
  target: ExaminedSchema,
): string[] {
  const [known, table] = [own, target].map(({ tables }) => tables.find({ schema, name }));
  if (!known || !table) return [];
  const label = labelOf(table);
  if (use === 'delete') {
    return target.tables.all.flatMap((child) =>
      child.foreignKeys.some((key) => key.table === table.name)
        ? foreignKeysBeyond(child, own.tables.find(child))
            .filter((key) => key.table === table.name)
            .map((key) => `The foreign key ${labelOf(child)} ${keyText(key)} may refuse this delete, or carry it on.`)
        : [],
    );
  }
  const names = columns.map((column) => column.name.toLowerCase());
  const touches = (text: string) => use === 'insert' || names.some((each) => text.toLowerCase().includes(each));
  if (use === 'read' || use === 'compare') {
    const isUsed = (key: readonly string[]) => key.every((each) => names.includes(each.toLowerCase()));
    const lostKeys = use === 'compare' ? keysBeyond(known, table).filter((key) => isUsed(key.columns)) : [];
    const lostParents = use === 'read' ? foreignKeysBeyond(known, table).filter((key) => isUsed(key.columns)) : [];
    return [
      ...lostKeys.map(({ text }) => `${label} has no unique key on ${text}, so several rows may match.`),
      ...lostParents.map((key) => `${label} has no foreign key ${keyText(key)}, so a parent may be missing.`),
    ];
  }
  const knownChecks = checksOf(own, known);
  return [
    ...keysBeyond(table, known).flatMap(({ text }) => (touches(text) ? `unique key ${text}` : [])),
    ...foreignKeysBeyond(table, known).flatMap((key) =>
      touches(key.columns.join()) ? `foreign key ${keyText(key)}` : [],
    ),
    ...checksOf(target, table).flatMap((text) =>
      touches(text) && !knownChecks.includes(text) ? `constraint ${text}` : [],
    ),
  ].map((rule) => `The ${rule} of ${label} may refuse this ${use}.`);
}
