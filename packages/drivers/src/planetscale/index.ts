import { ConnectionError, ValueError } from 'sqlgen';
import { type Connect, checkClient, type DriverResult, type DriverStatement, defineDriver } from 'sqlgen/driver';

/** A `Client` of `@planetscale/database`, or what its `connect` gives. */
export interface PlanetScaleClient {
  readonly config: object;
  execute(...args: never[]): unknown;
  transaction(...args: never[]): unknown;
}

interface Field {
  readonly name: string;
  readonly type: string;
  readonly charset?: number | null;
  readonly decimals?: number | null;
}

interface Connection {
  execute(
    text: string,
    options: object,
  ): Promise<{ rows: unknown[][]; fields: Field[]; rowsAffected: number; insertId: string | null }>;
}

type Fetch = (...args: unknown[]) => Promise<{ text(): Promise<string> }>;

const BINARY = 63;
const ANY_DECIMALS = 31;
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** `value` has one character for each byte. */
function cast({ name, type, charset, decimals }: Field, value: string | null): unknown {
  if (value === null) return null;
  // The builders widen a FLOAT. SQL of the user's own may not have.
  if (type === 'FLOAT32' && (decimals ?? 0) >= ANY_DECIMALS)
    throw new ValueError(`The server rounds the FLOAT "${name}" to six digits. Select it with "+ 0e0" after it.`);
  if (/^(U?INT|YEAR)/.test(type)) return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (type.startsWith('FLOAT')) return Number(value);
  if (/^(DECIMAL|DATE|TIME)/.test(type)) return value;
  const bytes = Uint8Array.from(value, (character) => character.charCodeAt(0));
  return charset === BINARY && type !== 'JSON' ? bytes : utf8.decode(bytes);
}

/** Vitess wraps MySQL's message, and ends it with the statement and its values. Its own refusals have no number. */
function errorOf(error: Error & { status?: number }): Error {
  if (error.name !== 'DatabaseError' || (error.status ?? 0) >= 500) return error;
  const wrapped = /^(.*?) \(errno (\d+)\) \(sqlstate (\w+)\)/s.exec(error.message);
  const [, said = error.message, number, sqlState] = wrapped ?? [];
  const message = said.replace(/^.*?\bdesc = /s, '').replace(/(: Sql: | \(CallerID: ).*/s, '');
  const isUnknown = !wrapped && /code = (Unavailable|DeadlineExceeded|Canceled|Aborted)/.test(said);
  const errno = wrapped ? Number(number) : /syntax error/.test(said) ? 1064 : 1105;
  const fatal = isUnknown || errno === 2006 || errno === 2013;
  return Object.assign(new Error(message), { errno, sqlState, fatal, isInlined: true });
}

/** One session of Vitess, which the client carries from each request to the next. */
class Session {
  readonly #connection: Connection;
  /** The body of the last answer. */
  #answer = '';
  isSound = true;

  constructor({ config, constructor: Client }: PlanetScaleClient) {
    const send = (config as { fetch?: Fetch }).fetch ?? (fetch as Fetch);
    // The client drops the `info` of an answer, which alone tells how many rows an update matched.
    const listening = async (...args: unknown[]) => {
      const response = await send(...args);
      const text = await response.text();
      this.#answer = text;
      const { ok, status, statusText, headers } = response as Response;
      return { ok, status, statusText, headers, text: async () => text };
    };
    const own = Reflect.construct(Client, [{ ...config, fetch: listening }]);
    this.#connection = own.connection?.() ?? own;
  }

  async query({ text }: DriverStatement): Promise<DriverResult> {
    try {
      const { rows, fields, rowsAffected, insertId } = await this.#connection.execute(text, { as: 'array', cast });
      const [, matched, changed] = /"info": ?"Rows matched: (\d+) +Changed: (\d+)/.exec(this.#answer) ?? [];
      return {
        rows,
        columns: fields.map(({ name }) => name),
        count: matched ? Number(matched) : rowsAffected,
        changed: changed ? Number(changed) : undefined,
        insertId: Number(insertId) ? (cast({ name: '', type: 'UINT64' }, insertId) as number | string) : undefined,
      };
    } catch (cause) {
      const error: Error & { errno?: number; fatal?: boolean } = errorOf(cause as Error);
      if (!error.errno || error.fatal || text === 'rollback') this.isSound = false;
      throw error;
    } finally {
      this.#answer = '';
    }
  }
}

/** Sessions hold no socket, and are kept only so that their settings need not be sent again. */
const MAX_IDLE = 32;

/**
 * Gives a database on PlanetScale's MySQL over HTTP.
 *
 * @example
 * ```ts
 * // mysql
 * import { connect, type PlanetScaleClient } from 'sqlgen/planetscale';
 * import { schema } from './db/schema.js';
 *
 * declare const client: PlanetScaleClient; // new Client({ url: process.env.DATABASE_URL })
 * const books = await connect(schema, client).from('books').select('title').all();
 * ```
 */
export const connect: Connect<PlanetScaleClient> = defineDriver((client: PlanetScaleClient) => {
  // A client of libSQL has the same two methods.
  checkClient(client, 'a Client of @planetscale/database', client?.config ? ['execute', 'transaction'] : ['config']);
  // Before version 2, execute takes values where its options now are.
  if (client.execute.length < 2)
    throw new ConnectionError('sqlgen needs version 2 of @planetscale/database, or later.');
  const idle: Session[] = [];
  return {
    name: 'PlanetScale',
    dialect: 'mysql',
    inlineValues: true,
    query: (statement) => new Session(client).query(statement),
    async reserve() {
      const session = idle.pop() ?? new Session(client);
      return {
        native: session,
        query: (statement) => session.query(statement),
        release: () => session.isSound && idle.length < MAX_IDLE && idle.push(session),
      };
    },
  };
});
