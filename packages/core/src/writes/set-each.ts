/** An update with different values for each row: a CASE over the keys, for a few hundred rows at a time. */

import { ValueError } from '../errors/errors.js';
import { askHooks, plainValues } from '../model/before-hooks.js';
import type { StoredColumn } from '../model/catalog.js';
import { Expression } from '../model/expression.js';
import { and, bare } from '../model/junction.js';
import { asExpression } from '../model/operands.js';
import { rootOf } from '../model/scope.js';
import { Value } from '../pieces/bound.js';
import { ONCE, q, type SqlPart } from '../pieces/piece.js';
import type { PlainRow } from '../values/row-decoder.js';
import { admit } from './admit.js';
import { filtered, type RowChange } from './change-sql.js';
import { bytesOf, cellSql, definedIn, givenNames, rowOf, stored, writableColumn } from './columns.js';
import { givenKeyText, hasKey } from './keyed-rows.js';
import type { Run } from './run.js';
import { tableOf } from './target.js';

/** The engine tries the cases in turn, so a statement's cost grows with the square of this. */
const MAX_ROWS = 200;
const MAX_VALUES = 8000;
/** The text of one case. */
const CASE_BYTES = 200;

interface KeyedValues {
  readonly key: unknown[];
  readonly values: PlainRow;
}

/** One statement. */
interface RowGroup {
  /** That of the hooks. */
  readonly filter: Expression | undefined;
  readonly entries: KeyedValues[];
  bytes: number;
}

const isPlain = (value: unknown) => !asExpression(value);

function changeFor(change: RowChange, key: readonly StoredColumn[], { filter, entries }: RowGroup): RowChange {
  const { state } = change;
  const { context } = state.scope;
  const table = tableOf(state.scope);
  const names = key.map(({ name }) => name);
  const keys = entries.map((entry) => entry.key);
  const tests = keys.map((each) => bare(hasKey(state.scope, names, [each])));
  const values = Object.keys(entries[0]?.values ?? {}).map((name) => {
    const column = writableColumn(table, name);
    const cell = (given: unknown): SqlPart => {
      if (!isPlain(given)) return cellSql(context, column, given);
      const value = stored(context, column, given);
      return value === null ? 'null' : context.dialect.bind(column.type, new Value(value), 'alone');
    };
    const cells = entries.map((entry) => cell(entry.values[name]));
    const cases = cells.map((sql, i) => q` when ${tests[i] as SqlPart} then ${sql}`);
    return [
      name,
      cells.every((sql) => sql === 'null')
        ? null
        : new Expression(q`case${cases} end${entries.length > 1 ? ONCE : ''}`, column.type, true, true),
    ];
  });
  const where = and([state.where, hasKey(state.scope, names, keys)]);
  return { ...change, state: filtered({ ...state, where }, filter), values: Object.fromEntries(values) };
}

/** Rows that set the same columns share statements. Each is made only when it is due. */
export async function changesOf(
  run: Run,
  change: RowChange,
  key: readonly StoredColumn[],
  rows: readonly unknown[],
): Promise<Iterable<RowChange>> {
  const { context, params } = run;
  const table = tableOf(change.state.scope);
  const { source } = rootOf(change.state.scope);
  let maxBytes: number | undefined;
  const names = key.map(({ name }) => name);
  const sizeOf = ([name, value]: [string, unknown]) =>
    CASE_BYTES + bytesOf(isPlain(value) ? stored(context, writableColumn(table, name), value) : undefined);
  const seen = new Set<string>();
  const open = new Map<string, RowGroup>();
  const chunks: RowGroup[] = [];
  for (const given of rows) {
    const row = plainValues(definedIn(rowOf(table, given)), params);
    const entryKey = names.map((name) => row[name] ?? null);
    if (entryKey.includes(null)) throw new ValueError(`Each row of setEach needs its ${names.join(' and ')}.`);
    if (seen.size === seen.add(givenKeyText(table, names, entryKey)).size) {
      throw new ValueError(`Two rows of setEach have the same ${names.join(' and ')}.`);
    }
    for (const name of names) delete row[name];
    const admitted = await admit(run, table, 'update', { ...change.values, ...row });
    if (givenNames(admitted).length === 0) continue;
    const verdict = askHooks(context, source, 'update', admitted, params);
    const values = plainValues(definedIn({ ...admitted, ...verdict?.forced }), params);
    const cells = Object.entries(values);
    // A filter that may depend on the values holds for this row alone.
    const columnSet =
      verdict?.filter && verdict.sawValues ? `${seen.size}` : JSON.stringify(Object.keys(values).sort());
    const keyBytes = entryKey.reduce((sum: number, part) => sum + bytesOf(part), 0);
    const bytes = cells.reduce((sum, cell) => sum + keyBytes + sizeOf(cell), keyBytes);
    const most = Math.min(MAX_ROWS, MAX_VALUES / (cells.length * (key.length + 1)));
    maxBytes ??= (await run.packetLimit()) / 2;
    let chunk = open.get(columnSet);
    if (!chunk || chunk.entries.length >= most || chunk.bytes + bytes > maxBytes) {
      chunk = { filter: verdict?.filter, entries: [], bytes: 0 };
      open.set(columnSet, chunk);
      chunks.push(chunk);
    }
    chunk.entries.push({ key: entryKey, values });
    chunk.bytes += bytes;
  }
  return (function* () {
    for (const chunk of chunks) yield changeFor(change, key, chunk);
  })();
}
