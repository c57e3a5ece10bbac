/** What the seam knows of each engine, so that a driver need not. */

import { DatabaseError, type Result, type Statement, type TransactionOptions } from '@sqlgen/core';
import type { Fault } from '../connections/connection.js';
import { endsConnection as endsMysql, explain as explainMysql, type MysqlError } from '../mysql/errors.js';
import { inlineValues } from '../mysql/inline-values.js';
import { explain as explainPostgres, type PostgresError } from '../postgres/errors.js';
import { explain as explainSqlite, type SqliteError } from '../sqlite/errors.js';
import { checkOneStatement, wordsOf } from '../sqlite/statement-text.js';
import type { Driver, DriverResult, DriverValue } from './driver.js';

interface EngineRules {
  /** Its `db.system.name` in OpenTelemetry. */
  readonly system: string;
  explain(error: Error): Fault;
  /** Whether the database answered with this error, so that the statement is known to have failed. */
  isAnswer(error: Error): boolean;
  beginning(options: TransactionOptions): string[];
  /** The text and values that the driver is given. */
  bound(statement: Statement, driver: Driver): { text: string; values: DriverValue[] };
  result(given: DriverResult, statement: Statement): Result;
}

function asGiven({ rows, columns, count, ...rest }: DriverResult, { action }: Statement): Result {
  return { ...rest, rows, count: rows.length || (count ?? 0), ...(action === 'raw' && columns && { columns }) };
}

function textForm(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (!ArrayBuffer.isView(value)) return Object.is(value, -0) ? '-0' : String(value);
  return `\\x${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex')}`;
}

const postgres: EngineRules = {
  system: 'postgresql',
  explain: explainPostgres,
  // Class 08 and 57P0x are the server's last words on a connection.
  isAnswer: ({ code = '' }: PostgresError) => /^(?!08|57P0|25P0[34])(\d[\dA-Z]|P0|XX|HV|F0)[\dA-Z]{3}$/.test(code),
  beginning: ({ isolation, readOnly }) => [
    `begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`,
  ],
  bound: ({ text, values }) => ({ text, values: values.map(textForm) }),
  result: asGiven,
};

const mysql: EngineRules = {
  system: 'mysql',
  explain: explainMysql,
  isAnswer: (error: MysqlError) => (error.errno ?? 0) >= 1000 && !endsMysql(error),
  beginning: ({ isolation, readOnly }) => [
    ...(isolation ? [`set transaction isolation level ${isolation}`] : []),
    readOnly ? 'start transaction read only' : 'begin',
  ],
  bound: (statement, driver) =>
    driver.inlineValues
      ? { text: inlineValues(statement, { backslashEscapes: true, isUtf8: true }), values: [] }
      : { text: statement.text, values: [...statement.values] as DriverValue[] },
  result: asGiven,
};

/** Clients put their own codes before and after SQLite's message. */
function explainWrapped(error: SqliteError): Fault {
  const message = error.message
    .replace(/^(D1_\w+: |SQLITE_\w+: |SQL_\w+: |SQLite error: )+/, '')
    .replace(/( at offset \d+)?: SQLITE_\w+( \(extended: \w+\))?$/, '');
  const isRaised = /SQLITE_CONSTRAINT_TRIGGER/.test(`${error.message} ${Reflect.get(error, 'extendedCode')}`);
  return explainSqlite({ ...error, message, ...(isRaised && { code: 'SQLITE_CONSTRAINT_TRIGGER' }) });
}

const sqlite: EngineRules = {
  system: 'sqlite',
  explain: explainWrapped,
  isAnswer: (error: SqliteError) =>
    !!error.errcode || /\bSQL(ITE)?_/.test(`${error.code} ${error.message}`) || explainWrapped(error).kind !== 'other',
  // Taking the write lock at once keeps a transaction from failing halfway for want of it.
  beginning: ({ readOnly }) => [readOnly ? 'begin' : 'begin immediate'],
  bound({ text, values, action }) {
    if (action === 'raw') checkOneStatement(text);
    // Clients bind every number as a float, which a TEXT column would store as "1.0".
    return {
      text,
      values: values.map((value) => (Number.isSafeInteger(value) ? BigInt(value as number) : (value as DriverValue))),
    };
  },
  result(given, statement) {
    const { action, text, exactIntegers } = statement;
    if (!exactIntegers) {
      for (const row of given.rows)
        for (let i = 0; i < row.length; i++) if (typeof row[i] === 'bigint') row[i] = Number(row[i]);
    }
    // Both numbers are left over from an earlier statement unless this one sets them.
    const verb = action === 'raw' ? (wordsOf(text)[0] ?? '') : action;
    const count = /^(insert|replace|update|delete|with)$/.test(verb) ? given.count : 0;
    const id = count && given.rows.length === 0 && /^(insert|replace)$/.test(verb) ? given.insertId : undefined;
    const insertId = id !== undefined && Number.isSafeInteger(Number(id)) ? Number(id) : id;
    return asGiven({ ...given, count, insertId }, statement);
  },
};

export const engineRules: Record<Driver['dialect'], EngineRules> = { postgres, mysql, sqlite };

/** SQLite has no read-only transactions, and a remote one refuses the pragma that stands in for them. */
export function checkReadsOnly({ action, text }: Statement): void {
  const writes = /\b(insert|update|delete|replace into|create|drop|alter|reindex|analyze|vacuum)\b/;
  if (action === 'select' || (action === 'raw' && !writes.test(wordsOf(text).join(' ')))) return;
  throw new DatabaseError('read-only', 'This transaction is read-only, and takes no writes.');
}
