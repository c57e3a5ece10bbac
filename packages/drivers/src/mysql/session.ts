/** The session that sqlgen's SQL and decoders count on. */

import type { ServerSource } from '../connections/server-connection.js';

interface Setting {
  readonly name: string;
  readonly ours: string;
  readonly theirs: string;
  /** Needed only by some statements, so a session that others use is spared it for the rest. */
  readonly rare: boolean;
}

/** Tells servers behind one address apart. */
export const IDENTITY = "concat(@@hostname, ':', @@port)";

/** The settings that are read and may be changed, in an order in which they can be put back. */
const names = [
  'time_zone',
  'sql_mode',
  'character_set_client',
  'character_set_results',
  'collation_connection',
  'autocommit',
  'sql_auto_is_null',
  'sql_select_limit',
  'max_sort_length',
  'sort_buffer_size',
  'group_concat_max_len',
  'net_write_timeout',
] as const;

// The limit of its own overrules a `sql_select_limit` of 0.
export const INSPECT = `select version(), ${IDENTITY}, connection_id(), @@max_allowed_packet, @@read_only, @@innodb_read_only, @@completion_type, @@system_time_zone, @@collation_database, @@${names.join(', @@')} limit 1`;

/** Modes that change how text parses or what a value means, and the combinations that would bring them back. */
const unwanted =
  /^(ANSI.*|DB2|MAXDB|MSSQL|ORACLE|POSTGRESQL|MYSQL\d+|PIPES_.*|HIGH_NOT_.*|NO_BACKSLASH_.*|EMPTY_STRING_.*|PAD_CHAR_.*|REAL_AS_.*|SIMULTANEOUS_.*|NO_AUTO_VALUE_.*|)$/;

/** A bound text keeps the connection's collation through a derived table, and there clashes with a column of another. */
function collationFor(collation: string | undefined, isShared: boolean, database: string, connection: string): string {
  const candidates = isShared ? [connection] : [database, connection];
  return collation ?? candidates.find((each) => each.startsWith('utf8mb4')) ?? 'utf8mb4_unicode_ci';
}

function settingsFor(source: ServerSource, isShared: boolean, inspected: readonly string[]): Setting[] {
  const [systemZone, databaseCollation = '', ...values] = inspected;
  const [zone = '', mode = '', , , collation = '', autocommit] = values;
  const modes = mode.split(',').filter((each) => !unwanted.test(each));
  // The usual STRICT_TRANS_TABLES still cuts values in MyISAM tables, but changing it costs a user's pool round trips.
  if (!modes.some((each) => each === 'STRICT_ALL_TABLES' || (isShared && each === 'STRICT_TRANS_TABLES'))) {
    modes.push('STRICT_ALL_TABLES');
  }
  const atLeast = (name: (typeof names)[number], least: number) =>
    String(Math.max(Number(values[names.indexOf(name)]), least));
  const ours = [
    (zone === 'SYSTEM' ? systemZone : zone) === 'UTC' && isShared ? zone : '+00:00',
    modes.join(),
    'utf8mb4',
    'utf8mb4',
    collationFor(source.collation, isShared, databaseCollation, collation),
    // On the user's own connection, turning it on would commit their transaction.
    source.single ? autocommit : '1',
    '0',
    '18446744073709551615',
    // By default a sort sees only the first 256 characters of a text. It needs room for 15 rows' keys.
    atLeast('max_sort_length', 4096),
    atLeast('sort_buffer_size', 1_048_576),
    // About the most that a packet holds. At a multiple of 2^28, MySQL 8.4 gives empty strings for some queries.
    '1000000000',
    // The server gives up on a stream whose reader is busy for longer. A pooler does the server's reading.
    source.pooler ? values.at(-1) : '86400',
  ];
  return names
    .map((name, i) => ({ name, ours: ours[i] as string, theirs: values[i] as string, rare: i >= names.length - 4 }))
    .filter((setting) => setting.ours !== setting.theirs);
}

/** Values come from the server or were checked, and hold no quote. */
function assignment([name, value]: readonly [string, string]): string {
  // Only SET NAMES gives bound values the collation too.
  if (name === 'collation_connection' && value.startsWith('utf8mb4')) return `names utf8mb4 collate ${value}`;
  return `${name} = ${/^(\d+|null)$/.test(value) ? value : `'${value}'`}`;
}

const assignments = (settings: readonly Setting[], whose: 'ours' | 'theirs') =>
  settings.length > 0 ? `set ${settings.map((each) => assignment([each.name, each[whose]])).join(', ')}` : undefined;

/** The settings of one session that are not as sqlgen needs them. It gives the SET to send, or nothing. */
export class SessionSettings {
  /** Whether others use the session too, and must find it as it was. */
  readonly #isShared: boolean;
  readonly #all: readonly Setting[];
  #due: readonly Setting[];
  /** The SETs around a write to a table with zero dates, where the mode refuses those. */
  readonly zeroDates: readonly [allow: string, refuse: string] | undefined;

  /** `inspected` is what INSPECT gives, from the system's time zone on. */
  constructor(source: ServerSource, inspected: readonly string[]) {
    this.#isShared = source.borrowed || !!source.pooler;
    this.#due = this.#all = settingsFor(source, this.#isShared, inspected);
    const mode =
      this.#all.find(({ name }) => name === 'sql_mode')?.ours ?? inspected[2 + names.indexOf('sql_mode')] ?? '';
    const lenient = mode
      .split(',')
      .filter((each) => each !== 'NO_ZERO_DATE' && each !== 'TRADITIONAL')
      .join();
    this.zeroDates = lenient === mode ? undefined : [`set sql_mode = '${lenient}'`, `set sql_mode = '${mode}'`];
  }

  changes(name: string): boolean {
    return this.#all.some((setting) => setting.name === name);
  }

  areDue(rareToo: boolean): boolean {
    return this.#due.some(({ rare }) => rareToo || !rare);
  }

  apply(rareToo: boolean): string | undefined {
    if (!this.areDue(rareToo)) return undefined;
    const now = this.#due.filter(({ rare }) => rareToo || !rare);
    this.#due = this.#due.filter((setting) => !now.includes(setting));
    return assignments(now, 'ours');
  }

  restore(): string | undefined {
    if (!this.#isShared || this.#due === this.#all) return undefined;
    const applied = this.#all.filter((setting) => !this.#due.includes(setting));
    this.#due = this.#all;
    return assignments(applied, 'theirs');
  }
}
