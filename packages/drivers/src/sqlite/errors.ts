import type { Fault } from '../connections/connection.js';

/** better-sqlite3 names an error's code, and `node:sqlite` gives its number. */
export interface SqliteError extends Error {
  code?: string;
  errcode?: number;
}

/** Whether another connection holds a lock that waiting can get. */
export const isBusy = ({ code, errcode }: SqliteError): boolean =>
  code === 'SQLITE_BUSY' || code === 'SQLITE_BUSY_RECOVERY' || errcode === 5 || errcode === 261;

/** SQLite's messages are never translated, and are the same through both drivers. */
const kinds: readonly (readonly [RegExp, Fault['kind']])[] = [
  [/^UNIQUE constraint/, 'unique'],
  [/^FOREIGN KEY constraint/, 'foreign-key'],
  [/^NOT NULL constraint/, 'not-null'],
  [/^CHECK constraint/, 'check'],
  [/^database (table |schema )?is locked/, 'locked'],
  [/readonly database/, 'read-only'],
  [/^(not authorized|access permission)/, 'permission'],
  [/syntax error$|^(incomplete input|unrecognized token)|more than one statement/, 'syntax'],
  [/^no such |has no column named|already exists$/, 'schema'],
  [/^(too many |string or blob too big|Expression tree is too large)/, 'too-large'],
  [/^(datatype mismatch|cannot store|malformed JSON|bad JSON path|JSON |integer overflow)|too (big|large)/, 'data'],
];

const UNKNOWN_FORM =
  "A filtered date or datetime holds a number, or text that SQLite cannot compare with a Date. Name its form in an override: stored: 'milliseconds', 'seconds' or 'iso'.";

export function explain({ message, code, errcode }: SqliteError): Fault {
  if (code === 'SQLITE_BUSY_SNAPSHOT' || errcode === 517) return { kind: 'serialization' };
  // A trigger's RAISE has the user's own words.
  if (code === 'SQLITE_CONSTRAINT_TRIGGER' || errcode === 1811) {
    return { kind: message.startsWith('FOREIGN KEY') ? 'foreign-key' : 'other' };
  }
  if (message.includes("'sqlgen: stored'")) return { kind: 'data', advice: UNKNOWN_FORM };
  const kind = kinds.find(([pattern]) => pattern.test(message))?.[1] ?? 'other';
  const subject = /(?:constraint failed:|column) (.*)$/s.exec(message)?.[1] ?? '';
  if (kind === 'check') return { kind, constraint: subject, isStandard: true };
  if (kind === 'schema') return { kind, table: /^no such table: (.*)/.exec(message)?.[1], isStandard: true };
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  const [, table, column] = (index === undefined && /^(.+?)\.(.+)$/.exec(subject)) || [];
  return {
    kind,
    table,
    column: column?.includes(', ') ? undefined : column,
    constraint: index,
    quotesData: kind === 'data',
    isStandard: true,
  };
}
