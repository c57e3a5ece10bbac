import type { Typed } from '../dialects/dialect.js';
import type { SqlPart } from '../pieces/piece.js';
import { Piece } from '../pieces/piece.js';
import type { QueryWriter } from './query-writer.js';
import type { SelectState } from './state.js';
import { expressionsOf } from './state.js';

export interface Listing {
  /** A select list to write in place of the outputs. */
  readonly list?: SqlPart;
  /** Changes how each output is written. */
  readonly wrap?: (output: Typed, index: number) => SqlPart;
  /** What the query is, if it is of a kind that must have one row for each row of its tables. */
  readonly rowForRow?: string | undefined;
}

/** A SELECT with no parentheses. */
export class Subselect extends Piece {
  constructor(
    readonly state: SelectState,
    readonly listing: Listing,
  ) {
    super();
  }

  override get inner(): SqlPart {
    const { from, outputs, where, groups, having, order, distinctOn = [] } = this.state;
    return [
      this.listing.list ?? expressionsOf(outputs),
      from.map(({ source, on }) => [source.table.sql, on ?? '']),
      [where ?? '', groups, having ?? '', expressionsOf(order), distinctOn],
    ];
  }

  write(out: QueryWriter): void {
    out.select(this.state, this.listing);
  }
}

export const selectSql = (state: SelectState, listing: Listing = {}): Subselect => new Subselect(state, listing);
