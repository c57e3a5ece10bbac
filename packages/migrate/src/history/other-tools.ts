/** Reads the history of another migration tool, and finds the files that it has applied. */

import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Session } from '../engines/session.js';
import { readBytes, readText } from '../files/read-text.js';
import { type MigrationFile, versionOf } from '../folder/migration-folder.js';
import { compareVersions, flywayVersion, isBaselineFile } from '../layout/flyway-order.js';
import { MigrationError } from '../scripts/migration-error.js';

export const tools = ['flyway', 'dbmate', 'prisma', 'drizzle'] as const;
export type Tool = (typeof tools)[number];

/** One migration that the tool has applied. */
export interface Adopted {
  /** What the tool calls it. */
  readonly label: string;
  readonly file: MigrationFile | undefined;
  readonly isEdited?: boolean;
}

interface Source {
  readonly session: Session;
  /** The tool's history table, as SQL. */
  readonly table: string;
  readonly folder: string;
  readonly files: readonly MigrationFile[];
}

function failed(tool: string, label: string | null | undefined, command: string): never {
  throw new MigrationError(`${tool}'s history says that ${label} failed. Settle that with ${command} first.`);
}

const textOf = ({ path }: MigrationFile) => readText(path, /^/) ?? '';

/** The tool hashed the bytes that it saw, and git may have changed the line endings since. */
function hashesOf(file: MigrationFile): string[] {
  const text = textOf(file);
  const forms = [readBytes(file.path) ?? '', text, text.replaceAll('\n', '\r\n')];
  return forms.map((form) => createHash('sha256').update(form).digest('hex'));
}

const upTo = (files: readonly MigrationFile[], version: string): Adopted[] =>
  files
    .filter(
      ({ name, isRepeatable }) =>
        !isRepeatable && versionOf(name) && compareVersions(versionOf(name) ?? '', version) <= 0,
    )
    .map((file) => ({ label: file.name, file }));

async function flyway({ session, table, files }: Source): Promise<Adopted[]> {
  const rows = await session.query(
    `select version, type, script, checksum, success from ${table} order by installed_rank`,
  );
  const applied = new Map<string, Adopted>();
  for (const [version, type, script, checksum, success] of rows) {
    const label = String(script);
    if (!/^(1|t)/.test(success ?? '')) failed('Flyway', label, 'flyway repair');
    if (type === 'SCHEMA') continue;
    if (type === 'BASELINE') {
      for (const each of upTo(files, version ?? '0')) applied.set(each.label, each);
      continue;
    }
    const isIt = ({ name, path }: MigrationFile) =>
      version
        ? compareVersions(flywayVersion(name) ?? '-1', version) === 0 && isBaselineFile(name) === isBaselineFile(label)
        : basename(path) === basename(label);
    const file = files.find(isIt);
    const key = file?.name ?? version ?? label;
    // Flyway's checksum is the CRC-32 of the lines, without their endings.
    const isEdited =
      !!file && checksum !== null && (crc32(textOf(file).replace(/[\r\n]/g, '')) | 0) !== Number(checksum);
    // A repeatable file that has changed is simply due again.
    if (/^(UNDO|DELETE)/.test(type ?? '') || (!version && (isEdited || !file))) applied.delete(key);
    else applied.set(key, { label, file, isEdited });
  }
  return [...applied.values()];
}

async function dbmate({ session, table, files }: Source): Promise<Adopted[]> {
  const rows = await session.query(`select * from ${table}`);
  // golang-migrate has a table of the same name, whose one row is the latest version and whether it failed.
  const [[latest, dirty] = []] = rows;
  if (rows.length === 1 && /^[01tf]$/.test(dirty ?? '')) {
    if (/[1t]/.test(dirty ?? '')) failed('golang-migrate', latest, 'migrate force');
    return upTo(files, latest ?? '0');
  }
  const byVersion = new Map(files.map((file) => [versionOf(file.name), file]));
  return rows.map(([version]) => ({ label: String(version), file: byVersion.get(String(version)) }));
}

async function prisma({ session, table, files }: Source): Promise<Adopted[]> {
  const rows = await session.query(
    `select migration_name, checksum, finished_at from ${table} where rolled_back_at is null order by started_at`,
  );
  return rows.map(([name, checksum, finished]) => {
    if (finished === null) failed('Prisma', name, 'prisma migrate resolve');
    const file = files.find((each) => each.name === name);
    return { label: String(name), file, isEdited: !!file && !hashesOf(file).includes(String(checksum)) };
  });
}

/** Drizzle keeps no name. It keeps the time that its journal has for the file, and the file's hash. */
async function drizzle({ session, table, folder, files }: Source): Promise<Adopted[]> {
  const journal = readText(join(folder, 'meta/_journal.json'), /^/) ?? '';
  const entries = (journal.match(/\{[^{}]*\}/g) ?? []).map((entry) => ({
    when: /"when"\s*:\s*(\d+)/.exec(entry)?.[1],
    tag: /"tag"\s*:\s*"([^"]*)"/.exec(entry)?.[1],
  }));
  const unclaimed = new Map(files.map((file) => [file, hashesOf(file)]));
  const rows = await session.query(`select distinct hash, created_at from ${table} order by created_at`);
  return rows.map(([hash, when]) => {
    const tag = entries.find((entry) => entry.when === when)?.tag;
    const candidates = [...unclaimed];
    const [file, hashes] =
      candidates.find(([{ name }]) => name === tag) ?? candidates.find(([, all]) => all.includes(String(hash))) ?? [];
    if (file) unclaimed.delete(file);
    // Its migrator for React Native stores an empty hash.
    return {
      label: tag ?? `the migration of time ${when}`,
      file,
      isEdited: !!hash && hashes?.includes(hash) === false,
    };
  });
}

const readers: Record<Tool, { readonly tables: readonly string[]; read(source: Source): Promise<Adopted[]> }> = {
  flyway: { tables: ['flyway_schema_history'], read: flyway },
  dbmate: { tables: ['schema_migrations'], read: dbmate },
  prisma: { tables: ['_prisma_migrations'], read: prisma },
  drizzle: { tables: ['drizzle.__drizzle_migrations', '__drizzle_migrations'], read: drizzle },
};

const tableOf = (tool: Tool, tables: readonly string[]) => readers[tool].tables.find((name) => tables.includes(name));

/** The tools whose history is among the tables. */
export const toolsAmong = (tables: readonly string[]): Tool[] => tools.filter((tool) => tableOf(tool, tables));

export function readOtherHistory(
  tool: Tool,
  tables: readonly string[],
  source: Omit<Source, 'table'>,
): Promise<Adopted[]> {
  const table = tableOf(tool, tables);
  if (table) return readers[tool].read({ ...source, table });
  throw new MigrationError(
    `The database has no table ${readers[tool].tables.at(-1)}, so there is no history of ${tool} to adopt.`,
  );
}
