import { refuse } from '../errors/refuse.js';
import { isPlainObject } from '../values/json.js';

/**
 * Returns an object filter without its `undefined` keys, which a filter otherwise refuses.
 *
 * @example
 * import { defined } from 'sqlgen';
 * declare const search: { author_id?: number; stock?: number };
 * db.from('books').where(defined({ author_id: search.author_id, 'stock >=': search.stock }));
 */
export function defined<const Given extends object>(
  filter: Given,
): { [K in keyof Given]?: Exclude<Given[K], undefined> } {
  if (!isPlainObject(filter)) refuse('defined takes an object, such as { status, owner_id }.');
  return Object.fromEntries(Object.entries(filter).filter(([, value]) => value !== undefined)) as never;
}
