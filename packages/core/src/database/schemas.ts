/** `withSchema`: the same tables in another schema, on the same executor and under the same hooks. */

import { refuse, shown } from '../errors/refuse.js';
import { Catalog } from '../model/catalog.js';
import { QueryCache } from '../reads/query-cache.js';
import type { Session } from '../reads/session.js';
import { toUtf8 } from '../values/bytes.js';

/** The schemas that were used last keep their tables and a cache of queries. Others start afresh. */
const MAX_KEPT_SCHEMAS = 32;
const CACHE_BYTES = 1 << 20;

/** PostgreSQL would cut a longer name short, which may be that of another schema. */
const MAX_POSTGRES_NAME = 63;

type Kept = Map<string, Pick<Session, 'context' | 'cache'>>;

/** By the cache of a database, and by those of its schemas: all share one list. */
const kept = /* @__PURE__ */ new WeakMap<QueryCache, Kept>();

export function inSchema(session: Session, name: unknown, ownEnums: boolean): Session {
  const { context } = session;
  const { catalog, dialect } = context;
  if (typeof name !== 'string' || !/^[^\0\p{Cs}]+$/u.test(name))
    refuse(`${shown(name)} cannot be the name of a schema.`);
  if (dialect.name === 'postgres' && toUtf8(name).length > MAX_POSTGRES_NAME)
    refuse(`The name of a schema can have at most ${MAX_POSTGRES_NAME} bytes on PostgreSQL.`);
  const schemas: Kept = kept.get(session.cache) ?? new Map();
  const key = `${ownEnums} ${name}`;
  const found = schemas.get(key) ?? {
    context: { ...context, catalog: new Catalog(catalog.schema, dialect, catalog.prefix, name, ownEnums) },
    cache: new QueryCache(CACHE_BYTES),
  };
  kept.set(session.cache, schemas).set(found.cache, schemas);
  // A map keeps the order of insertion, so its first key is the one unused for longest.
  schemas.delete(key);
  if (schemas.size === MAX_KEPT_SCHEMAS) schemas.delete(schemas.keys().next().value as string);
  schemas.set(key, found);
  return { ...session, ...found };
}
