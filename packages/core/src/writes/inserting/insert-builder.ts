/** The insert builder at run time. `typing/insert.ts` describes it for the compiler. */

import type { Plan } from '../../compile/plan.js';
import { Query } from '../../compile/query.js';
import { refuse } from '../../errors/refuse.js';
import { resultOf } from '../../language/condition.js';
import { lastSegment } from '../../model/resolve.js';
import { type NameScope, Source, scopeOf } from '../../model/scope.js';
import type { Params } from '../../pieces/bound.js';
import type { SqlPart } from '../../pieces/piece.js';
import type { SqlOptions } from '../../pieces/writer.js';
import type { Session } from '../../reads/session.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { atOnce, isGuarded } from '../admit.js';
import { rowOf, writable } from '../columns.js';
import { WriteBuilder, type WriteSpec } from '../endings.js';
import { canInline, hasLookup, inlined } from '../parents.js';
import { type Outcome, type Run, takesSeveral } from '../run.js';
import { returned, tableOf } from '../target.js';
import { decodedId } from './ids.js';
import { insertRows } from './insert-rows.js';
import { insertSelected, needsRows, reactionToQuery, selectedRows } from './insert-select.js';
import { Inserter } from './inserter.js';
import { isRows, positional, type Rows } from './row-source.js';
import { Splitter } from './splitter.js';
import { type Conflict, type ConflictOptions, ignoring, type Reaction, upsertOf } from './upsert.js';

interface InsertSpec extends WriteSpec {
  readonly scope: NameScope;
  readonly rows: Rows | Query | undefined;
  readonly conflict: Conflict | undefined;
}

export function insertScope({ context }: Session, name: unknown): NameScope {
  const table = writable(context.catalog.table(name as string));
  return scopeOf({ context, action: 'insert' }, new Source(table, lastSegment(table.name)));
}

export const insertInto = (session: Session, table: unknown): InsertBuilder =>
  new InsertBuilder(session, {
    scope: insertScope(session, table),
    rows: undefined,
    conflict: undefined,
    returning: undefined,
  });

export class InsertBuilder extends WriteBuilder<InsertSpec> {
  protected get scope(): NameScope {
    return this.spec.scope;
  }

  protected inScope(scope: NameScope) {
    return { scope };
  }

  private withRows(rows: Rows | Query) {
    if (this.spec.rows) refuse('This insert has its rows already. Give them all at once.');
    return this.with({ rows });
  }
  values(first: unknown, second?: unknown) {
    const table = tableOf(this.scope);
    if (second !== undefined) return this.withRows(positional(table, first, second));
    const given = resultOf(this.scope, first);
    return this.withRows(isRows(given) ? given : [rowOf(table, given)]);
  }
  select(query: unknown) {
    return this.withRows(query instanceof Query ? query : refuse('The select of an insert takes a query.'));
  }
  ignoreDuplicates(options?: ConflictOptions) {
    return this.with({ conflict: ignoring(this.scope, options) });
  }
  replace() {
    return this.with({ conflict: 'replace' });
  }
  upsert(options: ConflictOptions) {
    return this.with({ conflict: upsertOf(this.scope, options) });
  }

  private get rows(): Rows | Query {
    return this.spec.rows ?? refuse('This insert has no rows. Call values or select.');
  }

  protected get isOneRow(): boolean {
    const { rows } = this;
    return Array.isArray(rows) && rows.length === 1;
  }

  /** The only row, if one statement that needs nothing to go before or after it can write it. */
  private get plainRow(): PlainRow | undefined {
    const { context } = this.scope;
    const table = tableOf(this.scope);
    if (!this.isOneRow || this.spec.conflict || isGuarded(context, table, 'insert')) return undefined;
    const row = rowOf(table, (this.rows as unknown[])[0]);
    return !hasLookup(row) || canInline(context, table, row) ? row : undefined;
  }

  private rowsSql(inserter: Inserter): [SqlPart, Reaction | undefined] {
    const { rows, plainRow } = this;
    const { table, scope } = inserter;
    if (rows instanceof Query) {
      return needsRows(inserter) ? takesSeveral() : [selectedRows(inserter, rows), reactionToQuery(inserter, rows)];
    }
    if (!Array.isArray(rows) || inserter.emulatesReplace || inserter.readsBack) return takesSeveral();
    const [only, found] = plainRow && hasLookup(plainRow) ? inlined(scope.context, table, plainRow) : [];
    const splitter = new Splitter(inserter);
    for (const row of only ? [only] : rows) {
      if (splitter.add(atOnce(table, inserter.admit(rowOf(table, row))))) takesSeveral();
    }
    const { batch, reaction } = splitter.open ?? refuse('An insert of no rows has no SQL text.');
    return [batch.sql(found), reaction];
  }

  protected plan(params: Params | undefined, toSql?: SqlOptions): Plan {
    const { scope, conflict, returning, rows } = this.spec;
    const inserter = new Inserter(scope, params, conflict, returning);
    const [sql, reaction] = this.rowsSql(inserter);
    if (inserter.failsOnSkip(reaction)) takesSeveral();
    return inserter.plan(sql, reaction, toSql, rows instanceof Query);
  }

  protected perform(run: Run, wantsIds: boolean): Promise<Outcome> {
    const { rows } = this;
    const { scope, conflict, returning } = this.spec;
    return run.on('insert', tableOf(scope).name, async () => {
      if (!wantsIds && this.plainRow) {
        // The row is the caller's own object, which only a prepared insert can be taken not to change.
        const outcome = await run.send(run.params ? this.keptPlan(run.params) : this.plan(undefined), returning);
        outcome.insertId = decodedId(run, scope, outcome.insertId);
        return outcome;
      }
      const { name, definition } = tableOf(scope);
      if (wantsIds && !definition.primaryKey?.length) refuse(`${name} has no primary key, so its rows have no ids.`);
      const outputs = wantsIds ? returned(scope, definition.primaryKey ?? []) : returning;
      const inserter = new Inserter(scope, run.params, conflict, outputs);
      return await (rows instanceof Query ? insertSelected(run, inserter, rows) : insertRows(run, inserter, rows));
    });
  }
}
