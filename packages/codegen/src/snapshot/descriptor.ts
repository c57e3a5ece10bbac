import { type DynamicSchema, defineSchema, type SchemaDescriptor, SqlgenError, vectorCodec } from '@sqlgen/core';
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
  for (const { name, columns } of tables) {
    const coded = columns.find(({ codecName, from }) => codecName && from !== 'sqlgen');
    if (coded)
      throw new SqlgenError(
        `${name}.${coded.name} has a codec, which only a generated schema.ts can import. Use that file, or leave the override out.`,
      );
  }
  return defineSchema({
    format,
    dialect,
    features,
    ...prefix,
    codecs: { vectorCodec },
    tables: tables.map(definitionOf),
  });
}
