/** PostgreSQL cannot read an OR of ranges from an index in order. Each range gets a SELECT of its own, with the limit. */

import { sqlNamesOf } from '../../model/derived.js';
import { Expression } from '../../model/expression.js';
import { or } from '../../model/junction.js';
import { limitClause, orderClause } from '../../model/order.js';
import { outputsOf, type SelectState } from '../../model/state.js';
import { type Listing, selectSql } from '../../model/subselect.js';
import { list, q, type SqlPart } from '../../pieces/piece.js';
import { BOOLEAN } from '../../values/value-types.js';

/** The whole filter of a query that has a limit and no offset. */
export class Ranges extends Expression {
  constructor(
    /** No row passes two of them. */
    private readonly ranges: readonly Expression[],
    /** For each term of the query's order, the output that holds it. */
    private readonly sorted: readonly string[],
  ) {
    super(or(ranges), BOOLEAN, true);
  }

  select(state: SelectState, listing: Listing): SqlPart {
    const { dialect } = state.scope.context;
    const outputs = outputsOf(state);
    const names = sqlNamesOf(dialect, outputs);
    const order = state.order.map((term, i) => {
      const name = names[outputs.findIndex((output) => output.name === this.sorted[i])];
      return { ...term, expression: new Expression(`ranges.${name}`, term.expression.type, true) };
    });
    const sides = this.ranges.map((where) => q`(${selectSql({ ...state, where }, listing)})`);
    return q`select * from (${list(sides, ' union all ')}) as ranges${orderClause(dialect, order)}${limitClause(dialect, state.limit)}`;
  }
}
