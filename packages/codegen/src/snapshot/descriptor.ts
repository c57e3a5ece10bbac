import { type DynamicSchema, defineSchema, type SchemaDescriptor } from '@sqlgen/core';
import { definitionOf, type Snapshot } from './snapshot.js';

/** What `schema.ts` would export, without the types. */
export function descriptorOf({
  format,
  dialect,
  features,
  options,
  tables,
}: Snapshot): SchemaDescriptor<DynamicSchema> {
  const prefix = options?.prefix ? { prefix: options.prefix } : {};
  return defineSchema({ format, dialect, features, ...prefix, tables: tables.map(definitionOf) });
}
