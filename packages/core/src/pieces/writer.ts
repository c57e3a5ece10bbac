import type { Frame } from '../compile/frame.js';
import { QueryBuildError } from '../errors/errors.js';
import type { Table } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import type { Chunk } from './assembly.js';
import type { Params } from './bound.js';
import { Names } from './names.js';
import type { Fragment, Piece } from './piece.js';

/** How deep expressions and subqueries may nest. Engines overflow their own stacks not far beyond. */
export const MAX_DEPTH = 400;

/** A piece that is used twice is written twice, so a few steps can make a statement that no engine would take. */
const MAX_PARTS = 4_000_000;

/** The one walk over a statement's pieces. */
export class Writer {
  chunks: Chunk[] = [];
  /** The innermost SELECT being written. */
  frame: Frame | undefined;
  /** The values of the subquery being written. Those of the statement itself stay slots. */
  args: readonly unknown[] | undefined;
  /** The common table expressions of the outermost SELECT being written. */
  ctes: Map<Table, { readonly name: string; definition?: Chunk[]; recursive?: boolean }> | undefined;
  /** Whether the derived table being written is part of a subquery, at any depth. */
  inSubquery = false;
  readonly aliases = new Names('t');
  /** The tables whose hooks are being written, which do not apply to themselves. */
  readonly hooking: Table[] = [];
  /** Whether the text holds for later runs. It does not once a hook or a list param has had a say. */
  reusable = true;
  /** What the SELECT that was finished last, and so in the end the outermost one, turned out to hold. */
  grouping: { readonly aggregated: boolean; readonly windowed: boolean } | undefined;
  /** Whether the statement takes row locks. */
  locks = false;
  /** The table that the statement writes, where the engine does not let a subquery read it. */
  target: { readonly table: Table; read: boolean } | undefined;
  private depth = 0;
  private parts = 0;

  constructor(
    readonly context: Context,
    readonly params?: Params,
  ) {}

  add(fragment: Fragment): void {
    if (++this.parts > MAX_PARTS) {
      throw new QueryBuildError('This statement is too large. Name what it repeats in a derived table, or split it.');
    }
    if (typeof fragment === 'string') this.chunks.push(fragment);
    else if (Array.isArray(fragment)) for (let i = 0; i < fragment.length; i++) this.add(fragment[i]);
    else {
      if (++this.depth > MAX_DEPTH) {
        throw new QueryBuildError(`This query nests more than ${MAX_DEPTH} levels deep. Flatten it.`);
      }
      (fragment as Piece).write(this);
      this.depth--;
    }
  }

  /** Writes aside, for a clause that must be written before one that stands ahead of it. */
  capture(fragment: Fragment): Chunk[] {
    const { chunks } = this;
    const captured: Chunk[] = [];
    this.chunks = captured;
    this.add(fragment);
    this.chunks = chunks;
    return captured;
  }

  /** Writes with another SELECT as the innermost one. */
  within(frame: Frame | undefined, fragment: Fragment): Chunk[] {
    const innermost = this.frame;
    this.frame = frame;
    const captured = this.capture(fragment);
    this.frame = innermost;
    return captured;
  }
}
