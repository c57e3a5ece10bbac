import type { Dialect } from '../dialects/dialect.js';
import { refuse } from '../errors/refuse.js';
import { list, q, type SqlPart } from '../pieces/piece.js';
import { sqlNamesOf } from './derived.js';
import type { Expression, OutputColumn } from './expression.js';
import { ColumnRef, isSame, sortedAs } from './expression.js';
import { predicate } from './junction.js';
import { Literal } from './operands.js';
import type { Count, SelectState, SortKey } from './state.js';

export function nullsComeFirst(dialect: Dialect, { descending, nulls }: SortKey): boolean {
  return nulls ? nulls === 'first' : dialect.nullsAreLow !== descending;
}

/** Whether NULLs are to go where the engine would not put them. */
export const movesNulls = (dialect: Dialect, term: SortKey): boolean =>
  nullsComeFirst(dialect, term) !== (dialect.nullsAreLow !== term.descending);

/** MySQL's aggregates sort a NULL as zero or as empty text, so NULLs get a key of their own. */
export function nullsApart(dialect: Dialect, term: SortKey): SortKey[] {
  const { expression, descending } = term;
  if (!expression.nullable) return [{ expression, descending }];
  const isNull = predicate(q`${expression} is null`, false);
  return [
    { expression: isNull, descending: nullsComeFirst(dialect, term) },
    { expression, descending },
  ];
}

/** `nameOf` gives the output by which a key is to be named, if any. */
export function orderClause(
  dialect: Dialect,
  terms: readonly SortKey[],
  nameOf?: (expression: Expression) => string | undefined,
): SqlPart {
  const keys: SqlPart[] = [];
  for (const term of terms) {
    const { expression, descending, nulls } = term;
    if (expression instanceof Literal) continue;
    const key = [
      nameOf?.(expression) ??
        dialect.cursorKey?.(expression)?.sql ??
        dialect.comparable(movesNulls(dialect, term) ? expression : sortedAs(expression)),
      descending ? ' desc' : '',
    ];
    if (!movesNulls(dialect, term)) keys.push(key);
    else if (dialect.placesNulls) keys.push([key, ` nulls ${nulls}`]);
    else keys.push(q`${expression} is ${nulls === 'first' ? 'not ' : ''}null`, key);
  }
  return keys.length > 0 ? [' order by ', list(keys)] : '';
}

const countSql = (count: Count): SqlPart => (typeof count === 'number' ? String(count) : count);

export function limitClause(dialect: Dialect, limit: Count | undefined, offset?: Count): SqlPart {
  if (limit === undefined && offset === undefined) return '';
  return [
    ' limit ',
    limit === undefined ? dialect.noLimit : countSql(limit),
    offset === undefined ? '' : [' offset ', countSql(offset)],
  ];
}

/** The name in the SQL of the output that a key of ORDER BY is. MySQL 5.7 can lose a key that is given by its place. */
export function sortedName(
  outputs: readonly OutputColumn[],
  { distinct, scope }: SelectState,
  key: Expression,
): string | undefined {
  if (key instanceof ColumnRef && !distinct) return undefined;
  const at = outputs.findIndex(({ expression }) => isSame(expression, key));
  if (at >= 0) return sqlNamesOf(scope.context.dialect, outputs)[at];
  return distinct
    ? refuse(`${key.label} is not selected, so a distinct query cannot sort by it. Select it.`)
    : undefined;
}
