/** Writes rows from any source, with as many statements as they take. */

import type { DatabaseError } from '../../errors/errors.js';
import { from } from '../../language/joins.js';
import { askHooks, plainValues } from '../../model/before-hooks.js';
import { and, or } from '../../model/junction.js';
import { asExpression } from '../../model/operands.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { withHooks } from '../change-sql.js';
import { bytesOf, rowOf, uniqueKeysOf } from '../columns.js';
import { DEFAULT } from '../default-value.js';
import { hasKey } from '../keyed-rows.js';
import { hasLookup, ROWS_AHEAD, readParents, withLookups } from '../parents.js';
import { addTo, type Outcome, type Run } from '../run.js';
import { sendAll } from '../send-change.js';
import { decodedId, sendAndReadBack } from './ids.js';
import type { Inserter } from './inserter.js';
import { raggedReaction } from './ragged.js';
import { iteratorOf, type Rows } from './row-source.js';
import { type InsertStatement, Splitter } from './splitter.js';
import type { Reaction } from './upsert.js';

/** Far below every engine's limit: larger statements are no faster, and take more memory. */
const MAX_BYTES = 4 << 20;
/** Into how many a statement is split that has to be sent again. */
const PARTS = 16;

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
    const keys = rows
      .map((row) => names.map((name) => row[name] ?? null))
      .filter((key) => !key.includes(null) && !key.includes(DEFAULT));
    const isWorkedOut = (key: unknown[]) => key.some(asExpression);
    const lists = [keys.filter((key) => !isWorkedOut(key)), ...keys.filter(isWorkedOut).map((key) => [key])];
    return lists.map((list) => hasKey(state.scope, names, list));
  });
  await sendAll(run, [withHooks({ state: { ...state, where: and([verdict?.filter, or(tests)]) } }, params)]);
}

/** Gives nothing, and leaves nothing written, where it met a row to skip or cannot tell what became of each. */
async function attempt(run: Run, inserter: Inserter, part: InsertStatement): Promise<Outcome | undefined> {
  const { batch, isRagged } = part;
  const { length } = batch.rows;
  const reaction = isRagged ? raggedReaction(inserter, part.reaction as Reaction, part.rows) : part.reaction;
  const mayBeRetried = length > 1 && (inserter.readsBack || inserter.failsOnSkip(reaction));
  if ((isRagged && !reaction) || (mayBeRetried && !(await run.canUndo(inserter.table)))) return undefined;
  const rows = part.rows.map(({ row }) => row);
  const send = async () => {
    if (inserter.emulatesReplace) await deleteReplaced(run, inserter, rows);
    return await inserter.send(run, batch.sql(undefined, true), reaction, length);
  };
  if (inserter.readsBack) return await sendAndReadBack(run, inserter, rows, reaction, send);
  if (inserter.emulatesReplace) return await run.atomically(send);
  if (!isRagged || mayBeRetried) return await send();
  // ON CONFLICT skips a row whose key does not tell its columns.
  return await run.tentatively(() => send().then((outcome) => (outcome?.count === length ? outcome : undefined)));
}

async function write(run: Run, inserter: Inserter, part: InsertStatement, total: Outcome): Promise<void> {
  const { length } = part.batch.rows;
  // A column that is set to itself may hold what could not be written today, such as a zero date.
  const outcome = await attempt(run, inserter, part).catch((error: DatabaseError) =>
    part.isRagged && run.context.dialect.writing.duplicates && error.kind === 'data'
      ? undefined
      : Promise.reject(error),
  );
  if (outcome) {
    const isOnlyRow = !inserter.conflict && total.count === 0 && length === 1;
    total.insertId = isOnlyRow ? decodedId(run, inserter.scope, outcome.insertId) : undefined;
    addTo(total, outcome);
  } else if (length > 1) {
    // Smaller statements close in on the rows that need one of their own.
    await run.atomically(async () => {
      const splitter = new Splitter(inserter, MAX_BYTES, Math.ceil(length / PARTS));
      for (const row of part.rows) {
        const full = splitter.add(row);
        if (full) await write(run, inserter, full, total);
      }
      await write(run, inserter, splitter.open as InsertStatement, total);
    });
  }
}

/** Only one statement's rows are held at a time. */
export async function insertRows(run: Run, inserter: Inserter, source: Rows): Promise<Outcome> {
  const { table } = inserter;
  const isOneRow = Array.isArray(source) && source.length <= 1;
  const maxBytes = isOneRow ? MAX_BYTES : Math.min(MAX_BYTES, (await run.packetLimit()) / 2);
  const splitter = new Splitter(inserter, maxBytes);
  const iterator = iteratorOf(source);
  const isCopied = !Array.isArray(source) && (inserter.conflict || inserter.readsBack);
  let hasEnded = false;
  let isWaiting = false;
  let isLast = false;
  /** Rows that were taken from the source for their lookups, last first. */
  let ahead: PlainRow[] = [];

  const take = (step: IteratorResult<unknown>) => {
    isWaiting = false;
    hasEnded = !!step.done;
    return hasEnded ? undefined : rowOf(table, step.value);
  };
  // It gives a promise only where the source does, since a pause costs more than a row.
  const pull = () => {
    const next = iterator.next();
    isWaiting = true;
    return 'then' in next ? Promise.resolve(run.wait(next)).then(take) : take(next);
  };
  const lookAhead = async (first: PlainRow) => {
    const rows = [{ ...first }];
    for (let bytes = 0; rows.length < ROWS_AHEAD && bytes < MAX_BYTES; ) {
      const row = await pull();
      if (!row) break;
      for (const value of Object.values(row)) bytes += bytesOf(value);
      rows.push({ ...row });
    }
    await readParents(run, table, rows);
    ahead = rows.reverse();
  };
  const nextPart = async (): Promise<InsertStatement | undefined> => {
    for (;;) {
      const isAhead = ahead.length > 0;
      const next = isAhead ? ahead.pop() : hasEnded ? undefined : pull();
      const given = next instanceof Promise ? await next : next;
      isLast = !given;
      if (!given) return splitter.open;
      const looksUp = hasLookup(given);
      if (looksUp && !isAhead) {
        await lookAhead(given);
        continue;
      }
      // A generator may give the same object again, with other values.
      const admitted = inserter.admit(looksUp ? await withLookups(run, table, given) : isCopied ? { ...given } : given);
      const full = splitter.add(admitted instanceof Promise ? await run.wait(admitted) : admitted);
      if (full) return full;
    }
  };

  const total: Outcome = { count: 0, rows: [] };
  try {
    let part = await nextPart();
    if (!part) return total;
    const writeAll = async () => {
      for (; part; part = isLast ? undefined : await nextPart()) await write(run, inserter, part, total);
    };
    if (!isLast && run.hasOnlyBatches) {
      const parts: InsertStatement[] = [];
      for (; part; part = isLast ? undefined : await nextPart()) parts.push(part);
      await run.inOneBatch(parts, (each, one) => write(each, inserter, one, total));
    } else await (isLast ? writeAll() : run.atomically(writeAll));
  } finally {
    // A generator that has stalled answers `return` only once it moves again.
    if (isWaiting) void Promise.resolve(iterator.return?.()).catch(() => {});
    else if (!hasEnded) await iterator.return?.();
  }
  return total;
}
