import { shareClasses } from '../errors/copies.js';
import { QueryBuildError } from '../errors/errors.js';
import type { Encode } from '../values/encode.js';
import type { Assembly } from './assembly.js';
import type { SqlPart } from './piece.js';
import { Deferred, Piece } from './piece.js';
import type { Writer } from './writer.js';

export type Params = Readonly<Record<string, unknown>>;
/** Gives a value at each run, from the builder's own values or those passed to a prepared query. */
export type Late = (args: readonly unknown[], params: Params | undefined) => unknown;

export type Variant = string | number | boolean;

/** A piece that stays apart from the text until the statement is assembled. */
export abstract class Bound extends Piece {
  write(out: Writer): void {
    out.chunks.push(this);
  }
  abstract assemble(into: Assembly): void;
}

/** One encoded value, with one placeholder. */
export abstract class BoundValue extends Bound {
  /** How to get it, in the statement that `out` writes. */
  abstract getter(out: Writer): Late;
}

/** A value that is known when the query is built. */
export class Value extends BoundValue {
  constructor(readonly value: unknown) {
    super();
  }
  getter(): Late {
    return () => this.value;
  }
  assemble(into: Assembly): void {
    into.bind(this, this.value);
  }
}

/** A value that is known at each run. */
export class LateValue extends BoundValue {
  constructor(
    readonly get: Late,
    readonly name?: string,
  ) {
    super();
  }
  getter(): Late {
    return this.get;
  }
  assemble(into: Assembly): void {
    into.bind(this, null, this.get, this.name);
  }
}

/** The place of a value that the builder holds, so that queries that differ only in their values can share clauses and text. */
export class Slot extends BoundValue {
  /** Set by the clause that the slot lands in. */
  encode: Encode | undefined;

  constructor(
    readonly index: number,
    readonly holdsFraction = false,
  ) {
    super();
  }
  getter({ subqueryArgs }: Writer): Late {
    const { index } = this;
    return (args) => (subqueryArgs ?? args)[index];
  }
  override write(out: Writer): void {
    out.chunks.push(out.subqueryArgs ? new Value(out.subqueryArgs[this.index]) : this);
  }
  assemble(into: Assembly): void {
    const { index } = this;
    into.bind(this, null, (args) => args[index]);
  }
}

/** The one way from what the user gave to a bound value, whether it is given now, held by the builder, or a param. */
export function boundValue(given: unknown, encode: Encode): BoundValue {
  if (given instanceof Param) return given.bind(encode);
  if (!(given instanceof Slot)) return new Value(encode(given));
  given.encode = encode;
  return given;
}

/**
 * The one way in which text may depend on a bound value: through a variant of it, such as a decimal's scale. A plan is
 * used again only for values of the same variants.
 */
export function byVariant<V extends Variant>(
  bound: BoundValue,
  variantOf: (value: unknown) => V,
  write: (variant: V) => SqlPart,
): SqlPart {
  if (bound instanceof Value) return write(variantOf(bound.value));
  return new Deferred((out) => {
    const get = bound.getter(out);
    out.add(write(out.variant((args, params) => variantOf(get(args, params)))));
  });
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

/** The rows of a VALUES list, with values and nothing else. They skip the walk. */
export class PlainRows extends Bound {
  constructor(readonly rows: readonly (readonly unknown[])[]) {
    super();
  }
  assemble(into: Assembly): void {
    into.bindRows(this.rows);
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

shareClasses({ Param });
