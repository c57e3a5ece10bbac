/** The calls that take several rows. Where they stand is checked as they are written. */

import type { SqlPart } from '../pieces/piece.js';
import { Piece } from '../pieces/piece.js';
import type { QueryWriter } from './query-writer.js';

abstract class Call extends Piece {
  constructor(
    readonly name: string,
    private readonly sql: SqlPart,
  ) {
    super();
  }

  override get inner(): SqlPart {
    return this.sql;
  }
}

export class AggregateCall extends Call {
  write(out: QueryWriter): void {
    out.aggregate(this);
  }
}

export class WindowCall extends Call {
  write(out: QueryWriter): void {
    out.window(this);
  }
}
