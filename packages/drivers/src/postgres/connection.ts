import { DatabaseError, type Result, type Statement, type TransactionOptions } from '@sqlgen/core';
import { type Command, type Cursor, control, shown } from '../connections/connection.js';
import { ServerConnection } from '../connections/server-connection.js';
import { StatementCache } from '../connections/statement-cache.js';
import { type DriverClient, Exchange, requestCancel, submit, type Wire, wireValues } from './driver.js';
import { endsConnection, type PostgresError } from './errors.js';
import { Portal, type PortalHost } from './portal.js';
import { checkDispensable, INSPECT, type Setting, setConfig, setLocal, settingsFor } from './session.js';

/** Behind a pooler, statements of several processes can meet in one session. */
const namePrefix = `sqlgen_${Math.random().toString(36).slice(2, 10)}_`;
let names = 0;

interface Prepared {
  readonly name: string;
  /** The `epoch` in which the server last parsed it. */
  parsedIn?: number | undefined;
  /** The `epoch` in which it last ran. */
  usedIn?: number;
  /** Whether a pooler that shares statements by their text has an outdated one for it. */
  isShadowed?: boolean;
}

export class PostgresConnection extends ServerConnection<DriverClient> {
  protected readonly nothing = '';
  readonly #cache: StatementCache<Prepared>;
  /** Statements that left the cache. They are closed with the next one that is sent. */
  readonly #evicted: string[] = [];
  /** Goes up whenever locks may have been let go, or this session may have changed a table. */
  #epoch = 0;
  /** How many statements of the last exchange were parsed, and how many got as far as running. */
  #parsed = 0;
  #bound = 0;
  #ours: readonly Setting[] = [];
  #theirs: readonly Setting[] = [];
  /** Whose transaction has our settings: one that sqlgen began, or that of the connection's owner. */
  #settled: 'ours' | 'theirs' | undefined;
  /** Whether the user has been given the driver's client during this lease. */
  #isShared = false;
  /** Takes in the rest of a stream's batch, for which the socket was paused. */
  #readAhead: (() => Promise<unknown>) | undefined;

  constructor(driver: DriverClient, cacheSize: number | undefined) {
    super(driver);
    this.dialect = 'postgres';
    this.#cache = new StatementCache(cacheSize, ({ name }) => this.#evicted.push(name));
    // It comes before pg's own listener, which answers the query and may already start the next.
    driver.connection.prependListener('readyForQuery', ({ status }) => {
      this.status = status === 'I' ? 'idle' : status === 'T' ? 'open' : 'failed';
      if (status === 'I') this.#settled = undefined;
    });
    driver.connection.on('parseComplete', () => this.#parsed++).on('bindComplete', () => this.#bound++);
  }

  protected socket() {
    return this.driver.connection.stream;
  }

  native(): unknown {
    this.#isShared = true;
    void this.#readAhead?.();
    return this.driver;
  }

  protected async inspect(): Promise<void> {
    const { driver, source } = this;
    // pg would keep the query until someone connects the client.
    if (driver.processID === null && !this.socket().connecting && this.socket().pending) {
      throw new Error('the client is not connected. Call its connect() first');
    }
    const [backend, inRecovery, version, readOnly, ...values] = (await this.run(control(INSPECT))).rows[0] as string[];
    this.writable = inRecovery === 'f' && !(source.accepts && readOnly === 'on');
    this.version = version as string;
    // A pooler makes up the process id that it tells its client.
    this.pooled = source.pooler ?? Number(backend) !== driver.processID;
    ({ ours: this.#ours, theirs: this.#theirs } = settingsFor(
      source.settings?.(this.pooled) ?? [],
      values,
      this.pooled,
    ));
  }

  protected enter(): undefined {
    this.#isShared = this.source.single;
    return undefined;
  }

  protected leave(): Promise<unknown> | undefined {
    if (this.#settled !== 'theirs') return undefined;
    this.#settled = undefined;
    return this.status === 'open' ? this.#set(this.#theirs) : undefined;
  }

  protected opening({ isolation, readOnly }: TransactionOptions): string[] {
    return [`begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`];
  }

  async #exchange(text: string, write: (wire: Wire) => void, onRow?: (row: unknown[]) => void): Promise<Exchange> {
    if (this.#readAhead) await this.#readAhead();
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      this.#parsed = this.#bound = 0;
      const exchange = new Exchange(text, write, onRow, (error) => {
        this.interrupt = undefined;
        if (!error) return resolve(exchange);
        this.status = undefined;
        if (endsConnection(error)) this.lost = true;
        else if ((error as PostgresError).code === '25006') this.refusedWrite();
        reject(error);
      });
      submit(this.driver, exchange);
    });
  }

  #writeSettings(wire: Wire, settings: readonly Setting[]): void {
    const { text, values } = setConfig(settings);
    wire.parse({ name: '', text });
    wire.bind({ portal: '', statement: '', values });
    wire.execute({ portal: '', rows: 0 });
  }

  #set(settings: readonly Setting[]): Promise<unknown> {
    return this.#exchange('select set_config', (wire) => {
      this.#writeSettings(wire, settings);
      wire.sync();
    });
  }

  /** Gives our settings to a transaction that sqlgen did not begin, until the lease ends. */
  async #settle(): Promise<void> {
    if ((await this.state()) !== 'open' || this.#settled || this.#ours.length === 0) return;
    await this.#set(this.#ours);
    this.#settled = 'theirs';
  }

  async #control(text: string): Promise<Result> {
    this.#epoch++;
    const begins = text.startsWith('begin');
    // What is set after a savepoint is lost with it.
    if (text.startsWith('savepoint')) await this.#settle();
    const asking = this.#exchange(text, (wire) => wire.query(begins ? text + setLocal(this.#ours) : text));
    // A setting that is refused leaves its transaction open.
    if (begins) await asking.catch(() => (this.lost ? undefined : this.#control('rollback').catch(() => {})));
    const answer = await asking;
    if (begins) this.#settled = 'ours';
    // Committing a transaction that has failed is no error to the server.
    if (text !== 'commit' || answer.tag !== 'ROLLBACK') return answer;
    throw new DatabaseError(
      'transaction-closed',
      'The transaction was rolled back, since a statement in it had failed.',
    );
  }

  /**
   * A change to a table makes statements that were prepared before it fail. Outside a transaction, one that does is
   * prepared and sent again. Inside one it must not fail, so it is parsed anew when the transaction first uses it.
   */
  async run(command: Command): Promise<Result> {
    const { text, action } = command;
    if (command.control) return this.#control(text);
    if (this.status !== 'idle' && !this.#settled) await this.#settle();
    else if (!this.status) await this.state();
    const cache = this.#cache;
    const keeps = !this.pooled && this.source.prepare !== false && cache.keeps(command);
    const entry = keeps ? (cache.get(text) ?? cache.add(text, { name: namePrefix + names++ })) : undefined;
    const isIdle = this.status === 'idle';
    const isRepeated = entry?.usedIn === this.#epoch && !this.source.single;
    const named = entry && !entry.isShadowed && (isIdle || isRepeated) ? entry : undefined;
    const reuses = isIdle ? named?.parsedIn !== undefined : named?.parsedIn === this.#epoch;
    const settings = isIdle ? this.#ours : [];
    if (action === 'raw') this.#epoch++;
    if (entry) entry.usedIn = this.#epoch;
    try {
      const result = await this.#execute(command, settings, named?.name ?? '', reuses);
      if (named && !reuses) named.parsedIn = this.#epoch;
      return result;
    } catch (error) {
      const { code = '' } = error as PostgresError;
      const before = Math.min(settings.length, 1);
      const [wasParsed, hasRun] = [this.#parsed > before, this.#bound > before];
      if (named && !(reuses && hasRun)) named.parsedIn = undefined;
      // VACUUM, CREATE INDEX CONCURRENTLY and a procedure that commits must be alone in their transaction.
      if (before && /^(25001|2D000)$/.test(code)) {
        checkDispensable(settings);
        return await this.#execute(command, [], '', false);
      }
      if (!named || hasRun || !/^(0A|22|26|42)/.test(code)) throw error;
      if (isIdle && reuses) return await this.run(command);
      if (code === '0A000' && wasParsed) named.isShadowed = true;
      if (!isIdle || !wasParsed) throw error;
      const result = await this.#execute(command, settings, '', false);
      named.isShadowed = true;
      return result;
    }
  }

  async #execute(statement: Statement, settings: readonly Setting[], name: string, isParsed: boolean): Promise<Result> {
    const values = wireValues(statement);
    const { rows, count, columns } = await this.#exchange(shown(statement), (wire) => {
      while (this.#evicted.length > 0) wire.close({ type: 'S', name: this.#evicted.pop() as string });
      if (settings.length > 0) this.#writeSettings(wire, settings);
      if (name && !isParsed) wire.close({ type: 'S', name });
      if (!isParsed) wire.parse({ name, text: statement.text });
      wire.bind({ portal: '', statement: name, values });
      if (statement.action === 'raw') wire.describe({ type: 'P', name: '' });
      wire.execute({ portal: '', rows: 0 });
      wire.sync();
    });
    if (settings.length > 0) rows.shift();
    return columns ? { rows, count, columns } : { rows, count };
  }

  open(statement: Statement): Cursor {
    const host: PortalHost = {
      socket: this.socket(),
      mayPause: () => !this.#isShared,
      isLost: () => this.lost,
      begin: async () => {
        await this.#settle();
        return this.status === 'idle' && !!(await this.#control('begin'));
      },
      commit: () => this.#control('commit'),
      exchange: (write, onRow) => this.#exchange(shown(statement), write, onRow),
      holdUntil: (readAhead) => {
        this.#readAhead = readAhead;
      },
    };
    return new Portal(host, namePrefix + names++, statement);
  }

  cancel(): Promise<void> {
    return requestCancel(this.driver);
  }
}
