/** Writes rows from any source, with as many statements as they take. */

import { from } from '../../language/joins.js';
import { askHooks, plainValues } from '../../model/before-hooks.js';
import { and, or } from '../../model/junction.js';
import { asExpression } from '../../model/operands.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { sendAll, withHooks } from '../change-sql.js';
import { rowOf, uniqueKeysOf } from '../columns.js';
import { hasKey } from '../keyed-rows.js';
import { hasLookup, withLookups } from '../parents.js';
import type { Outcome, Run } from '../run.js';
import { decodedId, idOf } from './ids.js';
import type { Inserter } from './inserter.js';
import { iteratorOf, type Rows } from './row-source.js';
import { type InsertStatement, Splitter } from './splitter.js';

/** Far below every engine's limit: larger statements are no faster, and take more memory. */
const MAX_VALUES = 16_000;
const MAX_BYTES = 4 << 20;

/** To replace a row is to delete it and to change it, so the hooks on both must let it through. */
async function deleteReplaced(run: Run, inserter: Inserter, given: readonly PlainRow[]): Promise<void> {
  const { context, params } = run;
  const { table } = inserter;
  const state = from({ context, action: 'delete' }, [table.name]);
  const rows = given.map((row) => plainValues(row, params));
  const verdict = askHooks(context, state.from[0].source, 'update', rows[0], params);
  if (verdict?.sawValues && rows.length > 1) {
    for (const row of rows) await deleteReplaced(run, inserter, [row]);
    return;
  }
  const tests = uniqueKeysOf(table).flatMap((names) => {
    const keys = rows.map((row) => names.map((name) => row[name] ?? null)).filter((key) => !key.includes(null));
    const isWorkedOut = (key: unknown[]) => key.some(asExpression);
    const lists = [keys.filter((key) => !isWorkedOut(key)), ...keys.filter(isWorkedOut).map((key) => [key])];
    return lists.map((list) => hasKey(state.scope, names, list));
  });
  await sendAll(run, [withHooks({ state: { ...state, where: and([verdict?.filter, or(tests)]) } }, params)]);
}

async function write(
  run: Run,
  inserter: Inserter,
  { batch, reaction, rows }: InsertStatement,
  total: Outcome,
): Promise<void> {
  const { scope, conflict, infersIds } = inserter;
  if (inserter.emulatesReplace) await deleteReplaced(run, inserter, rows);
  const outcome = await inserter.send(run, inserter.plan(batch.sql(), reaction), reaction, () => batch.rows.length);
  const isOnlyRow = !conflict && total.count === 0 && batch.rows.length === 1;
  const insertId = isOnlyRow || infersIds ? decodedId(run, scope, outcome.insertId) : undefined;
  if (infersIds && outcome.count > 0) total.rows.push(await idOf(run, inserter, rows[0] as PlainRow, insertId));
  for (const row of outcome.rows) total.rows.push(row);
  total.insertId = isOnlyRow ? insertId : undefined;
  total.count += outcome.count;
}

/** Only one statement's rows are held at a time. */
export async function insertRows(run: Run, inserter: Inserter, source: Rows): Promise<Outcome> {
  const { table } = inserter;
  const isOneRow = Array.isArray(source) && source.length <= 1;
  const maxBytes = isOneRow ? MAX_BYTES : Math.min(MAX_BYTES, (await run.packetLimit()) / 2);
  const splitter = new Splitter(inserter, MAX_VALUES, maxBytes);
  const iterator = iteratorOf(source);
  let hasEnded = false;
  let isWaiting = false;

  // It pauses only for what is a promise, since a pause costs more than a row.
  const nextPart = async (): Promise<InsertStatement | undefined> => {
    for (;;) {
      const next = iterator.next();
      isWaiting = true;
      const step = 'then' in next ? await run.wait(next) : next;
      isWaiting = false;
      hasEnded = !!step.done;
      if (hasEnded) return splitter.open;
      const row = rowOf(table, step.value);
      const admitted = inserter.admit(hasLookup(row) ? await withLookups(run, table, row) : row);
      const full = splitter.add(admitted instanceof Promise ? await run.wait(admitted) : admitted);
      if (full) return full;
    }
  };

  const total: Outcome = { count: 0, rows: [] };
  try {
    let part = await nextPart();
    if (!part) return total;
    const writeAll = async () => {
      for (; part; part = hasEnded ? undefined : await nextPart()) await write(run, inserter, part, total);
    };
    const isOne =
      hasEnded && !inserter.emulatesReplace && !inserter.infersIds && !inserter.countsSkipped(part.reaction);
    await (isOne ? writeAll() : run.atomically(writeAll));
  } finally {
    // A generator that has stalled answers `return` only once it moves again.
    if (isWaiting) void Promise.resolve(iterator.return?.()).catch(() => {});
    else if (!hasEnded) await iterator.return?.();
  }
  return total;
}
