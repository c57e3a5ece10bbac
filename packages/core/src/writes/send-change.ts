/** Runs an update or a delete: as one statement, or by finding and locking its keys first. */

import { refuse } from '../errors/refuse.js';
import { tupleIn } from '../language/compare.js';
import { Expression, type OutputColumn } from '../model/expression.js';
import { and, FALSE } from '../model/junction.js';
import { refTo } from '../model/link.js';
import { asExpression } from '../model/operands.js';
import { type Place, rootOf } from '../model/scope.js';
import { type Join, outputOf, type SelectState } from '../model/state.js';
import type { PlainRow } from '../values/row-decoder.js';
import { type ChangePlan, planChange, type RowChange } from './change-sql.js';
import { givenKey, isConstant, keyOf } from './columns.js';
import {
  allRows,
  exactColumns,
  inChunks,
  keysPerStatement,
  keyText,
  latest,
  locked,
  readByKeys,
  valuesOf,
} from './keyed-rows.js';
import { isEmulated, lostRow, needsKey, readBy } from './returning.js';
import { addTo, type Outcome, type Run } from './run.js';
import { tableOf } from './target.js';

/** A list of one column may be of any length. It is kept whole where it can be, so that a subquery sees no new value. */
const MAX_LISTED = 50_000;

/** The rows that a write picks, each once and locked. `key` tells them apart. */
export async function pickedRows(
  run: Run,
  state: SelectState,
  key: readonly OutputColumn[],
  more: readonly OutputColumn[],
) {
  const rows = new Map<string, PlainRow>();
  for (const row of await run.read(locked({ ...state, outputs: [...key, ...more] }))) {
    const text = keyText(valuesOf(row, key));
    if (!rows.has(text)) rows.set(text, row);
  }
  return [...rows.values()];
}

export const only = (outputs: readonly OutputColumn[], row: PlainRow): PlainRow =>
  Object.fromEntries(outputs.map(({ name }) => [name, row[name]]));

/** Joined rows are returned as they were when the write matched them, and the target's as it has left them. */
async function byKeys(run: Run, change: RowChange): Promise<Outcome> {
  const { state, values, returning = [] } = change;
  const { scope } = state;
  const table = tableOf(scope);
  const names = (keyOf(table, values) ?? needsKey(scope)).map(({ name }) => name);
  const key = exactColumns(rootOf(scope), names, 'key');
  const after = returning.filter((output) => {
    const { target, joined } = readBy(scope, [output]);
    return values && (target || joined.size === 0);
  });
  // The write may change what a join is on, so the joined row is found again by its own key.
  const pinned = Array.from(readBy(scope, after).joined, (source, i) => {
    const joinedKey = source.table.definition && keyOf(source.table as typeof table);
    if (!joinedKey) refuse(`${source.alias} has no unique key, so returning cannot mix its columns with the target's.`);
    const place: Place = { source, nullable: true };
    return {
      source,
      key: exactColumns(
        place,
        joinedKey.map(({ name }) => name),
        `join${i}`,
      ),
    };
  });
  const newKey = key.map(({ expression }, i) => {
    const value = values?.[names[i] as string];
    return outputOf(
      `\0new${i}`,
      isConstant(value) ? expression : new Expression(asExpression(value) as Expression, expression.type, true),
    );
  });
  const pins = pinned.flatMap((each) => each.key);
  const before = returning.filter((output) => !after.includes(output));
  const rows = await pickedRows(run, state, key, [...newKey, ...pins, ...before]);

  // The keys stand for the filter, unless it also picks the joined row that gives values.
  const rest: SelectState =
    state.from.length > 1 && !Object.values(values ?? {}).every(isConstant)
      ? { ...state, limit: undefined }
      : { ...allRows(scope), order: state.from.length > 1 ? [] : state.order };
  const total: Outcome = { count: 0, rows: [] };
  const most = keysPerStatement(run.context, key.length);
  for (const chunk of inChunks(rows, key.length === 1 && most >= 1000 ? MAX_LISTED : most)) {
    const isPicked = tupleIn(
      run.context,
      key.map(({ expression }) => expression),
      chunk.map((row) => valuesOf(row, key)),
    );
    const each = { ...change, state: { ...rest, where: and([rest.where, isPicked]) }, returning: undefined };
    addTo(total, await run.send(planChange(each, { params: run.params }), undefined));
  }
  if (!change.returning) return total;
  // A trigger or a policy can keep a row from being written, and then nothing tells which.
  if (total.count !== rows.length && !run.context.dialect.writing.joinsTarget)
    refuse(`Some rows of ${table.name} were passed over, so returning cannot tell which were written.`);

  const groups = new Map<string, PlainRow[]>();
  for (const row of after.length > 0 ? rows : []) {
    const text = keyText(valuesOf(row, pins));
    (groups.get(text) ?? groups.set(text, []).get(text))?.push(row);
  }
  for (const group of groups.values()) {
    const joins = pinned.map(({ source, key: own }): Join => {
      const given = valuesOf(group[0] as PlainRow, own);
      const on = given.includes(null)
        ? FALSE
        : tupleIn(
            run.context,
            own.map(({ expression }) => expression),
            [given],
          );
      return { kind: 'left', source, on, hooked: true };
    });
    const all = allRows(scope);
    const isGiven = (name: string) => values?.[name] !== undefined && isConstant(values[name]);
    const [columns, keys] = [
      key.map((output, i) =>
        isGiven(names[i] as string) ? outputOf(output.name, refTo(rootOf(scope), names[i] as string)) : output,
      ),
      group.map((row) =>
        names.map((name, i) =>
          isGiven(name) ? givenKey(values as PlainRow, [name], run.params)?.[0] : row[`\0new${i}`],
        ),
      ),
    ];
    const found = await readByKeys(
      run,
      latest({ ...all, from: [all.from[0], ...joins], outputs: after }),
      columns,
      keys,
    );
    for (const [i, row] of group.entries()) Object.assign(row, found[i] ?? lostRow(scope));
  }
  return { count: rows.length, rows: rows.map((row) => only(returning, row)) };
}

/** A builder that keeps its statement gives it by `planned`, and by `complete` the change after its hooks. */
export function sendChange(
  run: Run,
  change: RowChange,
  planned: () => ChangePlan = () => planChange(change, { params: run.params }),
  complete = () => change,
): Promise<Outcome> {
  const plan = isEmulated(change.state.scope, change.returning) ? undefined : planned();
  return plan && !plan.isSlow ? run.send(plan, change.returning) : run.atomically(() => byKeys(run, complete()));
}

export async function sendAll(run: Run, changes: Iterable<RowChange>): Promise<Outcome> {
  const total: Outcome = { count: 0, rows: [] };
  const send = async (on: Run, change: RowChange) => addTo(total, await sendChange(on, change));
  if (run.hasOnlyBatches) await run.inOneBatch([...changes], send);
  else for (const change of changes) await send(run, change);
  return total;
}
