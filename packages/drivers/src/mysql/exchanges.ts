/** Single exchanges with the server: plain text, a prepared statement, or a statement with its values written in. */

import type { Result, Statement } from '@sqlgen/core';
import mysql2 from 'mysql2';
import { ServerConnection } from '../connections/server-connection.js';
import {
  type AnswerFields,
  type Callback,
  countWarnings,
  type DriverCommand,
  type DriverConnection,
  type Header,
  isBefore,
  rawConfig,
  rawOptions,
} from './driver.js';
import { endsConnection, isDemoted, type MysqlError } from './errors.js';
import { inlineValues } from './inline-values.js';
import { checkPacketSize } from './packet-size.js';
import { isList, resultOf } from './results.js';
import { roundedFloat } from './text-protocol.js';

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
const NO_BACKSLASH_ESCAPES = 512;

const READ_ONLY_TRANSACTION = 1792;

const encodings = (mysql2 as unknown as { CharsetToEncoding: readonly string[] }).CharsetToEncoding;

export abstract class MysqlExchanges extends ServerConnection<DriverConnection> {
  protected readonly options = rawOptions(this.driver.config);
  protected readonly isOld = isBefore(this.driver.config, '3.27');
  /** How many warnings the last statement gave. */
  protected warnings = 0;
  protected maxPacket = 2 ** 30;
  readonly #rawConfig = rawConfig(this.driver.config);
  #serverStatus = 0;

  readonly #onWarnings = (count: number) => {
    this.warnings = count;
  };

  #failed(error: MysqlError, isInlined: boolean): MysqlError {
    this.status = undefined;
    if (endsConnection(error)) this.lost = true;
    else if (isDemoted(error) || error.errno === READ_ONLY_TRANSACTION) this.refusedWrite();
    return isInlined ? Object.assign(error, { isInlined }) : error;
  }

  #expect(reject: (error: Error) => void): void {
    if (this.lost) throw new Error('it was already closed');
    this.interrupt = reject;
    this.warnings = 0;
  }

  #heard({ serverStatus, warningStatus }: Header): void {
    // With autocommit off, a pool's connection is as good as in a transaction.
    this.status = serverStatus & IN_TRANSACTION || !(serverStatus & AUTOCOMMIT || this.source.single) ? 'open' : 'idle';
    this.#serverStatus = serverStatus;
    this.warnings = warningStatus;
  }

  #valuesOf(statement: Statement): readonly unknown[] {
    const { values } = statement;
    checkPacketSize(statement, this.maxPacket);
    return this.isOld
      ? values.map((value) => (ArrayBuffer.isView(value) ? Buffer.from(value as Uint8Array) : value))
      : values;
  }

  #query(statement: Statement, callback?: Callback): DriverCommand {
    const { driver } = this;
    const { config } = driver;
    const text = inlineValues(statement, {
      backslashEscapes: !((driver.serverStatus ?? this.#serverStatus) & NO_BACKSLASH_ESCAPES),
      isUtf8: encodings[this.#rawConfig.charsetNumber] === 'utf8',
    });
    checkPacketSize(
      { ...statement, text, values: [], shownText: statement.shownText ?? statement.text },
      this.maxPacket,
    );
    // A pool's own formatter would take the values in the text for SQL.
    const { queryFormat } = config;
    config.queryFormat = undefined;
    try {
      return driver.query(this.options(text), callback);
    } finally {
      config.queryFormat = queryFormat;
    }
  }

  protected exchange(statement: Statement, isPrepared: boolean, mayBeCut?: boolean): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#expect(reject);
      const { driver } = this;
      const { config } = driver;
      const callback: Callback = (error, answer, fields) => {
        driver.config = config;
        this.interrupt = undefined;
        if (error) return reject(this.#failed(error, !isPrepared && statement.values.length > 0));
        if (!fields) this.#heard(answer as Header);
        else if (isList(fields)) this.status = undefined;
        const rounded = !isPrepared && roundedFloat(fields);
        if (rounded) reject(rounded);
        else resolve(resultOf(answer, fields, statement.action));
      };
      try {
        let command: DriverCommand;
        if (!isPrepared) command = this.#query(statement, callback);
        else if (this.source.single)
          command = driver.execute(this.options(statement.text, this.#valuesOf(statement)), callback);
        else {
          // Nobody else has a pool's connection until the answer, so it can have another config for that long.
          driver.config = this.#rawConfig;
          command = driver.execute(statement.text, this.#valuesOf(statement), callback);
        }
        if (mayBeCut) countWarnings(command, this.#onWarnings);
      } catch (error) {
        callback(error as Error, undefined);
      }
    });
  }

  /** Ends when the server has sent all the rows. */
  protected async receive(statement: Statement, isPrepared: boolean, onRow: (row: unknown) => void): Promise<void> {
    let rounded: Error | undefined;
    try {
      await new Promise((resolve, reject) => {
        this.#expect(reject);
        const command = isPrepared
          ? this.driver.execute(this.options(statement.text, this.#valuesOf(statement)))
          : this.#query(statement);
        countWarnings(command, this.#onWarnings);
        command.on('fields', (fields: AnswerFields) => {
          rounded ??= isPrepared ? undefined : roundedFloat(fields);
        });
        command.on('result', (row) => rounded || onRow(row)).on('end', resolve);
        command.on('error', (error) => reject(this.#failed(error, !isPrepared && statement.values.length > 0)));
      });
    } finally {
      this.interrupt = undefined;
    }
    if (rounded) throw rounded;
  }
}
