/** The endings that all writes share. */

import { IncludeExpression } from '../compile/outputs.js';
import type { Plan } from '../compile/plan.js';
import type { StatementWriter } from '../compile/statement-writer.js';
import { refuse } from '../errors/refuse.js';
import type { RunOptions } from '../execution/executor.js';
import { reference } from '../language/ctes.js';
import { pipe, when } from '../language/steps.js';
import type { Table } from '../model/catalog.js';
import { need, runningContext } from '../model/context.js';
import { derivedTable, sqlNamesOf } from '../model/derived.js';
import type { OutputColumn } from '../model/expression.js';
import type { NameScope } from '../model/scope.js';
import { outputOf, outputsOf, stateOf } from '../model/state.js';
import type { Params } from '../pieces/bound.js';
import { Deferred, q } from '../pieces/piece.js';
import type { SqlOptions } from '../pieces/writer.js';
import { commented, withComment } from '../reads/comment.js';
import { describe } from '../reads/describe.js';
import { unshared } from '../reads/query-cache.js';
import { exactlyOne } from '../reads/reader.js';
import { SelectBuilder } from '../reads/select-builder.js';
import type { Session } from '../reads/session.js';
import { keyOf } from './columns.js';
import { isEmulated, needsKey, returned } from './returning.js';
import { type Outcome, Run } from './run.js';
import { type Purpose, tableOf } from './target.js';

export interface WriteSpec {
  readonly returning?: readonly OutputColumn[] | undefined;
}

type WriteEnding = 'run' | 'all' | 'first' | 'one' | 'ids';

export abstract class WriteBuilder<Spec extends WriteSpec> {
  /** Of a write that is one statement which no hook has a say in. */
  protected kept: Plan | undefined;

  constructor(
    readonly session: Session,
    protected readonly spec: Spec,
  ) {}

  protected abstract get scope(): NameScope;
  /** Whether it cannot write more than one row. */
  protected abstract get isOneRow(): boolean;
  /** The write as one statement. It is refused where it takes several. */
  protected abstract plan(purpose: Purpose): Plan;
  protected abstract perform(run: Run, wantsIds: boolean): Promise<Outcome>;

  /** Its spec with another scope. */
  protected abstract inScope(scope: NameScope): Partial<Spec>;

  protected with(more: Partial<Spec>, session = this.session): this {
    const Builder = this.constructor as new (session: Session, spec: Spec) => this;
    return new Builder(session, { ...this.spec, ...more });
  }

  protected keptPlan(params: Params | undefined): Plan {
    const { hooks } = this.session.context;
    if (this.kept?.holds(hooks.version, [], params)) return this.kept;
    const plan = this.plan({ params });
    if (hooks.isEmpty || !hooks.watches(tableOf(this.scope).name)) this.kept = plan;
    return plan;
  }

  private async end(
    ending: WriteEnding,
    params: Params | undefined,
    options: (RunOptions & { changed?: unknown }) | undefined,
  ): Promise<unknown> {
    if (ending === 'ids' ? this.scope.action !== 'insert' : ending !== 'run' && !this.spec.returning) {
      refuse(`${ending}() needs ${ending === 'ids' ? 'an insert' : 'returning()'}. End this write with run().`);
    }
    if (options?.changed) {
      if (this.scope.action !== 'update' || this.spec.returning) refuse('Only the run() of an update takes changed.');
      need(this.scope.context, 'changedRows', 'count of the rows that an update changed');
    }
    const run = new Run(this.session, params, options);
    const { name: table, primaryKey } = tableOf(this.scope);
    const perform = () => this.perform(run, ending === 'ids');
    // A write that finds several rows where one is demanded is undone.
    const checked = async () => {
      const outcome = await perform();
      if (outcome.rows.length > 1) exactlyOne(outcome.rows, { table });
      return outcome;
    };
    const work = ending === 'one' && !this.isOneRow ? () => run.atomically(checked) : perform;
    const { count, insertId, changed, rows } = await run.finish(work);
    if (options?.changed) {
      const unknown = 'The driver did not tell how many rows changed. The write itself took effect.';
      return { count, changed: changed ?? (count === 0 ? 0 : refuse(unknown)) };
    }
    if (ending === 'run') return insertId === undefined ? { count } : { count, insertId };
    if (ending === 'ids') return primaryKey.length > 1 ? rows : rows.map((row) => Object.values(row)[0]);
    return ending === 'all' ? rows : ending === 'first' ? rows[0] : exactlyOne(rows, { table });
  }

  get givesRows(): boolean {
    return !!this.spec.returning;
  }

  /** The same write, on another database. */
  on(session: Session): this {
    return this.with(this.inScope({ ...this.scope, context: session.context }), session);
  }

  comment(text: unknown) {
    return this.with({}, withComment(this.session, text));
  }
  toString() {
    return describe(this.session, this.scope, () => this.plan({}));
  }
  when(value: unknown, step: never) {
    return when(this, value, step);
  }
  pipe(step: unknown) {
    return pipe(this, step);
  }
  returning(...items: unknown[]) {
    const { scope } = this;
    const returning = outputsOf({ ...stateOf(scope), outputs: returned(scope, items) });
    if (!keyOf(tableOf(scope)) && isEmulated(scope, returning)) needsKey(scope);
    return this.with({ returning } as Partial<Spec>);
  }
  include(item: unknown, build?: unknown) {
    const outputs = this.spec.returning ?? refuse('include follows returning(), or is part of a query.');
    const { state, args } = new SelectBuilder(this.session, unshared({ ...stateOf(this.scope), outputs }), []).include(
      item,
      build,
    );
    const { name, expression, nullable } = state.outputs.at(-1) as OutputColumn;
    // The values of its filters are held by the builder, which ends here.
    const bound = new Deferred((out: StatementWriter) => {
      const { subqueryArgs } = out;
      out.subqueryArgs = args;
      out.add(expression);
      out.subqueryArgs = subqueryArgs;
    }, expression);
    const included = new IncludeExpression(bound, nullable, (expression as IncludeExpression).decode);
    const more: WriteSpec = { returning: [...outputs, outputOf(name, included)] };
    return this.with(more as Partial<Spec>);
  }

  /** What `with` makes of it. */
  asCte(name: string): Table {
    const { scope, session } = this;
    const { action } = scope;
    need(scope.context, 'writeCtes', 'CTEs that write');
    const outputs = this.spec.returning ?? refuse('A write in with() needs returning().');
    const written = tableOf(scope).name;
    const body = new Deferred((outer: StatementWriter) => {
      const context = runningContext(scope.context, outer.context);
      if (context.hooks.on('after', written, action).length > 0)
        refuse(`A write in with() has no count to tell the after hooks of ${written}. Run it by itself.`);
      outer.writes = action;
      outer.reusable = false;
      this.on({ ...session, context }).plan({ params: outer.inputs.params, toSql: outer.inputs.toSql, outer });
    });
    const columns = outputs.map(({ name, expression, nullable }) => ({ name, type: expression.type, nullable }));
    const sql = reference(
      name,
      () => table,
      () => q`(${body})`,
      false,
    );
    const table: Table = {
      ...derivedTable(name, columns, sql, sqlNamesOf(scope.context.dialect, columns)),
      writes: true,
    };
    return table;
  }

  async explain(options?: RunOptions & { analyze?: unknown }) {
    const { context } = this.scope;
    const run = new Run(this.session, undefined, options);
    if (options?.analyze) need(context, 'analyzeWrites', 'explain with analyze for a write');
    const plan = this.plan({});
    if (!options?.analyze) return await run.explain(plan, context.dialect.explain);
    const table = tableOf(this.scope);
    if (!(await run.canUndo(table))) refuse(`analyze would run this write, and ${table.name} cannot undo it.`);
    let rows: unknown;
    await run.tentatively(async () => {
      rows = await run.explain(plan, context.dialect.explainAnalyze);
    });
    return rows;
  }
  run(options?: RunOptions) {
    return this.end('run', undefined, options);
  }
  all(options?: RunOptions) {
    return this.end('all', undefined, options);
  }
  first(options?: RunOptions) {
    return this.end('first', undefined, options);
  }
  one(options?: RunOptions) {
    return this.end('one', undefined, options);
  }
  ids(options?: RunOptions) {
    return this.end('ids', undefined, options);
  }
  toSql(options?: SqlOptions) {
    return commented(this.session, this.plan({ toSql: options ?? {} }).toSql([], undefined));
  }
  prepare() {
    const ending =
      (name: WriteEnding) =>
      (params: Params = {}, options?: RunOptions) =>
        this.end(name, params, options);
    return {
      run: ending('run'),
      all: ending('all'),
      first: ending('first'),
      one: ending('one'),
      ids: ending('ids'),
      toSql: (params?: Params, options?: SqlOptions) =>
        commented(this.session, this.plan({ params, toSql: options ?? {} }).toSql([], params)),
    };
  }
}
