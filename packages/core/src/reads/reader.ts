/** Runs the endings of a SELECT. */

import { DatabaseError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import type { RunOptions, Statement } from '../execution/executor.js';
import { need } from '../model/context.js';
import type { SelectState } from '../model/state.js';
import type { Params } from '../pieces/bound.js';
import type { SqlOptions } from '../pieces/writer.js';
import { commented } from './comment.js';
import type { CacheNode } from './query-cache.js';
import { type Ending, planRead, type ReadPlan } from './read-plan.js';
import type { Session } from './session.js';
import { afterHooks } from './session.js';

/** A query that is ready to run. */
export interface Readable {
  readonly session: Session;
  readonly node: CacheNode;
  readonly state: SelectState;
  readonly args: readonly unknown[];
}

export function planOf({ session, node, state, args }: Readable, ending: Ending, params: Params | undefined): ReadPlan {
  const known = node.plans?.[ending];
  const { version } = state.scope.context.hooks;
  if (known) for (const plan of known) if (plan.holds(version, args, params)) return plan;
  const plan = planRead(state, ending, args, params);
  if (plan.version) session.cache.keep(node, ending, plan);
  return plan;
}

export function toSql(query: Readable, params: Params | undefined, options: SqlOptions | undefined): unknown {
  return commented(query.session, planOf(query, options?.named ? 'named' : 'sql', params).toSql(query.args, params));
}

export const repeatsWrite = (): never =>
  refuse('This takes several statements, and each would run the write in its WITH. Run that write by itself.');

export function exactlyOne<T>(rows: readonly T[], { table, text, shownText }: Partial<Statement>): T {
  if (rows.length === 1) return rows[0] as T;
  const [kind, found] = rows.length === 0 ? (['no-rows', 'none'] as const) : (['too-many-rows', 'several'] as const);
  const message = `Expected exactly one row${table === undefined ? '' : ` of ${table}`}, and found ${found}.`;
  throw new DatabaseError(kind, message, { table, sql: shownText ?? text });
}

function after({ session }: Readable, { table, text, shownText }: Statement, rows: unknown[], started: number) {
  if (table === undefined) return undefined;
  const event = { table, rows, count: rows.length, sql: shownText ?? text, durationMs: performance.now() - started };
  return afterHooks(session, { action: 'select', ...event });
}

export async function read(
  query: Readable,
  ending: Ending,
  params: Params | undefined,
  options: RunOptions | undefined,
  isOneOfSeveral = ending === 'inner',
) {
  const plan = planOf(query, ending, params);
  if (plan.writes && isOneOfSeveral) repeatsWrite();
  const statement = commented(query.session, plan.statement(query.args, params));
  const started = query.state.scope.context.hooks.isEmpty ? 0 : performance.now();
  const { rows: raw, columns = [] } = await query.session.executor.query(statement, options);
  if (statement.action === 'raw') return raw.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));
  const { decode } = plan;
  const rows: unknown[] = raw;
  for (let i = 0; i < raw.length; i++) rows[i] = decode(raw[i] as unknown[]);
  if (ending === 'inner') return rows;
  if (started) await after(query, statement, rows, started);
  if (ending === 'all') return rows;
  if (ending === 'exists') return rows.length > 0;
  return ending === 'first' ? rows[0] : exactlyOne(rows, statement);
}

export async function explain(
  query: Readable,
  params: Params | undefined,
  options?: RunOptions & { analyze?: unknown },
) {
  if (options?.analyze) need(query.state.scope.context, 'explainAnalyze', 'explain with analyze');
  return await read(query, options?.analyze ? 'analyze' : 'explain', params, options);
}

type Planned = [ReadPlan, Statement, AsyncIterable<unknown[][]>];

/** Hooks and params are read now, in the caller's async context, though the statement is sent at the first `next`. */
export function stream(query: Readable, params: Params | undefined, options: RunOptions | undefined) {
  let planned: () => Planned;
  try {
    const plan = planOf(query, 'all', params);
    const statement = commented(query.session, plan.statement(query.args, params));
    const batches = query.session.executor.stream(statement, options);
    planned = () => [plan, statement, batches];
  } catch (error) {
    planned = () => {
      throw error;
    };
  }
  return rowsOf(query, planned);
}

async function* rowsOf(query: Readable, planned: () => Planned) {
  const [plan, statement, batches] = planned();
  const started = performance.now();
  for await (const batch of batches) {
    const rows = batch.map((raw) => plan.decode(raw));
    await after(query, statement, rows, started);
    for (const row of rows) yield row;
  }
}
