import { SqlgenError } from '../errors/errors.js';
import { FORMAT, type SchemaDefinition, type TableDefinition } from './definition.js';
import type { DynamicSchema, SchemaShape } from './shape.js';

/** The generated `schema` value: a database's tables for run time, carrying their types for the compiler. */
export interface SchemaDescriptor<out S extends SchemaShape = SchemaShape> extends Omit<SchemaDefinition, 'tables'> {
  /** Every table and view, by the name that queries use. */
  readonly tables: ReadonlyMap<string, TableDefinition>;
  /** Exists only for the compiler. */
  readonly '~shape'?: S;
}

/** Called by the generated `schema.ts`. Tables are parsed when first asked for. */
export function defineSchema<S extends SchemaShape = DynamicSchema>(definition: SchemaDefinition): SchemaDescriptor<S> {
  if (definition.format > FORMAT) {
    throw new SqlgenError(
      `This schema file has format ${definition.format}, and this sqlgen reads up to ${FORMAT}. Upgrade sqlgen.`,
    );
  }
  let tables: Map<string, TableDefinition> | undefined;
  return {
    ...definition,
    get tables() {
      tables ??= new Map(
        definition.tables
          .map((table) => withCodecs(parseTable(table), definition.codecs))
          .map((table) => [table.name, table]),
      );
      return tables;
    },
  };
}

function parseTable(table: TableDefinition | string): TableDefinition {
  return typeof table === 'string' ? JSON.parse(table) : table;
}

function withCodecs(table: TableDefinition, codecs: SchemaDefinition['codecs']): TableDefinition {
  if (!table.columns.some(({ codecName }) => codecName)) return table;
  const columns = table.columns.map((column) => {
    const { name, codecName } = column;
    if (!codecName) return column;
    const codec = codecs?.[codecName];
    if (typeof codec?.decode === 'function' && typeof codec.encode === 'function') return { ...column, codec };
    throw new SqlgenError(`${table.name}.${name} needs the codec ${codecName}. Export it as a result of defineCodec.`);
  });
  return { ...table, columns };
}
