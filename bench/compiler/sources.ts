import { OURS } from '../measure/result.js';
import { ownerOf, parentOf, range, tableName } from './wide-schema.js';

/** One library's way to write the same schema and the same query. */
export interface Sources {
  readonly name: string;
  /** `db.ts`, which exports `db`. */
  database(tables: number): string;
  readonly imports: string;
  /** A promise of the rows of a three-table join. */
  join(a: string, b: string, c: string, minimum: number): string;
  /** The same join while its select list is being typed: the cursor is at `|`, and `offers` must be offered. */
  typing(a: string, b: string, c: string): string;
  readonly offers: string;
}

const stringJoin = (from: string, inner: string, a: string, b: string, c: string) =>
  `db.${from}('${a} as a').${inner}('${b} as b', 'b.id', 'a.owner_id').leftJoin('${c} as c', 'c.id', 'b.parent_id')`;

export const sqlgen: Sources = {
  name: OURS,
  database: () => `import { connect } from 'sqlgen/sqlite';
import { schema } from './db/schema.js';
export const db = connect(schema, 'sqlite:wide.db');`,
  imports: `import { db } from './db.js';`,
  join: (a, b, c, minimum) => `${stringJoin('from', 'join', a, b, c)}
    .where('a.quantity', '>', ${minimum}).select('a.id', 'b.name as owner', 'c.code').orderBy('a.name').limit(10).all()`,
  typing: (a, b, c) => `${stringJoin('from', 'join', a, b, c)}.select('a.id', 'b.|')`,
  offers: 'b.quantity',
};

export const kysely: Sources = {
  name: 'Kysely',
  database: (tables) => `import type { Generated, Kysely } from 'kysely';
${range(tables)
  .map(
    (index) => `export interface Table${index} {
  id: Generated<number>; owner_id: number; parent_id: number | null; name: string; code: string; quantity: number;
  weight: number | null; position: Generated<number>; note: string | null; extra_${index}: string | null;
}`,
  )
  .join('\n')}
export interface DB { ${range(tables)
    .map((index) => `${tableName(index)}: Table${index};`)
    .join('\n')} }
export declare const db: Kysely<DB>;`,
  imports: `import { db } from './db.js';`,
  join: (a, b, c, minimum) => `${stringJoin('selectFrom', 'innerJoin', a, b, c)}
    .where('a.quantity', '>', ${minimum}).select(['a.id', 'b.name as owner', 'c.code']).orderBy('a.name').limit(10).execute()`,
  typing: (a, b, c) => `${stringJoin('selectFrom', 'innerJoin', a, b, c)}.select(['a.id', 'b.|'])`,
  offers: 'b.quantity',
};

const drizzleJoins = (a: string, b: string, c: string) =>
  `.from(t.${a}).innerJoin(t.${b}, eq(t.${b}.id, t.${a}.owner_id)).leftJoin(t.${c}, eq(t.${c}.id, t.${b}.parent_id))`;

// Drizzle gets no `relations` and no schema-typed `db`: the join needs neither, and both would slow it.
const drizzle = (name: string, from: string): Sources => ({
  name,
  database: (tables) => `import type { BetterSQLite3Database } from '${from}/better-sqlite3';
import { type AnySQLiteColumn, integer, real, sqliteTable, text } from '${from}/sqlite-core';
${range(tables)
  .map(
    (index) => `export const ${tableName(index)} = sqliteTable('${tableName(index)}', {
  id: integer().primaryKey(),
  owner_id: integer().notNull().references((): AnySQLiteColumn => ${tableName(ownerOf(index))}.id),
  parent_id: integer().references((): AnySQLiteColumn => ${tableName(parentOf(index))}.id),
  name: text().notNull(), code: text().notNull(), quantity: integer().notNull(), weight: real(),
  position: integer().notNull().default(0), note: text(), extra_${index}: text(),
});`,
  )
  .join('\n')}
export declare const db: BetterSQLite3Database;`,
  imports: `import { eq, gt } from '${from}';\nimport * as t from './db.js';\nimport { db } from './db.js';`,
  join: (
    a,
    b,
    c,
    minimum,
  ) => `db.select({ id: t.${a}.id, owner: t.${b}.name, code: t.${c}.code })${drizzleJoins(a, b, c)}
    .where(gt(t.${a}.quantity, ${minimum})).orderBy(t.${a}.name).limit(10)`,
  typing: (a, b, c) => `db.select({ id: t.${a}.id, owner: t.${b}.| })${drizzleJoins(a, b, c)}`,
  offers: 'quantity',
});

export const SOURCES = [
  sqlgen,
  kysely,
  drizzle('Drizzle 0.45', 'drizzle-orm'),
  drizzle('Drizzle 1.0', 'drizzle-orm-1'),
];

/** The tables of the nth join. The 100 joins reach all of the first 200 tables, and are the same on any larger schema. */
export function joinedTables(nth: number): [string, string, string] {
  const first = 2 * nth + 1;
  return [tableName(first), tableName(ownerOf(first)), tableName(nth === 0 ? 2 : parentOf(first - 1))];
}

/** Each result is used as its right type, and one as a wrong type, so that no library wins by giving `any`. */
export const joinsFile = (sources: Sources, count: number) => `${sources.imports}
type Row = { id: number; owner: string; code: string | null };
${range(count)
  .map(
    (nth) => `export async function query${nth}(): Promise<Row[]> {
  const rows = await ${sources.join(...joinedTables(nth), nth)};${
    nth === 0 ? '\n  // @ts-expect-error: the left join makes it nullable\n  rows[0]!.code satisfies string;' : ''
  }
  return rows;
}`,
  )
  .join('\n')}
`;
