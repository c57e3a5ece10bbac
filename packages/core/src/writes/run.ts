/** What all the statements of one write share. */

import { cellOf, decoderOf, needsExactIntegers } from '../compile/outputs.js';
import type { Plan } from '../compile/plan.js';
import { DatabaseError, ValueError } from '../errors/errors.js';
import { refuse } from '../errors/refuse.js';
import type { Action, Result, RunOptions, TransactionOptions } from '../execution/executor.js';
import type { StoredTable } from '../model/catalog.js';
import { type Context, runningContext } from '../model/context.js';
import type { OutputColumn } from '../model/expression.js';
import { recorder } from '../model/recorder.js';
import { inContext, type SelectState } from '../model/state.js';
import type { Params } from '../pieces/bound.js';
import { commented } from '../reads/comment.js';
import { unshared } from '../reads/query-cache.js';
import { read, repeatsWrite } from '../reads/reader.js';
import type { Session } from '../reads/session.js';
import { afterHooks } from '../reads/session.js';
import type { PlainRow } from '../values/row-decoder.js';
import { withQueryNames } from './error-names.js';

/** Thrown to undo a write whose lookup found no parent. */
export const NO_PARENT = Symbol('no parent');

const UNDO = Symbol('undo');

const undoable = /* @__PURE__ */ new WeakMap<StoredTable, boolean>();

export const takesSeveral = (): never =>
  refuse('This write takes several statements, so it has no one SQL text. Run it.');

export interface Outcome {
  count: number;
  insertId?: unknown;
  /** Of an update, where the engine tells. */
  changed?: number | undefined;
  /** What `returning` or `ids` asked for. */
  rows: PlainRow[];
}

export function addTo(total: Outcome, { count, changed, rows }: Outcome): void {
  total.count += count;
  if (changed !== undefined) total.changed = (total.changed ?? 0) + changed;
  for (const row of rows) total.rows.push(row);
}

export class Run {
  readonly context: Context;
  private session: Session;
  private hasWrittenInCte = false;
  private keys: Map<unknown, unknown> | undefined;
  private readonly done: { action: Action; table: string; count: number; insertId?: unknown; durationMs: number }[] =
    [];

  constructor(
    private readonly outer: Session,
    readonly params: Params | undefined,
    private readonly options: RunOptions | undefined,
  ) {
    this.session = outer;
    this.context = outer.context;
    recorder?.enter();
  }

  /** The keys that lookups have found. */
  get found(): Map<unknown, unknown> {
    this.keys ??= new Map();
    return this.keys;
  }

  get isolation() {
    return this.session.executor.isolation;
  }

  packetLimit(): Promise<number> {
    return this.session.executor.packetLimit(this.options);
  }

  /** Waits for a source of rows or a formatter. One that stalls must not keep a transaction past the write's limits. */
  wait<T>(coming: PromiseLike<T>): PromiseLike<T> {
    return this.outer.executor.wait?.(coming, this.options) ?? coming;
  }

  /** All that `work` sends goes to one connection and takes effect, or none of it. */
  atomically<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    return this.session === this.outer ? this.nested(work, options) : work();
  }

  private nested<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    const { session } = this;
    return session.executor.transaction(
      async (executor) => {
        this.session = { ...session, executor };
        try {
          return await work();
        } finally {
          this.session = session;
        }
      },
      { ...options, waiting: this.options ?? {} },
    );
  }

  /** Whether the client has no transactions, so that only `inOneBatch` makes several statements atomic. */
  get hasOnlyBatches(): boolean {
    return !!this.session.executor.batch;
  }

  /** Each part is one statement, which needs nothing of the results of the others. */
  async inOneBatch<Part>(parts: Part[], send: (run: Run, part: Part) => Promise<void>): Promise<void> {
    const { session, params, options } = this;
    await session.executor.batch?.(
      parts.map((part) => (executor) => send(new Run({ ...session, executor }, params, options), part)),
      options,
    );
  }

  /** Undoes `work` if it gives nothing. */
  tentatively<T>(work: () => Promise<T | undefined>): Promise<T | undefined> {
    return this.nested(async () => (await work()) ?? Promise.reject(UNDO)).catch((error) =>
      error === UNDO ? undefined : Promise.reject(error),
    );
  }

  /** Whether a statement on this table can be undone. A file that lists no indexes may not name its engine either. */
  async canUndo(table: StoredTable): Promise<boolean> {
    const { engine, indexes, schema = this.context.catalog.movedTo ?? null } = table.definition;
    if (engine || indexes || !this.context.dialect.writing.duplicates) return !engine;
    if (!undoable.has(table)) {
      const { rows } = await this.raw(
        "select 1 from information_schema.tables where table_schema = coalesce(?, database()) and table_name = ? and engine = 'InnoDB'",
        [schema, table.sqlName],
      );
      undoable.set(table, rows.length > 0);
    }
    return !!undoable.get(table);
  }

  raw(text: string, values: unknown[] = []): Promise<Result> {
    return this.session.executor.query({ text, values, action: 'select' }, this.options);
  }

  /** The engine's plan for a statement. */
  async explain(plan: Plan, prefix: string): Promise<PlainRow[]> {
    const { text, ...statement } = plan.statement([], this.params);
    const explained = { ...statement, text: prefix + text, shownText: prefix + plan.shown, action: 'raw' as const };
    const { rows, columns = [] } = await this.session.executor.query(commented(this.session, explained), this.options);
    return rows.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));
  }

  async read(given: SelectState, args: readonly unknown[] = []): Promise<PlainRow[]> {
    const state = inContext(given, runningContext(given.scope.context, this.context));
    const query = { session: this.session, node: unshared(state), state, args };
    return (await read(query, 'inner', this.params, { ...this.options, primary: true })) as PlainRow[];
  }

  /** What a write gave back. A write of one statement is beyond undoing by then, which its error must say. */
  decoded(outputs: readonly OutputColumn[], rows: readonly unknown[][]): PlainRow[] {
    const decode = decoderOf(outputs.map((output, at) => cellOf(this.context, output, at)));
    try {
      return rows.map((raw) => decode(raw) as PlainRow);
    } catch (error) {
      if (!(error instanceof ValueError) || this.session !== this.outer) throw error;
      throw new ValueError(`${error.message} The write itself took effect.`);
    }
  }

  async send(plan: Plan, returning: readonly OutputColumn[] | undefined): Promise<Outcome> {
    plan.exactIntegers = !!returning?.some(({ expression }) => needsExactIntegers(expression.type));
    if (plan.writes && this.hasWrittenInCte) repeatsWrite();
    this.hasWrittenInCte ||= plan.writes;
    try {
      const { rows, count, insertId, changed } = await this.session.executor.query(
        commented(this.session, plan.statement([], this.params)),
        this.options,
      );
      return returning
        ? { count: rows.length, rows: this.decoded(returning, rows) }
        : { count, insertId, changed, rows: [] };
    } catch (error) {
      throw error instanceof DatabaseError ? withQueryNames(error, this.context.catalog, plan.table) : error;
    }
  }

  /**
   * Keeps what was done to one table for its after hooks, which hear of it only once the whole write has succeeded. They
   * do not hear of a try that met no row.
   */
  on(action: Action, table: string, work: () => Promise<Outcome>, isTry = false): Promise<Outcome> {
    if (this.context.hooks.isEmpty) return work();
    const started = performance.now();
    return work().then((outcome) => {
      const { count, insertId } = outcome;
      if (count > 0 || !isTry)
        this.done.push({ action, table, count, insertId, durationMs: performance.now() - started });
      return outcome;
    });
  }

  async finish(work: () => Promise<Outcome>): Promise<Outcome> {
    try {
      const outcome = await work();
      for (const event of this.done) await afterHooks(this.outer, event);
      return outcome;
    } catch (error) {
      if (error === NO_PARENT) return { count: 0, rows: [] };
      throw error;
    }
  }
}
