import type { Chunk } from '../pieces/assembly.js';
import type { SqlPart } from '../pieces/piece.js';
import type { Writer } from '../pieces/writer.js';
import type { AggregateCall, WindowCall } from './calls.js';
import type { Table } from './catalog.js';
import type { Context } from './context.js';
import type { ColumnRef, Expression } from './expression.js';
import type { SelectState } from './state.js';
import type { Listing } from './subselect.js';

/** What the model asks of the walk, whose text depends on the statement around it. `compile` carries it out. */
export interface QueryWriter extends Writer {
  readonly context: Context;
  /** The tables whose hooks are being written, which do not apply to themselves. */
  readonly hooking: Table[];
  /** Whether the clause being written has one value for each group of a query that groups. */
  readonly seesGroups: boolean;
  column(ref: ColumnRef): void;
  select(state: SelectState, listing: Listing): void;
  aggregate(call: AggregateCall): void;
  window(call: WindowCall): void;
  /** Writes an expression if it is a key of GROUP BY. */
  groupKey(expression: Expression): boolean;
  /** Writes aside with no checks of grouping. The user's own SQL may hold aggregates that cannot be seen. */
  unchecked(part: SqlPart): Chunk[];
}
