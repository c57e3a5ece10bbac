import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SqlgenError } from '@sqlgen/core';
import { fileError, shownPath } from '../files/read-text.js';
import { MigrationFolder } from '../folder/migration-folder.js';
import { flywayVersion, isRepeatable } from '../layout/flyway-order.js';
import { inNaturalOrder } from '../layout/natural-order.js';

const SQL = '-- up\n\n\n-- down\n\n';

const TYPESCRIPT = `import { defineMigration } from 'sqlgen/migrate';

// db.run takes a command of the DDL builder, such as createTable, or SQL in the sql tag. Both come from 'sqlgen'.
// To move rows with the query builder, get the tables with introspect(db) from 'sqlgen/codegen'.
export default defineMigration({
  async up(db) {},

  // Add async down(db) {} if this migration can be undone.
});
`;

const MAX_NAME_LENGTH = 100;

export interface NewMigration {
  readonly path: string;
  readonly warnings: readonly string[];
}

/** Writes a file that comes after those of the folder. `text` is by default an empty migration. */
export function newMigration(
  root: string,
  title: string,
  ending: 'sql' | 'ts',
  text = ending === 'ts' ? TYPESCRIPT : SQL,
): NewMigration {
  const words = title
    .normalize()
    .replace(/\.(sql|ts)$/i, '')
    .match(/[\p{L}\p{M}\p{N}]+/gu)
    ?.join('_');
  if (!words || words.length > MAX_NAME_LENGTH) {
    throw new SqlgenError(
      `Give the migration a name of up to ${MAX_NAME_LENGTH} letters and digits, such as add_isbn.`,
    );
  }
  try {
    mkdirSync(root, { recursive: true });
  } catch (error) {
    throw fileError('write', root, error);
  }
  const paths = new MigrationFolder(root).ordered().filter((path) => !isRepeatable(path));
  const isFlyways = paths.some((path) => flywayVersion(path) !== undefined);
  // Another file may be of this same second, or from a clock that is ahead.
  const numbers = paths.map((path) => BigInt(/^\d+/.exec(flywayVersion(path) ?? path)?.[0] ?? 0) + 1n);
  const now = BigInt(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  const version = [now, ...numbers].sort((a, b) => Number(a - b)).at(-1);
  const name = `${isFlyways ? `V${version}__` : `${version}_`}${words}.${ending}`;
  const path = join(root, name);
  try {
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    throw fileError('write', path, error);
  }
  const last = inNaturalOrder([...paths.filter((each) => flywayVersion(each) === undefined), name]).at(-1) ?? name;
  const warning = `${basename(path)} comes before ${shownPath(join(root, last))}, whose name starts with no number. Rename the new file if it must run after that one.`;
  return { path, warnings: last === name ? [] : [warning] };
}
