import { shareClasses } from '../errors/copies.js';

/** A foreign key's value, to be found by a filter on its parent. */
export class Lookup<out Filter = unknown> {
  /** Exists only for the compiler. */
  declare readonly '~lookup': Filter;

  constructor(/** @internal */ readonly filter: unknown) {}
}

shareClasses({ Lookup });

/**
 * Use it as the value of a foreign key in `values` or `set`. It finds the key of the one parent that matches the
 * filter. With no such parent nothing is written and `count` is 0; with several, the write fails.
 *
 * @example
 * import { lookup } from 'sqlgen';
 * await db.update('books').set({ author_id: lookup({ name: 'Jane Austen' }) }).where({ id: 1 }).run();
 */
export function lookup<const Filter extends object>(filter: Filter): Lookup<Filter> {
  return new Lookup(filter);
}
