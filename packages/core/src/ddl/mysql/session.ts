import { refuse, shown } from '../../errors/refuse.js';
import type { Executor } from '../../execution/executor.js';
import type { ColumnSpec, TableSpec } from '../definition.js';
import { send } from '../engine.js';
import type { Spelling } from '../spelling.js';
import { isLarge } from './columns.js';

/** One connection, and what its server is like. */
export interface DdlSession {
  readonly executor: Executor;
  readonly version: string;
  /** Whether the database's own character set holds all of Unicode. */
  readonly unicode: boolean;
}

/** Whether this is Oracle's MySQL, and older than a version. */
export function before({ version }: DdlSession, wanted: string): boolean {
  return !/mariadb/i.test(version) && version.localeCompare(wanted, 'en', { numeric: true }) < 0;
}

/**
 * Backslashes escape, as `text` takes them to, a value that does not fit its new column is an error, and a key of 0
 * stays 0 when its column starts to count.
 */
const MODE = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO';

/** Runs DDL on one connection, set up so that a statement means the same on every server. */
export async function inSession(
  outer: Executor,
  columns: readonly ColumnSpec[],
  work: (session: DdlSession) => Promise<unknown>,
): Promise<void> {
  if (outer.inTransaction) {
    refuse('MySQL and MariaDB commit the open transaction when a table is changed. Run this outside the transaction.');
  }
  const onOneConnection = async (executor: Executor) => {
    const [[version, charset, mode, explicit] = []] = await send(
      executor,
      'select version(), @@character_set_database, @@session.sql_mode, @@explicit_defaults_for_timestamp',
    );
    // Without this setting, a NOT NULL TIMESTAMP gets a default, and changes at every update of its row.
    const implicit = !Number(explicit) && columns.some(({ type, nullable }) => type === 'timestamp' && !nullable);
    const set = (to: unknown, on: number) =>
      send(executor, `set session sql_mode = '${to}'${implicit ? `, explicit_defaults_for_timestamp = ${on}` : ''}`);
    await set(MODE, 1);
    try {
      await work({ executor, version: String(version), unicode: charset === 'utf8mb4' });
    } catch (error) {
      await set(mode, 0).catch(() => undefined);
      throw error;
    }
    await set(mode, 0);
  };
  await outer.transaction(onOneConnection, { pinned: true });
}

/** Refuses what an old server would ignore, or answer with a syntax error. */
export function requireSupport(session: DdlSession, { checks }: TableSpec, columns: readonly ColumnSpec[]): void {
  if (checks.length > 0 && before(session, '8.0.16')) refuse('MySQL before 8.0.16 ignores a check. Remove it.');
  if (!before(session, '8.0.13')) return;
  for (const column of columns) {
    const given = column.default;
    const isNull = given?.is === 'value' && given.value === null && column.nullable;
    if (given?.is === 'sql' || (given && isLarge(column) && !isNull)) {
      refuse(
        `MySQL before 8.0.13 has no default for text, blob or json, nor one in SQL. Remove that of ${shown(column.name)}.`,
      );
    }
  }
}

/** Before RENAME COLUMN, a column could only be renamed by stating its whole definition again. */
export async function storedDefinition(
  { executor }: DdlSession,
  spell: Spelling,
  table: string,
  column: string,
): Promise<string | undefined> {
  const text = String((await send(executor, `show create table ${table}`))[0]?.[1]);
  const start = `\n  ${spell.name(column)} `;
  const at = text.search(new RegExp(start.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'i'));
  if (at < 0) return undefined;
  const definition = text.slice(at + start.length, text.indexOf('\n', at + start.length)).replace(/,$/, '');
  if (/[?\ufffd]|^(var)?binary.* DEFAULT '/.test(definition.replace(/ COMMENT '(?:[^']|'')*'$/, ''))) {
    refuse(
      `MySQL before 8.0 may not report the labels or default of ${shown(column)} exactly. To rename it, also give its definition with changeColumn.`,
    );
  }
  return definition;
}
