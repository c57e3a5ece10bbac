import { createDatabase, mariadb, mysql, postgres, QueryCache, sqlite } from '@sqlgen/core';
import type { Database, SchemaDescriptor, SchemaShape } from 'sqlgen';

/** A database that only tells what it would send: each ending rejects with its statement. */
export function unsent<S extends SchemaShape>(schema: SchemaDescriptor<S>, cache: 'cached' | 'uncached'): Database<S> {
  const executor = { query: ({ text, values }: never) => Promise.reject({ text, values }) };
  const dialect = { mysql, mariadb, postgres, sqlite }[schema.dialect];
  return createDatabase(schema, dialect, executor as never, {}, new QueryCache(cache === 'cached' ? undefined : 0));
}

/** What a query of such a database hands out, and what it would send. */
export async function statementsOf(query: { toSql(): unknown; all(): Promise<unknown>; first(): Promise<unknown> }) {
  return [query.toSql(), await query.all().catch((sent) => sent), await query.first().catch((sent) => sent)];
}
