/**
 * Queries that differ only in their values have one shape. Shapes form a tree, with an edge for each name in a builder
 * call, so that a query which was built before costs a few map look-ups: its names are resolved and its text is written.
 */

import type { SelectState } from '../model/state.js';
import type { Encode } from '../values/encode.js';
import type { ReadPlan } from './read-plan.js';

/** At this many, the tree starts again. */
export const MAX_NODES = 20_000;
const MAX_KEY_LENGTH = 200;

export class CacheNode {
  next: Map<unknown, CacheNode> | undefined = undefined;
  /** Absent on the way through the names of one call. */
  state: SelectState | undefined = undefined;
  /** For each value of the call that ends here. */
  encoders: readonly Encode[] | undefined = undefined;
  plans: Partial<Record<string, ReadPlan>> | undefined = undefined;

  /** `generation` is zero for a shape that is in no tree. */
  constructor(public generation: number) {}
}

export function unshared(state: SelectState): CacheNode {
  const node = new CacheNode(0);
  node.state = state;
  return node;
}

/** Whether a call's argument can be an edge. */
export const isKey = (key: unknown): boolean =>
  typeof key === 'string' ? key.length <= MAX_KEY_LENGTH : typeof key === 'number' || key === undefined;

export class QueryCache {
  root = new CacheNode(1);
  private size = 0;

  /** Called once a step is known to be right, so that a wrong name takes no room. */
  add(from: CacheNode, keys: readonly unknown[], state: SelectState, encoders?: readonly Encode[]): CacheNode {
    if (this.size >= MAX_NODES) {
      this.root = new CacheNode(this.root.generation + 1);
      this.size = 0;
    }
    const { generation } = this.root;
    let node = from;
    for (const key of keys) {
      // A shape that a builder has kept from an earlier tree lets go of what grew from it.
      if (node.generation !== generation) [node.next, node.generation] = [undefined, generation];
      node.next ??= new Map();
      let next = node.next.get(key);
      if (!next) {
        next = new CacheNode(generation);
        node.next.set(key, next);
        this.size++;
      }
      node = next;
    }
    node.state = state;
    node.encoders = encoders;
    return node;
  }
}
