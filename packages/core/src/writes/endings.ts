/** The endings that all writes share. */

import type { Plan } from '../compile/plan.js';
import { refuse } from '../errors/refuse.js';
import type { RunOptions } from '../execution/executor.js';
import { pipe, when } from '../language/steps.js';
import { need } from '../model/context.js';
import type { OutputColumn } from '../model/expression.js';
import type { NameScope } from '../model/scope.js';
import type { Params } from '../pieces/bound.js';
import type { SqlOptions } from '../pieces/writer.js';
import { commented, withComment } from '../reads/comment.js';
import { describe } from '../reads/describe.js';
import { exactlyOne } from '../reads/reader.js';
import type { Session } from '../reads/session.js';
import { type Outcome, Run } from './run.js';
import { returned, tableOf } from './target.js';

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
  protected abstract plan(params: Params | undefined, toSql?: SqlOptions): Plan;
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
    const plan = this.plan(params);
    if (hooks.isEmpty || !hooks.watches(tableOf(this.scope).name)) this.kept = plan;
    return plan;
  }

  private async end(
    ending: WriteEnding,
    params: Params | undefined,
    options: RunOptions | undefined,
  ): Promise<unknown> {
    if (ending === 'ids' ? this.scope.action !== 'insert' : ending !== 'run' && !this.spec.returning) {
      refuse(`${ending}() needs ${ending === 'ids' ? 'an insert' : 'returning()'}. End this write with run().`);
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
    const { count, insertId, rows } = await run.finish(work);
    if (ending === 'run') return insertId === undefined ? { count } : { count, insertId };
    if (ending === 'ids') return primaryKey.length > 1 ? rows : rows.map((row) => Object.values(row)[0]);
    return ending === 'all' ? rows : ending === 'first' ? rows[0] : exactlyOne(rows, { table });
  }

  /** The same write, on another database. */
  on(session: Session): this {
    return this.with(this.inScope({ ...this.scope, context: session.context }), session);
  }

  comment(text: unknown) {
    return this.with({}, withComment(this.session, text));
  }
  toString() {
    return describe(this.session, this.scope, () => this.plan(undefined));
  }
  when(value: unknown, step: never) {
    return when(this, value, step);
  }
  pipe(step: unknown) {
    return pipe(this, step);
  }
  returning(...items: unknown[]) {
    const { context, action } = this.scope;
    need(context, `${action as 'insert'}Returning`, `RETURNING for ${action}`);
    return this.with({ returning: returned(this.scope, items) } as Partial<Spec>);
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
    return commented(this.session, this.plan(undefined, options ?? {}).toSql([], undefined));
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
        commented(this.session, this.plan(params, options ?? {}).toSql([], params)),
    };
  }
}
