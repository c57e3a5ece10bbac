import { refuse } from '../errors/refuse.js';
import { Deferred } from '../pieces/piece.js';

/** The type of `DEFAULT`. */
export interface Default {
  readonly '~default': true;
}

/**
 * Gives a column its default value, in `set` and `values`.
 *
 * @example
 * import { DEFAULT } from 'sqlgen';
 * await db.update('books').set({ stock: DEFAULT }).where({ id: 1 }).run();
 */
export const DEFAULT = /* @__PURE__ */ new Deferred(() =>
  refuse('DEFAULT can only be the whole value of a column.'),
) as unknown as Default;
