import { QueryBuildError } from '../errors/errors.js';
import type { Encode } from '../values/encode.js';
import type { Assembly } from './assembly.js';
import { Piece } from './piece.js';
import type { Writer } from './writer.js';

export type Params = Readonly<Record<string, unknown>>;
/** Gives a value at each run, from the builder's own values or those passed to a prepared query. */
export type Late = (args: readonly unknown[], params: Params | undefined) => unknown;

/** A piece that stays apart from the text until the statement is assembled. */
export abstract class Bound extends Piece {
  write(out: Writer): void {
    out.chunks.push(this);
  }
  abstract assemble(into: Assembly): void;
}

/** An encoded value. */
export class Value extends Bound {
  constructor(readonly value: unknown) {
    super();
  }
  assemble(into: Assembly): void {
    into.bind(this, this.value);
  }
}

export class LateValue extends Bound {
  constructor(
    readonly get: Late,
    readonly name?: string,
  ) {
    super();
  }
  assemble(into: Assembly): void {
    into.bind(this, null, this.get, this.name);
  }
}

/** The place of a value that the builder holds, so that queries that differ only in their values can share clauses and text. */
export class Slot extends Bound {
  /** Set by the clause that the slot lands in. */
  encode: Encode | undefined;

  constructor(
    readonly index: number,
    readonly holdsFraction = false,
  ) {
    super();
  }
  override write(out: Writer): void {
    out.chunks.push(out.args ? new Value(out.args[this.index]) : this);
  }
  assemble(into: Assembly): void {
    const { index } = this;
    into.bind(this, null, (args) => args[index]);
  }
}

export const isFraction = (value: unknown): boolean =>
  typeof value === 'number' ? !!(value % 1) : value instanceof Slot && value.holdsFraction;

/** Values written as literals, because there are more than a statement can bind. Logs and errors leave them out. */
export class Literals extends Bound {
  constructor(readonly text: string) {
    super();
  }
  assemble(into: Assembly): void {
    into.hide(this.text);
  }
}

/** What `param()` gives: a name that becomes a typed value where it meets a column. */
export class Param {
  constructor(readonly name: string) {}

  read(params: Params | undefined): unknown {
    if (params && Object.hasOwn(params, this.name)) return params[this.name];
    throw new QueryBuildError(
      `No value for param(${JSON.stringify(this.name)}). Call prepare(), and pass it to the ending by name.`,
    );
  }

  bind(encode: Encode): LateValue {
    return new LateValue((_, params) => encode(this.read(params)), this.name);
  }
}
