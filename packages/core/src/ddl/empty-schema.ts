import { oneOf } from '../errors/refuse.js';
import { defineSchema, type SchemaDescriptor } from '../schema/define-schema.js';
import { type DialectName, FORMAT } from '../schema/definition.js';

/** The schema of a database that has not been pulled. */
export interface EmptySchema<Name extends DialectName> {
  dialect: Name;
  features: never;
  names: never;
  views: never;
  tables: Record<never, never>;
}

/**
 * A schema with no tables, to connect with before there is anything to pull.
 *
 * @example
 * import { emptySchema } from 'sqlgen';
 * import { connect } from 'sqlgen/mysql';
 * const setup = connect(emptySchema('mysql'), 'mysql://localhost/shop');
 */
export function emptySchema<Name extends DialectName>(dialect: Name): SchemaDescriptor<EmptySchema<Name>> {
  oneOf('dialect', dialect, ['mysql', 'mariadb', 'sqlite', 'postgres']);
  return defineSchema({ format: FORMAT, dialect, features: [], tables: [] });
}
