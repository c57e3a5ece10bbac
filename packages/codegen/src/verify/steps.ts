/** How to ship a change that breaks both builds, as several that break neither. */

import { named, type TableName } from '../sql-text/names.js';
import type { ExaminedSchema } from './schemas.js';
import type { Problem } from './statement.js';
import type { Side } from './verdict.js';

const listed = (names: Iterable<string>) => [...new Set(names)].sort().join(', ');

/** `problems` are what breaks each side's code on the other side's schema. */
export function splitSteps(
  problems: Record<Side, readonly Problem[]>,
  schemas: Record<Side, ExaminedSchema>,
): string[] {
  function sorted(side: Side, other: Side) {
    const found = {
      tables: [] as string[],
      columns: [] as string[],
      required: [] as string[],
      changed: [] as string[],
    };
    for (const { table, column } of problems[side]) {
      if (!table) continue;
      const [name = '', schema] = table.split('.').reverse();
      const wanted: TableName = { schema, name };
      const [own, theirs] = [schemas[side].tables.find(wanted), schemas[other].tables.find(wanted)];
      if (!theirs) found.tables.push(table);
      else if (column && !named(theirs.columns, column)) found.columns.push(`${table}.${column}`);
      else if (column && !named(own?.columns ?? [], column)) found.required.push(`${table}.${column}`);
      else found.changed.push(column ? `${table}.${column}` : table);
    }
    return found;
  }
  const [old, now] = [sorted('old', 'new'), sorted('new', 'old')];
  const added = listed([...now.tables, ...now.columns, ...old.required]);
  const dropped = listed([...old.tables, ...old.columns, ...now.required]);
  const changed = listed([...old.changed, ...now.changed]);
  const later = [
    dropped && `drop ${dropped}`,
    old.required.length > 0 && `make ${listed(old.required)} required`,
    changed && `change ${changed}`,
  ];
  return [
    added && `Add ${added} in a migration that drops nothing. Give each new column a default, or let it be NULL.`,
    now.required.length > 0 && `Let ${listed(now.required)} be NULL, or give it a default.`,
    added &&
      dropped &&
      'If the new replaces the old, deploy code that writes both, and then copy the existing values in batches.',
    added && !dropped && `Deploy code that writes ${added}, and then fill in the existing rows in batches.`,
    dropped &&
      `Deploy code that no longer uses ${dropped}. A default select lists every column, so leave a column out with omit.`,
    changed &&
      `Deploy code that reads ${changed} in both forms and writes only what both take: the overrides open and nullable let it read new labels and NULL. For another type, add a new column, copy the values, and omit the old one.`,
    `In a later migration, ${later.filter(Boolean).join(', and ')}.`,
  ].filter((step): step is string => !!step);
}
