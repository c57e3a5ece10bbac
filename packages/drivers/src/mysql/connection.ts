import {
  ConnectionError,
  DatabaseError,
  type Result,
  SqlgenError,
  type Statement,
  type TransactionOptions,
} from '@sqlgen/core';
import { type Command, type Cursor, control, shown } from '../connections/connection.js';
import { StatementCache } from '../connections/statement-cache.js';
import type { DriverConnection } from './driver.js';
import type { MysqlError } from './errors.js';
import { MysqlExchanges } from './exchanges.js';
import { killQuery } from './kill-query.js';
import { cuts, type Traits, traitsOf } from './results.js';
import { RowQueue } from './row-queue.js';
import { INSPECT, SessionSettings } from './session.js';
import { prepares } from './text-protocol.js';

const NOT_PREPARABLE = 1295;
const INTERRUPTED = 1317;
const TOO_MANY_PREPARED = 1461;
const NEEDS_PREPARING = 1615;

const isOn = (flag: string | undefined) => flag === '1' || flag === 'ON';

export class MysqlConnection extends MysqlExchanges {
  protected readonly nothing = 'do 0';
  /** mysql2 keeps the statements, but 16,000 of them, which is about all that the whole server allows. */
  readonly #cache: StatementCache<Traits>;
  #settings!: SessionSettings;
  #identity = '';
  /** Whether a proxy has given the driver another id than the server has for this session. */
  #hasProxyId = false;
  /** What follows COMMIT and ROLLBACK, where `completion_type` would make them begin again or hang up. */
  #completion = '';
  /** Reads the rest of an open stream into memory, since a connection answers in order. */
  #drain: (() => Promise<unknown>) | undefined;

  constructor(driver: DriverConnection, cacheSize: number | undefined) {
    super(driver);
    this.#cache = new StatementCache(cacheSize, ({ text }) => this.#unprepare(text));
  }

  protected socket() {
    return this.driver.stream;
  }

  native(): unknown {
    return this.driver.promise();
  }

  protected async inspect(): Promise<void> {
    const [row = []] = (await this.#ask(INSPECT)).rows;
    const [version = '', identity = '', id, maxPacket, readOnly, innodbReadOnly, completion, ...session] =
      row.map(String);
    this.version = version;
    this.dialect = /mariadb/i.test(version) ? 'mariadb' : 'mysql';
    this.pooled = !!this.source.pooler;
    this.maxPacket = Number(maxPacket);
    // Bytes take twice their size in a statement's text, and the builders fill half a packet.
    this.packetLimit = prepares(this.source) ? this.maxPacket : Math.floor(this.maxPacket * 0.9);
    this.writable = !isOn(readOnly) && !isOn(innodbReadOnly);
    this.#identity = identity;
    this.#hasProxyId = Number(id) !== this.driver.threadId;
    this.#completion = /^(CHAIN|RELEASE|1|2)$/.test(completion ?? '') ? ' and no chain no release' : '';
    this.#settings = new SessionSettings(this.source, session);
    if (this.isOld && this.#settings.changes('character_set_client')) {
      throw new ConnectionError("This pool's charset loses characters. Give it charset: 'utf8mb4'.");
    }
    if (this.pooled && this.#settings.changes('autocommit')) {
      throw new ConnectionError(
        'The pooler option needs sessions that start with autocommit on. Turn it on at the server.',
      );
    }
  }

  #askIf(text: string | undefined): Promise<Result> | undefined {
    return text ? this.#ask(text) : undefined;
  }

  protected enter(): Promise<unknown> | undefined {
    // On the user's own connection, a transaction that they began holds the session.
    if (this.pooled && this.source.single && this.#settings.areDue(false)) return this.#enterIfHeld();
    return this.pooled ? undefined : this.#askIf(this.#settings.apply(!this.source.borrowed));
  }

  async #enterIfHeld(): Promise<void> {
    if ((await this.state()) === 'open') await this.#askIf(this.#settings.apply(false));
  }

  protected leave(): Promise<unknown> | undefined {
    return this.#askIf(this.#settings?.restore());
  }

  protected opening({ isolation, readOnly }: TransactionOptions): string[] {
    const start = `start transaction${readOnly ? ' read only' : ''}`;
    return isolation ? [`set transaction isolation level ${isolation}`, start] : [start];
  }

  #unprepare(text: string): void {
    if (this.lost) return;
    this.driver.unprepare(this.options(text));
    if (!this.source.single) this.driver.unprepare(text);
  }

  async #ask(text: string): Promise<Result> {
    if (this.#drain) await this.#drain();
    return this.exchange(control(text), false);
  }

  /** Behind a pooler, only a transaction holds a session, so settings are made after its start and undone before its end. */
  async #control(text: string): Promise<Result> {
    const ends = text === 'commit' || text === 'rollback';
    if (this.pooled && ends) await this.leave();
    const result = await this.#ask(ends ? text + this.#completion : text);
    if (this.pooled && text.startsWith('start')) await this.#askIf(this.#settings.apply(false));
    return result;
  }

  /** Runs `work` under sqlgen's settings. Behind a pooler that takes a transaction, as does `holds`. */
  async #withSettings<T>(rareToo: boolean, holds: boolean, work: () => Promise<T>): Promise<T> {
    const begins = this.pooled && (holds || this.#settings.areDue(rareToo)) && (await this.state()) === 'idle';
    try {
      if (begins) await this.#ask('start transaction');
      await this.#askIf(this.#settings.apply(rareToo));
      const result = await work();
      if (begins) await this.#control('commit');
      return result;
    } catch (error) {
      if (begins && !this.lost) await this.#control('rollback').catch(() => this.destroy());
      throw error;
    }
  }

  async #refuseIfCut(statement: Statement): Promise<void> {
    const { rows } = await this.exchange(control('show warnings'), false);
    for (const [, code] of rows) {
      const message = cuts[code as number];
      if (message) throw new DatabaseError('too-large', message, { sql: shown(statement) });
    }
  }

  async run(command: Command): Promise<Result> {
    const { text } = command;
    if (command.control) return this.#control(text);
    if (this.#drain) await this.#drain();
    const cache = this.#cache;
    const known = cache.get(text);
    const keeps = known !== undefined || cache.keeps(command);
    const { mayBeCut, needsLongLists } = known ?? (keeps ? cache.add(text, traitsOf(text)) : traitsOf(text));
    const mayCommit = command.action === 'raw' && !/^[\s(]*(select|with|show)\b/i.test(text);
    const send = () => (mayCommit ? this.#sendRaw(command, mayBeCut) : this.#send(command, mayBeCut));
    const zeroDates = command.target?.zeroDates && this.#settings.zeroDates;
    try {
      if (zeroDates) return await this.#withSettings(needsLongLists, true, () => this.#between(zeroDates, send));
      return await (needsLongLists || this.pooled ? this.#withSettings(needsLongLists, false, send) : send());
    } finally {
      if (!keeps) this.#unprepare(text);
    }
  }

  async #between<T>([before, after]: readonly [string, string], work: () => Promise<T>): Promise<T> {
    await this.#ask(before);
    try {
      return await work();
    } finally {
      if (!this.lost) await this.#ask(after).catch(() => this.destroy());
    }
  }

  /** DDL and procedures commit a read-only transaction and then write, unless the session is read-only meanwhile. */
  async #sendRaw(statement: Statement, mayBeCut: boolean): Promise<Result> {
    const { readOnly } = this.source;
    if (readOnly) await this.#ask('set session transaction read only');
    // Rows do not tell the state, and some statements that give them commit, as ANALYZE TABLE does.
    this.status = undefined;
    try {
      return await this.#send(statement, mayBeCut);
    } finally {
      if (readOnly && !this.lost) await this.#ask('set session transaction read write').catch(() => this.destroy());
    }
  }

  async #send(statement: Statement, mayBeCut: boolean): Promise<Result> {
    const result = await this.#preparing(statement, (isPrepared) => this.exchange(statement, isPrepared, mayBeCut));
    if (!mayBeCut || this.warnings === 0) return result;
    // A pooler might show the warnings of another session.
    if (this.pooled && statement.readOnly && this.status === 'idle') {
      return this.#withSettings(false, true, () => this.#send(statement, mayBeCut));
    }
    await this.#refuseIfCut(statement);
    return result;
  }

  /** Sends a statement in another way after an error that comes before it has run. */
  async #preparing<T>(statement: Statement, send: (isPrepared: boolean) => Promise<T>): Promise<T> {
    const { text, values } = statement;
    if (!prepares(this.source)) return await send(false);
    for (let isFirst = true; ; isFirst = false) {
      try {
        return await send(true);
      } catch (error) {
        const { errno } = error as MysqlError;
        if (errno === NOT_PREPARABLE && values.length === 0) return await send(false);
        if (errno === NEEDS_PREPARING && isFirst) this.#unprepare(text);
        else if (errno !== TOO_MANY_PREPARED) throw error;
        else if (isFirst && this.#cache.size > 1) this.#cache.shrink(1);
        // A FLOAT that a write gives back would be refused only once the write had happened.
        else if (/\sreturning\s/i.test(text)) throw error;
        else return await send(false);
      }
    }
  }

  /** A session that is killed while it sends rows may report whatever it was doing as the error, and then hangs up. */
  async #checkAlive(error: MysqlError): Promise<void> {
    if (this.lost || error instanceof SqlgenError) return;
    // An error that is not the server's leaves the driver somewhere in the middle of the rows.
    if (error.errno === undefined) this.destroy();
    else await this.exchange(control(this.nothing), false).catch(() => {});
  }

  open(statement: Statement): Cursor {
    const cursor = new RowQueue(this.driver, async (onRow) => {
      await this.#drain?.();
      await this.#withSettings(!this.pooled || traitsOf(statement.text).needsLongLists, true, async () => {
        this.#drain = () => cursor.readAhead();
        try {
          await this.#preparing(statement, (isPrepared) => this.receive(statement, isPrepared, onRow));
          if (this.warnings > 0) await this.#refuseIfCut(statement);
        } catch (error) {
          await this.#checkAlive(error as MysqlError);
          throw error;
        } finally {
          this.#drain = undefined;
          this.#unprepare(statement.text);
        }
      });
    });
    return cursor;
  }

  async cancel(): Promise<void> {
    await killQuery(this.driver, this.#identity, this.#hasProxyId);
    if (this.dialect === 'mariadb' || this.lost) return;
    // MySQL 5.7 keeps a KILL that lands as a statement ends for the next one. This is that one, and it clears no warning.
    // It is not awaited, since it queues behind what is running.
    this.driver.query(this.options('show warnings limit 0'), (error) => {
      if (error && error.errno !== INTERRUPTED) this.destroy();
    });
  }
}
