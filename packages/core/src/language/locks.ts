/** Row locks. */

import type { Lock } from '../dialects/dialect.js';
import { oneOf, refuse, unknownName } from '../errors/refuse.js';
import { need } from '../model/context.js';
import { rootOf, scopeOfAlias } from '../model/scope.js';
import type { SelectState } from '../model/state.js';
import { isPlainObject } from '../values/json.js';

export function lock(state: SelectState, strength: Pick<Lock, 'shared' | 'key'>, given?: unknown): SelectState {
  const { context } = state.scope;
  const { of, wait, ...rest } = isPlainObject(given) ? given : { of: undefined, wait: given };
  for (const name of Object.keys(rest)) unknownName('option of a lock', name, ['of', 'wait']);
  if (strength.key) need(context, 'keyLocks', 'key locks');
  need(context, strength.shared ? 'sharedLocks' : 'rowLocks', strength.shared ? 'shared locks' : 'row locks');
  if (wait !== undefined) need(context, 'skipLocked', 'skip locked or nowait');
  const how = wait === undefined ? '' : ` ${oneOf('way to meet a locked row', wait, ['nowait', 'skip locked'])}`;
  const next = { ...strength, wait: how as Lock['wait'] };
  if (of === undefined) return { ...state, lock: next };

  need(context, 'locksOf', 'locks of chosen tables');
  if (!Array.isArray(of) || of.length === 0) refuse("A lock's `of` takes one alias or more, such as ['b'].");
  const sources = Array.from(new Set(of), (alias) => rootOf(scopeOfAlias(state.scope, alias)).source);
  // Earlier locks of other tables stay.
  const beside = (state.lock ? [...(state.lock.beside ?? []), state.lock] : [])
    .map((earlier) => ({ ...earlier, of: earlier.of?.filter((source) => !sources.includes(source)) }))
    .filter((earlier) => earlier.of?.length);
  return { ...state, lock: { ...next, of: sources, beside } };
}
