import { type Executor, postgres } from '@sqlgen/core';
import { invalidIndexWarnings, verifyIndexes, withoutInvalidIndex } from './invalid-indexes.js';
import { type Client, copyIn, postgresLiteral, rowsOf } from './postgres-client.js';
import {
  driverError,
  HISTORY_TABLE,
  type Rows,
  type Session,
  type SessionOptions,
  type SessionState,
  type StatementKind,
} from './session.js';

/** The bytes of "sqlgen". Advisory locks are each database's own. */
const LOCK_KEY = 0x73716c67656e;

const concurrent =
  /^((create\s+(unique\s+)?|drop\s+)index\s+concurrently|reindex\b.*\bconcurrently|alter\s+table\b.*\bdetach\s+partition\b.*\bconcurrently)\b/is;

const kinds: readonly (readonly [RegExp, StatementKind])[] = [
  [
    /^(set|reset|show|prepare|deallocate|discard|savepoint|release|rollback\s+((work|transaction)\s+)?to)\b/i,
    'session',
  ],
  [/^(begin|start\s+transaction)\b/i, 'begin'],
  [/^(commit|end)\b/i, 'commit'],
  [/^(rollback|abort)\b/i, 'rollback'],
  [concurrent, 'alone'],
  [
    /^(vacuum|alter\s+system|create\s+(database|tablespace)|drop\s+tablespace|reindex\s+(schema|database|system))\b/i,
    'alone',
  ],
];

/** The tables and views that belong to no extension. */
const TABLES = `from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f')
    and not exists (select from pg_depend d where d.classid = 'pg_class'::regclass and d.objid = c.oid and d.deptype = 'e')`;

/** In the order in which they can be set. */
const roles = ['session_authorization', 'role'];

class PostgresSession implements Session {
  readonly dialect = 'postgres';
  readonly hasTransactionalDdl = true;
  readonly table: string;
  readonly literal = postgresLiteral;
  readonly refused = [
    [/^drop\s+database\b/i, 'A migration never drops a database. Remove this statement'],
    [/^\\/, 'A migration stays in the database that the URL names. Remove this command'],
    [/^(discard\s+all|prepare\s+transaction)\b/i, "This would end the runner's lock or transaction. Remove it"],
  ] as const;

  private isIdle = true;
  private code = '';
  private customSettings: readonly string[] = [];

  constructor(
    readonly native: Client,
    private readonly schema: string,
    private readonly login: readonly (string | null)[],
  ) {
    this.table = `${postgres.quote(schema)}.${HISTORY_TABLE}`;
    native.connection.prependListener('readyForQuery', ({ status }) => {
      this.isIdle = status === 'I';
    });
  }

  /** A session that waited in `pg_advisory_lock` would deadlock with the holder's CREATE INDEX CONCURRENTLY. */
  async tryLock(): Promise<boolean> {
    return (await rowsOf(this.native, `select pg_try_advisory_lock(${LOCK_KEY})`))[0]?.[0] === 't';
  }

  async tables(): Promise<string[]> {
    const schema = postgresLiteral(this.schema);
    const rows = await rowsOf(
      this.native,
      `select case when n.nspname = ${schema} then '' else 'drizzle.' end || c.relname ${TABLES}
        and (n.nspname = ${schema} or (${schema}, n.nspname, c.relname) = ('public', 'drizzle', '__drizzle_migrations'))`,
    );
    return rows.map(([name]) => String(name));
  }

  async tablesElsewhere(): Promise<Rows> {
    if (this.schema !== 'public') return [];
    const others = "n.nspname !~ '^(pg_|public$|information_schema$)'";
    return rowsOf(this.native, `select n.nspname, min(c.relname::text) ${TABLES} and ${others} group by 1 order by 1`);
  }

  async createHistory(table: string, columns: string): Promise<void> {
    // IF NOT EXISTS asks for the right to create schemas even where this one exists.
    const found = await rowsOf(
      this.native,
      `select 1 from pg_namespace where nspname = ${postgresLiteral(this.schema)}`,
    );
    if (found.length === 0) await this.native.query(`create schema ${postgres.quote(this.schema)}`);
    await this.native.query(`create table ${table} (name text primary key, ${columns}, progress text)`);
  }

  private async become(names: readonly (string | null)[]): Promise<void> {
    for (const [at, setting] of roles.entries()) {
      await this.native.query(
        `select set_config('${setting}', ${postgresLiteral(names[at] ?? 'none')}, ${!this.isIdle})`,
      );
    }
  }

  async query(text: string): Promise<Rows> {
    const now = await rolesOf(this.native);
    if (now.join() === this.login.join()) return rowsOf(this.native, text);
    await this.become(this.login);
    const rows = await rowsOf(this.native, text);
    await this.become(now);
    return rows;
  }

  kindOf(code: string): StatementKind {
    return kinds.find(([pattern]) => pattern.test(code))?.[1] ?? 'atomic';
  }

  execute(text: string, rows?: string): Promise<unknown> {
    return rows === undefined ? this.native.query(text) : copyIn(this.native, text, rows);
  }

  /** CONCURRENTLY holds up no query while it waits, and a timeout would only throw its work away. */
  async around<T>(code: string, run: () => Promise<T>): Promise<T> {
    const { native } = this;
    if (!concurrent.test(code)) return withoutInvalidIndex(native, code, run);
    const timeout = (await rowsOf(native, 'show lock_timeout'))[0]?.[0] ?? '0';
    await native.query('set lock_timeout = 0');
    try {
      return await withoutInvalidIndex(native, code, run);
    } finally {
      await native.query(`set lock_timeout = ${postgresLiteral(timeout)}`).catch(() => {});
    }
  }

  begin(): Promise<unknown> {
    return this.native.query('begin');
  }

  /** pg reports an error before the server has told the transaction's state. An empty statement always succeeds. */
  async inTransaction(): Promise<boolean> {
    await this.native.query(';');
    return !this.isIdle;
  }

  async save(code: string): Promise<SessionState> {
    // pg_settings lacks the settings that an application makes up.
    if (code !== this.code)
      this.customSettings = [...new Set(code.match(/(?<=\bset\s{1,9}(session\s{1,9})?)\w+\.\w+/gi))];
    this.code = code;
    const rows = await rowsOf(
      this.native,
      `select name, setting from pg_settings where source = 'session' and name !~ '^transaction_(iso|read|defer)'
        union all select name, current_setting(name, true) from unnest('{${[...this.customSettings, ...roles]}}'::text[]) name`,
    );
    return Object.fromEntries(rows);
  }

  async restore(state: SessionState): Promise<void> {
    await this.native.query('reset session authorization; reset role; reset all; discard temp');
    const settings = Object.entries(state).filter(([name, value]) => value !== null && !roles.includes(name));
    const calls = settings.map(
      ([name, value]) => `set_config(${postgresLiteral(name)}, ${postgresLiteral(value ?? '')}, false)`,
    );
    await this.native.query(`select ${calls}`);
    const wanted = roles.map((name) => state[name] ?? null);
    if (wanted.join() !== (await rolesOf(this.native)).join()) await this.become(wanted);
  }

  verify(code: string): Promise<void> {
    return verifyIndexes(this.native, code);
  }

  warnings(): Promise<string[]> {
    return invalidIndexWarnings(this.native);
  }

  isBlocked(error: unknown): boolean {
    return ['55P03', '40P01'].includes(String(driverError(error).code));
  }

  needsNoTransaction(error: unknown): boolean {
    return ['25001', '2D000'].includes(String(driverError(error).code));
  }

  /** They run outside a transaction only if they commit. */
  mayBePartial(code: string): boolean {
    return /^(call|do)\b/i.test(code);
  }

  /** The server would free the lock only once it has noticed that the connection is gone. */
  async close(): Promise<void> {
    await this.native.query('select pg_advisory_unlock_all()').catch(() => {});
    this.native.release(true);
  }
}

async function rolesOf(client: Client): Promise<(string | null)[]> {
  return (await rowsOf(client, `select ${roles.map((name) => `current_setting('${name}')`)}`))[0] ?? [];
}

/**
 * The first schema of the path, though it may not exist yet. `$user` counts only if it exists, and not if a migration
 * made it after the history was put in the next.
 */
const HISTORY_SCHEMA = `with path as (
    select (parse_ident(part[1]))[1] as name, at
    from regexp_matches(current_setting('search_path'), '"(?:[^"]|"")+"|[^\\s,"$][^\\s,]*', 'g') with ordinality as m (part, at))
  select case
    when (select name from path where at = 1) <> '$user' then (select name from path where at = 1)
    else coalesce(
      (select n.nspname::text from pg_class c join pg_namespace n on n.oid = c.relnamespace
        where c.oid = to_regclass('${HISTORY_TABLE}')),
      current_schema(), 'public') end`;

/** Gives nothing if a pooler stands in between, unless the user vouches that the connection `isDirect`. */
export async function openPostgres(
  executor: Executor,
  { lockTimeout }: SessionOptions,
  isDirect: boolean,
): Promise<Session | undefined> {
  // The executor knows the URL's search path, which the bare connection may lack.
  const asked = { text: "select current_setting('search_path')", values: [], action: 'select', once: true } as const;
  const path = String((await executor.query(asked)).rows[0]?.[0]);
  const client = await ((await executor.native()) as { connect(): Promise<Client> }).connect();
  // A lost connection also fails the statement, which is how it is reported.
  client.on('error', () => {});
  let session: Session | undefined;
  try {
    // A pooler makes up the process id that it tells its client.
    if (!isDirect && Number((await rowsOf(client, 'select pg_backend_pid()'))[0]?.[0]) !== client.processID)
      return undefined;
    await client.query(
      `set lock_timeout = ${lockTimeout}; set time zone 'UTC'; set standard_conforming_strings = on; select set_config('search_path', ${postgresLiteral(path)}, false)`,
    );
    session = new PostgresSession(
      client,
      String((await rowsOf(client, HISTORY_SCHEMA))[0]?.[0]),
      await rolesOf(client),
    );
    return session;
  } finally {
    if (!session) client.release(true);
  }
}
