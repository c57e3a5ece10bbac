import { refuse } from '../errors/refuse.js';
import { isStored } from '../model/catalog.js';
import { mayBeAbsent } from '../model/scope.js';
import type { SelectState } from '../model/state.js';
import type { SqlPart } from '../pieces/piece.js';
import type { Frame } from './frame.js';

export function lockClause(frame: Frame, { lock, scope, from }: SelectState): SqlPart {
  if (!lock) return '';
  frame.out.locks = true;
  const lockable = from
    .map(({ source }) => source)
    .filter((source) => isStored(source.table) && !mayBeAbsent(scope, source));
  return [...(lock.beside ?? []), lock].map((each) => {
    const { of = lockable } = each;
    if (of.length === 0)
      refuse('This query has no table whose rows can be locked. Lock them in the query that reads it.');
    const aliases = of.map((source) =>
      lockable.includes(source)
        ? frame.aliasOf(source)
        : refuse(
            `${source.alias} is a derived table or the optional side of an outer join, so it cannot be locked. Lock its rows in a query of their own.`,
          ),
    );
    return scope.context.dialect.lock(each, aliases, of !== lockable);
  });
}
