import type { DialectName, RelationDefinition } from '@sqlgen/core';
import type { DatabaseTarget } from '@sqlgen/drivers';
import type { MigrationConfig } from '@sqlgen/migrate';
import type { VerifyConfig } from './verify-config.js';

/** A URL, or the same connection fields that `connect` takes. */
export type Connection = DatabaseTarget;

/** The forms in which sqlgen can read and write a column. */
export const forms = ['number', 'bigint', 'string', 'boolean', 'Date', 'JsonValue', 'Uint8Array'] as const;
export type Form = (typeof forms)[number];

export interface Override {
  /** Reads and writes the value in another form: a BIGINT as `bigint`, a TINYINT(1) as `number`, a TEXT as `JsonValue`. */
  readonly as?: Form | 'number[]';
  /** The name under which `from` exports a result of `defineCodec`, through which the column is read and written. */
  readonly codec?: string;
  /** A TypeScript type of your own, which narrows what is read. It is not checked at run time. */
  readonly type?: string;
  /** The module that exports `codec`, or the first name in `type`. A relative path starts at the config file. */
  readonly from?: string;
  /** Generates a branded type of this name, which the foreign keys to this column get too. */
  readonly brand?: string;
  /** The only values of a text or enum column. They are checked at run time. */
  readonly labels?: readonly string[];
  /** Whether a read can give `null`. Where it is `false`, reading a NULL fails. */
  readonly nullable?: boolean;
  /** Lets an enum or set hold labels that were added after the pull. Its type then allows any string. */
  readonly open?: boolean;
  /** Whether a date or datetime holds zero dates, which are then NULL to every query. */
  readonly zeroDate?: boolean;
  /** SQLite: the format in which a `Date` is stored. `seconds` and `milliseconds` are Unix time. */
  readonly stored?: 'text' | 'iso' | 'seconds' | 'milliseconds';
}

export type Conditions = NonNullable<RelationDefinition['where']>;

/**
 * An object filter on a relation's target, or one for each action. `update` and `delete` fall back to `select`. In place
 * of a value, `{ column: 'name' }` is a column of the table that has the relation.
 */
export type RelationCondition = NonNullable<Conditions['select']> | Conditions;

/** Tells a filter for each action from one filter. To compare a column called `select` with another, write `'select ='`. */
export const isPerAction = (where: object): where is Conditions =>
  Object.entries(where).some(
    ([key, value]) =>
      ['select', 'update', 'delete'].includes(key) &&
      typeof value === 'object' &&
      value !== null &&
      !Array.isArray(value),
  );

/** A relation that the database does not declare. */
export interface DeclaredRelation {
  /** The table it leads to. */
  readonly table: string;
  /** Columns of the table that has the relation. There may be none if `where` compares columns. */
  readonly columns: readonly string[];
  /** The target's primary key by default. */
  readonly targetColumns?: readonly string[];
  /** By default, whether `targetColumns` lack a unique key. Set it to `false` only if at most one row can match. */
  readonly many?: boolean;
  /**
   * The name of the reverse relation, or `false` for none. By default a to-one relation with no `where` gets the usual
   * name.
   */
  readonly inverse?: string | false;
  readonly where?: RelationCondition;
}

/** A relation that comes from a foreign key, under another name or with a condition. */
export interface RenamedRelation {
  /** The name that it would have had. */
  readonly rename: string;
  readonly where?: RelationCondition;
}

/** What decides how a database's tables become names and types. */
export interface SchemaOptions {
  /** Globs of the tables and views to keep. All by default. */
  readonly include?: readonly string[] | undefined;
  /** Globs of the tables and views to leave out. */
  readonly exclude?: readonly string[] | undefined;
  /** PostgreSQL schemas or MySQL databases. Tables outside the connection's default are named `schema.table`. */
  readonly schemas?: readonly string[] | undefined;
  readonly case?: 'preserve' | 'camel' | undefined;
  /** Stripped from table names. `connect` puts it back, or another in its place. */
  readonly prefix?: string | undefined;
  readonly bigint?: 'number' | 'bigint' | 'string' | undefined;
  readonly datetime?: 'date' | 'string' | undefined;
  /** A plain string is short for `{ as }` if it is a valid `as`, and otherwise for `{ type }`. */
  readonly overrides?:
    | {
        /** By `table.column`, which may be a glob. */
        readonly columns?: Readonly<Record<string, Override | string>>;
        /** By SQL type, with or without its size: `uuid`, `tinyint(1)`. */
        readonly types?: Readonly<Record<string, Override | string>>;
      }
    | undefined;
  /**
   * Declares that no row violates a foreign key, which MySQL, MariaDB and SQLite do not guarantee. A query that is
   * sorted by a parent's column can then start from that column's index. It leaves out a row whose parent is missing.
   */
  readonly enforcedForeignKeys?: boolean | undefined;
  /** By table, then by the relation's name. */
  readonly relations?:
    | Readonly<Record<string, Readonly<Record<string, DeclaredRelation | RenamedRelation>>>>
    | undefined;
}

/** What `sqlgen.config.ts` exports. Relative paths start at its folder. */
export interface Config extends SchemaOptions, MigrationConfig {
  /** `DATABASE_URL` by default. */
  readonly url?: string | undefined;
  /** Connection fields, in place of `url`. */
  readonly connection?: Exclude<Connection, string> | undefined;
  /** `.env` by default. Variables in the environment override it. */
  readonly envFile?: string | undefined;
  /** The folder of `schema.ts` and `schema.json`: `src/db` by default. */
  readonly out?: string | undefined;
  /** SQL files, folders or globs to apply to a throwaway database, which is read in place of a server. */
  readonly from?: string | readonly string[] | undefined;
  /** The engine that `from` is written for. */
  readonly dialect?: DialectName | undefined;
  /** The PostgreSQL schema or MySQL database that `from` is applied in and read from. */
  readonly defaultSchema?: string | undefined;
  /** The Docker image of the throwaway server that `from` is applied to. */
  readonly image?: string | undefined;
  /** The path of the `mysqld`, `mariadbd` or `postgres` to run as the throwaway server. */
  readonly binary?: string | undefined;
  /** The `tsconfig.json` in which `check` looks for the queries that drift would break. */
  readonly project?: string | undefined;
  /** Whether `check` also looks in `project` for mistakes that compile. */
  readonly lint?: boolean | undefined;
  /** Which changes make `check` fail: `any` by default. */
  readonly failOn?: 'any' | 'breaking' | undefined;
  /** The settings of `sqlgen verify`. */
  readonly verify?: VerifyConfig | undefined;
}

/**
 * Gives `sqlgen.config.ts` its types.
 *
 * @example
 * import { defineConfig } from 'sqlgen/codegen';
 * export default defineConfig({ out: 'src/db', case: 'camel', exclude: ['*_backup'] });
 */
export function defineConfig(config: Config): Config {
  return config;
}
