/** The statement of each ending, with the decoder of its rows. */

import { cellOf, decoderOf, needsExactIntegers } from '../compile/outputs.js';
import { Plan } from '../compile/plan.js';
import { compoundOf, withCtes } from '../compile/query.js';
import { StatementWriter } from '../compile/statement-writer.js';
import { Ranges } from '../compile/workarounds/index-ranges.js';
import { refuse } from '../errors/refuse.js';
import { outputsOf, type SelectState } from '../model/state.js';
import { selectSql } from '../model/subselect.js';
import type { Params } from '../pieces/bound.js';
import type { SqlPart } from '../pieces/piece.js';
import type { Inputs } from '../pieces/writer.js';
import { BOOLEAN, INT } from '../values/value-types.js';
import { atMost, countSql, existsSql } from './counted-rows.js';

/** `inner` is a read that a write makes for itself. `sql` and `named` are the two forms of `toSql`. */
export type Ending =
  'all' | 'inner' | 'sql' | 'named' | 'explain' | 'analyze' | 'first' | 'one' | 'value' | 'count' | 'exists';
type DecodeRow = (raw: readonly unknown[]) => unknown;

export class ReadPlan extends Plan {
  private decoder: DecodeRow | undefined;

  constructor(
    { scope, from }: SelectState,
    inputs: Inputs,
    ending: Ending,
    sql: SqlPart,
    /** Put off, since `toSql` needs none. */
    private readonly makeDecoder: () => DecodeRow,
  ) {
    const { table } = from[0].source;
    const action = ending === 'explain' || ending === 'analyze' ? 'raw' : 'select';
    super(new StatementWriter(scope.context, inputs), sql, action, table.definition && table.name);
  }

  get decode(): DecodeRow {
    this.decoder ??= this.makeDecoder();
    return this.decoder;
  }
}

export function planRead(
  given: SelectState,
  ending: Ending,
  args: readonly unknown[],
  params: Params | undefined,
): ReadPlan {
  const inputs = {
    args,
    params,
    toSql: ending === 'sql' || ending === 'named' ? { named: ending === 'named' } : undefined,
  };
  const { context } = given.scope;
  const { dialect, codecs } = context;
  if (ending === 'count' || ending === 'exists') {
    const sql = ending === 'count' ? countSql(given) : existsSql(given);
    const decode = codecs.decoder(ending === 'count' ? INT : BOOLEAN);
    return new ReadPlan(given, inputs, ending, withCtes(sql), () => (raw) => decode(raw[0]));
  }
  const state =
    ending === 'first' ? atMost(given, 1) : ending === 'one' || ending === 'value' ? atMost(given, 2) : given;
  const outputs = outputsOf(state);
  if (ending === 'value' && outputs.length !== 1)
    refuse(`value() needs exactly one selected column, and this query has ${outputs.length}.`);
  const compound = compoundOf(state);
  const isReadable = compound && outputs.every(({ expression }) => dialect.read(expression) === expression);
  const listing = { wrap: dialect.read };
  const { where } = state;
  const select = isReadable
    ? compound.parts
    : where instanceof Ranges
      ? where.select(state, listing)
      : selectSql(state, listing);
  const plan = new ReadPlan(
    state,
    inputs,
    ending,
    [ending === 'explain' ? dialect.explain : ending === 'analyze' ? dialect.explainAnalyze : '', withCtes(select)],
    () => {
      const cells = outputs.map((output, at) => cellOf(context, output, at));
      return decoderOf(cells, ending === 'value' ? (row) => Object.values(row)[0] : state.map);
    },
  );
  if (!inputs.toSql) plan.exactIntegers = outputs.some(({ expression }) => needsExactIntegers(expression.type));
  return plan;
}
