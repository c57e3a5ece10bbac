/** The tables that the laws are tried on, and a way to try a law on many columns in one query. */

import { loadSchema } from 'sqlgen/codegen';
import { connectTo } from '../codegen/connect-to.js';
import type { Random } from '../fuzz/random.js';
import { createTestDatabase, type Engine, urlWith } from '../support/engines.js';
import { mysqlColumns } from './columns/mysql.js';
import { postgresColumns, postgresTypes } from './columns/postgres.js';
import type { Specimen } from './columns/specimen.js';
import { sqliteColumns } from './columns/sqlite.js';

/** Each id is a bit, so that a sum of ids tells a set of rows. */
export const IDS = [1, 2, 4, 8, 16, 32, 64];
const COLUMNS_PER_TABLE = 24;

export interface Column extends Specimen {
  readonly name: string;
  readonly kind: string;
}

/** Queries here are built from names that are known only at run time. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Loose = any;

/** `table` holds what plain SQL stored, with indexes. `copy` has none, and `view` shows it. */
export interface Group {
  readonly table: string;
  readonly copy: string;
  readonly view: string;
  readonly columns: readonly Column[];
  /** What `table` reads as, in the order of the ids. */
  readonly rows: readonly Loose[];
}

const specimensOf = ({ name, dialect }: Engine) =>
  (dialect === 'postgres' ? postgresColumns : dialect === 'sqlite' ? sqliteColumns : mysqlColumns).filter(
    ({ only }) => !only || only.includes(name),
  );

/** Every value, a NULL where the column takes one, and repeats, in a random order. */
function cellsOf({ type, values }: Specimen, random: Random): string[] {
  const all = type.includes('not null') ? values : [...values, 'null'];
  return random.shuffled(IDS.map((_, at) => all[at] ?? random.pick(all)));
}

function tableSql(at: number, specimens: readonly Specimen[], random: Random): string {
  const columns = specimens.map(({ type }, i) => `c${i} ${type}`).join(', ');
  const cells = specimens.map((specimen) => cellsOf(specimen, random));
  const rows = IDS.map((id, row) => `(${id}, ${id}, ${cells.map((each) => each[row]).join(', ')})`);
  const create = (name: string) => `create table ${name} (id int not null primary key, self_id int, ${columns});`;
  return `${create(`t${at}`)} ${create(`copy${at}`)}
    insert into t${at} values ${rows.join(', ')};
    insert into copy${at} select * from t${at};
    ${specimens.map(({ indexed }, i) => (indexed ? `create index t${at}_${i} on t${at} (c${i});` : '')).join('')}
    create view view${at} as select * from copy${at};`;
}

export async function openBench(engine: Engine, query: string, random: Random) {
  const all = random.shuffled(specimensOf(engine));
  const chunks = Array.from({ length: Math.ceil(all.length / COLUMNS_PER_TABLE) }, (_, at) =>
    all.slice(at * COLUMNS_PER_TABLE, (at + 1) * COLUMNS_PER_TABLE),
  );
  const isMysql = engine.dialect === 'mysql' || engine.dialect === 'mariadb';
  const preamble = isMysql
    ? "set sql_mode = 'STRICT_ALL_TABLES', time_zone = '+00:00';"
    : engine.dialect === 'postgres'
      ? `set timezone = 'UTC'; ${postgresTypes}`
      : '';
  const database = await createTestDatabase(
    engine,
    preamble + chunks.map((specimens, at) => tableSql(at, specimens, random)).join('\n'),
  );
  const names = chunks.map((_, at) => ({ table: `t${at}`, copy: `copy${at}`, view: `view${at}` }));
  const overrides = chunks.flatMap((specimens, at) =>
    specimens.flatMap(({ type, override }, i) => [
      ...(override ? [[`{t,copy,view}${at}.c${i}`, override]] : []),
      // SQLite does not list the defaults behind a view.
      ...(engine.dialect === 'sqlite' && type.includes('0000-00-00') ? [[`view${at}.c${i}`, { zeroDate: true }]] : []),
    ]),
  );
  const self = (table: string) => [
    table,
    { self: { table, columns: ['self_id'], targetColumns: ['id'], many: false } },
  ];
  const schema = await loadSchema(database.url, {
    overrides: { columns: Object.fromEntries(overrides) },
    relations: Object.fromEntries(names.flatMap(({ table, view }) => [self(table), self(view)])),
  });
  const db: Loose = connectTo(schema, query ? urlWith(database.url, query) : database.url);
  const groups: Group[] = [];
  for (const [at, each] of names.entries()) {
    const pulled = schema.tables.get(each.table)?.columns.slice(2) ?? [];
    const columns = pulled.map(({ name, kind }, i) => ({ ...(chunks[at]?.[i] as Specimen), name, kind }));
    groups.push({ ...each, columns, rows: await db.from(each.table).orderBy('id').all() });
  }
  const violations: string[] = [];

  /** `law` throws if it fails for any of the columns. It is then tried on each half, to name them. */
  async function hold(what: string, columns: readonly Column[], law: (columns: readonly Column[]) => Promise<void>) {
    const [first] = columns;
    if (!first) return;
    try {
      await law(columns);
    } catch (error) {
      const before = violations.length;
      const half = columns.length >> 1;
      if (half > 0) for (const some of [columns.slice(0, half), columns.slice(half)]) await hold(what, some, law);
      if (violations.length > before) return;
      const subject = half > 0 ? 'several columns' : `${first.type} ${JSON.stringify(first.override) ?? ''}`;
      violations.push(`${subject}: ${what}: ${(error as Error).message.slice(0, 240)}`);
    }
  }

  /** What is stored, as plain SQL shows it. */
  function stored(table: string, columns: readonly Column[]) {
    const shown = ({ name, kind }: Column) => {
      if (isMysql) return kind === 'float' ? `${name} + 0e0` : `hex(concat(${name}))`;
      return engine.dialect === 'postgres' ? `${name}::text` : `typeof(${name}) || quote(${name}) || hex(${name})`;
    };
    const list = columns.map((column) => `${shown(column)} as ${column.name}`);
    return database.rows(`select ${list.join(', ')} from ${table} order by id`);
  }

  const close = () => db.close().finally(database.drop);
  const features: readonly string[] = schema.features;
  return { db, database, features, groups, random, hold, stored, takeViolations: () => violations.splice(0), close };
}

export type Bench = Awaited<ReturnType<typeof openBench>>;
