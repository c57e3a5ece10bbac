/** The table that an object writes, and its `values`. */

import { columnOf, type StoredTable } from '../model/catalog.js';
import { problemWith } from '../values/accept.js';
import type { PlainRow } from '../values/row-decoder.js';
import { revived } from './json-values.js';
import type { Part } from './part.js';
import type { Reading } from './reading.js';

/** The table, with only the columns that may be written. */
export function targetOf({ whole, visible, writable }: Reading, part: Part, name: string): StoredTable {
  if (!writable.catalog.schema.tables.has(name)) {
    part.attempt(() => visible.catalog.table(name));
    part.refuse('names a table that may not be written');
  }
  if (whole.catalog.table(name).definition.view) part.refuse('names a view, which cannot be written');
  return writable.catalog.table(name);
}

/** The table and column that a path through children leads to. Its relations must be allowed, and its end writable. */
function reached(reading: Reading, table: StoredTable, part: Part): [StoredTable, string] {
  const { whole, visible } = reading;
  const names = part.key.split('.');
  if (names.length === 1 || whole.catalog.table(table.name).columns.has(part.key)) return [table, part.key];
  if (whole.hooks.on('guard', table.name, 'update').length > 0)
    part.refuse('is a path, which a guarded table does not take');
  let { name } = table;
  for (const step of names.slice(0, -1)) {
    const relation = visible.catalog.schema.tables.get(name)?.relations?.find((each) => each.name === step);
    if (!relation || relation.toParent) return part.refuse('is not a column of this table or of its children');
    name = relation.table;
  }
  return [targetOf(reading, part, name), names.at(-1) as string];
}

/** Without `children`, a key is a column and never a path, which would write to another table. */
function rowOf(
  reading: Reading,
  first: StoredTable,
  row: Part,
  action: 'insert' | 'update',
  children = false,
): PlainRow {
  const { whole } = reading;
  const entries = row.entries('columns and their values').map((part) => {
    const [table, name] = children ? reached(reading, first, part) : [first, part.key];
    // A guard may convert a value that its column would refuse, and reports its own problems.
    const isGuarded = whole.hooks.on('guard', table.name, action).length > 0;
    const { type, nullable } = part.attempt(() => columnOf({ ...table, name: `${table.name} to write` }, name));
    if (type.computed) part.refuse('is computed by the database. Leave it out');
    const value = revived(part, whole.codecs, type);
    const needsCheck = part.isGiven && !isGuarded && (value !== null || !nullable);
    const problem = needsCheck ? problemWith(type, value, true) : undefined;
    return problem ? part.refuse(problem) : ([part.key, value] as const);
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function changesOf(reading: Reading, table: StoredTable, values: Part, children: boolean): PlainRow {
  const row = rowOf(reading, table, values, 'update', children);
  return Object.keys(row).length > 0 ? row : values.refuse('takes at least one column to set');
}

export function rowsOf(reading: Reading, table: StoredTable, values: Part): PlainRow[] {
  const { whole, limits } = reading;
  const parts = Array.isArray(values.value) ? values.items('rows') : [values];
  if (parts.length > limits.rows) values.refuse(`takes at most ${limits.rows} rows. Send fewer at a time`);
  // A hook or a guard may fill in what a row lacks.
  const mayBeFilled = (['before', 'guard'] as const).some((on) => whole.hooks.on(on, table.name, 'insert').length > 0);
  const required = mayBeFilled ? [] : whole.catalog.table(table.name).required.map(({ name }) => name);
  return parts.map((part) => {
    const row = rowOf(reading, table, part, 'insert');
    const missing = required.filter((name) => !Object.hasOwn(row, name));
    if (missing.some((name) => !table.columns.has(name)))
      part.refuse('cannot be inserted, since the table needs a column that may not be written');
    return missing.length > 0 ? part.refuse(`needs ${missing.join(', ')}`) : row;
  });
}
