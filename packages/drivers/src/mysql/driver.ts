/** The part of mysql2's callback API that sqlgen uses. Its own types lack some of it. */

import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { MysqlError } from './errors.js';

export interface Header {
  readonly affectedRows: number | string;
  readonly insertId: number | string;
  readonly info: string;
  readonly serverStatus: number;
  readonly warningStatus: number;
}

export type Fields = readonly { readonly name: string; readonly columnType: number; readonly decimals: number }[];
export type AnswerFields = Fields | (Fields | undefined)[] | undefined;
export type Callback = (error: MysqlError | null, answer: unknown, fields?: AnswerFields) => void;

interface Packet {
  isEOF(): boolean;
  eofWarningCount(): number;
}

export interface DriverCommand extends EventEmitter {
  execute(packet: Packet | undefined, connection: unknown): boolean;
}

export interface DriverConfig {
  readonly host: string;
  readonly port: number;
  readonly socketPath?: string;
  readonly database?: string;
  readonly charsetNumber: number;
  queryFormat?: unknown;
  readonly typeCast?: unknown;
  readonly stream?: unknown;
  readonly connectAttributes?: { readonly _client_version?: string };
}

export interface DriverConnection extends EventEmitter {
  config: DriverConfig;
  readonly stream: Socket;
  readonly threadId: number;
  /** The flags of the server's last answer, from mysql2 3.27 on. */
  readonly serverStatus?: number;
  query(options: object, callback?: Callback): DriverCommand;
  execute(options: object, callback?: Callback): DriverCommand;
  execute(text: string, values: readonly unknown[], callback: Callback): DriverCommand;
  unprepare(options: object | string): unknown;
  pause(): void;
  resume(): void;
  promise(): unknown;
  release(): void;
  end(callback: () => void): void;
  destroy(): void;
}

export interface DriverPool {
  readonly config: { readonly connectionConfig: DriverConfig; readonly connectionLimit: number };
  /** Not public, so it is only ever a hint. */
  readonly _freeConnections?: { readonly length: number };
  getConnection(callback: (error: Error | null, connection: DriverConnection) => void): void;
  promise(): unknown;
  end(callback: () => void): void;
}

/** A user's pool may come from an older mysql2 than sqlgen's own, where fewer options can be overruled. */
export function isBefore({ connectAttributes }: DriverConfig, version: string): boolean {
  return (connectAttributes?._client_version ?? '0').localeCompare(version, 'en', { numeric: true }) < 0;
}

interface Field {
  readonly type: string;
  readonly extendedFormat?: string;
  string(encoding?: string): string | null;
}

const rawCast = (field: Field, next: () => unknown) =>
  /JSON|DECIMAL/.test(field.type) || field.extendedFormat === 'json' ? field.string('utf8') : next();

const RAW = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
};

/** Makes the options of a statement that gives raw values, whatever the pool's own options are. */
export function rawOptions(config: DriverConfig): (sql: string, values?: readonly unknown[]) => object {
  // Only a function overrules a pool's function, and it is slower.
  const typeCast = typeof config.typeCast === 'function' || isBefore(config, '3.27') ? rawCast : true;
  return (sql, values) => ({ ...RAW, sql, values, typeCast });
}

/** The same as a connection's config. mysql2 takes a quarter longer over a point read that has options of its own. */
export function rawConfig(config: DriverConfig): DriverConfig {
  return Object.assign(Object.create(config), RAW, { typeCast: isBefore(config, '3.27') ? rawCast : true });
}

/** mysql2 drops the count of warnings that ends a list of rows, so it is read from the packet on its way there. */
export function countWarnings(command: DriverCommand, onCount: (count: number) => void): void {
  const { execute } = command;
  command.execute = (packet, connection) => {
    if (packet?.isEOF()) onCount(packet.eofWarningCount());
    return execute.call(command, packet, connection);
  };
}
