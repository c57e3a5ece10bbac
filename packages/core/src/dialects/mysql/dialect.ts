import { call, q, type SqlPart } from '../../pieces/piece.js';
import type { Dialect, Typed } from '../dialect.js';
import { quoteWith, standard } from '../standard.js';
import { bind, bindOnMysql, inList, timeInList } from './binding.js';
import { functions } from './functions.js';
import { nestingOf } from './nesting.js';
import { compareAsText, decoder, isComparedAsText, read } from './reading.js';
import { writingOf } from './writing.js';

/** The first SELECT of a recursive query fixes each column's width. */
function widest({ sql, type }: Typed): SqlPart {
  // Unlike a cast, this keeps the collation.
  if (type.kind === 'text' || type.kind === 'enum') return q`concat(${sql}, if(false, repeat(' ', 65535), ''))`;
  const to = type.kind === 'bigint' ? 'int' : type.kind;
  if (to === 'decimal') return functions.cast({ sql, type }, to, type.scale);
  return to === 'int' || to === 'float' || to === 'datetime' ? functions.cast({ sql, type }, to) : sql;
}

const family = (name: 'mysql' | 'mariadb'): Dialect => ({
  ...standard,
  name,
  quote: quoteWith('`'),
  instant: 'timestamp',
  // Once a placeholder has been given a number, MySQL 8 makes a double of every later string for it, too.
  encoder: ({ kind, mode }) => (name === 'mysql' && kind === 'decimal' && !mode ? String : undefined),
  bind: name === 'mysql' ? bindOnMysql : bind,
  read,
  decoder,
  comparison: (type) => (isComparedAsText(type) ? compareAsText : undefined),
  asNullable: name === 'mysql' ? (sql) => q`case when true then ${sql} end` : undefined,
  sortKey: ({ sql, type }) => (type.native === 'enum' || type.native === 'set' ? q`(${sql} + 0)` : undefined),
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
