import { QueryBuildError, ValueError } from 'sqlgen';
import { type Connect, checkClient, type DriverResult, type DriverStatement, defineDriver } from 'sqlgen/driver';

interface D1Statement {
  bind(...values: unknown[]): D1Statement;
  raw(options: { columnNames: true }): Promise<unknown[][]>;
}

/** A D1 binding, or what its `withSession` gives. */
export interface D1Client {
  prepare(text: string): D1Statement;
  batch(statements: D1Statement[]): Promise<{ results: unknown[] }[]>;
}

const PLACEHOLDER = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?\*\/|\?/g;

/** D1's own count includes the rows of triggers and cascades, and its id is rounded. */
const OUTCOME = 'select changes() as count, cast(last_insert_rowid() as text) as id';

/** D1 binds every number as a float and takes no bigint, so an integer goes as text. The plus drops the cast's affinity. */
function prepared(client: D1Client, { text, values }: DriverStatement): D1Statement {
  let at = 0;
  const typed = text.replace(PLACEHOLDER, (token) =>
    token === '?' && typeof values[at++] === 'bigint' ? '(+cast(? as integer))' : token,
  );
  if (values.some((value) => typeof value === 'number' && !Number.isFinite(value)))
    throw new ValueError('D1 cannot bind Infinity or NaN.');
  return client.prepare(typed).bind(...values.map((value) => (typeof value === 'bigint' ? String(value) : value)));
}

function rawValues(row: unknown[], { exactIntegers, action }: DriverStatement): unknown[] {
  return row.map((value) => {
    if (Array.isArray(value)) return Uint8Array.from(value);
    const size = typeof value === 'number' ? Math.abs(value) : 0;
    if (!exactIntegers || size <= Number.MAX_SAFE_INTEGER || size > 2 ** 63) return value;
    const effect = action === 'select' ? '' : ' The statement itself has run.';
    throw new ValueError(`D1 rounds an integer past 2^53. Read it with e.cast(column, 'text').${effect}`);
  });
}

const isRead = ({ action, text }: DriverStatement) =>
  action === 'select' ||
  (action === 'raw' && /^\s*(select|values|pragma|explain|with(?!.*\b(insert|update|delete|into)\b))\b/is.test(text));

/** In a batch, D1 gives rows only as objects, and an object puts the names that are numbers first. */
async function batch(client: D1Client, statements: DriverStatement[]): Promise<DriverResult[]> {
  for (const { text, action } of statements) {
    const outputs = action === 'select' ? text : text.slice(text.search(/\breturning\b|$/i));
    if (/"\d+"/.test(outputs))
      throw new QueryBuildError('In a write or a batch on D1, an output cannot be named by a number. Rename it.');
  }
  const answers = await client.batch(
    statements.flatMap((each) => [prepared(client, each), ...(isRead(each) ? [] : [client.prepare(OUTCOME)])]),
  );
  let at = 0;
  return statements.map((statement) => {
    const objects = (answers[at++]?.results ?? []) as object[];
    const outcome = isRead(statement) ? undefined : (answers[at++]?.results[0] as { count: number; id: string });
    return {
      rows: objects.map((object) => rawValues(Object.values(object), statement)),
      columns: Object.keys(objects[0] ?? {}),
      count: outcome?.count,
      insertId: outcome && BigInt(outcome.id),
    };
  });
}

/**
 * Gives a database on a D1 binding. D1 has no transactions, but `db.batch` is atomic.
 *
 * @example
 * import { connect, type D1Client } from 'sqlgen/d1';
 * import { schema } from './db/schema.js';
 *
 * declare const env: { DB: D1Client };
 * const books = await connect(schema, env.DB).from('books').select('title').all();
 */
export const connect: Connect<D1Client, false> = defineDriver((client: D1Client) => {
  checkClient(client, 'a D1 binding', ['prepare', 'batch']);
  return {
    name: 'D1',
    dialect: 'sqlite',
    maxValues: 100,
    maxBytes: 2_000_000,
    async query(statement) {
      if (!isRead(statement)) return (await batch(client, [statement]))[0] as DriverResult;
      const [columns, ...rows] = await prepared(client, statement).raw({ columnNames: true });
      return { rows: rows.map((row) => rawValues(row, statement)), columns: columns as string[] };
    },
    batch: (statements) => batch(client, statements),
  };
});
