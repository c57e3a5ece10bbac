/** What a filter tells of the rows that pass it. */

import { BOOLEAN } from '../values/value-types.js';
import { type ColumnRef, Expression } from './expression.js';
import { termsOf } from './junction.js';
import type { Source } from './scope.js';

/** A comparison that no row passes whose column is NULL. */
export class ColumnTest extends Expression {
  constructor(
    { body, nullable, loose }: Expression,
    readonly column: ColumnRef,
    /** Whether it equates the column with a value. */
    readonly isEquality: boolean,
  ) {
    super(body, BOOLEAN, nullable, loose);
  }
}

/** Those that each row of the result has passed. */
export const columnTestsOf = (filter: Expression | undefined): ColumnTest[] =>
  termsOf(' and ', filter).filter((term) => term instanceof ColumnTest);

/** Whether no row passes in which all of these tables are absent. */
export const needsOneOf = (filter: Expression | undefined, sources: readonly Source[]): boolean =>
  termsOf(' and ', filter).some((term) =>
    termsOf(' or ', term).every((way) =>
      columnTestsOf(way).some(({ column }) => sources.includes(column.place.source.root)),
    ),
  );
