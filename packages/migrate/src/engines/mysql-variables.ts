/** Saves and restores what a MySQL session remembers between statements. */

import { mysql } from '@sqlgen/core';
import type { Connection, RowDataPacket } from 'mysql2/promise';
import type { SessionState } from './session.js';

/** The same in every SQL mode. */
export const mysqlLiteral = (text: string): string => `_utf8mb4 x'${Buffer.from(text).toString('hex')}'`;

/** Those that SET changes under another name than their own. */
const implied = [
  'collation_connection',
  'transaction_isolation',
  'tx_isolation',
  'transaction_read_only',
  'tx_read_only',
];
/** Those that change by themselves, so that an old value must not come back. */
const running = /^(timestamp|(last_)?insert_id|identity|gtid_next|rand_seed\d|pseudo_\w+)$/;

const [DOUBLE, BIGINT, DECIMAL] = [5, 8, 246];
const GLOBAL_ONLY = 1229;

function namesIn(code: string) {
  const all = (pattern: RegExp) => [...new Set([...code.matchAll(pattern)].map(([, name = '']) => name.toLowerCase()))];
  const assignments = [...code.matchAll(/(?:^|[;`])\s*(?:\/\*M?!\d*\s*)?set\b([^;`]*)/gi)].map(([, list]) => list);
  const settings = assignments.flatMap((list = '') =>
    [...list.toLowerCase().matchAll(/\b(\w+)\s*:?=/g)].map(([, name = '']) => name),
  );
  return {
    stopsClock: settings.includes('timestamp'),
    variables: all(/(?<![\w@])@([\w$.]{1,64})/g),
    settings: [...new Set([...implied, ...settings])].filter((name) => !running.test(name)),
  };
}

/** A number as its digits, and text or bytes as `collation:hex`. */
function savedValue(type: number | undefined, hex: string | null, collation: string): string | null {
  if (hex === null) return null;
  if (![DOUBLE, BIGINT, DECIMAL].includes(type ?? 0)) return `${collation}:${hex}`;
  const digits = Buffer.from(hex, 'hex').toString();
  return type === DOUBLE && !digits.includes('e') ? `${digits}e0` : digits;
}

function valueAsSql(saved: string | null): string {
  if (saved && /^-?[\d.]+(e[+-]?\d+)?$/.test(saved)) return saved;
  const [, collation, charset, hex] = /^(([a-z\d]+)\w*):([\dA-F]*)$/.exec(saved ?? '') ?? [];
  if (!collation) return 'null';
  return charset === 'binary' ? `x'${hex}'` : `_${charset} x'${hex}' collate ${collation}`;
}

export class MysqlVariables {
  private code: string | undefined;
  private names = namesIn('');

  constructor(private readonly connection: Connection) {}

  private async settings(names: readonly string[]): Promise<Record<string, string>> {
    const [rows] = await this.connection.query<RowDataPacket[]>(
      `show session variables where variable_name in (${names.map((name) => `'${name}'`)})`,
    );
    return Object.fromEntries(rows.map((row) => [row.Variable_name, row.Value]));
  }

  async save(code: string): Promise<SessionState> {
    if (code !== this.code) [this.code, this.names] = [code, namesIn(code)];
    const { variables, settings } = this.names;
    const columns = variables.map((name) => `, @${name}, hex(concat(@${name})), collation(@${name})`).join('');
    const sql = `select database(), concat(last_insert_id())${columns} limit 1`;
    const [[row = []], fields] = await this.connection.query<RowDataPacket[][]>({ sql, rowsAsArray: true });
    const text = (at: number) => (row[at] === null ? null : String(row[at]));
    const saved = variables.map((name, index) => {
      const at = 2 + 3 * index;
      return [`@${name}`, savedValue(fields[at]?.columnType, text(at + 1), text(at + 2) ?? '')];
    });
    return {
      ...(await this.settings(settings)),
      ...Object.fromEntries(saved),
      'database()': text(0),
      'last_insert_id()': text(1),
    };
  }

  async restore(state: SessionState): Promise<void> {
    const { connection } = this;
    const names = Object.keys(state).filter((name) => /^\w+$/.test(name));
    const now = await this.settings(names);
    for (const name of names.filter((each) => now[each] !== undefined && now[each] !== state[each])) {
      const value = state[name] ?? '';
      await connection
        .query(`set session ${name} = ${/^[\d.]+$/.test(value) ? value : mysqlLiteral(value)}`)
        .catch((error) => {
          if (error.errno !== GLOBAL_ONLY) throw error;
        });
    }
    const variables = Object.keys(state).filter((name) => /^@[\w$.]+$/.test(name));
    if (this.names.stopsClock) await connection.query('set timestamp = default');
    const assignments = variables.map((name) => `, ${name} = ${valueAsSql(state[name] ?? null)}`).join('');
    await connection.query(`set last_insert_id = ${BigInt(state['last_insert_id()'] ?? 0)}${assignments}`);
    if (state['database()']) await connection.query(`use ${mysql.quote(state['database()'])}`);
  }
}
