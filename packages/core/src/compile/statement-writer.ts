import { refuse } from '../errors/refuse.js';
import type { Action } from '../execution/executor.js';
import type { AggregateCall, WindowCall } from '../model/calls.js';
import type { Table } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import type { ColumnRef, Expression } from '../model/expression.js';
import { FALSE } from '../model/junction.js';
import type { QueryWriter } from '../model/query-writer.js';
import type { SelectState } from '../model/state.js';
import type { Listing } from '../model/subselect.js';
import type { Chunk } from '../pieces/assembly.js';
import type { SqlPart } from '../pieces/piece.js';
import type { Inputs } from '../pieces/writer.js';
import { Writer } from '../pieces/writer.js';
import type { Frame } from './frame.js';
import type { Grouping } from './grouping.js';
import { writeSelect } from './write-select.js';

export interface Cte {
  readonly table: Table;
  readonly name: string;
  readonly recursive: boolean;
  definition?: Chunk[];
}

/** The walk over one statement. */
export class StatementWriter extends Writer implements QueryWriter {
  /** The innermost SELECT being written. */
  frame: Frame | undefined;
  /** The common table expressions of the outermost SELECT being written. */
  ctes: Cte[] | undefined;
  /** Whether the derived table being written is part of a subquery, at any depth. */
  inSubquery = false;
  readonly hooking: Table[] = [];
  /** Whether the statement takes row locks. */
  locks = false;
  /** What a CTE of the statement does, if it has one that writes. */
  writes: Action | undefined;
  /** How many SELECTs have been written. */
  selects = 0;
  /** Whether one of them has a filter that no row passes. */
  hasEmptySelect = false;
  /** The table that the statement writes, where the engine does not let a subquery read it. */
  target: { readonly table: Table; read: boolean } | undefined;

  constructor(
    readonly context: Context,
    inputs?: Inputs,
  ) {
    super(inputs);
  }

  /** Writes with another SELECT as the innermost one. */
  within(frame: Frame | undefined, part: SqlPart): Chunk[] {
    const innermost = this.frame;
    this.frame = frame;
    const captured = this.capture(part);
    this.frame = innermost;
    return captured;
  }

  get seesGroups(): boolean {
    return !!this.frame?.grouping.isPerGroup;
  }

  select(state: SelectState, listing: Listing): void {
    this.selects++;
    this.hasEmptySelect ||= state.where === FALSE;
    writeSelect(this, state, listing);
  }

  private groupingFor({ name }: { name: string }): Grouping {
    return (this.frame ?? refuse(`${name} can only stand in a query.`)).grouping;
  }

  aggregate(call: AggregateCall): void {
    this.groupingFor(call).aggregate(call.name, call.inner);
  }

  window(call: WindowCall): void {
    this.groupingFor(call).window(call.name, call.inner);
  }

  column(ref: ColumnRef): void {
    const frame =
      this.frame?.frameOf(ref.place) ??
      refuse(
        `${ref.label} is out of reach here. It belongs to another query, or to one around a derived table, which this engine does not allow.`,
      );
    this.add(frame.refer(ref));
  }

  groupKey(expression: Expression): boolean {
    return !!this.frame?.grouping.writeKey(expression);
  }

  unchecked(part: SqlPart): Chunk[] {
    return this.frame ? this.frame.grouping.unchecked(part) : this.capture(part);
  }
}
