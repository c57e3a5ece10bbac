/** The migrations of a folder, under the names that the history knows them by. */

import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readText, shownPath } from '../files/read-text.js';
import { downFilesAmong, isDownFile } from '../layout/down-files.js';
import { filesUnder, scriptsUnder } from '../layout/find-scripts.js';
import {
  flywayVersion,
  inFlywayOrder,
  isBaselineFile,
  isCallback,
  isFlywayMigration,
  isRepeatable,
} from '../layout/flyway-order.js';
import { isModulePath } from '../layout/module-files.js';
import { ENDING, inNaturalOrder } from '../layout/natural-order.js';
import { MigrationError } from '../scripts/migration-error.js';
import { type Placeholders, withPlaceholders } from '../scripts/placeholders.js';
import { readScript } from '../scripts/script-file.js';
import type { Syntax } from '../syntax/syntax.js';
import { checksumOf } from './checksums.js';

export interface MigrationFile {
  /** The path from the folder, without its ending. */
  readonly name: string;
  readonly path: string;
  readonly downPath: string | undefined;
  readonly checksum: string;
  /** Flyway's `R__` files run again whenever they change. */
  readonly isRepeatable: boolean;
  /** In lower case. */
  readonly createdSchemas: readonly string[];
}

const createsSchema = /\bcreate\s+schema\s+(?:if\s+not\s+exists\s+)?(?:"([^"]+)"|(\w+))/gi;

export const nameOf = (path: string): string =>
  path
    .replace(ENDING, '')
    .replace(/\/(migration|up)$|\.up$/i, '')
    .normalize();

/** The number that a name starts with, which other tools keep in their histories. */
export const versionOf = (name: string): string | undefined => flywayVersion(name) ?? /^\d+/.exec(basename(name))?.[0];

export class MigrationFolder {
  /** Flyway's files that run before and after migrations, and are not recorded. */
  readonly callbacks: readonly string[];
  readonly warnings: readonly string[];
  private readonly paths: readonly string[];
  private readonly downOf: (path: string) => string | undefined;

  constructor(readonly root: string) {
    if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
      throw new MigrationError(
        `There is no folder ${shownPath(root)}. Start it with sqlgen migrate new, or name another with the migrations option.`,
      );
    }
    const scripts = scriptsUnder(root);
    const all = new Set(scripts);
    const upwards = inNaturalOrder(scripts.filter((path) => !isDownFile(path, all)));
    const isFlyways = upwards.some(isFlywayMigration);
    this.downOf = downFilesAmong(scripts);
    this.callbacks = upwards.filter((path) => isFlyways && isCallback(path)).map((path) => join(root, path));
    this.paths = upwards.filter((path) => !(isFlyways && isCallback(path)));
    this.warnings = filesUnder(root)
      .filter(
        (path) => !all.has(path) && /^V?\d/.test(basename(path)) && !/\.(json|conf|md|map|csv|d\.m?ts)$/i.test(path),
      )
      .map((path) => {
        const reason = isModulePath(path)
          ? 'it lacks "export default defineMigration("'
          : 'its name does not end in .sql';
        return `${shownPath(join(root, path))} is not run, since ${reason}.`;
      });
  }

  /**
   * The paths from the folder, in order. A Flyway baseline stands for the files before it only in a database that
   * started from it, so the order depends on the names that are `recorded`.
   */
  ordered(recorded: readonly string[] = []): string[] {
    const known = new Set(recorded);
    const hasStarted = recorded.some((name) => flywayVersion(name) !== undefined);
    const ordered = inFlywayOrder(
      this.paths.filter((path) => !isBaselineFile(path) || !hasStarted || known.has(nameOf(path))),
    );
    return [...ordered.filter((path) => !isRepeatable(path)), ...ordered.filter(isRepeatable)];
  }

  migrations(recorded: readonly string[], syntax: Syntax, placeholders: Placeholders | undefined): MigrationFile[] {
    const paths = new Map<string, string>();
    return this.ordered(recorded).map((relative) => {
      const [name, path, down] = [nameOf(relative), join(this.root, relative), this.downOf(relative)];
      const twin = paths.get(name);
      if (twin)
        throw new MigrationError(
          `${shownPath(twin)} and ${shownPath(path)} are both the migration ${name}. Remove one.`,
        );
      paths.set(name, path);
      const text = isModulePath(path) ? (readText(path, /^/) ?? '') : readScript(path, syntax).text;
      const createdSchemas = [...text.matchAll(createsSchema)].map(([, quoted, plain = '']) =>
        (quoted ?? plain).toLowerCase(),
      );
      const repeats = isRepeatable(path);
      const checksum = checksumOf(repeats ? withPlaceholders(text, placeholders) : text);
      return { name, path, downPath: down && join(this.root, down), checksum, isRepeatable: repeats, createdSchemas };
    });
  }
}

/** Finds what a user means by `given`: a name, a file, a version, or the words after the version. */
export function findNamed<T extends { readonly name: string }>(all: readonly T[], given: string): T {
  const wanted = nameOf(given.replaceAll('\\', '/').replace(/\/$/, ''));
  const tests: ((name: string) => boolean)[] = [
    (name) => name === wanted,
    (name) => wanted.endsWith(`/${name}`) || name.endsWith(`/${wanted}`),
    (name) => versionOf(name)?.replace(/^0+(?=\d)/, '') === wanted.replace(/^V?0*(?=\d)/, ''),
    (name) => basename(name).replace(/^[VB]?[\d._]*\d[._-]+/, '') === wanted,
  ];
  const [found, other] =
    tests.map((test) => all.filter(({ name }) => test(name))).find(({ length }) => length > 0) ?? [];
  if (found && !other) return found;
  throw new MigrationError(
    found
      ? `${JSON.stringify(given)} could mean ${found.name} or ${other?.name}. Give the whole name.`
      : `There is no migration ${JSON.stringify(given)}. sqlgen migrate status lists their names.`,
  );
}
