/** A zero date reads as `null`. In a column that is known to hold them, it is NULL to every query. */

import { q, type SqlPart } from '../pieces/piece.js';
import type { ColumnDefinition } from '../schema/definition.js';
import { zeroOf } from '../values/datetime.js';
import type { Conversion } from './dialect.js';

export function zeroAsNull(column: ColumnDefinition, isZero: (stored: SqlPart) => SqlPart): Conversion | undefined {
  if (!(column.zeroDate || column.mayBeZero) || !column.kind.startsWith('date')) return undefined;
  return { type: column, isZero, value: (stored) => q`(case when not ${isZero(stored)} then ${stored} end)` };
}

/** A value on its way into a column. */
export const nullAsZero = (sql: SqlPart, to: ColumnDefinition): SqlPart =>
  to.zeroDate ? q`coalesce(${sql}, '${zeroOf(to)}')` : sql;
