/** An engine reports its own names, which a prefix or camel case sets apart from those that queries use. */

import type { DatabaseError } from '../errors/errors.js';
import type { Catalog } from '../model/catalog.js';

export function withQueryNames(error: DatabaseError, catalog: Catalog, written = ''): DatabaseError {
  const { tables } = catalog.schema;
  const own = tables.get(written);
  // Several schemas may have a table of one name, so the written one comes first.
  const table = [own, ...tables.values()].find((each) => each && catalog.sqlNameOf(each) === error.table);
  const columns = [table, own].flatMap((each) => each?.columns ?? []);
  const column = columns.find(({ name, sqlName = name }) => sqlName === error.column);
  return Object.assign(error, { table: table?.name ?? error.table, column: column?.name ?? error.column });
}
