/**
 * Queries that differ only in their values share a node of a tree, which has an edge for each name in a builder call.
 * So a query that was built before costs a few map look-ups: its names are resolved and its text is written.
 */

import type { SelectState } from '../model/state.js';
import { isInclude } from '../model/state.js';
import type { Encode } from '../values/encode.js';
import type { Ending, ReadPlan } from './read-plan.js';

/** At about this much memory, the tree starts again. */
export const MAX_CACHE_BYTES = 32 << 20;
const MAX_KEY_LENGTH = 200;
/** For each ending of a query. Its variants are few, but for the literal offsets of `toSql`. */
const MAX_VARIANTS = 8;

/** What things take on the heap, rounded up. */
const NODE_BYTES = 400;
const STATE_BYTES = 1000;
const OUTPUT_BYTES = 600;
const PLAN_BYTES = 1500;
/** Text is a rope of short strings until a driver reads it. */
const BYTES_PER_CHARACTER = 8;

export class CacheNode {
  next: Map<unknown, CacheNode> | undefined = undefined;
  /** Absent on the way through the names of one call. */
  state: SelectState | undefined = undefined;
  /** For each value of the call that ends here. */
  encoders: readonly Encode[] | undefined = undefined;
  plans: { [E in Ending]?: ReadPlan[] } | undefined = undefined;

  /** `generation` is zero for a node that is in no tree. */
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

const widthOf = ({ outputs, from }: SelectState) =>
  outputs.length + (outputs.every(isInclude) ? from[0].source.table.columns.size : 0);

/** A step copies the list that it adds to. One that ends an include holds all the outputs of that level. */
function bytesOf(state: SelectState, before: SelectState | undefined): number {
  const lists = 8 * (state.order.length + state.groups.length + 8 * state.from.length);
  if (!before || state.outputs === before.outputs) return STATE_BYTES + lists;
  return (
    STATE_BYTES + lists + OUTPUT_BYTES * (state.outputs.length + (state.from === before.from ? 0 : 2 * widthOf(before)))
  );
}

export class QueryCache {
  root: CacheNode;
  private bytes = 0;

  /** With no bytes to use, it is off. */
  constructor(private readonly maxBytes = MAX_CACHE_BYTES) {
    this.root = new CacheNode(maxBytes > 0 ? 1 : 0);
  }

  private charge(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes <= this.maxBytes) return;
    this.root = new CacheNode(this.root.generation + 1);
    this.bytes = bytes;
  }

  /** Called once a step is known to be right, so that a wrong name takes no room. */
  add(from: CacheNode, keys: readonly unknown[], state: SelectState): CacheNode {
    this.charge(NODE_BYTES * keys.length + bytesOf(state, from.state));
    const { generation } = this.root;
    let node = from;
    for (const key of keys) {
      // A node that a builder has kept from an earlier tree lets go of what grew from it.
      if (node.generation !== generation) [node.next, node.generation] = [undefined, generation];
      node.next ??= new Map();
      let next = node.next.get(key);
      if (!next) {
        next = new CacheNode(generation);
        node.next.set(key, next);
      }
      node = next;
    }
    node.state = state;
    return node;
  }

  /** Where there is no room for another variant, the plan takes the place of the latest. */
  keep(node: CacheNode, ending: Ending, plan: ReadPlan): void {
    node.plans ??= {};
    const plans = node.plans[ending]?.filter(({ version }) => version === plan.version) ?? [];
    if (plans.length === MAX_VARIANTS) plans.pop();
    else if (node.generation) {
      this.charge(
        PLAN_BYTES + BYTES_PER_CHARACTER * plan.textLength + OUTPUT_BYTES * widthOf(node.state as SelectState),
      );
    }
    plans.push(plan);
    node.plans[ending] = plans;
  }
}
