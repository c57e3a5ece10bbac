/** Rows that are named by their keys, between the statements of one write. */

import { compare, tupleIn } from '../language/compare.js';
import { columnOf, type StoredTable } from '../model/catalog.js';
import { Expression } from '../model/expression.js';
import { and } from '../model/junction.js';
import { refTo } from '../model/link.js';
import { type NameScope, rootOf } from '../model/scope.js';
import { outputOf, type SelectState } from '../model/state.js';
import type { ValueType } from '../schema/definition.js';
import { toHex } from '../values/bytes.js';
import { isBytes, isDate } from '../values/realms.js';
import type { PlainRow } from '../values/row-decoder.js';
import { exactly } from '../values/value-types.js';
import type { Run } from './run.js';

const KEYS_PER_STATEMENT = 1000;

/** Equal keys have equal texts. */
export const keyText = (key: readonly unknown[]): string =>
  JSON.stringify(key.map((part) => (isDate(part) ? part : isBytes(part) ? toHex(part) : String(part))));

/** One spelling for the values that a type takes in several. */
function spelled({ kind, native }: ValueType, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (kind === 'uuid') return value.replaceAll('-', '').toLowerCase();
  if (kind === 'decimal' || kind === 'bigint') {
    const [, sign, whole, fraction] =
      /^\+?(-?)0*(\d*)(?:\.(\d*[1-9])?0*)?$/.exec(value.length > 200 ? '!' : value) ?? [];
    return sign === undefined ? value : `${sign}${whole || 0}${fraction ? `.${fraction}` : ''}`;
  }
  return native === 'citext' ? value.toLowerCase() : value;
}

/** As `textOf`, for a key that the caller wrote: `1.5` is `'1.50'`, and a UUID is the same in capitals. */
export const givenKeyText = (table: StoredTable, names: readonly string[], key: readonly unknown[]): string =>
  keyText(names.map((name, i) => spelled(columnOf(table, name).type, key[i])));

function inChunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Whether some columns of the `from` table hold one of the keys. */
export function hasKey(scope: NameScope, names: readonly string[], keys: readonly unknown[][]): Expression {
  const columns = names.map((name) => refTo(rootOf(scope), name));
  const [only] = keys;
  if (!only || keys.length > 1) return tupleIn(scope.context, columns, keys);
  return and(columns.map((column, i) => compare(scope.context, column, '=', only[i])));
}

/** Reads some columns of a query's rows in their exact form. */
export function readKeys(run: Run, state: SelectState, names: Iterable<string>, locks = true): Promise<PlainRow[]> {
  const { scope } = state;
  const root = rootOf(scope);
  const outputs = Array.from(new Set(names), (name) => {
    const ref = refTo(root, name);
    return outputOf(name, new Expression(ref, exactly(ref.type), true));
  });
  const lock = locks && run.context.features.has('rowLocks') ? ({ shared: false, wait: '' } as const) : undefined;
  return run.read({ ...state, scope: { ...scope, places: new Map([[scope.root, root]]) }, outputs, lock });
}

/** `state`, narrowed to the rows whose columns hold one of the keys: a query for each thousand of them. */
export function withKeys(
  state: SelectState,
  names: readonly string[],
  types: readonly ValueType[],
  keys: readonly unknown[][],
): SelectState[] {
  const root = rootOf(state.scope);
  const columns = names.map((name, i) => new Expression(refTo(root, name), exactly(types[i] as ValueType), true));
  const distinct = new Map(keys.filter((key) => !key.includes(null)).map((key) => [keyText(key), key]));
  return inChunks([...distinct.values()], KEYS_PER_STATEMENT).map((chunk) => ({
    ...state,
    where: and([state.where, tupleIn(state.scope.context, columns, chunk)]),
  }));
}
