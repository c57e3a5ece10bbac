import type { Fault } from '../connections/connection.js';

export interface PostgresError extends Error {
  code?: string;
  severity?: string;
  table?: string;
  column?: string;
  constraint?: string;
  detail?: string;
  routine?: string;
}

/** By SQLSTATE, or else by its class. */
const kinds: Readonly<Record<string, Fault['kind']>> = {
  '21000': 'too-many-rows',
  '22': 'data',
  '23001': 'foreign-key',
  '23502': 'not-null',
  '23503': 'foreign-key',
  '23505': 'unique',
  '23514': 'check',
  '23P01': 'check',
  '25006': 'read-only',
  '25P02': 'transaction-closed',
  '28P01': 'login',
  '3D': 'schema',
  '3F': 'schema',
  '40001': 'serialization',
  '40P01': 'deadlock',
  '42': 'schema',
  '42501': 'permission',
  '42601': 'syntax',
  '54': 'too-large',
  '55P03': 'locked',
  '57014': 'aborted',
  '57P03': 'unavailable',
};

/** An error that is not the server's own means that the exchange broke off. Severities may be translated; codes are not. */
export function endsConnection({ severity, code = '', routine }: PostgresError): boolean {
  // A pooler that has lost its server says so without the place in the source that the server's own errors have.
  if (code.startsWith('08') && !routine) return true;
  return severity === undefined || /^(FATAL|PANIC)$/.test(severity) || /^(57P0|25P0[34])/.test(code);
}

export function explain({ code = '', message, table, column, constraint, detail = '', routine }: PostgresError): Fault {
  if (/^SASL: .*password/.test(message)) return { kind: 'login' };
  const kind = kinds[code] ?? kinds[code.slice(0, 2)] ?? 'other';
  return {
    kind: kind === 'aborted' && message.includes('statement timeout') ? 'timeout' : kind,
    table: table ?? (code === '42P01' ? /^relation "(.+)" does not/.exec(message)?.[1] : undefined),
    column: column ?? (kind === 'data' ? undefined : /^Key \("?([^,"()]+)"?\)=/.exec(detail)?.[1]),
    constraint,
    quotesData: kind === 'data',
    isStandard: !/^(P0|3[89]|XX)/.test(code) && routine !== 'exec_stmt_raise',
  };
}
