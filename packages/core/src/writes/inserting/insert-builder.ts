/** The insert builder at run time. `typing/insert.ts` describes it for the compiler. */

import type { Plan } from '../../compile/plan.js';
import { Query } from '../../compile/query.js';
import { refuse } from '../../errors/refuse.js';
import { resultOf } from '../../language/condition.js';
import type { Ctes } from '../../language/ctes.js';
import type { OutputColumn } from '../../model/expression.js';
import { lastSegment } from '../../model/resolve.js';
import { type NameScope, rootOf, Source, scopeOf } from '../../model/scope.js';
import type { SqlPart } from '../../pieces/piece.js';
import type { Session } from '../../reads/session.js';
import type { PlainRow } from '../../values/row-decoder.js';
import { atOnce, isGuarded } from '../admit.js';
import { keyOf, rowOf, writable } from '../columns.js';
import { WriteBuilder, type WriteSpec } from '../endings.js';
import { allRows, exactColumns, latest, readByKeys, valuesOf } from '../keyed-rows.js';
import { canInline, hasLookup, inlined } from '../parents.js';
import { isEmulated, lostRow, needsKey, readBy, returned } from '../returning.js';
import { type Outcome, type Run, takesSeveral } from '../run.js';
import { type Purpose, tableOf } from '../target.js';
import { decodedId } from './ids.js';
import { insertRows } from './insert-rows.js';
import { insertSelected, needsRows, reactionToQuery, selectedRows } from './insert-select.js';
import { Inserter } from './inserter.js';
import { nestedIn } from './nested.js';
import { isRows, positional, type Rows } from './row-source.js';
import { Splitter } from './splitter.js';
import { type Conflict, type ConflictOptions, ignoring, type Reaction, upsertOf } from './upsert.js';

interface InsertSpec extends WriteSpec {
  readonly scope: NameScope;
  readonly rows: Rows | Query | undefined;
  readonly conflict: Conflict | undefined;
}

export function insertScope({ context }: Pick<Session, 'context'>, name: unknown, ctes?: Ctes): NameScope {
  const table = writable(context.catalog.table(name as string));
  return scopeOf({ context, action: 'insert', ctes }, new Source(table, lastSegment(table.name)));
}

export const insertInto = (session: Session, table: unknown, ctes?: Ctes): InsertBuilder =>
  new InsertBuilder(session, {
    scope: insertScope(session, table, ctes),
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
    if (!Array.isArray(rows) || inserter.emulatesReplace || nestedIn(rows)) return takesSeveral();
    const [only, found] = plainRow && hasLookup(plainRow) ? inlined(scope.context, table, plainRow) : [];
    const splitter = new Splitter(inserter);
    for (const row of only ? [only] : rows) {
      if (splitter.add(atOnce(table, inserter.admit(rowOf(table, row))))) takesSeveral();
    }
    const { batch, reaction } = splitter.open ?? refuse('An insert of no rows has no SQL text.');
    return [batch.sql(found), reaction];
  }

  protected plan(purpose: Purpose): Plan {
    const { scope, conflict, returning, rows } = this.spec;
    if (isEmulated(scope, returning)) takesSeveral();
    const inserter = new Inserter(scope, purpose.params, conflict, returning);
    const [sql, reaction] = this.rowsSql(inserter);
    if (inserter.failsOnSkip(reaction)) takesSeveral();
    return inserter.plan(sql, reaction, purpose, rows instanceof Query);
  }

  protected perform(run: Run, wantsIds: boolean): Promise<Outcome> {
    const { rows } = this;
    const { scope, conflict, returning } = this.spec;
    const table = tableOf(scope);
    if (wantsIds && table.primaryKey.length === 0) refuse(`${table.name} has no primary key, so its rows have no ids.`);
    const outputs = wantsIds ? returned(scope, table.definition.primaryKey ?? []) : returning;
    const nested = Array.isArray(rows) ? nestedIn(rows) : undefined;
    const insert = (wanted: readonly OutputColumn[] | undefined) => {
      if (nested) return nested.insert(run, new Inserter(scope, run.params, conflict, wanted), rows as unknown[]);
      return run.on('insert', table.name, async () => {
        if (wanted === returning && !isEmulated(scope, wanted) && this.plainRow) {
          // The row is the caller's own object, which only a prepared insert can be taken not to change.
          const outcome = await run.send(run.params ? this.keptPlan(run.params) : this.plan({}), returning);
          outcome.insertId = decodedId(run, scope, outcome.insertId);
          return outcome;
        }
        const inserter = new Inserter(scope, run.params, conflict, wanted);
        return await (rows instanceof Query ? insertSelected(run, inserter, rows) : insertRows(run, inserter, rows));
      });
    };
    if (!outputs || !readBy(scope, outputs).others || !(nested || isEmulated(scope, outputs))) return insert(outputs);
    // What reads other tables is read once all the rows are there.
    const key = exactColumns(
      rootOf(scope),
      (keyOf(table) ?? needsKey(scope)).map(({ name }) => name),
    );
    return run.atomically(async () => {
      const { count, rows: keys } = await insert(key);
      const state = latest({ ...allRows(scope), outputs });
      const found = await readByKeys(
        run,
        state,
        key,
        keys.map((row) => valuesOf(row, key)),
      );
      // A row that a later one has replaced is gone.
      return {
        count,
        rows: found.filter((row): row is PlainRow => !!row || (conflict !== 'replace' && lostRow(scope))),
      };
    });
  }
}
