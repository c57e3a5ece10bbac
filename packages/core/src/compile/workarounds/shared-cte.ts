/** MySQL fails, or loses rows, where a query reads a CTE with `intersect` or `except` twice. A derived table at each use is safe. */

import type { Dialect } from '../../dialects/dialect.js';
import { type SqlPart, visit } from '../../pieces/piece.js';

const isAtRisk = (part: unknown) => typeof part === 'string' && /^ (intersect|except) /.test(part);

export function cannotBeShared({ name }: Dialect, query: SqlPart): boolean {
  let found = false;
  if (name !== 'mysql') return false;
  visit(query, ({ inner }) => {
    found ||= Array.isArray(inner) && inner.some(isAtRisk);
    return !found;
  });
  return found;
}
