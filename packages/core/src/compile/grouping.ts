import { refuse } from '../errors/refuse.js';
import type { ColumnRef, Expression } from '../model/expression.js';
import type { Chunk } from '../pieces/assembly.js';
import { type SqlPart, Written } from '../pieces/piece.js';
import type { StatementWriter } from './statement-writer.js';

export type Clause = 'SELECT' | 'ON' | 'WHERE' | 'GROUP BY' | 'HAVING' | 'ORDER BY' | 'SET' | 'VALUES';

/** Checks, as one SELECT is written, where aggregates and windows stand and that each column is grouped. */
export class Grouping {
  clause: Clause = 'SELECT';
  /** Whether the query has groups, or is one. */
  isGrouped = false;
  /** The first column that is neither grouped nor aggregated. That is a fault only if the query turns out to group. */
  ungrouped: ColumnRef | undefined;
  /** The SQL of the columns in GROUP BY. */
  columns: Set<string> | undefined;
  /** The other keys, each with its text: an engine knows a key again only if it is spelled the same. */
  keys: Map<Expression, Chunk[]> | undefined;
  /** While an aggregate is written: whose columns it has taken. */
  aggregating: { own: boolean; outer: boolean } | undefined;
  private inWindow = false;
  private trusting = false;

  constructor(private readonly out: StatementWriter) {}

  private get seesGroups(): boolean {
    return this.clause === 'SELECT' || this.clause === 'HAVING' || this.clause === 'ORDER BY';
  }

  /** Whether a column that is written now must have one value in each group. */
  get isPerGroup(): boolean {
    return this.isGrouped && this.seesGroups && !this.aggregating;
  }

  noteUngrouped(ref: ColumnRef): void {
    if (!this.trusting) this.ungrouped ??= ref;
  }

  /** Writes an expression if it is a key of GROUP BY. */
  writeKey(expression: Expression): boolean {
    const chunks = this.isPerGroup && this.keys?.get(expression);
    if (!chunks) return false;
    const { out } = this;
    out.add(out.context.dialect.groupedValue(new Written(chunks)));
    return true;
  }

  /** The user's own SQL may hold aggregates that cannot be seen. */
  unchecked(part: SqlPart): Chunk[] {
    const { trusting } = this;
    this.trusting = true;
    const chunks = this.out.capture(part);
    this.trusting = trusting;
    return chunks;
  }

  aggregate(name: string, part: SqlPart): void {
    if (this.trusting) {
      this.out.add(part);
      return;
    }
    if (!this.seesGroups)
      refuse(`${name} is an aggregate, which cannot stand in ${this.clause}. Filter groups with having.`);
    if (this.aggregating) refuse(`${name} is an aggregate, which cannot stand in another. Use a derived table.`);
    const seen = { own: false, outer: false };
    this.aggregating = seen;
    this.out.add(part);
    this.aggregating = undefined;
    if (seen.outer && !seen.own) refuse(`${name} takes only columns of an outer query. Aggregate them there.`);
  }

  window(name: string, part: SqlPart): void {
    if (this.aggregating || this.inWindow || (this.clause !== 'SELECT' && this.clause !== 'ORDER BY')) {
      refuse(`${name} is a window function, which can only be selected or sorted by. Use a derived table.`);
    }
    this.inWindow = true;
    this.out.add(part);
    this.inWindow = false;
  }
}
