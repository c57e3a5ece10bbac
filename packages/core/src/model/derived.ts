import type { Dialect } from '../dialects/dialect.js';
import { refuse, shown } from '../errors/refuse.js';
import { Aliases } from '../pieces/names.js';
import type { SqlPart } from '../pieces/piece.js';
import { NESTED } from '../values/value-types.js';
import type { Column, Table } from './catalog.js';
import type { Context } from './context.js';

/** What `as` and `asTable` give: a query under a name, for `from` and the joins. */
export class DerivedTable {
  constructor(
    readonly alias: string,
    readonly tableIn: (context: Context) => Table,
  ) {
    checkedAlias(alias);
  }
}

export function checkedAlias(alias: unknown): string {
  if (typeof alias === 'string' && alias !== '' && !alias.includes('.')) return alias;
  return refuse(`${shown(alias)} cannot name a table in a query. Use a name with no dot in it.`);
}

/** `sqlNames` are the quoted names that `sql` gives its outputs. */
export function derivedTable(
  name: string,
  outputs: readonly Pick<Column, 'name' | 'type' | 'nullable'>[],
  sql: SqlPart,
  sqlNames: readonly string[],
): Table {
  const columns = new Map<string, Column>();
  for (const [i, output] of outputs.entries()) {
    if (output.type === NESTED) refuse(`${shown(output.name)} is an include, which only the outermost query can have.`);
    columns.set(output.name, { ...output, sql: sqlNames[i] as string, label: `${name}.${output.name}` });
  }
  return { name, sql, columns, primaryKey: [], relations: new Map() };
}

/** The quoted names that outputs have in the SQL. */
export function sqlNamesOf({ quote }: Dialect, outputs: readonly { name: string }[]): string[] {
  const names = new Aliases('c');
  return outputs.map(({ name }) => quote(names.take(name)));
}
