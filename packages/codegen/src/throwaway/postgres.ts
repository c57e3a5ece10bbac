/** Runs SQL files on a throwaway PostgreSQL server, and supplies what they take for granted of a real one. */

import { postgres } from '@sqlgen/core';
import type { ScriptEngine, ScriptSession, Survey } from './script-engine.js';
import { isForSupabase, isPlatformExtension, STUB_COMMENT, stubFor } from './supabase.js';

interface Client {
  query(text: string): Promise<{ rows: Record<string, unknown>[] }>;
  on(event: 'error', listener: () => void): unknown;
  release(destroy: boolean): void;
  readonly connection: { on(event: 'readyForQuery', listener: (message: { status: string }) => void): unknown };
}

const { quote } = postgres;

/**
 * The statements that get a savepoint inside a transaction, so that they can be tried again. Those that steer the
 * transaction must not have one, and a new enum's added labels can be used at once only outside one.
 */
const repeatable =
  /^(?!(create|alter)\s+type\b)(create|alter|drop|comment|do|call|select|with|insert|update|delete)\b/i;

const dumpStart = /^select pg_catalog\.set_config\('search_path', '', false\)$/i;

/** What `pg_dump --clean` starts with. A view in a cycle is emptied before it is dropped. */
const cleanup =
  /^(drop\s|alter\s.*\sdrop\s+(constraint|default|identity)\b|create\s+or\s+replace\s+view\s.*\sas\s+select\s+null::)/is;

/** The tables of an extension, such as PostGIS's, do not show where the application's are. */
const SCHEMAS = `select n.nspname::text as name, pg_catalog.obj_description(n.oid, 'pg_namespace') as comment,
    exists (select from pg_catalog.pg_class c
      where c.relnamespace = n.oid and c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition
        and not exists (select from pg_catalog.pg_depend d
          where d.classid = 'pg_catalog.pg_class'::regclass and d.objid = c.oid and d.deptype = 'e')) as occupied
  from pg_catalog.pg_namespace n where n.nspname !~ '^pg_' and n.nspname <> 'information_schema' order by 1`;

const missingExtension =
  /^(?:extension "(.+)" is not available|could not open extension control file ".*[/\\](.+)\.control")/;

const extensionIn = ({ message }: Error) => missingExtension.exec(message)?.slice(1).find(Boolean);

const extensionTypes =
  /^type "(\w+\.)?(vector|halfvec|sparsevec|geometry|geography|citext|hstore|ltree)(\[\])?" does not exist/;

const GET_THE_EXTENSION =
  'Name a Docker image that has it with --image, or a local server that has it with --binary, or read a migrated database with --url.';

/** psql's command, with the database's name in plain or in the form that pg_dump gives an unusual one. */
const connects = /^\\c(?:onnect)?(?:\s+(?:-reuse-previous=\w+\s+"dbname='(.*)'"|"([^"]*)"|([^\s;]+))|\s*$)/;

class PostgresSession implements ScriptSession {
  private isSupabase = false;
  private readonly lacking = new Set<string>();
  /** Every file runs in the one database, whichever it connects to. These are the ones that it meant to fill. */
  private readonly filled = new Set<string>();
  private database: string | undefined;
  private inTransaction = false;
  /** Whether a dump has begun and has made nothing yet. */
  private isClearing = false;

  constructor(
    readonly native: Client,
    private readonly defaultSchema: string | undefined,
  ) {
    // A lost connection also fails the statement, which is how it is reported.
    native.on('error', () => {});
    native.connection.on('readyForQuery', ({ status }) => {
      this.inTransaction = status !== 'I';
    });
  }

  /** The statement after which one that failed with `message` may succeed. */
  private remedyFor(message: string): string | undefined {
    const role = /^role "(.+)" does not exist$/s.exec(message)?.[1];
    // Grants are skipped, so the role needs every right for what runs in its name.
    if (role) return `create role ${quote(role)} superuser nologin`;
    // The default schema is made before the files run. It makes way for theirs only while it is empty.
    const schema = /^schema "(.+)" already exists$/s.exec(message)?.[1];
    if (schema && schema === this.defaultSchema) return `drop schema ${quote(schema)}`;
    return this.isSupabase ? stubFor(message) : undefined;
  }

  /** Gives the error of a statement that failed and left the session usable. */
  private async attempt(text: string): Promise<Error | undefined> {
    const { native: client, inTransaction } = this;
    if (inTransaction && !repeatable.test(text)) return void (await client.query(text));
    if (inTransaction) await client.query('savepoint sqlgen_statement');
    try {
      await client.query(text);
    } catch (error) {
      if (inTransaction) {
        await client.query('rollback to sqlgen_statement; release sqlgen_statement').catch(() => Promise.reject(error));
      }
      return error as Error;
    }
    if (inTransaction) await client.query('release sqlgen_statement');
    return undefined;
  }

  async beginFile(path: string, texts: readonly string[]): Promise<void> {
    this.isSupabase ||= isForSupabase(path, texts);
    this.isClearing = false;
    const first = this.defaultSchema ? quote(this.defaultSchema) : '"$user"';
    await this.native.query(`set search_path = ${first}, public${this.isSupabase ? ', extensions' : ''}`);
  }

  async atomically(work: () => Promise<void>): Promise<void> {
    await this.native.query('begin');
    try {
      await work();
      await this.native.query('commit');
    } catch (error) {
      this.isClearing = false;
      await this.native.query('rollback; deallocate all').catch(() => {});
      throw error;
    }
  }

  async run(text: string): Promise<void> {
    if (text.startsWith('\\')) {
      this.database = connects.exec(text)?.slice(1).find(Boolean) ?? this.database;
      return;
    }
    if (this.database && /^create\s+(unlogged\s+)?table\b/i.test(text)) this.filled.add(this.database);
    // Without --if-exists, a dump drops what an empty database lacks.
    if (this.isClearing && cleanup.test(text)) return void (await this.attempt(text));
    this.isClearing = dumpStart.test(text) || (this.isClearing && /^(set|select|begin)\b/i.test(text));
    // Every database has this schema, and some dumps create it all the same.
    const sql = text.replace(/^create schema public$/i, 'create schema if not exists public');
    const tried = new Set<string>();
    for (let error = await this.attempt(sql); error; error = await this.attempt(sql)) {
      const extension = extensionIn(error);
      if (extension && isPlatformExtension(extension)) return void this.lacking.add(extension);
      const remedy = this.remedyFor(error.message);
      if (!remedy || tried.has(remedy) || (await this.attempt(remedy))) throw error;
      tried.add(remedy);
    }
  }

  adviceFor(error: Error): string | undefined {
    if (extensionIn(error)) return `The throwaway server lacks this extension. ${GET_THE_EXTENSION}`;
    if (!extensionTypes.test(error.message)) return undefined;
    return `This type is an extension's, so the files need a CREATE EXTENSION before it, and a server that has it. ${GET_THE_EXTENSION}`;
  }

  /** pg_dump empties the search path, which must not last into the next file. */
  async endFile(): Promise<void> {
    await this.native.query('commit; reset all');
  }

  async survey(): Promise<Survey> {
    const { rows } = await this.native.query(SCHEMAS);
    const namesOf = (some: typeof rows) => some.map(({ name }) => String(name));
    const stubs = namesOf(rows.filter(({ comment }) => comment === STUB_COMMENT));
    const warnings = [
      stubs.length > 0 &&
        `The SQL files use schemas that Supabase provides, so stand-ins were made: ${stubs.join(', ')}. To get the types of their own tables, pull with --url.`,
      this.lacking.size > 0 &&
        `The throwaway server lacks Supabase's ${[...this.lacking].join(', ')}, so the files ran without. If a table needs one: ${GET_THE_EXTENSION}`,
      this.filled.size > 1 &&
        `The SQL files make tables in the databases ${[...this.filled].join(', ')}, which are read as one. To choose, dump only one of them with pg_dump.`,
    ];
    return {
      occupied: namesOf(rows.filter(({ occupied, comment }) => occupied && comment !== STUB_COMMENT)),
      current: 'public',
      warnings: warnings.filter((warning) => warning !== false),
    };
  }

  close(): void {
    this.native.release(true);
  }
}

export const postgresScripts: ScriptEngine = {
  skipped: [
    // A dump sets timeouts that an older server lacks.
    /^set\s+(local\s+|session\s+)?(\w*timeout|default_tablespace|role|session\s+authorization)\b/i,
    /^(grant|revoke|alter\s+default\s+privileges|reassign\s+owned|security\s+label)\b/i,
    // A comma may part the owner from a change that matters, and a column may be named owner.
    /^alter\s[^,']*\sowner(?<!\s(rename|column|constraint|attribute)\s+owner)\s+to\s+("[^"]*"|\S+)$/i,
    /^alter\s+(function|procedure|routine|aggregate|operator)\s.*\)\s*owner\s+to\s+("[^"]*"|\S+)$/is,
    /^(create|alter|drop|comment\s+on)\s+(database|policy|subscription|publication|tablespace)\b/i,
    /^(create|alter)\s+role\s+postgres\b/i,
    /^comment\s+on\s+extension\b/i,
  ],
  async openSession(native, defaultSchema) {
    const client = await (native as { connect(): Promise<Client> }).connect();
    const session = new PostgresSession(client, defaultSchema);
    try {
      if (defaultSchema) await client.query(`create schema if not exists ${quote(defaultSchema)}`);
    } catch (error) {
      session.close();
      throw error;
    }
    return session;
  },
};
