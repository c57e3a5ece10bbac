import { shareClasses } from '../errors/copies.js';

/** A foreign key's value, to be found by a filter on its parent. */
export class Lookup<out Filter = unknown> {
  /** Exists only for the compiler. */
  declare readonly '~lookup': Filter;

  constructor(/** @internal */ readonly filter: unknown) {}
}

shareClasses({ Lookup });

/**
 * Stands for a foreign key in `values` and `set`: the key of the one parent that passes the filter. With no such parent
 * nothing is written and `count` is 0; with several, the write fails.
 *
 * @example
 * import { lookup } from 'sqlgen';
 * await db.update('books').set({ author_id: lookup({ name: 'Jane Austen' }) }).where({ id: 1 }).run();
 */
export function lookup<const Filter extends object>(filter: Filter): Lookup<Filter> {
  return new Lookup(filter);
}
