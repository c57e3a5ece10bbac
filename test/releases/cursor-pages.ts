import { connectTo } from '../codegen/connect-to.js';
import { goldenName } from '../codegen/golden-cases.js';
import { createTestDatabase, type Engine } from '../support/engines.js';
import { asJson, type Release } from './releases.js';

export interface StoredCursors {
  /** Fills the tables of `generated/`. */
  readonly data: string;
  /** By engine, and then by the code of the query. */
  readonly pages: Record<string, Record<string, { after: string; rows: unknown }[]>>;
}

/** Reads pages of the release's generated schema. */
export async function openPages(release: Release, engine: Engine, data: string) {
  const folder = ['generated', goldenName(engine)];
  const database = await createTestDatabase(engine, release.read(...folder, 'schema.sql') + data);
  const db = connectTo((await import(release.path(...folder, 'schema.ts'))).schema, database.url);
  return {
    async page(query: string, after: string | null): Promise<{ rows: unknown; next: string | null }> {
      const { rows, next } = await new Function('db', `return ${query}`)(db).cursorPage({ size: 2, after });
      return { rows: asJson(rows), next };
    },
    [Symbol.asyncDispose]: () => db.close().finally(database.drop),
  };
}
