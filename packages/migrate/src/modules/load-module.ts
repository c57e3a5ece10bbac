import {
  createDatabase,
  type DialectName,
  type Executor,
  emptySchema,
  mariadb,
  mysql,
  postgres,
  sqlite,
} from '@sqlgen/core';
import { lineAt, readText, shownPath } from '../files/read-text.js';
import { failedAt, MigrationError } from '../scripts/migration-error.js';
import { defineMigration, type Migration, type MigrationDatabase } from './define-migration.js';

/** Modules that a migration can import whether or not its project has installed them, by name. */
export type ProvidedModules = Readonly<Record<string, object>>;

/** The line of the file that an error came from, or passed through. */
export function lineIn(error: unknown, path: string): number | undefined {
  const stack = String((error as Error | undefined)?.stack).replaceAll('\\', '/');
  const [, after] = stack.split(`${path.replaceAll('\\', '/')}:`).filter((part, at) => at === 0 || /^\d/.test(part));
  return after === undefined ? undefined : Number.parseInt(after, 10);
}

export const asError = (thrown: unknown): Error =>
  thrown instanceof Object && 'message' in thrown ? (thrown as Error) : new Error(String(thrown));

export interface LoadedModule {
  readonly migration: Migration;
  /** The source without its comments. */
  readonly code: string;
}

export async function loadModule(path: string, provided: ProvidedModules = {}): Promise<LoadedModule> {
  const source = readText(path, /^\s*(\/\/|\/?\*)/) ?? '';
  const [{ createJiti }, sqlgen] = await Promise.all([import('jiti'), import('sqlgen')]);
  // The file must get this copy of sqlgen, whose pieces the runner can read.
  const virtualModules = { ...provided, sqlgen, 'sqlgen/migrate': { defineMigration } };
  const jiti = createJiti(path, { fsCache: false, moduleCache: false, virtualModules });
  let migration: Migration | undefined;
  try {
    const loaded = await jiti.evalModule(source, { filename: path, async: true, forceTranspile: true });
    migration = (loaded as { default?: Migration }).default;
  } catch (thrown) {
    const problem = asError(thrown)
      .message.split('\n')[0]
      ?.replace(/^ParseError: /, '')
      .replace(`${path}: `, '')
      .trim();
    throw failedAt(
      path,
      { text: '', line: lineIn(thrown, path) },
      new Error(`cannot be loaded: ${problem}`, { cause: thrown }),
    );
  }
  const code = source.replace(/^[ \t]*(\/\/|\/?\*).*$/gm, '');
  if (typeof migration?.up === 'function') return { migration, code };
  const [file, line] = [shownPath(path), lineAt(code, Math.max(code.indexOf('defineMigration('), 0))];
  throw new MigrationError(`${file}:${line}: defineMigration needs an up function, such as { async up(db) { ... } }.`, {
    file,
    line,
  });
}

/** Whether it must run outside a transaction. */
export const optsOut = ({ migration, code }: LoadedModule, dialect: DialectName): boolean =>
  migration.transaction === false || (dialect === 'postgres' && /\b(index|reindex\s+\w+)\s+concurrently\b/i.test(code));

const dialects = { mysql, mariadb, postgres, sqlite };

export const databaseOn = (dialect: DialectName, executor: Executor): MigrationDatabase =>
  createDatabase(emptySchema(dialect), dialects[dialect], executor);

/** Sentences to put after the error of a migration that has named a table. */
export function moduleAdvice(error: Error): string | undefined {
  if (error.name !== 'QueryBuildError' || !/\btable\b/i.test(error.message)) return undefined;
  return "A migration's db knows no tables. introspect(db), from sqlgen/codegen, gives one that knows those that exist by then.";
}
