import { call, q, type SqlPart } from '../../pieces/piece.js';
import { TEXT } from '../../values/value-types.js';
import type { Dialect, Typed } from '../dialect.js';
import { quoteWith, SORTED_LENGTH, standard } from '../standard.js';
import { zeroAsNull } from '../zero-dates.js';
import { bind, bindOnMysql, inList, timeInList } from './binding.js';
import { functions } from './functions.js';
import { nestingOf } from './nesting.js';
import { compareAsText, decoder, isComparedAsText, isSpatial, read } from './reading.js';
import { writingOf } from './writing.js';

/** The first SELECT of a recursive query fixes each column's width. */
function widest({ sql, type }: Typed): SqlPart {
  // Unlike a cast, this keeps the collation.
  if (type.kind === 'text' || type.kind === 'enum') return q`concat(${sql}, if(false, repeat(' ', 65535), ''))`;
  const to = type.kind === 'bigint' ? 'int' : type.kind;
  if (to === 'decimal') return functions.cast({ sql, type }, to, type.scale);
  return to === 'int' || to === 'float' || to === 'datetime' ? functions.cast({ sql, type }, to) : sql;
}

/** The server takes 1 to 99 for two-digit years. 100 stands to all years as those numbers do. */
const wholeYear = (year: unknown) => ((year as number) > 0 && (year as number) < 100 ? 100 : year);

const family = (name: 'mysql' | 'mariadb'): Dialect => ({
  ...standard,
  name,
  quote: quoteWith('`'),
  instant: 'timestamp',
  // Once a placeholder has been given a number, MySQL 8 makes a double of every later string for it, too.
  encoder: ({ kind, mode, native }) =>
    name === 'mysql' && kind === 'decimal' && !mode ? String : native === 'year' && !mode ? wholeYear : undefined,
  // A comparison with the zero date itself fails under NO_ZERO_DATE.
  conversion: (column) =>
    zeroAsNull(
      column,
      (sql) => q`(${sql} < '${column.native === 'timestamp' ? '1970-01-01 00:00:01' : '0000-01-01'}')`,
    ),
  bind: name === 'mysql' ? bindOnMysql : bind,
  read,
  decoder,
  comparison: (type) => (isComparedAsText(type) ? compareAsText : undefined),
  asNullable: name === 'mysql' ? (sql) => q`case when true then ${sql} end` : undefined,
  sortKey: ({ sql, type }) => (type.native === 'enum' || type.native === 'set' ? q`(${sql} + 0)` : undefined),
  cursorKey: ({ sql, type }) => (isSpatial(type) ? { sql: read({ sql, type }), type: TEXT } : undefined),
  sortedPrefix: ({ sql, type: { kind, native, length = Infinity } }) =>
    (kind === 'text' || kind === 'binary') && length > SORTED_LENGTH && !/bit|enum|set/.test(native ?? '')
      ? q`if(char_length(${sql}) >= ${String(SORTED_LENGTH)}, crc32(weight_string(left(${sql}, ${String(SORTED_LENGTH)}))), null)`
      : undefined,
  inList: (left, values) =>
    name === 'mysql' && left.type.kind === 'time' ? timeInList(left.sql, values) : inList(left, values),
  nullSafeEqual: (left, right) => q`${left} <=> ${right}`,
  // The escape is spelled in hex, which reads the same with NO_BACKSLASH_ESCAPES.
  like: (text, pattern, caseBlind) =>
    caseBlind
      ? q`lower(${read(text)}) like lower(${pattern}) escape 0x5c`
      : q`${read(text)} like ${pattern} escape 0x5c`,
  placesNulls: false,
  noLimit: '18446744073709551615',
  fullJoin: false,
  correlatedDerived: false,
  testsCorrelatedOn: name === 'mysql',
  // MariaDB takes the aggregates of such a CTE for those of the query around the subquery.
  ctesInSubqueries: name === 'mysql',
  inTestsResult: false,
  convertsTuples: false,
  distinctGroups: false,
  // MariaDB with ONLY_FULL_GROUP_BY knows no functional dependence.
  groupsByKey: false,
  // Neither engine matches an expression in HAVING with the same one in GROUP BY.
  groupedValue: (expression) => call('min', expression),
  widest,
  needsFullTextKey: true,
  // MySQL 9.6 would give a tree in one cell.
  explain: name === 'mysql' ? 'explain format=traditional ' : standard.explain,
  explainAnalyze: name === 'mysql' ? standard.explainAnalyze : 'analyze ',
  // MySQL 5.7 has none, and MariaDB's names its columns after the first row's values.
  valuesLists: false,
  sortsWholeValues: false,
  lock: ({ shared, wait }, aliases, areChosen) => {
    if (areChosen) return ` for ${shared ? 'share' : 'update'} of ${aliases.join(', ')}${wait}`;
    if (!shared) return ` for update${wait}`;
    return name === 'mysql' && wait ? ` for share${wait}` : ` lock in share mode${wait}`;
  },
  functions,
  nesting: nestingOf(name === 'mariadb'),
  writing: writingOf(name),
});

export const mysql: Dialect = /* @__PURE__ */ family('mysql');
export const mariadb: Dialect = /* @__PURE__ */ family('mariadb');
