import type { ValueType } from '@sqlgen/core';

const functions =
  /^(now|sysdate|cur(date|time)|current_(date|time|timestamp)|localtime(stamp)?|(clock|statement|transaction)_timestamp)\d?$/;

/** `datetime('now')` and the like, in SQLite. */
const ofNow = /^((date|time|datetime)('now')?|strftime'%y-%m-%d[t]?%h:%m:%[fs]','now')(,'subsec')?$/;

/**
 * Whether a column's default, as the catalog gives it, is the reading of the session's clock. A type that holds
 * instants is right in any zone, and so is left out.
 */
export function isCurrentTime({ kind, native }: ValueType, instant: string, sql: string | null | undefined): boolean {
  if (!/^(date|time)/.test(kind) || native === instant || native === 'timetz') return false;
  const bare = (sql ?? '').toLowerCase().replace(/::[\w ()]+|^cast\b| as \w+(\(\d\))?\)$|[\s()]/g, '');
  return functions.test(bare) || ofNow.test(bare);
}
