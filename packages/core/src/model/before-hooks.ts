import { refuse } from '../errors/refuse.js';
import type { Action } from '../execution/executor.js';
import { Param, type Params } from '../pieces/bound.js';
import { Deferred } from '../pieces/piece.js';
import { isPlainObject } from '../values/json.js';
import type { PlainRow } from '../values/row-decoder.js';
import { BOOLEAN } from '../values/value-types.js';
import { isStored } from './catalog.js';
import { type Context, runningContext } from './context.js';
import { Expression } from './expression.js';
import { and, TRUE } from './junction.js';
import { Literal } from './operands.js';
import type { QueryWriter } from './query-writer.js';
import { type Source, scopeOf } from './scope.js';

export interface Verdict {
  readonly filter: Expression | undefined;
  /** The same as the hooks gave it, to be looked into and not written. */
  readonly condition: Expression;
  /** What the hooks set, which wins over what the caller gave. */
  readonly forced: PlainRow;
  /** Whether a hook looked at the values, so that other values could get another filter. */
  readonly sawValues: boolean;
}

export const plainValue = (value: unknown, params: Params | undefined): unknown =>
  value instanceof Param ? value.read(params) : value instanceof Literal ? value.value : value;

/** A row as hooks and formatters see it: with values in place of its params and of `e.val`. */
export function plainValues(row: PlainRow, params: Params | undefined): PlainRow {
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, plainValue(value, params)]));
}

/**
 * Asks the hooks about one use of a table. A row that cannot be read cannot be changed either, so select hooks are also
 * asked about the target of an update or delete.
 */
export function askHooks(
  context: Context,
  source: Source,
  action: Action,
  values?: PlainRow,
  params?: Params,
): Verdict | undefined {
  const { table } = source;
  if (context.hooks.isEmpty || !isStored(table)) return undefined;
  const entries = context.hooks.on('before', table.name, action, action === 'insert' ? action : 'select');
  if (entries.length === 0) return undefined;
  const scope = scopeOf({ context, action }, source, undefined, table.name);
  const filters: Expression[] = [];
  let forced: PlainRow = {};
  let sawValues = false;
  for (const { actions, run } of entries) {
    const isOwn = actions.includes(action);
    const writes = isOwn && values;
    const event = {
      action: isOwn ? action : 'select',
      table: table.name,
      columns: table.columnNames.slice(),
      values: undefined,
      where: (condition: unknown) => void filters.push(context.condition(scope, condition)),
      set: (given: unknown) => {
        // An insert has no old row, so these expressions refer to no table.
        const more = typeof given === 'function' ? given(context.expressions({ ...scope, places: new Map() })) : given;
        if (!isPlainObject(more)) refuse(`A hook on ${table.name} must give set an object of columns.`);
        for (const [name, value] of Object.entries(more)) {
          if (value === undefined) refuse(`A hook on ${table.name} set ${name} to undefined.`);
        }
        if (writes) forced = { ...forced, ...more };
      },
    };
    const get = () => {
      sawValues = true;
      return plainValues({ ...values, ...forced }, params);
    };
    // An object with a getter is slow to make, so reads are spared it.
    if (writes) Object.defineProperty(event, 'values', { get });
    const outcome = run(event as never) as PromiseLike<unknown> | undefined;
    if (typeof outcome?.then === 'function') {
      outcome.then(undefined, () => {});
      refuse(
        `A before hook on ${table.name} returned a promise. It must be synchronous, or its filter would be missed.`,
      );
    }
  }
  const all = and(filters);
  const shielded = new Deferred((out: QueryWriter) => {
    out.hooking.push(table);
    out.add(all);
    out.hooking.pop();
  });
  return {
    filter: all === TRUE ? undefined : new Expression(shielded, BOOLEAN, true),
    condition: all,
    forced,
    sawValues,
  };
}

/** The filter on a table that is being read. */
export function readFilter(out: QueryWriter, context: Context, source: Source): Expression | undefined {
  const isOwnFilter = out.hooking.some(({ definition }) => definition === source.table.definition);
  const verdict = isOwnFilter ? undefined : askHooks(runningContext(context, out.context), source, 'select');
  if (verdict) out.reusable = false;
  return verdict?.filter;
}
