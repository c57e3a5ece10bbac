/**
 * Queries that differ only in their values have one shape. Shapes form a tree, with an edge for each name in a builder
 * call, so that a query which was built before costs a few map look-ups: its names are resolved and its text is written.
 */

import type { SelectState } from '../model/state.js';
import type { Encode } from '../values/encode.js';
import type { ReadPlan } from './read-plan.js';

/** At this many, the tree starts again. */
export const MAX_SHAPES = 20_000;
const MAX_KEY_LENGTH = 200;

export class Shape {
  next: Map<unknown, Shape> | undefined = undefined;
  /** Absent on the way through the names of one call. */
  state: SelectState | undefined = undefined;
  /** For each value of the call that ends here. */
  encoders: readonly Encode[] | undefined = undefined;
  plans: Partial<Record<string, ReadPlan>> | undefined = undefined;

  /** `era` is zero for a shape that is in no tree. */
  constructor(public era: number) {}
}

export function unshared(state: SelectState): Shape {
  const shape = new Shape(0);
  shape.state = state;
  return shape;
}

/** Whether a call's argument can be an edge. */
export const isKey = (key: unknown): boolean =>
  typeof key === 'string' ? key.length <= MAX_KEY_LENGTH : typeof key === 'number' || key === undefined;

export class Shapes {
  root = new Shape(1);
  private size = 0;

  /** Called once a step is known to be right, so that a wrong name takes no room. */
  add(from: Shape, keys: readonly unknown[], state: SelectState, encoders?: readonly Encode[]): Shape {
    if (this.size >= MAX_SHAPES) {
      this.root = new Shape(this.root.era + 1);
      this.size = 0;
    }
    const { era } = this.root;
    let shape = from;
    for (const key of keys) {
      // A shape that a builder has kept from an earlier tree lets go of what grew from it.
      if (shape.era !== era) [shape.next, shape.era] = [undefined, era];
      shape.next ??= new Map();
      let next = shape.next.get(key);
      if (!next) {
        next = new Shape(era);
        shape.next.set(key, next);
        this.size++;
      }
      shape = next;
    }
    shape.state = state;
    shape.encoders = encoders;
    return shape;
  }
}
