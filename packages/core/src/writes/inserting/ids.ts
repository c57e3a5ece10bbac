/** Finds the rows that an insert has written, on an engine that does not return them. No id is ever counted on from another. */

import type { DatabaseError } from '../../errors/errors.js';
import { compare } from '../../language/compare.js';
import type { StoredColumn, StoredTable } from '../../model/catalog.js';
import { ColumnRef, type OutputColumn } from '../../model/expression.js';
import { type NameScope, rootOf } from '../../model/scope.js';
import { outputOf, type SelectState } from '../../model/state.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { givenKey, uniqueKeysOf } from '../columns.js';
import { allRows, hasKey, latest, readByKeys } from '../keyed-rows.js';
import { lostRow, returned } from '../returning.js';
import type { Outcome, Run } from '../run.js';
import { tableOf } from '../target.js';
import type { Inserter } from './inserter.js';
import type { Reaction } from './upsert.js';

type Send = () => Promise<Outcome | undefined>;

function counterOf({ columns }: StoredTable) {
  for (const column of columns.values()) if (column.type.autoIncrement) return column;
  return undefined;
}

/** The id that the engine reports, as its column's type. */
export function decodedId(run: Run, scope: NameScope, raw: unknown): unknown {
  const column = raw === undefined ? undefined : counterOf(tableOf(scope));
  if (!column) return undefined;
  const { mode, unsigned, codec } = column.type;
  if (!mode && !codec && Number.isSafeInteger(raw) && (raw as number) >= 0) return raw;
  // The protocol has no sign, and the driver guesses one.
  const id = (unsigned ? BigInt.asUintN : BigInt.asIntN)(64, BigInt(raw as string));
  return run.decoded(returned(scope, [column.name]), [[String(id)]])[0]?.[column.name];
}

const namesOf = (columns: readonly StoredColumn[]) => columns.map(({ name }) => name);

function writtenRows({ scope, returning, upsert }: Inserter): SelectState {
  const state = { ...allRows(scope), outputs: returning as readonly OutputColumn[] };
  return upsert ? latest(state) : state;
}

async function readOne(run: Run, inserter: Inserter, names: readonly string[], key: unknown[]) {
  return (await run.read({ ...writtenRows(inserter), where: hasKey(inserter.scope, names, [key]) }))[0];
}

/** The one row that was just written. */
async function oneRow(run: Run, inserter: Inserter, row: PlainRow, rawId: unknown): Promise<PlainRow> {
  const { scope, table, upsert, returning = [] } = inserter;
  const id = decodedId(run, scope, rawId);
  const counter = id === undefined ? undefined : counterOf(table);
  if (returning.every(({ expression }) => expression instanceof ColumnRef && expression.column === counter))
    return Object.fromEntries(returning.map(({ name }) => [name, id]));
  const known = counter ? { ...row, [counter.name]: id } : row;
  const keys = uniqueKeysOf(table);
  // The reported id is that of the very row, whichever key it clashed on.
  const isReported = table.primaryKey.length === 1 && table.primaryKey[0] === counter;
  for (const names of upsert?.key.length && !isReported ? [namesOf(upsert.key), ...keys] : keys) {
    const key = givenKey(known, names, run.params);
    const found = key && (await readOne(run, inserter, names, key));
    if (found) return found;
  }
  return lostRow(scope);
}

/**
 * New rows have ids above the highest before them. If this transaction sees exactly as many as it wrote, they are its
 * own. The first read fixes its snapshot, so as a rule it sees no others.
 */
async function byCounter(run: Run, inserter: Inserter, counter: StoredColumn, count: number, send: Send) {
  const id = new ColumnRef(rootOf(inserter.scope), counter);
  const own = outputOf('\0', id);
  const all = writtenRows(inserter);
  const order = (descending: boolean) => [{ expression: id, descending }];
  // One row at a time needs no right to read.
  const highest = await run
    .read({ ...all, outputs: [own], order: order(true), limit: 1 })
    .catch((error: DatabaseError) => (error.kind === 'permission' ? undefined : Promise.reject(error)));
  const outcome = highest && (await send());
  if (!outcome) return undefined;
  const where = highest[0] && compare(run.context, id, '>', highest[0]['\0']);
  const rows = await run.read({ ...all, outputs: [...all.outputs, own], where, order: order(false), limit: count + 1 });
  if (rows.length !== count || rows[0]?.['\0'] !== decodedId(run, inserter.scope, outcome.insertId)) return undefined;
  for (const row of rows) delete row['\0'];
  return { count, rows };
}

/** The keys that are sure to name the written rows, if each row gives one. */
function sureKeys({ table, conflict, upsert }: Inserter, rows: readonly PlainRow[], reaction: Reaction | undefined) {
  const keys = uniqueKeysOf(table);
  // A trigger may change any other key, and a replaced row's may pass to a later one.
  if (!upsert) return conflict === 'replace' || counterOf(table) ? keys.slice(0, 1) : keys;
  const names = namesOf(upsert.key);
  const cannotClash = (name: string) => {
    const { nullable, autoIncrement, computed } = (table.columns.get(name) as StoredColumn).type;
    return (nullable || autoIncrement) && !computed && rows.every((row) => (row[name] ?? null) === null);
  };
  const isSure =
    upsert.isExact || keys.every((key) => names.every((name) => key.includes(name)) || key.some(cannotClash));
  return isSure && names.length > 0 && names.every((name) => reaction?.values[name] === undefined) ? [names] : [];
}

/** Sends a statement and finds its rows. Gives nothing, and undoes it, where it has several and they cannot be told for certain. */
export async function sendAndReadBack(
  run: Run,
  inserter: Inserter,
  rows: readonly PlainRow[],
  reaction: Reaction | undefined,
  send: Send,
): Promise<Outcome | undefined> {
  const { scope, table, upsert } = inserter;
  if (rows.length === 1) {
    return await run.atomically(async () => {
      const outcome = await send();
      return outcome && { count: 1, rows: [await oneRow(run, inserter, rows[0] as PlainRow, outcome.insertId)] };
    });
  }
  const counter = counterOf(table);
  // Like NULL, zero asks for the next id.
  const counted = counter ? rows.filter((row) => !Number(row[counter.name] ?? 0)) : [];
  if (
    counter &&
    !upsert &&
    inserter.conflict !== 'replace' &&
    rows.every((row) => (row[counter.name] ?? null) === null)
  )
    return await run.tentatively(() => byCounter(run, inserter, counter, rows.length, send));
  for (const names of sureKeys(inserter, rows, reaction)) {
    const keys = rows.map((row) => givenKey(row, names, run.params) as unknown[]);
    if (!keys.every(Boolean) || (counted.length > 0 && names.includes(counter?.name as string))) continue;
    return await run.tentatively(async () => {
      if (!(await send())) return undefined;
      const found = await readByKeys(run, writtenRows(inserter), returned(scope, names), keys);
      return found.includes(undefined) ? undefined : { count: rows.length, rows: found as PlainRow[] };
    });
  }
  return undefined;
}
