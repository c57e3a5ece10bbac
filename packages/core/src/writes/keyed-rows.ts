/** Rows that are named by their keys, between the statements of one write. */

import { compare, tupleIn } from '../language/compare.js';
import { columnOf, type StoredTable } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { Expression, type OutputColumn } from '../model/expression.js';
import { and } from '../model/junction.js';
import { refTo } from '../model/link.js';
import { type NameScope, type Place, rootOf } from '../model/scope.js';
import { outputOf, type SelectState, stateOf } from '../model/state.js';
import type { ValueType } from '../schema/definition.js';
import { toHex } from '../values/bytes.js';
import { isBytes, isDate } from '../values/realms.js';
import type { PlainRow } from '../values/row-decoder.js';
import { toStored } from '../values/stored-form.js';
import { exactly } from '../values/value-types.js';
import type { Run } from './run.js';
import { targetScope } from './target.js';

/** How many values a statement may bind for its rows. The rest is left to its filters. */
export const valuesPerStatement = ({ dialect }: Context): number => Math.min(16_000, dialect.maxValues * 0.75);

/** How many keys of so many columns fit in a list, which is padded to a power of two. */
export const keysPerStatement = (context: Context, width: number): number =>
  Math.min(1000, 2 ** Math.floor(Math.log2(Math.max(1, valuesPerStatement(context) / width))));

/** Equal keys have equal texts. */
export const keyText = (key: readonly unknown[]): string =>
  JSON.stringify(key.map((part) => (isDate(part) ? part : isBytes(part) ? toHex(part) : String(part))));

/** One spelling for the values that a type takes in several. */
function spelled(type: ValueType, given: unknown): unknown {
  const { kind, native } = type;
  const value = toStored(type, given);
  if (typeof value !== 'string') return value;
  if (kind === 'uuid') return value.replaceAll('-', '').toLowerCase();
  if (kind === 'decimal' || kind === 'bigint') {
    const [, sign, whole, fraction] =
      /^\+?(-?)0*(\d*)(?:\.(\d*[1-9])?0*)?$/.exec(value.length > 200 ? '!' : value) ?? [];
    return sign === undefined ? value : `${sign}${whole || 0}${fraction ? `.${fraction}` : ''}`;
  }
  return native === 'citext' ? value.toLowerCase() : value;
}

/** As `keyText`, for a key that the caller wrote: `1.5` is `'1.50'`, and a UUID is the same in capitals. */
export function givenKeyText(table: StoredTable, names: readonly string[], key: readonly unknown[]): string {
  const parts = names.map((name, i) => spelled(columnOf(table, name).type, key[i]));
  // The usual key is spared the JSON.
  return parts.length === 1 && typeof parts[0] !== 'object' ? `=${parts[0]}` : keyText(parts);
}

export function inChunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Whether some columns of the `from` table hold one of the keys. */
export function hasKey(scope: NameScope, names: readonly string[], keys: readonly unknown[][]): Expression {
  const columns = names.map((name) => refTo(rootOf(scope), name));
  const [only] = keys;
  if (!only || keys.length > 1) return tupleIn(scope.context, columns, keys);
  return and(columns.map((column, i) => compare(scope.context, column, '=', only[i])));
}

/** Columns in their exact form. With a `group`, they get names that no output of the user's has. */
export const exactColumns = (place: Place, names: Iterable<string>, group?: string): OutputColumn[] =>
  Array.from(new Set(names), (name) => {
    const ref = refTo(place, name);
    return outputOf(group ? `\0${group}.${name}` : name, new Expression(ref, exactly(ref.type), true));
  });

export const valuesOf = (row: PlainRow, outputs: readonly OutputColumn[]): unknown[] =>
  outputs.map(({ name }) => row[name]);

/** Only the target is locked. */
export function locked(state: SelectState): SelectState {
  const lock = state.scope.context.features.has('rowLocks') ? ({ shared: false, wait: '' } as const) : undefined;
  return { ...state, scope: targetScope(state.scope), lock };
}

/** Reads some columns of a query's rows in their exact form. */
export function readKeys(run: Run, state: SelectState, names: Iterable<string>, locks = true): Promise<PlainRow[]> {
  const keys = { ...state, outputs: exactColumns(rootOf(state.scope), names) };
  return run.read(locks ? locked(keys) : keys);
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
  return inChunks([...distinct.values()], keysPerStatement(state.scope.context, names.length)).map((chunk) => ({
    ...state,
    where: and([state.where, tupleIn(state.scope.context, columns, chunk)]),
  }));
}

/** The written table alone, whatever its hooks hide. */
export function allRows(scope: NameScope): SelectState {
  const all = stateOf(targetScope(scope));
  return { ...all, from: [{ ...all.from[0], hooked: true }] };
}

/** On MySQL only a locking read sees a row that a write has left as it was, and that is newer than the transaction. */
export function latest(state: SelectState): SelectState {
  const { dialect, features } = state.scope.context;
  return dialect.writing.duplicates ? { ...state, lock: { shared: features.has('sharedLocks'), wait: '' } } : state;
}

/** Reads the row of each key, in order. */
export async function readByKeys(
  run: Run,
  state: SelectState,
  key: readonly OutputColumn[],
  keys: readonly unknown[][],
): Promise<(PlainRow | undefined)[]> {
  const columns = key.map(({ expression }) => expression);
  const hidden = columns.map((column, i) => outputOf(`\0by${i}`, column));
  const outputs = [...state.outputs, ...hidden];
  const textOf = (values: unknown[]) => keyText(columns.map(({ type }, i) => spelled(type, values[i])));
  const found = new Map<string, PlainRow>();
  for (const chunk of inChunks(keys, keysPerStatement(run.context, key.length))) {
    for (const row of await run.read({ ...state, outputs, where: tupleIn(run.context, columns, chunk) })) {
      const text = textOf(hidden.map(({ name }) => row[name]));
      for (const { name } of hidden.toReversed()) delete row[name];
      found.set(text, row);
    }
  }
  const rows: (PlainRow | undefined)[] = [];
  for (const each of keys) {
    const row = found.get(textOf(each));
    // Only the engine knows which other texts equal this one.
    rows.push(row ? { ...row } : (await run.read({ ...state, where: tupleIn(run.context, columns, [each]) }))[0]);
  }
  return rows;
}
