import { createHash } from 'node:crypto';
import { type DialectName, mysql, SqlgenError } from '@sqlgen/core';
import type { Pool, PoolConnection, ResultSetHeader } from 'mysql2/promise';
import { mysqlStatement, syntaxes } from '../syntax/dialects.js';
import { MysqlVariables, mysqlLiteral } from './mysql-variables.js';
import {
  driverError,
  HISTORY_TABLE,
  type Rows,
  type Session,
  type SessionOptions,
  type SessionState,
  type StatementKind,
} from './session.js';

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;

const [SYNTAX, LOCK_WAIT, DEADLOCK, NO_SUCH_HANDLER, NO_SUCH_ROUTINE] = [1064, 1205, 1213, 1243, 1305];
/** These come before a statement has changed a row. */
const earlyErrors = [SYNTAX, LOCK_WAIT, NO_SUCH_ROUTINE, 1054, 1136, 1142, 1146];

const writesRows = mysqlStatement('(insert|replace|update|delete|select|with|do)\\b|\\(');
const runsMany = mysqlStatement('call\\b|begin\\s+not\\s+atomic');
const locksTables = mysqlStatement('lock\\s+tables?\\b');
const unlocksTables = mysqlStatement('unlock\\s+tables?\\b');

const kinds: readonly (readonly [RegExp, StatementKind])[] = [
  [mysqlStatement('set\\s+(@@)?(global|persist\\w*|password|default\\s+role|statement)\\b'), 'alone'],
  [
    mysqlStatement(
      '(set|use|show|prepare|(deallocate|drop)\\s+prepare|(un)?lock\\s+tables?|savepoint|release|rollback\\s+(work\\s+)?to)\\b',
    ),
    'session',
  ],
  [mysqlStatement('start\\s+transaction\\b|begin\\b(?!\\s+not)'), 'begin'],
  [mysqlStatement('commit\\b'), 'commit'],
  [mysqlStatement('rollback\\b'), 'rollback'],
  [writesRows, 'atomic'],
];

class MysqlSession implements Session {
  readonly hasTransactionalDdl = false;
  readonly table: string;
  readonly literal = mysqlLiteral;
  readonly refused = [
    [
      mysqlStatement('(drop|create\\s+or\\s+replace)\\s+(database|schema)\\b'),
      'A migration never drops a database. Remove this statement',
    ],
    [
      /^(set|select|insert|replace|update|delete|do|call)\b.*\b(row_count|found_rows)\s*\(/is,
      "ROW_COUNT() and FOUND_ROWS() would tell of the runner's own statements. Use COUNT(*), or a TypeScript migration",
    ],
  ] as const;

  private readonly variables: MysqlVariables;
  /** While tables are locked, starting a transaction would unlock them. */
  private hasLockedTables = false;
  /** The other databases that the file may write to. */
  private qualifiers: readonly string[] = [];
  private code = '';
  private isAllTransactional: boolean | undefined;

  constructor(
    readonly dialect: DialectName,
    readonly native: PoolConnection,
    private readonly database: string,
  ) {
    this.table = `${mysql.quote(database)}.${HISTORY_TABLE}`;
    this.variables = new MysqlVariables(native);
  }

  private async status(): Promise<number> {
    return (await this.native.query<ResultSetHeader>('do 0'))[0].serverStatus;
  }

  private async rows(sql: string): Promise<Rows> {
    const [rows] = await this.native.query({ sql, rowsAsArray: true });
    const asText = (value: unknown) => (value === null ? null : String(value));
    return Array.isArray(rows) ? (rows as unknown[][]).map((row) => row.map(asText)) : [];
  }

  /** The lock is the whole server's, and its name has at most 64 characters. */
  async tryLock(): Promise<boolean> {
    const name = `${HISTORY_TABLE}_${createHash('sha1').update(this.database.toLowerCase()).digest('hex')}`;
    return (await this.rows(`select get_lock('${name}', 0)`))[0]?.[0] === '1';
  }

  async tables(): Promise<string[]> {
    return (await this.rows(`show tables from ${mysql.quote(this.database)}`)).map(([name]) => String(name));
  }

  createHistory(table: string, columns: string): Promise<unknown> {
    return this.rows(
      `create table ${table} (name varchar(255) primary key, ${columns}, progress longtext) engine = InnoDB charset = utf8mb4 collate = utf8mb4_bin`,
    );
  }

  /** With autocommit off, the statement would start a transaction that nobody has asked for. */
  async query(text: string): Promise<Rows> {
    const startsTransaction = !((await this.status()) & (IN_TRANSACTION | AUTOCOMMIT));
    const rows = await this.rows(text);
    if (startsTransaction) await this.rows('commit');
    return rows;
  }

  kindOf(code: string): StatementKind {
    return kinds.find(([pattern]) => pattern.test(code))?.[1] ?? 'alone';
  }

  async execute(text: string): Promise<void> {
    // A session that has locked tables can use no other.
    await this.native.query(locksTables.test(text) ? `${text}\n, ${this.table} write` : text).catch((error) => {
      // A file that goes on in a new session has nothing left to deallocate.
      if (error.errno !== NO_SUCH_HANDLER || !/^(deallocate|drop)\b/i.test(text)) throw error;
    });
    // The text is already decoded, and goes as UTF-8.
    const charset =
      mysqlStatement('set\\b').test(text) && [...text.matchAll(syntaxes.mysql.encoding as RegExp)][0]?.[1];
    if (charset && !/^utf8mb4$/i.test(charset)) await this.native.query('set names utf8mb4');
  }

  async around<T>(code: string, run: () => Promise<T>): Promise<T> {
    if (!writesRows.test(code)) this.isAllTransactional = undefined;
    const result = await run();
    if (locksTables.test(code)) this.hasLockedTables = true;
    else if (unlocksTables.test(code) || this.kindOf(code) === 'begin') this.hasLockedTables = false;
    return result;
  }

  begin(): Promise<unknown> {
    return this.rows('start transaction');
  }

  async inTransaction(): Promise<boolean> {
    return ((await this.status()) & (IN_TRANSACTION | AUTOCOMMIT)) !== AUTOCOMMIT;
  }

  /** A trigger can write to any table, so one MyISAM table in the database is enough to rule it out. */
  async canUndo(): Promise<boolean> {
    const others = this.qualifiers.map((name) => `, '${name}'`).join('');
    this.isAllTransactional ??= !(
      await this.query(`select 1 from information_schema.tables
        where table_schema ${others ? `in (database()${others})` : '= database()'} and table_type <> 'SEQUENCE'
          and engine not in (select engine from information_schema.engines where transactions = 'YES') limit 1`)
    ).length;
    return this.isAllTransactional && !this.hasLockedTables;
  }

  async save(code: string): Promise<SessionState> {
    if (code !== this.code) {
      const named = new Set(code.match(/\b\w+(?=`?\.)/g));
      const databases = named.size > 0 ? (await this.rows('show databases')).map(([name]) => String(name)) : [];
      this.qualifiers = databases.filter((name) => named.has(name) && !/^(mysql|sys|\w+_schema)$/.test(name));
      [this.code, this.isAllTransactional] = [code, undefined];
    }
    return this.variables.save(code);
  }

  async restore(state: SessionState): Promise<void> {
    await this.rows('unlock tables');
    this.hasLockedTables = false;
    await this.variables.restore(state);
  }

  isBlocked(error: unknown): boolean {
    return [LOCK_WAIT, DEADLOCK].includes(Number(driverError(error).errno));
  }

  mayBePartial(code: string, error: unknown): boolean {
    const errno = Number(driverError(error).errno);
    if (runsMany.test(code)) return errno !== SYNTAX && errno !== NO_SUCH_ROUTINE;
    return writesRows.test(code) && this.isAllTransactional === false && !earlyErrors.includes(errno);
  }

  /** The server would free the lock only once it has noticed that the connection is gone. */
  async close(): Promise<void> {
    await this.rows('do release_all_locks()').catch(() => {});
    this.native.destroy();
  }
}

export async function openMysql(
  dialect: DialectName,
  pool: unknown,
  { lockTimeout }: SessionOptions,
): Promise<Session> {
  const connection = await (pool as Pool).getConnection();
  try {
    const [rows] = await connection.query({ sql: 'select database(), @@global.sql_mode', rowsAsArray: true });
    const [database, modes] = (rows as (string | null)[][])[0] ?? [];
    if (!database)
      throw new SqlgenError('The URL names no database. Add it after the host, as in mysql://localhost/shop.');
    const seconds = lockTimeout === 0 ? 31_536_000 : Math.ceil(lockTimeout / 1000);
    // The session's own modes have mysql2's IGNORE_SPACE. Without a strict mode, ALTER TABLE cuts values to fit.
    await connection.query(
      `set sql_mode = ?, time_zone = '+00:00', autocommit = 1, completion_type = 0, lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`,
      [[modes, 'STRICT_ALL_TABLES'].filter(Boolean).join()],
    );
    return new MysqlSession(dialect, connection, database);
  } catch (error) {
    connection.destroy();
    throw error;
  }
}
