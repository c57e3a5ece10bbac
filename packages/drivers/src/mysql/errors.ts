/** MySQL's errors go by number: mysql2's names are wrong or missing for those of MariaDB. */

import type { Fault } from '../connections/connection.js';

export interface MysqlError extends Error {
  errno?: number;
  fatal?: boolean;
  sqlState?: string;
  /** Whether the statement's text held its values. */
  isInlined?: boolean;
}

const numbers: { readonly [Kind in Fault['kind']]?: readonly number[] } = {
  unique: [1022, 1062, 1169, 1586],
  'foreign-key': [1216, 1217, 1451, 1452, 1701],
  'not-null': [1048, 1263, 1364],
  check: [3819, 4025],
  deadlock: [1213],
  // 1020 is MariaDB's snapshot isolation, and 3101 a conflict in group replication.
  serialization: [1020, 3101],
  timeout: [1969, 3024],
  aborted: [1317],
  locked: [1205, 3572],
  'read-only': [1792],
  login: [1045, 1698],
  permission: [1044, 1142, 1143, 1227, 1370],
  syntax: [1064, 1149],
  schema: [1049, 1050, 1051, 1054, 1060, 1061, 1091, 1146, 1305, 1356],
  data: [1265, 1300, 1366, 1411, 1977, 3140, 3141, 3854, 3988],
  'too-many-rows': [1242],
  'too-large': [1038, 1153, 1260, 1301, 1390, 1461, 1931, 3636],
  // A Galera node that is not part of the primary component.
  unavailable: [1047],
};

/** The server is closing the connection, or (1180 on Galera, 3100 in group replication) cannot tell what became of a commit. */
export const endsConnection = ({ fatal, errno = 0 }: MysqlError): boolean =>
  fatal === true || [1053, 1152, 1153, 1158, 1159, 1160, 1161, 1180, 1927, 3100, 4031].includes(errno);

/** The whole server refuses writes. 1290 is also the answer for other options that forbid a statement, and 1015 for other locks. */
export const isDemoted = ({ errno, message }: MysqlError): boolean =>
  errno === 1836 ||
  errno === 1874 ||
  ((errno === 1290 || errno === 1015 || errno === 1036) && /read.only/.test(message));

const NEEDS_KEY =
  'this login needs TLS or the public key of the server. Add ssl-mode=REQUIRED to the URL, or allowPublicKeyRetrieval=true on a network that you trust';

const MIXED_COLLATIONS = "Wrap a side in e.collate(text, 'utf8mb4_unicode_ci').";

/** What follows a quoted value. */
const NAMES = /( for key '[^']*'|( for column ('[^']*'|`[^`]*`(\.`[^`]*`)*))? at (row|line) \d+)$/;

export function explain(error: MysqlError): Fault {
  const { errno, sqlState, message } = error;
  // SIGNAL has the user's own words.
  if (errno === 1644 || sqlState?.startsWith('45')) return faultOf(error);
  if (errno === undefined && message.includes('allowPublicKeyRetrieval')) return { kind: 'other', advice: NEEDS_KEY };
  const advice = errno === 1267 || errno === 1270 || errno === 1271 ? MIXED_COLLATIONS : undefined;
  return { ...faultOf(error), advice, isStandard: true, ending: NAMES.exec(message)?.[0] };
}

function faultOf(error: MysqlError): Fault {
  if (isDemoted(error)) return { kind: 'read-only' };
  const { errno = 0, sqlState, message } = error;
  // The dialect overflows these two sums on purpose, to fail an ON DUPLICATE KEY whose condition does not hold.
  const sum = errno === 1690 && /^[^']*'\(?1844674407370955161([34]) \+/.exec(message)?.[1];
  if (sum) return { kind: 'unique', constraint: sum === '3' ? 'sqlgen_key' : 'sqlgen_skipped', quotesData: true };
  const listed = Object.entries(numbers).find(([, all]) => all.includes(errno))?.[0] as Fault['kind'] | undefined;
  const kind = listed ?? (sqlState?.startsWith('22') ? 'data' : 'other');
  const find = (pattern: RegExp) =>
    pattern
      .exec(message)
      ?.slice(1)
      .map((name) => name?.replaceAll('``', '`')) ?? [];
  switch (kind) {
    case 'unique': {
      // MySQL 8 puts the table before the key.
      const [table, constraint] = find(/ for key '(?:([^'.]+)\.)?([^']+)'$/);
      return { kind, table, constraint, quotesData: true };
    }
    case 'foreign-key': {
      const [table, constraint, column] = find(/`\.`(.+?)`, CONSTRAINT `(.+?)` FOREIGN KEY \((?:`([^`]+)`\))?/);
      return { kind, table, constraint, column };
    }
    case 'check': {
      const [constraint, table] = find(/constraint [`'](.+)[`'] (?:is violated|failed for `.+?`\.`(.+)`)/i);
      return { kind, table, constraint };
    }
    case 'not-null':
      return { kind, column: find(/'(.+)'/)[0] };
    case 'data':
      return { kind, column: find(/ column (?:`[^`]+`\.)*[`']([^`']+)[`'] at row \d+$/)[0], quotesData: true };
    case 'schema':
      return { kind, table: find(/^Table '[^.]*\.(.+)' doesn't/)[0], column: find(/^Unknown column '(.+)' in/)[0] };
    case 'syntax':
      return { kind, quotesData: !!error.isInlined };
    default:
      // 1644 is a trigger's or procedure's own message.
      return {
        kind,
        quotesData: kind === 'other' && errno !== 1644 && /value|entry|near|argument|token/i.test(message),
      };
  }
}
