/** An update with different values for each row: a join to a table of those values, or else a CASE over the keys. */

import { ValueError } from '../errors/errors.js';
import { askHooks, plainValue } from '../model/before-hooks.js';
import type { StoredColumn } from '../model/catalog.js';
import type { Context } from '../model/context.js';
import { derivedTable } from '../model/derived.js';
import { Expression } from '../model/expression.js';
import { and, bare, predicate } from '../model/junction.js';
import { refTo } from '../model/link.js';
import { rootOf, Source } from '../model/scope.js';
import type { Join } from '../model/state.js';
import { Value } from '../pieces/bound.js';
import { ONCE, Piece, q, type SqlPart } from '../pieces/piece.js';
import { checkFor } from '../values/accept.js';
import type { PlainRow } from '../values/row-decoder.js';
import { UNKNOWN } from '../values/value-types.js';
import { admit } from './admit.js';
import { filtered, type RowChange } from './change-sql.js';
import { bytesOf, cellSql, definedIn, givenNames, rowOf, stored, takesBareValue, writableColumn } from './columns.js';
import { DEFAULT } from './default-value.js';
import { givenKeyText, hasKey, inChunks, keysPerStatement, valuesPerStatement } from './keyed-rows.js';
import { hasLookup, ROWS_AHEAD, readParents } from './parents.js';
import type { Run } from './run.js';
import { tableOf } from './target.js';

/** The engine tries the cases in turn, so a statement's cost grows with the square of this. */
const MAX_CASES = 200;
/** The text of one case. */
const CASE_BYTES = 200;

interface KeyedValues {
  readonly key: unknown[];
  /** Each is encoded, or a piece. */
  readonly cells: unknown[];
}

/** Rows that set the same columns. */
interface RowGroup {
  readonly columns: readonly StoredColumn[];
  /** That of the hooks. */
  readonly filter: Expression | undefined;
  readonly entries: KeyedValues[];
  bytes: number;
}

/** A column whose value differs from row to row, and its place in their cells. */
type Varying = readonly [column: StoredColumn, at: number];
type Form = (
  change: RowChange,
  key: readonly StoredColumn[],
  columns: readonly Varying[],
  entries: readonly KeyedValues[],
) => RowChange;

/** Whether a join finds the rows that `=` would. On MySQL the given keys need the column's own collation. */
function canJoinOn({ dialect, can }: Context, { type }: StoredColumn): boolean {
  if (!can.jsonTable || dialect.comparison?.(type)) return false;
  if (type.kind.endsWith('int')) return true;
  return dialect.writing.joinsTarget ? type.kind === 'text' && type.charset === 'utf8mb4' : /text|uuid/.test(type.kind);
}

const byCases: Form = (change, key, columns, entries) => {
  const { state } = change;
  const { context } = state.scope;
  const names = key.map(({ name }) => name);
  const keys = entries.map((entry) => entry.key);
  const tests = keys.map((each) => bare(hasKey(state.scope, names, [each])));
  const values = columns.map(([column, at]) => {
    const cell = (value: unknown): SqlPart => {
      if (value instanceof Piece) return cellSql(context, column, value);
      return value === null ? 'null' : context.dialect.bind(column.type, new Value(value), 'alone');
    };
    const cells = entries.map((entry) => cell(entry.cells[at]));
    const cases = cells.map((sql, i) => q` when ${tests[i] as SqlPart} then ${sql}`);
    const sql = q`case${cases} end${entries.length > 1 ? ONCE : ''}`;
    return [column.name, cells.every((each) => each === 'null') ? null : new Expression(sql, column.type, true, true)];
  });
  const where = and([state.where, hasKey(state.scope, names, keys)]);
  return { ...change, state: { ...state, where }, values: { ...change.values, ...Object.fromEntries(values) } };
};

const byJoin: Form = (change, key, columns, entries) => {
  const { state } = change;
  const { context } = state.scope;
  const { givenRows, givenCell } = context.dialect.writing;
  const types = [...key, ...columns.map(([column]) => column)].map(({ type }) => type);
  const rows = entries.map((entry) => {
    const row = key.map((column, i) => stored(context, column, entry.key[i]));
    for (const [, at] of columns) row.push(entry.cells[at]);
    return row;
  });
  const names = types.map((_, i) => `column${i + 1}`);
  const outputs = names.map((name) => ({ name, type: UNKNOWN, nullable: true }));
  const source = new Source(
    derivedTable('given', outputs, [givenRows(types, rows, key.length), ONCE], names),
    'sqlgen_given',
  );
  const cell = (i: number) => refTo({ source, nullable: false }, names[i] as string);
  const on = and(key.map(({ name }, i) => predicate(q`${refTo(rootOf(state.scope), name)} = ${cell(i)}`, true)));
  const given: Join = { kind: 'inner', source, on };
  const values = columns.map(([{ name, type }], i) => {
    const sql = cell(key.length + i);
    return [name, new Expression(givenCell?.({ sql, type }) ?? sql, UNKNOWN, true)];
  });
  return {
    ...change,
    state: { ...state, from: [...state.from, given] },
    given,
    values: { ...change.values, ...Object.fromEntries(values) },
  };
};

function* changesFor(
  change: RowChange,
  key: readonly StoredColumn[],
  { columns, filter, entries }: RowGroup,
): Generator<RowChange> {
  const { context } = change.state.scope;
  const shared: PlainRow = {};
  const varying: Varying[] = [];
  for (const [at, column] of columns.entries()) {
    const first = entries[0]?.cells[at];
    if (first instanceof Piece && entries.every(({ cells }) => cells[at] === first)) shared[column.name] = first;
    else varying.push([column, at]);
  }
  const joins =
    // MySQL's update of a join reads each row several times, which pays only where it saves statements.
    entries.length > (context.dialect.writing.joinsTarget ? MAX_CASES : 1) &&
    change.state.order.length === 0 &&
    key.every((column, i) => {
      const problem = checkFor(column.type, true);
      return canJoinOn(context, column) && !entries.some((entry) => problem(entry.key[i]));
    }) &&
    varying.every(
      ([column, at]) => takesBareValue(context, column) && !entries.some(({ cells }) => cells[at] instanceof Piece),
    );
  const most = joins
    ? Math.ceil(valuesPerStatement(context) / (key.length + varying.length + 1))
    : Math.min(MAX_CASES, keysPerStatement(context, (columns.length + 1) * (key.length + 1)));
  const base = { ...change, state: filtered(change.state, filter), values: shared };
  for (const chunk of inChunks(entries, most)) yield (joins ? byJoin : byCases)(base, key, varying, chunk);
}

/** Rows that set the same columns share statements. Each is made only when it is due. */
export async function changesOf(
  run: Run,
  change: RowChange,
  key: readonly StoredColumn[],
  given: readonly unknown[],
): Promise<Iterable<RowChange>> {
  const { context, params } = run;
  const table = tableOf(change.state.scope);
  const { source } = rootOf(change.state.scope);
  const isWatched = !context.hooks.isEmpty;
  let maxBytes: number | undefined;
  const names = key.map(({ name }) => name);
  const seen = new Set<string>();
  const open = new Map<string, RowGroup>();
  const groups: RowGroup[] = [];
  let [columnSet, lastSet] = ['', [] as string[]];
  for (const some of inChunks(given, ROWS_AHEAD)) {
    const keyed = Array.from(some, (each) => {
      const row = rowOf(table, each);
      const values: PlainRow = { ...change.values };
      for (const name of Object.keys(row)) {
        if (row[name] === undefined || names.includes(name)) continue;
        // An assignment to this name would set the prototype.
        if (name === '__proto__') Object.defineProperty(values, name, { value: row[name], enumerable: true });
        else values[name] = row[name];
      }
      const entryKey = names.map((name) => plainValue(row[name], params) ?? null);
      if (entryKey.includes(null)) throw new ValueError(`Each row of setEach needs its ${names.join(' and ')}.`);
      if (seen.size === seen.add(givenKeyText(table, names, entryKey)).size)
        throw new ValueError(`Two rows of setEach have the same ${names.join(' and ')}.`);
      return { entryKey, values };
    });
    const looksUp = keyed.some(({ values }) => hasLookup(values));
    if (looksUp)
      await readParents(
        run,
        table,
        keyed.map(({ values }) => values),
      );
    for (let { entryKey, values } of keyed) {
      if (isWatched || looksUp) values = await admit(run, table, 'update', values);
      if (givenNames(values).length === 0) continue;
      const verdict = askHooks(context, source, 'update', values, params);
      if (isWatched) values = definedIn({ ...values, ...verdict?.forced });
      // A filter that may depend on the values holds for this row alone. DEFAULT can stand in no CASE.
      const set = Object.keys(values).map((name) => (values[name] === DEFAULT ? `\0${name}` : name));
      if (verdict?.filter && verdict.sawValues) [columnSet, lastSet] = [`${groups.length}`, []];
      else if (set.length !== lastSet.length || set.some((name, i) => name !== lastSet[i]))
        [columnSet, lastSet] = [JSON.stringify(set.toSorted()), set];
      let group = open.get(columnSet);
      const columns = group?.columns ?? Object.keys(values).map((name) => writableColumn(table, name));
      const keyBytes = entryKey.reduce((sum: number, part) => sum + bytesOf(part), 0);
      let bytes = keyBytes;
      const cells = columns.map((column) => {
        const value = plainValue(values[column.name], params);
        const cell = value instanceof Piece ? value : stored(context, column, value);
        // As text, bytes and control characters take up to twice what is counted.
        bytes += CASE_BYTES + keyBytes + 2 * bytesOf(cell);
        return cell;
      });
      maxBytes ??= (await run.packetLimit()) / 2;
      if (!group || group.bytes + bytes > maxBytes) {
        group = { columns, filter: verdict?.filter, entries: [], bytes: 0 };
        open.set(columnSet, group);
        groups.push(group);
      }
      group.entries.push({ key: entryKey, cells });
      group.bytes += bytes;
    }
  }
  return (function* () {
    for (const group of groups) yield* changesFor(change, key, group);
  })();
}
