/** What a cursor holds of each term of an order. */

import { sortNumberOf } from '../compile/workarounds/enum-numbers.js';
import type { Dialect } from '../dialects/dialect.js';
import { SORTED_LENGTH } from '../dialects/standard.js';
import { ValueError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import { ConvertedRef, Expression, type OutputColumn } from '../model/expression.js';
import type { SelectState } from '../model/state.js';
import { outputOf } from '../model/state.js';
import type { PlainRow } from '../values/row-decoder.js';
import { exactly, INT, UNKNOWN } from '../values/value-types.js';

export function cursorKeyOf(state: SelectState, term: Expression): Expression {
  const { dialect } = state.scope.context;
  const { type, nullable, label } = term;
  if (type === UNKNOWN) refuse('An sql piece that a cursor sorts by needs a codec.');
  if (term instanceof ConvertedRef) {
    const column = { ...term.column, type: exactly(term.column.type) };
    return new ConvertedRef(term.place, column, { ...term.conversion, type: exactly(type) });
  }
  const own = dialect.cursorKey?.(term);
  if (own) return new Expression(own.sql, own.type, nullable);
  if (type.element || dialect.comparison?.(type)) {
    refuse(
      `A cursor cannot hold ${label}, whose type sorts otherwise than its value compares. Use page, or sort by something else.`,
    );
  }
  const number = sortNumberOf(state, term);
  // A cursor goes by the stored form of a date, as its order does.
  const exact = type.kind.startsWith('date') && dialect.looseDates ? { ...type, native: undefined } : type;
  return new Expression(number || term, number ? INT : exactly(exact), nullable);
}

/**
 * Rows whose keys differ only past what the server sorts by come in any order, and a cursor would skip some. Such rows
 * are neighbours, so a page and the row after it show them. `name` is that of the outputs that give the keys.
 */
export function watchLongKeys(dialect: Dialect, keys: readonly Expression[], name: string) {
  const watched = keys.flatMap((key, at) => {
    const prefix = dialect.sortedPrefix?.(key);
    return prefix ? [{ at, output: outputOf(`${name}${at}_start`, new Expression(prefix, INT, true)) }] : [];
  });
  let before: PlainRow | undefined;
  // Two texts that differ may be equal to their collation.
  const mayTie = (row: PlainRow) => (key: Expression, at: number) =>
    key.type.kind === 'text' || String(row[name + at]) === String(before?.[name + at]);
  const check = (row: PlainRow, isFirst: boolean): void => {
    for (const { at, output } of isFirst ? [] : watched) {
      if (
        row[output.name] === null ||
        row[output.name] !== before?.[output.name] ||
        !keys.slice(0, at).every(mayTie(row))
      )
        continue;
      throw new ValueError(
        `Two rows share the first ${SORTED_LENGTH} characters of a key, and the server sorts by no more. Sort by a shorter value, such as e.substring(text, 1, ${SORTED_LENGTH - 1}).`,
      );
    }
    before = row;
  };
  return { outputs: watched.map(({ output }): OutputColumn => output), check };
}
