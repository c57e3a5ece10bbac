import { postgres } from '@sqlgen/core';
import { flattened, is, tokensOf } from '../../sql-text/tokens.js';
import { adviceFrom, type Blocking, type LockProbe, NEW_COLUMN, type Rules, type VerifyEngine } from './engine.js';

interface Client {
  query<Row>(text: string | object): Promise<{ rows: Row[] }>;
  on(event: 'error', listener: () => void): unknown;
  release(destroy: boolean): void;
}

interface Wire {
  parse(message: { text: string }): void;
  describe(message: { type: 'S' }): void;
  sync(): void;
}

/** Parse and Describe, with no Execute. */
const describe = (client: Client, text: string) =>
  new Promise<string[]>((resolve, reject) => {
    let names: string[] = [];
    client.query({
      submit(wire: Wire) {
        wire.parse({ text });
        wire.describe({ type: 'S' });
        wire.sync();
      },
      handleRowDescription({ fields }: { fields: { name: string }[] }) {
        names = fields.map(({ name }) => name);
      },
      handleError: reject,
      handleReadyForQuery: () => resolve(names),
    });
  });

/** Only the planner looks for the index of an ON CONFLICT, or for a way to do a full join. */
async function plan(client: Client, sql: string): Promise<void> {
  const tokens = flattened(tokensOf(sql, 'postgres'));
  if (!tokens.some((token) => is(token, 'conflict', 'full'))) return;
  const count = new Set(tokens.flatMap(({ kind, text }) => (kind === 'placeholder' ? text : []))).size;
  await client.query('deallocate all');
  await client.query(`prepare verified as ${sql}`);
  await client
    .query(`explain execute verified${count > 0 ? `(${Array(count).fill('null')})` : ''}`)
    // A domain may refuse the NULL that stands in for a value.
    .catch((error) => /^2[23]/.test(error.code) || Promise.reject(error));
}

const CHECKS = `select c.relname::text as table, pg_get_constraintdef(k.oid) as definition
    from pg_constraint k join pg_class c on c.oid = k.conrelid where k.contype in ('c', 'x')
  union all select c.relname::text, a.attname || ': ' || pg_get_constraintdef(k.oid)
    from pg_constraint k join pg_attribute a on a.atttypid = k.contypid join pg_class c on c.oid = a.attrelid
    where k.contype = 'c' and c.relkind in ('r', 'p')`;

const TRIGGERS = `select c.relname::text as table, t.tgname::text as name, concat_ws(' ', case when t.tgtype & 4 > 0 then 'insert' end,
      case when t.tgtype & 8 > 0 then 'delete' end, case when t.tgtype & 16 > 0 then 'update' end) as event
    from pg_trigger t join pg_class c on c.oid = t.tgrelid where not t.tgisinternal
  union all select c.relname::text, r.rulename::text, case r.ev_type when '2' then 'update' when '3' then 'insert' else 'delete' end
    from pg_rewrite r join pg_class c on c.oid = r.ev_class where r.ev_type <> '1'`;

const ROUTINES = `select p.proname::text as name from pg_proc p join pg_namespace n on n.oid = p.pronamespace
  where n.nspname not in ('pg_catalog', 'information_schema')
    and not exists (select from pg_depend d where d.classid = 'pg_proc'::regclass and d.objid = p.oid and d.deptype = 'e')`;

interface TableState {
  readonly oid: string;
  readonly name: string;
  readonly file: string | null;
  readonly scans: string;
  readonly locked: boolean;
}

const TABLES = `select c.oid::text, case n.nspname when 'public' then '' else n.nspname || '.' end || c.relname as name,
    pg_catalog.pg_relation_filenode(c.oid)::text as file, pg_catalog.pg_stat_get_xact_numscans(c.oid)::text as scans,
    c.oid in (select relation from pg_catalog.pg_locks where pid = pg_catalog.pg_backend_pid() and relation is not null
      and mode in ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')) as locked
  from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'm') and n.nspname !~ '^pg_' and n.nspname <> 'information_schema'`;

/** TRUNCATE is left out: it gives a table a new file without reading the old one. */
const mayWork = /^(alter|create|reindex|cluster|vacuum|refresh|update|delete|insert|merge|with|select|do|call)\b/i;

function blockedBy(before: readonly TableState[], after: readonly TableState[]): Blocking[] {
  const earlier = new Map(before.map((table) => [table.oid, table]));
  const held = after.find(({ locked }) => locked);
  return after.flatMap((table): Blocking[] => {
    const old = earlier.get(table.oid);
    if (old && old.file !== table.file) return [{ table: table.name, effect: 'rewrite' }];
    const blocked = table.locked ? table : held;
    if (!old || !blocked || Number(table.scans) <= Number(old.scans)) return [];
    return [{ table: blocked.name, effect: 'scan', lockedEarlier: !!earlier.get(blocked.oid)?.locked }];
  });
}

function lockProbe(): LockProbe {
  let existing: Set<string> | undefined;
  return async ({ text, native }, run) => {
    const client = native as Client;
    async function tables() {
      const { rows } = await client.query<TableState>(TABLES);
      existing ??= new Set(rows.map(({ oid }) => oid));
      return rows.filter(({ oid }) => existing?.has(oid));
    }
    async function measured() {
      const before = await tables();
      await run();
      return blockedBy(before, await tables());
    }
    if (!mayWork.test(text)) return await run().then(() => []);
    const isInside = await client.query('savepoint sqlgen_probe; release sqlgen_probe').then(Boolean, () => false);
    if (isInside) return await measured();
    // Locks show only while a transaction holds them.
    await client.query('begin');
    try {
      const blocked = await measured();
      await client.query('commit');
      return blocked;
    } catch {
      await client.query('rollback');
    }
    const rewritten = await measured();
    const isKnown = rewritten.length > 0 || /^vacuum\b|\bconcurrently\b|^alter\s+(type|system)\b/i.test(text);
    return isKnown ? rewritten : 'It cannot run in a transaction, so its locks cannot be seen.';
  };
}

const VALIDATE = 'VALIDATE CONSTRAINT in a later migration';

export const postgresEngine: VerifyEngine = {
  async examine(native, url) {
    const client = await (native as { connect(): Promise<Client> }).connect();
    client.on('error', () => {});
    const schema = new URL(url).searchParams.get('schema');
    await client.query('set plan_cache_mode = force_generic_plan');
    if (schema) await client.query(`set search_path = ${postgres.quote(schema)}, public`);
    return {
      async prepare(sql) {
        const names = await describe(client, sql);
        await plan(client, sql);
        return names;
      },
      rules: async () => ({
        checks: (await client.query<Rules['checks'][number]>(CHECKS)).rows,
        triggers: (await client.query<Rules['triggers'][number]>(TRIGGERS)).rows,
        routines: (await client.query<{ name: string }>(ROUTINES)).rows.map(({ name }) => name),
      }),
      close: () => client.release(true),
    };
  },
  lockProbe,
  safeForm: adviceFrom([
    [/^create\s+(unique\s+)?index\b/i, 'Use CREATE INDEX CONCURRENTLY, in a migration of its own.'],
    [/^reindex\b/i, 'Use REINDEX CONCURRENTLY, in a migration of its own.'],
    [/^refresh\b/i, 'Use REFRESH MATERIALIZED VIEW CONCURRENTLY.'],
    [/\balter\s+(column\s+)?\S+\s+(set\s+data\s+)?type\b/i, NEW_COLUMN],
    [/\bset\s+not\s+null\b/i, `Add CHECK (column IS NOT NULL) NOT VALID, ${VALIDATE}, and then SET NOT NULL.`],
    [/\b(unique|primary\s+key)\b/i, 'Use CREATE UNIQUE INDEX CONCURRENTLY, and then ADD CONSTRAINT ... USING INDEX.'],
    [/\b(check|references)\b/i, `Add the constraint with NOT VALID, and ${VALIDATE}.`],
    [
      /\badd\b.*\b(default|generated|\w*serial)\b/is,
      'Add a plain nullable column, set its default, and fill it in batches.',
    ],
  ]),
};
