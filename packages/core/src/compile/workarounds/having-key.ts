/** MySQL's HAVING finds a key of GROUP BY by its bare name, and so not one of two such, nor the expression behind a merged table. */

import type { Dialect } from '../../dialects/dialect.js';
import type { Table } from '../../model/catalog.js';
import { mayBeMerged } from '../../model/catalog.js';
import type { SqlPart } from '../../pieces/piece.js';

export const keyInHaving = (dialect: Dialect, key: SqlPart, table: Table, keyCount: number): SqlPart =>
  keyCount === 1 && !mayBeMerged(table) ? key : dialect.groupedValue(key);
