import { wholeNumber } from '../errors/refuse.js';
import { type BoundValue, boundValue, byVariant, LateValue, Slot, Value } from './bound.js';
import type { SqlPart } from './piece.js';
import { Deferred, Piece } from './piece.js';
import type { Writer } from './writer.js';

/**
 * A limit or offset that the user gave. It is bound, so that all pages share one plan and one prepared statement; only
 * `toSql` writes its digits. It goes as text, since MySQL 8 refuses a limit that is bound as a float.
 */
export class RowCount extends Piece {
  private readonly bound: BoundValue;

  constructor(what: string, given: unknown) {
    super();
    this.bound = boundValue(given, (value) => String(wholeNumber(what, value)));
  }

  write(out: Writer): void {
    out.add(
      out.inputs.toSql && !(this.bound instanceof LateValue) ? byVariant(this.bound, String, String) : this.bound,
    );
  }

  /** Its digits, where the grammar takes no placeholder. Past `mostKept`, the statement is not kept prepared. */
  digits(mostKept: number): SqlPart {
    const written = (digits: string) =>
      new Deferred((out) => {
        out.once ||= Number(digits) > mostKept;
        out.add(digits);
      });
    return byVariant(this.bound, String, written);
  }

  atMost(most: number): SqlPart {
    return byVariant(this.bound, (count) => Math.min(Number(count), most), String);
  }

  /** Its value in a subquery, whose slots are filled for good; none for a param. */
  known(args: readonly unknown[] | undefined): number | undefined {
    const { bound } = this;
    if (bound instanceof Value) return Number(bound.value);
    return bound instanceof Slot && args ? Number(args[bound.index]) : undefined;
  }
}
