import { createHash } from 'node:crypto';
import { type DynamicSchema, type SchemaDescriptor, SqlgenError } from '@sqlgen/core';
import type { DatabaseHandle } from '@sqlgen/drivers';
import { readDatabase } from '../catalog/read-catalog.js';
import type { Connection, SchemaOptions } from '../config/config.js';
import { validateSchemaOptions } from '../config/validate.js';
import { buildSnapshot } from '../snapshot/build-snapshot.js';
import { descriptorOf } from '../snapshot/descriptor.js';

export interface LoadSchemaOptions extends SchemaOptions {
  /**
   * The greatest age of a cached result to accept, in milliseconds. 0 reads the database again. No limit by default.
   */
  readonly maxAge?: number | undefined;
  /** Called for whatever was left out or typed as text, each time that the database is read. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

const MAX_CACHED = 32;
const cache = new Map<string, { readonly since: number; readonly schema: Promise<SchemaDescriptor<DynamicSchema>> }>();

const identities = new WeakMap<object, number>();
let identitiesGiven = 0;

/** Plain data counts by its content, and a pool or a function by its identity. The hash keeps passwords out of the cache. */
function keyOf(given: unknown): string {
  const text = JSON.stringify(given, (_, value: unknown) => {
    if (Object(value) !== value) return typeof value === 'bigint' ? String(value) : value;
    const object = value as object;
    if (Array.isArray(object) || [null, Object.prototype].includes(Object.getPrototypeOf(object))) return object;
    if (!identities.has(object)) identities.set(object, identitiesGiven++);
    return `\0${identities.get(object)}`;
  });
  return createHash('sha256').update(text).digest('hex');
}

async function read(
  connection: Connection | DatabaseHandle,
  options: SchemaOptions,
  onWarning: LoadSchemaOptions['onWarning'],
) {
  const { snapshot, warnings } = buildSnapshot(await readDatabase(connection, options.schemas), options);
  for (const warning of warnings) onWarning?.(warning);
  return descriptorOf(snapshot);
}

/**
 * Reads a database's schema at run time, for a program that has no generated file. Every name compiles, and is checked
 * when its query is built. It takes a URL, a config object, or a pool or connection of yours, which stays open. The
 * last 32 answers are cached.
 *
 * @example
 * import { loadSchema } from 'sqlgen/codegen';
 * import { connect } from 'sqlgen/sqlite';
 * const schema = await loadSchema('sqlite:shop.db');
 * const admin = connect(schema, 'sqlite:shop.db');
 * for (const table of schema.tables.values()) console.log(table.name, await admin.from(table.name).count());
 */
export async function loadSchema(
  connection: Connection | DatabaseHandle,
  options: LoadSchemaOptions = {},
): Promise<SchemaDescriptor<DynamicSchema>> {
  const { maxAge = Infinity, onWarning, ...schemaOptions } = options;
  if (!(maxAge >= 0)) throw new SqlgenError('In the options, maxAge must be a number of milliseconds, from 0 up.');
  validateSchemaOptions(schemaOptions, 'the options');
  const key = keyOf([connection, schemaOptions]);
  const cached = cache.get(key);
  const now = performance.now();
  const entry =
    cached && now - cached.since < maxAge ? cached : { since: now, schema: read(connection, schemaOptions, onWarning) };
  // A map keeps the order of insertion, so its first key is the one unused for longest.
  cache.delete(key);
  cache.set(key, entry);
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value as string);
  try {
    return await entry.schema;
  } catch (error) {
    if (cache.get(key) === entry) cache.delete(key);
    throw error;
  }
}
