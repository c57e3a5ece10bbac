import { QueryBuildError } from '../errors/errors.js';
import type { Chunk } from './assembly.js';
import type { Late, Params, Variant } from './bound.js';
import { Aliases } from './names.js';
import type { SqlPart } from './piece.js';

/** How deep expressions and subqueries may nest. Engines overflow their own stacks not far beyond. */
const MAX_DEPTH = 400;

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new QueryBuildError(`This query nests more than ${MAX_DEPTH} levels deep. Flatten it.`);
}

/** A piece that is used twice is written twice, so a few steps can make a statement that no engine would take. */
const MAX_PARTS = 4_000_000;

const isList: (part: SqlPart) => part is readonly SqlPart[] = Array.isArray;

export interface SqlOptions {
  /** Writes `:name` placeholders, and gives the values as an object. */
  readonly named?: boolean;
}

/** What a statement is written for. */
export interface Inputs {
  /** The values of its slots. */
  readonly args?: readonly unknown[];
  readonly params?: Params | undefined;
  /** Given where the text is handed out, and not run. */
  readonly toSql?: SqlOptions | undefined;
}

/** The one walk over a statement's pieces. */
export class Writer {
  chunks: Chunk[] = [];
  /** The values of the subquery being written. Those of the statement itself stay slots. */
  subqueryArgs: readonly unknown[] | undefined;
  readonly aliases = new Aliases('t');
  /** Whether the text holds for later runs. It does not once a hook or a list param has had a say. */
  reusable = true;
  /** The variants of values that the text depends on. */
  readonly variants: (readonly [get: Late, variant: Variant])[] = [];
  /** Whether the text is unlikely to come again. */
  once = false;
  /** Whether it holds no SQL of the user's own. */
  isBuilt = true;
  private depth = 0;
  private parts = 0;

  constructor(readonly inputs: Inputs = {}) {}

  variant<V extends Variant>(get: (...given: Parameters<Late>) => V): V {
    const variant = get(this.inputs.args ?? [], this.inputs.params);
    this.variants.push([get, variant]);
    return variant;
  }

  add(part: SqlPart): void {
    this.count(1);
    if (typeof part === 'string') this.chunks.push(part);
    else if (isList(part)) {
      this.count(part.length);
      for (let i = 0; i < part.length; i++) {
        const each = part[i] as SqlPart;
        if (typeof each !== 'string') this.add(each);
        else if (each !== '') this.chunks.push(each);
      }
    } else {
      checkDepth(++this.depth);
      part.write(this);
      this.depth--;
    }
  }

  private count(parts: number): void {
    this.parts += parts;
    if (this.parts > MAX_PARTS)
      throw new QueryBuildError('This statement is too large. Name what it repeats in a derived table, or split it.');
  }

  /** Writes aside, for a clause that must be written before one that stands ahead of it. */
  capture(part: SqlPart): Chunk[] {
    const { chunks } = this;
    const captured: Chunk[] = [];
    this.chunks = captured;
    this.add(part);
    this.chunks = chunks;
    return captured;
  }
}
